"""What is true of every state that stands for Python values, since the lowering keeps it so."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import contents, defaults
from acl2gen.trusted.frontend.control import coroutines
from acl2gen.trusted.frontend.data import encoding, roles
from acl2gen.trusted.frontend.declarations.layout import Layout, Part
from acl2gen.trusted.frontend.declarations.places import Place
from acl2gen.trusted.frontend.symbolic import build, rows
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose, Unit
from acl2gen.trusted.frontend.symbolic.values import Held
from acl2gen.trusted.frontend.syntax.interpreter import Interpreter
from acl2gen.trusted.ir.kinds import (
    NOBODY,
    Collection,
    Kind,
    Record,
    Reference,
    Variants,
    leaves,
    width,
)

_Payload = tuple[Held, ir.Expr]
"""A collection in an item, and when the item has it."""


class _Outer(NamedTuple):
    """The table that has a row for each of some collections, and which of a row's they are."""

    table: ir.Expr
    payloads: Callable[[rows.Keys], Sequence[_Payload]]
    at: int


def of_system(unit: Unit) -> tuple[ir.Expr, ...]:
    layout, span = unit.layout, unit.layout.shape.span
    found, m = list(_of_counts(layout, span)), Interpreter(unit, Purpose.PURE, None)
    for holder in layout.holders:
        shared = (x for x in holder.variables.values() if layout.shared.issuperset(x.fields))
        found += (_is_valid(m, each.kind, _fields(m, each.fields, span), span) for each in shared)
        total = (x for x in holder.variables.values() if x.default and x.default.is_total)
        found += (_has_no_default(m, each, span) for each in total)
    for part in layout.parts:
        found += _of_role(unit, part, span)
    return tuple(each for each in found if not build.is_const(each, True))


def _of_counts(layout: Layout, span: Span) -> Iterator[ir.Expr]:
    for each in layout.parameters:
        value = ir.ReadShared(ir.INT, span, each.field)
        yield build.less(build.integer(each.low, span), value, span, or_equal=True)
        if each.high is not None:
            yield build.less(value, build.integer(each.high, span), span, or_equal=True)
    if len(layout.parts) > 1:
        yield build.less(*layout.bounds(layout.parts[-1], span), span)


def _of_role(unit: Unit, part: Part, span: Span) -> Iterator[ir.Expr]:
    layout, me = unit.layout, roles.me(span)

    def is_at(places: Sequence[Place]) -> ir.Expr:
        is_all = len(places) == len(layout.loc.members)
        return build.boolean(True, span) if is_all else layout.at(me, places, span)

    if len(layout.parts) > 1:
        yield build.equal(layout.has(part, me, span), is_at(part.places), span)
    uses: dict[tuple[str, ...], dict[Kind, list[Place]]] = {
        each.fields: {each.kind: part.places}
        for each in part.variables.values()
        if layout.shared.isdisjoint(each.fields)
    }
    m = Interpreter(unit, Purpose.PURE, part)
    loops: dict[object, tuple[ir.Expr, list[Place]]] = {}
    for place in part.places:
        for each in place.stored:
            uses.setdefault(each.fields, {}).setdefault(each.kind, []).append(place)
        for fact in coroutines.loop_facts(m, place)[0]:
            loops.setdefault(unit.likeness.of(fact), (fact, []))[1].append(place)
    for names, by_kind in uses.items():
        fields = _fields(m, names, span)
        for kind, places in by_kind.items():
            yield build.implies(is_at(places), _is_valid(m, kind, fields, span), span)
        used = [place for places in by_kind.values() for place in places]
        yield build.or_(span, is_at(used), _is_blank(m, next(iter(by_kind)), fields, span))
    yield from (build.implies(is_at(places), fact, span) for fact, places in loops.values())


def _fields(m: Machine, names: Sequence[str], span: Span) -> list[ir.Expr]:
    return [m.layout.read(roles.me(span), each, span) for each in names]


def _has_no_default(m: Machine, variable: ir.Variable, span: Span) -> ir.Expr:
    assert isinstance(variable.kind, Collection)
    held = contents.of_fields(variable.kind, _fields(m, variable.fields, span))
    return _of_each_row(m, held.tables[0], lambda keys: defaults.is_held(m, held, keys, span), span)


def _is_blank(m: Machine, kind: Kind, fields: Sequence[ir.Expr], span: Span) -> ir.Expr:
    def is_blank(field: ir.Expr, blank: ir.Expr) -> ir.Expr:
        if isinstance(blank, ir.Empty):
            return _of_each_row(m, field, lambda _: build.boolean(False, span), span)
        return build.equal(field, blank, span)

    return build.and_(span, *map(is_blank, fields, encoding.blanks(kind, span)))


def _split(
    parts: Sequence[Kind], held: Sequence[ir.Expr]
) -> Iterator[tuple[Kind, Sequence[ir.Expr]]]:
    for part in parts:
        yield part, held[: width(part)]
        held = held[width(part) :]


