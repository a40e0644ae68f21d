"""What an action can do: its outcomes for every value of its choices."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from acl2gen.search.program import values_in
from acl2gen.search.sharing import shared_values
from acl2gen.search.states import Array, Frame, States, integer_type, roomy, states_of
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic.build import rewrite
from acl2gen.trusted.ir.walk import unnamed

WIDEST_CHOICE = 1 << 16
_PIECE = 1 << 17

Narrow = Callable[[Frame, Array, Array | None], tuple[Array, Array]]
"""Given the range of the frame's next choice, says where to try one value alone, and which."""


@dataclass(frozen=True)
class Thinning:
    """Which values are tried of a choice among more than `widest`."""

    widest: int = WIDEST_CHOICE
    count: int = 3
    """The lowest ones; but the last is the highest, if there is one."""
    landmarks: tuple[int, ...] = ()


USUAL = Thinning()


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The frame has an entry for each outcome, with the choices that lead to it."""

    action: ir.Action
    frame: Frame
    updates: Mapping[str, Array]
    raises: Array
    thinned: Array
    """Where some value of a choice was left untried."""
    completes: Array
    """Where it gets through its waits, and does not raise."""
    slot: int = 0
    """The position of the move among those of its step."""
    dropped: int = 0
    """How many more were worked out, and left out as they change nothing."""

    def take(self, entries: Array) -> "Outcomes":
        updates = {name: values[entries] for name, values in self.updates.items()}
        marks = (each[entries] for each in (self.raises, self.thinned, self.completes))
        raises, thinned, completes = marks
        frame = self.frame.take(entries)
        return Outcomes(
            self.action, frame, updates, raises, thinned, completes, self.slot, self.dropped
        )

    @cached_property
    def writes(self) -> Mapping[str, Array]:
        """The next value, in every task, of each field that is written in others."""
        frame, written = self.frame, self.action.writes
        if not written:
            return {}
        is_own = np.arange(frame.states.tasks)[:, None] == frame.bindings[ir.SELF]
        others = values_in(frame, tuple(written.values()), ir.TARGET)
        return {
            name: np.where(is_own, self.updates[name], values)
            for name, values in zip(written, others, strict=True)
        }

    def changes(self) -> Array:
        frame = self.frame
        columns, places = frame.states.columns, frame.places
        found = np.zeros(len(frame), bool)
        for name, values in self.updates.items():
            found |= values != columns[name].take(places if len(columns[name]) > 1 else frame.rows)
        for name, values in self.writes.items():
            found |= (values != columns[name].take(frame.rows, axis=1)).any(axis=0)
        return found

    def after(self) -> States:
        """The state to which each outcome leads."""
        frame = self.frame
        columns = dict(frame.states.take(frame.rows).columns)
        for name, values in self.updates.items():
            column = columns[name] = columns[name].astype(np.result_type(columns[name], values))
            owners = frame.bindings[ir.SELF] if len(column) > 1 else 0
            column[owners, np.arange(len(frame))] = values
        return states_of(frame.states.tasks, {**columns, **self.writes}, frame.states.tables)


def with_hazards(
    frame: Frame, exprs: Sequence[ir.Expr], hazards: Sequence[ir.Hazard], spread: str | None = None
) -> tuple[list[Array], Array]:
    """The values of at least one expression, and where CPython would raise instead."""
    values = values_in(frame, (*exprs, *(hazard.condition for hazard in hazards)), spread)
    raises = np.zeros(values[0].shape, bool)
    for condition in values[len(exprs) :]:
        raises |= condition
    return values[: len(exprs)], raises


def outcomes(
    action: ir.Action,
    frame: Frame,
    narrow: Narrow | None = None,
    thinning: Thinning = USUAL,
    draws: bool = False,
) -> Iterator[Outcomes]:
    """In the order of the frame's entries, in pieces of bounded size, however many there are.

    If it `draws`, `narrow` also gives the position of each row that is picked from a table.
    """
    tabular = any(isinstance(each.type, ir.TableType) for each in action.updates.values())
    passes = action.passes and _without_lookups(action.passes, action.choices)
    exprs = (*action.updates.values(), *filter(None, [passes]))
    pending = [iter([(frame, np.zeros(len(frame), bool))])]
    while pending:
        piece = next(pending[-1], None)
        if piece is None:
            pending.pop()
            continue
        frame, thinned = piece
        if len(frame.chosen) < len(action.choices):
            choice = action.choices[len(frame.chosen)]
            if choice.among:
                pending.append(_choose_row(choice, frame, thinned, narrow if draws else None))
            else:
                pending.append(_choose(choice, frame, thinned, narrow, thinning))
        elif tabular and passes:
            yield _sparingly(action, passes, frame, thinned)
        else:
            values, raises = with_hazards(frame, exprs, action.hazards)
            updates = dict(zip(action.updates, values, strict=False))
            completes = values[-1] & ~raises if action.passes else ~raises
            yield Outcomes(action, frame, updates, raises, thinned, completes)


@lru_cache(maxsize=1024)
def _without_lookups(passes: ir.Expr, choices: tuple[ir.Choice, ...]) -> ir.Expr:
    """A table has the row that was picked from it, unless it is empty."""

    def simplified(expr: ir.Expr) -> ir.Expr:
        if not isinstance(expr, ir.Has):
            return expr
        slots = [x.slot if isinstance(x, ir.Chosen) else -1 for x in map(unnamed, expr.keys)]
        if slots[0] < 0 or slots != list(range(slots[0], slots[0] + len(slots))):
            return expr
        first, span = choices[slots[0]], expr.span
        if first.column or not first.among or unnamed(first.among) is not unnamed(expr.table):
            return expr
        sides = (ir.Const(ir.INT, span, 0), ir.Size(ir.INT, span, expr.table))
        return ir.Op(ir.BOOL, span, ir.Operator.LT, sides)

    return rewrite(passes, simplified) if any(each.among for each in choices) else passes


def _sparingly(action: ir.Action, waits: ir.Expr, frame: Frame, thinned: Array) -> Outcomes:
    """Makes no table for an outcome that is cancelled, since every table is kept."""
    (passes,), raises = with_hazards(frame, (waits,), action.hazards)
    completes = passes & ~raises
    updates = {name: np.zeros(len(frame), bool) for name in action.updates}
    if len(entries := completes.nonzero()[0]):
        found = shared_values(frame.take(entries), tuple(action.updates.values()))
        for name, values in zip(action.updates, found, strict=True):
            updates[name] = np.zeros(len(frame), values.dtype)
            updates[name][entries] = values
    return Outcomes(action, frame, updates, raises, thinned, completes)


def choices_made(action: ir.Action, frame: Frame, entry: int) -> tuple[int, ...]:
    """The integers that CPython asks for, in order, on the way to one outcome."""
    one = frame.take(slice(entry, entry + 1))
    made = values_in(one, [choice.when for choice in action.choices])
    return tuple(
        int(value[0])
        for choice, value, when in zip(action.choices, one.chosen, made, strict=True)
        if when[0] and not choice.picks
    )


def choices_giving(
    action: ir.Action, frame: Frame, wanted: Callable[[Outcomes], Array], thinning: Thinning = USUAL
) -> tuple[int, ...]:
    """The choices of the first wanted outcome of the frame's only entry; none if there is none."""
    for piece in outcomes(action, frame, None, thinning) if action.choices else ():
        if (found := piece.completes & wanted(piece)).any():
            return choices_made(action, piece.frame, int(found.argmax()))
    return ()


