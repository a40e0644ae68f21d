"""Cubicle's bakery_lamport.cub.

Expected: safe.
"""

from acl2gen import Shared, Task, choose, invariant, step


class Bakery(Task, progress=False):
    drawn: int = 0
    num: int = 0
    top: Shared[int] = 1

    # The dispenser may advance at any time, so every step offers that move, and the waits poll.
    # Advancing also overwrites every task's drawn ticket; publish recomputes that lazily.
    @step
    def draw(self):
        if choose(True, False) or not all(t.num < self.top for t in self.others):
            self.top += 1
            return Bakery.draw
        self.drawn = self.top
        return None

    @step
    def publish(self):
        if choose(True, False):
            self.top += 1
            return Bakery.publish
        self.num = max(self.drawn, self.top - 1)
        return None

    @step
    def queue(self):
        if choose(True, False) or not all(
            not t.at(Bakery.publish) and (t.num == 0 or (self.num, self.index) < (t.num, t.index))
            for t in self.others
        ):
            self.top += 1
            return Bakery.queue
        return None

    @step
    def critical(self):
        if choose(True, False):
            self.top += 1
            return Bakery.critical
        self.num = 0
        return None

    @invariant
    def exclusive(self, other):
        return not (self.at(Bakery.critical) and other.at(Bakery.critical))
