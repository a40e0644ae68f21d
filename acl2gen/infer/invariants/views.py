"""A view is a state with a choice of distinct tasks and of rows: what a lemma is true of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from math import perm

import numpy as np

from acl2gen.infer import build
from acl2gen.search import States
from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir

_MOST_ORDERS = 50_000


@dataclass(frozen=True)
class Row:
    """A variable for the rows of a table."""

    name: str
    table: ir.Expr

    @property
    def type(self) -> ir.TableType:
        assert isinstance(self.table.type, ir.TableType)
        return self.table.type

    @property
    def keys(self) -> tuple[ir.Expr, ...]:
        return tuple(build.key(x, self.name, at) for at, x in enumerate(self.type.keys))


@cache
def _orders(tasks: int, arity: int) -> Array:
    if perm(tasks, arity) > _MOST_ORDERS:
        return np.random.RandomState(0).rand(_MOST_ORDERS, tasks).argsort(axis=1)[:, :arity]
    return np.array(list(permutations(range(tasks), arity)), np.intp).reshape(-1, arity)


def _some(total: int, most: int) -> Array:
    if total <= most:
        return np.arange(total)
    return np.unique(np.random.default_rng(0).integers(total, size=most))


def views(states: States, arity: int, most: int, rows: Sequence[Row] = ()) -> Frame:
    """All of them, or a fixed random part. The keys of the rows are the frame's choices."""
    orders = _orders(states.tasks, arity)
    picked, ways = _some(len(states) * len(orders), most), max(len(orders), 1)
    frame = Frame(
        states, picked // ways, dict(zip(ir.TASKS, orders[picked % ways].T, strict=False))
    )
    for row in rows if len(frame) else ():
        pool, [tables] = states.tables[row.type], values_in(frame, [row.table])
        held = pool.rows(tables).T
        entries, places = held.nonzero()
        kept = _some(len(entries), most)
        frame = frame.take(entries[kept])
        frame = replace(frame, chosen=(*frame.chosen, *pool.keys(held[entries, places][kept])))
    return frame


def on_views(exprs: Sequence[ir.Expr], rows: Sequence[Row]) -> Sequence[ir.Expr]:
    """With the choices of a view in the place of the rows' keys."""
    keys = [each for row in rows for each in row.keys]
    slots = {each: build.chosen(each.type, slot) for slot, each in enumerate(keys)}
    return [build.rewrite(x, lambda y: slots.get(y, y)) for x in exprs] if rows else exprs


def values(exprs: Sequence[ir.Expr], frame: Frame) -> Array:
    """A row for each expression, and a column for each view."""
    if not len(frame) or not exprs:
        return np.zeros((len(exprs), len(frame)), bool)
    return np.array(values_in(frame, exprs))


def sampled(exprs: Sequence[ir.Expr], samples: Sequence[States], most: int) -> Array:
    """Their values for one task, in so many views of each of the samples."""
    return np.concatenate([values(exprs, views(each, 1, most)) for each in samples], axis=1)
