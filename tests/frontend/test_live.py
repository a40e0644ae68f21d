"""Classes and modules that the calling program has already run."""

from __future__ import annotations

import ast
import linecache
import subprocess
import sys
from enum import Enum
from pathlib import Path
from types import ModuleType

import pytest

from acl2gen import Shared, Task, invariant, refines, search, step
from acl2gen.diagnostics import ModelError
from acl2gen.trusted.frontend import IN_MEMORY, load_models
from tests.support.sources import system_of

HELPER = "from acl2gen import *\ndef flipped(n): return 1 - n\n"
LOCK = """import acl2gen
class Lock(Task):
    n: int = 0
    @step
    def go(self): self.n = acl2gen.choose(flipped(self.n))
    @invariant
    def small(self): return self.n < 1
"""


def verdicts(system):
    return {claim.name: claim.verdict for claim in search.explore(system, 2).claims}


def test_a_class_in_a_function():
    limit = 2

    class Hue(Enum):
        RED = 1

    class Spec(Task, progress=False):
        n: Shared[int] = 0

        @step
        def go(self):
            self.n = (self.n + 1) % 3

    class Lock(Spec):
        hue: Hue = Hue.RED

        @invariant
        def small(self):
            assert self.n >= 0
            return self.n < limit

        @refines(Spec)
        def up(self):
            return Spec(loc=Lock.go, n=self.n)

    (model,) = load_models([Lock])
    assert [each.origin for each in model.systems] == [Lock, Spec]
    assert model.file == IN_MEMORY
    assert [Path(each).resolve() for each in model.sources] == [Path(__file__).resolve()]
    assert model.systems[0].span.text.strip() == "class Lock(Spec):"
    assert verdicts(model.systems[0])["small"] == "refuted"
    assert not model.systems[0].notes


def notebook(monkeypatch, *cells):
    """Runs cells as IPython does: a statement at a time, with their text only in linecache."""
    module = ModuleType("notebook")
    for number, text in enumerate(cells):
        name = f"<ipython-input-{number}>"
        monkeypatch.setitem(linecache.cache, name, (len(text), None, text.splitlines(True), name))
        for statement in ast.parse(text).body:
            exec(compile(ast.Module([statement], []), name, "exec"), vars(module))
    return module


def test_a_notebook_whose_cell_ran_twice(monkeypatch):
    module = notebook(monkeypatch, HELPER, LOCK.replace("< 1", "< 2"), LOCK)
    for given in (module, module.Lock):
        (model,) = load_models([given])
        (system,) = model.systems
        assert (system.span.file, system.span.line) == ("<ipython-input-2>", 2)
        assert (model.sources, system.notes) == ({}, ())
        assert verdicts(system)["small"] == "refuted"


def test_claims_are_accounted_for_in_a_notebook(monkeypatch):
    mixin = "class Safety:\n    @invariant\n    def lost(self): return False\n"
    dead = "    @step\n    def a(s):\n        return\n        @invariant\n        def b(s): pass\n"
    (model,) = load_models([notebook(monkeypatch, HELPER, mixin, LOCK)])
    assert "lost" in model.systems[0].notes[0]
    with pytest.raises(ModelError, match="`b` is inside `a`"):
        load_models([notebook(monkeypatch, HELPER, LOCK + dead).Lock])


def test_a_script_checks_itself(tmp_path):
    tail = """for name in "AB": type(name, (Lock,), {})
import sys; from acl2gen.trusted.frontend import load_models
print(*(each.name for each in load_models([sys.modules[__name__]])[0].systems))
"""
    (tmp_path / "script.py").write_text(HELPER + LOCK + tail)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout == "Lock A B\n", done.stderr


def test_what_cannot_be_loaded(tmp_path):
    path, scopes = tmp_path / "edited.py", [{"__name__": "a"}, {"__name__": "b"}]
    path.write_text(HELPER + LOCK.replace("n < 1", "n < 2"))
    for name, scope in zip(("<string>", str(path)), scopes, strict=True):
        exec(compile(HELPER + LOCK, name, "exec"), scope)
    for given, says in [
        (scopes[0]["Lock"], "has not kept the source"),
        (scopes[1]["Lock"], "`small` is not what its source now says"),
        (int, "is not a Task"),
        (ModuleType("empty"), "defines no system"),
    ]:
        with pytest.raises(ModelError, match=says):
            load_models([given])


def test_a_misspelt_type_is_reported_at_its_line():
    with pytest.raises(ModelError, match=r"model.py:3: .*'itn'"):
        system_of("class A(Task):\n n: itn = 0\n @step\n def go(s): s.n += 1")


def test_newer_syntax_compiles_where_python_has_it():
    text = """
        type Count = int
        type Turn = Shared[Count]
        class A[T](Task):
            n: Count = 0
            turn: Turn = 0
            def same[U](self, x: U) -> U: return x
            @step
            def go(self): self.n = self.same(1 - self.n)
    """
    if sys.version_info < (3, 12):
        with pytest.raises(ModelError, match="not valid Python"):
            system_of(text)
    else:
        assert [each.name for each in system_of(text).shared] == ["turn"]
    with pytest.raises(ModelError, match="cannot use" if sys.version_info >= (3, 14) else "valid"):
        system_of("class A(Task):\n n: int = 0\n @step\n def go(s): s.n = t'{s.n}'")
