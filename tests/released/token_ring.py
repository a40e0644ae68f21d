"""Dijkstra's K-state token ring, with K = N, started in a legitimate state.

Task 0 has the token when its counter equals its left neighbour's, and passes it on by counting up.
Any other task has it when the two differ, and passes it on by copying.
"""

from acl2gen import Task, invariant, step, wait_until


class TokenRing(Task):
    x: int = 0

    @step
    def request(self):
        pass

    @step
    def await_token(self):
        wait_until(all(self.has_token(t) for t in self.others if t.index == self.left()))

    def rank(self):
        return 2 if self.at(TokenRing.request) else 1 if self.at(TokenRing.await_token) else 0

    @step(recurs=True, rank=rank)
    def critical(self):
        if self.index == 0:
            self.x = (self.x + 1) % len(self.tasks)
        else:
            self.x = self.tasks[self.index - 1].x

    def left(self):
        return len(self.tasks) - 1 if self.index == 0 else self.index - 1

    def has_token(self, neighbour):
        return self.x == neighbour.x if self.index == 0 else self.x != neighbour.x

    @invariant
    def exclusive(self, other):
        return not (self.at(TokenRing.critical) and other.at(TokenRing.critical))

    # The proof. The tasks that the token has visited in this lap come first, and have the counter
    # of task 0. The rest are one behind.

    def is_visited(self):
        return self.x == self.tasks[0].x

    def holder(self):
        return min((t.index for t in self.tasks if not t.is_visited()), default=0)

    @invariant
    def at_most_one_behind(self):
        n = len(self.tasks)
        return 0 <= self.x < n and (self.is_visited() or (self.x + 1) % n == self.tasks[0].x)

    @invariant
    def visited_come_first(self, other):
        return not (self.index < other.index and other.is_visited()) or self.is_visited()

    @invariant
    def critical_has_token(self):
        return not self.at(TokenRing.critical) or self.has_token(self.tasks[self.left()])

    def nlock(self):
        """How far away the token is."""
        return (self.index - self.holder()) % len(self.tasks)

    def noblk(self, other):
        watches = self.at(TokenRing.await_token) and other.index == self.left()
        return not watches or self.has_token(other)

    def nstrv(self, other):
        """The left neighbour passes the token on when it leaves `critical`."""
        return other.rank()
