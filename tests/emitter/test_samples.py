"""The samples go where a fault in the translation would show."""

import json
import re
from dataclasses import replace
from random import Random

import pytest

from acl2gen import api, clock
from acl2gen.emitter.samples import Sampler
from acl2gen.emitter.sampling.aiming import Aimer
from acl2gen.emitter.sampling.catalogue import subjects
from acl2gen.emitter.sampling.leading import Leader
from acl2gen.emitter.sampling.problem import Bench
from acl2gen.emitter.sampling.unfolding import Valuation
from acl2gen.trusted import frontend, ir, manifest
from acl2gen.trusted.meaning import translate
from acl2gen.trusted.meaning.theory import Theories
from benchmarks.faults import plant
from benchmarks.faults.scripting import BOOKS, script
from tests.support import acl2
from tests.support.commands import ROOT, command, with_acl2, write_model
from tests.support.sources import system_of

COUNTER = """
class Counter(Task, progress=False):
    x: int = 0

    @step
    def tick(self):
        if self.x <= 100:
            self.x += 1
        else:
            self.x = 0

    @invariant
    def in_range(self):
        return self.x < 101
"""

# Each place has a boundary of its own, which no short run comes near.
PLACES = """
class Spec(Task, progress=False):
    y: bool = False

    @step
    def flip(self):
        self.y = not self.y


class Far(Task{options}):
    x: int = 0

    def init(self):
        self.x = int({init})

    @step
    def go(self):
        wait_until({wait})
        assert {hazard}
        self.x += sum(1 for t in self.others if {filter}) + max(int({body}) for t in self.tasks)

    @invariant
    def claim(self, other):
        return other.x == 77 or {clause}

    @refines(Spec)
    def image(self):
        return Spec(loc=Spec.flip, y={map})
"""
PLAIN = dict.fromkeys(("init", "wait", "hazard", "filter", "body", "clause", "map"), "True")
BOUNDARIES = [
    ("init", "choose_int(0, 900) <= 500"),
    ("wait", "all(t.x <= 3 * self.x + 500 for t in self.others)"),
    ("hazard", "self.x % 1000 <= 500"),
    ("filter", "t.x // 7 <= 500"),
    ("body", "t.x <= 500"),
    ("clause", "sum(1 for t in self.tasks if t.x <= 500) > 1"),
    ("map", "self.x * self.index <= 500"),
]


def samples(system):
    with api.deep_recursion():
        return list(Sampler(Theories()(system)).events())


def mistaken_for(true, faulty):
    """The translation of one text, with the classes of another."""
    roles = (replace(x, origin=y.origin) for x, y in zip(faulty.roles, true.roles, strict=True))
    return replace(faulty, origin=true.origin, roles=tuple(roles))


def far(place, condition, options=""):
    return PLACES.format(**PLAIN | {place: condition}, options=options)


def test_a_false_invariant_is_not_certified_through_a_slip_at_its_boundary(tmp_path, monkeypatch):
    monkeypatch.setitem(translate._OPERATORS, ir.Operator.LE, translate._OPERATORS[ir.Operator.LT])
    command("emit", write_model(tmp_path, COUNTER), "--out", tmp_path / "out", "--unchecked")
    claim = with_acl2("certify", "--out", tmp_path / "out").claim("in_range")
    assert claim["verdict"] != "certified"
    assert "TRANSLATION FAULT" in claim["reason"]


def test_every_planted_fault_still_applies():
    """If this fails, change the fault's text in benchmarks/faults/faults.toml as the code did."""
    for fault in plant.FAULTS:
        compile(plant.planted(fault), f"{fault.file}, with '{fault.name}'", "exec")


def test_acl2_rejects_the_samples_of_planted_faults(tmp_path):
    texts = [*(far(*each) for each in BOUNDARIES), far("body", "t.x <= 500", ", tasks=5")]
    models = [write_model(tmp_path, text, f"m{n}.py") for n, text in enumerate(texts)]
    faults = [x for x in plant.FAULTS if x.name in ("<= becomes <", "<= is printed as <")]
    found = plant.outcomes(faults, models, every_model=True)
    assert [list(each.values()) for each in found.values()] == [[plant.CAUGHT] * len(models)] * 2


