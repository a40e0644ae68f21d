"""A majority vote between two values, and majorities as sums.

Expected: agreement proved.
"""

from enum import Enum

from acl2gen import Shared, Task, choose, invariant, step


class Side(Enum):
    NONE = 0
    RED = 1
    BLUE = 2


class Voter(Task, progress=False):
    ballot: Side = Side.NONE
    tick: bool = False
    red_won: Shared[bool] = False
    blue_won: Shared[bool] = False

    def majority(self, side):
        return 2 * sum(1 for t in self.tasks if t.ballot == side) > len(self.tasks)

    @step
    def act(self):
        self.tick = not self.tick
        match choose(0, 1, 2):
            case 0 if self.ballot == Side.NONE:
                self.ballot = choose(Side.RED, Side.BLUE)
            case 1 if self.majority(Side.RED):
                self.red_won = True
            case 2 if self.majority(Side.BLUE):
                self.blue_won = True

    @invariant
    def agreement(self):
        return not (self.red_won and self.blue_won)
