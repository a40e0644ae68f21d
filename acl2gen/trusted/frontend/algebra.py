"""Sets and dicts that are made of other values, and the operators of collections."""

import ast
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import (
    build,
    comprehensions,
    contents,
    encoding,
    folds,
    groups,
    limits,
    rows,
    scalars,
    values,
)  # fmt: skip
from acl2gen.trusted.frontend.machine import Machine
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.values import Flat, Group, Items, Table, Value

Test = Callable[[Value], ir.Expr]


def container_of(value: Value) -> type | None:
    return dict if isinstance(value, Table) else getattr(value, "container", None)


def as_group(m: Machine, items: Items, span: Span) -> Group:
    """Of a set that is written out, and not empty."""
    always = build.boolean(True, span)
    return _distinct(m, comprehensions.of_some([(always, x) for x in items.items], set, span), span)


def as_set(m: Machine, source: Value, span: Span, *, is_distinct: bool = False) -> Value:
    match source:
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
    return values.items(folds.sequence(m, source, span), span, set)


def _shows_numbers(m: Machine, group: Group, span: Span) -> bool:
    element = group.element(number := m.unknown(span, ir.INT))
    return getattr(element, "index", element) is number and not group.has_rows


def _distinct(m: Machine, group: Group, span: Span) -> Group:
    if not encoding.kind_of(m, sample := group.element(m.unknown(span, ir.INT)), span):
        raise values.mismatch("values that a field could hold, to put in a set", sample, span)

    def is_first(number: ir.Expr) -> ir.Expr:
        def repeats(earlier: ir.Expr) -> ir.Expr:
            same = scalars.equal(m, group.element(earlier), group.element(number), span)
            return build.and_(span, _is_lower(group, earlier, number, span), same)

        return build.not_(groups.some(m, group, repeats, span), span)

    return replace(
        group, container=set, unordered=True, sweep=None, is_first=is_first, value_at=None
    )


