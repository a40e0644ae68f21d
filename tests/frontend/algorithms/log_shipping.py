"""A leader ships the part of its log that a follower lacks, as Raft's AppendEntries does."""

from collections import defaultdict, deque
from typing import NamedTuple

from acl2gen import Many, Role, System, action, choose, choose_from, invariant, wait_until


class Append(NamedTuple):
    start: int
    entries: tuple[int, ...]


class Follower(Role):
    log: tuple[int, ...] = ()
    inbox: deque[Append] = deque()

    @action
    def accept(self):
        wait_until(self.inbox)
        start, entries = self.inbox.popleft()
        if start > len(self.log):
            raise ValueError("a gap in the log")
        self.log = self.log[:start] + entries
        self.system.leader.matched[self] = len(self.log)

    @invariant
    def prefix(self):
        return self.log == self.system.leader.log[: len(self.log)]


class Leader(Role):
    log: tuple[int, ...] = ()
    matched: defaultdict[Follower, int] = defaultdict(int)
    committed: int = 0

    @action
    def propose(self):
        wait_until(len(self.log) < 2)
        self.log += (choose(0, 1),)

    @action
    def replicate(self):
        follower = choose_from(f for f in self.system.followers if not f.inbox)
        start = self.matched[follower]
        follower.inbox.append(Append(start, self.log[start:]))

    @action
    def commit(self):
        def has_next(follower):
            return self.matched[follower] > self.committed

        followers = self.system.followers
        wait_until(sum(map(has_next, followers)) > len(followers) / 2)
        self.committed += 1

    @invariant
    def durable(self):
        return any(len(f.log) >= self.committed for f in self.system.followers)


class Shipping(System, progress=False):
    leader: Leader
    followers: Many[Follower]
