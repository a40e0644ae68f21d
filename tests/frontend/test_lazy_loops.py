"""A `for` over a generator, which sees what the turns before have done."""

from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.test_collections import system_with
from tests.support.interpret import assert_faithful

HELPERS = """
    def is_after(self, t): return t.index > self.index
    @property
    def either(self): return self.is_after
"""
LOOPS = [
    "for t in (t for t in self.others if t.x < 2): t.x += 1",
    "for t in filter(lambda t: not t.p, self.others): t.p = True",
    "for t in filter(self.is_after, self.tasks): t.x += 1",
    "for k in filter(None, self.l): self.x += 4 // k",
    "for k in map(abs, self.l): self.s.add(k)",
    "for k in (4 // j for j in self.l if j): self.x += k",
    "for k in (4 // j for j in self.l):\n    self.x += k\n    break",
    "for k in (j for j in (1, 2, 3) if j > self.x): self.x += 2",
    "k = 0\nfor k in (j + k for j in (1, 2, 3) if j > k): self.x += k",
    "t = 5\nfor k in (t.x for t in self.others): self.x += k + t",
    "k = 7\nfor k in (t.index for t in self.others if t.p): pass\nself.x, self.p = k, True",
    "for i, t in ((t.index, t) for t in self.others if t.p):\n    self.peer = t\n    break\n"
    "else: self.p = True",
    "for k in (t.s for t in self.others if t.x < 2): k.add(self.x)",
    "for k in (j + 1 for j in self.s if j < 3): self.z.add(k)",
]
REFUSED = [
    ("k = 0\nfor t in (t for t in self.others if t.x > k):\n    t.p = True\n    k = t.x", "loop"),
    ("k = 0\nfor k in (t.x for t in self.others if t.x != k): self.x += 1", "loop"),
    ("for t in (t for t in self.others if self.x < 2): self.x += 1", "loop"),
    ("for k in (j for j in self.l if j): self.l.append(0)", "loop"),
    ("for t in (t for t in self.others if t.p): await step()", "unsupported"),
    ("for k in (j for t in self.others for j in t.l): self.x += k", "unsupported"),
    ("for k in ([j] for j in (1, 2)): k.append(1)", "unsupported"),
    ("for t in filter(self.either, self.tasks): t.x = 1", "unsupported"),
    ("f = abs\nfor k in map(f, (1, 2)): f = bool", "unsupported"),
    ("for k in (choose(1, j) for j in (1, 2)): self.x = k", "misplaced-choice"),
]


@pytest.mark.parametrize("form", ["step", "action"])
@pytest.mark.parametrize("body", LOOPS)
def test_loop(body, form):
    assert_faithful(system_with(body, form, HELPERS), Random(0), samples=8)


def test_what_only_the_generator_reads_lives_across_an_await():
    body = "k = choose(0, 1)\nawait step()\nfor t in (t for t in self.others if t.x == k): t.x += 1"
    assert_faithful(system_with(body, "run"), Random(0), samples=12)


@pytest.mark.parametrize(("body", "code"), REFUSED)
def test_refusal(body, code):
    with pytest.raises(ModelError) as caught:
        system_with(body, "run", HELPERS)
    assert [each.code for each in caught.value.diagnostics] == [code]
