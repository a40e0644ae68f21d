"""How proofs read a system whose text leaves open that a step changes nothing.

Most such steps never do. Proving that keeps a pairwise wait pairwise, and lets refinement and
`recurs` be proved, which need every task to keep moving.
"""

from collections.abc import Iterator, Mapping
from random import Random

from acl2gen.oracle import Oracle
from acl2gen.results import State
from acl2gen.trusted import ir

_COUNTS = (1, 2, 3)
_MOST_TASKS = 8
_RUNS = 4
_RUN_LENGTH = 40
_WIDTH = 4
_LARGEST = 2**64


def for_proofs(system: ir.System) -> ir.System:
    """Strict, unless a short random run meets a stutter. Specifications are read likewise."""
    system = system.with_specifications(for_proofs)
    return system.strictly() if system.may_be_strict and not _stutters(system) else system


def _stutters(system: ir.System) -> bool:
    oracle, random = Oracle(system), Random(0)
    counts = [system.tasks] * (system.tasks <= _MOST_TASKS) if system.tasks else _COUNTS
    return any(any(_run(oracle, count, random)) for count in counts for _ in range(_RUNS))


def _run(oracle: Oracle, count: int, random: Random) -> Iterator[bool]:
    """Whether each step of a random run changes nothing."""

    def pick(low: int, high: int | None) -> int:
        return random.randint(low, low + _WIDTH if high is None else high)

    starts = [oracle.run_init(count, task, pick) for task in range(count)]
    tasks = [each for each in starts if isinstance(each, Mapping)]
    if len(tasks) < count:
        return
    state = oracle.assemble(tasks)
    for _ in range(_RUN_LENGTH):
        after = oracle.run_step(state, random.randrange(count), pick)
        if isinstance(after, State):
            yield after == state
            values = (x for each in (*after.tasks, after.shared) for x in each.values())
            if any(isinstance(each, int) and abs(each) > _LARGEST for each in values):
                return
            state = after
