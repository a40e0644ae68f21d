"""Cubicle's dekker_limbo.cub.

Expected: safe.
"""

from acl2gen import Shared, Task, choose_int, invariant, step, wait_until


class Turns(Task, progress=False):
    turn: Shared[int] = 0

    def init(self):
        self.turn = choose_int(0, len(self.tasks) - 1)

    @step
    def ask(self):
        pass

    @step
    def linger(self):
        pass

    @step
    def enter(self):
        wait_until(self.turn == self.index)

    @step
    def critical(self):
        self.turn = choose_int(0, len(self.tasks) - 1)

    @invariant
    def exclusive(self, other):
        return not (self.at(Turns.critical) and other.at(Turns.critical))
