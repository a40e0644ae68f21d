from typing import NamedTuple

from acl2gen import Many, Role, System, action, choose_from, invariant, step, wait_until


class Promise(NamedTuple):
    acceptor: int
    ballot: int
    accepted: tuple[int, int] | None


class Acceptor(Role):
    promised: int = -1
    accepted: tuple[int, int] | None = None

    @action
    def promise(self):
        b = choose_from(b for b in self.system.prepares if b > self.promised)
        self.promised = b
        self.system.promises.add(Promise(self.index, b, self.accepted))

    @action
    def accept(self):
        b, v = choose_from(self.system.proposals.items())
        wait_until(b >= self.promised)
        self.promised, self.accepted = b, (b, v)
        self.system.votes.setdefault((b, v), set()).add(self)


class Proposer(Role):
    async def run(self):
        s, ballot = self.system, self.index
        s.prepares.add(ballot)
        heard = {}
        while not s.is_quorum(heard):
            await step("collect")
            p = choose_from(p for p in s.promises if p.ballot == ballot)
            heard[p.acceptor] = p.accepted
        await step("propose")
        _, value = max(filter(None, heard.values()), default=(None, self.index))
        s.proposals[ballot] = value


class Paxos(System, progress=False):
    acceptors: Many[Acceptor]
    proposers: Many[Proposer]
    prepares: set[int] = set()
    promises: set[Promise] = set()
    proposals: dict[int, int] = {}
    votes: dict[tuple[int, int], set[Acceptor]] = {}

    def is_quorum(self, who):
        return len(who) > len(self.acceptors) // 2

    @invariant
    def agreement(self):
        chosen = set()
        for (_, value), voters in self.votes.items():
            if self.is_quorum(voters):
                chosen.add(value)
        return len(chosen) <= 1
