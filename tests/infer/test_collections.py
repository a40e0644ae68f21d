"""Inference on systems that hold collections."""

import numpy as np
import pytest

from acl2gen.infer import Cause, build
from acl2gen.infer.additions import Additions
from acl2gen.infer.source import as_python
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.invariants import holds
from acl2gen.search.limits import Limits
from acl2gen.trusted import ir
from tests.support.inference import assert_completes, inferred, safety, with_source
from tests.support.sources import system_of

VOTES = """
from typing import Literal, NamedTuple
from acl2gen import *

class Message(NamedTuple):
    kind: Literal["yes", "go"]
    sender: "Voter | None" = None

class Voter(Role):
    stage: str = "open"

    @action
    def agree(self):
        wait_until(self.stage == "open")
        self.stage = "agreed"
        self.system.sent.add(Message("yes", self))

    @action
    def refuse(self):
        wait_until(self.stage == "open")
        self.stage = "refused"

    @action
    def go(self):
        wait_until(Message("go") in self.system.sent)
        self.stage = "gone"

    @invariant
    def agree_to_go(self, other):
        return not (self.stage == "gone" and other.stage == "refused")

class Chair(Role):
    @action
    def decide(self):
        wait_until(all(Message("yes", v) in self.system.sent for v in self.system.voters))
        self.system.sent.add(Message("go"))

class Vote(System, progress=False):
    chair: Chair
    voters: Many[Voter]
    sent: set[Message] = set()
"""

HOLDERS = """
from typing import Self
from acl2gen import *

class Lock(Task, progress="deadlock"):
    holders: Shared[set[Self]] = set()

    async def run(self):
        while True:
            await step("announce")
            self.holders.add(self)
            await step("check")
            if all(t not in self.holders for t in self.others):
                await step("critical")
            self.holders.discard(self)

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))
"""

REQUESTS = """
from typing import NamedTuple
from acl2gen import *

class Reply(NamedTuple):
    to: "Client"
    number: int

class Client(Role):
    asked: int = 0
    got: int = 0

    @action
    def ask(self):
        self.asked += 1
        self.system.requests.add(Reply(self, self.asked))

    @action
    def hear(self):
        self.got = choose_from(m.number for m in self.system.replies if m.to == self)

    @invariant
    def only_what_it_asked(self):
        return self.got <= self.asked

class Server(Role):
    @action
    def answer(self):
        self.system.replies.add(choose_from(self.system.requests))

class Service(System, progress=False):
    server: Server
    clients: Many[Client]
    requests: set[Reply] = set()
    replies: set[Reply] = set()
"""

STORE = """
from typing import NamedTuple, Self
from acl2gen import *

class Note(NamedTuple):
    size: int
    urgent: bool

class Store(Task, progress=False):
    last: Note | None = None
    seen: set[Note | None] = set()
    owners: Shared[dict[int, Self | None]] = {}
    queue: Shared[list[Note]] = []

    @action
    def write(self):
        self.last = choose(None, Note(1, True), Note(self.index, False))

    @action
    def see(self):
        wait_until(len(self.seen) < 2)
        self.seen.add(self.last)

    @action
    def own(self):
        self.owners[choose(0, 1)] = choose(None, self)

    @action
    def post(self):
        wait_until(self.last is not None and len(self.queue) < 2)
        self.queue.append(self.last)

    @invariant
    def guess(self):
        return CLAIM
"""


@pytest.mark.parametrize(
    ("text", "words"), [(VOTES, 'Message("yes", self)'), (HOLDERS, "in self.holders")], ids=[0, 1]
)
def test_membership_is_inferred_and_pastes(text, words):
    assert words in assert_completes(text).source


def test_what_holds_of_every_message_is_inferred_and_pastes():
    source = assert_completes(REQUESTS).source
    assert "t.number <= self.asked for t in self.system.requests" in source
    assert source.count("@invariant") == 2


def test_a_false_claim_shows_the_rows():
    text = HOLDERS.replace("return not (self.at", "return len(self.holders) < 2 or (self.at")
    [obstacle] = inferred(text, safety).obstacles.values()
    assert obstacle.cause is Cause.FALSE
    assert obstacle.counterexample.shared_before["holders"] == ((0,), (1,))


@pytest.mark.parametrize(
    "claim",
    [
        "self.last in self.seen",
        "Note(1, True) not in self.seen and len(self.seen) < 2",
        "not any(x is not None and x.urgent for x in self.seen)",
        "1 not in self.owners or self.owners[1] != self",
        "all(t is None or t.last is None for t in self.owners.values())",
        "sum(k for k in self.owners) < len(self.queue)",
        "all(x.size <= self.index or x.urgent for x in self.queue)",
        "len(self.queue) < 1 or self.queue[0].urgent",
    ],
)
def test_what_reads_a_collection_survives_printing(claim):
    text = STORE.replace("CLAIM", claim)
    system = system_of(text)
    clause = build.and_(*map(build.canonical, system.invariants[0].clauses))
    lemma = ir.Invariant("again", build.SPAN, (ir.SELF,), (clause,), inferred=True)
    source = as_python(system, Additions((lemma,)))
    read = system_of(with_source(text, source))
    near = BreadthFirst(read, 2, Limits(8, 5_000, 500_000), keep_edges=False)
    near.run()
    written, printed = holds(read.invariants, near.store.states(np.arange(near.store.count)))
    assert np.array_equal(written, printed), source
    assert written.any()
    assert not written.all()


def test_a_message_is_tied_to_a_position_of_a_list():
    text = """
        class Sender(Role):
            log: list[int] = []

            @action
            def send(self):
                value = choose_int(0, 1)
                self.system.data.add((len(self.log), value))
                self.log.append(value)

        class Receiver(Role):
            out: list[int] = []

            @action
            def receive(self):
                self.out.append(choose_from(v for k, v in self.system.data if k == len(self.out)))

        class Link(System, progress=False):
            sender: Sender
            receiver: Receiver
            data: set[tuple[int, int]] = set()

            @invariant
            def prefix(self):
                sent, got = self.sender.log, self.receiver.out
                return len(got) <= len(sent) and all(got[i] == sent[i] for i in range(len(got)))
    """
    assert "self.sender.log[t[0]]" in assert_completes(text, safety).source
