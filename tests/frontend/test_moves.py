"""Values, waits, choices, writes and loops within one move mean what CPython does."""

from random import Random

import pytest

from tests.frontend.frames import system_with
from tests.support.interpret import assert_faithful

VALUES = [
    "self.opt = self.x if self.p else None\nself.y = self.opt + 1",
    "self.x = self.opt or -1\nself.p = self.opt is None or self.opt > self.y",
    "self.opt = self.opt and self.x\nself.y = self.opt",
    "if self.hue: self.x = self.hue.value\nself.hue = choose(None, *Hue)",
    "self.word = NEXT[self.word]",
    "self.word = NEXT.get(self.word, 'idle')\nself.p = NEXT.get(self.word) is None",
    "for k, v in NEXT.items():\n    if self.word == k:\n        self.word = v\n        break",
    "self.word = choose_from(NEXT.values())\nself.p = self.word in NEXT and len(NEXT) == 2",
    "self.word = choose('a', 'b')\nself.p = self.word < self.tasks[0].word",
    "self.word = choose('on', '')\nself.p = self.word == (Mode.ON if self.p else 'x')",
    "self.p = bool(Mode.ON if self.p else Mode.OFF)",
    "self.hue = Hue(self.x + 5)",
    "self.hue = list(Hue)[self.x % len(Hue)] if self.p else Hue['RED']",
    "self.size = self.x",
    "self.size = 'big' if self.size == 2 else self.size + 1",
    "self.pair = (self.pair[0] + 1, not self.pair[1])\nself.x, self.p = self.tasks[0].pair",
    "self.mail = choose(None, Ask(self.x), Ask(urgent=True, stamp=1), Grant(self.y))",
    "self.x = self.mail.stamp\nself.p = self.mail.urgent",
    "if isinstance(self.mail, Ask | Grant): self.x = self.mail.stamp",
    "if isinstance(self.mail, Ask): self.mail = self.mail._replace(stamp=self.x)",
    "if isinstance(self.mail, Grant): self.mail = max(replace(self.mail).later(), Grant(2))",
    "match self.mail:\n case Ask(0, u): self.p = u\n case Ask(stamp=s) | Grant(s): self.x = s\n"
    " case None: self.y = 0",
    "match self.opt, self.word:\n case None, 'idle': self.x = 1\n case int(k), _: self.x = k",
    "match self.x, self.y, 3:\n case 0, *rest: self.x = sum(rest)\n case *_, k: self.x = k",
    "first, *rest = self.x, self.y, 4\nself.x = first * len(rest) + rest[-1]",
    "self.p = self.mail == self.tasks[-1].mail or self.mail == (self.x, False)",
    "self.x = self.peer.peer.x",
    "self.p = self.peer is self.owner\nself.peer, self.owner = self.owner, self",
    "self.p = self.peer in self.others\nself.peer = self.tasks[self.x]",
    "self.x = (self.x << 2) + (self.y >> 1) + (self.x & 3) + (self.y & 6)",
    "self.x = (self.x ^ 1) + (self.y | 4) + (self.x & 5) + (self.y & ~1) + ~self.x",
    "self.x, self.y = divmod(self.x, self.y)",
    "assert self.x >= 0, f'{self.x} in {self.peer.x}'",
    "print(f'{self.index:>3} {self.peer.x!r}', sep='')\nlog.info('%s', 1 // self.y)",
    "print(f'{self.opt:d}')",
    "line = f'{self.x}: ' + '-' * self.y\nprint(line, *self.tasks)",
    "self.p = self.word.endswith('e')\nself.word = 'busy'",
    "print('%d %s' % (self.opt, self.word), self.word + '!' + str(self.x), '{}'.format(self.y))",
    "print(', '.join(str(t.x) for t in self.tasks), [t.peer.x for t in self.others])",
]
GROUPS = [
    "self.x = len([t for t in self.tasks if 1 // t.y])",
    "self.x = sum(i * t.x for i, t in enumerate(self.others, 1))",
    "self.x = sum(a.x * b.y for a, b in zip(self.tasks, self.tasks[1:]))",
    "self.x = sum(t.x for t in self.others[self.x : self.y]) + len(self.tasks[: self.x])",
    "self.x = [t.x for t in reversed(self.tasks) if t.p][self.y]",
    "ready = [t for t in self.others if t.p]\nif ready: self.peer = ready[-1]\nself.x = len(ready)",
    "self.peer = min(self.others, key=lambda t: (t.x, -t.y), default=None)",
    "self.peer = next((t for t in self.others if 1 // t.y > 0), None)",
    "self.x = next(1 // t.x for t in reversed(self.tasks) if t.p)",
    "self.x = next((k for k in (self.x, self.y) if 1 // k), 9) + sum((t.x for t in self.tasks), 1)",
    "ok = [t for t in self.tasks if any(u.x > t.x for u in self.tasks)]\n"
    "if ok: self.p = ok[0] in [t for t in ok if t.p]\nself.x = ok[self.y].x",
    "self.x = self.tasks.index(self.peer) + [t.p for t in self.tasks].count(True)",
    "self.x = ('idle', 'busy').index(self.word) + (self.x, self.y).count(1)\nself.word = 'done'",
    "self.p = all(a.x <= b.x for a, b in itertools.pairwise(self.tasks))",
    "self.p = any(a.x == b.y for a, b in itertools.combinations(self.tasks, 2))",
    "self.opt = max(t.opt for t in self.tasks if t.p)",
    "self.x = min((t.opt for t in self.tasks if t.opt is not None), default=0)",
    "self.peer = max((u for t in self.others for u in t.others if u.p), key=lambda t: t.opt)",
    "self.x, self.y, _ = sorted([self.y, self.x, 1], reverse=self.p)",
    "self.peer, self.owner = sorted((self, self.tasks[-1]), key=lambda t: t.p)",
    "setattr(self.peer, choose('x', 'y'), getattr(self, 'turn'))\nself.p = self.word in 'bridle'",
    "self.x = len({t.x for t in self.tasks if t.p}) + len({self.x, self.y, 1})",
]
CHOICES = [
    "self.x = 1\nself.need(self.y > 0)\nself.y = 1 // self.turn\nwait_until(self.p)",
    "k = choose(0, 1, 2)\nself.y = 1 // (k - self.x)\nwait_until(k != self.y)",
    "if self.p: wait_until(False)\nself.x = self.y",
    "self.peer = choose_from(self.others)",
    "self.peer = choose_from(t for t in self.tasks if 1 // t.y > 0)",
    "self.x = choose_from(t.x + k for t in self.others for k in (0, 1) if t.p or k)",
    "self.x = choose_from([t.x for t in self.tasks[1:]]) + choose_from({1, self.y})",
    "self.x = choose_from(range(self.y)) + choose_from(range(2, 0, -1))",
    "self.x = choose_from(range(0))",
    "self.x = choose_from(k for k in range(self.y + 2) if k != self.turn)",
    "self.x = choose_int()\nwait_until(self.x > self.y)",
    "k = choose_int(-2, self.turn)\nwait_until(self.y < k + 1 <= self.x)\nself.y = k",
    "k = choose_from(self.tasks[1:]).x if self.p else 1\nwait_until(k > self.y)\nself.x = k",
    "self.x = self.x",
    "self.x = choose(self.x, 0)",
]
WRITES = [
    "self.peer.x = 5\nself.y = self.x + self.tasks[0].x + self.peer.x",
    "self.x = 7\nself.tasks[self.y].x += 1\nself.y = self.x + sum(t.x for t in self.tasks)",
    "self.tasks[0].turn = 5\nself.turn += 1\nself.x = self.tasks[-1].turn + self.turn",
    "self.owner = self\nself.x = 4\nself.owner.y = self.owner.x",
    "t = choose_from(self.others)\nt.mail, t.peer = self.mail, self\nself.y = t.bump(2)",
    "self.p and self.tasks[0].bump() > 1 and self.bump(3)",
    "self.peer.peer.p = True",
    "for t in self.others: t.p = False",
    "for t in self.tasks:\n    if t.x > 0: t.x, t.peer = t.x - t.y, self",
    "for t in self.tasks:\n    if t is not self: t.x = self.x",
    "self.x = 5\nfor t in self.others:\n    t.x += self.x\nself.y = self.tasks[0].x",
    "for j in range(len(self.tasks)): self.tasks[j].y = j",
    "for t in self.others:\n    if t.p:\n        t.p = False\n        break\nelse:\n    self.x = 9",
    "for t in reversed(self.tasks):\n    t.y = 1 // t.y\n    if t.p: return\n    wait_until(t.x)",
    "for t in self.tasks:\n    if t.p: continue\n    self.turn += t.x\n    t.p = True",
    "k = 0\nfor t in self.tasks:\n    if t.x > k: k = t.x\nself.y = k",
    "k, b = 9, True\nfor t in self.others:\n    k, b = min(k, t.x), b and t.p\nself.pair = k, b",
    "k = None\nfor t in self.others:\n    if t.p: k = t\nself.peer = k",
    "for t in self.others:\n    if t.p: break\nself.peer = t",
    "for t in self.tasks:\n    for u in t.others:\n        t.x += u.y",
    "for k in (1, self.y):\n    self.x = self.x * k + 1\n    if self.x > 2: break",
    "for t in [u for u in self.others if u.p]: t.x = 0",
    "for t in self.tasks:\n    if t != self: self.x += t.x",
]
WITH_ROLES = [
    "self.system.add(self.system.boss.n)\nself.system.boss.n += self.system.total",
    "self.system.boss.pick = self\nself.x = 3\nself.y = self.system.boss.pick.x",
    "self.x = self.index + 10 * len(self.others) + 100 * len(self.system.guests)",
    "self.x = self.system.guests[self.y].x + self.tasks[-1].x",
    "for g in self.system.guests: g.x += g.index",
    "for t in (*self.system.workers, *self.system.guests): t.x += 1",
    "self.y = sum(t.x for t in self.system.guests + self.system.workers)",
    "every = (self.system.boss, *self.tasks)\nself.p = self.peer in every\nself.x = len(every)",
    "for t in itertools.chain(self.system.guests, self.others): t.x = 2",
    "choose_from((*self.system.guests, self)).x = 3",
    "self.x = 4\nfor t in self.system.workers: t.y = t.x",
    "t = choose(self.system.guests[0], self.peer)\nt.x += 1",
    "self.turn += 1\nself.x = self.tasks[-1].turn + self.system.workers[0].turn",
    "self.p = self.system.boss.at('act') and self.system.boss.loc == Boss.act",
]


