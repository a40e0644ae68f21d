"""What `emit` writes, and what it leaves alone."""

import os
import re
import subprocess
import sys

import pytest

from tests.support.commands import BAKERY, RING, ROOT, command, edited, write_model


def contents(folder):
    return {each.relative_to(folder): each.read_bytes() for each in folder.rglob("*.*")}


@pytest.fixture
def emitted(tmp_path):
    model, out = edited(RING, tmp_path), tmp_path / "out"

    def emit(*options):
        return command("emit", model, "--out", out, *options)

    assert emit().status == 0
    return model, out, emit


def test_the_same_model_gives_the_same_bytes_anywhere(tmp_path):
    for seed in "12":
        (tmp_path / seed).mkdir()
        edited(BAKERY, tmp_path / seed)
        subprocess.run(
            [sys.executable, "-m", "acl2gen", "emit", "bakery.py"],
            cwd=tmp_path / seed, env=os.environ | {"PYTHONHASHSEED": seed}, check=True,
        )  # fmt: skip
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    for book in (tmp_path / "1").rglob("*.lisp"):
        assert max(map(len, book.read_text().splitlines())) < 100, book
    definitions = (tmp_path / "1/build/books/bakery/definitions.lisp").read_text()
    line = BAKERY.read_text().splitlines().index("    def await_turn(self):") + 1
    assert (
        f"; The step await_turn (bakery.py:{line}).\n(defun-open bakery.await-turn " in definitions
    )
    assert "defthm" not in definitions


def test_no_book_takes_anything_on_trust(emitted):
    for book in (*emitted[1].rglob("*.lisp"), *(ROOT / "books").rglob("*.lisp")):
        assert not re.search(r"(?i)\((skip-proofs|defaxiom|defttag)", book.read_text()), book


def test_an_edited_book_is_kept_until_forced(emitted):
    _, out, emit = emitted
    book = out / "ring/invariants.lisp"
    book.write_text(book.read_text() + "; mine\n")
    before = contents(out)
    refused = emit()
    assert refused.status == 2
    assert "--force" in refused.document["errors"][0]["help"]
    assert contents(out) == before
    assert command("certify", "--out", out).status == 2
    assert emit("--force").status == 0
    assert "; mine" not in book.read_text()


@pytest.mark.parametrize("name", ["ring/definitions.lisp", "manifest.json"])
def test_a_foreign_file_is_not_overwritten(name, tmp_path):
    (tmp_path / "ring").mkdir()
    (tmp_path / name).write_text("{}")
    assert command("emit", RING, "--out", tmp_path).status == 2
    assert list(contents(tmp_path).values()) == [b"{}"]


def test_books_of_claims_that_are_gone_are_removed_unless_edited(emitted):
    model, out, emit = emitted
    (out / "ring/notes.lisp").write_text("; mine")
    (out / "ring/progress.lisp").write_text("; edited")
    write_model(model.parent, "class Tick(Task):\n    @step\n    def a(self): pass\n"
                "    @step\n    def b(self): pass\n", model.name)  # fmt: skip
    assert emit().status == 0
    assert sorted(each.name for each in (out / "ring").iterdir()) == [
        "notes.lisp",
        "progress.lisp",
    ]
    assert not (out / "lock").exists()


def test_check_writes_nothing_and_tells_stale_books(emitted):
    model, out, emit = emitted
    assert emit("--check").status == 0
    model.write_text("# A line that moves all the others.\n" + model.read_text())
    before = contents(out)
    assert emit("--check").status == 2
    assert contents(out) == before
    stale = command("certify", "--out", out)
    assert (stale.status, stale.document["errors"][0]["help"]) == (2, "run `acl2gen emit`")


def test_an_output_folder_that_is_a_file_is_reported(tmp_path):
    (tmp_path / "file").write_text("mine")
    assert command("emit", RING, "--out", tmp_path / "file/books").status == 3


def test_a_run_of_ifs_gives_a_book_of_linear_size(tmp_path):
    def size(count):
        body = "".join(f"        if self.n > {i}:\n            self.n -= 2\n" for i in range(count))
        source = (
            "class Ifs(Task, progress=False):\n    n: int = 0\n    @step\n    def a(self):\n"
            f"{body}    @step\n    def b(self):\n        self.n += 5\n"
        )
        assert command("emit", write_model(tmp_path, source), "--out", tmp_path / "o").status == 0
        return (tmp_path / "o/ifs/definitions.lisp").stat().st_size

    assert size(60) < 2 * size(30)
