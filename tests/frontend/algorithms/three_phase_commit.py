from collections import deque
from enum import IntEnum

from acl2gen import (
    Many,
    Role,
    System,
    choose_from,
    eventually,
    invariant,
    step,
    wait_until,
)


class Phase(IntEnum):
    INIT = 0
    READY = 1
    PRECOMMIT = 2
    COMMIT = 3
    ABORT = 4


class Cohort(Role):
    phase: Phase = Phase.INIT
    inbox: deque[str] = deque()

    async def receive(self):
        await step("receive")
        wait_until(self.inbox)
        return self.inbox.popleft()

    def reply(self, text):
        self.system.coordinator.replies[self] = text

    async def run(self):
        while self.phase not in {Phase.COMMIT, Phase.ABORT}:
            match await self.receive():
                case "can_commit":
                    vote = choose_from(["yes", "no"])
                    self.phase = Phase.READY if vote == "yes" else Phase.ABORT
                    self.reply(vote)
                case "precommit":
                    self.phase = Phase.PRECOMMIT
                    self.reply("ack")
                case "commit" | "abort" as order:
                    self.phase = {"commit": Phase.COMMIT, "abort": Phase.ABORT}[order]


class Coordinator(Role):
    replies: dict[Cohort, str] = {}

    async def send(self, text):
        for c in self.system.cohorts:
            await step("send")
            c.inbox.append(text)

    async def ask(self, text):
        self.replies.clear()
        await self.send(text)
        await step("collect")
        wait_until(len(self.replies) == len(self.system.cohorts))
        return set(self.replies.values())

    async def run(self):
        if "no" in await self.ask("can_commit"):
            await self.send("abort")
            return
        await self.ask("precommit")
        await self.send("commit")


class ThreePhase(System):
    coordinator: Coordinator
    cohorts: Many[Cohort]

    @invariant
    def agree(self):
        return not {Phase.COMMIT, Phase.ABORT} <= {c.phase for c in self.cohorts}

    @eventually(stays=True)
    def decided(self):
        return all(c.phase >= Phase.COMMIT for c in self.cohorts)
