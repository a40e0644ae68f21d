"""The ticket lock, safety only.

Expected: exclusive proved.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Customer(Task, progress=False):
    slip: int = 0
    roll: Shared[int] = 0
    board: Shared[int] = 0

    @step
    def take(self):
        self.slip, self.roll = self.roll, self.roll + 1

    @step
    def queue(self):
        wait_until(self.slip <= self.board)

    @step
    def served(self):
        self.board += 1

    @invariant
    def exclusive(self, other):
        return not (self.at(Customer.served) and other.at(Customer.served))
