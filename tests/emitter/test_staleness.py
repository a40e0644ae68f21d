"""Books count only while they say what their models compile to, on any checkout.

`format1.tar.xz` holds two projects with the books that the first release emitted for them.
"""

import json
import os
import subprocess
import sys
import tarfile
from dataclasses import field, fields, make_dataclass
from importlib.metadata import version
from pathlib import Path

import pytest

import acl2gen
from acl2gen import api, emitter
from acl2gen.checker import Checker
from acl2gen.diagnostics import UsageError
from acl2gen.trusted import ir, manifest, staleness
from acl2gen.trusted.frontend import load_models
from acl2gen.trusted.ir.fingerprint import fingerprint
from tests.support import acl2
from tests.support.commands import command, with_acl2, write_model
from tests.support.sources import system_of

RING = """
from acl2gen import *
{}

class Ring(Task, progress=False{}):
    x: int = 0

    @step
    def tick(self):
        self.x = (self.x + 1) % SLOTS

    @invariant
    def fits(self):
        return 0 <= self.x < 4
"""
FROM_FILE = "SLOTS = int(open(__file__[:-8] + 'slots.txt').read())"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("slots.txt").write_text("4")


def emit(constants=FROM_FILE, options="", more=""):
    write_model(".", RING.format(constants, options) + more)
    assert command("emit", "model.py", "--out", "books").status == 0


def notes(out="books"):
    return [each for each in staleness.compare(Path(out)) if each]


def refusal(out="books"):
    ran = command("certify", "--out", out, "--backend", "local")
    assert (ran.status, ran.document["errors"][0]["code"]) == (2, "stale-books")
    return ran.document["errors"][0]["message"]


def to_crlf(folder):
    for path in filter(Path.is_file, Path(folder).rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))


def test_a_constant_from_a_data_file():
    emit()
    Path("slots.txt").write_text(" 4\n")
    assert notes() == []
    Path("slots.txt").write_text("8")
    assert "model.py now gives another Ring" in refusal()
    Path("slots.txt").unlink()
    assert "no longer compiles" in refusal()


def test_a_constant_from_the_environment(monkeypatch):
    monkeypatch.setenv("SLOTS", "4")
    emit("import os; SLOTS = int(os.environ['SLOTS'])")
    monkeypatch.setenv("SLOTS", "8")
    assert "another Ring" in refusal()


def test_a_constant_from_an_installed_package(tmp_path, monkeypatch):
    package = tmp_path / "site-packages/ring_size.py"
    package.parent.mkdir()
    package.write_text("SLOTS = 4")
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    emit("from ring_size import SLOTS")
    package.write_text("SLOTS = 8")
    sys.modules.pop("ring_size")
    assert "another Ring" in refusal()
    package.unlink()
    sys.modules.pop("ring_size")
    [note] = notes()
    assert "not compared" in note
    assert "ring_size" in note


def test_a_constant_of_a_specification_in_another_module():
    write_model(".", RING.format(FROM_FILE, ""), "rings.py")
    source = """
        from acl2gen import *
        from rings import Ring

        class Pair(Task):
            x: int = 0

            @step
            def tick(self):
                self.x = (self.x + 1) % 4

            @refines(Ring)
            def as_ring(self):
                return Ring(loc=Ring.tick, x=self.x)
    """
    assert command("emit", write_model(".", source), "--out", "books").status == 0
    assert notes() == []
    Path("slots.txt").write_text("3")
    assert "now gives another" in refusal()


def test_a_system_that_a_constant_adds():
    emit("SLOTS = 4", more="\nif open('slots.txt').read() == '8':\n    class Wide(Ring): pass\n")
    Path("slots.txt").write_text("8")
    assert "has a system Wide too" in refusal()


def test_a_model_that_reads_from_the_working_directory(monkeypatch):
    emit("SLOTS = int(open('slots.txt').read())")
    monkeypatch.chdir("books")
    assert notes(".") == []
    Path("../slots.txt").write_text("8")
    assert "another Ring" in refusal(".")


def test_a_class_in_memory_is_compared_only_when_it_is_given():
    class Tick(acl2gen.Task, progress=False):
        x: int = 0

        @acl2gen.step
        def tick(self):
            self.x += 1

    models = load_models([Tick])
    acl2gen.emit(models, "books")
    [note] = notes()
    assert "not compared with the model, since it was not loaded from a file" in note
    assert staleness.compare(Path("books"), models) == [None]


def test_the_manifest_has_the_task_count():
    emit(options=", tasks=3", more="\nclass Two(Ring, tasks=2): pass\n")
    assert [each.tasks for each in manifest.read(Path("books")).systems] == [3, 2]


def test_a_fingerprint_follows_the_meaning_and_not_the_text():
    def of(constants, options=""):
        return fingerprint(system_of(RING.format(constants, options)))

    assert of("SLOTS = 4") == of("\n\n# Moved down.\nSLOTS = 2 + 2")
    assert len({of("SLOTS = 4"), of("SLOTS = 5"), of("SLOTS = 4", ", tasks=2")}) == 3


