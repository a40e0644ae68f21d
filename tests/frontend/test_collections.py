"""Sets, dicts, lists and deques mean what CPython does."""

import re
import textwrap
from pathlib import Path
from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from acl2gen.trusted.frontend import load_models
from tests.frontend.frames import FORMS
from tests.support.interpret import assert_faithful, starts, successors
from tests.support.sources import system_of

MODELS = Path(__file__).parents[1] / "examples"
FRAME = """
from acl2gen import *
from collections import Counter, deque
from copy import deepcopy
from itertools import product
from typing import Literal, NamedTuple, Self
class Vote(NamedTuple):
    ballot: int
    value: bool
class A(Task):
    x: int = 0
    p: bool = False
    peer: Self | None = None
"""
FIELDS = {
    "s": "set[int] = {1}",
    "z": "Shared[set[int]] = set()",
    "f": "frozenset[int] = frozenset()",
    "w": "set[Self] = set()",
    "m": "set[tuple[Literal['a', 'b'], Self | None]] = set()",
    "v": "set[Vote] = set()",
    "n": "set[str] = set()",
    "d": "dict[int, bool] = {0: True}",
    "h": "dict[Self, Vote | None] = {}",
    "e": "dict[str, int] = {}",
    "l": "list[int] = [2, 0]",
    "q": "Shared[deque[Self]] = deque()",
    "c": "dict[Self, deque[int]] = {}",
    "g": "list[set[int]] = [set(), {1}]",
    "y": "dict[int, set[int]] = {0: {1}}",
    "j": "dict[tuple[Self, Self], list[int]] = {}",
}
QUERIES = [
    "self.x = len(self.s) + 10 * len(self.w) + sum(self.s) + max(self.s, default=7)",
    "self.p = self.peer in self.w or ('a', self.peer) in self.m or not self.s",
    "self.p = self.s <= self.z if self.p else self.s == self.tasks[0].s or self.z > {1}",
    "self.x = len(self.s | self.z) + 10 * len(self.s & self.z) + 100 * len(self.s ^ {1, self.x})",
    "self.x = len({k % 2 for k in self.s}) + sum({a for a, _ in self.v})",
    "self.x = sum(1 for k in {t.x for t in self.tasks}) + len({k for k, _ in self.m})",
    "self.p = self.s.isdisjoint(self.l) and self.w.issubset(self.q) or self.s.issuperset(self.d)",
    "self.x = max(self.v).ballot\nself.p = min(self.v, default=None) is None",
    "k = max((v for v in self.h.values() if v is not None), default=None)\nself.x = k.ballot",
    "self.p = any([1 // k for k in self.s]) or all(t.x for t in self.w)",
    "self.p = any(1 // (k - 2) for k in self.s | {0}) or all(self.d[k] for k in self.z)",
    "self.peer = min(self.w | {self}, key=lambda t: (t.x, -t.index))",
    "self.x = max(self.d, key=lambda k: (self.d[k], k), default=7)",
    "self.x = choose_from(k + 1 for k in self.s if k != self.x)",
    "k, self.peer = choose_from(self.m)\nself.p = k == 'a'",
    "self.x = choose_from(self.s) if self.p else 3",
    "self.peer = choose_from(self.w - {self}) or choose_from(self.q)",
    "self.x = choose_from(self.l) * 2\nwait_until(self.x % 4)",
    "self.p = self.d[self.x] or self.d.get(1, False) or self.h.get(self.peer) is None",
    "self.x = sum(k for k, b in self.d.items() if b) + len(self.h.keys() & self.w)",
    "self.p = self.d == {0: True} or self.d == self.tasks[0].d and True in self.d.values()",
    "self.x = self.l[self.x] + self.l[-1] + self.l.count(1) + self.l.index(0)",
    "self.x = sum(i * k for i, k in enumerate(self.l[1:])) + sum(self.l[: self.x])",
    "self.p = all(self.l[i] <= self.l[i + 1] for i in range(len(self.l) - 1))",
    "self.p = self.l == [2, 0] or self.l == self.tasks[0].l[::-1] or any(1 // k for k in self.l)",
    "self.peer = min(self.q, key=lambda t: t.x)\nself.x = next((k for k in self.l if k), 5)",
    "self.x = self.c[self][0] + sum(len(k) for k in self.c.values()) + len(self.g[self.x])",
    "for k in self.s:\n    self.x += k",
    "for k in self.s:\n    if k > self.x: return\nself.p = not self.p",
    "for k in self.l:\n    if k:\n        self.x = k\n        break",
]
CHANGES = [
    "self.s.add(self.x)\nself.z.discard(self.x)\nself.x = len(self.tasks[0].s | self.tasks[0].z)",
    "self.s.remove(choose_from(self.s))",
    "self.w.add(self.peer)\nself.w.discard(self.tasks[0].peer)",
    "self.m.add(('b', self.peer))\nself.v.add(Vote(self.x, self.p))\nself.n.add(choose('u', 'v'))",
    "self.s |= self.z\nself.z -= {self.x}\nself.w &= set(self.q)",
    "self.s -= self.z\nself.z.update(k + 1 for k in self.l)\nself.w.clear()",
    "self.s = {k + 1 for k in self.s if k} | {self.x}\nself.w = set(self.others)",
    "self.f |= {self.x}\nself.s = self.z.copy()\nself.z.add(5)",
    "old, self.s = self.s, set()\nself.x = len(old)",
    "k = self.s\nself.s.add(3)\nk.add(4)\nself.x = len(k)",
    "self.peer.s.add(self.x)\nself.x = len(self.s)",
    "for t in self.others: t.s.add(self.x)",
    "for t in self.w:\n    t.p = True\nself.w = set()",
    "for t in self.tasks:\n    if t.p: self.z.add(t.x)\n    self.h[t] = None",
    "self.d[self.x] = self.p\ndel self.d[0]",
    "self.p = self.d.pop(self.x, False)\nself.d[1] |= self.d.setdefault(1, True)",
    "self.d = {k: not b for k, b in self.d.items()}\nself.d.update({3: True})",
    "self.h = {t: Vote(t.x, True) for t in self.others}",
    "self.l.append(self.x)\nself.x = self.l.pop(0)",
    "self.l[self.x] += 1\nself.x = self.l.pop()",
    "self.l = self.l + [self.l.pop()]\nself.x = self.l.count(self.l.pop())",
    "self.l.insert(self.x, 9)\nself.l.remove(0)",
    "self.l = [t.x for t in self.tasks if t.p] + self.l[1:]\nself.l += [1]",
    "self.l = [self.x] * len(self.tasks)\ndel self.l[self.x]",
    "self.q.appendleft(self)\nself.q.extend(self.others)\nself.q.popleft().x = self.q.pop().index",
    "self.c.setdefault(self, deque()).append(self.x)\nself.x = self.c[self].popleft()",
    "self.c = {t: deque([t.x]) for t in self.tasks}\nself.c[self].append(1)",
    "for t in self.others: t.c[self].append(self.x)",
    "for t in self.others: self.c[t].append(t.x)",
    "for t in self.tasks:\n    if t in self.h: self.x += 1\n    elif t.p: self.h[t] = None",
    "self.h = dict.fromkeys(self.q)\nself.d = dict.fromkeys(self.l, self.p)",
    "self.x = 1\nself.w.add(self.tasks[self.index])\nself.x = choose_from(self.w).x + 1",
    "self.e['a'] = self.e.get('a', 0) + self.e.get('b', 1)",
    "self.x = len(self.c.pop(self))\nself.c[self.tasks[0]] = deque(self.l)",
    "self.g[self.x].add(2)\nself.g.append({self.x})\nself.g.pop(0)",
    "self.g[0] = self.s | self.g[-1]\nself.g[-1].clear()",
]
REFUSED = [
    ("self.x = list(self.s)[0]", "set-order"),
    ("self.x = next(k for k in self.d)", "set-order"),
    ("self.l = [k for k in self.s]", "set-order"),
    ("self.peer = min(self.w, key=lambda t: t.x)", "set-order"),
    ("for k in self.s: self.x = k", "set-order"),
    ("for t in self.w:\n    t.p = True\n    break", "set-order"),
    ("self.x = self.s.pop()", "unsupported-call"),
    ("self.s = self.z", "second-name"),
    ("self.s = self.z = set()", "second-name"),
    ("self.g.append(self.s)", "second-name"),
    ("self.g = [set()] * 2", "second-name"),
    ("k = self.s\nself.s = set()\nk.add(1)", "second-name"),
    ("for k in self.s: self.s.add(k + 1)", "loop"),
    ("self.d = {t.x: t.p for t in self.w}", "set-order"),
    ("for t in self.tasks: self.h[t] = self.h[self]", "loop"),
    ("for t in self.tasks: self.h[t] = Vote(len(self.h), True)", "loop"),
    ("self.s = [1]", "type"),
]


