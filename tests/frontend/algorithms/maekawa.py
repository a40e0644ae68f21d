from typing import Self

from acl2gen import Task, invariant, step, wait_until


class Site(Task, progress=False):
    voted: tuple[int, Self] | None = None
    waiting: list[tuple[int, int]] = []
    votes: set[Self] = set()
    stamp: int = 0

    def quorum(self):
        n = len(self.tasks)
        return {self.tasks[(self.index + k) % n] for k in range(n // 2 + 1)}

    async def run(self):
        self.stamp = self.index
        for site in sorted(self.quorum(), key=lambda t: t.index):
            await step("ask")
            site.waiting.append((self.stamp, self.index))
            site.waiting.sort()
            await step("vote")
            wait_until(site.voted is None and site.waiting[0][1] == self.index)
            site.voted = site.waiting.pop(0)[0], self
            self.votes.add(site)
        await step("cs")
        for site in self.votes:
            site.voted = None
        self.votes.clear()

    @invariant
    def mutex(self, other):
        return not (self.at("cs") and other.at("cs"))
