"""Accepted programs mean what CPython does."""

import textwrap
from pathlib import Path
from random import Random

import pytest

from acl2gen.trusted import ir
from acl2gen.trusted.frontend import load_models
from acl2gen.trusted.ir.walk import nodes
from tests.support.interpret import assert_faithful
from tests.support.programs import Programs
from tests.support.sources import load_text, system_of

GALLERY = sorted((Path(__file__).parents[2] / "models").rglob("*.py"))
FRAME = """
import acl2gen
from acl2gen import *
from enum import Enum, IntEnum
from typing import ClassVar

class Hue(Enum):
    RED = 5
    BLUE = 7
    CRIMSON = 5
    def is_warm(self): return self is Hue.RED

class Level(IntEnum):
    OFF = 0
    HIGH = 9

LIMIT = 1
WEIGHT = {Hue.RED: 3, Hue.BLUE: 4}
def clamp(value, low=-1, *, high=LIMIT): return min(max(value, low), high)
def total(*parts): return sum(parts)
def scaler(factor): return lambda value: value * factor
double, negate = scaler(2), lambda value: -value
LIMIT = 2

class A(Task):
    x: int = 0
    y: int = 0
    p: bool = False
    hue: Hue = Hue.RED
    level: Level = Level.OFF
    turn: Shared[int] = 0
    SIZE: ClassVar[int] = 3

    @step
    def go(self):
BODY

    @step
    def rest(self): self.clear()

    @property
    def twice(self): return 2 * self.x
    @staticmethod
    def bump(value): return value + 1
    @classmethod
    def size(cls): return cls.SIZE
    def behind(self, other): return self.x < other.x
    def clear(self): self.x = 0
    def maybe(self):
        if self.p:
            return A.go
"""
BODIES = [
    "self.x = self.x // self.y + self.x % self.y",
    "self.x = self.x and self.y or 7",
    "self.x = (self.p or self.y) + 1",
    "self.x = self.p + self.p * -self.p",
    "self.p = self.p == self.x",
    "self.p = self.p ^ (self.x > 0) | (self.y > 0) & self.p",
    "self.p = self.y != 0 and self.x // self.y > 0",
    "self.p = self.x < self.y < 6 // self.x",
    "self.p = (self.x, self.p) <= (self.y, 1, 0)",
    "self.p = ((self.x, 1), self.y) >= ((self.y, self.x), 0)",
    "self.p = self.x in (1, True, self.y) or self.y not in {0, 2} and self.x in [-1]",
    "self.p = self.x in range(-1, 2)",
    "self.x = abs(self.x) + 2**70 * self.y",
    "self.x = self.tasks[self.y].x",
    "self.x = self.tasks[-1].x + self.tasks[self.index - 1].y + self.tasks[1].x",
    "self.x += 5\nself.y = self.tasks[self.index].x - self.x",
    "self.x += 5\nself.y = self.twice + sum(t.x for t in self.tasks if t.behind(self))",
    "self.turn += 1\nself.x = self.turn * 10 + self.tasks[0].turn",
    "self.x = 9\nt = self if self.p else self.tasks[self.index]\nself.y = t.x",
    "me = self\nme.x, me.y = me.y, me.x",
    "self.x = self.y = self.x + 1",
    "self.x, (a, self.y) = self.y, (1, self.x)\nself.turn = a",
    "self.p = any(t == self and t.p for t in self.tasks) != (self in self.tasks[0].others)",
    "self.p = any(1 // t.x > 0 for t in self.tasks)",
    "self.p = all(1 // t.x > 0 for t in self.others if 2 // t.y)",
    "self.p = any([1 // t.x > 0 for t in self.tasks])",
    "self.p = any(t.p or 1 // self.x for t in self.others)",
    "self.p = any(t.x // u.y > 0 for t in self.tasks for u in t.others if u.p)",
    "self.p = all(any(t.x // u.y for u in self.tasks) for t in self.others)",
    "self.p = any(k // self.x > 0 or 1 // (k - self.y) for k in (1, 2))",
    "self.x = max(t.x for t in self.others)",
    "self.x = min((t.x for t in self.others if t.p), default=self.y // self.x)",
    "self.x = max(t.x - u.y for t in self.tasks if t.p for u in t.others if u.p)",
    "self.x = max((t.x * k for k in (1, -1) for t in self.others if t.p), default=8)",
    "self.x, self.y = min((t.x, t.index) for t in self.tasks)",
    "self.p = max(t.p for t in self.tasks)",
    "self.x, self.y = max((self.x, self.y), (self.y, 0), (1, 1))",
    "self.x = sum(t.p for t in self.tasks) + len(self.others)",
    "self.x = sum(self.tasks[j].x for j in range(self.index + 1, len(self.tasks)))",
    "t = 4\nself.x = sum(t.x for t in self.tasks) + t",
    "self.x = sum(self.x for self in self.others)",
    "self.x = sum(sum(t.x for t in t.others) for t in self.tasks)",
    "max = self.x\nself.y = max + 1",
    "if self.p:\n    k = 1\nself.x = k",
    "if self.p:\n    self.x = 1\n    if self.y:\n        return A.go\n    self.y = 4\nself.x += 2",
    "if self.p:\n    return\nself.x = 1 // self.y\nreturn self.go",
    "return self.maybe()",
    "return self.loc if self.p else None",
    "self.x = clamp(self.y) + clamp(high=LIMIT, value=self.x) + total(self.x, *(1, 2))",
    "self.x = double(self.x) + negate(self.y) + self.bump(A.bump(1)) + self.size() + A.SIZE",
    "self.x = WEIGHT[self.hue] + self.hue.value + (4, 5, 6)[self.y]",
    "self.x = {0: 1, self.y: 2}[self.x]",
    "self.p = self.hue.is_warm() == (self.hue == Hue.CRIMSON)\nself.hue = choose(*Hue)",
    "self.x = self.level + (1 if self.level else 2)\nself.p = self.level > self.y",
    "match self.hue:\n    case Hue.RED: k = 1\n    case Hue.BLUE: k = 2\nself.x = k",
    "match self.x:\n case 1 | -2 if 1 // self.y: return A.go\n case k if k > 0: pass\nself.y = k",
    "match self.p, self.x:\n    case True, 0: self.y = 1\n    case (False, k) | (_, k): self.y = k",
    "self.x = choose(1, 2) if self.p else choose_int(self.x, self.y)\nself.y = choose(self.x, 7)",
    "self.p = self.p and choose(True, False)\nreturn choose(A.go, A.rest)",
    "if self.p:\n    self.x = acl2gen.choose_int(self.y)\nself.y = self.x",
    "'''Waits.'''\nwait_until(1 // self.x)\nself.x = 1 // self.y",
    "assert self.x > 0, 'positive'",
    "k: int = 3\nif LIMIT > 5:\n    print(k)\nself.x = k",
    "é = 'ü'\nself.p = é == 'u'",
    "self.p = self.tasks[0] is self",
    "self.x = self.others[0].x",
    "self.x = max(self.x, self.y, key=abs)",
    "print(self.x // self.y)",
    "self.tasks[0].x = 1",
    "self.x = 1\nwait_until(self.y)",
    "wait_until(choose(True, self.p))",
    "self.x = choose_int(0) + 1",
    "self.x = choose_int(0)\nself.x %= 2",
    "for t in self.tasks: pass",
    "if (k := self.x) > 0: self.y = k",
    "match self:\n    case A(): self.x = 5",
    "self.clear()",
    "self.level = max(t.level for t in self.tasks)",
]


