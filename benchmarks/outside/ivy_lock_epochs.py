"""A lock handed on with growing epochs; each peer keeps its last offer, and one arbitrary epoch is
watched.

Expected: one_per_epoch proved.
"""

from acl2gen import Shared, Task, choose, choose_int, invariant, step


class Peer(Task, progress=False):
    mine: bool = False
    era: int = 0
    offer_era: int = 0
    offer_to: int = 0
    took_watched: bool = False
    tick: bool = False
    watched: Shared[int] = 0

    def init(self):
        self.mine = self.index == 0
        self.era = 1 if self.index == 0 else 0
        self.watched = choose_int(2)

    @step
    def act(self):
        self.tick = not self.tick
        j = choose_int(0, len(self.tasks) - 1)
        if choose(False, True):
            if self.mine:
                assert self.offer_era <= self.tasks[self.offer_to].era  # the old offer is stale
                self.mine, self.offer_to = False, j
                self.offer_era = choose_int(self.era + 1)
        elif self.tasks[j].offer_to == self.index and self.tasks[j].offer_era > self.era:
            self.mine, self.era = True, self.tasks[j].offer_era
            self.took_watched = self.took_watched or self.era == self.watched

    @invariant
    def one_per_epoch(self, other):
        return not (self.took_watched and other.took_watched)
