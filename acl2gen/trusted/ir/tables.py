"""Tables: finite maps from rows of keys to rows of values. Every collection is held in them.

A set is a table with no values. A list is a table from positions, beside a field for its length.
A collection inside another has the outer key before its own. Columns are `INT` or an `EnumType`.

Tables are values: `Read`, `ReadShared`, `Named`, `IF` and an action's updates may have a
`TableType`. `EQ` may not. A `Fold` may go `over` the rows of one, or be a `UNION` of several.
"""

from dataclasses import dataclass

from acl2gen.trusted.ir.expr import Expr


@dataclass(frozen=True, eq=False, repr=False)
class Empty(Expr):
    """The table with no rows."""


@dataclass(frozen=True, eq=False, repr=False)
class Positions(Expr):
    """The keys from 0 to before a list's `length`, with no values. Folds over lists go over it."""

    length: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Put(Expr):
    """`table` with this row, in place of any that has the same keys."""

    table: Expr
    keys: tuple[Expr, ...]
    values: tuple[Expr, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Drop(Expr):
    """`table` with no row of these keys."""

    table: Expr
    keys: tuple[Expr, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Merge(Expr):
    """The rows of both. Where they share keys, that of `second`."""

    first: Expr
    second: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Has(Expr):
    """Whether some row has these keys."""

    table: Expr
    keys: tuple[Expr, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Get(Expr):
    """A value of the row with these keys. With no such row, 0 or an enum's first member."""

    table: Expr
    keys: tuple[Expr, ...]
    column: int


@dataclass(frozen=True, eq=False, repr=False)
class Size(Expr):
    """The number of rows."""

    table: Expr


@dataclass(frozen=True, eq=False, repr=False)
class Key(Expr):
    """A key of the row for which the variable of an enclosing fold `over` a table stands."""

    row: str
    column: int
