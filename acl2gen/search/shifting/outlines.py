"""A finite graph that outlines an infinite one. Its cycles are only suggestions.

States count as one when their growing numbers are in the same order, with the same small gaps.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import lcm

import numpy as np

from acl2gen.search.actions import Outcomes
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.limits import Limits
from acl2gen.search.space import Edges, joined
from acl2gen.search.states import Array, States
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_LIMITS = Limits(depth=200, states=6_000, moves=30_000)
_STATES_LOOKED_AT = 2_000
_SMALL = 12

Cell = tuple[str, int]
"""A field, and a column of its table; for a scalar, 0."""


def _magnitudes(system: ir.System, states: States) -> Iterator[tuple[Cell, int]]:
    for field in (*system.fields, *system.shared):
        values = np.unique(states.columns[field.name]).tolist()
        if field.type is ir.INT:
            yield (field.name, 0), max(map(abs, values))
        elif isinstance(field.type, ir.TableType):
            rows = [x for each in values for x in states.tables[field.type].listed(each)]
            for column, kind in enumerate((*field.type.keys, *field.type.values)):
                if kind is ir.INT:
                    yield (field.name, column), max((abs(x[column]) for x in rows), default=0)


def growing_cells(space: BreadthFirst) -> frozenset[Cell]:
    """Those that are larger at the end of an incomplete search than halfway down."""
    way = space.path_to(space.store.count - 1).states
    middle, end = (
        dict(_magnitudes(space.system, space.store.states(_spread(last))))
        for last in (way[len(way) // 2], way[-1])
    )
    return frozenset(cell for cell, most in end.items() if most > middle[cell])


def _spread(last: int) -> Array:
    return np.arange(last, -1, -(last // _STATES_LOOKED_AT + 1))


def _operands(system: ir.System, *operators: ir.Operator) -> Iterator[Sequence[ir.Expr]]:
    roots = [x for _, move in system.moves for x in (move.guard, *move.action.exprs)]
    roots += (x for each in system.eventualities for x in (each.goal, each.after) if x)
    found = (each for each in walk.nodes(*roots) if walk.is_op(each, *operators))
    return ([*map(walk.unnamed, walk.children(each))] for each in found)


@dataclass(frozen=True)
class Outliner:
    system: ir.System
    tasks: int
    growing: frozenset[Cell]
    widest_gap: int
    """Wider gaps count as this. With 0, not even the order counts."""

    @cached_property
    def _modulus(self) -> int:
        """Remainders by this count too."""
        found = 1
        for _, divisor in _operands(self.system, ir.Operator.MOD, ir.Operator.DIV):
            value = divisor.value if isinstance(divisor, ir.Const) else self.tasks
            found = more if 0 < (more := lcm(found, value)) <= _SMALL else found
        return found

    @cached_property
    def _exact(self) -> int:
        """Numbers stay as they are, up to the small constants that they are compared with."""
        compared = chain(*_operands(self.system, ir.Operator.EQ, ir.Operator.LT, ir.Operator.LE))
        sizes = (abs(x.value) for x in compared if isinstance(x, ir.Const) and x.type is ir.INT)
        return max((each + 1 for each in sizes if each <= _SMALL), default=0)

    def __call__(self, states: States) -> list[Hashable]:
        kept: list[Sequence[object]] = []
        numbers: list[Sequence[Sequence[int]]] = []
        for field in (*self.system.fields, *self.system.shared):
            columns = sorted(column for name, column in self.growing if name == field.name)
            values = states.columns[field.name].T.tolist()
            if not columns:
                kept.append([*map(tuple, values)])
            elif isinstance(field.type, ir.TableType):
                pool = states.tables[field.type]
                parts = {x: _parted(pool.listed(x), columns) for x in set(chain(*values))}
                kept.append([tuple(parts[x][0] for x in each) for each in values])
                numbers.append([[y for x in each for y in parts[x][1]] for each in values])
            else:
                numbers.append(values)
        spaced = (self._spaced([*chain(*each)]) for each in zip(*numbers, strict=True))
        return list(zip(spaced, *kept, strict=True))

    def _spaced(self, numbers: list[int]) -> Hashable:
        """Their distances from 0, once the gaps are closed up."""
        places, place, previous = {}, 0, None
        for number in sorted({0, *numbers}):
            place += 0 if previous is None else min(number - previous, self.widest_gap)
            places[number], previous = place, number
        zero, modulus, exact = places[0], self._modulus, self._exact
        return tuple(x if abs(x) < exact else (places[x] - zero, x % modulus) for x in numbers)


def _parted(rows: Sequence[Sequence[int]], columns: Sequence[int]) -> tuple[Hashable, list[int]]:
    rest = tuple(tuple(x for at, x in enumerate(row) if at not in columns) for row in rows)
    return rest, [row[each] for row in rows for each in columns]


class Outline(BreadthFirst):
    """Keeps the first state of each outline. An edge leads to that, in place of its own."""

    def __init__(self, searched: BreadthFirst, outliner: Outliner) -> None:
        super().__init__(searched.system, searched.tasks, _LIMITS, True, searched.beginnings.values)
        self.outliner, self._numbers = outliner, dict[Hashable, int]()

    def begin(self, states: States) -> Array:
        ids = super().begin(states)
        self._numbers = dict(zip(self.outliner(states), ids.tolist(), strict=True)) | self._numbers
        return ids

    def follow(self, ids: Array, pieces: Sequence[Outcomes]) -> Edges:
        return joined([self._follow(ids, each) for each in pieces if len(each.frame)])

    def _follow(self, ids: Array, piece: Outcomes) -> Edges:
        outlines, frame = self.outliner(piece.after()), piece.frame
        new = {x: entry for entry, x in enumerate(outlines) if x not in self._numbers}
        if new:
            added = super().follow(ids, [piece.take(np.array([*new.values()]))])
            self._numbers.update(zip(new, added.target.tolist(), strict=True))
        return Edges(
            ids.astype(np.int32).take(frame.rows),
            np.array([self._numbers[each] for each in outlines], np.int32),
            (frame.bindings[ir.SELF] + piece.slot * self.tasks).astype(self._mover_type),
        )
