"""Cubicle's swimming_pool.cub.

Expected: unsafe.
"""

from acl2gen import Task, choose_int, invariant, step


class Pool(Task, progress=False, tasks=1):
    entered: int = 0
    undressing: int = 0
    swimming: int = 0
    dressing: int = 0
    leaving: int = 0
    cabins: int = 1
    baskets: int = 1

    def init(self):
        self.cabins = choose_int(1)
        self.baskets = choose_int(1)

    @step
    def pause(self):  # only so that a disabled rule still changes something
        pass

    @step
    def fire(self):
        a, b, c, d, e = self.entered, self.undressing, self.swimming, self.dressing, self.leaving
        f, g = self.cabins, self.baskets
        match choose_int(1, 12):
            case 1 if f > 0:
                a, f = a + 1, f - 1
            case 2 if a == 1 and g > 0:
                a, b, g = a - 1, b + 1, g - 1
            case 3 if b > 0:
                b, c, f = b - 1, c + 1, f + 1
            case 4 if c > 0 and f > 0:
                c, d, f = c - 1, d + 1, f - 1
            case 5 if d > 0:
                d, e, g = d - 1, e + 1, g + 1
            case 6 if e > 0:
                e, f = e - 1, f + 1
            case 7 if a > 0 and g > 0:
                a, c, f, g = a - 1, c + 1, f + 1, g - 1
            case 8 if f > 0 and g > 0:
                c, g = c + 1, g - 1
            case 9 if c > 0 and e > 0:
                c, d, e = c - 1, d + 1, e - 1
            case 10 if c > 0 and f > 0:
                c, e, f, g = c - 1, e + 1, f - 1, g + 1
            case 11 if c > 0 and e > 0:
                c, g = c - 1, g + 1
            case 12 if f > 0 and g > 0:
                e, f = e + 1, f - 1
        self.entered, self.undressing, self.swimming, self.dressing, self.leaving = a, b, c, d, e
        self.cabins, self.baskets = f, g

    @invariant
    def never_stuck(self):
        quiet = self.undressing == self.dressing == self.leaving == self.cabins == 0
        return not (quiet and (self.entered == 0 or self.baskets == 0))
