"""Evaluates expressions in all the turns of a stretch at once.

An integer is `start + step * turn`, for every turn from 0. A value is None unless it has such a
form, and a truth is None unless it is the same in every turn.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple

from acl2gen.trusted import ir
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children


class Affine(NamedTuple):
    start: int
    step: int = 0

    def plus(self, other: "Affine", factor: int = 1) -> "Affine":
        return Affine(self.start + factor * other.start, self.step + factor * other.step)


Row = tuple[Affine, ...]
Table = dict[Row, Row]
"""No two keys are equal in any turn."""
Value = Affine | bool | Table
Truth = bool | None

_ZERO = Affine(0)


def negated(truth: Truth) -> Truth:
    return None if truth is None else not truth


def every(truths: Iterable[Truth]) -> Truth:
    found: Truth = True
    for each in truths:
        if each is False:
            return False
        found = found and each
    return found


def some(truths: Iterable[Truth]) -> Truth:
    return negated(every(map(negated, truths)))


def at_most(a: Affine, b: Affine) -> Truth:
    start, step = b.plus(a, -1)
    return True if min(start, step) >= 0 else False if start < 0 and step <= 0 else None


def equal(a: Value, b: Value) -> Truth:
    if a == b:
        return True
    if isinstance(a, Affine) and isinstance(b, Affine):
        start, step = b.plus(a, -1)
        return None if step and not start % step and start // step <= 0 else False
    if isinstance(a, dict) and isinstance(b, dict) and len(a) == len(b):
        rows = (some(same_row(x + a[x], y + b[y]) for y in b) for x in a)
        return False if every(rows) is False else None
    return False


def same_row(a: Row, b: Row) -> Truth:
    return every(equal(x, y) for x, y in zip(a, b, strict=True))


def _has(table: Table, keys: Row) -> Truth:
    return some(same_row(keys, each) for each in table)


def table_of(rows: Iterable[tuple[Row, Row]]) -> Table | None:
    """A later row replaces an earlier one."""
    table: Table = {}
    for keys, values in rows:
        if _has(table, keys) is None:
            return None
        table[keys] = values
    return table


def _divided(operator: Operator, a: Affine, b: Affine) -> Affine | None:
    if b == _ZERO:
        return _ZERO if operator is Operator.DIV else a
    if b.step or a.step % b.start:
        return None
    quotient = Affine(a.start // b.start, a.step // b.start)
    return quotient if operator is Operator.DIV else Affine(a.start % b.start)


def _applied(operator: Operator, a: Any, b: Any) -> Value | None:
    match operator:
        case Operator.EQ:
            return equal(a, b)
        case Operator.LE:
            return at_most(a, b)
        case Operator.LT:
            return negated(at_most(b, a))
        case Operator.ADD | Operator.SUB:
            return Affine.plus(a, b, 1 if operator is Operator.ADD else -1)
        case Operator.MUL:
            varying, constant = (a, b) if a.step else (b, a)
            return None if constant.step else _ZERO.plus(varying, constant.start)
    return _divided(operator, a, b)


def _extreme(kind: FoldKind, values: Sequence[Affine]) -> Affine | None:
    if not values:
        return _ZERO
    best = max(values) if kind is FoldKind.MAX else min(values)
    pairs = ((x, best) if kind is FoldKind.MAX else (best, x) for x in values)
    return best if every(at_most(*each) for each in pairs) else None


def _united(tables: Sequence[Table]) -> Table | None:
    """Which of two rows with the same keys is kept is unspecified."""
    rows = [row for each in tables for row in each.items()]
    table = table_of(rows)
    return table if table is not None and all(table[x] == y for x, y in rows) else None


class AffineWorld(NamedTuple):
    """A state in every turn."""

    tasks: tuple[Mapping[str, Value], ...]
    shared: Mapping[str, Value]


@dataclass(frozen=True)
class AffineScope:
    world: AffineWorld
    names: Mapping[str, Row]
    """A task's variable has its index, and a row's its keys."""
    chosen: Row = ()
    _known: dict[ir.Expr, Any] = field(default_factory=dict, init=False)

    def naming(self, name: str, row: Row) -> "AffineScope":
        return replace(self, names={**self.names, name: row})

    def __call__(self, expr: ir.Expr) -> Any:
        if expr not in self._known:
            self._known[expr] = self._value(expr)
        return self._known[expr]

    def _value(self, expr: ir.Expr) -> Any:
        match expr:
            case ir.Const():
                return bool(expr.value) if expr.type is ir.BOOL else Affine(int(expr.value))
            case ir.Var():
                return self.names[expr.name][0]
            case ir.Key():
                return self.names[expr.row][expr.column]
            case ir.Chosen():
                return self.chosen[expr.slot]
            case ir.Count():
                return Affine(len(self.world.tasks))
            case ir.ReadShared():
                return self.world.shared[expr.field]
            case ir.Read():
                index, tasks = self(expr.task), self.world.tasks
                is_task = index is not None and not index.step and 0 <= index.start < len(tasks)
                return tasks[index.start][expr.field] if is_task else None
            case ir.Named():
                return self(expr.value)
            case ir.Op():
                return self._operated(expr.operator, expr.args)
            case ir.Fold():
                return self._folded(expr)
        return self._of_table(expr)

    def _operated(self, operator: Operator, args: Sequence[ir.Expr]) -> Any:
        if operator in (Operator.AND, Operator.OR):
            return (every if operator is Operator.AND else some)(map(self, args))
        if operator is Operator.NOT:
            return negated(self(args[0]))
        if operator is not Operator.IF:
            a, b = map(self, args)
            return None if a is None or b is None else _applied(operator, a, b)
        if (test := self(args[0])) is not None:
            return self(args[1] if test else args[2])
        return self(args[1]) if self(args[1]) == self(args[2]) else None

    def _folded(self, fold: ir.Fold) -> Value | None:
        rows = (
            self(fold.over) if fold.over else [(Affine(x),) for x in range(len(self.world.tasks))]
        )
        if rows is None:
            return None
        scopes = [self.naming(fold.var, each) for each in rows]
        if fold.kind is FoldKind.ANY:
            return some(every(map(each, (fold.where, fold.body))) for each in scopes)
        if fold.kind is FoldKind.ALL:
            return every(some((negated(each(fold.where)), each(fold.body))) for each in scopes)
        values = [each(fold.body) for each in scopes if each(fold.where)]
        if None in values or any(each(fold.where) is None for each in scopes):
            return None
        if fold.kind is FoldKind.SUM:
            return reduce(Affine.plus, values, _ZERO)
        return _united(values) if fold.kind is FoldKind.UNION else _extreme(fold.kind, values)

    def _of_table(self, expr: ir.Expr) -> Value | None:
        parts = [self(each) for each in children(expr)]
        if None in parts:
            return None
        match expr:
            case ir.Empty():
                return {}
            case ir.Positions():
                return None if parts[0].step else {(Affine(x),): () for x in range(parts[0].start)}
            case ir.Merge():
                return table_of((*parts[0].items(), *parts[1].items()))
            case ir.Size():
                return Affine(len(parts[0]))
            case ir.Put() | ir.Drop() | ir.Has() | ir.Get():
                return _at_row(expr, parts[0], tuple(parts[1:]))
        return None

    def choosing(self, choices: Sequence[ir.Choice], most: int) -> Iterator["AffineScope | None"]:
        """With each way to make the remaining choices. None stands for ways that are left out."""
        if len(self.chosen) == len(choices):
            yield self
            return
        for row in self._options(choices[len(self.chosen)], most):
            scope = None if row is None else replace(self, chosen=(*self.chosen, *row))
            yield from scope.choosing(choices, most) if scope else [None]

    def _options(self, choice: ir.Choice, most: int) -> list[Row | None]:
        if (is_made := self(choice.when)) is None:
            return [None]
        if choice.among:
            assert isinstance(choice.among.type, ir.TableType)
            table = self(choice.among) if is_made else {}
            return [None] if table is None else [*table] or [(_ZERO,) * len(choice.among.type.keys)]
        low, high = self(choice.low), self(choice.high) if choice.high else None
        if not is_made:
            return [(low or _ZERO,)]
        if low is None or (choice.high and (high is None or not at_most(low, high))):
            return [None]
        width = high.plus(low, -1) if high else Affine(most, 1)
        lowest: list[Row | None] = [
            (low.plus(Affine(x)),) for x in range(min(width.start, most) + 1)
        ]
        is_whole = not width.step and width.start <= most
        return lowest if is_whole else [*lowest, *([(high,)] if high else []), None]


def _at_row(expr: ir.Put | ir.Drop | ir.Has | ir.Get, table: Table, cells: Row) -> Value | None:
    keys = cells[: len(expr.keys)]
    is_there = _has(table, keys)
    if is_there is None or isinstance(expr, ir.Has):
        return is_there
    if isinstance(expr, ir.Get):
        return table[keys][expr.column] if is_there else _ZERO
    rest = {each: values for each, values in table.items() if each != keys}
    return rest if isinstance(expr, ir.Drop) else rest | {keys: cells[len(keys) :]}
