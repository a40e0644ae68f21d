from typing import Self

from acl2gen import Task, assumes, choose, choose_from, eventually, invariant, step


class Node(Task, tasks=3, progress="deadlock"):
    neighbours: set[Self] = set()
    inbox: set[Self] = set()
    parent: Self | None = None

    def init(self):
        self.neighbours = {t for t in self.others if choose(False, True)}

    @assumes
    def symmetric(self, other):
        return (other in self.neighbours) == (self in other.neighbours)

    @assumes
    def connected(self):
        return self.index == 0 or any(t.index < self.index for t in self.neighbours)

    async def run(self):
        initiator = self.index == 0
        if initiator:
            for t in self.neighbours:
                t.inbox.add(self)
        received = 0
        while received < len(self.neighbours):
            await step("receive")
            sender = choose_from(self.inbox)
            self.inbox.remove(sender)
            received += 1
            if not initiator and received == 1:
                self.parent = sender
                for t in self.neighbours - {sender}:
                    t.inbox.add(self)
        await step("echo")
        if self.parent:
            self.parent.inbox.add(self)

    @invariant
    def tree(self):
        return not self.tasks[0].at("finished") or self.index == 0 or self.parent in self.neighbours

    @eventually
    def ends(self):
        return self.at("finished")