@pytest.mark.parametrize(
    ("place", "condition"),
    [
        ("init", "self.index {} 6"),
        ("wait", "self.x > 9 or len(self.tasks) {} 11"),
        ("clause", "sum(1 for t in self.tasks if t.x == 500) {} 5"),
        ("wait", "self.index in (0, 1, len(self.tasks) - 1) or self.index + 2 {} len(self.tasks)"),
    ],
)
def test_a_boundary_that_takes_many_tasks_is_aimed_at(place, condition):
    true, faulty = (system_of(far(place, condition.format(each))) for each in ("<=", "<"))
    subject = {"init": 0, "wait": 1, "clause": 2}[place]
    with api.deep_recursion():
        theory = Theories()(mistaken_for(true, faulty))
        every, bench = subjects(theory), Bench(theory, Random(0))
        aimed = Aimer(every[subject], bench, Leader(every, bench), 1).samples
        assert not all(Valuation(x.unfolding, x.sample).meets(y) for x in aimed for y in x.facts)


@pytest.mark.parametrize(
    ("place", "kept", "dropped"),
    [
        ("wait", "self.x > 9", " and 3 * self.x - 7 != 5000"),
        ("wait", "True", " and not any(t.x == 4000 and self.x == -900 for t in self.others)"),
        ("filter", "t.x > 9", " and abs(t.index - self.index) in (1, len(self.tasks) - 1)"),
        ("hazard", "True", " and self.x // 10 != 700"),
        ("clause", "self.x < 50", " or self.x - other.x == 1234"),
        ("init", "choose_int(0, 900) > 9", " or choose_int(0, 900) == 5"),
    ],
)
def test_what_the_translation_dropped_is_found(place, kept, dropped):
    whole, part = system_of(far(place, kept + dropped)), system_of(far(place, kept))
    faulty = mistaken_for(whole, part)
    if place == "init":  # The choice remains, and only its comparison is lost.
        faulty = replace(faulty, init=replace(part.init, choices=whole.init.choices))
    assert any("seem to differ" in each.summary for each in samples(faulty))
    assert not any("seem to differ" in each.summary for each in samples(whole))


@pytest.mark.parametrize("model", ["bakery", "szymanski", "token_ring"])
def test_each_invariant_is_true_in_some_sample_and_false_in_another(model):
    system = api.load(ROOT / f"models/{model}.py")[0].systems[-1]
    text = " ".join(" ".join(each.lisp for each in samples(system)).split())
    for each in Theories()(system).declared:
        assert set(re.findall(rf"(\(not )?\({re.escape(each.prefix)} ", text)) == {"", "(not "}


def test_a_method_too_large_to_aim_at_is_still_sampled_and_says_so():
    wait = "all(any(u.x >= t.x for u in self.tasks) for t in self.others)"
    events = samples(system_of(far("wait", wait, ", tasks=60")))
    [event] = [each for each in events if "step go, but a limit" in each.summary]
    assert "(far/blocked " in event.lisp


def is_caught(system):
    """Whether the samples hold a fact that the terms do not meet."""
    with api.deep_recursion():
        theory = Theories()(system)
        every, bench = subjects(theory), Bench(theory, Random(0))
        aimed = [x for each in every for x in Aimer(each, bench, Leader(every, bench), 1).samples]
        if not all(Valuation(x.unfolding, x.sample).meets(y) for x in aimed for y in x.facts):
            return True
    return any("differ" in each.summary for each in samples(system))


ACTING = """
class A(Task, progress=False):
    x: int = 0
    peer: "A | None" = None
    size: int = parameter({size})

    @action
    def go(self):
        {body}

    @action(fair=False)
    def other(self):
        wait_until(self.x == 5)
        self.x = 6

    {claim}
"""
USUAL = {"size": "1", "body": "self.x += 1", "claim": ""}
EMPTY_IS_ZERO = "self.x = max([t.x for t in self.others if t != self], default=0)"
ASSUMED = "@assumes\n    def given(self, b): return self.x - b.x {} 900"
OF_SIX = "@invariant\n    def claim(self, b, c, d, e, f): return self.x < e.x or f.x {} 80"


@pytest.mark.parametrize(
    ("part", "true", "faulty"),
    [
        ("body", "self.peer = choose_from(self.tasks)", "self.peer = choose_from(self.others)"),
        ("body", "self.peer = choose_from(self.others)", "self.peer = choose_from(self.tasks)"),
        ("body", "self.x = max(t.x for t in self.others)", EMPTY_IS_ZERO),
        ("body", "self.x = choose_from((1, 5, 9))", "self.x = choose_from((1, 5, 5))"),
        ("body", "self.x += 1; self.tasks[-1].x = 3", "self.x += 1; self.x += 0"),
        ("body", "self.peer.x = 3", "self.tasks[0].x = 3 + 0 * self.peer.x"),
        ("body", "n = choose_int(0); wait_until(n > 70)", "self.x = choose_int(0)"),
        ("claim", ASSUMED.format("<"), ASSUMED.format("<=")),
        ("claim", OF_SIX.format("<"), OF_SIX.format("<=")),
        ("size", "1, 900", "1, 899"),
    ],
)
def test_a_slip_in_an_action_or_an_assumption_is_found(part, true, faulty):
    true, faulty = (system_of(ACTING.format(**USUAL | {part: each})) for each in (true, faulty))
    assert is_caught(mistaken_for(true, faulty))
    assert not is_caught(true)