def system_with(body, form="action", members=""):
    used = (f"    {k}: {v}\n" for k, v in FIELDS.items() if re.search(rf"\.{k}\b", body + members))
    move = FORMS[form].replace("BODY", textwrap.indent(body, " " * 8))
    return system_of(FRAME + "".join(used) + move + members)


@pytest.mark.parametrize("body", QUERIES)
def test_query(body):
    assert_faithful(system_with(body), Random(0), samples=15)


@pytest.mark.parametrize("form", ["step", "action"])
@pytest.mark.parametrize("body", CHANGES)
def test_change(body, form):
    assert_faithful(system_with(body, form), Random(0), samples=10)


def test_in_init_and_in_a_coroutine():
    body = "self.z.add(1)\nwhile self.l:\n    await step()\n    self.z.add(self.l.pop())"
    init = "    def init(self): self.l = [self.index] * len(self.tasks); self.l.append(5)"
    assert_faithful(system_with(body, "run", init), Random(0))


def is_faithful_together(seed):
    """Of some of those bodies, one after another and in branches. False if that is refused."""
    random = Random(seed)
    field = random.choice("sszwdllqcg")
    fitting = [each for each in (*QUERIES, *CHANGES * 2) if re.search(rf"\.{field}\b", each)]
    a, b, c = (random.choice(fitting) for _ in range(3))
    body = f"{a}\nif self.x > 0:\n{textwrap.indent(b, ' ')}\n{c}"
    try:
        assert_faithful(system_with(body, random.choice(["step", "action"])), random, samples=5)
    except ModelError as error:
        assert all(each.code in ("second-name", "loop") for each in error.diagnostics), body
        return False
    return True


