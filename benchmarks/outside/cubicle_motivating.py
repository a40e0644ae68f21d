"""Cubicle's motivating.cub.

Expected: safe.
"""

from enum import Enum

from acl2gen import Shared, Task, choose_int, invariant, step


class Line(Enum):
    NONE = 0
    READ = 1
    OWN = 2


class Msg(Enum):
    NIL = 0
    WANT_READ = 1
    WANT_OWN = 2


class Directory(Task, progress=False):
    line: Line = Line.NONE
    listed: bool = False
    job: Shared[Msg] = Msg.NIL
    client: Shared[int] = 0
    owned: Shared[bool] = False

    def init(self):
        self.client = choose_int(0, len(self.tasks) - 1)

    @step
    def pause(self):  # only so that a disabled rule still changes something
        pass

    @step
    def fire(self):
        mine = self.client == self.index
        recall = self.job == Msg.WANT_OWN or (self.job == Msg.WANT_READ and self.owned)
        unshared = not any(t.listed for t in self.tasks)
        match choose_int(1, 5):
            case 1 if self.job == Msg.NIL and self.line == Line.NONE:
                self.job, self.client = Msg.WANT_READ, self.index
            case 2 if self.job == Msg.NIL and self.line != Line.OWN:
                self.job, self.client = Msg.WANT_OWN, self.index
            case 3 if self.listed and recall:
                self.owned = False
                self.listed = self.job == Msg.WANT_READ
                self.line = Line.READ if self.listed else Line.NONE
            case 4 if mine and self.job == Msg.WANT_READ and not self.owned:
                self.job, self.line, self.listed = Msg.NIL, Line.READ, True
            case 5 if mine and self.job == Msg.WANT_OWN and not self.owned and unshared:
                self.job, self.line, self.listed, self.owned = Msg.NIL, Line.OWN, True, True

    @invariant
    def coherent(self, other):
        return not (self.line == Line.OWN and other.line != Line.NONE)
