"""Evaluates expressions over many states at once.

Expressions compile to a straight line of array operations. Before each run, a bound on every
intermediate value picks the narrowest integer type in which nothing can wrap.
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from acl2gen.search import kernels
from acl2gen.search.states import Array, Frame, States, frame_of, integer_type, magnitude_of
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_CELLS = 1 << 19
"""The most values in one intermediate array; more would fall out of the processor's cache."""


class _Axis(NamedTuple):
    """Of a free variable that ranges over all tasks, or over the rows of a table."""

    var: str
    number: int
    rows: int | None = None
    """The register that has them."""
    type: ir.TableType | None = None


_Axes = frozenset[_Axis]


class _Instruction(NamedTuple):
    kernel: Callable[..., Any]
    constants: tuple[Hashable, ...] | None
    """With constants, even none, the kernel takes the context and them before its operands."""
    operands: tuple[int, ...]


class _Program:
    def __init__(self, roots: tuple[ir.Expr, ...], spread: str | None) -> None:
        self._free = walk.free_variables(*roots)
        self._code: dict[_Instruction, int] = {}
        self._registers: dict[tuple[ir.Expr, _Axes], int] = {}
        self._types: dict[tuple[int, int], np.dtype[Any]] = {}
        self._shapes = {(int(bool(spread)), 0)}
        """How many axes of tasks, and of rows, some value has."""
        self._has_tables = any(isinstance(each.type, ir.TableType) for each in self._free)
        self._implied: dict[int, frozenset[_Axis]] = {}
        """By a register of rows: the axes of their table."""
        axes = frozenset({_Axis(spread, 1)} if spread else ())
        self._outputs = [self._compile(root, axes) for root in roots]
        last_use = {operand: at for each, at in self._code.items() for operand in each.operands}
        self._spent: list[list[int]] = [[] for _ in self._code]
        for register in last_use.keys() - self._outputs:
            self._spent[last_use[register]].append(register)

    def cells(self, states: States) -> int:
        """About the most values that one entry has in an intermediate array."""
        rows = max(states.tables.longest, 2) if self._has_tables else 1
        return max(int(states.tasks**across * rows**down) for across, down in self._shapes)

    def run(self, frame: Frame) -> list[Array]:
        magnitude = max((frame.states.magnitude, *map(magnitude_of, frame.chosen)))
        if self._has_tables:
            magnitude = max(magnitude, frame.states.tables.magnitude)
        tasks = frame.states.tasks
        context = kernels.KernelContext(frame, tasks, self._integers(magnitude.bit_length(), tasks))
        values: list[Any] = []
        for (kernel, constants, operands), spent in zip(self._code, self._spent, strict=True):
            arguments = [values[operand] for operand in operands]
            if constants is None:
                values.append(kernel(*arguments))
            else:
                values.append(kernel(context, *constants, *arguments))
            for register in spent:
                values[register] = None
        return [values[register] for register in self._outputs]

    def _compile(self, root: ir.Expr, axes: _Axes) -> int:
        goal = self._in_scope(root, axes)
        stack = [goal]
        while stack:
            expr, axes = stack[-1]
            if isinstance(expr, ir.Fold):
                over = expr.over and self._in_scope(expr.over, axes)
                if over and over not in self._registers:
                    stack.append(over)
                    continue
                axes |= {self._axis_of(expr, axes)}
            parts = [self._in_scope(child, axes) for child in walk.children(expr)]
            if missing := [part for part in parts if part not in self._registers]:
                stack.extend(missing)
            else:
                key = stack.pop()
                self._registers[key] = self._lower(*key, [self._registers[p] for p in parts])
        return self._registers[goal]

    def _axis_of(self, fold: ir.Fold, outer: _Axes) -> _Axis:
        number = 1 + max((each.number for each in outer), default=0)
        if not fold.over:
            return _Axis(fold.var, number)
        type, over = _table_type(fold.over), self._in_scope(fold.over, outer)
        rows = self._emit(kernels.rows_of, (type, number), self._registers[over])
        self._implied[rows] = self._all_of(over[1])
        return _Axis(fold.var, number, rows, type)

    def _all_of(self, axes: _Axes) -> _Axes:
        return axes.union(*(self._implied[each.rows] for each in axes if each.rows is not None))

    def _note_shape(self, axes: _Axes, more: int = 0) -> None:
        down = sum(each.rows is not None for each in self._all_of(axes))
        self._shapes.add((len(self._all_of(axes)) - down, down + more))

    def _in_scope(self, expr: ir.Expr, axes: _Axes) -> tuple[ir.Expr, _Axes]:
        return expr, frozenset(each for each in axes if each.var in self._free[expr])

    def _emit(
        self, kernel: Callable[..., Any], constants: tuple[Hashable, ...] | None, *operands: int
    ) -> int:
        return self._code.setdefault(_Instruction(kernel, constants, operands), len(self._code))

    def _lower(self, expr: ir.Expr, axes: _Axes, operands: list[int]) -> int:
        axis = {each.var: each.number for each in axes}
        match expr:
            case ir.Read() | ir.ReadShared() if isinstance(expr.type, ir.TableType):
                kernel = kernels.place_of if operands else kernels.own_place
                return self._emit(
                    kernels.table_at, (expr.field,), self._emit(kernel, (), *operands)
                )
            case ir.Key():
                (row,) = axes
                assert row.rows is not None
                return self._emit(kernels.cell, (row.type, expr.column), row.rows)
            case ir.Const():
                return self._emit(kernels.constant, (expr.value, expr.type is ir.BOOL))
            case ir.Count():
                return self._emit(kernels.count, ())
            case ir.Chosen():
                return self._emit(kernels.chosen, (expr.slot,))
            case ir.Var() if expr.name in axis:
                return self._emit(kernels.every_task, (axis[expr.name],))
            case ir.Var():
                return self._emit(kernels.bound_task, (expr.name,))
            case ir.ReadShared():
                return self._emit(kernels.read_shared, (expr.field,))
            case ir.Read():
                return self._lower_read(expr, axis, operands[0])
            case ir.Fold():
                return self._lower_fold(expr, axes, *operands[:2])
            case ir.Op(operator=ir.Operator.AND | ir.Operator.OR):
                result = operands[0]
                for operand in operands[1:]:
                    result = self._emit(kernels.OPERATIONS[expr.operator], None, result, operand)
                return result
            case ir.Op():
                return self._emit(kernels.OPERATIONS[expr.operator], None, *operands)
            case ir.Named():
                return operands[0]
        return self._lower_table(expr, axes, operands)

    def _lower_fold(self, fold: ir.Fold, axes: _Axes, where: int, body: int) -> int:
        own = self._axis_of(fold, axes)
        self._note_shape(axes | {own})
        if own.rows is not None:
            is_row = self._emit(kernels.is_row, None, own.rows)
            where = self._emit(kernels.OPERATIONS[ir.Operator.AND], None, is_row, where)
        if fold.kind is ir.FoldKind.UNION:
            return self._emit(kernels.union, (fold.type, own.number), where, body)
        return self._emit(kernels.fold, (fold.kind, own.number), where, body)

    def _lower_table(self, expr: ir.Expr, axes: _Axes, operands: list[int]) -> int:
        match expr:
            case ir.Empty():
                return self._emit(kernels.empty, ())
            case ir.Positions():
                return self._emit(kernels.positions, (expr.type,), *operands)
            case ir.Put():
                return self._emit(kernels.put, (expr.type,), *operands)
            case ir.Merge():
                return self._emit(kernels.merge, (expr.type,), *operands)
            case ir.Size():
                return self._emit(kernels.size, (expr.table.type,), *operands)
        assert isinstance(expr, ir.Has | ir.Get | ir.Drop)
        self._note_shape(axes, 1)
        type = _table_type(expr.table)
        found = self._emit(kernels.find, (type,), *operands)
        if isinstance(expr, ir.Get):
            return self._emit(kernels.cell, (type, len(type.keys) + expr.column), found)
        if isinstance(expr, ir.Has):
            return self._emit(kernels.is_row, None, found)
        return self._emit(kernels.remove, (type,), operands[0], found)

    def _lower_read(self, read: ir.Read, axis: Mapping[str, int], index: int) -> int:
        task = walk.unnamed(read.task)
        if not isinstance(task, ir.Var):
            place = self._emit(kernels.place_of, (), index)
        elif task.name in axis:
            column = self._emit(kernels.read_rows, (read.field,))
            return self._emit(kernels.along, (axis[task.name],), column)
        else:
            place = self._emit(kernels.place_of_bound, (task.name,))
        return self._emit(kernels.read_at, (read.field,), place)

    def _integers(self, input_bits: int, tasks: int) -> np.dtype[Any]:
        if (input_bits, tasks) not in self._types:
            inputs = max((1 << input_bits) - 1, tasks)
            self._types[input_bits, tasks] = integer_type(_largest(self._free, inputs, tasks))
        return self._types[input_bits, tasks]


