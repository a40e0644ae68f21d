"""Cubicle's bakery_uguard.cub.

Expected: safe.
"""

from acl2gen import Task, invariant, step, wait_until


class Line(Task, progress=False):
    @step
    def rest(self):
        wait_until(all(t.at(Line.rest) for t in self.others if t.index > self.index))

    @step
    def queue(self):
        wait_until(all(t.at(Line.rest) for t in self.others if t.index < self.index))

    @step
    def critical(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(Line.critical) and other.at(Line.critical))
