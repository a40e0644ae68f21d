"""Anderson's array lock, unrolled for three tasks.

Expected: all proved.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Anderson(Task, tasks=3):
    slot: int = 0
    tail: Shared[int] = 0
    go0: Shared[bool] = True
    go1: Shared[bool] = False
    go2: Shared[bool] = False

    @step
    def draw(self):
        self.slot = self.tail
        self.tail = (self.tail + 1) % 3

    @step
    def spin(self):
        wait_until((self.go0, self.go1, self.go2)[self.slot])

    @step(recurs=True)
    def critical(self):
        if self.slot == 0:
            self.go0 = False
        elif self.slot == 1:
            self.go1 = False
        else:
            self.go2 = False

    @step
    def hand_over(self):
        if self.slot == 0:
            self.go1 = True
        elif self.slot == 1:
            self.go2 = True
        else:
            self.go0 = True

    @invariant
    def exclusive(self, other):
        return not (self.at(Anderson.critical) and other.at(Anderson.critical))
