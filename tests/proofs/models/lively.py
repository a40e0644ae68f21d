"""Small systems, for each form of `@eventually` and each kind of fairness."""

from __future__ import annotations

from acl2gen import (
    Many,
    Role,
    Shared,
    System,
    Task,
    action,
    choose_from,
    choose_int,
    eventually,
    invariant,
    wait_until,
)


class Countdown(Task):
    """Two fair actions, of which only one helps."""

    left: int = 0
    lit: bool = False

    def init(self):
        self.left = choose_int(0)

    @action
    def blink(self):
        self.lit = not self.lit

    @action
    def count(self):
        wait_until(self.left > 0)
        self.left -= 1

    @invariant
    def is_not_negative(self):
        return self.left >= 0

    @eventually
    def reaches_zero(self):
        return self.left == 0

    def rank_of_reaches_zero(self):
        return self.left

    def helper_of_reaches_zero(self):
        return self, "count"

    @eventually(stays=True)
    def agree(self, other):
        return self.left == other.left

    def pending_of_agree(self, other):
        return self.left + other.left > 0

    def rank_of_agree(self, other):
        return self.left + other.left

    def helper_of_agree(self, other):
        return (self if self.left > 0 else other), "count"


class Stages(Task, progress=False):
    """The last claim follows from the two before it."""

    stage: int = 0
    divisor: Shared[int] = 1

    @action(fair=False)
    def begin(self):
        wait_until(self.stage == 0)
        self.stage = 1

    @action
    def advance(self):
        wait_until(1 <= self.stage <= 2)
        self.stage += 1

    @invariant
    def can_divide(self):
        return self.divisor == 1

    @eventually(after=lambda self: self.stage == 1)
    def second(self):
        return self.stage == 2 and 1 // self.divisor >= 0

    @eventually(after=lambda self: self.stage == 2)
    def third(self):
        return self.stage == 3

    @eventually(after=lambda self: self.stage == 1)
    def whole_way(self):
        return self.stage == 3


class Guest(Role):
    is_served: bool = False

    @action(fair=False)
    def chat(self):
        pass


class Waiter(Role):
    @action
    def serve(self):
        choose_from(g for g in self.system.guests if not g.is_served).is_served = True


class Party(System, progress=False):
    waiter: Waiter
    guests: Many[Guest]

    @eventually(stays=True)
    def all_are_served(self):
        return all(g.is_served for g in self.guests)

    def rank_of_all_are_served(self):
        return sum(not g.is_served for g in self.guests)

    def helper_of_all_are_served(self):
        return self.waiter
