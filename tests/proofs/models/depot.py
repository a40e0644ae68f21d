"""Small systems, for the parts of the language that the gallery does not use."""

from __future__ import annotations

from typing import NamedTuple

from acl2gen import (
    Many,
    Role,
    Shared,
    System,
    Task,
    action,
    assumes,
    choose_from,
    choose_int,
    invariant,
    parameter,
    refines,
    step,
    wait_until,
)


class Relay(Task):
    """Each task runs once, after the one before it."""

    done: bool = False

    async def run(self):
        await step("wait")
        if self.index > 0:
            wait_until(self.tasks[self.index - 1].done)
        await step("work")
        self.done = True

    @invariant
    def finishes_done(self):
        return self.done == self.at("finished")

    def first_undone(self):
        return min((t.index for t in self.tasks if not t.done), default=0)

    def noblk(self):
        return self.index == 0 or self.tasks[self.index - 1].done

    def starver(self):
        return self.first_undone()

    def nstrv(self):
        first = self.first_undone()
        return (len(self.tasks) - first, self.tasks[first].at("wait"))


class Stock(Task, progress=False):
    capacity: int = parameter(1)
    level: Shared[int] = 0

    @action
    def put(self):
        wait_until(self.level < self.capacity)
        self.level += 1

    @action
    def take(self):
        wait_until(self.level > 0)
        self.level -= 1

    @invariant
    def within_capacity(self):
        return 0 <= self.level <= self.capacity


class Slots(NamedTuple):
    full: int
    empty: int


class Depot(Task, progress=False):
    size: int = parameter(2)
    slots: Shared[Slots] = Slots(0, 0)
    asleep: bool = False

    def init(self):
        self.slots = Slots(0, self.size)

    @action
    def deliver(self):
        wait_until(self.slots.empty > 0)
        self.slots = Slots(self.slots.full + 1, self.slots.empty - 1)
        for t in self.others:
            t.asleep = False

    @action
    def collect(self):
        wait_until(not self.asleep)
        if self.slots.full == 0:
            self.asleep = True
        else:
            self.slots = Slots(self.slots.full - 1, self.slots.empty + 1)

    @invariant
    def slots_add_up(self):
        full, empty = self.slots
        return full >= 0 and full + empty == self.size

    @refines(Stock, progress=False)
    def as_stock(self):
        return Stock(capacity=self.size, level=self.slots.full)


class Named(Task, progress=False):
    """Tasks with distinct names, of which at most three pass."""

    name: int = 0
    passed: bool = False

    def init(self):
        self.name = choose_int(0)

    @assumes
    def names_differ(self, other):
        return self.name != other.name

    @assumes
    def is_not_alone(self):
        return len(self.tasks) >= 2

    @action
    def enter(self):
        wait_until(self.name < 3 and choose_from(self.others).name >= 0)
        self.passed = True

    @invariant
    def low_names_pass(self):
        return self.name >= 0 and (self.name < 3 or not self.passed)

    @invariant
    def at_most_three(self, second, third, fourth):
        return not (self.passed and second.passed and third.passed and fourth.passed)


class Ticker(Role):
    @step
    def tick(self):
        self.system.now += 1

    @step(recurs=True)
    def tock(self):
        pass


class Reader(Role):
    seen: int = 0

    @step
    def read(self):
        self.seen = self.system.now

    @step
    def ponder(self):
        pass

    @invariant
    def is_never_ahead(self):
        return self.seen <= self.system.now


class Clock(System):
    tickers: Many[Ticker]
    readers: Many[Reader]
    now: int = 0

    @invariant
    def is_not_negative(self):
        return self.now >= 0


class Purse(Task, progress=False):
    """Sums that change in two tasks at once, and in all."""

    coins: int = 3
    is_lucky: bool = False

    @action
    def pay(self):
        wait_until(self.coins > 0)
        choose_from(self.others).coins += 1
        self.coins -= 1

    @action
    def draw(self):
        for t in self.tasks:
            t.is_lucky = t == self

    @invariant
    def coins_are_kept(self):
        return sum(t.coins for t in self.tasks) == 3 * len(self.tasks)

    @invariant
    def one_is_lucky(self):
        return sum(t.is_lucky for t in self.tasks) <= 1
