"""Typed expressions over one state of a system.

Helpers, locals, tuples and control flow are compiled away, so every expression is a scalar or a
table. A task is denoted by its index. Expressions form a DAG and compare by identity: a pass that
does not memoise by node takes exponential time.

Every expression has a value, even where CPython would raise; a `Hazard` says when it would.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum

from acl2gen.diagnostics import Span


class Primitive(Enum):
    INT = "int"
    BOOL = "bool"


@dataclass(frozen=True)
class EnumType:
    """An `Enum`, or the steps of a system. A value is the position of a member."""

    name: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class TableType:
    """See `ir.tables`. There is at least one key."""

    keys: tuple[Primitive | EnumType, ...]
    values: tuple[Primitive | EnumType, ...]


Type = Primitive | EnumType | TableType
INT = Primitive.INT
BOOL = Primitive.BOOL

SELF = "self"
"""The variable that holds the index of the task that a step, claim or measure is about."""
OTHER = "other"
THIRD = "third"
TASKS = (SELF, OTHER, THIRD, "fourth", "fifth", "sixth")
"""The variables for the distinct tasks that a claim speaks of."""
TARGET = "target"
"""The task, other than `SELF`, whose field a step writes."""
EACH = "each"
"""The index that a `Listing` goes over."""


@dataclass(frozen=True, eq=False, repr=False)
class Expr:
    type: Type
    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Const(Expr):
    value: int
    """A `bool` when the type is `BOOL`."""


@dataclass(frozen=True, eq=False, repr=False)
class Var(Expr):
    """A task's index: one of `TASKS`, `TARGET`, or the variable of an enclosing fold."""

    name: str


@dataclass(frozen=True, eq=False, repr=False)
class Count(Expr):
    """The number of tasks."""


@dataclass(frozen=True, eq=False, repr=False)
class Read(Expr):
    """A task's field before the step. Unspecified when `task` is not in 0 to N-1."""

    task: Expr
    field: str


@dataclass(frozen=True, eq=False, repr=False)
class ReadShared(Expr):
    """A shared field before the step."""

    field: str


@dataclass(frozen=True, eq=False, repr=False)
class Chosen(Expr):
    """The integer taken by the enclosing action's `choices[slot]`."""

    slot: int


class Operator(StrEnum):
    """`AND` and `OR` take two or more booleans. `EQ` takes two values of one type.

    Arithmetic and order are on `INT` alone. `DIV` and `MOD` are Python's, and by 0 they give 0 and
    the dividend.
    """

    NOT = "not"
    AND = "and"
    OR = "or"
    IF = "if"
    EQ = "=="
    LT = "<"
    LE = "<="
    ADD = "+"
    SUB = "-"
    MUL = "*"
    DIV = "//"
    MOD = "%"


@dataclass(frozen=True, eq=False, repr=False)
class Op(Expr):
    operator: Operator
    args: tuple[Expr, ...]


class FoldKind(StrEnum):
    ANY = "any"
    ALL = "all"
    SUM = "sum"
    MAX = "max"
    MIN = "min"
    UNION = "union"
    """Of tables. Where two of them share keys but not values, which is kept is unspecified."""


@dataclass(frozen=True, eq=False, repr=False)
class Fold(Expr):
    """`kind(body for var in range(N) if where)`. An empty `MAX` or `MIN` is 0.

    `var` differs from the variable of every enclosing fold and from the task variables. What
    follows a `#` in it only serves that purpose; the rest is the user's name.
    """

    kind: FoldKind
    var: str
    where: Expr
    body: Expr
    label: str
    """The method or function in which the fold is written."""
    over: Expr | None = None
    """A table, in which `var` is not free. Then `var` is each of its rows, and `Key` reads it."""


@dataclass(frozen=True, eq=False, repr=False)
class Named(Expr):
    """`value`, with the name of the local or helper that it came from."""

    name: str
    value: Expr
