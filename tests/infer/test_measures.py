"""Measures are inferred under written invariants, and the prover then accepts every claim."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

from acl2gen.infer import Cause, infer
from acl2gen.smt.proof import prove_system
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import load_models
from acl2gen.trusted.ir.walk import nodes
from acl2gen.trusted.meaning.theory import Theories
from tests.support.commands import ROOT, released_model
from tests.support.sources import system_of

QUEUE = """
class Queue(Task):
    num: int = 0

    @step
    def draw(self):
        self.num = 1 + max(t.num for t in self.tasks)

    @step
    def await_turn(self):
        wait_until(not any(0 < t.num < self.num for t in self.others))

    @step(recurs=True)
    def critical(self):
        self.num = 0
"""
NUMBERED = """
    @invariant
    def numbered(self):
        return self.num == 0 if self.at(Queue.draw) else self.num > 0
"""
TURNS = """
class Turns(Task):
    turn: Shared[int] = 0

    @step
    def await_turn(self):
        wait_until(self.turn == self.index)

    @step(recurs=True)
    def critical(self):
        self.turn = (self.turn + 1) % len(self.tasks)

    @invariant
    def owns_turn(self):
        in_range = 0 <= self.turn < len(self.tasks)
        return in_range and (self.turn == self.index or not self.at(Turns.critical))
"""
LEAST_RECENT = """
class Lock(Task):
    served: int = 0
    clock: Shared[int] = 0

    @step
    def request(self):
        pass

    @step
    def enter(self):
        wait_until(not any(t.at(Lock.critical) or t.goes_before(self) for t in self.others))

    @step
    def critical(self):
        self.clock += 1
        self.served = self.clock

    def goes_before(self, other):
        return self.at(Lock.enter) and (self.served, self.index) < (other.served, other.index)

    @invariant
    def in_the_past(self):
        return 0 <= self.served <= self.clock

    @invariant
    def exclusive(self, other):
        return not (self.at(Lock.critical) and other.at(Lock.critical))
"""
PETERSON = """
    @invariant
    def flagged(self):
        return self.flag != self.at(Peterson.raise_flag) and 0 <= self.turn <= 1
"""


def gallery(name):
    return load_models([released_model(name)])[0].systems[-1]


def bare(system):
    return replace(
        system,
        task_measures=ir.TaskMeasures(),
        system_measures=ir.SystemMeasures(),
        steps=tuple(replace(each, rank=None) for each in system.steps),
        refinements=tuple(replace(each, rank=None) for each in system.refinements),
    )


def inferred(system, budget=0.5):
    found = infer(system, (system.well_formed, *system.claims), budget=budget, cache=False)
    return found.system, {claim.name: each for claim, each in found.obstacles.items()}


def unproved(system):
    proof = prove_system(Theories()(system))
    progress = (each for each in system.claims if each.kind is not ir.ClaimKind.INVARIANT)
    return {each.name for each in progress if not proof.proves(each)}


def completed(system):
    assert unproved(system)
    filled, obstacles = inferred(system)
    assert not obstacles
    assert not unproved(filled)
    return filled


def test_the_bakery_needs_no_measure_and_no_rank():
    filled = completed(bare(gallery("bakery")))
    measures = filled.task_measures
    assert len(measures.nlock.parts) <= 3
    assert len(list(nodes(measures.noblk, *measures.nstrv.parts))) < 150


def test_loops_over_the_other_tasks_are_counted_down():
    filled = completed(bare(gallery("bakery_lamport")))
    (rank,) = (each.rank for each in filled.steps if each.recurs)
    assert any(isinstance(each, ir.Count) for each in nodes(*rank.parts))
    assert rank.helper is None


@pytest.mark.parametrize(
    "source",
    [TURNS, LEAST_RECENT, (ROOT / "models/shared_peterson.py").read_text() + PETERSON],
    ids=["named by a field", "holder, else oldest", "two tasks"],
)
def test_a_starver_is_found_for_shared_variables(source):
    assert completed(system_of(source)).system_measures.starver


def test_the_starver_of_the_ticket_lock_is_found_for_any_count():
    completed(bare(gallery("ticket_lock")))


@pytest.mark.parametrize(
    ("part", "source"),
    [
        ("nlock", "def nlock(self): return (self.num, 7)"),
        ("noblk", "def noblk(self, other): return not 0 < other.num < self.num"),
        ("nstrv", "def nstrv(self, other): return 9 if other.at(Queue.await_turn) else 3"),
    ],
)
def test_what_the_user_wrote_is_kept_and_built_on(part, source):
    system = system_of(f"{QUEUE}{NUMBERED}\n    {source}\n")
    assert getattr(completed(system).task_measures, part) is getattr(system.task_measures, part)


def test_a_written_starver_is_kept():
    system = system_of(f"{TURNS}\n    def starver(self): return self.turn\n")
    assert completed(system).system_measures.starver is system.system_measures.starver


def test_a_written_nstrv_that_cannot_work_is_named():
    source = "def nstrv(self, other): return 3 if other.at(Queue.await_turn) else 9"
    _, obstacles = inferred(system_of(f"{QUEUE}{NUMBERED}\n    {source}\n"))
    assert "the given nstrv" in obstacles["starvation"].detail


def test_overtaking_is_shown_as_a_cycle_and_deadlock_is_still_proved():
    filled, obstacles = inferred(gallery("broken/test_and_set"))
    assert unproved(filled) == set(obstacles) == {"starvation", "critical"}
    assert obstacles["starvation"].cause is Cause.OUTSIDE_THEORY
    waiter, _, cycle = obstacles["starvation"].detail.partition("another may repeat")
    assert "waits at acquire" in waiter
    assert all(step in cycle for step in ("request", "acquire", "critical"))


def test_a_livelock_has_no_rank_but_does_not_starve():
    filled, obstacles = inferred(gallery("broken/backoff_livelock"))
    assert unproved(filled) == set(obstacles) == {"critical"}
    assert "back_off" in obstacles["critical"].detail


def test_the_lemmas_that_a_measure_needs_are_found():
    assert completed(replace(system_of(TURNS), invariants=())).invariants


def test_an_empty_budget_is_an_obstacle():
    _, obstacles = inferred(system_of(QUEUE + NUMBERED), budget=1e-5)
    assert obstacles["starvation"].cause is Cause.BUDGET


def test_the_result_does_not_depend_on_the_hash_seed():
    script = (
        "from acl2gen.infer.additions import Additions; from acl2gen.infer.source import as_python;"
        "from tests.infer.test_measures import *; system = system_of(TURNS);"
        "print(as_python(system, Additions.between(system, inferred(system)[0])))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=ROOT, env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert b"def starver" in first
    assert first == second