def _pieces(counts: Array, ends: Array) -> Iterator[tuple[Array, Array]]:
    """Numbers the outcomes of entries that have so many each, and gives the entry of each."""
    for start in range(0, int(counts.sum()), _PIECE):
        end = min(start + _PIECE, int(ends[-1]))
        first, last = ends.searchsorted((start, end - 1), side="right")
        repeats = counts[first : last + 1].copy()
        repeats[0] = ends[first] - start
        repeats[-1] -= ends[last] - end
        yield np.arange(start, end), np.arange(first, last + 1).repeat(repeats)


def _choose_row(
    choice: ir.Choice, frame: Frame, thinned: Array, draw: Narrow | None
) -> Iterator[tuple[Frame, Array]]:
    """Makes the choices of all its keys. With no row to pick, they are 0, and the move fails."""
    assert choice.among and isinstance(choice.among.type, ir.TableType)
    pool = frame.states.tables[choice.among.type]
    made, tables = values_in(frame, (choice.when, choice.among))
    counts = np.maximum(pool.size(tables) * made, 1).astype(np.int64)
    first = np.zeros(len(frame), np.int64)
    if draw:
        first, counts = draw(frame, first, counts - 1)[1].astype(np.int64), np.ones_like(counts)
    ends = counts.cumsum()
    for numbers, entries in _pieces(counts, ends):
        rows = pool.row_at(tables[entries], (first + ends - 1)[entries] - numbers)
        piece = frame.take(entries)
        yield replace(piece, chosen=(*piece.chosen, *pool.keys(rows))), thinned[entries]


def _choose(
    choice: ir.Choice, frame: Frame, thinned: Array, narrow: Narrow | None, thinning: Thinning
) -> Iterator[tuple[Frame, Array]]:
    made, low, high = values_in(frame, (choice.when, choice.low, choice.high or choice.low))
    low = roomy(low)
    # An empty range raises, which the action's hazards tell from any one value.
    high = np.where(made, np.maximum(roomy(high), low), low)
    unbounded = choice.high is None
    wide = made if unbounded else high - low >= thinning.widest
    if unbounded:
        high = low + wide * (thinning.count - 1)
    if narrow:
        single, value = narrow(frame, low, None if unbounded else high)
        low, high, wide = (
            np.where(single, value, low),
            np.where(single, value, high),
            wide & ~single,
        )
    marks = thinning.landmarks
    counts = np.where(wide, thinning.count + len(marks), high - low + 1).astype(np.intp)
    ends = counts.cumsum()
    for numbers, entries in _pieces(counts, ends):
        to_go = ends[entries] - 1 - numbers
        values = np.where(to_go == 0, high[entries], low[entries] + (counts[entries] - 1 - to_go))
        if marks:
            near = np.array(marks, integer_type(max(map(abs, marks))))[(to_go - 1) % len(marks)]
            near = np.maximum(near if unbounded else np.minimum(near, high[entries]), low[entries])
            values = np.where(wide[entries] & (to_go > 0) & (to_go <= len(marks)), near, values)
        piece = frame.take(entries)
        yield replace(piece, chosen=(*piece.chosen, values)), (thinned | wide)[entries]
