from typing import Self

from acl2gen import Task, action, choose, choose_int, invariant, wait_until


class Server(Task, progress=False):
    log: list[int] = []
    commit: int = 0
    match: dict[Self, int] = {}

    @property
    def leader(self):
        return self.tasks[0]

    @action
    def client(self):
        wait_until(self is self.leader and len(self.log) < 2)
        self.log.append(choose(0, 1))

    @action
    def replicate(self):
        n = choose_int(len(self.log), len(self.leader.log))
        self.log[len(self.log) :] = self.leader.log[len(self.log) : n]
        self.leader.match[self] = n

    @action
    def advance(self):
        wait_until(self is self.leader)
        indexes = sorted((self.match.get(t, 0) for t in self.tasks), reverse=True)
        self.commit = max(self.commit, indexes[len(indexes) // 2])

    @invariant
    def safe(self):
        prefix = self.log[: self.commit]
        return sum(t.log[: self.commit] == prefix for t in self.tasks) * 2 > len(self.tasks)
