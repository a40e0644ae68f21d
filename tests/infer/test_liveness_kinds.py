"""Each of these needs a kind of measure, or of lemma, that the others do not."""

import pytest

from acl2gen.smt.proof import prove_system
from acl2gen.trusted.meaning.theory import Theories
from tests.support.inference import inferred

WAITING_LIST = """
class Lock(Task, progress=False):
    waiters: Shared[list[int]] = []
    async def run(self):
        while True:
            await step("idle", fair=False)
            self.waiters.append(self.index)
            await step("wait")
            wait_until(self.waiters[0] == self.index)
            await step("critical")
            self.waiters.pop(0)
    @eventually(after=lambda self: self.at("wait"))
    def served(self):
        return self.at("critical")
"""
FLOODING = """
class Node(Task, progress=False):
    name: int = 0
    best: int = 0
    def init(self):
        self.name = choose_int(0, 3)
        self.best = self.name
    @action
    def pull(self):
        self.best = max(self.best, self.tasks[self.index - 1].best)
    @eventually(stays=True)
    def agreed(self):
        return all(self.best >= t.name for t in self.tasks)
"""
ALTERNATING_BIT = """
class Link(Task, tasks=1, progress=False):
    sent: int = 0
    got: int = 0
    sbit: bool = False
    rbit: bool = False
    data: bool | None = None
    ack: bool | None = None
    goal: int = parameter(0)
    @action
    def send(self):
        self.data = self.sbit
    @action(fair="strong")
    def receive(self):
        wait_until(self.data is not None)
        if self.data == self.rbit:
            self.got += 1
            self.rbit = not self.rbit
        self.data = None
    @action
    def reply(self):
        self.ack = not self.rbit
    @action(fair="strong")
    def hear(self):
        wait_until(self.ack is not None)
        if self.ack == self.sbit:
            self.sent += 1
            self.sbit = not self.sbit
        self.ack = None
    @action(fair=False)
    def lose_data(self):
        self.data = None
    @action(fair=False)
    def lose_ack(self):
        self.ack = None
    @eventually
    def delivered(self):
        return self.got >= self.goal
"""
STAMPS = """
class Q(Task, tasks=1, progress=False):
    clock: int = 0
    pending: set[int] = set()
    x: int = parameter(0)
    @action(fair=False)
    def send(self):
        self.pending.add(self.clock)
        self.clock += 1
    @action
    def poll(self):
        wait_until(len(self.pending) > 0)
        self.pending.remove(min(self.pending))
    @eventually(after=lambda self: self.x in self.pending)
    def received(self):
        return self.x not in self.pending
"""
K_STATES = """
class Node(Task):
    c: int = 0
    def init(self):
        self.c = choose_int(0, max(len(self.tasks), 2) - 1)
    @step
    def move(self):
        left = self.tasks[self.index - 1].c
        wait_until((self.c == left) == (self.index == 0))
        self.c = (left + 1) % max(len(self.tasks), 2) if self.index == 0 else left
"""
REFILLING = """
class Cell(Task, progress=False):
    stale: bool = True
    left: int = 0
    @action
    def work(self):
        wait_until(self.stale or self.left > 0)
        self.left = choose_int(0) if self.stale else self.left - 1
        self.stale = False
        if self.index + 1 < len(self.tasks):
            self.tasks[self.index + 1].stale = True
    @eventually
    def settles(self):
        return all(not t.stale and t.left == 0 for t in self.tasks)
"""


@pytest.mark.parametrize(
    "model",
    [WAITING_LIST, FLOODING, ALTERNATING_BIT, STAMPS, K_STATES, REFILLING],
    ids=["roster", "front", "large parameter", "smaller keys", "rewording", "tuples in order"],
)
def test_progress_is_proved_with_nothing_written(model):
    found = inferred(f"from acl2gen import *\n{model}", budget=0.5)
    assert {claim.name: each.text for claim, each in found.obstacles.items()} == {}
    proof = found.proof or prove_system(Theories()(found.system), advice=found.advice)
    assert all(map(proof.proves, found.system.claims))
