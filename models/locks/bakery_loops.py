"""Lamport's Bakery as the textbooks print it. A task need never ask for the lock."""

from acl2gen import Task, eventually, invariant, step, wait_until


class LoopingBakery(Task):
    choosing: bool = False
    num: int = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            await self.acquire()
            await step("critical")
            self.num = 0

    async def acquire(self):
        self.choosing = True
        top = 0
        for t in self.others:
            await step("scan")
            top = max(top, t.num)
        await step("take")
        self.num = top + 1
        await step("chosen")
        self.choosing = False
        for t in self.others:
            await step("await_chooser")
            wait_until(not t.choosing)
            await step("await_turn")
            wait_until(t.num == 0 or (self.num, self.index) < (t.num, t.index))

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.choosing)
    def served(self):
        return self.at("critical")

    # The rest is the proof.

    def waits(self):
        return self.at("await_chooser") or self.at("await_turn")

    def has_read(self, other):
        return self.at("take") or (self.at("scan") and self.local.t.index > other.index)

    def has_passed(self, other):
        return self.at("critical") or (self.waits() and self.local.t.index > other.index)

    def precedes(self, other):
        """Whether other's ticket is the later one, or is bound to be."""
        if other.num > 0:
            return (self.num, self.index) < (other.num, other.index)
        return not other.has_read(self) or other.local.top >= self.num

    @invariant
    def flags_follow_steps(self):
        reads = self.at("scan") or self.at("take")
        return (
            self.choosing == (reads or self.at("chosen"))
            and (self.num == 0 if reads or self.at("idle") else self.num > 0)
            and (not reads or self.local.top >= 0)
        )

    @invariant
    def passes_only_later_tickets(self, other):
        saw_choice = self.at("await_turn") and self.local.t == other and other.num == 0
        return not (self.has_passed(other) or saw_choice) or self.precedes(other)

    def nlock(self):
        return (0, 0, 0) if self.choosing else (1, self.num, self.index)

    def noblk(self, other):
        if not (self.waits() and self.local.t == other):
            return True
        return other.waits() and self.precedes(other)

    def nstrv(self, other):
        """How far other has to go, round to its next wait if it may now be ahead."""
        lap, count = not self.precedes(other), len(self.tasks)
        if other.at("idle"):
            return (lap, 4, 0)
        if other.at("scan"):
            return (lap, 3, count - other.local.t.index)
        if other.waits():
            return (lap, 1, 2 * (count - other.local.t.index) + other.at("await_chooser"))
        return (lap, 0, 0) if other.at("critical") else (lap, 2, other.at("take"))
