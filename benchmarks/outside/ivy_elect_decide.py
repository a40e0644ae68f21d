"""A majority election, after which the chief picks a value.

Expected: agreement proved.
"""

from acl2gen import Task, choose, choose_int, invariant, step


class Member(Task, progress=False):
    backs: int = -1
    heard: bool = False
    chief: bool = False
    outcome: int = 0
    tick: bool = False

    def has_majority(self):
        mine = sum(1 for t in self.tasks if t.heard and t.backs == self.index)
        return 2 * mine > len(self.tasks)

    @step
    def act(self):
        self.tick = not self.tick
        match choose(0, 1, 2, 3):
            case 0 if self.backs == -1:
                self.backs = choose_int(0, len(self.tasks) - 1)
            case 1 if self.backs != -1:
                self.heard = True
            case 2 if self.has_majority():
                self.chief = True
            case 3 if self.chief and self.outcome == 0:
                self.outcome = choose_int(1)

    @invariant
    def agreement(self, other):
        return self.outcome == 0 or other.outcome == 0 or self.outcome == other.outcome
