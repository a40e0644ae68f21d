"""Caches, commits, readers and writers."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from acl2gen import (
    Many,
    Role,
    Shared,
    System,
    Task,
    action,
    choose,
    choose_from,
    invariant,
    parameter,
    step,
    wait_until,
)

ON_READ = {"M": "O", "E": "S"}


class Moesi(Task, progress=False):
    state: str = "I"
    data: int | None = None
    memory: Shared[int] = 0
    latest: Shared[int] = 0

    @action
    def read_miss(self):
        wait_until(self.state == "I")
        owner = next((c for c in self.others if c.state in "MO"), None)
        self.data = owner.data if owner else self.memory
        shared = False
        for cache in self.others:
            if cache.state != "I":
                shared = True
            cache.state = ON_READ.get(cache.state, cache.state)
        self.state = "S" if shared else "E"

    @action
    def write(self):
        for cache in self.tasks:
            if cache is not self:
                cache.state, cache.data = "I", None
        self.state = "M"
        self.data = self.latest = choose(0, 1)

    @action
    def evict(self):
        if self.state in {"M", "O"}:
            assert self.data is not None
            self.memory = self.data
        self.state, self.data = "I", None

    @invariant
    def coherent(self):
        return self.state == "I" or self.data == self.latest

    @invariant
    def one_writer(self, other):
        return (self.state, other.state) not in [("M", "M"), ("M", "S"), ("E", "S")]


class Vote(StrEnum):
    YES = "yes"
    NO = "no"


@dataclass(frozen=True)
class Prepare:
    pass


@dataclass(frozen=True)
class Decide:
    commit: bool


class Participant(Role):
    system: Commit
    inbox: Prepare | Decide | None = None
    vote: Vote | None = None
    outcome: Literal["commit", "abort"] | None = None

    async def receive(self) -> Prepare | Decide:
        await step("receive")
        wait_until(self.inbox)
        message, self.inbox = self.inbox, None
        assert message
        return message

    async def run(self):
        while self.outcome is None:
            match await self.receive():
                case Prepare():
                    self.vote = choose_from(Vote)
                case Decide(commit):
                    self.outcome = "commit" if commit else "abort"


class Coordinator(Role):
    system: Commit

    async def run(self):
        everyone = self.system.participants
        await step("prepare")
        for p in everyone:
            p.inbox = Prepare()
        ayes = 0
        for p in everyone:
            await step("collect")
            wait_until(p.vote is not None)
            ayes += p.vote == "yes"
        decision = Decide(commit=ayes == len(everyone))
        for i, p in enumerate(everyone):
            await step("announce")
            print("telling", i, "of", len(everyone))
            p.inbox = decision


class Commit(System):
    participants: Many[Participant]
    coordinator: Coordinator

    @invariant
    def agreement(self):
        return len({p.outcome for p in self.participants if p.outcome}) <= 1

    @invariant
    def validity(self):
        votes = [p.vote for p in self.participants]
        return all(p.outcome != "commit" for p in self.participants) or Vote.NO not in votes


class Client(Role):
    system: Library

    async def acquire(self, name):
        await step(f"take {name}")
        wait_until(not getattr(self.system, name))
        setattr(self.system, name, True)


class Reader(Client):
    async def run(self):
        shared = self.system
        while True:
            await self.acquire("mutex")
            wait_until(shared.count < shared.seats)
            shared.count += 1
            if shared.count == 1:
                await self.acquire("room")
            shared.mutex = False
            await step("read")
            await self.acquire("mutex")
            if (left := shared.count - 1) == 0:
                shared.room = False
            shared.count, shared.mutex = left, False


class Writer(Client):
    async def run(self):
        while True:
            await self.acquire("room")
            await step("write")
            self.system.room = False


class Library(System, progress="deadlock"):
    readers: Many[Reader]
    writers: Many[Writer]
    seats: int = parameter(1)
    count: int = 0
    mutex: bool = False
    room: bool = False

    @invariant
    def exclusive(self):
        inside = [w for w in self.writers if w.at("write")]
        return not inside or (len(inside) == 1 and not any(r.at("read") for r in self.readers))


class Robot(Role):
    """Keeps a version in the high bits of a word, and a lock in the lowest."""

    async def run(self):
        for _ in range(2):
            await step("read")
            while (word := self.system.word) & 1:
                await step("read")
            await step("swap")
            if self.system.word == word:
                self.system.word = word | 1
                await step("write")
                self.system.word = ((word >> 1) + 1 & 0b11) << 1


class Seqlock(System):
    robots: Many[Robot]
    word: int = 0

    @invariant
    def locked(self):
        writing = sum(r.at("write") for r in self.robots)
        return writing == self.word & 1
