"""The array operations to which expressions compile.

A value's last axis runs over the entries of a frame. Each task variable of a fold has an axis of
its own before that, the innermost fold's first, so that broadcasting lines them up.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from acl2gen.search.states import Array, Frame
from acl2gen.trusted.ir import FoldKind, Operator, TableType


class KernelContext(NamedTuple):
    frame: Frame
    tasks: int
    integers: np.dtype[Any]
    """Wide enough for every value that the program can compute."""


def _typed(context: KernelContext, values: Array) -> Array:
    return values if values.dtype.kind == "b" else values.astype(context.integers, copy=False)


def constant(context: KernelContext, value: int, boolean: bool) -> Array:
    return np.array([value], bool if boolean else context.integers)


def count(context: KernelContext) -> Array:
    return np.array([context.tasks], context.integers)


def bound_task(context: KernelContext, name: str) -> Array:
    return _typed(context, context.frame.bindings[name])


def every_task(context: KernelContext, axis: int) -> Array:
    return _typed(context, np.arange(context.tasks)).reshape(-1, *(1,) * axis)


def chosen(context: KernelContext, slot: int) -> Array:
    return _typed(context, context.frame.chosen[slot])


def place_of_bound(context: KernelContext, name: str) -> Array:
    """Where a task's values lie in a flattened column."""
    frame = context.frame
    return frame.bindings[name] * len(frame.states) + frame.rows  # type: ignore[no-any-return]


def place_of(context: KernelContext, task: Array) -> Array:
    inside = np.minimum(np.maximum(task, 0), context.tasks - 1).astype(np.intp)
    return inside * len(context.frame.states) + context.frame.rows


def read_at(context: KernelContext, field: str, place: Array) -> Array:
    return _typed(context, context.frame.states.columns[field].take(place))


def read_rows(context: KernelContext, field: str) -> Array:
    frame = context.frame
    return _typed(context, frame.states.columns[field].take(frame.rows, axis=1))


def along(context: KernelContext, axis: int, column: Array) -> Array:
    return column.reshape(context.tasks, *(1,) * (axis - 1), -1)


def read_shared(context: KernelContext, field: str) -> Array:
    return _typed(context, context.frame.states.columns[field].take(context.frame.rows))


def table_at(context: KernelContext, field: str, place: Array) -> Array:
    """The number of a table is no integer of the program's, and keeps a type of its own."""
    return context.frame.states.columns[field].take(place).astype(np.int32)


def own_place(context: KernelContext) -> Array:
    return context.frame.rows


def empty(_context: KernelContext) -> Array:
    return np.zeros(1, np.int32)


def positions(context: KernelContext, type: TableType, lengths: Array) -> Array:
    return context.frame.states.tables[type].positions(lengths)


def rows_of(context: KernelContext, type: TableType, axis: int, tables: Array) -> Array:
    return context.frame.states.tables[type].rows(tables, axis)


def find(context: KernelContext, type: TableType, tables: Array, *keys: Array) -> Array:
    return context.frame.states.tables[type].find(tables, keys)


def is_row(rows: Array) -> Any:
    return rows != 0


def cell(context: KernelContext, type: TableType, column: int, rows: Array) -> Array:
    return _typed(context, context.frame.states.tables[type].cell(rows, column))


def size(context: KernelContext, type: TableType, tables: Array) -> Array:
    return _typed(context, context.frame.states.tables[type].size(tables))


def put(context: KernelContext, type: TableType, tables: Array, *cells: Array) -> Array:
    return context.frame.states.tables[type].put(tables, cells)


def remove(context: KernelContext, type: TableType, tables: Array, rows: Array) -> Array:
    return context.frame.states.tables[type].remove(tables, rows)


def merge(context: KernelContext, type: TableType, first: Array, second: Array) -> Array:
    return context.frame.states.tables[type].merge(first, second)


def union(context: KernelContext, type: TableType, axis: int, where: Array, body: Array) -> Array:
    parts = body * where.view(np.int8)
    if parts.ndim <= axis:
        return parts
    return context.frame.states.tables[type].union(parts)


def _bytewise(operation: np.ufunc) -> Callable[[Array, Array], Any]:
    # numpy vectorises a broadcast operand of bytes, but not one of booleans.
    def apply(left: Array, right: Array) -> Any:
        if left.shape == right.shape:
            return operation(left, right)
        return operation(left.view(np.uint8), right.view(np.uint8)).view(bool)

    return apply


_both, _either, _differ = map(_bytewise, (np.bitwise_and, np.bitwise_or, np.bitwise_xor))


def _select(condition: Array, then: Array, otherwise: Array) -> Any:
    # Several times faster than np.where, which branches on each entry.
    if then.dtype.kind == "b":
        return _differ(otherwise, _both(condition, _differ(then, otherwise)))
    return otherwise ^ ((then ^ otherwise) * condition.view(np.int8))


def _divide(dividend: Array, divisor: Array) -> Any:
    zero = divisor == 0
    return dividend // (divisor + zero) * (~zero).view(np.int8)


def _remainder(dividend: Array, divisor: Array) -> Any:
    # The product may wrap, but the remainder fits, so the difference wraps back.
    return dividend - _divide(dividend, divisor) * divisor


OPERATIONS: Mapping[Operator, Callable[..., Any]] = {
    Operator.NOT: np.logical_not,
    Operator.AND: _both,
    Operator.OR: _either,
    Operator.IF: _select,
    Operator.EQ: np.equal,
    Operator.LT: np.less,
    Operator.LE: np.less_equal,
    Operator.ADD: np.add,
    Operator.SUB: np.subtract,
    Operator.MUL: np.multiply,
    Operator.DIV: _divide,
    Operator.MOD: _remainder,
}


def fold(context: KernelContext, kind: FoldKind, axis: int, where: Array, body: Array) -> Any:
    """A fold over a table has its axis in `where`."""
    length = len(where) if where.ndim > axis else context.tasks

    def across(values: Array) -> Array:
        if values.ndim > axis:
            return values
        padding = (1,) * (axis - values.ndim)
        return np.broadcast_to(values, (length, *padding, *values.shape))

    if kind is FoldKind.ANY:
        return np.logical_or.reduce(across(_both(where, body)))
    if kind is FoldKind.ALL:
        return np.logical_and.reduce(across(_either(~where, body)))
    if kind is FoldKind.SUM:
        return np.add.reduce(across(body * where.view(np.int8)), dtype=context.integers)
    best, worst = (np.maximum, np.minimum) if kind is FoldKind.MAX else (np.minimum, np.maximum)
    if where.shape == (1,) and where[0]:
        return best.reduce(across(body))
    eligible = _select(where, across(body), worst.reduce(across(body)))
    return best.reduce(eligible) * np.logical_or.reduce(across(where)).view(np.int8)