@pytest.mark.parametrize("body", [*VALUES, *GROUPS, *CHOICES])
def test_in_an_action(body):
    assert_faithful(system_with(body, "action"), Random(0), samples=10)


@pytest.mark.parametrize(
    ("body", "may_stutter"),
    [
        ("self.x = (self.x + 1) % 3", False),
        ("self.x = (self.x + 3) % 3", True),
        ("self.x = 1 - self.x", False),
        ("self.x = 2 - self.x", True),
        ("wait_until(self.x > 0)\nself.x = 0", False),
        ("wait_until(self.x >= 0)\nself.x = 0", True),
        ("wait_until(self.word == 'idle')\nself.word = 'busy'", False),
        ("wait_until(not self.p)\nself.p = choose(True, self.x > 0)", True),
        ("wait_until(self.owner is None)\nself.owner = None", True),
    ],
)
def test_what_plainly_changes_the_state(body, may_stutter):
    system = system_with(body, "action")
    assert system.steps[0].may_stutter == may_stutter
    assert_faithful(system, Random(0), samples=10)


@pytest.mark.parametrize("form", ["step", "action"])
@pytest.mark.parametrize("body", WRITES)
def test_writes(body, form):
    assert_faithful(system_with(body, form), Random(0), samples=10)


@pytest.mark.parametrize("form", ["step", "action"])
@pytest.mark.parametrize("body", WITH_ROLES)
def test_with_roles(body, form):
    assert_faithful(system_with(body, form, roles=True), Random(0), samples=10)
