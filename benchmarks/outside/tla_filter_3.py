"""Peterson's filter lock, unrolled for three tasks.

Expected: all proved.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Filter(Task, tasks=3):
    level: int = 0
    victim1: Shared[int] = 0
    victim2: Shared[int] = 0

    @step
    def climb(self):
        if self.level == 2:
            return Filter.critical
        self.level += 1
        return None

    @step
    def give_way(self):
        if self.level == 1:
            self.victim1 = self.index
        else:
            self.victim2 = self.index

    @step
    def wait(self):
        wait_until(
            (self.victim1 if self.level == 1 else self.victim2) != self.index
            or all(t.level < self.level for t in self.others)
        )
        return Filter.climb

    @step(recurs=True)
    def critical(self):
        self.level = 0

    @invariant
    def exclusive(self, other):
        return not (self.at(Filter.critical) and other.at(Filter.critical))
