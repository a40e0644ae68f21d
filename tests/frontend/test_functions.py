"""Nested functions, `raise`, operands that wait for an `await`, and `/` on counts."""

from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.frames import system_with
from tests.support.interpret import assert_faithful

HELPERS = """
    async def until(self, test):
        while not test():
            await step("until")
    async def same(self, given):
        return given
    def pick(self, k):
        if k == 0: return self
        if k == 1: return self.tasks[k]
        raise ValueError(f"no {k}")
    def never(self): raise NotImplementedError
    @property
    def either(self): return self.bump if self.p else self.need
"""
WITHIN_A_MOVE = [
    "def f(a, b=2, *, c=3): return a + b * k + c\nk = self.x\nself.y = f(1)\nk = 5\nself.x = f(k)",
    "t = self\ndef f(): return t.x\nself.y = sum(f() + t.y for t in self.others)\nself.x += 1",
    "def f(t): t.x += k\nk = self.y\nfor t in self.others: f(t)",
    "def f():\n    def g(): return k + j\n    j = k * 2\n    return g()\nk = self.x\nself.x = f()",
    "f = lambda t: (t.x - k, t.index)\nk = self.y\nself.peer = max(self.tasks, key=f)",
    "k = 0\ndef f(): return k\nfor t in self.tasks: k = t.index\nself.x = f()",
    "k = []\ndef f(j): k.append(j)\nf(1)\nf(self.x)\nself.x = sum(k) % 3",
    "if self.p: k = 1\ndef f(): return k\nself.p = not self.p\nself.x = f() if self.y else 0",
    "f = (lambda: 1) if self.p else (lambda: 2)\nself.x, self.p = f(), not self.p",
    "self.peer = self.pick(self.x)\nself.x += 1",
    "self.x += 1\nif self.x > 2: raise ValueError\nif self.index == 2: self.never()",
    "for t in self.others:\n    if t.x > 1: raise KeyError(t)\n    t.x += 1",
    "self.x += 1\nn = len(self.tasks)\nself.p = self.x > n / 2 or 2 * n / 3 + 1 == self.x",
    "n = len(self.others)\nself.pair = math.ceil((n + 1) / 3) + 9 * int((n - 3) / 2), n / 2 < 1",
    "self.x = math.floor((1 - len(self.tasks)) / 2 - 1) + int(5 / 2)",
]
ACROSS_AWAITS = [
    "k = choose(0, 1)\nawait self.until(lambda: self.y == k)\nself.x = 1 - self.x",
    "for t in self.others: await self.until(lambda: t.index < self.y)",
    "def f(): return k\nk = self.x\nawait step()\nk += 1\nawait step()\nself.x = f()",
    "def f(): return k\ndef g(): return f()\nk = choose(1, 2)\nawait step()\nself.x = g()",
    "k = choose(1, 2)\nasync def f(j):\n    await step()\n    self.x = j + k\n"
    "await f(1)\nawait f(k)",
    "k = 0\nf = await self.same(lambda: k)\nfor t in self.tasks: k += t.y\nself.x = f()",
    "k = 0\nfor t in self.tasks: k += await self.fetch(t) + t.index\nself.x = k % 3",
    "k = self.y\nwhile k == await self.fetch(self): k -= 1\nself.x = k - await self.fetch(self)",
    "k = []\nfor t in self.tasks: k.append(await self.attempt())\nself.x = sum(k)",
    "k = choose(1, 2)\nself.bump(max(k, await self.fetch(self)))",
    "k = choose(0, 1)\nself.pair = k, await self.attempt()",
    "if self.index: k = 1\nk += await self.attempt()\nself.x = k",
    "await step()\nif self.index == 1: raise RuntimeError\nawait step()\nself.x = 1",
]
REFUSED = [
    ("def f(): return lambda: 1\nself.x = f()()", "unsupported"),
    ("def f(k=self.x): return k\nself.x = f()", "unsupported"),
    ("k = 0\ndef f():\n    nonlocal k\nf()", "unsupported"),
    ("def f(): return f()\nself.x = f()", "recursion"),
    ("self.either(await self.attempt())", "misplaced-await"),
    ("self.x = self.y + await self.fetch(self)", "misplaced-await"),
    ("k = 1\nk += await self.fetch(self.tasks[k := 0])", "misplaced-await"),
    ("self.p = self.x / 2 > 1", "unsupported"),
    ("self.p = len(self.tasks) / 3 * 3 > 1", "type"),
]


@pytest.mark.parametrize("form", ["step", "action"])
@pytest.mark.parametrize("body", WITHIN_A_MOVE)
def test_within_a_move(body, form):
    assert_faithful(system_with(body, form, members=HELPERS), Random(0), samples=6)


@pytest.mark.parametrize("body", ACROSS_AWAITS)
def test_across_awaits(body):
    assert_faithful(system_with(body, "run", members=HELPERS), Random(0), samples=12)


@pytest.mark.parametrize(("body", "code"), REFUSED)
def test_refusal(body, code):
    with pytest.raises(ModelError) as caught:
        system_with(body, "run", members=HELPERS)
    assert {each.code for each in caught.value.diagnostics} == {code}


def test_what_a_dead_function_captures_is_no_state():
    system = system_with("k = self.x\nf = lambda: k\nself.y = f()\nawait step()", "run")
    assert not [each.name for each in system.fields if "local" in each.name]
