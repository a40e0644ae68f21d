"""`sorted`, and the best item of a set by a key."""

import ast
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import (
    algebra,
    contents,
    filling,
    generators,
    groups,
)
from acl2gen.trusted.frontend.control import row_edits
from acl2gen.trusted.frontend.data import comparisons, fitting, roles, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, mapping, rows, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Value
from acl2gen.trusted.frontend.syntax import unpacking

Key = Callable[[Value], Value]


def sorted_(m: Machine, source: Value, key: Key | None, reverse: ir.Expr, span: Span) -> Value:
    source = filling.as_group(m, source, span)
    if isinstance(source, Items) and source.container is set and source.items:
        is_known = not key and _are_distinct(m, source.items, span)
        source = values.items(source.items, span) if is_known else algebra.as_group(m, source, span)
    few = unpacking.known(m, source, span)
    if not isinstance(few, Group):
        found = () if isinstance(few, Items) and not few.items else unpacking.sequence(m, few, span)
        if len(found) <= limits.SORTED:
            return _by_swaps(m, found, key, reverse, span)
        source = filling.tabled(m, values.items(found, span), span, list)
    assert isinstance(source, Group)
    return _by_counting(m, groups.foldable(source, span, always=True), key, reverse, span)


def _are_distinct(m: Machine, found: tuple[Value, ...], span: Span) -> bool:
    same = (comparisons.equal(m, a, b, span) for a, b in combinations(found, 2))
    return len(found) <= limits.SORTED and all(build.is_const(each, False) for each in same)


def _by_swaps(
    m: Machine, found: tuple[Value, ...], key: Key | None, reverse: ir.Expr, span: Span
) -> Items:
    with generators.nested(m, span):
        pairs = [[key(each) if key else each, each] for each in found]
    with m.apart() as effects:
        for at in (i for stop in range(len(pairs), 0, -1) for i in range(1, stop)):
            a, b = pairs[at - 1 : at + 1]
            swaps = _goes_first(m, b[0], a[0], reverse, span)
            for place, both in ((at - 1, (b, a)), (at, (a, b))):
                pairs[place] = [values.merge(swaps, x, y, span) for x, y in zip(*both, strict=True)]
    if effects.hazards:
        raise _no_order(span)
    return values.items([each for _, each in pairs], span, list)


def _goes_first(m: Machine, a: Value, b: Value, reverse: ir.Expr, span: Span) -> ir.Expr:
    return build.if_(
        reverse, comparisons.less(m, b, a, span), comparisons.less(m, a, b, span), span
    )


def _no_order(span: Span) -> Refusal:
    return Refusal("type", "some of these items have no order", span, "sort by `x or 0`")


def _by_counting(m: Machine, group: Group, key: Key | None, reverse: ir.Expr, span: Span) -> Group:
    """An item's position is the number of those that go before it."""
    group = groups.once(group, span)
    var = generators.variable_for(m, group, None, span)
    name = rows.name_of(var)
    with generators.nested(m, span), m.apart() as effects:
        item = group.element(var)
        own = key(item) if key else item
    generators.raise_in_any(m, group, var, effects.hazards, span)
    kind = fitting.item_kind(m, item, span)
    if kind is None:
        raise wording.mismatch("items that a set could hold, to sort", item, span)
    if key and group.unordered:
        _require_no_ties(m, group, var, own, item)

    def key_at(number: ir.Expr) -> Value:
        return mapping.mapped(own, lambda each: m.renamed(each, name, number))

    def place(number: ir.Expr) -> ir.Expr:
        def is_before(other: ir.Expr) -> ir.Expr:
            a, b = key_at(other), key_at(number)
            with m.apart() as compared:
                found = _goes_first(m, a, b, reverse, span)
            if compared.hazards:
                raise _no_order(span)
            is_tied = comparisons.compare(m, ast.Eq(), a, b, span)
            is_earlier = algebra.is_lower if group.unordered else groups.precedes
            return build.or_(
                span, found, build.and_(span, is_tied, is_earlier(group, other, number, span))
            )

        return groups.count(m, group, is_before, span)

    return filling.placed(m, group, place, kind, "to sort", span)


def only_one(
    m: Machine, group: Group, var: ir.Expr, is_best: ir.Expr, key: Value, item: Value
) -> Value:
    """The item of a set that has the best key."""
    span, zero = var.span, build.integer(0, var.span)
    _require_no_ties(m, group, var, key, item)
    kind = fitting.item_kind(m, item, span)
    if kind is None:
        raise groups.out_of_order(span)

    def at(value: Value) -> Callable[[ir.Expr], Value]:
        return lambda number: mapping.mapped(
            value, lambda x: m.renamed(x, rows.name_of(var), number)
        )

    def keeps(number: ir.Expr) -> ir.Expr:
        return scalars.truth(m, at(is_best)(number), span)

    best = replace(group, element=at(item), keeps=keeps)
    return filling.placed(m, best, lambda _: zero, kind, "as the best", span).element(zero)


def _require_no_ties(m: Machine, group: Group, var: ir.Expr, key: Value, item: Value) -> None:
    span, like = var.span, m.unit.likeness.of
    cells = contents.key_cells(m, key, span)
    if row_edits.shows(cells, group, var, {rows.name_of(var)}):
        return
    given = {like(each) for each in cells}
    if isinstance(item, values.TaskRef) and like(roles.index_in_role(m, item, span)) in given:
        return
    if (own := contents.key_cells(m, item, span)) and given.issuperset(map(like, own)):
        return
    message = "on a tie, this would depend on the order of a set, or of a dict's keys"
    help = (
        "put in the key all that tells two items apart, as in `(t.pos, t.index)`; or find the best"
        " key, and then `choose_from` the items that have it"
    )
    raise Refusal("set-order", message, span, help)
