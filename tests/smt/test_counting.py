"""Sums are related as their summands are, and no further."""

import pytest

from acl2gen.checker.reading import for_proofs
from acl2gen.smt.proof import prove_system
from acl2gen.smt.prover import Status
from acl2gen.trusted.meaning.theory import Theories
from tests.support.counting import CASES
from tests.support.sources import system_of


def open_attempts(text):
    proof = prove_system(Theories()(for_proofs(system_of(text))))
    attempts = (each for one in proof.invariants.values() for each in one.attempts)
    return [(x.obligation.name, x.status) for x in attempts if x.status is not Status.PROVED]


@pytest.mark.parametrize("name", CASES)
def test_the_true_relation_is_proved(name):
    text, true, _ = CASES[name]
    assert open_attempts(text.replace("?", true)) == []


@pytest.mark.parametrize("name", CASES)
def test_the_false_relation_has_a_counterexample(name):
    text, _, false = CASES[name]
    assert ("claim/preserved", Status.FAILED) in open_attempts(text.replace("?", false))
