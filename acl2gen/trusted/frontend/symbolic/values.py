"""What a Python expression stands for while it is compiled: a scalar of the IR, or one of these."""

import ast
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypeVar

from acl2gen.diagnostics import Span
from acl2gen.language import Step
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.ir import (
    BOOL,
    Const,
    Expr,
    Positions,
    Sweep,
    Variable,
)
from acl2gen.trusted.ir.kinds import Collection


@dataclass(frozen=True, eq=False)
class Compound:
    makers: frozenset[Hashable] = field(default=frozenset(), init=False)
    """Of a collection that nothing holds: the sites where it may have been made."""
    is_frozen: bool = field(default=False, init=False)
    """Whether a set is a `frozenset`."""


Value: TypeAlias = Expr | Compound
_C = TypeVar("_C", bound=Compound)


@dataclass(frozen=True, eq=False)
class TaskRef(Compound):
    role: int
    index: Expr
    """Its number among the tasks of all roles."""
    live: Expr
    """Whether it is the `self` that a step writes, and not a view from before the step."""
    apart: bool = False
    """Whether it is surely not the task `SELF`."""
    safe: bool = True
    """Whether `index` is that of a task of the role even where CPython would have raised."""


@dataclass(frozen=True, eq=False)
class Group(Compound):
    """A sequence with an element for each number from `start` to before `stop`, bar some."""

    start: Expr
    stop: Expr
    element: Callable[[Expr], Value]
    sweep: Sweep | None
    """How CPython's iterator over it shows those numbers, if it does."""
    container: type = tuple
    skip: Expr | None = None
    keeps: Callable[[Expr], Expr] | None = None
    descending: bool = False
    size: Expr | None = None
    """Where there is a simpler way to say it than by the bounds."""
    role: int | None = None
    """Where the numbers stand for tasks: their role."""
    bounded: bool = True
    """Whether the numbers are those of tasks, over which a fold can run."""
    domain: Expr | None = None
    """Otherwise what a fold runs over: positions, or a table whose rows stand for the numbers."""
    unordered: bool = False
    is_first: Callable[[Expr], Expr] | None = None
    """Where several numbers may stand for one item of a set: whether this is the one to count."""
    value_at: Callable[[Expr], Value] | None = None
    """Of a dict."""
    held: "Held | None" = field(default=None, init=False)
    home: "Home | None" = field(default=None, init=False)
    """The collection that it is, if it is one. What is made of it has neither."""

    @property
    def has_rows(self) -> bool:
        return self.domain is not None and not isinstance(self.domain, Positions)

    def rooted(self, held: "Held | None", home: "Home | None") -> "Group":
        object.__setattr__(self, "held", held)
        object.__setattr__(self, "home", home)
        return self


@dataclass(frozen=True, eq=False)
class Held:
    """What a collection holds: the rows of these tables that start with `prefix`."""

    kind: Collection
    length: Expr | None
    tables: tuple[Expr, ...]
    prefix: tuple[Expr, ...] = ()


@dataclass(frozen=True, eq=False)
class Home:
    """Where a collection lives: in a field, or under some keys of the collections there."""

    task: TaskRef | None
    variable: Variable
    path: tuple[tuple[Expr, ...], ...]
    edits: int
    """How many the move had made when the collection was found there."""
    view: str = ""
    """The method of a dict that gave what is seen."""
    site: Hashable = None
    """Where it was made, if its fields are made-up ones."""
    depth: tuple[int, int] = (0, 0)
    """In how many generators and loops that was."""


@dataclass(frozen=True, eq=False)
class Items(Compound):
    """The parts of a record, or of a collection whose length is known now."""

    items: tuple[Value, ...]
    container: type
    weight: int
    """The number of items, those of inner tuples included."""

    @property
    def is_tuple(self) -> bool:
        return issubclass(self.container, tuple)

    @property
    def is_sequence(self) -> bool:
        return self.is_tuple or self.container in (list, deque, range, Iterator)


