"""Dijkstra's K-state ring, K = N, from any start.

Expected: true; 46,656 states at N=6.
"""

from acl2gen import Task, choose_int, step, wait_until


class Node(Task):
    c: int = 0

    def init(self):
        self.c = choose_int(0, max(len(self.tasks), 2) - 1)

    @step(recurs=True)
    def move(self):
        wait_until((self.c == self.tasks[self.index - 1].c) == (self.index == 0))
        left = self.tasks[self.index - 1].c
        self.c = (left + 1) % max(len(self.tasks), 2) if self.index == 0 else left
