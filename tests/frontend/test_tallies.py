"""A `Counter` that a method makes."""

from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.test_collections import FRAME, system_with
from tests.support.interpret import assert_faithful
from tests.support.sources import system_of

BODIES = [
    "self.x = Counter(t.x for t in self.tasks)[self.x] + Counter(self.l)[7]",
    "k = Counter(self.l)\nself.l.append(self.x)\nself.x = k[self.x] + 10 * len(k)",
    "k = Counter(t.x % 2 for t in self.others)\nself.x = max(k.values(), default=3)",
    "k = Counter(a.value for a in self.v)\nself.x = k[True] - k[False] + k.get(self.p, 5)",
    "k = Counter(self.l)\nself.x = max(k, key=lambda a: (k[a], a))\nself.l.append(1)",
    "k = Counter(self.l)\nself.s = {a for a, b in k.items() if b > 1}\nself.l.append(2)",
    "k = Counter([self.x, 1, 1])\nself.x = sum(a * b for a, b in k.items()) % 5 + k[1] + len(k)",
    "k = Counter(t.peer for t in self.tasks)\nself.x = k[self] + k[None]\nself.peer = self",
    "k = Counter(self.d.values())\nself.d[self.x] = self.p\nself.x = k[True] + len(k)",
    "k = Counter(self.s)\nself.p = self.x in k or not k\nself.x = k[1]",
    "k = Counter(j for t in self.tasks for j in t.l)\nself.x = k[2] + 10 * len(k)",
    "k = dict(Counter(self.l))\nk[2] += 1\nself.x = sum(k.values())",
    "def f(): return Counter(self.l)\nfor t in self.others: t.x = f()[t.x]",
    "for a, b in Counter(self.l).items(): self.x += a * b",
    "self.x = choose_from(a for a, b in Counter(self.l).items() if b == 1)",
]
REFUSED = [
    ("k = Counter(self.l)\nk[1] += 1", "unsupported"),
    ("k = Counter(self.l)\nk.clear()", "unsupported"),
    ("self.p = Counter(self.l) == Counter(self.s)", "unsupported"),
    ("self.x = Counter(self.l).most_common(1)[0][0]", "unsupported"),
    ("self.x = len(Counter(self.g))", "unsupported"),
    ("self.x = Counter(self.d)[0]", "unsupported-call"),
    ("self.d = Counter(self.l)", "type"),
    ("k = Counter(self.l)\nif self.p: k = Counter(self.s)\nself.x = k[1]", "unsupported"),
    ("k = Counter(self.l)\nawait step()\nself.x = k[1]", "unstorable"),
    ("k = Counter(t.x for t in self.tasks)\nawait step()\nself.x = k[1]", "unstorable"),
    ("self.x = list(Counter(self.s))[0]", "set-order"),
]


@pytest.mark.parametrize(("at", "body"), list(enumerate(BODIES)))
def test_within_a_move(at, body):
    assert_faithful(system_with(body, ("step", "action")[at % 2]), Random(0), samples=10)


def test_by_its_name_in_typing():
    text = FRAME.replace("import Literal", "import Counter, Literal")
    text += "    @action\n    def go(self): self.x = Counter(t.x for t in self.tasks)[0]\n"
    assert_faithful(system_of(text), Random(0), samples=2)


@pytest.mark.parametrize(("body", "code"), REFUSED)
def test_refusal(body, code):
    with pytest.raises(ModelError) as caught:
        system_with(body, "run")
    assert {each.code for each in caught.value.diagnostics} == {code}
