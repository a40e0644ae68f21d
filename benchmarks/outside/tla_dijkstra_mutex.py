"""Dijkstra's 1965 mutex; scans in index order.

Expected: all proved.
"""

from acl2gen import Shared, Task, invariant, step


class Dijkstra(Task):
    idle: bool = True
    outside: bool = True
    j: int = 0
    turn: Shared[int] = 0

    @step
    def want(self):
        self.idle = False

    @step
    def test_turn(self):
        if self.turn == self.index:
            return Dijkstra.claim
        return None

    @step
    def step_out(self):
        self.outside = True

    @step
    def read_turn(self):
        self.j = self.turn

    @step
    def test_holder(self):
        if not self.tasks[self.j].idle:
            return Dijkstra.test_turn
        return None

    @step
    def grab(self):
        self.turn = self.index
        return Dijkstra.test_turn

    @step
    def claim(self):
        self.outside, self.j = False, 0

    @step
    def scan(self):
        if self.j == len(self.tasks):
            return Dijkstra.critical
        if self.j != self.index and not self.tasks[self.j].outside:
            return Dijkstra.test_turn
        self.j += 1
        return Dijkstra.scan

    @step
    def critical(self):
        self.outside = True

    @step
    def leave(self):
        self.idle = True

    @invariant
    def exclusive(self, other):
        return not (self.at(Dijkstra.critical) and other.at(Dijkstra.critical))
