"""A reusable barrier with two turnstiles.

Expected: all true; 29,279 states at N=6.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Barrier(Task):
    free: Shared[bool] = True
    inside: Shared[int] = 0
    first: Shared[int] = 0
    second: Shared[int] = 0

    @step(recurs=True)
    def work(self):
        pass

    @step
    def lock_in(self):
        wait_until(self.free)
        self.free = False

    @step
    def count_in(self):
        self.inside += 1

    @step
    def last_in(self):
        if self.inside != len(self.tasks):
            return Barrier.unlock_in
        return None

    @step
    def open_first(self):
        self.first += len(self.tasks)

    @step
    def unlock_in(self):
        self.free = True

    @step
    def pass_first(self):
        wait_until(self.first > 0)
        self.first -= 1

    @step
    def lock_out(self):
        wait_until(self.free)
        self.free = False

    @step
    def count_out(self):
        self.inside -= 1

    @step
    def last_out(self):
        if self.inside != 0:
            return Barrier.unlock_out
        return None

    @step
    def open_second(self):
        self.second += len(self.tasks)

    @step
    def unlock_out(self):
        self.free = True

    @step
    def pass_second(self):
        wait_until(self.second > 0)
        self.second -= 1

    @invariant
    def together(self, other):
        return not (self.at(Barrier.work) and other.at(Barrier.lock_out))
