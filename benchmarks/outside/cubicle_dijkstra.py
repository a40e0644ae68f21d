"""Cubicle's dijkstra.cub.

Expected: safe.
"""

from acl2gen import Shared, Task, choose_int, invariant, step, wait_until


class Dijkstra(Task, progress=False):
    level: int = 0
    holder: Shared[int] = -1  # a one-hot array in the original

    @step
    def begin(self):
        self.level = 1

    @step
    def watch(self):
        wait_until(not any(t.index == self.holder and t.level != 0 for t in self.others))

    @step
    def appoint(self):
        wait_until(len(self.tasks) > 1)
        k = choose_int(0, len(self.tasks) - 2)  # some other task
        self.holder = k if k < self.index else k + 1

    @step
    def commit(self):
        self.level = 2

    @step
    def test(self):
        if any(t.level == 2 for t in self.others):
            return Dijkstra.begin
        return None

    @step
    def critical(self):
        self.level = 0

    @step
    def leave(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(Dijkstra.critical) and other.at(Dijkstra.critical))
