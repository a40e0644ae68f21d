"""The queue lock of Mellor-Crummey and Scott: each task spins on a flag of its own.

Its progress rests on the order of arrival, which no field holds. Ghost fields record it.
"""

from __future__ import annotations

from acl2gen import Ghost, Shared, Task, eventually, invariant, step


class Mcs(Task):
    locked: bool = False
    succ: Mcs | None = None
    tail: Shared[Mcs | None] = None

    arrivals: Shared[Ghost[int]] = 0
    number: Ghost[int] = 0
    head: Shared[Ghost[Mcs | None]] = None
    behind: Ghost[Mcs | None] = None  # what `succ` will be, once that task has linked

    async def run(self):
        while True:
            await step("idle", fair=False)
            self.succ = None
            await step("swap")
            pred, self.tail = self.tail, self
            self.arrivals += 1
            self.number = self.arrivals
            if pred is None:
                self.head = self
            else:
                pred.behind = self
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
            self.head = self.succ

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.at("swap"))
    def served(self):
        return self.at("critical")

    # The rest is the proof. The tasks in the queue have the numbers from the head's to the tail's.

    def is_queued(self):
        return not self.at("idle", "swap")

    def is_waiting(self):
        return self.at("lock", "link") or (self.at("spin") and self.locked)

    @invariant
    def steps_are_prepared(self):
        return (
            (self.tail is None or self.tail.is_queued())
            and (self.succ is None or not self.at("swap"))
            and (self.locked or not self.at("link"))
            and (self.succ is not None or not self.at("hand_over"))
        )

    @invariant
    def numbers_differ(self, other):
        return not (self.is_queued() and other.is_queued() and self.number == other.number)

    @invariant
    def between_the_ends(self):
        if not self.is_queued():
            return True
        assert self.head and self.tail
        return (
            self.head.is_queued()
            and self.head.number <= self.number <= self.arrivals == self.tail.number
            and self.is_waiting() == (self != self.head)
        )

    @invariant
    def followed(self):
        if not self.is_queued():
            return True
        if self == self.tail:
            return self.succ is None and not self.at("await_link")
        t = self.behind
        assert t
        if t.at("lock", "link"):
            return t.number == self.number + 1 and t.local.pred == self and self.succ is None
        return t.number == self.number + 1 and t.is_waiting() and self.succ == t

    @invariant
    def follows(self):
        if not self.at("lock", "link"):
            return True
        pred = self.local.pred
        return pred.is_queued() and pred != self.tail and pred.behind == self

    def noblk(self):
        return not (self.is_waiting() and self.at("spin")) and not self.awaits_link()

    def awaits_link(self):
        return self.at("await_link") and self.succ is None

    def starver(self):
        assert self.head
        return self.head.behind if self.head.awaits_link() else self.head

    def nstrv(self):
        head = self.head
        assert head
        to_leave = 3 * head.at("spin") + 2 * head.at("critical") + head.at("await_link")
        to_link = 1 + head.behind.at("lock") if head.behind and head.awaits_link() else 0
        return self.number - head.number, to_leave, to_link

    def helper_of_served(self):
        return self if self.at("swap") else self.starver()

    def rank_of_served(self):
        return (1, 0, 0, 0) if self.at("swap") else (0, *self.nstrv())
