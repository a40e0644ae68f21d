"""`async def run` means what CPython does."""

from random import Random

import pytest

from tests.frontend.frames import system_with
from tests.support.interpret import assert_faithful

BODIES = [
    "return",
    "self.x = self.index\nawait step('a')\nself.x += 1",
    "left = self.tasks[self.index - 1]\nwhile True:\n    await step()\n    self.x = left.x + 1",
    "while self.x < 2:\n    await step('up')\n    self.x += 1\nelse:\n    await step('out')",
    "while True:\n await step('a')\n if self.p: continue\n k = self.x\n await step('a')\n"
    " if k > 1: break\n self.x = k + 1",
    "await step()\nif self.index: k = 1\nawait step()\nself.x = k",
    "k = None\nwhile True:\n await step()\n self.p = k is None\n k = choose(1, 'a', self, (1, 2))",
    "t = choose_from(self.others)\nawait step()\nt.x += 1\nawait step()\nself.y = t.x",
    "for t in self.others:\n    await step('look')\n    wait_until(t.x <= self.x)",
    "for t in self.tasks:\n    if t is self: continue\n    while t.p: await step('spin')",
    "for t in self.tasks:\n    if t.x >= self.x:\n        await step()\n        t.x -= 1",
    "for i, t in enumerate(reversed(self.tasks)):\n    await step()\n    t.y = i\nself.x = i",
    "for j in range(self.index):\n await step()\n if self.tasks[j].p: break\nelse:\n self.p = True",
    "await step()\nfor j in range(self.y + 2, self.x, -1):\n    await step()\n    self.x = j",
    "for j in range(3):\n    j += 1\n    await step()\n    self.x = j",
    "for j in range(3):\n    self.y += j\n    if j != self.x: await step()",
    "await step()\nfor k in (self.x, None, 'a'):\n    await step()\n    self.p = k is None",
    "for hue in Hue:\n    await step()\n    self.hue = hue",
    "for k, word in enumerate(NEXT):\n    await step(f'turn {k}')\n    self.word = word",
    "await step()\nif (k := self.x + 1) > 0 and await self.attempt(): self.y = k",
    "for j in range(1, len(self.tasks)):\n for t in self.others:\n  await step()\n  t.x = j",
    "first = True\nfor t in self.tasks:\n if first and t is self: continue\n first = False\n"
    " await step()\n wait_until(t.x == 0)",
    "k = 0\nfor t in self.tasks:\n    v = await self.fetch(t)\n    k = max(k, v)\nself.x = k + 1",
    "self.x = await self.fetch(self.tasks[0])\nself.y = await self.fetch(self) + self.y",
    "while not await self.attempt(): pass\nif await self.attempt(): self.x = 1",
    "await step()\nif self.index and await self.attempt(): self.x = 1\nelse: self.x = 2",
    "while self.x < 2 and (self.p or not await self.attempt()):\n await step()\n self.x += 1",
    "await step()\nself.x = self.y if self.index else await self.fetch(self.tasks[-1])",
    "await step()\nwait_until(await self.attempt())\nself.x = max(await self.fetch(self), self.y)",
    "for k in range(2):\n    await self.maybe(k + self.index)\nself.x = 1",
    "await self.tasks[0].attempt()\nawait step(fair=False)",
    "match self.index:\n case 0: await step('zero')\n case k:\n  await step('more')\n  self.x = k",
    "await step()\nk = [1, 2]\nm = Ask(self.x)\nawait step()\nself.mail, self.x = m, k[self.y]",
    "while True:\n    await step()\n    for t in self.others: t.x += 1\n    self.p = not self.p",
]
CLAIMS = """
@invariant
def a(self, other): return not other.at("spin") or other.local.t != self and other.local.me.x >= 0
@invariant
def b(self): return all(t.local.k < 2 for t in self.tasks if t.at("spin", "finished"))
@invariant
def d(self, other): return self.local.t.local.t == other or other.local.rest[self.index].x > 0
@eventually(after=lambda self: self.at("spin#2"))
def c(self, other): return self.local.me == other
"""


@pytest.mark.parametrize("body", BODIES)
def test_run(body):
    assert_faithful(system_with(body, "run"), Random(0), samples=12)


@pytest.mark.parametrize("body", BODIES[8:13])
def test_in_a_role(body):
    assert_faithful(system_with(body, "run", roles=True), Random(0), samples=25)


def test_claims_read_places_and_locals():
    body = """
    me, k, rest = self, 0, self.others
    for t in self.others:
        await step("spin")
        k += t.x + 1
        await step("spin")
        me.x = k + len(rest)
    """
    assert_faithful(system_with(body, "run", members=CLAIMS), Random(0))


def test_a_hidden_local_and_a_step_with_no_name():
    members = """
    async def visit(self, t):
        await step()
        t.x += 1
    @invariant
    def a(self): return not self.at("step 1") or self.local.t.index == self.local.t_outer.index - 1
    """
    body = "for t in self.others: await self.visit(self.tasks[t.index - 1])"
    assert_faithful(system_with(body, "run", members=members), Random(0))


@pytest.mark.parametrize(
    ("body", "steps", "locals_"),
    [
        ("n = len(self.tasks)\nawait step('a')\nself.x = n", ["a", "finished"], []),
        ("k = self.x\nawait step('a')\nself.x = k", ["start", "a", "finished"], ["k"]),
        (
            "k = [t for t in self.others if t.index % 2]\nfor t in k:\n await step('a')\n t.x = 1",
            ["a", "finished"],
            ["t"],
        ),
        ("k = set(self.others)\nawait step('a')\nk.add(self)", ["a", "finished"], ["k"]),
        ("while True:\n await step('a')\n k = self.x\n self.x = k + 1", ["a"], []),
        ("for t in self.others: await step('a')", ["a", "finished"], ["t"]),
    ],
)
def test_only_live_locals_are_state(body, steps, locals_):
    system = system_with(body, "run")
    assert [each.name for each in system.steps] == steps
    assert [x.name[6:] for x in system.fields if x.name.startswith("local.")] == locals_