def _table_type(expr: ir.Expr) -> ir.TableType:
    assert isinstance(expr.type, ir.TableType)
    return expr.type


def _largest(exprs: Collection[ir.Expr], inputs: int, tasks: int) -> int:
    """How far from 0 any value can be. The expressions come with their children first."""
    keys: dict[str, int] = {}
    """For a row's variable. It is met before its table, so each pass goes one fold deeper."""
    for _ in range(1 + sum(isinstance(x, ir.Fold) and bool(x.over) for x in exprs)):
        bounds: dict[ir.Expr, int] = {}
        rows: dict[ir.Expr, int] = {}
        before = dict(keys)
        for expr in exprs:
            turns = tasks
            if isinstance(expr, ir.Fold) and expr.over:
                turns = rows[expr.over]
                keys[expr.var] = max(keys.get(expr.var, 0), bounds[expr.over])
            parts = [bounds[child] for child in walk.children(expr)]
            match expr:
                case ir.Key():
                    bound = keys.get(expr.row, inputs)
                case ir.Size():
                    bound = rows[expr.table]
                case _:
                    bound = _bound(expr, parts, inputs, turns)
            bounds[expr] = min(bound, 1 << 64)
            if isinstance(expr.type, ir.TableType):
                rows[expr] = _most_rows(expr, rows, bounds[expr], turns)
        if keys == before:
            break
    return max((inputs, *bounds.values()))


