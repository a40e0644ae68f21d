"""The classes whose instances are plain values: `NamedTuple`s and frozen dataclasses."""

import dataclasses
from typing import Any

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.refusal import Refusal

_MEANINGFUL = (
    "__new__", "__init__", "__post_init__", "__eq__", "__ne__", "__lt__", "__le__", "__gt__",
    "__ge__", "__bool__", "__len__", "__iter__", "__getitem__", "__contains__", "__add__",
    "__getattr__", "__getattribute__", "__instancecheck__",
)  # fmt: skip


def is_record(cls: object) -> bool:
    is_named_tuple = isinstance(cls, type) and issubclass(cls, tuple) and hasattr(cls, "_fields")
    return is_named_tuple or (isinstance(cls, type) and dataclasses.is_dataclass(cls))


def field_names(cls: Any, span: Span) -> tuple[str, ...]:
    """Refuses a class whose instances would not mean just their fields."""
    for base in cls.__mro__:
        for name in _MEANINGFUL:
            code = getattr(getattr(base, name) if name in vars(base) else None, "__code__", None)
            if code and not code.co_filename.startswith("<"):
                message = f"`{cls.__name__}` defines `{name}`, which changes what its values mean"
                raise Refusal("bad-record", message, span, "make that a plain method")
    if not dataclasses.is_dataclass(cls):
        return tuple(cls._fields)
    options = vars(cls).get("__dataclass_params__")
    if not (options and options.frozen and options.eq and options.init):
        message = f"a `{getattr(cls, '__name__', cls)}` is no plain value"
        raise Refusal("bad-record", message, span, "put `@dataclass(frozen=True)` above the class")
    for each in dataclasses.fields(cls):
        if not (each.init and each.compare) or each.default_factory is not dataclasses.MISSING:
            message = f"the field `{each.name}` of a record can have a plain default, and no option"
            raise Refusal("bad-record", message, span)
    return tuple(each.name for each in dataclasses.fields(cls))


def is_ordered(cls: Any) -> bool:
    return issubclass(cls, tuple) or (is_record(cls) and cls.__dataclass_params__.order)
