"""`isinstance`, and the making of records."""

import dataclasses
import inspect
from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Any, get_args

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.data import lifting, scalars
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.refusal import Refusal, did_you_mean
from acl2gen.trusted.frontend.symbolic import values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Static, TaskRef, Value


def is_instance(m: Machine, value: Value, cls: Value, span: Span) -> bool:
    """Of a value that has one option."""
    return issubclass(_class_of(m, value, span), _classes(cls, span))


def _classes(cls: Value, span: Span) -> tuple[type, ...]:
    match cls:
        case Static(value=type() as only):
            return (only,)
        case Static(value=UnionType() as union):
            return get_args(union)
        case Items() if cls.is_tuple:
            return tuple(x for each in cls.items for x in _classes(each, span))
    raise wording.mismatch("a class", cls, span)


def _class_of(m: Machine, value: Value, span: Span) -> type:
    match value:
        case ir.Expr(type=ir.INT | ir.BOOL):
            return int if value.type is ir.INT else bool
        case ir.Expr() if enum := m.shapes.enum_of(value.type):
            return enum
        case TaskRef():
            return m.layout.parts[value.role].shape.cls
        case Items(container=cls) | Group(container=cls) if (
            cls is not set and not inspect.isabstract(cls)
        ):
            return cls
        case _ if value is values.TEXT:
            return str
        case Static(value=None | str()):
            return NoneType if value.value is None else str
    raise wording.mismatch("a value that a field could hold", value, span)


def make(
    m: Machine, cls: Any, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
) -> Value:
    names, signature = records.field_names(cls, span), inspect.signature(cls)
    try:
        given = signature.bind(*args, **keywords).arguments
    except TypeError as error:
        message = f"wrong arguments for `{cls.__name__}`: {error}"
        raise Refusal("arguments", message, span, f"its fields are {', '.join(names)}") from None
    parts = [
        given[name] if name in given else lifting.lift(m, signature.parameters[name].default, span)
        for name in names
    ]
    return values.items(parts, span, cls)


def is_replace(function: object) -> bool:
    is_method = getattr(function, "__module__", None) == "collections"
    return function is dataclasses.replace or (
        is_method and getattr(function, "__name__", None) == "_replace"
    )


def replaced(
    m: Machine, args: Sequence[Value], keywords: Mapping[str, Value], span: Span, *, tuples: bool
) -> Value:
    """`_replace` is for `tuples`, and `replace` for dataclasses."""

    def names_in(record: Value) -> tuple[str, ...]:
        is_record = isinstance(record, Items) and records.is_record(record.container)
        if isinstance(record, Items) and is_record and record.is_tuple == tuples:
            return records.field_names(record.container, span)
        return ()

    def new(record: Value) -> Value:
        if not (isinstance(record, Items) and names_in(record)):
            raise wording.mismatch("one dataclass", record, span, "a NamedTuple has `_replace`")
        parts = dict(zip(names_in(record), record.items, strict=True))
        for name in keywords.keys() - parts.keys():
            message = f"`{record.container.__name__}` has no field `{name}`"
            raise Refusal("unknown-field", message, span, did_you_mean(name, parts))
        return values.items([*(parts | dict(keywords)).values()], span, record.container)

    def fits(record: Value) -> bool:
        return bool(names_in(record)) and keywords.keys() <= set(names_in(record))

    given = args[0] if len(args) == 1 else values.NONE
    return scalars.for_each(
        m, scalars.narrowed(m, given, fits, "lacks those fields", span), new, span
    )
