"""`certify` by itself says all that `emit` said of what a verdict means."""

from dataclasses import replace
from pathlib import Path

import pytest

import acl2gen
from acl2gen.trusted import certifier
from acl2gen.trusted.staleness import precheck
from tests.support.commands import command, text, with_acl2, write_model

PAIR = """
class Safety:
    @invariant
    def lost(self): return False
class Pair(Task, tasks=2, progress=False):
    n: int = 0
    @step
    def flip(self): self.n = 1 - self.n
    @assumes
    def fresh(self): return self.n == 0
    @invariant
    def triple(self, b, c): return False
    @invariant
    def still(self): return self.n == 0
"""


@pytest.fixture(autouse=True)
def emitted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("models").mkdir()
    Path("pyproject.toml").write_text("[tool.acl2gen]\n")
    write_model("models", PAIR)
    return command("emit", "--no-infer")


def test_the_task_count_the_notes_and_vacuity_reach_the_certificate(emitted, monkeypatch):
    monkeypatch.chdir("models")
    ran = with_acl2("certify")
    assert ran.verdicts() == {"triple": "certified", "still": "refuted"}
    assert ran.system()["tasks"] == 2
    assert ran.system()["assumptions"][0].startswith("fresh (model.py:")
    assert ran.claim("triple")["reason"].startswith("vacuous: ")
    assert "The claim lost (model.py:" in ran.system()["notes"][0]
    assert ran.system()["notes"] == [x.replace("models/", "") for x in emitted.system()["notes"]]


def test_the_notes_in_the_manifest_do_not_depend_on_the_working_directory(monkeypatch):
    monkeypatch.chdir("models")
    assert command("emit", "--no-infer", "--check").status == 1


@pytest.mark.parametrize("arguments", [("certify",), ("prove", "--no-infer")])
def test_a_signal_to_acl2_leaves_the_verdicts_of_the_pre_check(arguments, monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(certifier, "certify", stopped)
    ran = command(*arguments)
    assert (ran.status, ran.system()["stopped_by"]) == (130, "interrupt")
    assert ran.verdicts() == {"triple": "proved", "still": "refuted"}


def test_no_claim_is_lost_when_only_acl2_rejects_well_formed():
    early = acl2gen.check(budget=0)
    (system,) = early.systems
    failed = replace(system.claims[0], name="well_formed", verdict=acl2gen.Verdict.UNPROVED)
    bare = [replace(each, trace=None) for each in system.claims]
    final = replace(early, systems=(replace(system, claims=(failed, *bare)),))
    assert precheck.joined(final, early).systems[0].claims == (failed, *system.claims)


def test_explain_says_which_task_counts_it_speaks_for():
    assert "2 tasks only" in text("explain", "--no-infer").out
