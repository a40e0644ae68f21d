"""Collections that methods make for themselves, and loops that build or change collections."""

from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.test_collections import system_with
from tests.support.interpret import assert_faithful

WITHIN_A_MOVE = [
    "k = []\nk.append(self.x)\nif self.p: k.append(2)\nself.x = k.pop() + len(k)",
    "k = set()\nj = k\nj.add(self.x)\nk.add(1)\nself.x = len(j)",
    "k = {}\nk[self.x] = 'a'\nk[1] = None\nself.p = k[self.x] is None",
    "k = [] if self.p else [1, 2]\nk.append(self.x)\nself.l = k",
    "k = [1] if self.p else [2]\nj = (k, 0)\nj[0].append(3)\nself.x = sum(k)",
    "k = set(self.s)\nk -= {1}\nk |= self.z\nself.s = k\nself.x = len(k)",
    "k = frozenset(self.s)\nj = k\nk |= {5}\nself.x = len(j) + 10 * len(k)",
    "k = [[] for t in self.tasks]\nk[self.index].append(self)\nself.x = len(k[0])",
    "k = {t: set() for t in self.tasks}\nk[self].add(1)\nself.x = len(k[self.tasks[0]])",
    "k = {'a': [], 'b': [1]}\nk['a'].append(self.x)\nself.x = sum(map(len, k.values()))",
    "j = [0]\nk = [j, j]\nk[0].append(1)\nself.x = len(k[1])",
    "k = []\nself.x = k[0] if self.p else len(k)",
    "k = {self.x}\nself.g.append(k)\nself.x = len(k)",
    "k = self.g.pop()\nk.add(7)\nself.g.insert(0, k)",
    "self.s, self.z = self.z, self.s\nself.s.add(self.x)",
    "k, self.l = self.l, []\nk.append(1)\nself.x = sum(k)",
    "k = {t: t.x for t in self.others}\nself.x = k[self.peer] + k.get(self, 3)",
    "self.x = sum(self.twice(t.x)[1] for t in self.tasks)",
    "self.l = self.twice(self.x)\nself.x = [self.twice(t.x) for t in self.tasks][0][1]",
    "k = []\nself.fill(k)\nself.fill(k)\nself.l = k",
    "self.x, *self.l = self.l",
    "a, *k, b = self.l\nself.x = a - b + len(k)",
    "match self.l:\n case []: self.x = 1\n case [0, k]: self.x = k\n case [*k, 0]: self.x = len(k)",
    "self.l = sorted(self.s | self.z)",
    "self.l = sorted(self.l, key=lambda k: k % 2, reverse=self.p)",
    "self.peer = sorted(self.w, key=lambda t: (t.x, t.index))[0]",
    "self.x = sorted(t.x for t in self.tasks)[len(self.tasks) // 2] + sorted(self.v)[0].ballot",
    "self.l.sort()\nself.l.append(self.x)\nself.l.reverse()",
    "self.q.extendleft(self.others)\nself.q.rotate(self.x)",
    "del self.l[: self.x]\nself.l[1:1] = [4, 5]",
    "self.s ^= {self.x, 1}\nself.z = {*self.s, *self.l, 3}",
    "self.d = self.d | {self.x: self.p}\nself.p = {**self.d, 1: False} == self.d",
    "self.x = (self.l + [self.x])[1] + len((self.l + self.l)[1:]) + (self.l + [1]).count(1)",
    "self.p = self.l + [1] == [2] + self.l or self.s in self.g or self.g == [set(), {1}]",
    "self.s = {a + t.x for a in self.l for t in self.others if a}",
    "self.l = [a for t in self.tasks for a in t.l if a]",
    "self.x = len([(a, b) for a in (1, 2) for b in self.l]) + len({a for k in self.g for a in k})",
    "self.j = {(a, b): [] for a in self.tasks for b in a.others}\nself.j[self, self.peer] += [1]",
    "self.j = {(a, b): [b.x] for a in self.tasks for b in (self, self.tasks[0])}",
    "self.x = sum(a.x * b for a, b in product(self.tasks, self.l))",
    "self.s.update(range(self.x, self.x + 2))\nself.x = sum(k * k for k in range(self.x, 3))",
    "self.l = list(range(self.x - 1, 2))\nself.p = set(range(self.x, 2)) <= self.s",
    "self.c[self] = self.c.get(self, deque()) + deque([1])",
    "self.s = self.y.get(self.x, set()) | {1}\nself.p = self.y.get(0, set()) <= self.s",
    "self.y.update({k: {k} for k in self.s})\nself.y[0] |= {self.x}",
    "self.g = deepcopy(self.tasks[0].g)\nself.g[0].add(self.index)\nself.g.reverse()",
    "self.x = len(list(filter(lambda t: t.p, self.tasks))) + sum(filter(None, self.l))",
    "self.l = [choose(0, k) for k in (1, 2) if choose(True, self.p)]",
    "self.x = len(list({1, self.x})) + len(list(self.s | self.z))",
    "self.p = self.l < [2, self.x] or [2] >= self.l + self.l\nself.l.append(self.l.pop(0))",
    "self.s = set().union(*(t.s for t in self.others))\nself.z.update(*self.g)",
    "k = self.x\nself.x = self.how_many(lambda t: t.x <= k) + dict(a=1, b=k)['b']",
    "k = {self.tasks[self.x], self}\nself.peer = sorted(k, key=lambda t: t.index)[-1]",
    "self.d = {t.index + k: k > 0 for t in self.tasks for k in (0, 1)}",
    "self.d = {k % 2: k > self.x for k in reversed(self.l)}\nself.l.append(1)",
    "self.d = {k: b != t.p for t in self.tasks for k, b in t.d.items()}\nself.p = not self.p",
    "self.x = len(k := {j // 2: t.index + j for t in self.others for j in t.l}) + k.get(0, 7)",
    "self.v.add(Vote(1, self.p))\nself.p = not self.p\n"
    "self.d = {a.ballot: all(b.value for b in self.v if b.ballot == a.ballot) for a in self.v}",
    "self.x = max(1, *self.l) - min(*(t.x for t in self.tasks)) + max(*(1, self.x))",
    "self.s = set.union(*(t.s for t in self.others)) | {self.index}",
    "self.s.add(self.index)\nself.z = set.intersection(*[t.s for t in self.others])",
    "self.s.add(self.x)\nself.x = len(self.s.intersection(*self.g[1:]))",
    "self.n.add(choose('b', 'a', 'c'))\nself.p = max(self.n) == 'b' or min(self.n) == 'c'",
    "self.peer = choose_from(self.w | {None, self})\nself.w.discard(None)",
    "self.l = [a + b.x for a, b in zip(self.l, self.tasks, strict=True)]",
    "self.s = {k for k in sorted({3, 1}) if choose(True, False)}",
]
LOOPS = [
    "k = set()\nfor t in self.tasks:\n    if t.p: k.add(t.x)\nself.x = len(k)",
    "k = []\nfor t in self.tasks:\n    if t.p: k += [t.x]\n    k.append(0)\nself.l = k",
    "for t in self.others: self.q.append(t)",
    "for t in self.tasks:\n    if t.p: break\n    self.l.extend(t.tasks[0].index for _ in (1, 2))",
    "for a in self.tasks:\n    for b in a.others: self.l.append(a.x - b.x)",
    "for i in range(len(self.l)): self.l[i] = max(self.l[i], self.x + i)",
    "for i, k in enumerate(self.l): self.l[i] = k + i",
    "for k in self.d: self.d[k] = not self.d[k]",
    "for k, b in list(self.d.items()):\n    if b: del self.d[k]\n    else: self.d[k] = True",
    "for k in self.l: self.d[k] = True",
    "for k in self.l: self.s.discard(k)",
    "for k in self.s & self.z: self.s.remove(k)",
    "for k in self.l: self.s = self.s | {k}",
    "for k in {1, self.x}: self.s.add(k + 1)",
    "for t in self.others: self.c[t] = deque([t.x])",
    "for k in self.g: k.add(self.x)",
    "for k in self.y.values(): k.clear()",
    "for a in self.tasks:\n    for b in a.others: self.j[a, b] = [a.x]",
    "for t in self.others: self.j.setdefault((self, t), []).append(self.x)",
    "for t in self.q: t.x += 1",
    "for t in self.q: t.l.append(t.index)",
    "for k in self.s: self.tasks[k].p = True",
    "for k, t in self.m:\n    if t is not None: t.n.add(k)",
    "for k in self.l: self.peer.s.add(k)",
    "for t in self.others:\n    if t.peer: t.peer.w.add(t)",
    "for t in self.tasks:\n    k = [t.x]\n    k.append(1)\n    self.z.add(sum(k))",
    "k = {}\nfor t in self.tasks: k[t] = t.x\nself.x = k[self] + len(k)",
    "self.s.add(self.x)\nfor k in self.s:\n    if k > 1:\n        self.x, self.p = 0, True\n"
    "        break\nself.x += 1",
    "self.s.add(self.x)\nj = False\nfor k in self.s:\n    if k > 1 and not self.p:\n"
    "        j = True\n        break\nself.x, self.p = self.x + 1, j",
]
ACROSS_AWAITS = [
    "k = set(self.others)\nwhile k:\n    await step()\n    t = choose_from(k)\n    k.remove(t)",
    "k = []\nfor t in self.tasks:\n    await step()\n    k.append(t.x)\nself.x = sum(k)",
    "k = {}\nawait step()\nk[self] = [self.x]\nawait step()\nk[self].append(1)\nawait step()\n"
    "self.l = k.pop(self)",
    "k = None\nif self.p: k = [1]\nawait step()\nif k: k.append(2)\nawait step()\nself.p = not k",
    "k = j = [self.x]\nawait step()\nself.x = len(k) + j[0]",
    "k = (frozenset(self.s), 'a')\nawait step()\nself.x = len(k[0])",
    "k, self.s = self.s, set()\nawait step()\nk.add(self.x)\nawait step()\nself.s = k",
    "k = await self.collect([])\nawait step()\nself.l = k",
    "for k in sorted(self.s | {self.x}):\n    await step()\n    self.z.add(k)",
    "for k in list(self.l):\n    if k:\n        await step()\n        self.l.append(0)\n"
    "del self.l[3:]",
    "for t in [t for t in self.others if t.p]:\n    await step()\n    t.x = 1\nself.p = True",
    "k = [1]\nk.append(self.x)\nfor i, j in enumerate(reversed(k)):\n    await step()\n"
    "    self.x = i * j + len(k)",
    "k = list(self.l)\nk.append(3)\nfor j in reversed(k):\n    await step()\n    self.x = j",
    "for t in (*self.others, self):\n    await step()\n    self.x = t.index",
    "for k in ((1,) if self.p else (2, 3)):\n    await step()\n    self.p = not self.p",
    "if 2 in await self.collect([]): self.p = True",
]
REFUSED = [
    ("k = []\nself.l = k\nk.append(1)", "second-name"),
    ("k = []\nself.l = k\nself.l.append(1)\nself.x = len(k)", "second-name"),
    ("k = set()\nself.s = k\nself.z = k", "second-name"),
    ("k = set()\nfor t in self.tasks: t.s = k", "second-name"),
    ("k = set()\nself.g = [k, k]", "second-name"),
    ("k = set()\nself.g = [k for t in self.tasks]", "second-name"),
    ("k = set()\nself.s = k\nawait step()\nself.x = len(k)", "unstorable"),
    ("k = [self.s]\nawait step()\nself.x = len(k[0])", "second-name"),
    ("k = j = []\nawait step()\nk.append(1)\nself.x = len(j)", "second-name"),
    ("k = [self.x]\nfor j in k:\n    await step()\n    k.append(1)", "second-name"),
    ("for k in self.l:\n    await step()", "second-name"),
    ("await step('a', recurs=True)\nawait step('b')\nself.p = self.at('b')", "bad-step"),
    ("for k in self.s.copy():\n    await step()", "set-order"),
    ("k = self.f | {1}\nk.add(2)", "type"),
    ("k = [1, 2]\nself.x = sum(k.pop() for t in self.tasks)", "impure"),
    ("k = []\nk.append(1)\nk.append([2])", "type"),
    ("self.d = {a.ballot: a.value for a in self.v}", "set-order"),
    ("self.l = sorted(self.s, key=abs)", "set-order"),
    ("for k in self.s: self.l.append(k)", "set-order"),
    ("for k in self.l: self.d[k] = k > self.x", "loop"),
    ("for i in range(len(self.l) - 1): self.l[i + 1] = self.l[i]", "loop"),
    ("for i, k in enumerate(self.l): self.l[i + 1] = k", "loop"),
    ("for k in self.l:\n    self.s.add(k)\n    self.s.discard(k + 1)", "loop"),
    ("for t in self.q: t.x = t.peer.x", "loop"),
    ("for t in self.q:\n    t.x = 1\n    self.l.append(t.index)", "set-order"),
    ("self.l = [choose(0, 1) for t in self.tasks]", "misplaced-choice"),
    ("for k in self.s:\n    if k: self.x = k; break", "set-order"),
    ("for k in self.s:\n    if k: self.x += 1; break", "set-order"),
    ("for k in self.s:\n    self.p = k > 1\n    if k: break", "set-order"),
    ("for k in self.s:\n    if k == 1: self.p = True\n    if k: break", "set-order"),
    ("self.p = all(a < b.x for a, b in zip(self.l, self.tasks, strict=True))", "unsupported-call"),
]
HELPERS = """
    def twice(self, number):
        found = [number]
        found.append(2 * number)
        return found
    def how_many(self, test):
        return sum(test(k) for k in self.tasks)
    def fill(self, items):
        items.append(len(items))
    async def collect(self, found):
        for _ in range(2):
            await step()
            found.append(choose(1, 2))
        return found
"""


@pytest.mark.parametrize("body", WITHIN_A_MOVE)
def test_within_a_move(body):
    assert_faithful(system_with(body, "action", HELPERS), Random(0), samples=8)


@pytest.mark.parametrize("form", ["step", "action"])
@pytest.mark.parametrize("body", LOOPS)
def test_loop(body, form):
    assert_faithful(system_with(body, form), Random(0), samples=8)


@pytest.mark.parametrize("body", ACROSS_AWAITS)
def test_across_awaits(body):
    assert_faithful(system_with(body, "run", HELPERS), Random(0), samples=12)


@pytest.mark.parametrize(("body", "code"), REFUSED)
def test_refusal(body, code):
    with pytest.raises(ModelError) as caught:
        system_with(body, "run")
    assert [each.code for each in caught.value.diagnostics] == [code]
