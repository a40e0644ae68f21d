"""Boulangerie over safe registers; scans in index order.

Expected: exclusive proved.
"""

from acl2gen import Task, choose, choose_int, invariant, step, wait_until


class Boulangerie(Task, progress=False):
    num: int = 0
    flag: bool = False
    top: int = 0
    j: int = 0
    last: int = -1
    tick: bool = False  # only so that a flicker always changes something

    @step
    def announce(self):
        if choose(False, True):
            self.flag = not self.flag
            return Boulangerie.announce
        self.flag, self.top, self.j = True, 0, 0
        return None

    @step
    def scan(self):
        if self.j < len(self.tasks):
            if self.j != self.index:
                self.top = max(self.top, self.tasks[self.j].num)
            self.j += 1
            return Boulangerie.scan
        return None

    @step
    def take(self):
        if choose(False, True):
            self.num = choose_int(0)
            self.tick = not self.tick
            return Boulangerie.take
        self.num = self.top + 1
        return None

    @step
    def lower(self):
        if choose(False, True):
            self.flag = not self.flag
            return Boulangerie.lower
        self.flag, self.j = False, 0
        return None

    @step
    def pick(self):
        wait_until(not any(t.index == self.j and t.flag for t in self.others))
        if self.j == (self.index if self.num == 1 else len(self.tasks)):
            return Boulangerie.critical
        self.last = -1
        return None

    def passes(self):
        n = self.tasks[self.j].num
        return (
            self.j == self.index
            or n == 0
            or (self.num, self.index) < (n, self.j)
            or self.last not in (-1, n)
        )

    @step
    def compare(self):
        wait_until(self.passes() or self.last == -1)
        if self.passes():
            self.j += 1
            return Boulangerie.pick
        self.last = self.tasks[self.j].num
        return Boulangerie.compare

    @step
    def critical(self):
        pass

    @step
    def leave(self):
        if choose(False, True):
            self.num = choose_int(0)
            self.tick = not self.tick
            return Boulangerie.leave
        self.num = 0
        return None

    @invariant
    def exclusive(self, other):
        return not (self.at(Boulangerie.critical) and other.at(Boulangerie.critical))
