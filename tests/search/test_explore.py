import os
import signal
from dataclasses import replace

import pytest

from acl2gen import search
from acl2gen.diagnostics import ModelError, UsageError
from acl2gen.results import Verdict
from acl2gen.trusted import ir
from tests.support.sources import system_of

COUNTER = """
class A(Task):
    x: int = 0
    @step
    def count(self):
        self.x += 1
"""
LOCK = """
class A(Task):
    held: bool = False
    @step
    def take(self):
        self.held = True
    @step(recurs=True)
    def enter(self):
        wait_until(not any(t.held for t in self.others))
        self.held = False
"""


def claimed(text, condition):
    return system_of(f"{text}    @invariant\n    def safe(self):\n        return {condition}\n")


def by_name(result):
    return {claim.name: claim for claim in result.claims}


def test_a_deadlock_is_a_lasso_without_steps_for_the_claims_about_runs():
    claims = by_name(search.explore(system_of(LOCK), 2))
    assert claims["deadlock"].trace.loop is None
    assert claims["deadlock"].trace.steps[-1].state.blocked == {0: (1,), 1: (0,)}
    for name in ("starvation", "enter"):
        assert claims[name].trace.loop == len(claims[name].trace.steps) == 2


def test_only_the_selected_claims_are_judged():
    system = system_of(LOCK)
    found = search.explore(system, 2, claims=system.claims[:1])
    assert list(by_name(found)) == ["well_formed", "deadlock"]


@pytest.mark.parametrize(
    ("body", "words", "steps"),
    [
        ("self.x = 6 // (3 - self.x)", "ZeroDivisionError", 0),
        ("self.x = self.tasks[self.x - 1].x + 1", "IndexError", 0),
        ("self.x = choose_int(0, self.x - 2)", "no integer from 0 to -2", 1),
        ("self.x = 5 % (choose(1, 2) + choose(-1, 0) if self.x else 1)", "ZeroDivisionError", 0),
        ("wait_until(max(t.x for t in self.others) > 0)", "ValueError", 0),
    ],
)
def test_a_step_that_raises_is_named(body, words, steps):
    text = f"class A(Task):\n x: int = 3\n @step\n def go(self):\n  {body}"
    claim = by_name(search.explore(system_of(text), 1))["well_formed"]
    assert claim.verdict is Verdict.REFUTED
    assert words in claim.reason and "step go" in claim.reason
    assert len(claim.trace.steps) == steps


def test_an_init_that_raises_is_refuted_without_a_trace():
    system = system_of(COUNTER + "    def init(self):\n        self.x = 1 // (self.index - 1)")
    claim = by_name(search.hunt(system))["well_formed"]
    assert "with N=2, init raises for task 1: ZeroDivisionError" in claim.reason
    assert claim.trace is None
    with pytest.raises(ModelError, match="init raises"):
        search.simulate(system, 2, 5)


def test_an_invariant_that_raises_is_refuted():
    claim = by_name(search.explore(claimed(COUNTER, "1 // (2 - self.x) >= 0"), 1, depth=5))["safe"]
    assert claim.reason.startswith("it raises for task 0 after 2 steps: ZeroDivisionError")


def test_a_breach_names_its_clause_and_tasks():
    text = COUNTER + (
        "    @invariant\n    def safe(self, b, c):\n"
        "        return self.x >= 0 and self.x + b.x <= c.x + 1"
    )
    claim = by_name(search.hunt(system_of(text)))["safe"]
    assert claim.trace.tasks == 3
    assert claim.reason.startswith("`self.x + b.x <= c.x + 1` (line 9) is false of tasks ")


def test_every_combination_of_initial_choices_is_a_beginning():
    text = """
    class A(Task):
        x: int = 0
        last: Shared[int] = 0
        def init(self):
            self.x = choose_int(0, self.index + 1)
            self.last = choose(5, 6)
        @step
        def flip(self):
            self.last = 11 - self.last
        @invariant
        def safe(self):
            return self.x + self.last < 9
    """
    found = search.explore(system_of(text), 3)
    assert found.explored[0].states == 2 * 3 * 4 * 2
    assert by_name(found)["safe"].trace.steps == ()


@pytest.mark.parametrize("factor", [2, -3, 2**31, -(2**62), 10**30])
def test_integers_never_wrap(factor):
    text = COUNTER.replace("= 0", "= 1").replace("+= 1", f"*= {factor}")
    steps = 70 if abs(factor) < 4 else 5
    found = search.explore(claimed(text, f"self.x != {factor**steps}"), 2, depth=steps)
    last = by_name(found)["safe"].trace.steps[-1]
    assert last.changes == {"x": factor**steps}
    assert found.explored[0].states == (steps + 1) * (steps + 2) // 2


@pytest.mark.parametrize("x", [127, -128, 2**15, 2**31 - 1, 2**62, -(2**63), 2**63 - 1])
def test_intermediate_values_never_wrap(x):
    total = "sum(t.x for t in self.tasks)"
    condition = (
        f"{total} == 3 * {x} and (self.x * self.x) % -7 == {x * x % -7} and -self.x != self.x"
    )
    found = search.explore(claimed(COUNTER.replace("= 0", f"= {x}"), condition), 3, depth=0)
    assert by_name(found)["safe"].verdict is Verdict.BOUNDED


def test_runaway_integers_stop_the_search():
    found = search.explore(system_of(COUNTER.replace("+= 1", "= self.x * self.x + 2")), 1)
    assert found.explored[0].stopped_by == "integer size"


