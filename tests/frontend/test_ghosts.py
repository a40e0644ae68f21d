"""A ghost field affects nothing but the proof, and the system is the one without it."""

import textwrap

import pytest

from acl2gen import ModelError
from acl2gen.oracle import Oracle
from acl2gen.results import State
from acl2gen.trusted.ir.fingerprint import fingerprint
from tests.support.sources import system_of

HEAD = """\
from typing import Self
from acl2gen import *
class Spec(Task, progress=False):
    x: int = 0
    @step
    def go(self): self.x = choose_int()
class A(Task, progress=False):
    x: int = 0
    peer: Self | None = None
    items: set[int] = set()
    g: Ghost[int] = 0
    clock: Shared[Ghost[int]] = 0
    who: Ghost[Self | None] = None
    log: Ghost[list[int]] = []
"""
MOVE = "@step\ndef one(self): self.x += 1\n"


def model(body):
    return HEAD + textwrap.indent(body, "    ")


def move(body):
    return f"@step\ndef two(self): pass\n@step\ndef one(self):\n{textwrap.indent(body, '    ')}\n"


def run(body):
    return f"async def run(self):\n    await step('a')\n{textwrap.indent(body, '    ')}\n"


# The line at fault ends in `#`.
FLOWS = [
    (move("self.x = self.g #"), "`g` affects `x`"),
    (move("self.clock += 1\nself.x = self.clock #"), "`clock` affects `x`"),
    (move("self.g = 5\nself.x = self.g #"), "`g` affects `x`"),
    (move("if self.g: #\n    self.x = 1"), "`g` affects `x`"),
    (move("self.x = len(self.log) #"), "`log` affects `x`"),
    (move("self.items.add(self.g) #"), "`g` affects `items`"),
    (move("for t in self.others: t.x = t.g #"), "`g` affects `x`"),
    (move("self.x = max(t.g for t in self.tasks) #"), "`g` affects `x`"),
    (move("wait_until(self.g == 0) #"), "`g` affects a wait"),
    (move("self.x = choose(0, 1)\nwait_until(self.x > self.g) #"), "`g` affects a wait"),
    (move("self.clock = choose_int(0, self.g) #"), "`g` affects a choice"),
    (move("if self.g: #\n    return A.one"), "`g` affects which step comes next"),
    (move("assert self.g >= 0 #"), "`g` affects whether Python raises"),
    (move("self.g = self.who.g #"), "`who` affects whether Python raises"),
    (move("self.log.pop() #"), "`log` affects whether Python raises"),
    (run("if self.g: #\n    await step('b')"), "`g` affects which step comes next"),
    (run("k = self.g #\nawait step('b')\nself.g = k"), "`g` affects a local that lives across"),
    (MOVE + "def init(self):\n    self.x = self.g #", "`g` affects `x`"),
    (MOVE + "@assumes\ndef a(self): return self.g == 0 #", "`g` affects the assumption `a`"),
    (MOVE + "@eventually\ndef e(self): return self.g > 0 #", "`g` affects the claim `e`"),
    (
        MOVE + "@eventually(after=lambda t: t.g > 0) #\ndef e(self): return self.x > 0",
        "`g` affects the claim `e`",
    ),
    (
        MOVE + "@refines(Spec)\ndef m(self): return Spec(loc=Spec.go, x=self.g) #",
        "`g` affects the map `m`",
    ),
    (MOVE + "late: Ghost[int] #\ndef init(self): self.late = 1", "needs a plain value"),
    (MOVE + "size: Ghost[int] = parameter(1) #", "needs a plain value"),
    (MOVE + "pair: tuple[Ghost[int], int] = (0, 0) #", "only the whole of `pair` can be a ghost"),
]


@pytest.mark.parametrize(("body", "message"), FLOWS)
def test_a_misuse_is_refused_at_its_line(body, message):
    text = model(body)
    with pytest.raises(ModelError) as raised:
        system_of(text)
    (found,) = raised.value.diagnostics
    assert message in found.message
    assert text.splitlines()[found.span.line - 1].endswith("#")


def test_the_system_is_the_one_without_its_ghosts():
    lock = """
    class A(Task):
        x: int = 0
        ?g: Ghost[int] = 0
        ?clock: Ghost[Shared[int]] = 0
        @step
        def one(self):
            ?self.clock += 1
            wait_until(all(t.x <= self.x for t in self.others))
            ?for t in self.others: t.g = self.clock if t.g < self.g else 0
            self.x += 1
        @invariant
        def claim(self): return self.x >= 0
        ?@invariant
        ?def helper(self): return self.g <= self.clock
    """
    haunted, bare = system_of(lock.replace("?", "")), system_of(lock.replace("?", "#"))
    assert haunted.ghosted.ghosts == {"g", "clock"}
    assert fingerprint(haunted.ghosted.plain) == fingerprint(bare)
    assert [each.name for each in haunted.ghosted.invariants] == ["claim", "helper"]
    assert "helper" in haunted.notes[0]


def test_a_stutter_changes_no_ghost():
    system = system_of(model("@action\ndef one(self):\n    self.x = 1\n    self.g += 1"))
    for each, counted in ((system, None), (system.ghosted, 1)):
        oracle = Oracle(each)
        (first,) = oracle.initial_states(1)
        second = oracle.step(first, 0)
        assert isinstance(second, State) and second.tasks[0].get("g") == counted
        assert not oracle.is_blocked(first, 0) and oracle.is_blocked(second, 0)


def test_a_model_may_have_a_ghost_of_its_own():
    system = system_of(
        """
        class Ghost(Enum):
            INKY = 1
        class A(Task):
            chaser: Ghost = Ghost.INKY
            x: int = 0
            @step
            def one(self): self.x += self.chaser.value
        """
    )
    assert system.ghosted is None and "chaser" in [each.name for each in system.fields]
