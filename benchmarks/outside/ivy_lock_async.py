"""A lock server reached by messages, for one lock, with no program counter.

Expected: exclusive proved.
"""

from acl2gen import Shared, Task, choose, invariant, step


class Client(Task, progress=False):
    asking: bool = False
    offered: bool = False
    returning: bool = False
    mine: bool = False
    tick: bool = False  # a step must change something
    free: Shared[bool] = True

    @step
    def act(self):
        self.tick = not self.tick
        match choose(0, 1, 2, 3, 4):
            case 0:
                self.asking = True
            case 1 if self.asking and self.free:
                self.asking, self.free, self.offered = False, False, True
            case 2 if self.offered:
                self.offered, self.mine = False, True
            case 3 if self.mine:
                self.mine, self.returning = False, True
            case 4 if self.returning:
                self.returning, self.free = False, True

    @invariant
    def exclusive(self, other):
        return not (self.mine and other.mine)
