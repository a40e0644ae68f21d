"""Files as people save them, and what loading leaves behind."""

import hashlib
import os
import py_compile
import subprocess
import sys
from pathlib import Path

import pytest

from acl2gen.diagnostics import ModelError
from acl2gen.trusted.frontend import load_models

ROOT = Path(__file__).parents[2]
CLEAN = """from acl2gen import Shared, Task, step
class Café(Task):
    turn: Shared[int] = 0
    @step
    def go(self):
        self.turn = 7
"""
SPLIT = """from acl2gen import Task, refines, step
from IMPORT import Café, SIZE
class Impl(Task):
    n: int = 0
    @step
    def go(self):
        self.n = SIZE
    @refines(Café)
    def up(self):
        return Café(loc=Café.go)
"""


def load(folder, data, name="model.py"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_models([folder / name])[0]


def written(model, field):
    return model.systems[0].steps[0].action.updates[field]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("    ", "\t").rstrip(),
        "\f\n# \u2028\n" + CLEAN,
        ("# coding: latin-1 é\n" + CLEAN).encode("latin-1"),
        "from __future__ import annotations\n" + CLEAN,
        CLEAN.replace(", step", ", step as action").replace("@step", "@action"),
        "import acl2gen as g\n" + CLEAN.replace("@step", "@g.step").replace("(Task", "(g.Task"),
    ],
)
def test_saved_forms(tmp_path, data):
    model = load(tmp_path, data)
    (system,), value = model.systems, written(model, "turn")
    assert (system.name, system.shared[0].name, value.value) == ("Café", "turn", 7)
    assert value.span.text[value.span.column :] == "7"


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (CLEAN.encode("utf-16"), "UTF-16"),
        (CLEAN.encode("utf-16-le"), "UTF-16"),
        (CLEAN.encode("latin-1"), "model.py:2: byte 0xe9 is not valid utf-8"),
        ("# coding: klingon\n" + CLEAN, "klingon"),
        (CLEAN + "1 // 0\n", "model.py:7: importing the model raised ZeroDivisionError"),
    ],
)
def test_unusable_files(tmp_path, data, says):
    with pytest.raises(ModelError, match=says):
        load(tmp_path, data)


def test_every_file_is_reported(tmp_path):
    with pytest.raises(ModelError) as caught:
        load_models([tmp_path / "absent.py", tmp_path])
    assert [each.code for each in caught.value.diagnostics] == ["unreadable", "unreadable"]


@pytest.mark.parametrize("module", ["parts", ".parts"])
def test_split_model_is_read_afresh_and_leaves_nothing(tmp_path, monkeypatch, module):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    for size in (1, 2):
        parts = f"{CLEAN}SIZE = {size}\n".encode()
        (tmp_path / "parts.py").write_bytes(parts)
        model = load(tmp_path, SPLIT.replace("IMPORT", module))
        assert written(model, "n").value == size
        assert model.sources["parts.py"] == hashlib.sha256(parts).hexdigest()
    assert [system.name for system in model.systems] == ["Impl", "Café"]
    assert (model.file, model.systems[0].refinements[0].spec.span.file) == ("model.py", "parts.py")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.py", "parts.py"]
    assert "parts" not in sys.modules and str(tmp_path) not in sys.path


def test_stale_bytecode_is_ignored(tmp_path):
    parts = tmp_path / "parts.py"
    parts.write_bytes(f"{CLEAN}SIZE = 1\n".encode())
    py_compile.compile(parts, invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH)
    parts.write_bytes(f"{CLEAN}SIZE = 2\n".encode())
    assert written(load(tmp_path, SPLIT.replace("IMPORT", "parts")), "n").value == 2


def test_the_same_names_in_two_folders(tmp_path):
    for size in "12":
        (tmp_path / size).mkdir()
        (tmp_path / size / "parts.py").write_bytes(f"{CLEAN}SIZE = {size}\n".encode())
        (tmp_path / size / "model.py").write_bytes(SPLIT.replace("IMPORT", "parts").encode())
    models = load_models([tmp_path / size / "model.py" for size in "121"])
    assert [written(model, "n").value for model in models] == [1, 2]


def test_a_model_may_be_named_like_a_standard_module(tmp_path):
    model = load(tmp_path, "import enum\n" + CLEAN, name="enum.py")
    assert model.systems[0].name == "Café"


def test_printing_stays_off_stdout(tmp_path, capsys):
    load(tmp_path, CLEAN + "print('hello')\n")
    assert capsys.readouterr() == ("", "hello\n")


TYPED = """from acl2gen import Shared, Step, Task, choose, invariant, refines, step
class Spec(Task, progress=False):
    n: int = 0
    @step
    def idle(self) -> None:
        self.n = choose(0, 1)
class Lock(Task, tasks=2):
    turn: Shared[int] = 0
    @step(recurs=True)
    def go(self) -> Step:
        self.turn = max(t.turn for t in self.others) + self.index
        return Lock.back
    @step
    def back(self) -> Step | None:
        return Lock.go if self.loc == Lock.back else None
    @invariant
    def apart(self, other: "Lock") -> bool:
        return not other.at(Lock.go)
    @refines(Spec)
    def up(self) -> Spec:
        return Spec(loc=Spec.idle, n=self.turn)
    def slips(self) -> None:
        self.tasks[0].trun
        Spec(loc=Spec.idle, m=1)
"""


def test_mypy_accepts_models_and_knows_their_fields(tmp_path):
    (tmp_path / "typed.py").write_text(TYPED)
    (tmp_path / "mypy.ini").write_text("[mypy]\ncheck_untyped_defs = True\nfollow_imports = silent")
    models = [str(path) for path in (ROOT / "models").rglob("*.py")]
    command = [sys.executable, "-m", "mypy", "typed.py", *models]
    environment = os.environ | {"MYPYPATH": str(ROOT)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    errors = [line.split(": error")[0] for line in run.stdout.splitlines() if ": error" in line]
    assert errors == ["typed.py:23", "typed.py:24"], run.stdout + run.stderr
