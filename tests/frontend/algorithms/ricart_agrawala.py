from typing import Self

from acl2gen import Task, action, choose_from, eventually, invariant


class Site(Task, progress=False):
    highest: int = 0
    number: int | None = None
    awaited: set[Self] = set()
    deferred: list[Self] = []
    requests: set[tuple[int, Self]] = set()
    state: str = "idle"

    @action(fair=False)
    def ask(self):
        if self.state == "idle" and self.highest < 3:
            self.state = "waiting"
            self.number = self.highest = self.highest + 1
            self.awaited = set(self.others)
            for t in self.others:
                t.requests |= {(self.number, self)}

    @action
    def answer(self):
        number, sender = request = choose_from(self.requests)
        self.requests.discard(request)
        self.highest = max(self.highest, number)
        if self.number is not None and (self.number, self.index) < (number, sender.index):
            self.deferred.append(sender)
        else:
            sender.awaited -= {self}

    @action
    def enter(self):
        if self.state == "waiting" and not self.awaited:
            self.state = "critical"

    @action
    def leave(self):
        if self.state != "critical":
            return
        self.state, self.number = "idle", None
        for t in self.deferred:
            t.awaited.discard(self)
        self.deferred = []

    @invariant
    def exclusive(self):
        return sum(t.state == "critical" for t in self.tasks) <= 1

    @eventually(after=lambda self: self.state == "waiting")
    def served(self):
        return self.state == "critical"