def test_a_new_field_counts_only_when_it_is_used():
    system = system_of(RING.format("SLOTS = 4", ""))
    new = [("fairness", int, field(default=0))]
    later = make_dataclass("System", new, bases=(ir.System,), frozen=True, eq=False)
    values = {each.name: getattr(system, each.name) for each in fields(system)}
    assert fingerprint(later(**values)) == fingerprint(system)
    assert fingerprint(later(**values, fairness=1)) != fingerprint(system)


def test_a_crlf_checkout_is_current_and_certifies():
    Path("lemmas.lisp").write_text('(in-package "ACL2")\n(defconst *text* "two\nlines")\n')
    emit(options=", books=('lemmas',)")
    to_crlf(".")
    before = {path: path.read_bytes() for path in Path("books").rglob("*.*")}
    assert command("emit", "model.py", "--out", "books", "--check").status == 0
    assert command("emit", "model.py", "--out", "books").status == 0
    assert {path: path.read_bytes() for path in before} == before
    assert with_acl2("certify", "--out", "books").verdicts() == {"fits": "certified"}
    Path("slots.txt").write_text("3")
    assert command("emit", "model.py", "--out", "books").status == 0


def test_certify_needs_no_z3():
    emit()
    program = (
        "import sys; sys.modules['z3'] = None; from acl2gen import cli;"
        "sys.exit(cli.run('certify --out books --backend local --jobs 1'.split()))"
    )

    def status():
        variables = os.environ | acl2.environment()
        return subprocess.run([sys.executable, "-c", program], env=variables).returncode

    assert status() == 0
    Path("slots.txt").write_text("8")
    assert status() == 2


def test_check_names_another_z3_as_the_cause():
    models = acl2gen.load(write_model(".", RING.format(FROM_FILE, "")))
    versions = {"acl2gen": version("acl2gen"), "z3": "4.0.1"}
    with api.deep_recursion():
        project = emitter.draw_up(models, Checker(0), Path("books"), versions)
    emitter.write(project, Path("books"), force=False)

    def cause():
        ran = command("emit", "model.py", "--out", "books", "--check")
        assert ran.status == 2
        return ran.document["errors"][0]["message"]

    assert f"z3 4.0.1, and this is z3 {version('z3-solver')}; the models have not" in cause()
    assert notes() == []
    Path("slots.txt").write_text("3")
    assert "have not changed" not in cause()


@pytest.fixture
def format1():
    with tarfile.open(Path(__file__).with_name("format1.tar.xz")) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            Path(member.name).parent.mkdir(parents=True, exist_ok=True)
            Path(member.name).write_bytes(archive.extractfile(member).read())


def test_format_1_certifies_even_with_crlf(format1):
    to_crlf("ring")
    ran = with_acl2("certify", "--out", "ring/books")
    assert (ran.verdicts(), ran.system()["notes"]) == ({"fits": "certified"}, [])
    Path("ring/config.json").write_text('{"slots": 8}')
    assert "another Ring" in refusal("ring/books")


def test_format_1_gives_its_task_counts_and_is_replaced(format1):
    counts = {each.name: each.tasks for each in manifest.read(Path("varied/books")).systems}
    assert counts == {"Spec": None, "Gate": 3, "Lock": None, "Ring": None}
    to_crlf("ring")
    arguments = ("emit", "ring/model.py", "--out", "ring/books")
    assert "in format 1" in command(*arguments, "--check").document["errors"][0]["message"]
    assert command(*arguments).status == command(*arguments, "--check").status == 0


@pytest.mark.parametrize(
    "key", ["tasks", "start", "width", "limit", "offset", "spec_start", "guarded", "progress"]
)
def test_format_1_tells_a_changed_constant(format1, key):
    assert notes("varied/books") == []
    config = Path("varied/config.json")
    given = json.loads(config.read_text())
    config.write_text(json.dumps(given | {key: False if given[key] is True else given[key] + 1}))
    with pytest.raises(UsageError, match="now gives another"):
        notes("varied/books")


@pytest.mark.parametrize(
    ("source", "is_settled"),
    [
        ("from enum import Enum; from acl2gen import Task", True),
        ("import plain; from .plain import X; from kit import plain", True),
        ("import os", False),
        ("X = open('x').read()", False),
        ("from kit.reads import X", False),
        ("from kit import installed", False),
    ],
)
def test_only_a_model_that_reads_nothing_else_is_settled_by_its_hashes(source, is_settled):
    texts = {"model.py": source, "kit/plain.py": "X = 1", "kit/reads.py": "import json"}
    Path("kit").mkdir()
    for name, text in texts.items():
        Path(name).write_text(text)
    sources = {name: Path(name) for name in texts}
    assert staleness.is_self_contained("model.py", sources) is is_settled
