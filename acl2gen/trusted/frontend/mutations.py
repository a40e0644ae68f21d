"""The methods of sets, dicts, lists and deques, and the statements that change one."""

import ast
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import (
    access,
    algebra,
    aliases,
    build,
    contents,
    encoding,
    groups,
    scalars,
    values,
)  # fmt: skip
from acl2gen.trusted.frontend.machine import Machine
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.values import Bound, Group, Held, Home, Items, Value

_OF_SETS = {
    "union": algebra.union,
    "intersection": algebra.intersection,
    "difference": algebra.difference,
    "symmetric_difference": algebra.symmetric_difference,
}
_SEQUENCE = ("copy", "clear", "append", "extend", "insert", "pop", "remove")
_METHODS: dict[type | None, Sequence[str]] = {
    set: (
        *_OF_SETS, "issubset", "issuperset", "isdisjoint", "copy", "clear", "add", "discard",
        "remove", "update", "difference_update", "intersection_update",
    ),
    dict: ("get", "keys", "values", "items", "copy", "clear", "pop", "setdefault", "update"),
    list: _SEQUENCE,
    deque: (*_SEQUENCE, "appendleft", "popleft"),
}  # fmt: skip
_IN_PLACE: dict[tuple[type, type], str] = {
    (set, ast.BitOr): "update",
    (set, ast.Sub): "difference_update",
    (set, ast.BitAnd): "intersection_update",
    (dict, ast.BitOr): "update",
    (list, ast.Add): "extend",
    (deque, ast.Add): "extend",
}


@dataclass(frozen=True)
class Method:
    name: str
    fresh: int = 0
    """Of its last argument, as `aliases.freshness` has it."""

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, m: Machine, owner: Value, args: Sequence[Value], span: Span) -> Value:
        if values.REFUSED in args:
            raise AlreadyRefused
        args = [aliases.refreshed(m, each, span) for each in args]
        return _query(m, owner, self.name, args, span) or _Edit(m, owner, self, span).made(args)


def method(owner: Value, name: str) -> Bound | None:
    is_constant = isinstance(owner, values.Table) and name in _METHODS[dict][:4]
    if name in _METHODS.get(algebra.container_of(owner), ()) and not is_constant:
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
        if algebra.container_of(each) not in (dict, list, deque):
            help = "store a new tuple, or keep the items in a list"
            raise values.mismatch("a dict or a list, to change an item of", each, span, help)
        return Method(name, fresh)(m, each, args, span)

    scalars.for_each(m, aliases.refreshed(m, owner, span), change, span)


def in_place(m: Machine, operator: ast.operator, old: Value, given: Value, span: Span) -> bool:
    """Makes an augmented assignment, if it changes a collection and leaves it where it is."""
    classes = [algebra.container_of(each) for _, each in values.options(old, span)]
    is_frozen = isinstance(old, Group) and old.held and old.held.kind.origin is frozenset
    if is_frozen or _METHODS.keys().isdisjoint(classes):
        return False
    name = _IN_PLACE.get((classes[0] or object, type(operator))) if len(classes) == 1 else None
    if name is None or (classes[0] is set and algebra.container_of(given) is not set):
        message = f"a model cannot change {values.describe(old)} with this operator and operand"
        raise Refusal("unsupported", message, span, "write the assignment out")
    Method(name)(m, aliases.refreshed(m, old, span), [given], span)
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
                m, other, lambda x: build.not_(scalars.contains(m, owner, x, span), span), span
            )
        case _, [other] if name in _OF_SETS:
            return _OF_SETS[name](m, owner, algebra.as_set(m, other, span), span)
    return None


