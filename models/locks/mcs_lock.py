"""The queue lock of Mellor-Crummey and Scott: each task spins on a flag of its own."""

from __future__ import annotations

from acl2gen import Shared, Task, invariant, step


class Mcs(Task, progress=False):
    locked: bool = False
    succ: Mcs | None = None
    tail: Shared[Mcs | None] = None

    async def run(self):
        while True:
            await step("idle", fair=False)
            self.succ = None
            await step("swap")
            pred, self.tail = self.tail, self
            if pred is not None:
                await step("lock")
                self.locked = True
                await step("link")
                pred.succ = self
                while self.locked:
                    await step("spin")
            await step("critical")
            if self.succ is None and self.tail == self:
                self.tail = None
                continue
            while self.succ is None:
                await step("await_link")
            await step("hand_over")
            assert self.succ
            self.succ.locked = False

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    # The rest is the proof. It needs no order of arrival.

    def owns(self):
        inside = self.at("critical") or self.at("await_link") or self.at("hand_over")
        return inside or (self.at("spin") and not self.locked)

    def will_wake(self, other):
        return not self.at("idle") and self.succ == other

    @invariant
    def one_owner(self, other):
        return not (self.owns() and other.owns())

    @invariant
    def steps_are_prepared(self):
        return (
            not (self.owns() and self.tail is None)
            and not ((self.at("lock") or self.at("link")) and self.local.pred is None)
            and (self.locked or not self.at("link"))
            and (self.succ is not None or not self.at("hand_over"))
        )

    @invariant
    def successors_spin(self):
        return all(t.at("spin") and t.locked for t in self.tasks if self.will_wake(t))

    @invariant
    def successors_differ(self, other):
        return self.succ is None or not (self.will_wake(self.succ) and other.will_wake(self.succ))
