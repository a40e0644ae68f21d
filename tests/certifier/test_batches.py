"""One ACL2 certifies many books, and each still stands or falls alone."""

import signal

import pytest

from acl2gen.book_files import Include, opening_includes
from tests.support import tiny
from tests.support.tiny import ENDLESS, FALSE, TRUE, claims, theorem, verdicts

HELPER = "(defun helper (x) x)"


def test_a_book_sees_nothing_of_those_before_it(project):
    uses_helper = "(equal (helper x) x)"
    project.claim("one", events=HELPER + theorem("one", TRUE))
    project.claim("two", uses_helper)
    project.claim("three", uses_helper, includes=["lock/one.lisp"])
    project.claim("four", uses_helper)
    document = project.emit().certify()[1]
    assert verdicts(document) == {
        "one": "certified",
        "two": "unproved",
        "three": "certified",
        "four": "unproved",
    }


@pytest.mark.parametrize("events", [theorem("bad", FALSE), "(value-triple (exit 0))", "(defun"])
def test_a_failure_takes_no_other_book_with_it(project, events):
    document = project.claim("early").claim("bad", events=events).claim("late").emit().certify()[1]
    assert verdicts(document) == {"early": "certified", "bad": "unproved", "late": "certified"}
    assert "EARLY" not in (project.out / "lock/bad.cert.out").read_text()


def test_a_certificate_does_not_depend_on_the_rest_of_its_batch(project):
    project.claim("base").claim("aside").claim("top", includes=["lock/base.lisp"]).emit().certify()
    project.claim("aside", "(natp (double x))").emit()
    status, document = project.certify()
    assert (status, set(verdicts(document).values())) == (0, {"certified"})
    assert b"aside" not in (project.out / "lock/top.cert").read_bytes()


def test_each_book_has_the_whole_time_limit(project, tmp_path):
    # Passes ACL2's output on, but holds back each book's for two seconds.
    slow = tiny.script(
        tmp_path / "slow",
        '"$ACL2" | while IFS= read -r line; do',
        '  case "$line" in *"CERTIFICATION ATTEMPT"*) sleep 2;; esac; printf "%s\\n" "$line"',
        "done",
    )
    for name in "abcde":
        project.claim(name)
    assert project.emit().certify("--acl2", slow, "--timeout", "10")[0] == 0


def test_a_timeout_is_laid_to_the_book_at_work(project):
    project.claim("early").claim("slow", events=ENDLESS).claim("late").emit()
    document = project.certify("--timeout", "8")[1]
    assert verdicts(document) == {"early": "certified", "slow": "unproved", "late": "certified"}
    assert "time limit" in claims(document)["slow"]["reason"]


def test_books_finished_before_an_interrupt_stay_in_the_cache(project, scratch, tmp_path):
    run = project.claim("early").claim("slow", events=ENDLESS).emit().start()
    tiny.proving(scratch)
    run.send_signal(signal.SIGINT)
    tiny.finish(run)
    assert len(list((tmp_path / "cache").glob("**/*.zip"))) == 2


def test_only_plain_opening_includes_are_run_beforehand():
    book = b"""; A title.
    (in-package "ACL2")
    (include-book "a") ; (include-book "no")
    (INCLUDE-BOOK "std/b" :dir :system)
    (local (include-book "c"))
    (include-book "d")"""
    assert opening_includes(book) == [Include("a"), Include("std/b", is_system=True)]


def test_the_audit_includes_a_claims_book_that_others_only_seem_to(project):
    project.claim("inner").claim("outer", includes=["lock/inner.lisp"])
    plain = '(include-book "inner")'
    project.texts["lock/outer.lisp"] = project.texts["lock/outer.lisp"].replace(plain, "")
    assert project.emit().certify()[0] == 0
    assert (project.out / "audit.cert.out").read_text().count(" ask-0") == 1
    assert "lock/inner.lisp" in (project.out / "audit.cert.out").read_text()
