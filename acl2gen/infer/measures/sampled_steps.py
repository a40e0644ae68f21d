"""States that satisfy the invariants, and steps between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np

from acl2gen.infer import tuning
from acl2gen.search.actions import outcomes
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.search.moves import Waits
from acl2gen.search.states import Array, Frame, States, states_of
from acl2gen.trusted import ir

NO_MOVE = -1


class Links(NamedTuple):
    """A measure is compared between each entry of `before` and the same entry of `after`."""

    before: Frame
    after: Frame
    mover: Array
    move: Array

    @property
    def is_own(self) -> Array:
        return self.mover == self.before.bindings[ir.SELF]  # type: ignore[no-any-return]

    @property
    def changes(self) -> Array:
        return self.before.rows != self.after.rows  # type: ignore[no-any-return]

    def take(self, kept: Array) -> "Links":
        at = kept.nonzero()[0]
        return Links(self.before.take(at), self.after.take(at), self.mover[at], self.move[at])


class Steps(NamedTuple):
    """Task `mover` takes `move` from the state numbered `source` to the one numbered `target`."""

    source: Array
    target: Array
    mover: Array
    move: Array


def spread(states: States, rows: Array, names: Sequence[str], once: bool = False) -> Frame:
    """Each row, with each way to bind the names to distinct tasks, or with the first."""
    ways = np.array(
        [*permutations(range(states.tasks), len(names))][: 1 if once else None], np.intp
    )
    columns = ways.reshape(-1, len(names)).T
    bindings = {name: each.repeat(len(rows)) for name, each in zip(names, columns, strict=True)}
    return Frame(states, np.tile(rows, len(ways)), bindings)


@dataclass(frozen=True, eq=False)
class StepSamples:
    states: States
    expanded: int
    """So many of the states, the first, have their steps."""
    steps: Steps = field(repr=False)

    def points(self, names: Sequence[str], once: bool = False, expanded: bool = False) -> Frame:
        rows = np.arange(self.expanded if expanded else len(self.states))
        return spread(self.states, rows, names, once)

    def links(self, names: Sequence[str], once: bool = False) -> Links:
        """Each step, as each choice of tasks sees it."""
        steps = self.steps
        numbered = spread(self.states, np.arange(len(steps.mover)), names, once)
        before, after = (
            Frame(self.states, ends[numbered.rows], numbered.bindings) for ends in steps[:2]
        )
        return Links(before, after, steps.mover[numbered.rows], steps.move[numbered.rows])


def sampled(
    system: ir.System, pool: Sequence[States], sizes: Mapping[int, int]
) -> list[StepSamples]:
    """`sizes` is by the number of tasks, where the fewest that the system can have count as one."""
    scale = min(1 + len(system.steps) // tuning.STEPS_PER_SCALE, tuning.LARGEST_SCALE)
    wanted = {tasks + fewest_tasks(system) - 1: scale * most for tasks, most in sizes.items()}
    if fixed := system.tasks:
        wanted = {fixed: 1 + tuning.VIEWS_OF_FIXED_COUNT // max(fixed, 3) ** 2}
    return [with_steps(system, x) for each in wanted.items() for x in _drawn(pool, *each)]


def _drawn(pool: Sequence[States], tasks: int, most: int) -> Iterator[States]:
    """The nearest states, and an even share of the others."""
    found = [each for each in pool if each.tasks == tasks]
    for place, states in enumerate(found):
        share = min(len(states), max(most // len(found), 1))
        is_cut = len(found) > 1 and not place
        spaced = np.linspace(0, len(states) - 1, share).astype(np.intp)
        yield states.take(np.arange(share) if is_cut else spaced)


def with_steps(
    system: ir.System, states: States, expanded: int | None = None, given: Steps | None = None
) -> StepSamples:
    """The states, followed by those that one step of the first so many leads to."""
    expanded = len(states) if expanded is None else expanded
    first = states.take(np.arange(expanded)) if expanded < len(states) else states
    blocks, size = [states.columns], len(states)
    steps = [given or Steps(*[np.empty(0, np.intp)] * 4)]
    room = tuning.MOST_MOVES_PER_STATE * max(expanded, tuning.MOST_MOVES_PER_STATE)
    for number, frame in Waits(system, first).ready.items():
        for piece in outcomes(system.moves[number][1].action, frame, None):
            if len(fine := piece.completes.nonzero()[0]):
                piece = piece.take(fine[:: 1 + len(fine) // room])
                blocks.append(piece.after().columns)
                rows, count = piece.frame.rows, len(piece.frame)
                target = np.where(piece.changes(), size + np.arange(count), rows)
                steps.append(
                    Steps(rows, target, piece.frame.bindings[ir.SELF], np.full(count, number))
                )
                size += count
    columns = {name: np.hstack([block[name] for block in blocks]) for name in states.columns}
    every = states_of(states.tasks, columns, states.tables)
    return StepSamples(every, expanded, Steps(*map(np.concatenate, zip(*steps, strict=True))))
