"""Bakery over safe registers (writes flicker); scans in index order.

Expected: exclusive proved.
"""

from acl2gen import Task, choose, choose_int, invariant, step, wait_until


class Bakery(Task, progress=False):
    num: int = 0
    flag: bool = False
    top: int = 0
    j: int = 0
    tick: bool = False  # only so that a flicker always changes something

    @step
    def announce(self):
        if choose(False, True):
            self.flag = not self.flag
            return Bakery.announce
        self.flag, self.top, self.j = True, 0, 0
        return None

    @step
    def scan(self):
        if self.j < len(self.tasks):
            if self.j != self.index:
                self.top = max(self.top, self.tasks[self.j].num)
            self.j += 1
            return Bakery.scan
        return None

    @step
    def take(self):
        if choose(False, True):
            self.num = choose_int(0)
            self.tick = not self.tick
            return Bakery.take
        self.num = choose_int(self.top + 1)
        return None

    @step
    def lower(self):
        if choose(False, True):
            self.flag = not self.flag
            return Bakery.lower
        self.flag, self.j = False, 0
        return None

    @step
    def pick(self):
        wait_until(not any(t.index == self.j and t.flag for t in self.others))
        if self.j == len(self.tasks):
            return Bakery.critical
        return None

    @step
    def compare(self):
        wait_until(
            all(
                t.num == 0 or (self.num, self.index) < (t.num, t.index)
                for t in self.others
                if t.index == self.j
            )
        )
        self.j += 1
        return Bakery.pick

    @step
    def critical(self):
        pass

    @step
    def leave(self):
        if choose(False, True):
            self.num = choose_int(0)
            self.tick = not self.tick
            return Bakery.leave
        self.num = 0
        return None

    @invariant
    def exclusive(self, other):
        return not (self.at(Bakery.critical) and other.at(Bakery.critical))
