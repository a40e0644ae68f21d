"""A token goes round a ring; a task that wants it gets it (recurs idle stands for the leads-to).

Expected: all proved.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Seat(Task):
    holder: Shared[int] = 0
    tick: bool = False

    @step(recurs=True)
    def idle(self):
        if self.holder == self.index:
            self.holder = 0 if self.index + 1 == len(self.tasks) else self.index + 1
            self.tick = not self.tick
            return Seat.idle
        return None

    @step
    def want(self):
        wait_until(self.holder == self.index)

    @step
    def inside(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(Seat.inside) and other.at(Seat.inside))
