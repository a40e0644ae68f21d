"""Random programs in each form mean what CPython does, unless they are refused for a reason."""

from random import Random

import pytest

from acl2gen.diagnostics import ModelError
from tests.frontend.frames import system_with
from tests.frontend.random_bodies import Bodies
from tests.support.interpret import assert_faithful

SEEDS = 12
REASONS = ("depend on each other", "`is` would not find it")


def is_faithful(form, roles, seed):
    """False if it is refused."""
    body = Bodies(Random(f"{form}{roles}{seed}"), awaits=form == "run", roles=roles).body()
    try:
        system = system_with(body, form, roles=roles)
        assert_faithful(system, Random(seed), samples=10 if form == "run" else 5)
    except ModelError as error:
        assert all(any(x in each.message for x in REASONS) for each in error.diagnostics), body
        return False
    except AssertionError as error:
        error.add_note(body)
        raise
    return True


@pytest.mark.parametrize("roles", [False, True])
@pytest.mark.parametrize("form", ["step", "action", "run"])
def test_random_bodies(form, roles):
    assert sum(is_faithful(form, roles, seed) for seed in range(SEEDS)) >= SEEDS // 2
