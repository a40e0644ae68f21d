"""Python values, to and from the scalar fields of a `State`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from functools import partial
from itertools import islice
from typing import Any, Protocol, cast

from acl2gen import language
from acl2gen.oracle import tables
from acl2gen.results import Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.kinds import (
    Collection,
    Constants,
    Kind,
    Record,
    Reference,
    Scalar,
    Variants,
)


class Naming(Protocol):
    """What a value of the user's needs besides its fields."""

    def task(self, number: int) -> object: ...
    def step(self, name: str) -> object: ...


def role_ranges(system: ir.System, count: int, shared: Mapping[str, Value]) -> list[range]:
    """The numbers of each role's tasks."""
    found: list[range] = []
    for role in system.roles:
        start = found[-1].stop if found else 0
        size = shared[role.size] if isinstance(role.size, str) else role.size
        found.append(range(start, count if size is None else start + cast(int, size)))
    return found


def blanks(kind: Kind) -> list[Value]:
    return [_blank(each.type, each.blank) for each in kinds.leaves(kind)]


def _blank(held: ir.Type, number: int) -> Value:
    if isinstance(held, ir.EnumType):
        return held.members[number]
    return () if isinstance(held, ir.TableType) else number if held is ir.INT else False


def variables_of(step: ir.Step) -> Iterator[ir.Variable]:
    """The locals that are part of a task's state while it waits there, the outermost first."""
    for call in step.stack:
        yield from (x for each in call.loops for x in each.variables)
        yield from call.stored


def blank_record(system: ir.System) -> dict[str, Value]:
    """Every field, own and shared, but the location and the roles' sizes."""
    declared = (each for role in system.roles for each in role.variables)
    kept = (each for step in system.steps for each in variables_of(step))
    return {
        name: blank
        for each in (*system.variables, *declared, *kept)
        for name, blank in zip(each.fields, blanks(each.kind), strict=True)
    }


def load(variable: ir.Variable, fields: Mapping[str, Value], naming: Naming) -> object:
    value: Any = _load(variable.kind, (fields[each] for each in variable.fields), naming)
    if default := variable.default:
        return defaultdict(default.factory, value) if default.factory else Counter(value)
    return value


def _load(kind: Kind, fields: Iterator[Value], naming: Naming) -> object:
    match kind:
        case Scalar():
            value = next(fields)
            if not isinstance(value, str):
                return value
            return kind.enum[value] if kind.enum else naming.step(value)
        case Constants():
            return kind.values[kind.type.members.index(next(fields)) if kinds.width(kind) else 0]
        case Reference():
            number = cast(int, next(fields))
            return None if number == kinds.NOBODY else naming.task(number)
        case Record():
            parts = [_load(each, fields, naming) for each in kind.parts]
            if kind.origin is tuple:
                return tuple(parts)
            return kind.origin(**dict(zip(kind.names, parts, strict=True)))
        case Collection():
            return tables.loaded(kind, fields, partial(_load, naming=naming))
    case = kind.type.members.index(next(fields))
    held = [list(islice(fields, kinds.width(each))) for each in kind.options]
    return _load(kind.options[case], iter(held[case]), naming)


NumberOf = Callable[[language.Actor, int], int | None]
"""A task's number, if it is of the role."""


def store(variable: ir.Variable, value: object, number_of: NumberOf) -> dict[str, Value]:
    """Raises `TypeError` if the variable cannot hold the value."""
    if variable.default and variable.default.is_total and isinstance(value, dict):
        _require(variable, value, number_of)
        value = {key: each for key, each in value.items() if each}
    return _require(variable, value, number_of)


def _require(variable: ir.Variable, value: object, number_of: NumberOf) -> dict[str, Value]:
    if (found := _store(variable.kind, value, number_of)) is None:
        raise TypeError(f"`{variable.name}` cannot hold {value!r}")
    return dict(zip(variable.fields, found, strict=True))


def _store(kind: Kind, value: object, number_of: NumberOf) -> list[Value] | None:
    match kind:
        case Scalar(type=ir.EnumType()):
            is_member = isinstance(value, kind.enum or language.Step)
            return [value.name] if is_member and isinstance(value, Enum | language.Step) else None
        case Scalar() if isinstance(value, int) and not isinstance(value, Enum):
            return [value] if isinstance(value, bool) == (kind.type is ir.BOOL) else None
        case Constants():
            # A sample's integers may be of a subclass that watches what is done with them.
            if isinstance(value, int) and not isinstance(value, bool | Enum):
                value = int(value)
            at = kind.position(value)
            return None if at is None else [kind.type.members[at]] * kinds.width(kind)
        case Reference(optional=True) if value is None:
            return [kinds.NOBODY]
        case Reference() if isinstance(value, language.Actor):
            return None if (number := number_of(value, kind.role)) is None else [number]
        case Record() if type(value) is kind.origin:
            items = value if isinstance(value, tuple) else [getattr(value, x) for x in kind.names]
            parts = [_store(*pair, number_of) for pair in zip(kind.parts, items, strict=False)]
            if len(items) == len(kind.parts) and None not in parts:
                return [each for part in parts for each in part or ()]
        case Collection():
            return tables.stored(kind, value, partial(_store, number_of=number_of))
        case Variants():
            for at in reversed(range(len(kind.options))):
                if (found := _store(kind.options[at], value, number_of)) is not None:
                    held = [found if k == at else blanks(x) for k, x in enumerate(kind.options)]
                    return [kind.type.members[at], *(each for part in held for each in part)]
    return None
