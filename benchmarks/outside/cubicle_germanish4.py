"""Cubicle's germanish4.cub.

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
    DROP = 3
    DROPPED = 4


class Directory(Task, progress=False):
    line: Line = Line.NONE
    listed: bool = False
    up: Msg = Msg.NIL
    side: Msg = Msg.NIL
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
        match choose_int(1, 8):
            case 1 if self.up == Msg.NIL and self.line == Line.NONE:
                self.up = Msg.WANT_READ
            case 2 if self.up == Msg.NIL and self.line != Line.OWN:
                self.up = Msg.WANT_OWN
            case 3 if self.job == Msg.NIL and self.up in (Msg.WANT_READ, Msg.WANT_OWN):
                self.job, self.client, self.up = self.up, self.index, Msg.NIL
            case 4 if self.side == Msg.NIL and self.listed and recall:
                self.side = Msg.DROP
            case 5 if self.side == Msg.DROP:
                self.side, self.line = Msg.DROPPED, Line.NONE
            case 6 if self.side == Msg.DROPPED and self.job != Msg.NIL:
                self.side, self.listed, self.owned = Msg.NIL, False, False
            case 7 if mine and self.job == Msg.WANT_READ and not self.owned:
                self.job, self.line, self.listed = Msg.NIL, Line.READ, True
            case 8 if mine and self.job == Msg.WANT_OWN and not self.owned and unshared:
                self.job, self.line, self.listed, self.owned = Msg.NIL, Line.OWN, True, True

    @invariant
    def coherent(self, other):
        return not (self.line == Line.OWN and other.line == Line.READ)
