"""Lamport's fast mutex.

Expected: exclusive and deadlock proved; starvation refuted.
"""

from acl2gen import Shared, Task, invariant, step, wait_until

NOBODY = -1


class Fast(Task):
    busy: bool = False
    j: int = 0
    x: Shared[int] = NOBODY
    y: Shared[int] = NOBODY

    @step
    def start(self):
        self.busy = True

    @step
    def set_x(self):
        self.x = self.index

    @step
    def test_y(self):
        if self.y == NOBODY:
            return Fast.set_y
        return None

    @step
    def retreat(self):
        self.busy = False

    @step
    def await_free(self):
        wait_until(self.y == NOBODY)
        return Fast.start

    @step
    def set_y(self):
        self.y = self.index

    @step
    def test_x(self):
        if self.x == self.index:
            return Fast.critical
        return None

    @step
    def slow(self):
        self.busy, self.j = False, 0

    @step
    def await_each(self):
        wait_until(not self.tasks[self.j].busy)
        if self.j < len(self.tasks) - 1:
            self.j += 1
            return Fast.await_each
        return None

    @step
    def retest_y(self):
        if self.y != self.index:
            return Fast.await_free
        return None

    @step
    def critical(self):
        self.y = NOBODY

    @step
    def leave(self):
        self.busy = False

    @invariant
    def exclusive(self, other):
        return not (self.at(Fast.critical) and other.at(Fast.critical))
