"""How a value of the user's is held in scalar fields.

Each value has exactly one encoding, so two states are equal when their fields are. A field that a
value does not use keeps its blank.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from acl2gen.trusted.ir.expr import BOOL, INT, EnumType, Primitive, TableType, Type

EnumClass: TypeAlias = type[Enum]

NOBODY = -1
"""The task that `None` refers to."""
TEXT = "text"
"""Names the enum of a `Constants`. Its members are their `repr`s."""


class Unset(Enum):
    """The constant that a local holds when it may be read before it is assigned."""

    UNSET = "unset"

    def __repr__(self) -> str:
        return self.value


class _Kind:
    @cached_property
    def leaves(self) -> "tuple[Leaf, ...]":
        """Kept, as CPython's every run asks for them."""
        assert isinstance(self, KINDS)
        return tuple(leaves(self))


@dataclass(frozen=True)
class Scalar(_Kind):
    """An int, a bool, a member of `enum`, or a step."""

    type: Type
    enum: EnumClass | None = None


@dataclass(frozen=True)
class Constants(_Kind):
    """One of some strings, `None` or the other values of a `Literal`. One alone takes no field."""

    values: tuple[object, ...]

    @cached_property
    def type(self) -> EnumType:
        return EnumType(TEXT, tuple(map(repr, self.values)))

    def position(self, value: object) -> int | None:
        """True is not 1 here."""
        matches = (type(each) is type(value) and each == value for each in self.values)
        return next((at for at, found in enumerate(matches) if found), None)


@dataclass(frozen=True)
class Reference(_Kind):
    """A task of the system's role at this position, held as its number among all tasks."""

    role: int
    optional: bool = False


@dataclass(frozen=True)
class Record(_Kind):
    """A tuple, whose parts are named by position, a `NamedTuple` or a frozen dataclass."""

    origin: type
    names: tuple[str, ...]
    parts: "tuple[Kind, ...]"


@dataclass(frozen=True)
class Variants(_Kind):
    """Values of several kinds: a field that says which, and then the fields of each."""

    options: "tuple[Kind, ...]"

    @cached_property
    def type(self) -> EnumType:
        names = [_title(each) for each in self.options]
        unique = (x if names.count(x) == 1 else f"{x} {at}" for at, x in enumerate(names))
        return EnumType("case", tuple(unique))


@dataclass(frozen=True)
class Collection(_Kind):
    """A set, a dict, or a sequence of any length: a field for that length, and then tables.

    The first table has the scalars of `key` as its keys, and those of `value` as its values. The
    tables of `value` follow, each with those keys before its own.
    """

    origin: type
    key: "Kind"
    """A set's item, a dict's key, or a list's position."""
    value: "Kind | None"
    """None for a set."""

    @property
    def is_sequence(self) -> bool:
        return self.origin in (list, deque, tuple)

    @property
    def is_frozen(self) -> bool:
        return self.origin in (frozenset, tuple)

    @cached_property
    def keys(self) -> tuple[Primitive | EnumType, ...]:
        """A key that takes no field has a column that is always 0."""
        return columns(self.key) or (INT,)


Kind: TypeAlias = Scalar | Constants | Reference | Record | Variants | Collection
KINDS = (Scalar, Constants, Reference, Record, Variants, Collection)


class Leaf(NamedTuple):
    suffix: str
    type: Type
    blank: int


@dataclass(frozen=True)
class Default:
    """Of a field that is a `defaultdict` or a `Counter`."""

    factory: type | None
    """None for a `Counter`, whose reads add no key."""
    is_total: bool = False
    """Whether the model cannot tell which keys it has. Then none that has the default is held."""


@dataclass(frozen=True)
class Variable:
    """A field or a local as the user sees it, and the scalar fields that hold it."""

    name: str
    kind: Kind
    fields: tuple[str, ...]
    default: Default | None = None


