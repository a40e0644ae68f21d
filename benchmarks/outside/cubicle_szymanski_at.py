"""Cubicle's szymanski_at.cub.

Expected: safe.
"""

from acl2gen import Task, invariant, step, wait_until


class Room(Task, progress=False):
    knocking: bool = False
    shut: bool = False
    seated: bool = False

    @step
    def knock(self):
        self.knocking = True

    @step
    def door(self):
        wait_until(not any(t.shut for t in self.others))
        self.knocking = False

    @step
    def sit(self):
        self.shut = self.seated = True

    @step
    def survey(self):
        if all(t.knocking or t.seated for t in self.others):
            self.seated = False
            return Room.drain
        self.shut = False
        return None

    @step
    def linger(self):
        wait_until(any(t.shut and not t.seated for t in self.others))
        self.shut, self.seated = True, False

    @step
    def drain(self):
        wait_until(not any(t.seated for t in self.others))

    @step
    def order(self):
        wait_until(not any(t.shut for t in self.others if t.index < self.index))

    @step
    def critical(self):
        self.shut = False

    @invariant
    def exclusive(self, other):
        return not (self.at(Room.critical) and other.at(Room.critical))
