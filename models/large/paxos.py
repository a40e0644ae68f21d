"""Single-decree Paxos: any number of acceptors and proposers, ballots and values."""

from typing import NamedTuple

from acl2gen import Many, Role, System, action, choose_from, invariant, wait_until


class Vote(NamedTuple):
    ballot: int
    value: int


class Promise(NamedTuple):
    sender: "Acceptor"
    ballot: int
    last: Vote | None


class Acceptor(Role):
    system: "Paxos"
    promised: int = -1
    votes: set[Vote] = set()

    @action
    def promise(self):
        self.promised = choose_from(b for b in self.system.opened if b > self.promised)
        self.system.promises.add(Promise(self, self.promised, max(self.votes, default=None)))

    @action
    def accept(self):
        vote = choose_from(v for v in self.system.proposed if v.ballot >= self.promised)
        self.promised = vote.ballot
        self.votes.add(vote)

    def skipped(self, ballot):
        return self.promised > ballot and not any(v.ballot == ballot for v in self.votes)

    def last_voted(self, last, before):
        if last is None:
            return not any(v.ballot < before for v in self.votes)
        is_latest = not any(last.ballot < v.ballot < before for v in self.votes)
        return last in self.votes and last.ballot < before and is_latest

    @invariant
    def votes_were_proposed(self):
        return all(v in self.system.proposed and v.ballot <= self.promised for v in self.votes)


class Proposer(Role):
    system: "Paxos"
    ballot: int | None = None
    heard: dict[Acceptor, Vote | None] = {}

    @action
    def open(self):
        self.ballot = max(self.system.opened, default=-1) + 1
        self.system.opened.add(self.ballot)
        self.heard.clear()

    @action
    def hear(self):
        promise = choose_from(p for p in self.system.promises if p.ballot == self.ballot)
        self.heard[promise.sender] = promise.last

    @action
    def propose(self):
        if self.ballot is None:
            return
        wait_until(self.system.is_quorum(len(self.heard)))
        latest = max((v for v in self.heard.values() if v is not None), default=None)
        self.system.proposed.add(Vote(self.ballot, self.index if latest is None else latest.value))
        self.ballot = None

    @invariant
    def owns_its_ballot(self, other):
        return self.ballot is None or self.ballot != other.ballot

    @invariant
    def knows_its_ballot(self):
        return self.ballot is None or (
            self.ballot in self.system.opened
            and not any(v.ballot == self.ballot for v in self.system.proposed)
            and all(
                Promise(a, self.ballot, v) in self.system.promises for a, v in self.heard.items()
            )
        )


class Paxos(System, progress=False):
    acceptors: Many[Acceptor]
    proposers: Many[Proposer]
    opened: set[int] = set()
    promises: set[Promise] = set()
    proposed: set[Vote] = set()

    def is_quorum(self, count):
        return 2 * count > len(self.acceptors)

    def is_chosen(self, vote):
        return self.is_quorum(sum(vote in a.votes for a in self.acceptors))

    @invariant
    def agreement(self):
        chosen = {v for v in self.proposed if self.is_chosen(v)}
        return all(a.value == b.value for a in chosen for b in chosen)

    # The rest is the proof.

    @invariant
    def one_proposal_a_ballot(self):
        return all(
            a.ballot in self.opened and (a.ballot != b.ballot or a.value == b.value)
            for a in self.proposed
            for b in self.proposed
        )

    @invariant
    def promises_are_kept(self):
        return all(
            p.ballot <= p.sender.promised and p.sender.last_voted(p.last, p.ballot)
            for p in self.promises
        )

    @invariant
    def no_other_value_can_be_chosen(self):
        return all(
            Vote(ballot, vote.value) in self.proposed
            or self.is_quorum(sum(a.skipped(ballot) for a in self.acceptors))
            for vote in self.proposed
            for ballot in self.opened
            if ballot < vote.ballot
        )
