"""Dicts that are made of pairs or of keys. Of two pairs with one key, the later wins."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import (
    algebra,
    contents,
    filling,
    groups,
)
from acl2gen.trusted.frontend.control import row_edits
from acl2gen.trusted.frontend.data import comparisons, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, rows, values, wording
from acl2gen.trusted.frontend.symbolic.likeness import scalars_in
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Flat, Group, Items, Table, Value
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir.walk import free_variables


class _MayClash(Refusal):
    def __init__(self, span: Span) -> None:
        message = "two keys of this dict may be equal, and the order of a set would pick the value"
        help = (
            "let the value depend on the key alone, as in"
            " `{m.key: max(n.value for n in items if n.key == m.key) for m in items}`"
        )
        super().__init__("set-order", message, span, help)


def as_dict(m: Machine, source: Value, span: Span) -> Value:
    """Of a dict, or of pairs."""

    def pair(item: Value) -> tuple[Value, Value]:
        if len(parts := unpacking.sequence(m, item, span)) != 2:
            raise wording.mismatch("a key and a value", item, span)
        return parts[0], parts[1]

    def of_pairs(pairs: Value, outer: Sequence[tuple[Group, ir.Expr]]) -> Value:
        """Within so many loops, each with its variable."""
        if isinstance(pairs, Flat) and isinstance(pairs.parts, Items):
            if outer and pairs.parts.items[1:]:
                raise _MayClash(span)
            parts = [of_pairs(each, outer) for each in pairs.parts.items]
            return Flat(values.items(parts, span), dict)
        group = pairs.parts if isinstance(pairs, Flat) else pairs
        if not isinstance(group, Group):
            entries = tuple(map(pair, unpacking.sequence(m, pairs, span)))
            for each in entries:
                _require_apart(m, *each, outer, span)
            if outer and entries[1:]:
                _require_rows_apart(m, entries, outer, span)
            return Table(entries, is_written=True)
        group = groups.foldable(group, span, always=True)
        var, element = m.variable("t", span, group.domain), group.element
        if isinstance(pairs, Flat):
            dicts = replace(group, element=lambda x: of_pairs(element(x), ()))
            try:
                of_pairs(element(var), [*outer, (group, var)])
            except _MayClash:
                if outer or group.unordered:
                    raise
                dicts = _last_entries(m, dicts, span)
            return Flat(dicts, dict)
        keys = replace(group, element=lambda x: pair(element(x))[0], container=list)
        try:
            is_apart = _require_apart(m, *pair(element(var)), [*outer, (group, var)], span)
        except _MayClash:
            if outer or group.unordered:
                raise
            keys, is_apart = _last_pairs(m, keys, span), True
        found = algebra.as_set(m, keys, span, is_distinct=is_apart)
        assert isinstance(found, Group)
        return replace(found, container=dict, value_at=lambda x: pair(element(x))[1])

    match source:
        case values.Mixed():
            return scalars.for_each_source(m, source, lambda each: as_dict(m, each, span), span)
        case _ if values.container_of(source) is dict:
            return algebra.copied(m, source, span)
    return of_pairs(source, ())


def from_keys(m: Machine, source: Value, value: Value, span: Span) -> Value:
    if isinstance(source, Group) and isinstance(keys := algebra.as_set(m, source, span), Group):
        return replace(keys, container=dict, value_at=lambda _: value)
    return Table(
        tuple((key, value) for key in unpacking.sequence(m, source, span)), is_written=True
    )


def _require_apart(
    m: Machine, key: Value, value: Value, loops: Sequence[tuple[Group, ir.Expr]], span: Span
) -> bool:
    """Whether no two turns give the same key. Those that may must give the same value."""
    cells = contents.key_cells(m, key, span) if loops else ()
    like, given = m.unit.likeness.of, set(map(m.unit.likeness.of, cells))
    besides_key = [
        build.rewrite(each, lambda x: m.unknown(span, x.type) if like(x) in given else x)
        for each in (scalars_in(value) if loops else ())
    ]
    used = {name for names in free_variables(*besides_key).values() for name in names}
    names = {rows.name_of(var) for _, var in loops}
    hidden = [var for group, var in loops if not row_edits.shows(cells, group, var, names)]
    if not used.isdisjoint(map(rows.name_of, hidden)):
        raise _MayClash(span)
    return not hidden


def _require_rows_apart(
    m: Machine,
    entries: Sequence[tuple[Value, Value]],
    loops: Sequence[tuple[Group, ir.Expr]],
    span: Span,
) -> None:
    """Where each turn gives several entries, what their keys have in common must show the turn."""
    like, names = m.unit.likeness.of, {rows.name_of(var) for _, var in loops}
    columns = zip(*(contents.key_cells(m, key, span) for key, _ in entries), strict=False)
    common = tuple(each[0] for each in columns if len(set(map(like, each))) == 1)
    if not all(row_edits.shows(common, group, var, names) for group, var in loops):
        raise _MayClash(span)


def _none_later(
    m: Machine, group: Group, number: ir.Expr, test: Callable[[ir.Expr], ir.Expr], span: Span
) -> ir.Expr:
    def overrides(later: ir.Expr) -> ir.Expr:
        return build.and_(span, groups.precedes(group, number, later, span), test(later))

    return build.not_(groups.some(m, group, overrides, span), span)


def _last_pairs(m: Machine, group: Group, span: Span) -> Group:
    def keeps(number: ir.Expr) -> ir.Expr:
        def has_key(later: ir.Expr) -> ir.Expr:
            return comparisons.equal(m, group.element(later), group.element(number), span)

        is_last = _none_later(m, group, number, has_key, span)
        return build.and_(span, groups.passes(group, number, span), is_last)

    return replace(group, keeps=keeps, skip=None, size=None)


def _last_entries(m: Machine, dicts: Group, span: Span) -> Group:
    """Each dict without the keys that a later one has."""

    def element(number: ir.Expr) -> Value:
        def is_last(key: Value) -> ir.Expr:
            def has_key(later: ir.Expr) -> ir.Expr:
                return comparisons.contains(m, dicts.element(later), key, span)

            return _none_later(m, dicts, number, has_key, span)

        own = dicts.element(number)
        own = own if isinstance(own, Group) else filling.tabled(m, own, span)
        return algebra.filtered(m, own, is_last, span)

    return replace(dicts, element=element)
