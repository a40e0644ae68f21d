"""Models among other files: libraries, packages, and specifications that live elsewhere."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from acl2gen import api
from acl2gen.diagnostics import ModelError
from acl2gen.trusted.frontend import load_models

SIZE = "SIZE = 3\n"
LOCK = """class Lock(Task, progress=False):
    n: int = 0
    @step
    def go(self): self.n = SIZE - self.n
    @invariant
    def small(self): return self.n <= 2
"""
SAFETY = "class Safety:\n    @invariant\n    def lost(self): return False\n"
STEPS = "class Steps:\n    @step\n    def more(self): pass\n"
BASE = "class Base(Task):\n    m: int = 0\n"


def refining(name, spec):
    up = f"    @refines({spec})\n    def up(self): return {spec}(loc={spec}.go, n=self.n)\n"
    return LOCK.replace("Lock", name).partition("    @invariant")[0] + up


@pytest.fixture
def project(tmp_path, monkeypatch):
    def write(files, cwd="."):
        (tmp_path / "pyproject.toml").write_text("[tool.acl2gen]\n")
        for name, text in files.items():
            path = tmp_path / f"{name}.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"from acl2gen import *\n{text}")
        monkeypatch.chdir(tmp_path / cwd)

    return write


def loaded(*names):
    systems = [x for model in load_models([Path(f"{n}.py") for n in names]) for x in model.systems]
    return [each.name for each in systems], [note for each in systems for note in each.notes]


CHAIN = {
    "top": SIZE + LOCK,
    "mid": "from top import *\n" + refining("Mid", "Lock"),
    "low": "from mid import Mid, SIZE\n" + refining("Low", "Mid"),
}


@pytest.mark.parametrize("names", [["low"], ["low", "mid"], ["top", "mid", "low"]])
def test_specifications_are_systems_once_to_any_depth(project, names):
    project(CHAIN)
    systems, notes = loaded(*names)
    assert (sorted(systems), notes) == (["Lock", "Low", "Mid"], [])


def test_a_false_claim_of_an_imported_specification_is_refuted(project):
    project(CHAIN)
    report = api.check("low.py", tasks=1)
    refuted = [(x.file, x.name) for s in report.systems for x in s.claims if x.verdict == "refuted"]
    assert refuted == [("top.py", "small")]


def test_a_specification_with_other_constants_is_another_system(project):
    project(CHAIN | {"mid": "import top; top.SIZE = 1\n" + CHAIN["mid"]})
    assert loaded("top", "mid")[0] == ["Lock", "Mid", "Lock"]


def test_an_imported_system_is_checked_or_noted(project):
    project({"a": SIZE + LOCK, "b": "from a import *\n" + LOCK.replace("Lock", "B")})
    (note,) = loaded("b")[1]
    assert "Lock (a.py:3), which claims small, is not checked" in note
    assert loaded("a", "b") == (["Lock", "B"], [])


def test_an_imported_factory_makes_a_system(project):
    make = f"{SIZE}{LOCK}def make():\n    class Made(Lock): pass\n    return Made\n"
    project({"a": make, "b": "from a import make\nX = make()"})
    assert loaded("b") == (["Made"], [])


@pytest.mark.parametrize(
    ("library", "bases"),
    [("", "Task"), (SAFETY, "Safety, Task"), (STEPS, "Steps, Task"), (BASE, "Base")],
)
def test_a_library_among_the_models(project, library, bases):
    lock = "from parts import *\n" + LOCK.replace("Task", bases)
    project({"parts": SIZE + library, "lock": lock})
    assert loaded("parts", "lock") == loaded("lock", "parts") == (["Lock"], [])
    with pytest.raises(ModelError):
        loaded("parts")


def test_a_library_that_no_model_uses(project):
    project({"parts": SAFETY, "steps": STEPS, "lock": SIZE + LOCK})
    (note,) = loaded("parts", "lock")[1]
    assert "lost (parts.py:4)" in note
    with pytest.raises(ModelError, match="has steps but is not a Task"):
        loaded("steps", "lock")


def test_a_mixin_that_one_model_uses_and_another_forgets(project):
    head = f"from parts import Safety\n{SIZE}"
    project({"parts": SAFETY, "a": head + LOCK.replace("Task", "Safety, Task"), "b": head + LOCK})
    a, b = load_models([Path("a.py"), Path("b.py")])
    assert not a.systems[0].notes and "lost" in b.systems[0].notes[0]


@pytest.mark.parametrize("cwd", [".", "pkg/models"])
@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("from ..sizes import SIZE", {"pkg/sizes": SIZE}),
        ("from .. import SIZE", {"pkg/__init__": SIZE, "pkg/models/__init__": ""}),
        ("from . import SIZE", {"pkg/models/__init__": SIZE + "from .lock import Lock"}),
        (
            "from .near import SIZE",
            {
                "pkg/models/near": "from .. import SIZE",
                "pkg/models/__init__": "",
                "pkg/__init__": "from pkg.sizes import SIZE",
                "pkg/sizes": SIZE,
            },
        ),
        ("from sizes import SIZE", {"sizes": SIZE}),
        ("from pkg.sizes import SIZE", {"pkg/sizes": SIZE}),
        ("from app.sizes import SIZE", {"src/app/sizes": SIZE}),
    ],
)
def test_imports(project, tmp_path, cwd, line, files):
    project(files | {"pkg/models/lock": f"{line}\n{LOCK}"}, cwd)
    before = set(sys.modules)
    (model,) = load_models([tmp_path / "pkg/models/lock.py"])
    (system,) = model.systems
    assert system.origin.go.function.__globals__["SIZE"] == 3
    assert len(model.sources) == len(files) + 1 and not system.notes
    assert not {"pkg", "models", "sizes", "app"} & (set(sys.modules) - before)
    assert not list(tmp_path.rglob("__pycache__"))


def run(*arguments):
    return subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("command", ["check", "emit"])
def test_notes_reach_the_report(project, command):
    project({"models/parts": SAFETY, "models/lock": "SIZE = 1\n" + LOCK})
    done = run("acl2gen", command, "--no-infer", "--json")
    (system,) = json.loads(done.stdout)["systems"]
    assert any("lost" in note for note in system["notes"])


def test_the_pytest_plugin(project):
    files = {
        "sizes": SIZE + LOCK,
        "models/parts": BASE + SAFETY,
        "models/mid": "from sizes import *; from .parts import Base\n"
        + refining("Mid", "Lock").replace("Task", "Base"),
    }
    project(files, "models")
    done = run("pytest", "--acl2gen", "check", "-p", "no:cacheprovider")
    assert "1 failed, 1 passed" in done.stdout, done.stdout
    assert "Lock::invariant-small" in done.stdout and "The claim lost" in done.stdout
