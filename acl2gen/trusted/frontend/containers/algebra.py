"""Sets that are made of other values, and the operators of collections."""

import ast
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import (
    comprehensions,
    contents,
    filling,
    groups,
    indexing,
)
from acl2gen.trusted.frontend.data import comparisons, fitting, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, rows, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Flat, Group, Items, Table, Value
from acl2gen.trusted.frontend.syntax import unpacking

Test = Callable[[Value], ir.Expr]


def as_group(m: Machine, items: Items, span: Span) -> Group:
    """Of a set that is written out, and not empty."""
    always = build.boolean(True, span)
    return _distinct(m, comprehensions.of_some([(always, x) for x in items.items], set, span), span)


def as_set(m: Machine, source: Value, span: Span, *, is_distinct: bool = False) -> Value:
    match source := groups.foldable(source, span) if isinstance(source, Group) else source:
        case values.Mixed():
            return scalars.for_each_source(m, source, lambda each: as_set(m, each, span), span)
        case Flat() if source.container is dict or isinstance(source.parts, Group):
            return filling.tabled(m, source, span, set)
        case Group(held=values.Held() as held) if source.container is set and not held.kind.value:
            return contents.view(m, held, None, span)
        case Group() if (
            is_distinct or source.container in (set, dict) or _shows_numbers(m, source, span)
        ):
            return replace(source, container=set, unordered=True, sweep=None, value_at=None)
        case Group():
            return _distinct(m, source, span)
        case Flat(parts=Items(items=parts)):
            found = as_set(m, parts[0], span)
            for each in parts[1:]:
                found = union(m, found, as_set(m, each, span), span)
            return found
        case Items(container=cls) if cls is set:
            return source
    return values.items(unpacking.sequence(m, source, span), span, set)


def _shows_numbers(m: Machine, group: Group, span: Span) -> bool:
    element = group.element(number := m.unknown(span, ir.INT))
    return getattr(element, "index", element) is number and not group.has_rows


def _distinct(m: Machine, group: Group, span: Span) -> Group:
    if not fitting.item_kind(m, sample := group.element(m.unknown(span, ir.INT)), span):
        raise wording.mismatch("values that a field could hold, to put in a set", sample, span)

    def is_first(number: ir.Expr) -> ir.Expr:
        def repeats(earlier: ir.Expr) -> ir.Expr:
            same = comparisons.equal(m, group.element(earlier), group.element(number), span)
            return build.and_(span, is_lower(group, earlier, number, span), same)

        return build.not_(groups.some(m, group, repeats, span), span)

    return replace(
        group, container=set, unordered=True, sweep=None, is_first=is_first, value_at=None
    )