def leaves(kind: Kind, suffix: str = "") -> Iterator[Leaf]:
    match kind:
        case Scalar():
            yield Leaf(suffix, kind.type, 0)
        case Constants() if len(kind.values) > 1:
            yield Leaf(suffix, kind.type, 0)
        case Reference():
            yield Leaf(suffix, INT, NOBODY)
        case Record():
            for name, part in zip(kind.names, kind.parts, strict=True):
                yield from leaves(part, f"{suffix}.{name}")
        case Variants():
            yield Leaf(f"{suffix}.case", kind.type, 0)
            several = sum(1 for each in kind.options if width(each)) > 1
            for name, option in zip(kind.type.members, kind.options, strict=True):
                yield from leaves(option, f"{suffix}.as {name}" if several else f"{suffix}.value")
        case Collection():
            if kind.is_sequence:
                yield Leaf(f"{suffix}.length", INT, 0)
            yield Leaf(suffix, TableType(kind.keys, columns(kind.value) if kind.value else ()), 0)
            for name, inner, _ in leaves(kind.value, f"{suffix}.items") if kind.value else ():
                if isinstance(inner, TableType):
                    yield Leaf(name, TableType((*kind.keys, *inner.keys), inner.values), 0)


def columns(kind: Kind) -> tuple[Primitive | EnumType, ...]:
    """The types that its scalars have in a table, where a bool is 0 or 1."""
    scalars = (x.type for x in kind.leaves if not isinstance(x.type, TableType))
    return tuple(INT if each is BOOL else each for each in scalars)


def width(kind: Kind) -> int:
    return len(kind.leaves)


def collections_in(kind: Kind | None) -> Iterator[Collection]:
    """The outermost, in the order of their fields."""
    if isinstance(kind, Collection):
        yield kind
    for part in getattr(kind, "parts", getattr(kind, "options", ())):
        yield from collections_in(part)


def union(kinds: Iterable[Kind]) -> Kind:
    """The narrowest kind that holds the values of all, in their order."""
    constants = Constants(())
    others: dict[object, Kind] = {}
    for kind in (each for whole in kinds for each in _alternatives(whole)):
        if isinstance(kind, Constants):
            for value in kind.values:
                if constants.position(value) is None:
                    constants = Constants((*constants.values, value))
        elif isinstance(kind, Record):
            known = others.setdefault((kind.origin, kind.names), kind)
            assert isinstance(known, Record)
            parts = tuple(union(pair) for pair in zip(known.parts, kind.parts, strict=True))
            others[kind.origin, kind.names] = Record(kind.origin, kind.names, parts)
        elif isinstance(kind, Collection):
            sort = set if kind.origin is frozenset else kind.origin
            known = others.setdefault(sort, kind)
            assert isinstance(known, Collection)
            origin = kind.origin if kind.origin is known.origin else frozenset
            held = kind.value and union(filter(None, (known.value, kind.value)))
            others[sort] = Collection(origin, union((known.key, kind.key)), held)
        else:
            others[kind] = kind
    if isinstance(any_length := others.get(tuple), Collection):  # A tuple has one encoding.
        fixed = [x for x in others.values() if isinstance(x, Record) and x.origin is tuple]
        items = (any_length.value, *(part for each in fixed for part in each.parts))
        others = {sort: each for sort, each in others.items() if each not in fixed}
        others[tuple] = Collection(tuple, any_length.key, union(filter(None, items)))
    options = (*([constants] if constants.values or not others else []), *others.values())
    match options:
        case (Constants(values=(None,)), Reference(role=role)):
            return Reference(role, optional=True)
    return options[0] if len(options) == 1 else Variants(options)


def _alternatives(kind: Kind) -> tuple[Kind, ...]:
    if isinstance(kind, Reference) and kind.optional:
        return (Constants((None,)), Reference(kind.role))
    return kind.options if isinstance(kind, Variants) else (kind,)


def _title(kind: Kind) -> str:
    match kind:
        case Scalar(type=EnumType(name=name)):
            return name
        case Scalar():
            return "int" if kind.type is INT else "bool"
        case Constants(values=(only,)):
            return repr(only)
        case Record() | Collection():
            return kind.origin.__name__
    return "task" if isinstance(kind, Reference) else "constant"
