"""Cubicle's szymanski_talupur_at.cub.

Expected: safe.
"""

from acl2gen import Task, invariant, step, wait_until


class R(Task, progress=False):
    @step
    def rest(self):
        pass

    @step
    def door(self):
        wait_until(not any(t.at(R.survey, R.drain, R.order, R.critical) for t in self.others))

    @step
    def walk_in(self):
        pass

    @step
    def survey(self):
        if not any(t.at(R.door, R.walk_in) for t in self.others):
            return R.drain
        return None

    @step
    def linger(self):
        wait_until(any(t.at(R.drain, R.order, R.critical) for t in self.others))

    @step
    def drain(self):
        wait_until(not any(t.at(R.walk_in, R.survey, R.linger) for t in self.others))

    @step
    def order(self):
        wait_until(
            all(t.at(R.rest, R.door, R.walk_in) for t in self.others if t.index < self.index)
        )

    @step
    def critical(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(R.critical) and other.at(R.critical))
