"""Each rule about fair runs, on the smallest model that turns on it."""

from pathlib import Path

import pytest

from acl2gen import search
from acl2gen.results import Verdict
from tests.support.sources import system_of

SEMAPHORE = (Path(__file__).parents[1] / "examples/semaphore.py").read_text()
ALTERNATION = """
class Alternation(Task, tasks=2):
    turn: Shared[int] = 0
    async def run(self):
        while True:
            await step("idle", fair={fair})
            await step("wait")
            wait_until(self.turn == self.index)
            await step("critical")
            self.turn = 1 - self.index
    @eventually(after=lambda self: self.at("wait"))
    def served(self):
        return self.at("critical")
"""
BLINKER = """
class A(Task, progress=False):
    on: bool = False
    done: bool = False
    @action
    def blink(self):
        self.on = not self.on
    @action(fair={fair})
    def end(self):
        {body}
    @eventually{form}
    def claim(self):
        return {goal}
"""


def claims_of(text, tasks=2, **options):
    return {each.name: each for each in search.explore(system_of(text), tasks, **options).claims}


def refuted(text, tasks=2):
    claims = claims_of(text, tasks)
    assert {each.verdict for each in claims.values()} <= {Verdict.HOLDS, Verdict.REFUTED}
    return {name for name, each in claims.items() if each.verdict is Verdict.REFUTED}


def test_a_weakly_fair_semaphore_starves_a_waiter():
    trace = claims_of(SEMAPHORE.replace(', fair="strong"', ""))["served"].trace
    assert [each.step for each in trace.steps[trace.loop :]] == ["idle", "acquire", "use"]
    assert trace.fairness == (
        "task 0: at acquire, which is blocked after step 3, and only weakly fair",
    )


def test_strict_alternation_fails_once_a_task_may_idle():
    assert not refuted(ALTERNATION.format(fair=True))
    claims = claims_of(ALTERNATION.format(fair=False))
    trace = claims["served"].trace
    assert trace.loop == len(trace.steps) == 1
    assert trace.fairness == (
        "task 0: resting at idle, which is not fair",
        "task 1: blocked at wait throughout",
    )
    assert claims["starvation"].trace and claims["deadlock"].verdict is Verdict.HOLDS


@pytest.mark.parametrize(
    ("fair", "body", "why"),
    [
        (True, "self.done = True", None),
        (False, "self.done = True", "end is not fair"),
        (True, "wait_until(self.on); self.done = True", "end is blocked after step 2, and only"),
        (True, "self.done = self.on", "end is blocked after step 2, and only"),
        ('"strong"', "wait_until(self.on); self.done = True", None),
        ('"strong"', "wait_until(self.on and self.done); self.on = False", "end is never enabled"),
        ('"strong"', "self.done = self.done or choose(False, True)", "end is free to change"),
        (True, "self.done = choose(False, True); wait_until(self.done)", None),
    ],
)
def test_each_action_has_its_own_fairness(fair, body, why):
    text = BLINKER.format(fair=fair, body=body, form="", goal="self.done")
    trace = claims_of(text, 1)["claim"].trace
    assert trace is None if why is None else why in trace.fairness[0]


@pytest.mark.parametrize(
    ("form", "goal", "holds"),
    [
        ("", "not self.done", True),
        ("(after=lambda self: self.done)", "not self.done", False),
        ("(after=lambda self: self.done)", "self.on", True),
        ("(stays=True)", "self.on", False),
        ("(stays=True)", "self.done", True),
        ("(after=lambda self: self.index > 1, stays=True)", "self.on", True),
    ],
)
def test_the_forms_of_eventually(form, goal, holds):
    text = BLINKER.format(fair=True, body="self.done = True", form=form, goal=goal)
    assert refuted(text) == (set() if holds else {"claim"})


def test_an_eventually_that_raises_is_refuted():
    text = BLINKER.format(
        fair=True, body="self.done = True", form="", goal="1 // (1 - self.on) > 0"
    )
    assert "raises for task 0 after 1 step: ZeroDivisionError" in claims_of(text)["claim"].reason


def test_a_trigger_that_is_never_true_gets_a_note():
    form = "(after=lambda self: self.index > 1)"
    system = system_of(
        BLINKER.format(fair=True, body="self.done = True", form=form, goal="self.on")
    )
    assert "claim may be vacuous" in search.explore(system, 2).notes[0]
    assert not search.explore(system, 3).notes


@pytest.mark.parametrize(
    ("wait", "false"), [("True", set()), ("self.index == 0", {"deadlock", "starvation"})]
)
def test_it_is_a_deadlock_unless_all_have_finished(wait, false):
    text = f"class A(Task):\n async def run(self):\n  await step()\n  wait_until({wait})"
    assert refuted(text) == false


@pytest.mark.parametrize(
    "move",
    [
        "self.x = 1",
        "self.x = choose(self.x, 1)",
        "self.x = choose_int(0, 9); wait_until(self.x == 1)",
    ],
)
def test_a_move_that_can_change_nothing_is_blocked(move):
    claims = claims_of(f"class A(Task):\n x: int = 0\n @step\n def go(self):\n  {move}")
    assert claims["well_formed"].verdict is Verdict.HOLDS
    assert len(claims["deadlock"].trace.steps) == 2


def test_a_move_whose_choices_were_only_sampled_is_not_known_to_be_blocked():
    text = "class A(Task):\n x: int = 0\n @step\n def go(self):\n  n = choose_int(0)\n"
    claims = claims_of(text + "  wait_until(n * n == 1369)\n  self.x = 1 - self.x", depth=5)
    assert {each.verdict for each in claims.values()} == {Verdict.BOUNDED}


def test_deadlock_freedom_can_be_claimed_alone():
    weak = SEMAPHORE.replace(', fair="strong"', "").replace("(Task)", '(Task, progress="deadlock")')
    assert list(claims_of(weak)) == ["well_formed", "within_limit", "deadlock", "served"]


REFINEMENT = """
class Spec(Task, progress=False):
    most: int = parameter(1)
    n: int = 0
    @action(fair={spec_fair})
    def up(self):
        self.n += choose(1, 2)
        wait_until(self.n <= self.most)
    @action(fair={spec_fair})
    def down(self):
        self.n = 0
    @assumes
    def roomy(self):
        return self.most >= 2

class Impl(Task, progress=False):
    n: int = 0
    @step(fair={fair})
    def go(self):
        self.n = (self.n + 1) % 3
    @refines(Spec, progress={progress})
    def image(self):
        return Spec(most={most}, n=self.n)
"""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"most": 1}, "not an initial state of Spec"),
        ({"most": "2 + sum(t.n for t in self.tasks)"}, "no action of Spec can do that"),
        ({"fair": False}, "never takes another step of Spec"),
        ({"fair": False, "progress": False}, None),
        ({"fair": False, "spec_fair": False}, None),
    ],
)
def test_a_specification_may_have_actions_parameters_and_assumptions(changes, words):
    options = {"fair": True, "spec_fair": True, "progress": True, "most": 2} | changes
    claim = claims_of(REFINEMENT.format(**options))["image"]
    assert claim.verdict is Verdict.HOLDS if words is None else words in claim.reason