def test_states_wider_than_a_word_are_told_apart():
    found = search.explore(system_of(COUNTER), 80, depth=2)
    assert found.explored[0].states == 1 + 80 + 80 * 81 // 2


@pytest.mark.parametrize(
    ("bound", "stopped_by"),
    [({"depth": 7}, "depth"), ({"max_states": 100}, "states"), ({"max_memory": 50_000}, "memory")],
)
def test_a_limit_leaves_claims_bounded(bound, stopped_by):
    found = search.explore(system_of(COUNTER), 3, **bound)
    assert (found.explored[0].complete, found.explored[0].stopped_by) == (False, stopped_by)
    assert {claim.verdict for claim in found.claims} == {Verdict.BOUNDED}


def test_the_state_limit_is_exact():
    system = system_of(LOCK)
    assert search.explore(system, 2, max_states=4).explored[0].complete
    cut = search.explore(system, 2, max_states=3)
    assert cut.explored[0].states == 3
    assert by_name(cut)["deadlock"].verdict is Verdict.BOUNDED


def test_a_deadlock_at_the_depth_limit_is_seen():
    assert by_name(search.explore(system_of(LOCK), 2, depth=2))["deadlock"].trace


def test_a_fair_cycle_refutes_even_in_an_infinite_graph():
    text = """
    class A(Task):
        x: int = 0
        @step
        def think(self):
            return choose(A.rest, A.work)
        @step
        def rest(self):
            return A.think
        @step(recurs=True)
        def work(self):
            self.x += 1
    """
    claim = by_name(search.explore(system_of(text), 2, depth=6))["work"]
    assert (claim.trace.loop, len(claim.trace.steps)) == (0, 4)


def test_an_infinite_model_stops_by_itself_and_says_so():
    found = search.explore(system_of(COUNTER), 1)
    assert found.explored[0].stopped_by == "default limit"
    assert "random runs" in found.notes[0]


@pytest.mark.parametrize("choice", ["choose_int(0)", "choose_int(0, 10**12)"])
def test_random_runs_try_values_that_sampling_misses(choice):
    system = claimed(COUNTER.replace("+= 1", f"= {choice}"), "self.x != 4242")
    found = search.explore(system, 1)
    assert found.explored[0].stopped_by == "sampled choices"
    assert "random run" in by_name(found)["safe"].reason


def test_the_hunt_shortens_what_a_random_run_finds():
    condition = "len(self.tasks) < 4 or min(t.x for t in self.tasks) < 7"
    claim = by_name(search.hunt(claimed(COUNTER, condition)))["safe"]
    assert (claim.trace.tasks, len(claim.trace.steps)) == (4, 28)


def test_more_effort_goes_deeper():
    system = claimed(COUNTER.replace("(Task)", "(Task, tasks=1)"), "self.x < 200")
    assert by_name(search.hunt(system))["safe"].verdict is Verdict.BOUNDED
    assert len(by_name(search.hunt(system, effort=search.THOROUGH))["safe"].trace.steps) == 200


@pytest.fixture
def ctrl_c():
    """A shell's background jobs inherit an ignored SIGINT."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_returns_what_was_covered(ctrl_c):
    def press(_status):
        if not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    found = search.explore(claimed(COUNTER, "self.x < 3"), 4, depth=10**6, progress=press)
    assert found.explored[0].stopped_by == search.INTERRUPT
    assert len(by_name(found)["safe"].trace.steps) == 3
    assert "interrupted" in by_name(found)["starvation"].reason
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_step_never_taken_is_noted():
    text = (
        COUNTER + "        self.x %= 2\n        return A.count\n    @step\n    def dead(self): pass"
    )
    (note,) = search.explore(system_of(text), 2).notes
    assert note.startswith("Step dead is never taken with N=2")


@pytest.mark.parametrize(("header", "tasks"), [("(Task, tasks=2)", 3), ("(Task)", 0)])
def test_an_impossible_task_count_is_refused(header, tasks):
    with pytest.raises(UsageError):
        search.explore(system_of(COUNTER.replace("(Task)", header)), tasks)


def test_a_mistranslation_is_an_error_and_never_a_verdict():
    system = claimed(COUNTER, "self.x < 3")
    faster = system_of(COUNTER.replace("+= 1", "+= 2"))
    stricter = claimed(COUNTER, "self.x < 2")
    for wrong in ({"steps": faster.steps}, {"invariants": stricter.invariants}):
        with pytest.raises(search.ReplayError, match="CPython disagrees"):
            search.explore(replace(system, **wrong), 1, depth=5)


def test_a_simulation_depends_on_its_seed_alone():
    system = system_of(COUNTER.replace("+= 1", "= choose_int(self.x + 1)"))
    first, again, other = (search.simulate(system, 3, 30, seed) for seed in (1, 1, 2))
    assert first == again != other
    assert len(first.steps) == 30 and {step.task for step in first.steps} == {0, 1, 2}


def test_a_simulation_ends_at_a_deadlock():
    trace = search.simulate(system_of(LOCK), 2, 1000)
    assert len(trace.steps[-1].state.blocked) == 2


def test_reachable_states_are_distinct_and_go_deep():
    system = claimed(COUNTER, "self.x < 100")
    states = search.reachable(system, 3, 3000)
    assert len(set(map(tuple, states.columns["x"].T))) == len(states) <= 3000
    holds = search.evaluate(system.invariants[0].clauses[0], states, {ir.SELF: 1})
    assert holds.tolist() == (states.columns["x"][1] < 100).tolist()
    assert states.columns["x"].sum(axis=0).max() > 150
