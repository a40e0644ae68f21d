"""EWD840 for any N: a message is a rendezvous through `target`, and all else waits for it.

Expected: sound proved.
"""

from acl2gen import Shared, Task, choose, choose_int, invariant, step, wait_until


class Node(Task, progress=False):
    active: bool = False
    black: bool = False
    target: Shared[int] = -1
    pos: Shared[int] = 0
    token_black: Shared[bool] = True

    def init(self):
        self.active, self.black = choose(False, True), choose(False, True)
        self.pos = choose_int(0, len(self.tasks) - 1)

    def may_forward(self):
        return self.pos == self.index and (
            self.black or self.token_black or (self.index > 0 and not self.active)
        )

    @step
    def act(self):
        wait_until(
            self.target == self.index or (self.target == -1 and (self.active or self.may_forward()))
        )
        to = choose_int(0, len(self.tasks) - 1)
        if self.target == self.index:
            self.active, self.target = True, -1
        elif self.may_forward() and (not self.active or choose(False, True)):
            self.token_black = self.index > 0 and (self.token_black or self.black)
            self.pos, self.black = (self.pos - 1) % len(self.tasks), False
        elif to != self.index:
            self.target = to
            self.black = self.black or to > self.index
        else:
            self.active = False

    @invariant
    def sound(self):
        detected = self.index == self.pos == 0 and not (
            self.token_black or self.black or self.active
        )
        return not detected or (self.target == -1 and not any(t.active for t in self.tasks))
