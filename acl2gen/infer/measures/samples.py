"""States that satisfy the invariants, and steps between them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from acl2gen.search import States, reachable
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.search.moves import Waits, moves
from acl2gen.search.states import Array, states_of
from acl2gen.trusted import ir

_STATES = {2: 500, 3: 600, 4: 500}
_CROWDED_STATES = {6: 1_000}
_STEPS_PER_SCALE = 10
_LARGEST_SCALE = 8
_VIEWS_OF_FIXED_COUNT = 54_000
"""Each state is seen once for each waiter and each mover."""
_MOST_MOVES_PER_STATE = 8


@dataclass(frozen=True, eq=False)
class Samples:
    """Task `mover` steps from the state numbered `source` to the one numbered `target`."""

    states: States
    source: Array
    target: Array
    mover: Array


def reachable_samples(system: ir.System) -> list[Samples]:
    fixed = system.tasks
    if fixed:
        return _sampled(system, {fixed: 1 + _VIEWS_OF_FIXED_COUNT // max(fixed, 3) ** 2})
    scale = min(1 + len(system.steps) // _STEPS_PER_SCALE, _LARGEST_SCALE)
    return _sampled(system, {tasks: scale * most for tasks, most in _STATES.items()})


def crowded_samples(system: ir.System) -> list[Samples]:
    """With more tasks, where a guess that fits the others by chance goes wrong."""
    return [] if system.tasks else _sampled(system, _CROWDED_STATES)


def _sampled(system: ir.System, sizes: Mapping[int, int]) -> list[Samples]:
    """Where the number of tasks is open, the fewest that the system can have count as one."""
    more = 0 if system.tasks else fewest_tasks(system) - 1
    found = (reachable(system, tasks + more, most) for tasks, most in sizes.items())
    return [_with_steps(system, states) for states in found if len(states)]


def _with_steps(system: ir.System, states: States) -> Samples:
    """The states, followed by those that one step leads to."""
    blocks = [states.columns]
    sources, movers = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    room = _MOST_MOVES_PER_STATE * len(states)
    for _, piece in moves(system, Waits(system, states).ready):
        fine = (~piece.raises).nonzero()[0]
        if len(fine):
            piece = piece.take(fine[:: 1 + len(fine) // room])
            blocks.append(piece.after().columns)
            sources.append(piece.frame.rows)
            movers.append(piece.frame.bindings[ir.SELF])
    columns = {name: np.hstack([block[name] for block in blocks]) for name in states.columns}
    source = np.concatenate(sources)
    target = len(states) + np.arange(len(source))
    every = states_of(states.tasks, columns, states.tables)
    return Samples(every, source, target, np.concatenate(movers))
