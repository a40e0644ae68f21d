"""The Illinois protocol: caches snoop on one bus, so a miss changes them all at once."""

from typing import Literal

from acl2gen import Shared, Task, action, choose_int, invariant, wait_until


class SnoopingCache(Task, progress="deadlock"):
    line: Literal["modified", "exclusive", "shared", "invalid"] = "invalid"
    value: int = 0
    memory: Shared[int] = 0
    latest: Shared[int] = 0  # what was last written, for the claims

    def write_back(self):
        if any(t.line == "modified" for t in self.tasks):
            self.memory = max(t.value for t in self.tasks if t.line == "modified")

    @action
    def read_miss(self):
        wait_until(self.line == "invalid")
        self.write_back()
        self.value = self.memory
        self.line = "shared" if any(t.line != "invalid" for t in self.others) else "exclusive"
        for t in self.others:
            if t.line != "invalid":
                t.line = "shared"

    @action
    def write(self):
        if self.line in ("shared", "invalid"):
            for t in self.others:
                t.line, t.value = "invalid", 0
        self.line = "modified"
        self.value = self.latest = choose_int(0, 1)

    @action
    def evict(self):
        wait_until(self.line != "invalid")
        if self.line == "modified":
            self.memory = self.value
        self.line, self.value = "invalid", 0

    @invariant
    def owner_is_alone(self, other):
        return self.line in ("shared", "invalid") or other.line == "invalid"

    @invariant
    def reads_the_latest_value(self):
        return self.line == "invalid" or self.value == self.latest

    @invariant
    def no_write_is_lost(self):
        return self.memory == self.latest or any(t.line == "modified" for t in self.tasks)
