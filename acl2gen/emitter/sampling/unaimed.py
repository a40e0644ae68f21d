"""States from random runs in CPython, and from those with fields changed at random."""

from acl2gen.emitter.sampling.problem import Bench, loop_fields
from acl2gen.emitter.sampling.states import cells, tasks_of_roles
from acl2gen.emitter.sampling.subject import Sample
from acl2gen.oracle.wandering import Wanderer
from acl2gen.results import State

_STATES_PER_RUN = 2
_ODD_STATES = 4
_ODD_NUMBERS = (-7, -1, 0, 1, 2, 3, 2**64 + 1)


def random_states(bench: Bench) -> list[State]:
    system, random, found = bench.theory.system, bench.random, list[State]()
    fixed, fewest = system.tasks, tasks_of_roles(system)
    for count in [fixed] * 2 if fixed else range(fewest, fewest + 3):
        run = list(Wanderer(system, random).run(count))
        found += random.sample(run, min(len(run), _STATES_PER_RUN))
    later = found[len(found) // 2 :]
    return [*found, *(_disturbed(bench, random.choice(later)) for _ in range(_ODD_STATES) if later)]


def _disturbed(bench: Bench, state: State) -> State:
    """A coroutine keeps its turn in each loop, as CPython would have to be led to another."""
    kept = {name for each in bench.theory.system.steps for name in loop_fields(each)}
    free = [x for x in cells(Sample(state, ())) if x[1] not in kept and bench.random.random() < 0.4]
    return bench.states(len(state.tasks)).varied(state, free, bench.random, _ODD_NUMBERS)