def with_body(body):
    return system_of(FRAME.replace("BODY", textwrap.indent(body, " " * 8)))


@pytest.mark.parametrize("body", BODIES)
def test_step(body):
    assert_faithful(with_body(body), Random(0), samples=20)


@pytest.mark.parametrize("path", GALLERY, ids=lambda path: path.stem)
def test_gallery(path):
    for system in load_models([path])[0].systems:
        assert_faithful(system, Random(0), samples=5)


@pytest.mark.parametrize(
    ("wait", "is_pairwise"),
    [
        ("True", True),
        ("all(t.p for t in self.others if t.x < len(self.tasks))", True),
        ("not any(t.p for t in self.others) and all(t.x for t in self.others)", True),
        ("not (any(t.p for t in self.others) or any(t.x for t in self.others))", True),
        ("self.p or all(t.p for t in self.others)", True),
        ("all(t.p for t in self.others) if self.x else all(t.y for t in self.others)", True),
        ("not any(t.behind(self) for t in self.tasks)", True),
        ("not any(t.at(A.rest) for t in self.tasks)", True),
        ("all(t.p for t in self.tasks if t != self)", True),
        ("all(self.tasks[j].p for j in range(self.index))", True),
        ("all(t.p for t in self.tasks)", False),
        ("self.p", False),
        ("self.p and all(t.p for t in self.others)", False),
        ("any(t.p for t in self.others)", False),
        ("all(t.p for t in self.others) or all(t.x for t in self.others)", False),
        ("all(t.x < self.turn for t in self.others)", False),
        ("all(t.x < max(u.x for u in self.tasks) for t in self.others)", False),
        ("all(self.tasks[t.x].p for t in self.others)", False),
        ("not any(t.at(A.go) for t in self.tasks)", False),
    ],
)
def test_pairwise_waits(wait, is_pairwise):
    system = with_body(f"wait_until({wait})")
    assert (system.steps[0].blocker is not None) == is_pairwise
    assert_faithful(system, Random(0), samples=20)


