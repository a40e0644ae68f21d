"""A claim that the user wrote is checked, or the file is refused, or a note names it."""

import textwrap

import pytest

from acl2gen.diagnostics import ModelError
from tests.support.sources import load_text

FRAME = """
from acl2gen import *; import acl2gen, functools, types
class Lock(Task):
    @step
    def enter(self): pass
    @step(recurs=True)
    def leave(self): pass
    @invariant
    def safe(self): return True
def logged(f):
    return lambda self: f(self)
def copied(f):
    @functools.wraps(f)
    def wrapper(self): return f(self)
    return wrapper
"""
CLAIM = "    @invariant\n    def lost(self): return False\n"
MAKE = f"def make():\n  class Made(Lock):\n{CLAIM}  return Made\n"
NESTED = textwrap.indent(CLAIM, "    ")
DROPS = "class B(Lock):\n    @step\n    def leave(self): pass\n"

# fmt: off
NOTED = {
    "override drops recurs": (DROPS, "that leave recurs"),
    "and its subclass": (f"{DROPS}class C(B): pass", "not checked of C"),
    "mixin drops recurs": ("class M:\n @step\n def leave(s): pass\nclass B(M, Lock): pass",
                           "that leave recurs"),
    "mixin left out": (f"class Safety:\n{CLAIM}", "lost"),
    "mixins left out": (f"class Safety:\n{CLAIM}class More(Safety): pass", "lost"),
    "nested mixin": (f"class B(Lock):\n  class Claims:\n{CLAIM}", "lost"),
    "two mixins": (f"class M:\n{CLAIM}class N:\n{CLAIM}class B(M, N, Lock): pass", "N's claim"),
    "two systems as bases": (f"class M(Lock):\n{CLAIM}class N(Lock):\n{CLAIM}class B(M, N): pass",
                             "N's claim lost is not checked of B"),
    "always overridden": (f"class M:\n{CLAIM}class B(M, Lock):\n{CLAIM}", "overrides it"),
    "by a step": ("class B(Lock):\n @step\n def safe(s): pass", "claim safe"),
    "by another kind": ("class B(Lock):\n @refines(Lock)\n def safe(s): return Lock(loc=s.loc)",
                        "claim safe"),
    "base forgets": ("class S(Task):\n def lost(s): return False\nclass B(S, Lock): pass", "lost"),
    "a local has its name": ("class B(Lock):\n def lost(s): return False\n"
                             " @invariant\n def p(s):\n  lost = True\n  return lost", "uses lost"),
    "no at sign": ("class B(Lock):\n refines(Lock)\n def lost(s): return Lock(loc=s.loc)", "lost"),
    "under if": (f"class B(Lock):\n  if False:\n{CLAIM}", "never ran"),
    "under main": (f"if __name__ == '__main__':\n  class B(Lock):\n{CLAIM}", "lost"),
    "system under if": ("if False:\n  class B(Lock, tasks=2): pass", "B (model.py"),
    "factory not called": (MAKE, "lost"),
    "alias never runs": ("always = invariant\nif False:\n @always\n def lost(s): pass", "lost"),
    "dotted never runs": ("if False:\n @acl2gen.invariant\n def lost(s): pass", "lost"),
    "wrapper never runs": ("def my(f): return invariant(f)\nif 0:\n @my\n def lost(s): 0", "lost"),
    "call never runs": ("if False:\n Lock.lost = invariant(lambda s: False)", "lost"),
    "twice under if": (f"class B(Lock):\n  if True:\n{CLAIM}{CLAIM}", "lost"),
    "loop of claims": (f"class B(Lock):\n  for K in 1, 2:\n{CLAIM}", "lost"),
    "two called _": ("class B(Lock):\n" + CLAIM.replace("lost", "_") * 2, "claim _"),
    "replaced later": ("Lock.safe = invariant(lambda s: True)", "claim safe"),
    "result unused": ("def f():\n def lost(s): return False\n invariant(lost)\nf()", "lost"),
    "in a list": ("class B(Lock):\n CLAIMS = [invariant(lambda s: False)]", "<lambda>"),
    "alias hidden": ("a = invariant\nclass B(Lock):\n @logged\n @a\n def lost(s): return False",
                     "claim lost"),
    "static": ("class B(Lock):\n lost = staticmethod(invariant(lambda s: False))", "<lambda>"),
    "never recurs": ("class M:\n @step(recurs=True)\n def lost(s): pass\n"
                     "class B(M, Lock):\n @step(recurs=False)\n def lost(s): pass", "claim lost"),
    "chain of systems": ("B = Lock\nfor K in 1, 2:\n class B(B, tasks=K): pass", "only as a base"),
    "system deleted": (f"class B(Lock):\n{CLAIM}del B", "lost"),
}
REFUSED = {
    "dead": (f"class B(Lock):\n    @step\n    def go(s):\n        return B.go\n{NESTED}", "`lost`"),
    "dead in a claim": (f"class B(Lock):\n{CLAIM.replace('lost', 'p')}{NESTED}".replace(
        "p(self): return", "p(self):\n        return"), "inside `p`"),
    "loop of systems": (f"for K in 1, 2:\n  class B(Lock):\n{CLAIM}", "called `B`"),
    "list of systems": (f"{MAKE}ALL = [make(), make(), make()]", "3 systems are called `Made`"),
    "name reused": (f"class B(Lock):\n{CLAIM}if True:\n  class B(Lock): pass", "called `B`"),
    "by a method": ("class B(Lock):\n def safe(s): return True", "`safe` overrides a claim"),
    "by None": ("class B(Lock):\n safe = None", "`safe` overrides a claim"),
    "by a field": ("class B(Lock):\n safe: bool = True", "`safe` overrides a claim"),
    "by a mixin": ("class M:\n safe = None\nclass B(M, Lock): pass", "`safe` overrides a claim"),
    "twice": (f"class B(Lock):\n{CLAIM}{CLAIM}", "`lost` is already defined"),
    "deleted": ("del Lock.safe", "`safe`"),
    "hidden": (f"class B(Lock):\n    @logged\n{CLAIM}", "`lost`"),
    "wrapped outside": (f"class B(Lock):\n    @copied\n{CLAIM}", "a decorator wraps"),
    "own specification": ("Lock.up = refines(Lock)(lambda s: Lock(loc=s.loc))", "its own spec"),
    "base with no steps": (f"class Safety(Task):\n{CLAIM}", "`Safety` has no steps"),
}
CHECKED = {
    "nested": (f"class Outer:\n  class B(Lock):\n{CLAIM}", ["B"]),
    "factory": (f"{MAKE}X = make()", ["Made"]),
    "factory, result unused": (f"{MAKE}make()", ["Made"]),
    "factory as a base": (f"{MAKE}class B(make()): pass\nclass C(make()): pass", ["B", "C"]),
    "type": ("for n in 'BC': type(n, (Lock,), {'lost': invariant(lambda s: False)})", ["B", "C"]),
    "new_class": (f"class M:\n{CLAIM}B = types.new_class('B', (M, Lock))", ["B"]),
    "name rebound": (f"class B(Lock):\n{CLAIM}B = 3", ["B"]),
    "aliased class": (f"class B(Lock):\n{CLAIM}C = B", ["B"]),
    "attached": ("class B(Lock): pass\n@invariant\ndef p(s): return False\nB.lost = p", ["B"]),
    "wrapped inside": ("class B(Lock):\n @invariant\n @logged\n def lost(s): return False", ["B"]),
    "extended": (f"class M:\n{CLAIM}class B(M, Lock):\n" + CLAIM.replace("False", "super().lost()"),
                 ["B"]),
    "restated": (f"class B(Lock):\n{CLAIM}class C(B):\n{CLAIM}", ["B", "C"]),
    "recurs=False": (DROPS.replace("@step", "@step(recurs=False)") + CLAIM, ["B"]),
    "recurs anew": ("class M:\n @step(recurs=True)\n def lost(s): pass\n"
                    "class B(M, Lock):\n @step(recurs=True)\n def lost(s): pass", ["B"]),
    "generic": (f"import typing\nclass B(Lock, typing.Generic[typing.AnyStr]):\n{CLAIM}", ["B"]),
}
# fmt: on


