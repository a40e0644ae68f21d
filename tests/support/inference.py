"""Runs inference on a model's text, and proves what it prints."""

import re
from pathlib import Path

from acl2gen.checker.reading import for_proofs
from acl2gen.infer import infer
from acl2gen.smt.proof import prove_system
from acl2gen.trusted.ir import ClaimKind
from acl2gen.trusted.meaning.theory import Theories
from tests.support.commands import released_model
from tests.support.sources import model_text, system_of

MODELS = Path(__file__).parents[2] / "models"


def bare(name):
    """A model of the gallery, without its helper invariants, measures and ranks."""
    text = released_model(name).read_text(encoding="utf-8")
    return text.split("    # What follows")[0].replace(", rank=rank", "")


def every_claim(system):
    return (system.well_formed, *system.claims)


def safety(system):
    return tuple(each for each in every_claim(system) if each.kind is ClaimKind.INVARIANT)


def unproved(system, claims):
    """The names of the claims, and of the invariants, that Z3 does not prove."""
    proof = prove_system(Theories()(system))
    unsound = [each.name for each in proof.invariants if each not in proof.sound]
    return sorted({*unsound, *(each.name for each in claims if not proof.proves(each))})


def inferred(text, claims=every_claim, **options):
    system = for_proofs(system_of(text))
    return infer(system, claims(system), **{"cache": False, **options})


def with_source(text, source):
    """The model, with each group of methods at the end of the class that it names, or the last."""
    first, *groups = re.split(r"    # In class (\w+):\n", source)
    text = model_text(text) + "\n" + first
    for name, methods in zip(groups[::2], groups[1::2], strict=True):
        end = re.search(rf"^class {name}\b.*\n((    .*)?\n)*", text, re.MULTILINE).end()
        text = f"{text[:end]}{methods}\n{text[end:]}"
    return text


def pasted(text, inference):
    return for_proofs(system_of(with_source(text, inference.source)))


def assert_completes(text, claims=every_claim):
    """The printed source, pasted at the end of the class, proves the claims."""
    inference = inferred(text, claims)
    assert {claim.name: each.text for claim, each in inference.obstacles.items()} == {}
    whole = pasted(text, inference)
    assert unproved(whole, claims(whole)) == []
    assert max(map(len, inference.source.splitlines()), default=0) <= 100
    return inference
