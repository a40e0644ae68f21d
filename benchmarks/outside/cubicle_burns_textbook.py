"""Cubicle's burns.cub, with its dead guards and skipped second look repaired.

Expected: safe.
"""

from acl2gen import Task, invariant, step, wait_until


class Burns(Task, progress=False):
    up: bool = False

    @step
    def lower(self):
        self.up = False

    @step
    def look_left(self):
        if any(t.up for t in self.others if t.index < self.index):
            return Burns.lower
        return None

    @step
    def hoist(self):
        self.up = True

    @step
    def look_again(self):
        if any(t.up for t in self.others if t.index < self.index):
            return Burns.lower
        return None

    @step
    def look_right(self):
        wait_until(not any(t.up for t in self.others if t.index > self.index))

    @step
    def critical(self):
        self.up = False

    @step
    def leave(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(Burns.critical) and other.at(Burns.critical))