def _is_lower(group: Group, a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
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


def as_dict(m: Machine, source: Value, span: Span) -> Value:
    """Of a dict, or of pairs."""

    def pair(item: Value) -> tuple[Value, Value]:
        if len(parts := folds.sequence(m, item, span)) != 2:
            raise values.mismatch("a key and a value", item, span)
        return parts[0], parts[1]

    match source:
        case Table():
            return source
        case Group(container=cls) if cls is dict:
            return copied(m, source, span)
        case Group(element=element):
            pair(element(m.unknown(span, ir.INT)))
            keys = replace(source, element=lambda x: pair(element(x))[0], container=list)
            found = as_set(m, keys, span)
            assert isinstance(found, Group)
            if found.is_first and not source.has_rows:
                message = "two keys of this dict may be equal"
                raise Refusal(
                    "unsupported", message, span, "take the loop's own variable as the key"
                )
            if found.is_first:
                _require_same_keys(m, keys, span)
            return replace(
                found, is_first=None, container=dict, value_at=lambda x: pair(element(x))[1]
            )
    return Table(tuple(map(pair, folds.sequence(m, source, span))), is_written=True)


def from_keys(m: Machine, source: Value, value: Value, span: Span) -> Value:
    if isinstance(source, Group) and isinstance(keys := as_set(m, source, span), Group):
        return replace(keys, container=dict, value_at=lambda _: value)
    return Table(tuple((key, value) for key in folds.sequence(m, source, span)), is_written=True)


def _require_same_keys(m: Machine, keys: Group, span: Span) -> None:
    """Each row must show whole in its key, so that no two give the same."""
    assert keys.domain
    row = m.variable("row", span, keys.domain)
    kind = encoding.kind_of(m, key := keys.element(row), span)
    with m.apart():
        cells = contents.cells_of(m, key, kind, "as a key", span) if kind else ()
    if not all(any(build.same(x, y) for y in cells) for x in rows.keys_of(row, keys.domain, span)):
        message = "two keys of this dict may be equal"
        raise Refusal("unsupported", message, span, "take the loop's own variable as the key")


def copied(m: Machine, value: Value, span: Span) -> Value:
    if not (isinstance(value, Group) and value.held):
        return value
    if value.held.tables[1:]:
        message = "a copy would share the collections inside with the original"
        raise Refusal("second-name", message, span, "copy each of them, in a comprehension")
    return contents.view(m, value.held, None, span)


def every(m: Machine, source: Value, test: Test, span: Span) -> ir.Expr:
    match source:
        case Group(element=element):
            return build.not_(
                groups.some(m, source, lambda x: build.not_(test(element(x)), span), span), span
            )
        case Flat():
            return every(m, source.parts, lambda each: every(m, each, test, span), span)
    found = source.items if isinstance(source, Items) else folds.sequence(m, source, span)
    return build.and_(span, *map(test, found))


def _filtered(m: Machine, source: Value, test: Test, span: Span) -> Value:
    """Of a set."""
    if isinstance(source, Flat) and isinstance(source.parts, Items):
        return Flat(
            values.items([_filtered(m, x, test, span) for x in source.parts.items], span), set
        )
    if isinstance(source, Items) and not source.items:
        return source
    group = as_group(m, source, span) if isinstance(source, Items) else source
    assert isinstance(group, Group)

    def keeps(number: ir.Expr) -> ir.Expr:
        return build.and_(span, groups.passes(group, number, span), test(group.element(number)))

    return replace(group, keeps=keeps, skip=None, size=None)


def difference(m: Machine, a: Value, b: Value, span: Span) -> Value:
    return _filtered(m, a, lambda x: build.not_(scalars.contains(m, b, x, span), span), span)


def intersection(m: Machine, a: Value, b: Value, span: Span) -> Value:
    return _filtered(m, a, partial(scalars.contains, m, b, span=span), span)


def union(m: Machine, a: Value, b: Value, span: Span) -> Value:
    if isinstance(a, Items) and isinstance(b, Items):
        return values.items(a.items + b.items, span, set)
    return Flat(values.items([a, difference(m, b, a, span)], span), set)


def symmetric_difference(m: Machine, a: Value, b: Value, span: Span) -> Value:
    return Flat(values.items([difference(m, a, b, span), difference(m, b, a, span)], span), set)


def is_subset(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr:
    return every(m, a, partial(scalars.contains, m, b, span=span), span)


_OF_SETS = {
    ast.BitOr: union,
    ast.BitAnd: intersection,
    ast.Sub: difference,
    ast.BitXor: symmetric_difference,
}


def binary(m: Machine, operator: ast.operator, a: Value, b: Value, span: Span) -> Value | None:
    if container_of(a) is container_of(b) is set and type(operator) in _OF_SETS:
        return _OF_SETS[type(operator)](m, a, b, span)
    items, times = (a, b) if isinstance(a, Items) else (b, a)
    if not (
        isinstance(operator, ast.Mult)
        and isinstance(items, Items)
        and items.container in (list, tuple)
    ):
        return None
    count = scalars.number(m, times, span)
    if isinstance(count, ir.Const):
        return values.items(items.items * min(count.value, limits.ITEMS + 1), span, items.container)
    if len(items.items) != 1:
        raise values.mismatch("one item to repeat", items, span)
    numbers = groups.of_range(m, build.integer(0, span), count)
    return replace(numbers, element=lambda _: items.items[0], sweep=None, container=items.container)


def compare(m: Machine, operator: ast.cmpop, a: Value, b: Value, span: Span) -> ir.Expr | None:
    """None unless both are collections of one class."""
    cls = container_of(a)
    if cls is not container_of(b) or isinstance(operator, ast.In | ast.NotIn | ast.Is | ast.IsNot):
        return None
    if isinstance(operator, ast.Eq | ast.NotEq):
        same = _equal(m, cls, a, b, span)
        return same if same is None or isinstance(operator, ast.Eq) else build.not_(same, span)
    if cls is not set:
        return None
    low, high = (a, b) if isinstance(operator, ast.Lt | ast.LtE) else (b, a)
    found = is_subset(m, low, high, span)
    if isinstance(operator, ast.LtE | ast.GtE):
        return found
    return build.and_(span, found, build.not_(is_subset(m, high, low, span), span))


def _equal(m: Machine, cls: type | None, a: Value, b: Value, span: Span) -> ir.Expr | None:
    def same(x: Value, y: Value) -> ir.Expr:
        return scalars.compare(m, ast.Eq(), x, y, span)

    if cls is set:
        return build.and_(span, is_subset(m, a, b, span), is_subset(m, b, a, span))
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
            folds.sequence(m, other, span)
            pairs = values.items([values.items(each, span) for each in other.entries], span)
        has_all = every(m, pairs, lambda x: has(*folds.sequence(m, x, span)), span)
        return build.and_(span, has_all, is_subset(m, group, other, span))
    if cls not in (list, tuple, deque) or not isinstance(other, Items | Group):
        return None
    zero = build.integer(0, span)

    def matches(pair: Value) -> ir.Expr:
        at, item = folds.sequence(m, pair, span)
        return same(
            group.element(groups.number_at(m, group, scalars.number(m, at, span), span)), item
        )

    if isinstance(other, Group):
        size, pairs = groups.size(m, other, span), groups.enumerated(m, other, zero, span)
    else:
        numbered = (
            values.items([build.integer(at, span), x], span) for at, x in enumerate(other.items)
        )
        size, pairs = build.integer(len(other.items), span), values.items(list(numbered), span)
    return build.and_(
        span, build.equal(groups.size(m, group, span), size, span), every(m, pairs, matches, span)
    )
