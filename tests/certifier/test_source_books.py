"""An installation whose community books are only source. Small books stand in for Sumners'."""

import os

import pytest

from acl2gen.installation import debian
from acl2gen.trusted.certifier.scripts import THEORY
from tests.support import acl2, tiny
from tests.support.community import STAND_INS, write_stand_ins
from tests.support.tiny import TRUE, theorem, verdicts


@pytest.fixture
def books(tmp_path, scratch, monkeypatch):
    """$ACL2 insists on these books, as Homebrew's script does, and there is no apt-get."""
    folder = tmp_path / "installed books"
    write_stand_ins(folder)
    program = debian.unwrapped(acl2.engine().executable)
    launch = f"export ACL2_SYSTEM_BOOKS='{folder}'", f'exec "{program}"'
    monkeypatch.setenv("ACL2", str(tiny.script(tmp_path / "wrapper", *launch)))
    tiny.script(tmp_path / "bin/apt-get", "exit 100")
    monkeypatch.setenv("PATH", f"{tmp_path}/bin{os.pathsep}{os.environ['PATH']}")
    yield folder
    assert {it.relative_to(folder).as_posix() for it in folder.rglob("*.*")} == STAND_INS.keys()


def including(project, book, statement=TRUE):
    events = f'(include-book "{book}" :dir :system) {theorem("safe", statement)}'
    return project.claim("safe", statement, events=events).emit()


def test_they_are_certified_into_the_cache_once(project, books, tmp_path):
    status, document = including(project, THEORY, "(equal (fourth-power 2) 16)").certify()
    assert (status, verdicts(document)) == (0, {"safe": "certified"})
    made = {it: it.stat().st_mtime_ns for it in tmp_path.glob("cache/community/**/*.cert")}
    assert sorted(it.stem for it in made) == ["portcullis", "square", "trans-theory"]

    assert including(project, "other/extra", "(equal (extra x) x)").certify()[0] == 0
    assert {it: it.stat().st_mtime_ns for it in made} == made


def test_one_that_fails_is_named_with_its_log(project, books):
    status, document = including(project, "other/false").certify()
    [error] = document["errors"]
    assert (status, error["code"]) == (3, "no-books")
    assert f"{books}/other/false.lisp: the proof failed" in error["message"]
    assert "false.cert.out" in error["help"]


def test_setup_is_not_advised_where_it_would_fail_again(project, books):
    (books / f"{THEORY}.lisp").write_text(STAND_INS["other/false.lisp"])
    status, document = tiny.finish(tiny.start(project.root, "setup", "--json"))
    [error] = document["errors"]
    assert (status, error["code"]) == (3, "no-books")
    assert "trans-theory.lisp: the proof failed" in error["message"]
    assert "acl2gen setup" not in error["help"]
