"""Random models, searched both by the executor and naively through CPython."""

import os
import random

import pytest

from acl2gen import search
from acl2gen.results import Verdict
from acl2gen.trusted.ir import ClaimKind
from tests.search.naive import Naive
from tests.support.sources import system_of

NUMBERS = (
    "self.x + 1",
    "self.index - self.x",
    "self.turn + 1",
    "choose(0, 1)",
    "choose_int(0, self.x)",
    "sum(t.x for t in self.others if t.flag)",
    "max((t.x - 2 for t in self.others if t.flag), default=1)",
    "min(t.x for t in self.tasks) + 1",
    "self.tasks[(self.index + 1) % len(self.tasks)].x",
    "-7 // (self.x + 1)",
    "5 % (self.x - 2)",
)
TESTS = (
    "self.flag",
    "not self.flag",
    "self.x == 0",
    "self.turn != self.index",
    "choose(False, True)",
)
WAITS = (
    "not any(t.flag for t in self.others)",
    "not any(t.flag and t.index < self.index for t in self.others)",
    "all(t.x <= self.x for t in self.others)",
    "self.turn != self.index or not any(t.flag for t in self.others)",
    "all(any(u.x >= t.x for u in self.others) or not t.flag for t in self.tasks)",
)


def random_text(seed):
    pick = random.Random(seed)
    lines = ["class A(Task):", " x: int = 0", " flag: bool = False", " turn: Shared[int] = 0"]
    for number in range(3):
        lines += [f" @step(recurs={number == 2})", f" def s{number}(self):"]
        if pick.random() < 0.4:
            lines.append(f"  wait_until({pick.choice(WAITS)})")
        effects = (
            f"  self.x = ({pick.choice(NUMBERS)}) % 3",
            f"  self.flag = {number == 0}",
            f"  self.flag = {pick.choice(TESTS)}",
            "  self.turn = self.index % 2",
        )
        lines += pick.sample(effects, pick.randint(1, 2))
        if pick.random() < 0.3:
            lines.append(f"  if {pick.choice(TESTS)}: return A.s{pick.randrange(3)}")
    lines += [" @invariant", " def safe(self, other):"]
    lines.append("  return not (self.at(A.s2) and other.at(A.s2) and self.x > other.x)")
    return "\n".join(lines)


FAIRNESS = ("True", "True", "True", "False", '"strong"', '"strong"')
CONDITIONS = (
    "self.flag",
    "not self.flag",
    "{shared}.turn == self.index",
    "{shared}.turn != self.index",
    "not any(t.flag for t in self.others)",
    "any(t.flag for t in self.tasks)",
    "self.flag == ({shared}.turn == 0)",
)
EFFECTS = (
    "self.flag = True",
    "self.flag = False",
    "self.flag = not self.flag",
    "self.flag = not self.flag",
    "self.flag = choose(False, True)",
    "{shared}.turn = self.index",
    "{shared}.turn = 1 - {shared}.turn",
    "{shared}.turn = 1 - {shared}.turn",
    "choose_from(self.others).flag = False",
    "choose_from(t for t in self.tasks if not t.flag).flag = True",
    "for t in self.others: t.flag = not t.flag",
    "{shared}.turn = choose_int(0, 1); wait_until({shared}.turn == self.index or self.flag)",
)
CLAIMS = ("", "(after=lambda self: {0})", "(stays=True)", "(after=lambda self: {0}, stays=True)")


def random_class(pick, header, shared):
    """In any of the three forms."""

    def condition():
        return pick.choice(CONDITIONS).format(shared=shared)

    def body(indent):
        lines = [f"wait_until({condition()})"] * (pick.random() < 0.35)
        lines += (x.format(shared=shared) for x in pick.sample(EFFECTS, pick.randint(1, 2)))
        return [" " * indent + each for each in lines]

    form, name = pick.choice(("step", "action", "run")), header.partition("(")[0]
    lines = [f"class {header}:", " flag: bool = False"]
    lines += [" turn: Shared[int] = 0"] * (shared == "self")
    if form == "run":
        lines += [" async def run(self):", f"  while {pick.choice(('True', 'True', condition()))}:"]
    for number in range(pick.randint(2, 3)):
        fair = pick.choice(FAIRNESS)
        if form == "run":
            lines += [f"   await step('s{number}', fair={fair})", *body(3)]
            if pick.random() < 0.2:
                lines += [f"   while {condition()}:", "    await step()"]
            continue
        recurs = ", recurs=True" * (form == "step" and number == 1)
        lines += [f" @{form}(fair={fair}{recurs})", f" def s{number}(self):", *body(2)]
        if form == "step" and pick.random() < 0.3:
            lines.append(f"  if {condition()}: return {name}.s{pick.randrange(2)}")
    for number, claim in enumerate(CLAIMS):
        lines += [f" @eventually{claim.format(condition())}", f" def {name}{number}(self):"]
        lines.append(f"  return {condition()}")
    lines += [" @eventually(after=lambda self, other: other.flag)", f" def {name}4(self, other):"]
    lines.append("  return self.flag or not other.flag")
    return [
        *lines,
        " @invariant",
        f" def {name}5(self):",
        f"  return {condition()} or {condition()}",
    ]


def random_fair_text(seed):
    pick = random.Random(seed)
    if seed % 4:
        return "\n".join(random_class(pick, "A(Task)", "self"))
    lines = [x for name in "AB" for x in random_class(pick, f"{name}(Role)", "self.system")]
    lines += ["class S(System):", " a: Many[A]", " b: B", " turn: int = 0"]
    return "\n".join(lines)


def assert_same_answers(system, tasks):
    found = search.explore(system, tasks)
    naive = Naive(system, found.tasks)
    assert found.explored[0].states == len(naive.states)
    named = {each.name: each for each in (*system.invariants, *system.eventualities)}
    for claim in found.claims:
        is_refuted = claim.verdict is Verdict.REFUTED
        assert is_refuted or claim.verdict is Verdict.HOLDS
        length = len(claim.trace.steps) if is_refuted else None
        match claim.kind:
            case _ if claim.name == "well_formed":
                assert is_refuted == naive.faulty
            case ClaimKind.INVARIANT:
                assert length == naive.steps_to_breach(named[claim.name])
            case ClaimKind.DEADLOCK:
                assert length == naive.steps_to_deadlock()
            case ClaimKind.STARVATION:
                assert is_refuted == naive.starves()
            case ClaimKind.RECURS:
                assert is_refuted == naive.misses(claim.name)
            case _:
                assert is_refuted == naive.fails(named[claim.name]), claim.name


@pytest.mark.parametrize("seed", range(60))
def test_a_random_model_gets_the_naive_searchs_answers(seed):
    assert_same_answers(system_of(random_text(seed)), 2)


@pytest.mark.parametrize("seed", range(int(os.environ.get("ACL2GEN_RANDOM_MODELS", "60"))))
def test_so_does_one_with_mixed_fairness(seed):
    assert_same_answers(system_of(random_fair_text(seed)), 2)
