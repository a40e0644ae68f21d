"""One change to a collection."""

import ast
from collections.abc import Sequence
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import (
    algebra,
    aliases,
    contents,
    defaults,
    dicts,
    filling,
    groups,
    heap,
    indexing,
    mutations,
)
from acl2gen.trusted.frontend.data import access, comparisons, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Edit, Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Held, Home, Items, Value
from acl2gen.trusted.ir.kinds import Default

SPLICE = "a slice"
"""Stands for the method that assigns one."""
_STORES_ONE = ("add", "append", "appendleft", "insert", "setdefault", "__setitem__")
_STORES_MANY = ("update", "extend", "extendleft", "symmetric_difference_update", SPLICE)


class Change:
    """One change to a collection."""

    def __init__(self, m: Machine, owner: Value, method: "mutations.Method", span: Span) -> None:
        if values.is_frozen(owner):
            raise Refusal("type", "a frozenset does not change", span, "assign a new one")
        heap.house(m, owner)
        home = owner.home if isinstance(owner, Group) else None
        if not (isinstance(owner, Group) and home and owner.held) or home.view:
            message = "this collection is a constant, or has had two names across an `await`"
            raise Refusal("second-name", message, span, "change a copy of it")
        if aliases.is_displaced(m, home):
            raise aliases.lost(home, span)
        if defaults.of(owner) and method.name not in defaults.CHANGES:
            raise defaults.refusal(span)
        access.require_writable(m, home, span)
        self.m, self.owner, self.held, self.span = m, owner, owner.held, span
        self.home: Home = home
        self.method, self.what = method, f"for `{home.variable.name}`"
        self.edit = Edit(home.variable, len(home.path), method.name in ("append", "extend"))

    def made(self, args: Sequence[Value]) -> Value:
        m, span, name, kind = self.m, self.span, self.method.name, self.held.kind
        if name == "update" and kind.origin is dict:
            args = [dicts.as_dict(m, each, span) for each in args]
        added = self._added(args)
        if added:
            heap.admit(m, self.home, added, span)
        found: tuple[Held, Value] | None
        if name == "clear" and not args:
            found = contents.cleared(m, self.held, span), values.NONE
        elif name in ("update", "extend") and len(args) == 1:
            found = filling.extended(m, self.held, args[0], self.what, span), values.NONE
        elif kind.is_sequence:
            found = self._of_list(name, args) or self._reordered(name, args)
        else:
            found = self._of_dict(name, args) if kind.value else self._of_set(name, args)
        if found is None:
            raise Refusal("arguments", f"a model cannot call `{name}` with these arguments", span)
        self._write(found[0])
        if added:
            fresh = self.method.fresh + (name in _STORES_ONE)
            heap.give_items(m, added, kind, fresh, self.home.variable, span)
        if name == "setdefault":
            home = replace(self.home, edits=len(m.edits))
            return contents.entry(m, contents.view(m, found[0], home, span), args[0], span)[1]
        return found[1]

    def _added(self, args: Sequence[Value]) -> Value | None:
        """The items, or the entries, that it may store."""
        if args and self.method.name in _STORES_ONE:
            if self.held.kind.origin is dict:
                return values.Table(((args[0], args[-1]),))
            return values.items(args[-1:], self.span, list)
        return args[-1] if args and self.method.name in _STORES_MANY else None

    def _taken(self, item: Value) -> Value:
        return heap.released(self.m, values.doubted(item), self.method.site, self.span)

    def _replaced(self, *sources: Value) -> tuple[Held, Value]:
        held = contents.cleared(self.m, self.held, self.span)
        for each in sources:
            held = filling.extended(self.m, held, each, self.what, self.span)
        return held, values.NONE

    def _reordered(self, name: str, args: Sequence[Value]) -> tuple[Held, Value] | None:
        m, span, owner = self.m, self.span, self.owner
        zero, length = build.integer(0, span), contents.length_of(self.held)

        def part(start: ir.Expr, stop: ir.Expr) -> Group:
            return replace(owner, start=start, stop=stop, size=None)

        def end(given: Value, otherwise: ir.Expr) -> ir.Expr:
            if values.is_none(given):
                return otherwise
            return indexing.clamped(m, scalars.number(m, given, span), length, span)

        match name, args:
            case "reverse", []:
                return self._replaced(indexing.reversed_(owner, list, span))
            case "sort", [items]:
                return self._replaced(items)
            case "extendleft", [items]:
                added = filling.tabled(m, items, span, list)
                return self._replaced(indexing.reversed_(added, list, span), part(zero, length))
            case "rotate", [] | [_]:
                by = scalars.number(m, args[0], span) if args else build.integer(1, span)
                cut = build.arithmetic(ir.Operator.MOD, build.minus(zero, by, span), length, span)
                cut = build.if_(build.equal(length, zero, span), zero, cut, span)
                return self._replaced(part(cut, length), part(zero, cut))
            case _, [low, high, items] if name == SPLICE and self.held.kind.origin is list:
                start, stop = end(low, zero), end(high, length)
                stop = build.if_(build.less(stop, start, span), start, stop, span)
                return self._replaced(part(zero, start), items, part(stop, length))
        return None

    def _write(self, new: Held) -> None:
        m, home, span = self.m, self.home, self.span
        before = aliases.chain(m, home, span)
        for outer in reversed(before[:-1]):
            new = contents.with_child(outer, new, span)
        default, keys = home.variable.default, (*home.path, self.edit.keys)[0]
        if default and default.is_total and keys:
            new = defaults.settled(m, new, keys, span)
        m.edits.append(self.edit)
        fields = (contents.fields_of(each) for each in (before[0], new))
        for name, old, field in zip(home.variable.fields, *fields, strict=True):
            if field is not old and home.site:
                m.store = m.store.set(ir.SELF, name, field)
            elif not build.same(field, old):
                access.write_field(m, home.task, name, field, span)

    def _without(self, held: Held, key: Value, *, must: bool) -> Held:
        m, span = self.m, self.span
        is_there, keys = contents.find(m, held, key, span)
        if must:
            m.hazard(build.not_(is_there, span), "the key is not there", span)
        new = contents.without(m, held, keys, span)
        is_sure = must or isinstance(is_there, ir.Has)
        return new if is_sure else contents.either(is_there, new, held, span)

    def _with(self, key: Value, value: Value) -> Held:
        keys = contents.key_of(self.m, self.held, key, self.what, self.span)
        self.edit = self.edit._replace(keys=keys)
        return filling.with_entry(self.m, self.held, keys, value, self.what, self.span)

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
            case _, [other] if name.endswith("_update"):
                operation = mutations.OF_SETS[name.removesuffix("_update")]
                kept = operation(m, self.owner, algebra.as_set(m, other, span), span)
                held = filling.extended(m, contents.cleared(m, held, span), kept, self.what, span)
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
                value = self._taken(value)
                result = values.merge(is_there, value, args[1], span) if args[1:] else value
                forgives = name == "__delitem__" and defaults.of(self.owner) == Default(None)
                return self._without(self.held, key, must=not (args[1:] or forgives)), result
            case "setdefault", [key, value]:
                is_there = contents.find(m, self.held, key, span)[0]
                with m.assuming(build.not_(is_there, span)):
                    new = self._with(key, value)
                return contents.either(is_there, self.held, new, span), values.NONE
        return None

    def _of_list(self, name: str, args: Sequence[Value]) -> tuple[Held, Value] | None:
        m, span, held = self.m, self.span, self.held
        zero, length = build.integer(0, span), contents.length_of(held)
        match name, args:
            case "append", [item]:
                return filling.extended(
                    m, held, values.items([item], span), self.what, span
                ), values.NONE
            case "appendleft", [item]:
                return self._inserted(zero, item), values.NONE
            case "insert", [index, item]:
                at = indexing.clamped(m, scalars.number(m, index, span), length, span)
                return self._inserted(at, item), values.NONE
            case "__setitem__", [index, item]:
                self.edit = self.edit._replace(keys=(at := self._position(index),))
                return filling.with_entry(m, held, (at,), item, self.what, span), values.NONE
            case "pop", []:
                at = build.minus(length, 1, span)
                self._position(zero)
                rest = replace(contents.without(m, held, (at,), span), length=at)
                return rest, self._taken(self.owner.element(at))
            case "popleft", []:
                at = self._position(zero)
            case "pop" | "__delitem__", [index] if name != "pop" or held.kind.origin is list:
                at = self._position(index)
            case "remove", [item]:

                def is_it(number: ir.Expr) -> ir.Expr:
                    return comparisons.compare(m, ast.Eq(), self.owner.element(number), item, span)

                is_there = groups.some(m, self.owner, is_it, span)
                m.hazard(build.not_(is_there, span), "the item is not there", span)
                at = groups.earliest(m, self.owner, is_it, span)
                return contents.shifted(m, held, at, -1, span), values.NONE
            case _:
                return None
        return contents.shifted(m, held, at, -1, span), self._taken(self.owner.element(at))

    def _position(self, index: Value) -> ir.Expr:
        m, span = self.m, self.span
        number = scalars.number(m, index, span)
        return indexing.checked_position(m, number, contents.length_of(self.held), span)[0]

    def _inserted(self, at: ir.Expr, item: Value) -> Held:
        gapped = contents.shifted(self.m, self.held, at, 1, self.span)
        return filling.with_entry(self.m, gapped, (at,), item, self.what, self.span, is_new=True)
