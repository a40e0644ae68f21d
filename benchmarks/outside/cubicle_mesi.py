"""Cubicle's mesi.cub.

Expected: safe.
"""

from enum import Enum

from acl2gen import Shared, Task, choose_int, invariant, step


class C(Enum):
    BAD = 0
    READ = 1
    SOLE = 2
    DIRTY = 3


class Bus(Enum):
    SHARE = 0
    PURGE = 1


class Cache(Task, progress=False):
    line: C = C.BAD
    seen: bool = False
    phase: Shared[bool] = False
    bus: Shared[Bus] = Bus.SHARE

    @step
    def pause(self):  # only so that a disabled rule still changes something
        pass

    @step
    def fire(self):
        if self.seen != self.phase:  # a broadcast is pending: take this task's share of it
            self.seen = self.phase
            match self.bus, self.line:
                case Bus.SHARE, C.SOLE | C.DIRTY:
                    self.line = C.READ
                case Bus.PURGE, _:
                    self.line = C.BAD
            return
        if any(t.seen != self.phase for t in self.others):
            return
        match choose_int(1, 3):
            case 1 if self.line == C.SOLE:
                self.line = C.DIRTY
            case 2 if self.line == C.BAD:
                self.line = C.READ
                self.bus = Bus.SHARE
                self.phase = self.seen = not self.phase
            case 3 if self.line in (C.BAD, C.READ):
                self.line = C.SOLE
                self.bus = Bus.PURGE
                self.phase = self.seen = not self.phase

    @invariant
    def coherent(self, other):
        settled = all(t.seen == self.phase for t in self.tasks)
        return not (settled and (self.line, other.line) in ((C.DIRTY, C.DIRTY),))
