"""Algorithms that were written from the language's description alone, in everyday Python."""

from pathlib import Path
from random import Random

import pytest

from acl2gen import search
from acl2gen.results import Verdict
from acl2gen.trusted.frontend import load_models
from tests.support.interpret import assert_starts_as_in_cpython, assert_walks_as_in_cpython

FILES = sorted((Path(__file__).parent / "algorithms").glob("*.py"))
ENDLESS = sorted((Path(__file__).parent / "algorithms" / "endless").glob("*.py"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_means_what_cpython_does_and_its_claims_hold(path):
    """But for a puzzle's claim that it is `unsolved`."""
    (system,), random = load_models([path])[0].systems, Random(0)
    first = assert_starts_as_in_cpython(system, system.tasks or system.fewest + 1)
    assert_walks_as_in_cpython(system, random.choice(first), random, 12)
    claims = search.explore(system, len(first[0].tasks) if not system.has_roles else 2).claims
    assert claims
    for each in claims:
        assert each.verdict is (Verdict.REFUTED if each.name == "unsolved" else Verdict.HOLDS)


@pytest.mark.parametrize("path", ENDLESS, ids=lambda path: path.stem)
def test_one_with_no_end_to_its_states(path):
    (system,), random = load_models([path])[0].systems, Random(0)
    first = assert_starts_as_in_cpython(system, system.fewest + 1)
    assert_walks_as_in_cpython(system, random.choice(first), random, 12)
    claims = search.explore(system, 2, max_states=2_000).claims
    assert claims
    assert not [each.name for each in claims if each.verdict is Verdict.REFUTED]
