"""Prisoners with two switches; task 0 counts.

Expected: right is true; 214 states at N=4.
"""

from acl2gen import Shared, Task, choose, invariant, step


class Prisoner(Task):
    a: Shared[bool] = False
    b: Shared[bool] = False
    count: Shared[int] = 0
    raised: int = 0

    def init(self):
        self.a, self.b = choose(False, True), choose(False, True)

    @step
    def visit(self):
        if self.index == 0 and self.a:
            self.a = False
            self.count += 1
        elif self.index > 0 and not self.a and self.raised < 2:
            self.a = True
            self.raised += 1
        else:
            self.b = not self.b

    @invariant
    def right(self):
        return self.count != 2 * (len(self.tasks) - 1) or self.index == 0 or self.raised > 0
