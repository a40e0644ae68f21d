"""Algorithms written as a programmer would: they load, mean what CPython does, and are true."""

from itertools import permutations
from pathlib import Path
from random import Random

import pytest

from acl2gen.trusted.frontend import load_models
from tests.support.interpret import RAISES, assert_faithful, holds, starts, successors

FILES = sorted((Path(__file__).parent / "published").glob("*.py"))


def assert_safe(system, count):
    """In every reachable state of the IR."""
    pending = starts(system, count)
    seen = set(map(repr, pending))
    assert pending
    for state in pending:
        for each in system.invariants:
            everyone = permutations(range(count), len(each.tasks))
            assert all(holds(each, state, tasks) for tasks in everyone), (each.name, state)
        for after in (x for task in range(count) for x in successors(system, state, task)):
            assert after is not RAISES, (system.name, state)
            if repr(after) not in seen:
                seen.add(repr(after))
                pending.append(after)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_published(path):
    for system in load_models([path])[0].systems:
        assert_faithful(system, Random(0), samples=25)
        assert_safe(system, system.tasks or max(2, system.fewest))
