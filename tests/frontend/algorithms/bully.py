from typing import Self

from acl2gen import Task, action, invariant, wait_until


class Node(Task, progress=False):
    up: bool = True
    leader: Self | None = None
    inbox: list[tuple[str, Self]] = []

    def send(self, targets, kind):
        for t in targets:
            if t.up and (kind, self) not in t.inbox:
                t.inbox.append((kind, self))

    @action
    def elect(self):
        wait_until(self.up and (self.leader is None or not self.leader.up))
        higher = [t for t in self.others if t.index > self.index and t.up]
        if higher:
            self.send(higher, "election")
        else:
            self.leader = self
            self.send(self.tasks[: self.index], "victory")

    @action
    def receive(self):
        wait_until(self.up and self.inbox)
        (kind, sender), *self.inbox = self.inbox
        if kind == "victory":
            self.leader = sender

    @invariant
    def highest(self):
        return self.leader in (None, max(self.tasks, key=lambda t: t.index))
