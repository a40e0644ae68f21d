"""Cubicle's german.cub, with a planted bug: reads are granted while the line is owned.

Expected: unsafe.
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
    GIVE_READ = 5
    GIVE_OWN = 6


class Directory(Task, progress=False):
    line: Line = Line.NONE
    listed: bool = False
    up: Msg = Msg.NIL
    down: Msg = Msg.NIL
    acked: bool = False
    to_drop: bool = False
    seen: bool = False
    job: Shared[Msg] = Msg.NIL
    client: Shared[int] = 0
    owned: Shared[bool] = False
    phase: Shared[bool] = False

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
        if self.seen != self.phase:  # a broadcast is pending: take this task's share of it
            self.seen, self.to_drop = self.phase, self.listed
            return
        if any(t.seen != self.phase for t in self.others):
            return
        match choose_int(1, 10):
            case 1 if self.up == Msg.NIL and self.line == Line.NONE:
                self.up = Msg.WANT_READ
            case 2 if self.up == Msg.NIL and self.line != Line.OWN:
                self.up = Msg.WANT_OWN
            case 3 if self.job == Msg.NIL and self.up in (Msg.WANT_READ, Msg.WANT_OWN):
                self.job, self.client, self.up = self.up, self.index, Msg.NIL
                self.phase = not self.phase
            case 4 if self.down == Msg.NIL and self.to_drop and recall:
                self.down, self.to_drop = Msg.DROP, False
            case 5 if self.down == Msg.DROP and not self.acked:
                self.down, self.acked, self.line = Msg.NIL, True, Line.NONE
            case 6 if self.acked and self.job != Msg.NIL:
                self.acked, self.listed, self.owned = False, False, False
            case 7 if mine and self.job == Msg.WANT_READ and self.down == Msg.NIL:
                self.job, self.down, self.listed = Msg.NIL, Msg.GIVE_READ, True
            case 8 if mine and self.job == Msg.WANT_OWN and unshared and self.down == Msg.NIL:
                self.job, self.down, self.listed, self.owned = Msg.NIL, Msg.GIVE_OWN, True, True
            case 9 if self.down == Msg.GIVE_READ:
                self.down, self.line = Msg.NIL, Line.READ
            case 10 if self.down == Msg.GIVE_OWN:
                self.down, self.line = Msg.NIL, Line.OWN

    @invariant
    def coherent(self, other):
        return not (self.line == Line.OWN and other.line != Line.NONE)
