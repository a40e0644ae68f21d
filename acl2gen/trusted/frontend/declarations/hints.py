"""The kind of value that an annotation describes."""

import collections
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, ForwardRef, Literal, Self, Union, get_args, get_origin

from acl2gen.diagnostics import Span
from acl2gen.language import GHOST, SHARED, Actor
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.declarations.annotating import annotations_of, evaluate_annotation
from acl2gen.trusted.frontend.declarations.shapes import Shapes
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.ir.kinds import (
    Collection,
    Constants,
    Kind,
    Record,
    Reference,
    Scalar,
    union,
)

_COLLECTIONS = (list, set, frozenset, dict, collections.deque, tuple)
_FROZEN = (frozenset, tuple)
_TYPES = (
    "int, bool, str, an Enum, a Literal, a task, a tuple, a NamedTuple, a frozen dataclass, or a"
    " union of those and None, or a set, list, deque or dict of those"
)


@dataclass
class Hints:
    """Reads the annotation of the field `name`."""

    shapes: Shapes
    name: str
    span: Span
    roles_of: Callable[[type | None], Sequence[int]]
    """The roles whose tasks are of a class. None stands for `Self`."""
    strings: Sequence[str]
    """Those that the field is known to take."""
    is_open: bool = False
    """Whether it has met a `str`."""

    def kind(
        self, hint: Any, owner: type, depth: int = 0, allowed: Sequence[type] = _COLLECTIONS
    ) -> Kind:
        """`allowed` has the classes of collection that it may be."""
        if depth > limits.RECORD_NESTING:
            what = f"the type of `{self.name}` is recursive, or nested too deeply"
            raise limits.TooLarge(what, limits.RECORD_NESTING, self.span)
        hint = getattr(hint, "__forward_arg__", hint) if isinstance(hint, ForwardRef) else hint
        hint = evaluate_annotation(hint, owner, self.span)
        origin, args = get_origin(hint), get_args(hint)
        if type(hint).__name__ == "TypeAliasType":
            return self.kind(hint.__value__, owner, depth + 1, allowed)
        if origin is Annotated and SHARED in args[1:]:
            message = f"only the whole of `{self.name}` can be shared"
            raise Refusal("field-type", message, self.span, "put `Shared[...]` around its type")
        if origin is Annotated and GHOST in args[1:]:
            message = f"only the whole of `{self.name}` can be a ghost"
            raise Refusal("field-type", message, self.span, "put `Ghost[...]` around its type")
        if hasattr(hint, "__supertype__") or origin is Annotated:
            return self.kind(args[0] if args else hint.__supertype__, owner, depth, allowed)
        if origin in (collections.defaultdict, collections.Counter):  # Its value says which.
            origin, args = dict, (*args, int)[:2]
        if origin is tuple and args[1:] == (...,) and tuple in allowed:
            return self._collection(origin, args[:1], owner, depth + 1)
        if origin in allowed and origin is not tuple and len(args) == 1 + (origin is dict):
            return self._collection(origin, args, owner, depth + 1)
        inside = [each for each in allowed if each in _FROZEN]
        if hint is int or hint is bool:
            return Scalar(ir.INT if hint is int else ir.BOOL)
        if hint is None or hint is NoneType:
            return Constants((None,))
        if hint is str:
            self.is_open = True
            return Constants(tuple(self.strings) or ("",))
        if origin is Literal and all(_is_literal(each) for each in args):
            return self._limited(union([Constants(args)]))
        if origin in (Union, UnionType):
            return self._limited(union(self.kind(each, owner, depth, inside) for each in args))
        if origin is tuple and args and ... not in args:
            names = tuple(map(str, range(len(args))))
            return Record(tuple, names, tuple(self.kind(x, owner, depth + 1, inside) for x in args))
        if hint is Self or (isinstance(hint, type) and issubclass(hint, Actor)):
            return self._reference(hint if isinstance(hint, type) else None)
        if isinstance(hint, type) and issubclass(hint, Enum) and len(hint):
            return Scalar(self.shapes.enum_type(hint, self.span), hint)
        if records.is_record(hint):
            return self._record(hint, depth, inside)
        raise self._refusal(origin or hint)

    def _collection(self, origin: type, args: Sequence[object], owner: type, depth: int) -> Kind:
        is_set = origin in (set, frozenset)
        key = self.kind(args[0], owner, depth, ()) if is_set or origin is dict else Scalar(ir.INT)
        inside = _FROZEN if origin is tuple else _COLLECTIONS
        value = None if is_set else self.kind(args[-1], owner, depth, inside)
        found = Collection(origin, key, value)
        limits.check_columns(found, f"`{self.name}`", self.span)
        return found

    def _limited(self, kind: Kind) -> Kind:
        if isinstance(kind, Constants) and len(kind.values) > limits.MEMBERS:
            raise limits.TooLarge(f"`{self.name}` has too many values", limits.MEMBERS, self.span)
        return kind

    def _reference(self, cls: type | None) -> Kind:
        if roles := self.roles_of(cls):
            return union(Reference(each) for each in roles)
        message = f"no task of this system is a `{cls.__name__ if cls else 'Self'}`"
        help = "for tasks of several classes, make each a `Role` of one `System`"
        raise Refusal("field-type", message, self.span, help)

    def _record(self, cls: type, depth: int, inside: Sequence[type]) -> Kind:
        names, parts = records.field_names(cls, self.span), []
        for name in names:
            owner = next((x for x in cls.__mro__ if name in annotations_of(x)), None)
            if owner is None:
                message = f"the field `{name}` of `{cls.__name__}` has no type"
                raise Refusal("field-type", message, self.span, "use typing.NamedTuple")
            parts.append(self.kind(annotations_of(owner)[name], owner, depth + 1, inside))
        return Record(cls, names, tuple(parts))

    def _refusal(self, hint: object) -> Refusal:
        if hint in (*_COLLECTIONS, collections.defaultdict, collections.Counter):
            message = f"the field `{self.name}` has a collection that a model cannot hold"
            help = (
                "give the type of its items, as in `set[int]`. A record or a union may hold a"
                " `frozenset[T]` or a `tuple[T, ...]`, but a set's item or a dict's key may hold"
                " no collection: keep such messages in a list or a deque"
            )
            return Refusal("field-type", message, self.span, help)
        message = f"the field `{self.name}` must be {_TYPES}, or Shared[...] of one"
        return Refusal("field-type", message, self.span, "annotate a constant with ClassVar")


def _is_literal(value: object) -> bool:
    return value is None or type(value) in (str, int, bool) or isinstance(value, Enum)
