"""The narrowest kind that can hold a value, for what no annotation describes."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import (
    Flat,
    Group,
    Home,
    Items,
    Static,
    Table,
    TaskRef,
    Value,
)
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.kinds import Collection, Constants, Kind, Record, Reference, Scalar, Unset

VOID = Constants(())
"""That of the items of a collection which has none."""


def kind_of(m: Machine, value: Value, span: Span, depth: int = 0) -> Kind | None:
    match value:
        case _ if depth > limits.RECORD_NESTING:
            return None
        case ir.Expr():
            return Scalar(value.type, m.shapes.enum_of(value.type))
        case Static(value=None | str()):
            return Constants((value.value,))
        case TaskRef():
            return Reference(value.role)
        case Items() if value.container is tuple or records.is_record(value.container):
            parts = [kind_of(m, each, span, depth + 1) for each in value.items]
            names = tuple(map(str, range(len(parts))))
            if value.container is not tuple:
                names = records.field_names(value.container, span)
            if all(parts):
                return Record(value.container, names, tuple(filter(None, parts)))
        case Group() | Flat() if value.container is tuple:
            kind = _of_collection(m, value, tuple, span, depth)
            return kind if _is_frozen(kind) else None
        case values.Mixed():
            return _of_all(m, (each for _, each in value.options), span, depth)
        case _ if value is values.UNSET:
            return Constants((Unset.UNSET,))
        case _ if value is values.REFUSED:
            return VOID
        case values.Compound() if (cls := values.container_of(value)) in (set, dict, list, deque):
            assert cls
            return _of_collection(m, value, frozenset if value.is_frozen else cls, span, depth)
    return None


def item_kind(m: Machine, value: Value, span: Span) -> Kind | None:
    """None if there is a collection in it."""
    kind = kind_of(m, value, span)
    return kind if kind and not _has_tables(kind) else None


def required(m: Machine, source: Value, span: Span, origin: type | None = None) -> Collection:
    """Of a collection, or of one of that class with the items of the source."""
    kind = _of_collection(m, source, origin, span, 0) if origin else kind_of(m, source, span)
    if not isinstance(kind, Collection):
        raise _unfit(span)
    check(kind, span)
    return kind


def check(kind: Kind, span: Span) -> None:
    """The limits of a field's type hold of a local's too."""
    for depth, each in enumerate(_levels(kind)):
        is_plain = isinstance(each.value, Collection | None) or _is_frozen(each.value)
        if _has_tables(each.key) or not is_plain or depth > limits.RECORD_NESTING:
            raise _unfit(span)
    limits.check_columns(kind, "this collection", span)


def _levels(kind: Kind | None) -> Iterator[Collection]:
    while isinstance(kind, Collection):
        yield kind
        kind = kind.value


def _unfit(span: Span) -> Refusal:
    message = "this collection has items that a field's could not have"
    help = "only the values of a dict or a list may be collections, and then all of one class"
    return Refusal("type", message, span, help)


def _is_frozen(kind: Kind | None) -> bool:
    inside = kinds.collections_in(kind)
    return all(x.is_frozen and _is_frozen(x.value) and not _has_tables(x.key) for x in inside)


def _has_tables(kind: Kind) -> bool:
    return any(isinstance(each.type, ir.TableType) for each in kinds.leaves(kind))


def _of_all(m: Machine, found: Iterable[Value], span: Span, depth: int) -> Kind | None:
    each = [kind_of(m, value, span, depth) for value in found]
    return kinds.union(filter(None, each)) if all(each) else None


def _of_collection(m: Machine, source: Value, origin: type, span: Span, depth: int) -> Kind | None:
    if isinstance(source, Group) and source.held and source.held.kind.origin is origin:
        return source.held.kind
    key, value = (_of_all(m, each, span, depth + 1) for each in contents_of(m, source, span))
    if not (key and value):
        return None
    if origin is dict:
        return Collection(dict, key, value)
    if origin in (list, deque, tuple):
        return Collection(origin, Scalar(ir.INT), key)
    return Collection(origin, key, None)


def contents_of(m: Machine, source: Value, span: Span) -> tuple[Sequence[Value], Sequence[Value]]:
    """Samples of what a loop over it gives, and of its values, which are the same but in a dict."""
    match source:
        case Group():
            number = m.unknown(span, ir.INT)
            return [source.element(number)], [(source.value_at or source.element)(number)]
        case Table():
            return [key for key, _ in source.entries], [value for _, value in source.entries]
        case Items():
            return source.items, source.items
        case Flat():
            parts = contents_of(m, source.parts, span)[0]
        case values.Mixed():
            parts = [each for _, each in source.options]
        case _:
            return (found := unpacking.sequence(m, source, span)), found
    each = [contents_of(m, part, span) for part in parts]
    return [x for keys, _ in each for x in keys], [x for _, held in each for x in held]


def homes_in(m: Machine, value: Value, span: Span) -> Iterator[Home]:
    """Of the collections in it that something else holds."""
    match value:
        case Group(home=Home() as home):
            yield home
        case values.Mixed():
            yield from (x for _, each in value.options for x in homes_in(m, each, span))
        case values.Bound():
            yield from homes_in(m, value.receiver, span)
        case Group() | Table() | Items() | Flat():
            yield from (x for v in contents_of(m, value, span)[1] for x in homes_in(m, v, span))
