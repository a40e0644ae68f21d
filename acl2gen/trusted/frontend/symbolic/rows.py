"""Constructors of the IR's nodes for tables, and what stands for a row while it is compiled."""

from collections.abc import Sequence
from dataclasses import dataclass

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import unnamed

Keys = tuple[ir.Expr, ...]
POSITION = " position"
"""Ends the name of such a variable."""


@dataclass(frozen=True, eq=False, repr=False)
class AnyRow(ir.Expr):
    """The variable of a fold over a table. Only its keys reach the IR."""

    name: str


@dataclass(frozen=True, eq=False, repr=False)
class Row(ir.Expr):
    keys: tuple[ir.Expr, ...]


def name_of(variable: ir.Expr) -> str:
    """Of a fold's variable, which is a task's number, a list's position, or a row."""
    if isinstance(variable, ir.Key):
        return variable.row
    assert isinstance(variable, ir.Var | AnyRow)
    return variable.name


def type_of(table: ir.Expr) -> ir.TableType:
    assert isinstance(table.type, ir.TableType)
    return table.type


def key(row: ir.Expr, column: int, held: ir.Type, span: Span) -> ir.Expr:
    """A position is its own one key. Any other number is only a sample."""
    if isinstance(row, Row):
        return row.keys[column]
    if isinstance(row, AnyRow):
        return ir.Key(held, span, row.name, column)
    return row if column == 0 and row.type == held else ir.Chosen(held, span, -1)


def keys_of(row: ir.Expr, table: ir.Expr, span: Span) -> tuple[ir.Expr, ...]:
    return tuple(key(row, at, each, span) for at, each in enumerate(type_of(table).keys))


def positions(length: ir.Expr, span: Span) -> ir.Expr:
    return ir.Positions(ir.TableType((ir.INT,), ()), span, length)


def is_position(number: ir.Expr) -> bool:
    """Whether it is the variable of a fold over positions, and so not negative."""
    return isinstance(key := unnamed(number), ir.Key) and key.row.endswith(POSITION)


def is_empty(table: ir.Expr) -> bool:
    return isinstance(unnamed(table), ir.Empty)


def has(table: ir.Expr, keys: Sequence[ir.Expr], span: Span) -> ir.Expr:
    if is_empty(table):
        return ir.Const(ir.BOOL, span, False)
    return ir.Has(ir.BOOL, span, table, tuple(keys))


def get(table: ir.Expr, keys: Sequence[ir.Expr], span: Span) -> tuple[ir.Expr, ...]:
    found = enumerate(type_of(table).values)
    return tuple(ir.Get(each, span, table, tuple(keys), at) for at, each in found)


def put(table: ir.Expr, keys: Sequence[ir.Expr], values: Sequence[ir.Expr], span: Span) -> ir.Expr:
    return ir.Put(table.type, span, table, tuple(keys), tuple(values))


def drop(table: ir.Expr, keys: Sequence[ir.Expr], span: Span) -> ir.Expr:
    return table if is_empty(table) else ir.Drop(table.type, span, table, tuple(keys))


def merge(first: ir.Expr, second: ir.Expr, span: Span) -> ir.Expr:
    if is_empty(first) or is_empty(second):
        return second if is_empty(first) else first
    return ir.Merge(first.type, span, first, second)