def is_lower(group: Group, a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    """In an order of the numbers that the model cannot see."""
    if not (group.domain and group.has_rows):
        return build.less(a, b, span)

    def rank(key: ir.Expr) -> ir.Expr:
        count = len(getattr(key.type, "members", ()))
        found = (
            scalars.by_member(key, [build.integer(at, span) for at in range(count)], span)
            if count
            else key
        )
        assert isinstance(found, ir.Expr)
        return found

    found: ir.Expr = build.boolean(False, span)
    for x, y in reversed(
        list(zip(*(rows.keys_of(each, group.domain, span) for each in (a, b)), strict=True))
    ):
        is_tied = build.and_(span, build.equal(x, y, span), found)
        found = build.or_(span, build.less(rank(x), rank(y), span), is_tied)
    return found


def copied(m: Machine, value: Value, span: Span, *, deep: bool = False) -> Value:
    if isinstance(value, Group) and value.held and (deep or not value.held.tables[1:]):
        return contents.view(m, value.held, None, span)
    if deep and not any(map(values.is_mutable, fitting.contents_of(m, value, span)[1])):
        return value
    if deep:
        kind = fitting.required(m, value, span)
        return contents.view(m, filling.made(m, value, kind, "in the copy", span), None, span)
    return replace(value) if isinstance(value, Group) and value.held else value


def every(m: Machine, source: Value, test: Test, span: Span) -> ir.Expr:
    match source:
        case Group():
            group = groups.foldable(source, span)
            return build.not_(
                groups.some(m, group, lambda x: build.not_(test(group.element(x)), span), span),
                span,
            )
        case values.Mixed():
            return values.each_option(source, lambda each: every(m, each, test, span), span)
        case Flat():
            return every(m, source.parts, lambda each: every(m, each, test, span), span)
    found = source.items if isinstance(source, Items) else unpacking.sequence(m, source, span)
    return build.and_(span, *map(test, found))


def filtered(m: Machine, source: Value, test: Test, span: Span) -> Value:
    """Of a set, or of a dict by its keys."""
    if isinstance(source, values.Mixed):
        return scalars.for_each(m, source, lambda each: filtered(m, each, test, span), span)
    if isinstance(source, Flat) and isinstance(source.parts, Items):
        return Flat(
            values.items([filtered(m, x, test, span) for x in source.parts.items], span), set
        )
    if isinstance(source, Items) and not source.items:
        return source
    group = as_group(m, source, span) if isinstance(source, Items) else source
    assert isinstance(group, Group)

    def keeps(number: ir.Expr) -> ir.Expr:
        return build.and_(span, groups.passes(group, number, span), test(group.element(number)))

    return replace(group, keeps=keeps, skip=None, size=None)


def difference(m: Machine, a: Value, b: Value, span: Span) -> Value:
    return filtered(m, a, lambda x: build.not_(comparisons.contains(m, b, x, span), span), span)


def intersection(m: Machine, a: Value, b: Value, span: Span) -> Value:
    return filtered(m, a, partial(comparisons.contains, m, b, span=span), span)


def union(m: Machine, a: Value, b: Value, span: Span) -> Value:
    if isinstance(a, Items) and isinstance(b, Items):
        return values.items(a.items + b.items, span, set)
    a, b = (values.detached(each) for each in (a, b))
    found = Flat(values.items([a, difference(m, b, a, span)], span), set)
    return values.tagged(found, operands=(a, b))


def symmetric_difference(m: Machine, a: Value, b: Value, span: Span) -> Value:
    return Flat(values.items([difference(m, a, b, span), difference(m, b, a, span)], span), set)


def is_subset(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr:
    return every(m, a, partial(comparisons.contains, m, b, span=span), span)


_OF_SETS = {
    ast.BitOr: union,
    ast.BitAnd: intersection,
    ast.Sub: difference,
    ast.BitXor: symmetric_difference,
}


def binary(m: Machine, operator: ast.operator, a: Value, b: Value, span: Span) -> Value | None:
    if values.container_of(a) is values.container_of(b) is set and type(operator) in _OF_SETS:
        return values.frozen(_OF_SETS[type(operator)](m, a, b, span), values.is_frozen(a))
    if values.container_of(a) is values.container_of(b) is dict and isinstance(operator, ast.BitOr):
        return Flat(values.items([copied(m, a, span), copied(m, b, span)], span), dict)
    items, times = (a, b) if isinstance(a, Items) else (b, a)
    if not (
        isinstance(operator, ast.Mult)
        and isinstance(items, Items)
        and items.container in (list, tuple)
    ):
        return None
    if any(map(values.is_mutable, items.items)):
        message = "every item of this would be the same collection"
        raise Refusal("second-name", message, span, "write a comprehension: `[... for _ in ...]`")
    count = scalars.number(m, times, span)
    if isinstance(count, ir.Const):
        return values.items(items.items * min(count.value, limits.ITEMS + 1), span, items.container)
    if len(items.items) != 1:
        raise wording.mismatch("one item to repeat", items, span)
    numbers = groups.foldable(groups.of_range(m, build.integer(0, span), count), span)
    return replace(numbers, element=lambda _: items.items[0], sweep=None, container=items.container)


def compare(m: Machine, operator: ast.cmpop, a: Value, b: Value, span: Span) -> ir.Expr | None:
    """None unless both are collections of one class."""
    cls = values.container_of(a)
    if cls is not values.container_of(b) or isinstance(
        operator, ast.In | ast.NotIn | ast.Is | ast.IsNot
    ):
        return None
    if isinstance(operator, ast.Eq | ast.NotEq):
        same = equal(m, a, b, span)
        return same if same is None or isinstance(operator, ast.Eq) else build.not_(same, span)
    low, high = (a, b) if isinstance(operator, ast.Lt | ast.LtE) else (b, a)
    if cls in (list, deque, tuple) and not (isinstance(a, Items) and isinstance(b, Items)):
        return _goes_before(m, low, high, isinstance(operator, ast.LtE | ast.GtE), span)
    if cls is not set:
        return None
    found = is_subset(m, low, high, span)
    if isinstance(operator, ast.LtE | ast.GtE):
        return found
    return build.and_(span, found, build.not_(is_subset(m, high, low, span), span))


def _goes_before(m: Machine, a: Value, b: Value, or_equal: bool, span: Span) -> ir.Expr:
    """The first items that differ decide, or else the lengths."""
    low, high = (
        x if isinstance(x, Group) and x.held else filling.tabled(m, x, span, list) for x in (a, b)
    )

    def differ(at: ir.Expr) -> ir.Expr:
        same = comparisons.equal(m, low.element(at), high.element(at), span)
        return build.and_(span, build.less(at, high.stop, span), build.not_(same, span))

    first = groups.earliest(m, low, differ, span)
    with m.assuming(some := groups.some(m, low, differ, span)):
        is_less = comparisons.compare(m, ast.Lt(), low.element(first), high.element(first), span)
    return build.if_(some, is_less, build.less(low.stop, high.stop, span, or_equal=or_equal), span)


def equal(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr | None:
    """Of two of one class. None unless they are collections."""
    cls = values.container_of(a)

    def same(x: Value, y: Value) -> ir.Expr:
        return comparisons.compare(m, ast.Eq(), x, y, span)

    if cls is set:
        return build.and_(span, is_subset(m, a, b, span), is_subset(m, b, a, span))
    if cls is dict and not any(isinstance(each, Group) and each.held for each in (a, b)):
        a = filling.tabled(m, a, span)
    if isinstance(a, Items) and isinstance(b, Items) and cls in (list, deque):
        pairs_alike = (same(*each) for each in zip(a.items, b.items, strict=False))
        return build.and_(span, build.boolean(len(a.items) == len(b.items), span), *pairs_alike)
    a, b = (filling.as_group(m, each, span) for each in (a, b))
    a, b = (groups.foldable(x, span) if isinstance(x, Group) and not x.held else x for x in (a, b))
    group, other = (
        (a, b) if isinstance(a, Group) and (a.held or not getattr(b, "held", None)) else (b, a)
    )
    if not isinstance(group, Group):
        return None
    if cls is dict and group.held:

        def has(key: Value, value: Value) -> ir.Expr:
            is_there, held = contents.entry(m, group, key, span)
            return build.and_(span, is_there, same(held, value))

        if isinstance(other, Group):
            pairs: Value = contents.dict_view(other, "items", span)
        else:
            assert isinstance(other, Table)
            unpacking.sequence(m, other, span)
            pairs = values.items([values.items(each, span) for each in other.entries], span)
        has_all = every(m, pairs, lambda x: has(*unpacking.sequence(m, x, span)), span)
        return build.and_(span, has_all, is_subset(m, group, other, span))
    if cls not in (list, tuple, deque) or not isinstance(other, Items | Group):
        return None
    zero = build.integer(0, span)

    def matches(pair: Value) -> ir.Expr:
        at, item = unpacking.sequence(m, pair, span)
        return same(
            group.element(indexing.number_at(m, group, scalars.number(m, at, span), span)), item
        )

    if isinstance(other, Group):
        size, pairs = groups.size(m, other, span), indexing.enumerated(m, other, zero, span)
    else:
        numbered = (
            values.items([build.integer(at, span), x], span) for at, x in enumerate(other.items)
        )
        size, pairs = build.integer(len(other.items), span), values.items(list(numbered), span)
    return build.and_(
        span, build.equal(groups.size(m, group, span), size, span), every(m, pairs, matches, span)
    )
