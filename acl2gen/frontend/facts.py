"""What is true of every state that stands for Python values, since the lowering keeps it so."""

from collections.abc import Iterator, Sequence

from acl2gen import ir
from acl2gen.diagnostics import Span
from acl2gen.frontend import build, coroutines, groups
from acl2gen.frontend.interpreter import Interpreter
from acl2gen.frontend.layout import Layout, Part
from acl2gen.frontend.machine import Purpose, Unit
from acl2gen.frontend.places import Place
from acl2gen.ir.kinds import NOBODY, Kind, Record, Reference, Variants, width


def of_system(unit: Unit) -> tuple[ir.Expr, ...]:
    layout, span = unit.layout, unit.layout.shape.span
    found = list(_of_counts(layout, span))
    for holder in layout.holders:
        shared = (x for x in holder.variables.values() if layout.shared.issuperset(x.fields))
        found += (_is_valid(layout, each.kind, each.fields, span) for each in shared)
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
    layout, me = unit.layout, groups.me(span)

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
    for fields, by_kind in uses.items():
        for kind, places in by_kind.items():
            yield build.implies(is_at(places), _is_valid(layout, kind, fields, span), span)
        used = [place for places in by_kind.values() for place in places]
        yield build.or_(span, is_at(used), _is_blank(layout, fields, span))
    yield from (build.implies(is_at(places), fact, span) for fact, places in loops.values())


def _is_blank(layout: Layout, fields: Sequence[str], span: Span) -> ir.Expr:
    me = groups.me(span)
    tests = (build.equal(layout.read(me, x, span), layout.blank(x, span), span) for x in fields)
    return build.and_(span, *tests)


def _is_valid(layout: Layout, kind: Kind, fields: Sequence[str], span: Span) -> ir.Expr:
    def split(parts: Sequence[Kind], names: Sequence[str]) -> Iterator[tuple[Kind, Sequence[str]]]:
        for part in parts:
            yield part, names[: width(part)]
            names = names[width(part) :]

    tests = []
    first = layout.read(groups.me(span), fields[0], span) if fields else None
    match kind:
        case Reference() if first:
            start, stop = layout.bounds(layout.parts[kind.role], span)
            above = build.less(start, first, span, or_equal=True)
            inside = build.and_(span, above, build.less(first, stop, span))
            is_none = [build.equal(first, build.integer(NOBODY, span), span)] * kind.optional
            tests.append(build.or_(span, *is_none, inside))
        case Record():
            tests += (_is_valid(layout, *each, span) for each in split(kind.parts, fields))
        case Variants() if first:
            for at, (option, names) in enumerate(split(kind.options, fields[1:])):
                is_case = build.equal(first, ir.Const(first.type, span, at), span)
                valid, blank = (
                    _is_valid(layout, option, names, span),
                    _is_blank(layout, names, span),
                )
                tests.append(build.if_(is_case, valid, blank, span))
    return build.and_(span, *tests)