@dataclass(frozen=True, eq=False)
class Whole(Compound):
    """The `System` that holds the roles."""


@dataclass(frozen=True, eq=False)
class Locals(Compound):
    """`task.local`."""

    task: TaskRef


@dataclass(frozen=True, eq=False)
class Table(Compound):
    entries: tuple[tuple[Value, Value], ...]
    is_written: bool = False
    """Whether it is written out in a method, so that two of its keys may be equal."""


@dataclass(frozen=True, eq=False)
class Flat(Compound):
    """The elements of each of some sequences in turn."""

    parts: Items | Group
    container: type
    operands: tuple[Value, ...] = field(default=(), init=False)
    """Of a union: sets that hold the same, but may overlap."""


@dataclass(frozen=True, eq=False)
class Image(Compound):
    """`Spec(loc=..., ...)`."""

    spec: type
    fields: Mapping[str, Expr]


@dataclass(frozen=True, eq=False)
class Tally(Compound):
    """A `Counter` that a method makes of a list, and only reads."""

    counted: "Value"


@dataclass(frozen=True, eq=False)
class Quotient(Compound):
    """A float that is a count over a positive constant."""

    top: Expr
    by: int


@dataclass(frozen=True, eq=False)
class Static(Compound):
    """A Python object that is known now: None, a string, a class, a module or a function."""

    value: object


@dataclass(frozen=True, eq=False)
class Bound(Compound):
    function: Callable[..., object]
    receiver: Value


@dataclass(frozen=True, eq=False)
class Lambda(Compound):
    """One that is an argument of a call in progress."""

    node: ast.Lambda


@dataclass(frozen=True, eq=False)
class Super(Compound):
    after: type
    receiver: Value


@dataclass(frozen=True, eq=False)
class Mixed(Compound):
    """Values of different kinds, each with the condition under which it is the one."""

    options: tuple[tuple[Expr, Value], ...]


NONE = Static(None)
NOTHING = Static(None)
"""The `None` of a function that ends without `return`. To compute with it is surely a slip."""
WHOLE = Whole()
TEXT = Compound()
"""A string that is made as the model runs, and is only good to print."""
UNSET = Compound()
RAISED = Compound()
"""What a function gives where it raises, for which any other value will do."""
REFUSED = Compound()
"""Stands for an expression whose error has been reported."""


def items(values: Sequence[Value], span: Span, container: type = tuple) -> Items:
    weight = sum(each.weight + 1 if isinstance(each, Items) else 1 for each in values)
    if weight > limits.ITEMS:
        raise limits.TooLarge(f"this {container.__name__} has too many items", limits.ITEMS, span)
    return Items(tuple(values), container, weight)


def tagged(value: _C, **tags: object) -> _C:
    """With attributes that what is made of it will not have."""
    vars(found := copy(value)).update(tags)
    return found


def detached(value: Value) -> Value:
    """As it is now, whatever becomes of the collection."""
    if isinstance(value, Mixed):
        return Mixed(tuple((when, detached(each)) for when, each in value.options))
    return tagged(value, home=None) if isinstance(value, Group) else value


def container_of(value: Value) -> type | None:
    return dict if isinstance(value, Table) else getattr(value, "container", None)


def is_frozen(value: Value) -> bool:
    return isinstance(value, Compound) and value.is_frozen


def frozen(value: Value, wanted: bool = True) -> Value:
    return tagged(value, is_frozen=wanted) if isinstance(value, Compound) else value


def is_collection(value: Value) -> bool:
    is_view = isinstance(value, Group) and value.home is not None and value.home.view
    return container_of(value) in (set, dict, list, deque) and not is_view


def is_mutable(value: Value) -> bool:
    return is_collection(value) and not is_frozen(value)


def is_none(value: Value) -> bool:
    return value is NONE or value is NOTHING


def text_of(value: Value) -> str | None:
    return value.value if isinstance(value, Static) and type(value.value) is str else None


