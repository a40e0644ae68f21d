"""One key of a sharded store, moved through a one-slot network.

Expected: one_copy and not_lost proved.
"""

from acl2gen import Shared, Task, choose, choose_int, invariant, step


class Shard(Task, progress=False):
    owns: bool = False
    stored: int = 0  # 0: none
    tick: bool = False
    parcel_to: Shared[int] = -1
    parcel: Shared[int] = 0

    def init(self):
        self.owns = self.index == 0

    @step
    def act(self):
        self.tick = not self.tick
        match choose(0, 1, 2):
            case 0 if self.stored != 0:
                assert self.parcel_to == -1
                self.parcel, self.stored, self.owns = self.stored, 0, False
                self.parcel_to = choose_int(0, len(self.tasks) - 1)
            case 1 if self.parcel_to == self.index:
                assert self.stored == 0
                self.stored, self.owns, self.parcel_to = self.parcel, True, -1
            case 2 if self.owns:
                self.stored = choose_int(1)

    @invariant
    def one_copy(self, other):
        return self.stored == 0 or other.stored == 0

    @invariant
    def not_lost(self):
        return self.parcel_to != -1 or any(t.owns for t in self.tasks)
