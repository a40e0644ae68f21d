"""Each node backs one candidate; a candidate who has heard from a majority leads.

Expected: one_chief proved.
"""

from acl2gen import Task, choose, choose_int, invariant, step


class Member(Task, progress=False):
    backs: int = -1
    heard: bool = False  # the candidate has received this vote
    chief: bool = False
    tick: bool = False

    def has_majority(self):
        mine = sum(1 for t in self.tasks if t.heard and t.backs == self.index)
        return 2 * mine > len(self.tasks)

    @step
    def act(self):
        self.tick = not self.tick
        match choose(0, 1, 2):
            case 0 if self.backs == -1:
                self.backs = choose_int(0, len(self.tasks) - 1)
            case 1 if self.backs != -1:
                self.heard = True
            case 2 if self.has_majority():
                self.chief = True

    @invariant
    def one_chief(self, other):
        return not (self.chief and other.chief)