def one_of(found: Sequence[tuple[Expr, Value]], span: Span) -> Value:
    """Of values whose conditions exclude each other, and of which one holds."""
    if len(found) > 1 and len({_kind(value) for _, value in found}) == len(found):
        flat = not any(isinstance(value, Mixed) or value is REFUSED for _, value in found)
        if flat and not any(isinstance(when, Const) for when, _ in found):
            return Mixed(tuple(found))
    return select(found, span)


def options(value: Value, span: Span) -> tuple[tuple[Expr, Value], ...]:
    return value.options if isinstance(value, Mixed) else ((build.boolean(True, span), value),)


def select(cases: Sequence[tuple[Expr, Value]], span: Span) -> Value:
    """The value of the first case whose condition holds; the last needs none."""
    result = cases[-1][1]
    for condition, value in reversed(cases[:-1]):
        result = merge(condition, value, result, span)
    return result


def each_option(value: Value, convert: Callable[[Value], Expr], span: Span) -> Expr:
    cases = [(when, convert(option)) for when, option in options(value, span)]
    if len(cases) > 1 and all(isinstance(x, Const) and x.type is BOOL for _, x in cases):
        true, false = ([w for w, x in cases if build.is_const(x, side)] for side in (True, False))
        is_shorter = len(true) <= len(false)
        either = build.or_(span, *(true if is_shorter else false))
        return either if is_shorter else build.not_(either, span)
    result = select(cases, span)
    assert isinstance(result, Expr)
    return result


def merge(test: Expr, then: Value, otherwise: Value, span: Span) -> Value:
    """`then if test else otherwise`."""
    if isinstance(test, Const):
        return then if test.value else otherwise
    if then is otherwise:
        return then
    if then is REFUSED or otherwise is REFUSED:
        return REFUSED
    if then is RAISED or otherwise is RAISED:
        return doubted(otherwise if then is RAISED else then)
    never = build.boolean(False, span)
    left, right = (
        {_kind(value): (when, value) for when, value in options(side, span)}
        for side in (then, otherwise)
    )
    merged = []
    for kind, (_, value) in (left | right).items():
        when_a, a = left.get(kind, (never, value))
        when_b, b = right.get(kind, (never, value))
        merged.append((build.if_(test, when_a, when_b, span), _merge_alike(test, a, b, span)))
    return merged[0][1] if len(merged) == 1 else Mixed(tuple(merged))


def _kind(value: Value) -> Hashable:
    match value:
        case Expr():
            return value.type
        case Items():
            return value.container, len(value.items), value.is_frozen
        case TaskRef():
            return TaskRef, value.role
        case Image():
            return Image, value.spec
        case Static(value=str() | Step()):
            return Static, value.value
        case Static() if value is not NOTHING:
            return Static, id(value.value)
    return value


def _merge_alike(test: Expr, a: Value, b: Value, span: Span) -> Value:
    match a, b:
        case _ if a is b:
            return a
        case Expr(), Expr():
            return build.if_(test, a, b, span)
        case TaskRef(), TaskRef():
            index = build.if_(test, a.index, b.index, span)
            live = build.if_(test, a.live, b.live, span)
            return TaskRef(a.role, index, live, a.apart and b.apart, a.safe and b.safe)
        case Items(), Items():
            pairs = zip(a.items, b.items, strict=True)
            found = items([merge(test, x, y, span) for x, y in pairs], span, a.container)
            return tagged(found, makers=a.makers | b.makers, is_frozen=a.is_frozen)
        case Image(), Image():
            fields = {k: build.if_(test, v, b.fields[k], span) for k, v in a.fields.items()}
            return Image(a.spec, fields)
    return a


def doubted(value: Value) -> Value:
    """For a value that means nothing if CPython raised on the way to it."""
    match value:
        case TaskRef():
            return replace(value, safe=False)
        case Items():
            return tagged(value, items=tuple(map(doubted, value.items)))
        case Mixed():
            return Mixed(tuple((when, doubted(each)) for when, each in value.options))
    return value


def with_name(name: str, value: Value, span: Span) -> Value:
    return build.named(name, value, span) if isinstance(value, Expr) else value
