"""Suzuki and Kasami's mutual exclusion: requests are broadcast, and one token carries the queue."""

from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto

from acl2gen import Many, Role, System, action, choose_from, invariant, wait_until


class State(Enum):
    IDLE = auto()
    WAITING = auto()
    CRITICAL = auto()


@dataclass(frozen=True)
class Request:
    sender: "Site"
    to: "Site"
    number: int


@dataclass(frozen=True)
class Token:
    to: "Site"
    queue: tuple["Site", ...]


class Site(Role):
    state: State = State.IDLE
    has_token: bool = False
    queue: list["Site"] = []
    requested: defaultdict["Site", int] = defaultdict(int)

    @action(fair=False)
    def request(self):
        wait_until(self.state is State.IDLE)
        self.state = State.WAITING
        if not self.has_token:
            self.requested[self] += 1
            for site in self.system.sites:
                if site is not self:
                    self.system.requests.add(Request(self, site, self.requested[self]))

    @action
    def receive_request(self):
        request = choose_from(r for r in self.system.requests if r.to is self)
        self.system.requests.remove(request)
        self.requested[request.sender] = max(self.requested[request.sender], request.number)

    @action
    def receive_token(self):
        token = choose_from(t for t in self.system.tokens if t.to is self)
        self.system.tokens.remove(token)
        self.has_token, self.queue = True, list(token.queue)

    @action
    def enter(self):
        wait_until(self.state is State.WAITING and self.has_token)
        self.state = State.CRITICAL

    @action
    def leave(self):
        wait_until(self.state is State.CRITICAL)
        self.state = State.IDLE
        self.system.granted[self] = self.requested[self]

    @action
    def enqueue(self):
        wait_until(self.has_token and self.state is State.IDLE)
        site = choose_from(
            s
            for s in self.others
            if self.requested[s] == self.system.granted[s] + 1 and s not in self.queue
        )
        self.queue.append(site)

    @action
    def pass_token(self):
        wait_until(self.has_token and self.state is State.IDLE and self.queue)
        head, *rest = self.queue
        self.system.tokens.append(Token(head, tuple(rest)))
        self.has_token, self.queue = False, []

    @invariant
    def exclusive(self, other):
        return not (self.state is State.CRITICAL and other.state is State.CRITICAL)


class Founder(Role):
    done: bool = False

    @action
    def mint(self):
        wait_until(not self.done)
        self.done = True
        self.system.tokens.append(Token(choose_from(self.system.sites), ()))


class SuzukiKasami(System, progress=False):
    founder: Founder
    sites: Many[Site]
    requests: set[Request] = set()
    tokens: list[Token] = []
    granted: defaultdict[Site, int] = defaultdict(int)
