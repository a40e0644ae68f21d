"""`try`, around one look-up or removal."""

from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.test_collections import system_with
from tests.support.interpret import assert_faithful

WITHIN_A_MOVE = [
    "try: self.x = self.l.pop()\nexcept IndexError: self.l.append(1)",
    "try: k = self.l.pop(self.x - 3)\nexcept IndexError: k = 5\nself.x = k",
    "try: self.peer = self.q.popleft()\nexcept IndexError: self.q.append(self)\nelse: self.x += 1",
    "try: self.p = self.d[self.x]\nexcept KeyError: self.d[self.x] = True\nelse: self.x += 1",
    "try: self.p = self.d.pop(self.x)\nexcept (IndexError, KeyError): self.x += 1",
    "try: del self.d[self.x]\nexcept LookupError: self.d[self.x] = False",
    "try: del self.l[-self.x]\nexcept LookupError: self.x = 0\nself.x += 1",
    "try: self.e['a'] += 1\nexcept KeyError: self.e['a'] = 1",
    "try: self.s.remove(self.x)\nexcept KeyError: self.s.add(self.x)\nelse: self.l.pop(1)",
    "try: self.peer = self.tasks[self.index + 1]\nexcept IndexError: self.x += 1",
    "try: self.x = self.peer.l[self.x]\nexcept IndexError: raise\nself.peer = self",
    "try: self.p = self.d[self.l[2]]\nexcept KeyError: self.x += 1",
    "try:\n    k = self.l.pop()\n    self.x = 4 // k\nexcept IndexError: wait_until(self.p)",
    "k = [1] * self.x\ntry: k.pop()\nexcept IndexError: k.append(7)\nself.x = sum(k)",
    "try: self.x = {0: 2, 2: 1}[self.x]\nexcept KeyError: self.x = 0",
    "def f():\n    try: return self.l.pop(0)\n    except IndexError: return 3\nself.x = f() + f()",
    "for t in self.others:\n    try: t.x = t.l.pop()\n    except IndexError: continue\n"
    "    t.p = True",
    "try: k = self.g.pop()\nexcept IndexError: k = {3}\nk.add(self.x)\nself.x = len(k)",
]
ACROSS_AWAITS = [
    "while True:\n    j = self.x\n    await step()\n    try: k = self.l.pop()\n"
    "    except IndexError:\n        await step()\n        k = j\n    self.x = k",
    "for t in self.tasks:\n    await step()\n    try: k = self.d[t.index]\n"
    "    except KeyError: await step()\n    else:\n        await step()\n        self.p = k",
]
REFUSED = [
    "try: self.x = self.l[self.l[0]]\nexcept IndexError: pass",
    "try:\n    self.l.pop()\n    self.l.pop()\nexcept IndexError: pass",
    "try:\n    self.l.pop()\n    raise IndexError\nexcept IndexError: pass",
    "try: self.l[1] = self.l.pop()\nexcept IndexError: pass",
    "try: self.x = self.l[0] + 1\nexcept IndexError: pass",
    "try: self.l.pop()\nexcept KeyError: pass",
    "try: self.l.remove(1)\nexcept KeyError: pass",
    "try: self.l.pop()\nexcept Exception: pass",
    "try: self.l.pop()\nexcept: pass",
    "try: self.l.pop()\nexcept IndexError as k: pass",
    "try: self.l.pop()\nfinally: self.x = 1",
    "try:\n    self.l.pop()\n    await step()\nexcept IndexError: pass",
]


@pytest.mark.parametrize(("at", "body"), list(enumerate(WITHIN_A_MOVE)))
def test_within_a_move(at, body):
    assert_faithful(system_with(body, ("step", "action")[at % 2]), Random(0), samples=10)


@pytest.mark.parametrize("body", ACROSS_AWAITS)
def test_across_awaits(body):
    assert_faithful(system_with(body, "run"), Random(0), samples=12)


@pytest.mark.parametrize("body", REFUSED)
def test_refusal(body):
    with pytest.raises(ModelError, match="`try`"):
        system_with(body, "run")


def test_its_operands_may_not_act():
    with pytest.raises(ModelError) as caught:
        system_with("try: self.p = self.d[self.l.pop()]\nexcept KeyError: pass", "action")
    assert [each.code for each in caught.value.diagnostics] == ["impure"]
