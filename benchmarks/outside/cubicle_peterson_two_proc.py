"""Cubicle's peterson_two_proc.cub.

Expected: safe.
"""

from acl2gen import Shared, Task, choose, invariant, step, wait_until


class Peterson(Task, progress=False, tasks=2):
    keen: bool = False
    last: Shared[int] = 0

    def init(self):
        self.last = choose(0, 1)

    @step
    def announce(self):
        self.keen = True

    @step
    def give_way(self):
        self.last = self.index

    @step
    def enter(self):
        wait_until(not self.tasks[1 - self.index].keen or self.last != self.index)

    @step
    def critical(self):
        pass

    @step
    def withdraw(self):
        self.keen = False

    @invariant
    def exclusive(self, other):
        return not (self.at(Peterson.critical) and other.at(Peterson.critical))
