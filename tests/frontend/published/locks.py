"""Textbook locks."""

import logging
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, Self

from acl2gen import Shared, Task, invariant, step, wait_until

log = logging.getLogger(__name__)


class Lock(Task):
    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))


class Dekker(Lock, tasks=2):
    wants: bool = False
    turn: Shared[int] = 0

    @property
    def rival(self):
        return self.tasks[self.index ^ 1]

    async def run(self):
        while True:
            await step("raise")
            self.wants = True
            await step("test")
            while self.rival.wants:
                await step("whose turn")
                if self.turn != self.index:
                    self.wants = False
                    await step("defer")
                    wait_until(self.turn == self.index)
                    self.wants = True
                await step("test")
            await step("critical")
            log.debug("task %d leaves", self.index)
            self.turn, self.wants = self.rival.index, False


@dataclass
class Filter(Lock):
    """Peterson's, with `victim[level]` kept by the task of that index."""

    level: int = 0
    victim: int = 0

    async def run(self):
        n = len(self.tasks)
        while True:
            await step("idle")
            for level in range(1, n):
                await step("climb")
                self.level = level
                await step("yield")
                self.tasks[level].victim = self.index
                await step("wait")
                while (
                    any(t.level >= level for t in self.tasks if t is not self)
                    and self.tasks[level].victim == self.index
                ):
                    await step("wait")
            await step("critical")
            self.level = 0


class FastMutex(Lock, progress="deadlock"):
    b: bool = False
    x: Shared[Self | None] = None
    y: Shared[Self | None] = None

    async def try_lock(self: Self) -> bool:
        await step()
        self.b = True
        await step()
        self.x = self
        await step()
        if self.y:
            self.b = False
            await self.until_free()
            return False
        await step()
        self.y = self
        await step()
        if self.x is not self:
            self.b = False
            for t in self.others:
                await step()
                wait_until(not t.b)
            await step()
            if self.y is not self:
                await self.until_free()
                return False
        return True

    async def until_free(self) -> None:
        await step("free")
        wait_until(self.y is None)

    async def run(self):
        while True:
            while not await self.try_lock():
                print(f"{self!r} tries again")
            await step("critical")
            self.y = None
            await step()
            self.b = False


class State(Enum):
    IDLE = auto()
    WAITING = auto()
    ACTIVE = auto()


class EisenbergMcGuire(Lock):
    flag: State = State.IDLE
    turn: Shared[int] = 0

    async def run(self):
        i, n = self.index, len(self.tasks)
        while True:
            await step("want")
            self.flag = State.WAITING
            await step("read turn")
            j = self.turn
            while j != i:
                await step("scan")
                j = self.turn if self.tasks[j].flag is not State.IDLE else (j + 1) % n
            await step("claim")
            self.flag = State.ACTIVE
            j = 0
            while j < n:
                await step("check")
                if j != i and self.tasks[j].flag is State.ACTIVE:
                    break
                j += 1
            await step("decide")
            if j < n or (self.turn != i and self.tasks[self.turn].flag is not State.IDLE):
                continue
            self.turn = i
            await step("critical")
            j = (i + 1) % n
            while self.tasks[j].flag is State.IDLE:
                await step("pass")
                j = (j + 1) % n
            self.turn, self.flag = j, State.IDLE


class Burns(Lock, progress="deadlock"):
    up: bool = False

    async def anyone_below(self):
        for t in self.tasks[: self.index]:
            await step("look down")
            if t.up:
                return True
        return False

    async def run(self):
        while True:
            await step("lower")
            self.up = False
            if await self.anyone_below():
                continue
            await step("raise")
            self.up = True
            if self.index > 0 and await self.anyone_below():
                continue
            for t in self.tasks[self.index + 1 :]:
                await step("look up")
                wait_until(not t.up)
            await step("critical")


class Szymanski(Lock):
    flag: Literal[0, 1, 2, 3, 4] = 0

    async def until(self, name, tasks, allowed):
        await step(name)
        wait_until(all(t.flag in allowed for t in tasks))

    async def run(self):
        while True:
            await step("intend")
            self.flag = 1
            await self.until("door", self.tasks, {0, 1, 2})
            self.flag = 3
            await step("look")
            if any(t.flag == 1 for t in self.tasks):
                self.flag = 2
                await step("room")
                wait_until(4 in [t.flag for t in self.tasks])
            await step("close")
            self.flag = 4
            await self.until("queue", self.tasks[: self.index], (0, 1))
            await step("critical")
            await self.until("leave", self.tasks[self.index + 1 :], (0, 1, 4))
            self.flag = 0


class Semaphore(Lock):
    """Wakes the waiter with the oldest ticket."""

    ticket: int | None = None
    value: Shared[int] = 1

    def waiters(self):
        return [t for t in self.tasks if t.ticket is not None]

    async def run(self):
        while True:
            await step("down")
            self.value -= 1
            if self.value < 0:
                self.ticket = len(self.waiters())
                while self.ticket is not None:
                    await step("sleep")
            await step("critical")
            self.value += 1
            if waiting := self.waiters():
                first = min(waiting, key=lambda t: t.ticket)
                first.ticket = None
                for t in self.tasks:
                    if t.ticket:
                        t.ticket -= 1

    @invariant
    def counted(self):
        assert self.value <= 1, f"{self.value} permits"
        return len(self.waiters()) == max(0, -self.value)