def notes_of(model):
    return [note for system in model.systems for note in system.notes]


@pytest.mark.parametrize(("text", "says"), NOTED.values(), ids=NOTED)
def test_a_note_names_it(text, says, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notes = notes_of(load_text(FRAME + text, tmp_path))
    assert sum(says in note for note in notes) == 1, notes


@pytest.mark.parametrize(("text", "says"), REFUSED.values(), ids=REFUSED)
def test_the_file_is_refused(text, says):
    with pytest.raises(ModelError) as caught:
        load_text(FRAME + text)
    (error,) = caught.value.diagnostics
    assert says in error.message and error.span.line > 1


@pytest.mark.parametrize(("text", "names"), CHECKED.values(), ids=CHECKED)
def test_it_is_checked(text, names):
    model = load_text(FRAME + text)
    assert [system.name for system in model.systems] == ["Lock", *names]
    assert all("lost" in [claim.name for claim in each.claims] for each in model.systems[1:])
    assert not notes_of(model)


def test_a_noted_specification_is_still_the_listed_system():
    text = "class B(Lock):\n @refines(Lock)\n def up(s): return Lock(loc=s.loc)\nclass M:\n"
    lock, implementation = load_text(FRAME + text + CLAIM).systems
    assert lock.notes and implementation.refinements[0].spec is lock


def test_none_restores_the_default_of_a_keyword():
    given = "tasks=2, progress=False, theory='system', books=('b',), hints={'h': '(x)'}"
    none = "tasks=None, progress=None, theory=None, books=None, hints=None"
    text = f"class B(Lock, {given}): pass\nclass C(B): pass\nclass D(B, {none}): pass\n"
    lock, b, c, d, e = (
        (x.tasks, x.progress, x.prefers_system_theory, x.books, x.hints)
        for x in load_text(f"{FRAME}{text}class E(D): pass").systems
    )
    assert b == c == (2, False, True, ("b",), {"h": "(x)"})
    assert d == e == lock == (None, True, False, (), {})
