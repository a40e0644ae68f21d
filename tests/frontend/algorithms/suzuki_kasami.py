from collections import deque
from typing import Literal

from acl2gen import (
    Many,
    Role,
    System,
    action,
    choose_from,
    invariant,
    wait_until,
)


class Site(Role):
    system: "SuzukiKasami"
    rn: dict[int, int] = {}
    inbox: set[tuple[int, int]] = set()
    state: Literal["idle", "waiting", "critical"] = "idle"

    def init(self):
        self.rn = dict.fromkeys(range(len(self.tasks)), 0)

    @action(fair=False)
    def request(self):
        wait_until(self.state == "idle" and self.rn[self.index] < 2)
        self.state = "waiting"
        if self.system.holder is not self:
            self.rn[self.index] += 1
            for t in self.others:
                t.inbox.add((self.index, self.rn[self.index]))

    @action
    def hear(self):
        j, n = choose_from(self.inbox)
        self.inbox.remove((j, n))
        self.rn[j] = max(self.rn[j], n)
        s = self.system
        if s.holder is self and self.state == "idle" and self.rn[j] == s.ln.get(j, 0) + 1:
            s.holder = self.tasks[j]

    @action
    def enter(self):
        wait_until(self.state == "waiting" and self.system.holder is self)
        self.state = "critical"

    @action
    def release(self):
        wait_until(self.state == "critical")
        s = self.system
        self.state = "idle"
        s.ln[self.index] = self.rn[self.index]
        s.queue.extend(
            t
            for t in self.others
            if t not in s.queue and self.rn[t.index] == s.ln.get(t.index, 0) + 1
        )
        if s.queue:
            s.holder = s.queue.popleft()


class SuzukiKasami(System, progress=False):
    sites: Many[Site]
    holder: Site | None = None
    ln: dict[int, int] = {}
    queue: deque[Site] = deque()

    def init(self):
        self.holder = self.sites[0]

    @invariant
    def exclusive(self):
        return len([s for s in self.sites if s.state == "critical"]) <= 1
