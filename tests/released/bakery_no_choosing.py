"""The Bakery without its `choosing` flag.

Broken: a task that has read the numbers but not yet written its own is invisible. Another enters,
and then the first writes an equal number and wins the tie.
"""

from acl2gen import Task, invariant, step, wait_until


class NoChoosing(Task):
    num: int = 0
    tmp: int = 0

    @step
    def read(self):
        self.tmp = max(t.num for t in self.tasks)

    @step
    def take(self):
        self.num = self.tmp + 1
        self.tmp = 0

    @step
    def await_turn(self):
        wait_until(not any(t.ahead_of(self) for t in self.others))

    @step(recurs=True)
    def critical(self):
        self.num = 0

    def ahead_of(self, other):
        return self.num != 0 and (self.num, self.index) < (other.num, other.index)

    @invariant
    def exclusive(self, other):
        return not (self.at(NoChoosing.critical) and other.at(NoChoosing.critical))
