"""A fault outside `acl2gen.trusted` may lose a proof, and cannot change what is certified."""

from dataclasses import replace

import pytest

import acl2gen
from acl2gen.checker import inquiry
from acl2gen.checker.findings import Findings
from acl2gen.emitter.claims import ClaimBooks
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theories
from acl2gen.trusted.stating import theorems
from acl2gen.trusted.stating.systems import Reading, Route, state_systems
from tests.support.commands import ROOT, gallery_model, with_acl2, write_model

COUNTER = """
class Counter(Task, progress=False):
    n: int = 0

    @step
    def count(self):
        self.n += 1

    @invariant
    def counts(self):
        return self.n >= 0

    @invariant
    def small(self):
        return self.n < 10**9
"""
TOGGLE = """
class Toggle(Task):
    on: bool = False

    @step
    def flip(self):
        self.on = not self.on
"""
FROM_MACROS = ("run", "pick", "choices", "init", "after", "transition")


def prove(folder, source, *options):
    model = write_model(folder, source)
    return with_acl2("prove", model, "--out", folder / "out", "--no-infer", *options)


def test_a_proof_of_another_system_certifies_nothing_false(tmp_path, monkeypatch):
    def weakened(system):
        counts, small = system.invariants
        return replace(system, invariants=(counts, replace(small, clauses=counts.clauses)))

    monkeypatch.setattr(inquiry, "for_proofs", weakened)
    ran = prove(tmp_path, COUNTER)
    assert ran.verdicts()["small"] == "unproved"
    assert ran.claim("small")["log"]


def test_a_claim_is_not_certified_by_the_theorem_of_another(tmp_path, monkeypatch):
    def another(books, *_):
        return books.book(books.system.well_formed)

    monkeypatch.setattr(ClaimBooks, "_deadlock", another)
    ran = prove(tmp_path, TOGGLE)
    assert ran.verdicts() == {"deadlock": "unproved", "starvation": "certified"}
    assert "no theorem toggle/deadlock-free" in ran.claim("deadlock")["reason"]


def test_a_claim_that_the_precheck_forgets_is_reported(tmp_path, monkeypatch):
    explained = Findings.explained

    def forgetful(findings):
        result = explained(findings)
        return replace(result, claims=tuple(x for x in result.claims if x.name != "small"))

    monkeypatch.setattr(Findings, "explained", forgetful)
    ran = prove(tmp_path, COUNTER)
    assert (ran.status, ran.verdicts()) == (1, {"counts": "certified", "small": "unproved"})


def test_a_certificate_names_its_task_count_whatever_the_precheck_says(tmp_path, monkeypatch):
    explained = Findings.explained
    monkeypatch.setattr(Findings, "explained", lambda x: replace(explained(x), tasks=None))
    system = prove(tmp_path, TOGGLE.replace("(Task)", "(Task, tasks=2)")).system()
    assert (system["verdict"], system["tasks"]) == ("certified", 2)


def test_nothing_is_certified_without_the_theorem_that_no_step_raises(tmp_path):
    empty = '{% extends "default/well-formed.lisp.j2" %}{% block body %}{% endblock %}'
    (tmp_path / "well-formed.lisp.j2").write_text(empty)
    ran = prove(tmp_path, COUNTER, "--templates", tmp_path)
    assert set(ran.verdicts().values()) == {"unproved"}
    assert "rests on well_formed" in ran.claim("counts")["reason"]


def stated_systems(path, **reading):
    keys = Theories()
    return state_systems(acl2gen.load(path), lambda x: Reading(keys.key(x), **reading)).values()


def test_a_proof_cannot_choose_a_statement_that_says_too_little(tmp_path):
    source = TOGGLE.replace("@step", "@step(recurs=True, fair=False)")
    (stated,) = stated_systems(write_model(tmp_path, source), strict=True)
    claim = next(each for each in stated.claims if each.kind is ir.ClaimKind.RECURS)
    assert not stated.theory.system.strict
    assert stated.theorem(claim, Route("book", by_moves=False)).by_moves


def symbols(form):
    return {form} if isinstance(form, str) else set().union(*map(symbols, form))


@pytest.mark.parametrize(
    "path",
    [
        *map(gallery_model, ("three_levels", "two_phase", "counting_semaphore", "bakery_atomic")),
        *(ROOT / f"tests/proofs/models/{each}.py" for each in ("by_moves", "haunted", "lively")),
    ],
    ids=lambda path: path.stem,
)
@pytest.mark.parametrize("by_moves", [False, True])
def test_theorems_speak_only_of_audited_definitions(path, by_moves):
    """A book could define any other function as it liked."""
    systems = stated_systems(path, fair_to_moves=by_moves)
    keys = tuple(each.theory.key for each in systems)
    from_macros = {f"{key}/{each}" for key in keys for each in FROM_MACROS}
    for stated in systems:
        audited = set(" ".join(stated.definitions.audited).replace("(", " ").split())
        for claim in stated.claims:
            statement = stated.theorem(claim, Route("book", by_moves)).statement
            own = {each for each in symbols(statement) if each.lstrip("*").startswith(keys)}
            witnesses = {each[0] for each in theorems.witnesses(statement)}
            assert own and own <= audited | stated.definitions.names | from_macros | witnesses
