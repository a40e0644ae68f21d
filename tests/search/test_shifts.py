"""Starvation in which no state repeats."""

import random

import pytest

from acl2gen import search
from acl2gen.report import document, itf, text
from acl2gen.report.trace import describe_loop
from acl2gen.results import Shift, Verdict
from acl2gen.search.shifting.affine import Affine, at_most, equal
from tests.support.sources import system_of

NEWEST_FIRST = """
class Lock(Task):
    stamp: int = 0
    clock: Shared[int] = 0
    @step
    def draw(self):
        self.clock += {stride}
        self.stamp = self.clock
    @step
    def enter(self):
        wait_until(not any(t.at("critical") for t in self.others) and ({wait}))
    @step(recurs=True)
    def critical(self):
        pass
    @eventually(after=lambda self: self.at("enter"))
    def served(self):
        return self.at("critical")
"""
NEWEST = 'all(t.stamp < self.stamp or not t.at("enter") for t in self.others)'
OLDEST = NEWEST.replace("<", ">")
MAILBOX = """
class Stamp(NamedTuple):
    time: int
    owner: int

class Lock(Task):
    clock: Shared[int] = 0
    requests: Shared[set[Stamp]] = set()
    async def run(self):
        while True:
            await step("ask")
            self.clock += 1
            mine = Stamp(self.clock, self.index)
            self.requests.add(mine)
            await step("enter", fair={fair})
            wait_until(mine == max(self.requests))
            self.requests.remove(mine)
"""
COUNTER = """
class A(Task):
    x: int = 0
    done: bool = False
    @action
    def count(self):
        self.x += {stride}
    @action(fair={fair})
    def finish(self):
        wait_until({wait})
        self.done = True
    @eventually{form}
    def ends(self):
        return {goal}
"""


def claims_of(model, tasks=2):
    found = search.explore(system_of("from typing import NamedTuple\n" + model), tasks, depth=40)
    return {each.name: each for each in found.claims}


def counter(stride=1, fair=True, wait="False", form="", goal="self.done"):
    text = COUNTER.format(stride=stride, fair=fair, wait=wait, form=form, goal=goal)
    return claims_of(text, 1)["ends"]


@pytest.mark.parametrize("stride", [1, 7, -1])
def test_a_lock_that_serves_the_newest_stamp_starves_a_task(stride):
    claims = claims_of(NEWEST_FIRST.format(stride=stride, wait=NEWEST if stride > 0 else OLDEST))
    for name in ("starvation", "critical", "served"):
        trace = claims[name].trace
        other = trace.steps[-1].task
        assert trace.shifts == (Shift(other, "stamp", stride), Shift(None, "clock", stride))
        assert len(trace.steps) - trace.loop == 3 and "only weakly fair" in trace.fairness[0]
    assert claims["deadlock"].verdict is Verdict.BOUNDED


@pytest.mark.parametrize("wait", [OLDEST, f"{NEWEST} if self.clock < 500 else {OLDEST}"])
def test_a_lock_that_is_fair_in_the_end_is_not_refuted(wait):
    claims = claims_of(NEWEST_FIRST.format(stride=1, wait=wait))
    assert {each.verdict for each in claims.values()} == {Verdict.BOUNDED}


def test_the_reports_say_what_shifts():
    claim = claims_of(NEWEST_FIRST.format(stride=1, wait=NEWEST))["starvation"]
    task = claim.trace.steps[-1].task
    words = f"ach turn adds 1 to stamp of task {task} and clock."
    assert describe_loop(claim.trace).endswith(words) and words in text.evidence_with_trace(claim)
    assert document.of_trace(claim.trace)["shifts"] == [
        {"task": task, "field": "stamp", "by": 1},
        {"task": None, "field": "clock", "by": 1},
    ]
    states = itf.to_itf(claim.trace, source="", description="")
    assert "loop" not in states and states["#meta"]["loop"] == claim.trace.loop


def test_numbers_shift_in_locals_and_collections():
    trace = claims_of(MAILBOX.format(fair=True))["starvation"].trace
    assert Shift(None, "clock", 1) in trace.shifts
    assert all(each.field in ("clock", "local.mine", "requests") for each in trace.shifts)
    assert claims_of(MAILBOX.format(fair='"strong"'))["starvation"].trace is None


@pytest.mark.parametrize(
    ("options", "shift"),
    [
        ({}, 1),
        ({"wait": "self.x % 2 == 0"}, 2),
        ({"wait": "self.x % 2 == 0", "fair": '"strong"'}, None),
        ({"wait": "self.x % 2 == 1", "fair": '"strong"', "stride": 2}, 2),
        ({"wait": "self.x > 10**6"}, None),
        ({"wait": "self.x > 10**6", "fair": False}, 1),
        ({"wait": "self.x * self.x > 10**6"}, None),
        ({"goal": "self.x == 1000"}, None),
        ({"goal": "self.x == 1001", "stride": 2}, 2),
        ({"goal": "self.x % 3 != 0", "form": "(stays=True)"}, 3),
        ({"goal": "self.x > 1000", "form": "(stays=True)"}, None),
        ({"form": "(after=lambda self: self.x == 5)"}, 1),
        ({"form": "(after=lambda self: self.x == -1)"}, None),
        ({"stride": "choose_int(1)"}, 1),
        ({"stride": "1 + self.x"}, None),
    ],
)
def test_the_stretch_must_repeat_fairly_in_every_turn(options, shift):
    claim = counter(**options)
    assert (claim.trace and claim.trace.shifts) == (shift and (Shift(0, "x", shift),))


def test_a_comparison_is_decided_only_if_every_turn_agrees():
    pick = random.Random(0)
    for _ in range(500):
        a, b = (Affine(pick.randint(-6, 6), pick.randint(-2, 2)) for _ in "ab")
        pairs = [(a.start + a.step * turn, b.start + b.step * turn) for turn in range(20)]
        for decide, truths in (
            (at_most, {x <= y for x, y in pairs}),
            (equal, {x == y for x, y in pairs}),
        ):
            assert decide(a, b) == (None if len(truths) > 1 else truths.pop())
