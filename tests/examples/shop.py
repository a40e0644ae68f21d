"""Clients and a server, with a bug for each kind of claim: for what traces show."""

from typing import NamedTuple

from acl2gen import (
    Many,
    Role,
    System,
    action,
    assumes,
    choose,
    choose_from,
    choose_int,
    eventually,
    invariant,
    parameter,
    step,
    wait_until,
)


class Job(NamedTuple):
    owner: "Client"
    size: int


class Client(Role):
    state: str = "idle"
    reply: tuple[int, bool] | None = None

    async def run(self):
        await step("think", fair=False)
        size = choose_int(1, self.system.limit)
        print("client", self.index, "wants", size)
        await step("send")
        wait_until(self.system.slot is None)
        self.system.slot = Job(self, size)
        self.state = "waiting"
        while self.reply is None:
            await step()
        self.state = "done"

    @eventually(after=lambda self: self.state == "waiting")
    def answered(self):
        return self.state == "done"


class Server(Role):
    served: bool = False

    @action
    def serve(self):
        job = self.system.slot
        wait_until(job is not None and job.size < 2)
        job.owner.reply = (job.size, choose(False, True))
        self.system.slot = None
        self.served = True

    @action(fair=False)
    def poke(self):
        choose_from(c for c in self.system.clients if c.state == "done").state = "poked"


class Shop(System):
    clients: Many[Client]
    server: Server
    limit: int = parameter(1)
    slot: Job | None = None

    @assumes
    def crowd(self):
        return len(self.clients) >= 2

    @invariant
    def unpoked(self):
        return not any(c.state == "poked" for c in self.clients)
