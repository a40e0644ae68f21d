"""What `certified` takes, on real ACL2."""

import pytest

from acl2gen.installation.discovery import connect
from acl2gen.results import Verdict
from acl2gen.trusted.certifier import certify
from tests.support import acl2
from tests.support.tiny import DOUBLE, FALSE, TRUE, claims, theorem, verdicts


def test_a_true_claim_is_certified_and_its_books_load_without_acl2gen(project):
    project.claim("safe", "(let ((y (double x))) (and (natp y) (<= (nfix x) y)))").emit()
    status, document = project.certify()

    assert status == 0
    [system] = document["systems"]
    [claim] = system["claims"]
    assert (system["verdict"], system["file"]) == ("certified", "model.py")
    assert (claim["book"], claim["theorem"], claim["line"]) == ("lock/safe.lisp", "safe", 3)
    log = (project.out / "lock/safe.cert.out").read_text()
    assert f"Prover steps counted:  {system['prover_steps']}\n" in log
    assert document["versions"].keys() == {"acl2gen", "z3", "acl2", "lisp"}
    assert len(document["models"]["model.py"]) == 64
    include = f'(include-book "{project.out}/lock/safe" :uncertified-okp nil)'
    assert acl2.run(f"(er-progn {include} (value (exit 7)))").status == 7


def test_a_false_claim_stops_only_what_rests_on_it(project):
    project.claim("wrong", FALSE).claim("right")
    project.claim("includer", includes=["lock/wrong.lisp"])
    project.claim("requirer", requires=("lock/wrong.lisp",))
    project.entry("broken", verdict=Verdict.REFUTED, reason="a run violates it")
    project.entry("bookless", verdict=Verdict.CERTIFIED).emit()
    (project.out / "lock/includer.cert").write_text("from an earlier run")
    status, document = project.certify()

    assert status == 1
    found = claims(document)
    assert verdicts(document) == dict.fromkeys(found, "unproved") | {
        "right": "certified",
        "broken": "refuted",
    }
    assert found["broken"]["reason"] == "a run violates it"
    for name in ("wrong", "includer", "requirer"):
        assert "(model.py:7: wrong is preserved)" in found[name]["reason"]
        assert "(INTEGERP X)" in found[name]["checkpoint"]
        assert found[name]["log"] == "build/books/lock/wrong.cert.out"
        assert found[name]["theorem"] is None
    assert not (project.out / "lock/includer.cert").exists()


def test_books_that_certify_something_else_certify_no_claim(project):
    project.claim("weakened", FALSE, events=theorem("weakened", TRUE))
    project.claim("absent", events=theorem("other", TRUE))
    project.claim("function", "(natp x)", events="(defun function-named (x) (natp x))")
    project.claim("skipped", FALSE, events=f"(skip-proofs {theorem('skipped', FALSE)})")
    project.claim("axiom", FALSE, events=f"(defaxiom axiom {FALSE})")
    project.claim("tagged", events=f"(defttag :trust) {theorem('tagged', TRUE)}")
    project.claim("quitter", FALSE, events="(value-triple (exit 0))")
    project.claim("unreadable", events="(defthm unreadable")
    project.claim("honest").emit()
    found = claims(project.certify()[1])

    assert [name for name, it in found.items() if it["verdict"] != "unproved"] == ["honest"]
    reasons = {name: claim["reason"] for name, claim in found.items()}
    assert "no theorem weakened that states this claim" in reasons["weakened"]
    assert "no theorem absent" in reasons["absent"]
    assert "SKIP-PROOFS" in reasons["skipped"]
    assert "DEFAXIOM" in reasons["axiom"]
    assert "ttag" in reasons["tagged"]
    assert "wrote no certificate" in reasons["quitter"]


@pytest.mark.parametrize(
    "actual",
    ["(defun double (x) (+ 1 (nfix x)))", "(defmacro double (x) (list '+ 1 (list 'nfix x)))"],
)
def test_a_changed_definition_is_noticed_also_by_systems_that_use_it(project, actual):
    project.book("lock/definitions.lisp", actual).claim("safe", FALSE)
    project.system("user", "(defun same (x) x)")
    project.claim("refines", FALSE, system="user", includes=["lock/definitions.lisp"]).emit()
    for claim in claims(project.certify()[1]).values():
        assert claim["verdict"] == "unproved"
        assert "do not have the model's (defun double" in claim["reason"]


def test_systems_that_cannot_share_a_world_are_audited_apart(project):
    project.claim("safe").system("twin", DOUBLE.replace("2", "3")).claim("too", system="twin")
    assert verdicts(project.emit().certify()[1]) == {"safe": "certified", "too": "certified"}


def test_failing_samples_are_a_translation_fault(project):
    sample = "(assert-event (equal (double 2) 5))"
    project.claim("safe").book("lock/samples.lisp", sample, ["lock/definitions.lisp"])
    project.system("other", "(defun same (x) x)").claim(
        "apart", "(equal (same x) x)", system="other"
    )
    status, document = project.emit().certify()

    assert (status, verdicts(document)) == (1, {"safe": "unproved", "apart": "certified"})
    assert "TRANSLATION FAULT: CPython and ACL2 disagree" in claims(document)["safe"]["reason"]
    assert "TRANSLATION FAULT" in document["systems"][0]["notes"][0]


def test_corollaries_are_judged_and_well_formed_is_hidden(project):
    project.claim("well_formed").claim("safe").claim("follows", FALSE, place="corollaries").emit()
    report = certify(project.out, connect)

    [system] = report.systems
    assert [(it.name, it.verdict) for it in system.claims] == [("safe", Verdict.CERTIFIED)]
    assert [it.verdict for it in system.corollaries] == [Verdict.UNPROVED]
    assert not report.ok


def test_a_book_reached_twice_is_included_once(project):
    """Each book is certified in another folder, and its certificate records that folder."""
    project.book("lock/off.lisp", "(in-theory (disable double))", ["lock/definitions.lisp"])
    project.book("lock/on.lisp", "(in-theory (enable double))", ["lock/off.lisp"])
    project.claim(
        "safe", "(implies (natp x) (<= x (double x)))", includes=["lock/on.lisp", "lock/off.lisp"]
    )
    assert project.emit().certify()[0] == 0
