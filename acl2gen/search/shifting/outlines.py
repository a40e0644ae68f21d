"""A finite graph that outlines an infinite one. Its cycles are only suggestions.

States count as one when their growing numbers are in the same order, with the same small gaps.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest
from math import lcm

import numpy as np

from acl2gen.search.actions import Outcomes
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.limits import Limits
from acl2gen.search.space import Edges, joined
from acl2gen.search.states import Array, States, roomy
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_LIMITS = Limits(depth=200, states=6_000, moves=30_000)
_STATES_LOOKED_AT = 2_000
_SMALL = 12

Cell = tuple[str, int]
"""A field, and a column of its table; for a scalar, 0."""


def _magnitudes(system: ir.System, states: States) -> Iterator[tuple[Cell, int]]:
    for field in (*system.fields, *system.shared):
        values = set(states.columns[field.name].ravel().tolist())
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
        kept: list[Sequence[Hashable]] = []
        scalars = [np.zeros((1, len(states)), np.int8)]
        cells: list[list[list[int]]] = []
        for field in (*self.system.fields, *self.system.shared):
            columns = sorted(column for name, column in self.growing if name == field.name)
            values = states.columns[field.name]
            if not columns:
                kept.append([*zip(*values.tolist(), strict=True)])
            elif isinstance(field.type, ir.TableType):
                pool, held = states.tables[field.type], values.T.tolist()
                parts = {x: _parted(pool.listed(x), columns) for x in set(chain(*held))}
                kept.append([tuple(parts[x][0] for x in each) for each in held])
                cells.append([[y for x in each for y in parts[x][1]] for each in held])
            else:
                scalars.append(values)
        # Zeros are ranked anyway, so they pad. `kept` tells how many rows each table has.
        ragged = [[*chain(*each)] for each in zip(*cells, strict=True)]
        padded = [np.array([each], object) for each in zip_longest(*ragged, fillvalue=0)]
        numbers = np.concatenate((*scalars, *padded)).T
        spaced = self._spaced(roomy(numbers))
        # Read as strings, the rows lose their trailing zeros.
        strings = spaced.view(f"S{spaced.itemsize * spaced.shape[1]}").ravel().tolist()
        return list(zip(strings, *kept, strict=True))

    def _spaced(self, numbers: Array) -> Array:
        """For each row, which starts with 0: their distances from it, once the gaps are closed up.

        Each is packed into one integer, with its remainder or with its exact value.
        """
        order = numbers.argsort(axis=1)
        gaps = np.diff(np.take_along_axis(numbers, order, axis=1), axis=1)
        places = np.zeros(numbers.shape, np.int64)
        closed = np.minimum(gaps, self.widest_gap).astype(np.int64).cumsum(axis=1)
        np.put_along_axis(places, order[:, 1:], closed, axis=1)
        rough = (places - places[:, :1]) * self._modulus + numbers % self._modulus
        packed = np.where(abs(numbers) < self._exact, 2 * numbers, 2 * rough + bool(self._exact))
        return np.ascontiguousarray(packed, np.int64)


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