class _Edit:
    """One change to a collection that a field holds."""

    def __init__(self, m: Machine, owner: Value, method: Method, span: Span) -> None:
        home = owner.home if isinstance(owner, Group) else None
        if not (isinstance(owner, Group) and home and owner.held) or home.view:
            message = "only a collection that a field holds can be changed"
            help = "make a local one whole, with a comprehension or `items = items | {x}`"
            raise Refusal("unsupported-call", message, span, help)
        if owner.held.kind.origin is frozenset:
            raise Refusal("type", "a frozenset does not change", span, "assign a new one")
        if aliases.is_displaced(m, home):
            raise aliases.lost(home, span)
        access.require_writable(m, home.task, home.variable, span)
        self.m, self.owner, self.held, self.span = m, owner, owner.held, span
        self.home: Home = home
        self.method, self.what = method, f"for `{home.variable.name}`"

    def made(self, args: Sequence[Value]) -> Value:
        m, span, name, kind = self.m, self.span, self.method.name, self.held.kind
        stores = name in ("add", "update", "extend", "setdefault", "__setitem__", "insert")
        if stores or name.startswith("append"):
            strings = [text for each in args for text in encoding.strings_in(each)]
            m.layout.admit(self.home.variable, strings, span)
            is_many = name in ("update", "extend")
            aliases.require_fresh(kind.value, max(0, self.method.fresh - is_many), span)
        found: tuple[Held, Value] | None
        if name == "clear" and not args:
            found = contents.cleared(m, self.held, span), values.NONE
        elif name in ("update", "extend") and len(args) == 1:
            source = algebra.as_dict(m, args[0], span) if kind.origin is dict else args[0]
            found = contents.extended(m, self.held, source, self.what, span), values.NONE
        elif kind.is_sequence:
            found = self._of_list(name, args)
        else:
            found = self._of_dict(name, args) if kind.value else self._of_set(name, args)
        if found is None:
            raise Refusal("arguments", f"a model cannot call `{name}` with these arguments", span)
        self._write(found[0])
        if name == "setdefault":
            home = replace(self.home, edits=len(m.edits))
            return contents.entry(m, contents.view(m, found[0], home, span), args[0], span)[1]
        return found[1]

    def _write(self, new: Held) -> None:
        m, home, span = self.m, self.home, self.span
        before = aliases.chain(m, home, span)
        for outer in reversed(before[:-1]):
            new = contents.with_child(outer, new, span)
        m.edits.append((home.variable, len(home.path)))
        for name, field in zip(home.variable.fields, contents.fields_of(new), strict=True):
            access.write_field(m, home.task, name, field, span)

    def _either(self, test: ir.Expr, then: Held, otherwise: Held) -> Held:
        pairs = zip(then.tables, otherwise.tables, strict=True)
        return replace(then, tables=tuple(build.if_(test, a, b, self.span) for a, b in pairs))

    def _without(self, held: Held, key: Value, *, must: bool) -> Held:
        m, span = self.m, self.span
        is_there, keys = contents.find(m, held, key, span)
        if must:
            m.hazard(build.not_(is_there, span), "the key is not there", span)
        new = contents.without(m, held, keys, span)
        is_sure = must or isinstance(is_there, ir.Has)
        return new if is_sure else self._either(is_there, new, held)

    def _with(self, key: Value, value: Value) -> Held:
        keys = contents.key_of(self.m, self.held, key, self.what, self.span)
        return contents.with_entry(self.m, self.held, keys, value, self.what, self.span)

    def _of_set(self, name: str, args: Sequence[Value]) -> tuple[Held, Value] | None:
        m, span, held = self.m, self.span, self.held
        match name, args:
            case "add", [item]:
                held = self._with(item, item)
            case "discard" | "remove", [item]:
                held = self._without(held, item, must=name == "remove")
            case "difference_update", [Items(items=items) as other] if (
                other.is_sequence or other.container is set
            ):
                for each in items:
                    held = self._without(held, each, must=False)
            case "difference_update" | "intersection_update", [other]:
                operation = _OF_SETS[name.removesuffix("_update")]
                kept = operation(m, self.owner, algebra.as_set(m, other, span), span)
                held = contents.extended(m, contents.cleared(m, held, span), kept, self.what, span)
            case _:
                return None
        return held, values.NONE

    def _of_dict(self, name: str, args: Sequence[Value]) -> tuple[Held, Value] | None:
        m, span = self.m, self.span
        match name, args:
            case "__setitem__", [key, value]:
                return self._with(key, value), values.NONE
            case "__delitem__" | "pop", [key] | [key, _]:
                is_there, value = contents.entry(m, self.owner, key, span)
                result = values.merge(is_there, value, args[1], span) if args[1:] else value
                return self._without(self.held, key, must=not args[1:]), result
            case "setdefault", [key, value]:
                is_there = contents.find(m, self.held, key, span)[0]
                with m.assuming(build.not_(is_there, span)):
                    return self._either(is_there, self.held, self._with(key, value)), values.NONE
        return None

    def _of_list(self, name: str, args: Sequence[Value]) -> tuple[Held, Value] | None:
        m, span, held = self.m, self.span, self.held
        zero, length = build.integer(0, span), contents.length_of(held)
        match name, args:
            case "append", [item]:
                return contents.extended(
                    m, held, values.items([item], span), self.what, span
                ), values.NONE
            case "appendleft", [item]:
                return self._inserted(zero, item), values.NONE
            case "insert", [index, item]:
                at = groups.clamped(m, scalars.number(m, index, span), length, span)
                return self._inserted(at, item), values.NONE
            case "__setitem__", [index, item]:
                at = self._position(index)
                return contents.with_entry(m, held, (at,), item, self.what, span), values.NONE
            case "pop", []:
                at = build.minus(length, 1, span)
                self._position(zero)
                rest = replace(contents.without(m, held, (at,), span), length=at)
                return rest, values.doubted(self.owner.element(at))
            case "popleft", []:
                at = self._position(zero)
            case "pop" | "__delitem__", [index] if name != "pop" or held.kind.origin is list:
                at = self._position(index)
            case "remove", [item]:

                def is_it(number: ir.Expr) -> ir.Expr:
                    return scalars.compare(m, ast.Eq(), self.owner.element(number), item, span)

                is_there = groups.some(m, self.owner, is_it, span)
                m.hazard(build.not_(is_there, span), "the item is not there", span)
                at = groups.earliest(m, self.owner, is_it, span)
                return contents.shifted(m, held, at, -1, span), values.NONE
            case _:
                return None
        return contents.shifted(m, held, at, -1, span), values.doubted(self.owner.element(at))

    def _position(self, index: Value) -> ir.Expr:
        m, span = self.m, self.span
        number = scalars.number(m, index, span)
        return groups.checked_position(m, number, contents.length_of(self.held), span)[0]

    def _inserted(self, at: ir.Expr, item: Value) -> Held:
        gapped = contents.shifted(self.m, self.held, at, 1, self.span)
        return contents.with_entry(self.m, gapped, (at,), item, self.what, self.span, is_new=True)
