"""Roles, parameters and assumptions mean what CPython does."""

from random import Random

import pytest

from tests.support.interpret import assert_faithful, starts
from tests.support.sources import load_text, system_of

CAST = """
class Stepper(Role):
    x: int = 0
    @step
    def one(self): self.x = 1
    @step
    def two(self): self.x = 2
class Runner(Role):
    x: int = 0
    async def run(self):
        while True:
            await step("watch")
            if self.system.first.loc == Stepper.two:
                await step("seen")
            self.x = 1 - self.x
    @invariant
    def small(self, other): return self.x + other.x < 2
    @eventually(after=lambda self: self.x == 0)
    def flips(self): return self.x == 1
class Pair(Stepper, tasks=2): pass
class Placed(Stepper):
    def init(self): self.loc = choose(Stepper.one, Stepper.two)
class Keen(Stepper):
    def init(self): self.loc = Stepper.one
class Copy(Stepper):
    def init(self): self.x = self.system.seed + self.index + choose(0, 1)
"""
SYSTEMS = [
    "watcher: Runner\nfirst: Stepper",
    "first: Stepper\nrest: Many[Runner]\npair: Many[Pair]",
    "a: Many[Stepper]\nb: Many[Placed]\nc: Many[Keen]",
    "first: Keen\nrest: Many[Runner]",
    "first: Placed\nsecond: Keen\nrest: Many[Runner]",
    "rest: Many[Copy]\nseed: int = parameter(2, 3)",
    "rest: Many[Copy]\nseed: int = 0\ndef init(self): self.seed = choose(1, 5)",
    "first: Stepper\nrest: Many[Runner]\nbest: Runner\n"
    "def init(self):\n self.rest[-1].x = 4\n self.first.x = len(self.rest)",
    "a: Many[Stepper]\nb: Many[Stepper]\nhead: Stepper | None = None\n"
    "def init(self):\n self.head = self.b[0]\n self.a[0].loc = Stepper.two\n"
    " for t in self.b: t.x = t.index",
    "a: Many[Placed]\nb: Many[Stepper]\n@assumes\ndef e(self): return len(self.a) == len(self.b)\n"
    "@invariant\ndef p(self): return all(s.x == t.x for s, t in zip(self.a, self.b))",
]


def with_roles(body):
    lines = "".join(f"    {line}\n" for line in body.split("\n"))
    return system_of(f"{CAST}class Whole(System):\n{lines}")


@pytest.mark.parametrize("body", SYSTEMS)
def test_system(body):
    assert_faithful(with_roles(body), Random(0))


def test_a_task_with_a_parameter_and_an_assumption():
    system = system_of("""
    class A(Task):
        top: int = parameter(1, 2)
        name: int = 0
        def init(self): self.name = choose_int(0, self.top)
        @assumes
        def distinct(self, other): return self.name != other.name
        @action
        def reset(self): self.name = self.top
    """)
    assert [len(starts(system, count)) for count in (1, 2, 3, 4)] == [5, 8, 6, 0]
    assert_faithful(system, Random(0))


def test_a_union_with_a_shared_part_is_shared():
    system = system_of("""
    class A(Task):
        owner: Shared["A"] | None = None
        @action
        def take(self): self.owner = self
    """)
    assert [each.name for each in system.shared] == ["owner"]
    assert_faithful(system, Random(0))


SIBLINGS = """
class Buffer(Task):
    count: Shared[int] = 0
class Producer(Buffer):
    @step
    def put(self): self.count += 1
class Consumer(BASE):
    @step
    def take(self): self.count -= 1
"""


def test_subclasses_that_inherit_a_shared_field_get_a_note():
    for system in load_text(SIBLINGS.replace("BASE", "Buffer")).systems:
        (note,) = system.notes
        assert all(each in note for each in ("Producer", "Consumer", "separate", "count", "Role"))


def test_a_variant_of_a_system_gets_none():
    assert not any(each.notes for each in load_text(SIBLINGS.replace("BASE", "Producer")).systems)
