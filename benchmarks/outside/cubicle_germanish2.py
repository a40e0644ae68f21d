"""Cubicle's germanish2.cub.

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
    wire: Msg = Msg.NIL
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
        match choose_int(1, 6):
            case 1 if self.wire == Msg.NIL and self.line == Line.NONE:
                self.wire = Msg.WANT_READ
            case 2 if self.wire == Msg.NIL and self.line != Line.OWN:
                self.wire = Msg.WANT_OWN
            case 3 if self.job == Msg.NIL and self.wire in (Msg.WANT_READ, Msg.WANT_OWN):
                self.job, self.client, self.wire = self.wire, self.index, Msg.NIL
            case 4 if self.listed and recall:
                self.owned, self.line, self.listed = False, Line.NONE, False
            case 5 if mine and self.job == Msg.WANT_READ and not self.owned:
                self.job, self.line, self.listed = Msg.NIL, Line.READ, True
            case 6 if mine and self.job == Msg.WANT_OWN and not self.owned and unshared:
                self.job, self.line, self.listed, self.owned = Msg.NIL, Line.OWN, True, True

    @invariant
    def coherent(self, other):
        return not (self.line == Line.OWN and other.line == Line.READ)