@pytest.mark.parametrize(
    "value",
    [
        "max(t.x for t in self.tasks)",
        "self.tasks[(self.x + 1) % len(self.tasks)].x",
        "self.tasks[self.index - 1].x + self.tasks[0].x",
        "self.x // 2 + self.x % (len(self.tasks) + 1)",
        "choose_int(0, len(self.tasks) - 1)",
    ],
)
def test_needless_hazards_are_dropped(value):
    assert with_body(f"self.x = {value}").steps[0].action.hazards == ()


def test_a_hazard_that_every_turn_shares_needs_one_fold():
    (hazard,) = (
        with_body("self.p = any(t.x // self.y for t in self.others)").steps[0].action.hazards
    )
    assert sum(isinstance(each, ir.Fold) for each in nodes(hazard.condition)) == 1


FAMILY = """
class Counter(Task):
    n: int = 0
    def limit(self): return 1
    def init(self): self.n = self.index

class Base(Counter, progress=False):
    total: Shared[int] = 0
    @step
    def first(self):
        self.n = self.limit()
        return Base.second
    @step
    def second(self): self.n = 0
    def rank(self): return 1
    @invariant
    def small(self):
        ok = self.n >= 0 and self.n < 3
        return ok and 1 // self.total > 0

class Middle(Base):
    n = 5
    def limit(self): return super().limit() + 1
    def init(self):
        super().init()
        self.total = choose(1, len(self.tasks))
        if self.index == 1:
            self.loc = Base.second
    @step
    def second(self): self.n = -1
    @step(recurs=True, rank=lambda self: (self.n, self.at(Base.first)))
    def third(self): pass
    @refines(Base, rank=Base.rank)
    def up(self):
        return Base(loc=Base.first if self.at(Middle.third) else Base.second, total=self.total)
    def rank(self): return self.n
    @invariant
    def chain(self, b, c): return not self.n < b.n < c.n
    def noblk(self): return self.total > 0
    def nstrv(self): return sum(t.n for t in self.others)
    def starver(self): return self.tasks[0] if self.n else self.index

class Low(Middle, tasks=2, theory="system", books=["lemmas"], hints={"a": '(("Goal" :use |x)|))'}):
    @refines(Middle)
    def up(self): return Middle(loc=self.loc, n=len(self.tasks))
"""


def test_inheritance_and_chains():
    base, middle, low = load_text(FAMILY).systems
    assert [step.name for step in low.steps] == ["first", "second", "third"]
    assert low.refinements[0].spec is middle and middle.refinements[0].spec is base
    assert (low.progress, low.tasks, low.books, middle.tasks) == (False, 2, ("lemmas",), None)
    assert low.prefers_system_theory and list(low.hints) == ["a"]
    assert isinstance(middle.refinements[0].rank.parts[0], ir.Read)
    for system in (base, middle, low):
        assert_faithful(system, Random(0))


def test_each_clause_has_its_own_span():
    spans = [clause.span for clause in load_text(FAMILY).systems[0].invariants[0].clauses]
    assert [span.text[span.column : span.end_column] for span in spans] == [
        "1 // self.total",
        "self.n >= 0",
        "self.n < 3",
        "1 // self.total > 0",
    ]


@pytest.mark.parametrize("seed", range(80))
def test_random_programs(seed):
    assert_faithful(
        with_body("k = self.y\n" + Programs(Random(seed)).block(2)), Random(seed), samples=5
    )


def test_the_manuals_examples():
    manual = (Path(__file__).parents[2] / "docs" / "language.md").read_text(encoding="utf-8")
    examples = [part.partition("```")[0] for part in manual.split("```python\n")[1:]]
    systems = [system for example in examples for system in load_text(example).systems]
    assert [each.name for each in systems if each.pairwise] == ["Lock", "Bakery", "Mutex"]
    for system in systems:
        assert_faithful(system, Random(0))