def _most_rows(expr: ir.Expr, rows: Mapping[ir.Expr, int], bound: int, turns: int) -> int:
    if isinstance(expr, ir.Fold):
        return turns * rows[expr.body]
    if isinstance(expr, ir.Read | ir.ReadShared | ir.Positions):
        return bound
    parts = [rows.get(child, 0) for child in walk.children(expr)]
    return sum(parts) + 1 if isinstance(expr, ir.Put | ir.Merge) else max(parts, default=0)


def _bound(expr: ir.Expr, parts: Sequence[int], inputs: int, turns: int) -> int:
    """How far from 0 the value, or any in a table, can be, given that of its parts."""
    match expr:
        case _ if expr.type is ir.BOOL:
            return 1
        case ir.Const():
            return abs(expr.value)
        case ir.Op(operator=ir.Operator.ADD | ir.Operator.SUB):
            return sum(parts)
        case ir.Op(operator=ir.Operator.MUL):
            return parts[0] * parts[1]
        case ir.Fold(kind=ir.FoldKind.SUM):
            return turns * parts[1]
        case ir.Read():
            return inputs
    return max(parts, default=inputs)


_compiled = lru_cache(maxsize=4096)(_Program)


def values_in(frame: Frame, exprs: Sequence[ir.Expr], spread: str | None = None) -> list[Array]:
    """Each expression's value at each entry; with a row per task, if `spread` names a variable."""
    program = _compiled(tuple(exprs), spread)
    tasks, entries = frame.states.tasks, len(frame)
    stride = max(1, _CELLS // program.cells(frame.states))
    if entries > stride:
        parts = (frame.take(slice(at, at + stride)) for at in range(0, entries, stride))
        pieces = zip(*(values_in(part, exprs, spread) for part in parts), strict=True)
        return [np.concatenate(piece, axis=-1) for piece in pieces]
    shape = (tasks, entries) if spread else (entries,)
    return [
        values if values.shape == shape else np.full(shape, values, values.dtype)
        for values in program.run(frame)
    ]


def evaluate_all(
    exprs: Sequence[ir.Expr], states: States, bindings: Mapping[str, int | Array] | None = None
) -> list[Array]:
    """Each expression's value in each state. A binding is a task's index, or one per state."""
    return values_in(frame_of(states, bindings or {}), exprs)


def evaluate(
    expr: ir.Expr, states: States, bindings: Mapping[str, int | Array] | None = None
) -> Array:
    """The value in each state. A binding is a task's index, or one per state."""
    return evaluate_all((expr,), states, bindings)[0]
