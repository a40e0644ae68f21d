"""The methods of sets, dicts, lists and deques, and the statements that change one."""

import ast
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.containers import (
    algebra,
    aliases,
    contents,
    editing,
)
from acl2gen.trusted.frontend.data import comparisons, scalars
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.sites import Site
from acl2gen.trusted.frontend.symbolic.values import Bound, Group, Value

OF_SETS = {
    "union": algebra.union,
    "intersection": algebra.intersection,
    "difference": algebra.difference,
    "symmetric_difference": algebra.symmetric_difference,
}
_SEQUENCE = ("copy", "clear", "append", "extend", "insert", "pop", "remove", "reverse")
_METHODS: dict[type | None, Sequence[str]] = {
    set: (
        *OF_SETS, "issubset", "issuperset", "isdisjoint", "copy", "clear", "add", "discard",
        "remove", "update", "difference_update", "intersection_update",
        "symmetric_difference_update",
    ),
    dict: ("get", "keys", "values", "items", "copy", "clear", "pop", "setdefault", "update"),
    list: (*_SEQUENCE, "sort"),
    deque: (*_SEQUENCE, "appendleft", "popleft", "extendleft", "rotate"),
}  # fmt: skip
_IN_PLACE: dict[tuple[type, type], str] = {
    (set, ast.BitOr): "update",
    (set, ast.Sub): "difference_update",
    (set, ast.BitAnd): "intersection_update",
    (set, ast.BitXor): "symmetric_difference_update",
    (dict, ast.BitOr): "update",
    (list, ast.Add): "extend",
    (deque, ast.Add): "extend",
}


@dataclass(frozen=True)
class Method:
    name: str
    fresh: int = 0
    """Of its last argument, as `aliases.freshness` has it."""
    site: Site = None

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, m: Machine, owner: Value, args: Sequence[Value], span: Span) -> Value:
        if values.REFUSED in args:
            raise AlreadyRefused
        args = [aliases.refreshed(m, each, span) for each in args]
        return _query(m, owner, self.name, args, span) or editing.Change(m, owner, self, span).made(
            args
        )


def is_method(value: Value) -> bool:
    return isinstance(value, Bound) and isinstance(value.function, Method)


def method(owner: Value, name: str) -> Bound | None:
    is_constant = isinstance(owner, values.Table) and name in _METHODS[dict][:4]
    if name in _METHODS.get(values.container_of(owner), ()) and not is_constant:
        return Bound(Method(name), owner)
    return None


def advice(name: str) -> str:
    if name in ("pop", "popitem"):
        return "which it takes is a matter of order: pick one with `choose_from`, and remove it"
    return "assign a new one, made with a comprehension"


def on_item(
    m: Machine, name: str, owner: Value, args: Sequence[Value], fresh: int, span: Span
) -> None:
    """`owner[key] = value`, or `del owner[key]`."""

    def change(each: Value) -> Value:
        if each is values.REFUSED:
            raise AlreadyRefused
        if values.container_of(each) not in (dict, list, deque):
            help = "store a new tuple, or keep the items in a list"
            raise wording.mismatch("a dict or a list, to change an item of", each, span, help)
        return Method(name, fresh)(m, each, args, span)

    scalars.for_each(m, aliases.refreshed(m, owner, span), change, span)


def in_place(
    m: Machine, operator: ast.operator, old: Value, given: Value, fresh: int, span: Span
) -> bool:
    """Makes an augmented assignment, if it changes a collection and leaves it where it is."""
    found = [each for _, each in values.options(old, span)]
    if not any(map(values.is_mutable, found)):
        return False
    if given is values.REFUSED:
        raise AlreadyRefused

    def change(each: Value) -> Value:
        cls = values.container_of(each) if values.is_mutable(each) else None
        name = _IN_PLACE.get((cls or object, type(operator)))
        operands = {values.container_of(x) for _, x in values.options(given, span)}
        if name is None or (cls is set and operands != {set}):
            message = (
                f"a model cannot change {wording.describe(old)} with this operator and operand"
            )
            raise Refusal("unsupported", message, span, "write the assignment out")
        return Method(name, fresh)(m, each, [given], span)

    scalars.for_each_source(m, aliases.refreshed(m, old, span), change, span)
    return True


def _query(m: Machine, owner: Value, name: str, args: Sequence[Value], span: Span) -> Value | None:
    match name, args:
        case "copy", []:
            return algebra.copied(m, owner, span)
        case "keys" | "values" | "items", [] if isinstance(owner, Group):
            return contents.dict_view(owner, name, span)
        case "get", [key] | [key, _] if isinstance(owner, Group):
            is_there, value = contents.entry(m, owner, key, span)
            return values.merge(is_there, value, args[1] if args[1:] else values.NONE, span)
        case "issubset", [other]:
            return algebra.is_subset(m, owner, algebra.as_set(m, other, span), span)
        case "issuperset", [other]:
            return algebra.is_subset(m, other, owner, span)
        case "isdisjoint", [other]:
            return algebra.every(
                m, other, lambda x: build.not_(comparisons.contains(m, owner, x, span), span), span
            )
        case _, [_, *_] if name in OF_SETS:
            found = owner
            for other in args:
                found = OF_SETS[name](m, found, algebra.as_set(m, other, span), span)
            return values.frozen(found, values.is_frozen(owner))
    return None
