"""How proofs read a system whose text leaves open that a step changes nothing.

Most such steps never do. Proving that keeps a pairwise wait pairwise, and lets refinement and
`recurs` be proved, which need every task to keep moving.
"""

from functools import lru_cache
from itertools import pairwise
from random import Random

from acl2gen.oracle.wandering import Wanderer
from acl2gen.trusted import ir

_COUNTS = (1, 2, 3)
_MOST_TASKS = 8
_RUNS = 4


@lru_cache(maxsize=64)
def for_proofs(system: ir.System) -> ir.System:
    """Strict, unless a short random run meets a stutter. Specifications are read likewise."""
    system = system.with_specifications(for_proofs)
    return system.strictly() if system.may_be_strict and not _stutters(system) else system


def with_ghosts(read: ir.System) -> ir.System:
    """What the proofs are about: the system with its ghost fields, read as this one is."""
    if not read.ghosted:
        return read
    specs = {each.spec.origin: each.spec for each in read.refinements}
    ghosted = read.ghosted.with_specifications(lambda spec: specs[spec.origin])
    return ghosted.strictly() if read.strict else ghosted


def _stutters(system: ir.System) -> bool:
    wanderer = Wanderer(system, Random(0))
    counts = [system.tasks] * (system.tasks <= _MOST_TASKS) if system.tasks else _COUNTS
    runs = (wanderer.run(count) for count in counts for _ in range(_RUNS))
    return any(before == after for run in runs for before, after in pairwise(run))
