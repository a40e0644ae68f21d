"""Proofs may use ghost fields. What is certified is the system without them."""

import json

from tests.support.commands import ROOT, command, gallery_model, with_acl2, write_model

HAUNTED = ROOT / "tests/proofs/models/haunted.py"
GATE = """
class Gate(Task, progress="deadlock"):
    is_shut: Shared[bool] = False
    holder: Shared[Ghost[int]] = -1

    @step
    def enter(self):
        wait_until(not self.is_shut)
        self.is_shut, self.holder = True, self.index

    @step
    def leave(self):
        self.is_shut = False

    @invariant
    def exclusive(self, other):
        return not (self.at(Gate.leave) and other.at(Gate.leave))

    @invariant
    def held(self):
        return self.at(Gate.leave) == (self.is_shut and self.holder == self.index)

    @invariant
    def has_holder(self):
        return not self.is_shut or 0 <= self.holder < len(self.tasks)
"""
FALSE_GATES = """
class Ajar(Gate, progress=False):
    @step
    def enter(self):
        self.is_shut, self.holder = True, self.index

class Unfair(Gate, progress=True):
    def noblk(self):
        return self.at(Gate.leave)

    def starver(self):
        return self.holder if self.is_shut else self.index

    def nstrv(self):
        return int(self.is_shut)
"""


def test_each_kind_of_claim_is_certified_of_the_system_without_ghosts(tmp_path):
    ran = with_acl2("prove", HAUNTED, "--out", tmp_path, "--no-infer")
    assert {each["verdict"] for each in ran.document["systems"]} == {"certified"}
    kinds = {claim["kind"] for each in ran.document["systems"] for claim in each["claims"]}
    assert len(kinds) == 6
    assert "overtaken_by_entries" not in ran.verdicts("Rota")
    assert "overtaken_by_entries" in " ".join(ran.system("Rota")["notes"])
    systems = json.loads((tmp_path / "manifest.json").read_text())["systems"]
    audited = [x["statement"] for each in systems for x in (*each["claims"], *each["corollaries"])]
    audited += (x for each in systems for x in each["definitions"])
    for name in ("definitions", "samples", "theorems"):
        audited += (each.read_text() for each in tmp_path.glob(f"*/{name}.lisp"))
    for word in ("+ghosts", "->overtaken", "->entries", "->served", "->last"):
        assert not any(word in each for each in audited), word


def test_the_search_does_not_see_ghosts():
    bare = command("check", ROOT / "tests/examples/mcs.py", "--tasks", 3).system()
    haunted = command("check", gallery_model("mcs_lock"), "--tasks", 3).system()
    assert haunted["explored"][0]["complete"]
    assert haunted["explored"][0]["states"] == bare["explored"][0]["states"]


def test_a_false_invariant_of_ghosts_is_refuted_by_a_run_that_shows_them(tmp_path):
    model = write_model(tmp_path, GATE.replace("True, self.index", "True, 0"))
    ran = command("check", model, "--no-infer")
    assert (ran.status, ran.claim("held")["verdict"]) == (1, "refuted")
    assert "holder" in json.dumps(ran.claim("held")["trace"])
    assert "rests on held" in ran.claim("exclusive")["reason"]


def test_ghosts_make_no_false_claim_pass_acl2(tmp_path):
    model = write_model(tmp_path, GATE + FALSE_GATES)
    emitted = command("emit", model, "--out", tmp_path / "out", "--no-infer", "--unchecked")
    certified = with_acl2("certify", "--out", tmp_path / "out")
    assert certified.system("Gate")["verdict"] == "certified"
    for claim in (("exclusive", "Ajar"), ("starvation", "Unfair")):
        assert emitted.claim(*claim)["verdict"] == "refuted"
        assert "ACL2 rejected" in certified.claim(*claim)["reason"]
    assert certified.claim("held", "Ajar")["verdict"] != "certified"


def test_claims_that_rest_on_fair_moves_are_carried_back(tmp_path):
    text = (ROOT / "tests/proofs/models/by_moves.py").read_text().replace("(Task,", "(Haunted,")
    base = "from acl2gen import Ghost\nclass Haunted(Task):\n    seen: Ghost[int] = 0\nclass "
    model = write_model(tmp_path, text.replace("class ", base, 1))
    ran = with_acl2("prove", model, "--out", tmp_path / "out", "--no-infer")
    assert {each["verdict"] for each in ran.document["systems"]} == {"certified"}
    assert not any("+ghosts" in x.read_text() for x in tmp_path.glob("out/*/theorems.lisp"))


def test_acl2_refuses_ghosts_that_affect_the_system(tmp_path):
    """As if the front end had let a wait read a ghost."""
    layouts = tmp_path / "layouts"
    layouts.mkdir()
    (layouts / "ghosts.lisp.j2").write_text(
        '{% extends "default/ghosts.lisp.j2" %}{% block body %}{{ super() | replace('
        '"(gate+ghosts.enter/waits self w)", "(< 5 (gate+ghosts->holder (shared-of w)))", 1'
        ") }}{% endblock %}"
    )
    options = ("--out", tmp_path / "out", "--no-infer", "--templates", layouts)
    ran = with_acl2("prove", write_model(tmp_path, GATE), *options)
    assert "ACL2 rejected gate/blocked/erased" in ran.claim("well_formed")["reason"]
    assert "certified" not in ran.verdicts().values()