def test_a_wait_that_no_choice_passes_must_block():
    body = "self.x = n = choose_int(0); wait_until(self.size + 50 < n < 6000)"
    system = system_of(ACTING.format(**USUAL | {"body": body}))
    [step] = system.steps
    always = replace(step, enabled=ir.Const(ir.BOOL, step.span, True))
    assert is_caught(replace(system, steps=(always,)))
    assert not is_caught(system)


def test_an_action_that_the_translation_lost_is_missed_by_name():
    system = system_of(ACTING.format(**USUAL))
    [step] = system.steps
    events = samples(replace(system, steps=(replace(step, actions=step.actions[:1]),)))
    assert events[0].summary == "Python and the definitions differ on the moves of A"


GATED = """
class A(Task, progress=False):
    x: int = 0
    y: int = 0

    async def run(self):
        await step("first")
        if self.x - 3 * self.y == 123457 and self.y > 5000 and self.index == 1:
            await step("rare")
            if self.x == -98765:
                await step("rarer")
                self.y = {value}
        if self.x < self.y < self.x:
            await step("never")
"""


def test_cpython_is_led_to_a_step_that_no_random_run_comes_to():
    true, faulty = (system_of(GATED.format(value=each)) for each in (1, 2))
    assert is_caught(mistaken_for(true, faulty))
    sampler = Sampler(Theories()(true))
    text = "\n".join(map(str, sampler.events()))
    assert "Aimed at the step rarer." in text
    assert "No run comes to the step never." in text
    assert sampler.notes == []
    assert "\n".join(map(str, Sampler(Theories()(true)).events())) == text


def test_what_cannot_be_sampled_is_noted_in_the_manifest(tmp_path):
    body = "self.x = choose_from(2 * n for n in range(5000))"
    model = write_model(tmp_path, ACTING.format(**USUAL | {"body": body}))
    command("emit", model, "--out", tmp_path / "out", "--unchecked")
    notes = json.loads((tmp_path / "out" / manifest.FILE_NAME).read_text())["systems"][0]["notes"]
    assert any("nothing of the action go" in x and "over 1024 items" in x for x in notes)


HOLDING = """
class A(Task, progress=False):
    x: int = 0
    seen: set[int] = set()
    ages: dict[int, int] = {{}}
    queue: Shared[list[int]] = []

    @action
    def go(self):
        {}
"""
SLIPS_IN_COLLECTIONS = [
    ("self.seen.remove(self.x)", "self.seen.discard(self.x)"),
    (
        "self.x = sum(n for n in self.seen if n <= 70)",
        "self.x = sum(n for n in self.seen if n < 70)",
    ),
    ("self.x = choose_from(self.seen)", "self.x = choose_from(n for n in self.seen if n != 1)"),
    ("self.ages[self.x] = 1", "self.ages.setdefault(self.x, 1)"),
    ("self.x = self.queue.pop(0)", "self.x = self.queue.pop()"),
    ("self.x += 1; self.seen.clear()", "self.x += 1"),
]


def test_a_list_is_also_tried_with_one_more_item():
    texts = ("q == [7, 2]", "len(q) > 1 and q[0] == 7 and q[1] == 2")
    true, faulty = (system_of(HOLDING.format(f"q = self.queue; self.x = int({x})")) for x in texts)
    assert any("seem to differ" in each.summary for each in samples(mistaken_for(true, faulty)))


def test_acl2_rejects_a_slip_in_a_collection():
    scripts = {}
    for texts in SLIPS_IN_COLLECTIONS:
        true, faulty = (system_of(HOLDING.format(each)) for each in texts)
        for system, text in zip((true, mistaken_for(true, faulty)), texts, strict=True):
            with api.deep_recursion():
                scripts[text] = script([Theories()(system)])
    complaints = acl2.rejected(BOOKS, scripts)
    assert list(complaints) == [faulty for _, faulty in SLIPS_IN_COLLECTIONS]
    assert all("Assertion failed" in each for each in complaints.values())


def test_with_no_time_left_nothing_is_aimed_and_a_note_says_so(monkeypatch):
    monkeypatch.setattr("acl2gen.emitter.sampling.problem.goals", None)
    (model,) = frontend.load_models([ROOT / "models/distributed/sharded_store.py"])
    sampler = Sampler(Theories()(model.systems[0]))
    with clock.within(0):
        events = list(sampler.events())
    assert any(each.summary == "States taken at random" for each in events)
    assert any("hand_over" in each for each in sampler.notes)
