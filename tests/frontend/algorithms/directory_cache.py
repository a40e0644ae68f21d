from enum import Enum
from typing import Literal

from acl2gen import (
    Many,
    Role,
    System,
    action,
    choose,
    choose_from,
    invariant,
    parameter,
    wait_until,
)


class Line(Enum):
    INVALID, SHARED, OWNED = range(3)


class Cache(Role):
    line: Line = Line.INVALID
    data: int | None = None
    request: Literal["get", "getx"] | None = None

    @action(fair=False)
    def miss(self):
        wait_until(self.request is None and self.line is not Line.OWNED)
        self.request = choose("get", "getx") if self.line is Line.INVALID else "getx"

    @action(fair=False)
    def store(self):
        wait_until(self.line is Line.OWNED)
        self.data = self.system.latest = choose_from(range(self.system.values))


class Home(Role):
    sharers: set[Cache] = set()
    owner: Cache | None = None
    memory: int = 0

    @action
    def serve(self):
        c = choose_from(c for c in self.system.caches if c.request)
        if (owner := self.owner) is not None:
            self.memory, owner.line, self.owner = owner.data, Line.SHARED, None
            self.sharers.add(owner)
        if c.request == "getx":
            for s in self.sharers - {c}:
                s.line, s.data = Line.INVALID, None
            self.sharers, self.owner = set(), c
        else:
            self.sharers |= {c}
        c.line = Line.OWNED if c.request.endswith("x") else Line.SHARED
        c.data, c.request = self.memory, None


class Flash(System, progress=False):
    home: Home
    caches: Many[Cache]
    values: int = parameter(2)
    latest: int = 0

    @invariant
    def fresh(self):
        return {c.data for c in self.caches if c.line != Line.INVALID} <= {self.latest}
