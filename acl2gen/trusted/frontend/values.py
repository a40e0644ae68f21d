"""What a Python expression stands for while it is compiled: a scalar of the IR, or one of these."""

import ast
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, is_dataclass, replace
from typing import TypeAlias, TypeVar, cast

from acl2gen.diagnostics import Span
from acl2gen.language import Step
from acl2gen.trusted.frontend import build, limits
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.ir import (
    BOOL,
    INT,
    Const,
    EnumType,
    Expr,
    Positions,
    Sweep,
    Type,
    Var,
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


def mapped(value: Value, change: Callable[[Expr], Expr]) -> Value:
    """The value with `change` applied to each of its scalars."""
    found = _mapped(value, change)
    return frozen(found) if is_frozen(value) else found


def _mapped(value: Value, change: Callable[[Expr], Expr]) -> Value:
    match value:
        case Expr():
            return change(value)
        case TaskRef():
            return replace(value, index=change(value.index), live=change(value.live))
        case Items():
            return replace(value, items=tuple(mapped(each, change) for each in value.items))
        case Table():
            entries = tuple((mapped(k, change), mapped(v, change)) for k, v in value.entries)
            return replace(value, entries=entries)
        case Flat():
            parts = mapped(value.parts, change)
            assert isinstance(parts, Items | Group)
            return replace(value, parts=parts)
        case Image():
            return Image(value.spec, {name: change(each) for name, each in value.fields.items()})
        case Bound() | Super():
            return replace(value, receiver=mapped(value.receiver, change))
        case Locals():
            return Locals(replace(value.task, index=change(value.task.index)))
        case Mixed():
            return Mixed(tuple((change(w), mapped(each, change)) for w, each in value.options))
        case Group(element=element, keeps=keeps, is_first=is_first, value_at=value_at):
            return replace(
                value,
                start=change(value.start),
                stop=change(value.stop),
                element=lambda number: _mapped_at(element, number, change),
                skip=value.skip and change(value.skip),
                keeps=(lambda i: cast(Expr, _mapped_at(keeps, i, change))) if keeps else None,
                size=value.size and change(value.size),
                domain=value.domain and change(value.domain),
                is_first=(lambda i: cast(Expr, _mapped_at(is_first, i, change)))
                if is_first
                else None,
                value_at=(lambda i: _mapped_at(value_at, i, change)) if value_at else None,
            ).rooted(*_mapped_roots(value.held, value.home, change))
    return value


def _mapped_roots(
    held: Held | None, home: Home | None, change: Callable[[Expr], Expr]
) -> tuple[Held | None, Home | None]:
    if held:
        tables, prefix = (tuple(map(change, each)) for each in (held.tables, held.prefix))
        held = Held(held.kind, held.length and change(held.length), tables, prefix)
    if home:
        task = home.task and cast(TaskRef, mapped(home.task, change))
        home = replace(home, task=task, path=tuple(tuple(map(change, x)) for x in home.path))
    return held, home


def _mapped_at(
    make: Callable[[Expr], Value], number: Expr, change: Callable[[Expr], Expr]
) -> Value:
    """The change is not for the number, which comes from elsewhere."""
    if change(number) is number:
        return mapped(make(number), change)
    hole = Var(INT, number.span, f"hole#{id(number)}")
    return mapped(make(hole), lambda each: build.substitute(change(each), hole.name, number))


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


def describe_type(scalar: Type) -> str:
    if isinstance(scalar, EnumType):
        return f"a value of `{scalar.name}`"
    return "an int" if scalar is INT else "a bool" if scalar is BOOL else "a collection"


def describe(value: Value) -> str:
    match value:
        case Expr():
            return describe_type(value.type)
        case _ if value is TEXT:
            return "a string that is made as the model runs"
        case Items(container=cls) | Group(container=cls) | Flat(container=cls) if cls is Iterator:
            return "an iterator"
        case Items(container=cls) if is_dataclass(cls) or hasattr(cls, "_fields"):
            return f"a `{cls.__name__}`"
        case Items():
            return f"a {value.container.__name__} of {len(value.items)}"
        case Group(container=cls) if cls is not tuple:
            return f"a {cls.__name__}"
        case Mixed():
            return " or ".join(dict.fromkeys(describe(option) for _, option in value.options))
        case Image():
            return f"a state of `{value.spec.__name__}`"
        case Static(value=None):
            return "None"
        case Static(value=type() as cls):
            return f"the class `{cls.__name__}`"
        case Static(value=str()):
            return "a string"
        case Static():
            return f"a {type(value.value).__name__}"
        case Bound():
            return f"the method `{value.function.__name__}`"
    return _NOUNS.get(type(value), "a local with no value")


_NOUNS: Mapping[type, str] = {
    TaskRef: "a task",
    Group: "a group of tasks",
    Flat: "several groups joined",
    Table: "a dict",
    Whole: "the system",
    Locals: "a task's locals",
    Super: "`super()`",
    Lambda: "a `lambda`",
}


def mismatch(wanted: str, value: Value, span: Span, help: str | None = None) -> Exception:
    """The error for a value of the wrong kind."""
    if value is REFUSED:
        return AlreadyRefused()
    if isinstance(value, Bound):
        help = f"call it: `{value.function.__name__}(...)`"
    elif any(option is TEXT for _, option in options(value, span)):
        help = "such a string can only be printed; keep its parts in a tuple"
    elif any(option is NOTHING for _, option in options(value, span)):
        help = "a function that ends without `return` gives None: return a value on every path"
    return Refusal("type", f"expected {wanted}, but this is {describe(value)}", span, help)