def _is_valid(m: Machine, kind: Kind, fields: Sequence[ir.Expr], span: Span) -> ir.Expr:
    tests = []
    match kind:
        case Reference():
            start, stop = m.layout.bounds(m.layout.parts[kind.role], span)
            above = build.less(start, fields[0], span, or_equal=True)
            inside = build.and_(span, above, build.less(fields[0], stop, span))
            is_none = [build.equal(fields[0], build.integer(NOBODY, span), span)] * kind.optional
            tests.append(build.or_(span, *is_none, inside))
        case Record():
            tests += (_is_valid(m, *each, span) for each in _split(kind.parts, fields))
        case Variants():
            for at, each in enumerate(_split(kind.options, fields[1:])):
                is_case = build.equal(fields[0], ir.Const(fields[0].type, span, at), span)
                tests.append(
                    build.if_(is_case, _is_valid(m, *each, span), _is_blank(m, *each, span), span)
                )
        case Collection() if not rows.is_empty(fields[-1]):  # An item's own are seen apart.
            tests += _of_tables(m, contents.of_fields(kind, fields), None, span)
    return build.and_(span, *tests)


def _of_each_row(
    m: Machine, table: ir.Expr, test: Callable[[tuple[ir.Expr, ...]], ir.Expr], span: Span
) -> ir.Expr:
    def body(row: ir.Expr) -> ir.Expr:
        return test(rows.keys_of(row, table, span))

    return m.fold(ir.FoldKind.ALL, lambda _: build.boolean(True, span), body, span, table)


def _are_valid(m: Machine, kind: Kind, cells: Sequence[ir.Expr], span: Span) -> ir.Expr:
    """Columns have no types but those that facts give them."""
    if not width(kind):
        return build.and_(span, *(build.equal(x, build.integer(0, span), span) for x in cells))
    tests = []
    scalars = (each for each in leaves(kind) if not isinstance(each.type, ir.TableType))
    for leaf, cell in zip(scalars, cells, strict=True):
        count = len(getattr(leaf.type, "members", "01" if leaf.type is ir.BOOL else ""))
        each = [build.equal(cell, ir.Const(cell.type, span, at), span) for at in range(count)]
        tests += [build.or_(span, *each)] if each else []
    return build.and_(
        span, *tests, _is_valid(m, kind, contents.scalars_of(kind, cells, span), span)
    )


def _of_tables(m: Machine, held: Held, outer: _Outer | None, span: Span) -> Iterator[ir.Expr]:
    """Of all the collections that have one place in a type."""
    kind, table = held.kind, held.tables[0]

    def is_full(prefix: tuple[ir.Expr, ...]) -> ir.Expr:
        size = length(prefix)
        every = m.fold(
            ir.FoldKind.ALL,
            lambda _: build.boolean(True, span),
            lambda at: rows.has(table, (*prefix, at), span),
            span,
            rows.positions(size, span),
        )
        return build.and_(
            span, build.less(build.integer(0, span), size, span, or_equal=True), every
        )

    def length(prefix: tuple[ir.Expr, ...]) -> ir.Expr:
        return contents.length_of(outer.payloads(prefix)[outer.at][0] if outer else held)

    def is_valid(keys: tuple[ir.Expr, ...]) -> ir.Expr:
        prefix, own = keys[: -len(kind.keys)], keys[-len(kind.keys) :]
        tests = [
            _are_valid(m, kind.key, own, span),
            *([outer.payloads(prefix)[outer.at][1]] if outer else []),
        ]
        if kind.is_sequence:
            tests.append(build.less(build.integer(0, span), own[0], span, or_equal=True))
            tests.append(build.less(own[0], length(prefix), span))
        if kind.value and not isinstance(kind.value, Collection):
            tests.append(_are_valid(m, kind.value, rows.get(table, keys, span), span))
        return build.and_(span, *tests)

    yield _of_each_row(m, table, is_valid, span)
    if kind.is_sequence:
        yield _of_each_row(m, outer.table, is_full, span) if outer else is_full(())

    def payloads(keys: rows.Keys) -> list[_Payload]:
        if not kind.value:
            return []
        fields = contents.scalars_of(kind.value, rows.get(table, keys, span), span, held.tables[1:])
        return list(_payloads(kind.value, fields, rows.has(table, keys, span), span))

    for at, (inner, _) in enumerate(payloads(rows.keys_of(m.unknown(span), table, span))):
        yield from _of_tables(m, inner, _Outer(table, payloads, at), span)


def _payloads(
    kind: Kind, fields: Sequence[ir.Expr], when: ir.Expr, span: Span
) -> Iterator[_Payload]:
    match kind:
        case Collection():
            yield contents.of_fields(kind, fields), when
        case Record():
            for each in _split(kind.parts, fields):
                yield from _payloads(*each, when, span)
        case Variants():
            for at, each in enumerate(_split(kind.options, fields[1:])):
                is_case = build.equal(fields[0], ir.Const(fields[0].type, span, at), span)
                yield from _payloads(*each, build.and_(span, when, is_case), span)
