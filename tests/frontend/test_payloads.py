"""Tuples of any length, collections inside records, and dicts with defaults."""

import re
import textwrap
from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.frames import FORMS
from tests.support.interpret import assert_faithful, starts
from tests.support.sources import system_of

FRAME = """
from acl2gen import *
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple, Self
class Token(NamedTuple):
    queue: tuple[int, ...]
    is_new: bool
    seen: "frozenset[A]"
@dataclass(frozen=True)
class Append:
    term: int
    entries: tuple[Token, ...] = ()
class A(Task):
    x: int = 0
    p: bool = False
"""
FIELDS = {
    "t": "tuple[int, ...] = (1,)",
    "o": "Shared[Token | None] = Token((2, 1), True, frozenset())",
    "q": "deque[Token | Append] = deque([Append(1), Token((3,), False, frozenset())])",
    "h": "dict[int, Token] = {}",
    "f": "tuple[int, int] = (0, 1)",
    "g": "list[tuple[int, ...]] = [()]",
    "n": "defaultdict[Self, int] = defaultdict(int)",
    "b": "dict[str, bool] = defaultdict(bool, on=True, off=False)",
    "s": "Shared[defaultdict[int, set[Self]]] = defaultdict(set)",
    "c": "dict[Self, deque[int]] = defaultdict(deque)",
    "k": "Counter[int] = Counter([1, 1])",
}
TURN = "self.x = (self.x + 1) % 3\n"
BODIES = [
    "self.t = self.t[-1:] + (self.x,)\nself.p = self.t == (1, 2) or self.t < self.tasks[0].t",
    "a, *b = self.t\nself.t = (*b, self.x) if self.p else (a, a)\nself.p = not self.p",
    "self.o = Token(self.o.queue[1:], self.p, self.o.seen | {self}) if self.o.queue else None",
    "self.p = self.o == Token((2, 1), True, frozenset())\nself.o = self.o._replace(queue=(1,))",
    "for t in self.others: t.q.append(Token(self.t, t.p, frozenset(self.others)))\n"
    "self.q.popleft()",
    "match self.q.popleft():\n case Token(queue): self.q.append(Append(sum(queue), (self.o,)))\n"
    " case Append(_, entries): self.q.extend(entries or [self.o])",
    "self.h[self.x % 2] = Token((self.x,) * self.x, True, frozenset({self}))\n"
    "self.p = self in self.h.pop(0, self.o).seen",
    "self.p = self.o in self.q\nself.q.appendleft(self.o)\n"
    "if self.x: self.q.remove(choose_from(self.q))",
    "self.g.append(self.t + (self.x,))\nself.t = self.g.pop(0)",
    "self.n[self] += 1 - self.x\nself.p = any(self.n[t] for t in self.tasks)",
    "for t in self.others: t.n[self] = self.x",
    "self.n[choose_from(self.tasks)]\nself.p = len(self.n) > 1\ndel self.n[self]",
    "self.b['on'], self.b['new'] = self.b['off'], not self.b['new']",
    "if self.x: self.s[self.x].add(self)\nelse: self.s[1].discard(self)\nself.p = not self.s[2]",
    "self.s[self.x].add(self)\nself.p = any(len(v) > 1 for v in self.s.values())",
    "for t in self.others: t.c[self].append(self.x)\nk = self.c[self.tasks[0]]\nif k: k.popleft()",
    "self.c[self].append(1)\nif self.x: self.c.clear()",
    "self.k[self.x] -= 1\nself.p = self.k[5] < len(self.k) - sum(self.k.values())\ndel self.k[2]",
    "j = list(self.f)\nj[self.x % 2] += 1\nself.f = tuple(j)",
    "self.f = self.f[: self.x] + (self.x,) + self.f[self.x + 1 :]",
]
ACROSS_AWAITS = [
    "k = self.q.popleft()\nawait step()\nself.q.append(k)\nk = self.q.popleft()\nawait step()\n"
    "self.t = k.queue",
    "k = ()\nfor t in self.tasks:\n    await step()\n    k += self.t\nself.t = k",
    "for k in self.o.queue:\n    await step()\n    self.t += (k,)",
]
REFUSED = [
    ("self.x = max(self.n.values(), default=self.n[self] + 5)", "impure"),
    ("def f(): self.x += 1\nself.p = not max([k for k in range(self.x)], default=f())", "impure"),
    ("k = self.n", "unsupported"),
    ("self.x = self.k.copy()[0]", "unsupported"),
    ("self.k.update([1])", "unsupported"),
    ("self.k |= {1: 1}", "unsupported"),
    ("self.p = self.k == {}", "unsupported"),
    ("self.n = {}", "unsupported"),
    ("self.x = sum(self.n[t] for t in self.tasks) + len(self.n)", "impure"),
    ("self.t[0] = 1", "type"),
    ("self.p = len({self.o}) > 0", "type"),
]


def system_with(body, form):
    used = (f"    {x}: {hint}\n" for x, hint in FIELDS.items() if re.search(rf"\.{x}\b", body))
    move = FORMS[form].replace("BODY", textwrap.indent(body, " " * 8))
    return system_of(FRAME + "".join(used) + move)


@pytest.mark.parametrize(("at", "body"), list(enumerate(BODIES)))
def test_within_a_move(at, body):
    assert_faithful(system_with(TURN + body, ("step", "action")[at % 2]), Random(0), samples=8)


@pytest.mark.parametrize("body", ACROSS_AWAITS)
def test_across_awaits(body):
    assert_faithful(system_with(body, "run"), Random(0), samples=8)


@pytest.mark.parametrize(("body", "code"), REFUSED)
def test_refusal(body, code):
    with pytest.raises(ModelError) as caught:
        system_with(body, "action")
    assert [each.code for each in caught.value.diagnostics] == [code]


@pytest.mark.parametrize(
    "field",
    ["set[Token] = set()", "tuple[list[int], ...] = ()", "dict[int, int] = defaultdict(lambda: 1)"],
)
def test_a_field_that_is_refused(field):
    with pytest.raises(ModelError, match="`z`"):
        system_of(f"{FRAME}    z: {field}\n    @action\n    def go(self): self.p = True\n")


@pytest.mark.parametrize("decorator", ["", "@dataclass\n"])
def test_a_declared_value_from_a_factory(decorator):
    text = (
        f"from acl2gen import *\nfrom dataclasses import *\n{decorator}class A(Task):\n"
        " s: list[int] = field(default_factory=lambda: [2])\n x: int = field(default=3)\n"
        " @action\n def go(self): self.s.append(self.x)"
    )
    system = system_of(text)
    assert starts(system, 1)[0].tasks[0]["s"] == ((0, 2),)
    assert_faithful(system, Random(0), samples=2)
