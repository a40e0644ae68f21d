"""Rings, barriers and philosophers."""

from itertools import combinations, pairwise
from typing import NamedTuple, Self

from acl2gen import (
    Shared,
    Task,
    action,
    assumes,
    choose_from,
    choose_int,
    eventually,
    invariant,
    parameter,
    step,
    wait_until,
)


class Ring(Task):
    @property
    def left(self):
        return self.tasks[self.index - 1]

    @property
    def right(self):
        return self.tasks[(self.index + 1) % len(self.tasks)]


class KState(Ring, progress="deadlock"):
    """Dijkstra's self-stabilising ring."""

    spare: int = parameter(0, 1)
    value: int = 0

    def states(self):
        return len(self.tasks) + 1 + self.spare

    def init(self):
        self.value = choose_from(range(self.states()))

    def privileged(self):
        return (self.value == self.left.value) == (self.index == 0)

    @action
    def move(self):
        wait_until(self.privileged())
        self.value = self.left.value if self.index else (self.value + 1) % self.states()

    @invariant
    def some_privilege(self):
        values = [t.value for t in self.tasks]
        return values[0] == values[-1] or any(a != b for a, b in pairwise(values))

    @eventually(stays=True)
    def stable(self):
        return [t.privileged() for t in self.tasks].count(True) == 1


class Probe(NamedTuple):
    name: int
    elected: bool = False


class ChangRoberts(Ring, progress=False):
    name: int = 0
    inbox: Probe | None = None
    started: bool = False
    leader: int | None = None

    def init(self):
        self.name = choose_int(1, len(self.tasks))

    @assumes
    def distinct(self):
        return len({t.name for t in self.tasks}) == len(self.tasks)

    def send(self, message):
        wait_until(self.right.inbox is None)
        self.right.inbox = message

    @action
    def start(self):
        wait_until(not self.started)
        self.started = True
        self.send(Probe(self.name))

    @action
    def receive(self):
        message, self.inbox = self.inbox, None
        match message:
            case Probe(name, elected=True):
                self.leader = name
                if name != self.name:
                    self.send(message)
            case Probe(name) if name > self.name:
                self.send(message)
            case Probe(name) if name == self.name:
                self.send(message._replace(elected=True))

    @invariant
    def highest(self):
        return self.leader in (None, max(t.name for t in self.tasks))


class Philosopher(Ring):
    holder: Self | None = None
    """Who holds the fork at this seat."""

    @assumes
    def company(self):
        return len(self.tasks) >= 2

    async def run(self):
        first, second = sorted((self, self.right), key=lambda seat: seat.index)
        while True:
            await step("think", fair=False)
            for fork in (first, second):
                await step("reach", fair="strong")
                wait_until(fork.holder is None)
                fork.holder = self
            await step("eat")
            first.holder = second.holder = None

    @invariant
    def apart(self):
        return not (self.at("eat") and self.right.at("eat"))


class Barrier(Task):
    """Sense-reversing, for two rounds."""

    done: int = 0
    count: Shared[int] = 0
    sense: Shared[bool] = False

    async def arrive(self, sense: bool) -> None:
        await step("arrive")
        self.count += 1
        if self.count == len(self.tasks):
            self.count, self.sense = 0, sense
        while self.sense != sense:
            await step("spin")

    async def run(self):
        sense = False
        for _ in range(2):
            await step("work")
            self.done += 1
            sense = not sense
            await self.arrive(sense)

    @invariant
    def together(self):
        return all(abs(a.done - b.done) <= 1 for a, b in combinations(self.tasks, 2))


class TreeBarrier(Task):
    arrived: bool = False
    released: bool = False

    def children(self):
        return self.tasks[2 * self.index + 1 : 2 * self.index + 3]

    async def run(self):
        for child in self.children():
            await step("gather")
            wait_until(child.arrived)
        await step("report")
        self.arrived = True
        if self.index:
            await step("wait")
            wait_until(self.released)
        for child in self.children():
            child.released = True

    @invariant
    def all_came(self, other):
        parent = self.tasks[(self.index - 1) >> 1] if self.index else self
        return not self.released or (other.arrived and parent.arrived)
