from collections import deque

from acl2gen import (
    Shared,
    Task,
    action,
    choose_from,
    invariant,
    wait_until,
)


class Proc(Task, progress=False):
    clock: list[int] = []
    channel: Shared[dict[tuple[int, int], deque[list[int]]]] = {}

    def init(self):
        n = len(self.tasks)
        self.clock = [0] * n
        self.channel = {(i, j): deque() for i in range(n) for j in range(n) if i != j}

    @action
    def send(self):
        wait_until(self.clock[self.index] < 2)
        self.clock[self.index] += 1
        self.channel[self.index, choose_from(self.others).index].append(self.clock[:])

    @action
    def receive(self):
        queue = self.channel[choose_from(self.others).index, self.index]
        wait_until(queue)
        stamp = queue.popleft()
        self.clock = [max(a, b) for a, b in zip(self.clock, stamp, strict=False)]

    @invariant
    def own_is_newest(self, other):
        return other.clock[self.index] <= self.clock[self.index]

    @invariant
    def ordered(self):
        return all(q[0] <= q[-1] for q in self.channel.values() if q)