def test_random_sequences():
    assert sum(map(is_faithful_together, range(20))) >= 15


def test_a_collection_is_not_kept_across_an_await():
    with pytest.raises(ModelError) as caught:
        system_with("self.s = set()\nk = self.s\nawait step()\nk.add(1)", "run")
    assert [each.code for each in caught.value.diagnostics] == ["unstorable"]


@pytest.mark.parametrize(
    ("name", "count", "states"), [("two_phase", 4, 288), ("ring_election", 3, 315)]
)
def test_as_many_states_as_tlc_finds(name, count, states):
    system = load_models([MODELS / f"{name}.py"])[0].systems[-1]
    pending = starts(system, count)
    seen = set(map(repr, pending))
    for state in pending:
        for after in (x for task in range(count) for x in successors(system, state, task)):
            pending += [after] * (repr(after) not in seen)
            seen.add(repr(after))
    assert len(seen) == states


@pytest.mark.parametrize("name", ["two_phase", "ring_election", "blocking_queue", "paxos"])
def test_protocol(name):
    for system in load_models([MODELS / f"{name}.py"])[0].systems:
        assert_faithful(system, Random(0), samples=10)


@pytest.mark.parametrize(("body", "code"), REFUSED)
def test_refusal(body, code):
    with pytest.raises(ModelError) as caught:
        system_with(body)
    assert [each.code for each in caught.value.diagnostics] == [code]
