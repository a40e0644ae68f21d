from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from acl2gen import (
    Many,
    Role,
    System,
    action,
    choose_from,
    invariant,
    parameter,
    wait_until,
)


class State(Enum):
    FOLLOWER = auto()
    CANDIDATE = auto()
    LEADER = auto()


@dataclass(frozen=True)
class RequestVote:
    term: int
    candidate: Server


@dataclass(frozen=True)
class Vote:
    term: int
    voter: Server
    candidate: Server


Message = RequestVote | Vote


class Server(Role):
    system: Raft
    term: int = 0
    state: State = State.FOLLOWER
    voted_for: Server | None = None
    votes: set[Server] = set()

    @property
    def has_quorum(self) -> bool:
        return 2 * len(self.votes) > len(self.tasks)

    @action
    def timeout(self) -> None:
        wait_until(self.state is not State.LEADER and self.term < self.system.max_term)
        self.term += 1
        self.state = State.CANDIDATE
        self.voted_for = self
        self.votes = {self}
        self.system.network.add(RequestVote(term=self.term, candidate=self))

    @action
    def receive(self) -> None:
        m = choose_from(self.system.network)
        if m.term > self.term:
            self.term, self.state, self.voted_for = m.term, State.FOLLOWER, None
        if isinstance(m, RequestVote):
            if m.term == self.term and self.voted_for in (None, m.candidate):
                self.voted_for = m.candidate
                self.system.network.add(Vote(m.term, self, m.candidate))
        elif m.candidate is self and m.term == self.term and self.state == State.CANDIDATE:
            self.votes.add(m.voter)
            if self.has_quorum:
                self.state = State.LEADER


class Raft(System, progress=False):
    servers: Many[Server]
    max_term: int = parameter(2)
    network: set[Message] = set()

    @invariant
    def one_leader_a_term(self) -> bool:
        terms = [s.term for s in self.servers if s.state is State.LEADER]
        return len(terms) == len(set(terms))
