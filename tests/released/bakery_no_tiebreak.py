"""The Bakery without its tie-break.

Broken: two tasks that read the numbers at the same time draw equal ones, and both enter.
"""

from acl2gen import Task, invariant, step, wait_until


class NoTiebreak(Task):
    choosing: bool = False
    num: int = 0
    tmp: int = 0

    @step
    def start(self):
        self.choosing = True

    @step
    def read(self):
        self.tmp = max(t.num for t in self.tasks)

    @step
    def take(self):
        self.num = self.tmp + 1
        self.tmp = 0
        self.choosing = False

    @step
    def await_choosers(self):
        wait_until(not any(t.choosing for t in self.others))

    @step
    def await_turn(self):
        wait_until(not any(0 < t.num < self.num for t in self.others))

    @step(recurs=True)
    def critical(self):
        self.num = 0

    @invariant
    def exclusive(self, other):
        return not (self.at(NoTiebreak.critical) and other.at(NoTiebreak.critical))
