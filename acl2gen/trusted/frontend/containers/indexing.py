"""The positions in a group: items, slices, and what `enumerate`, `zip` and `+` make of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.symbolic import build, ranges, rows, values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Value
from acl2gen.trusted.ir import Operator
from acl2gen.trusted.ir.walk import children, is_op, unnamed


def position(m: Machine, group: Group, number: ir.Expr, span: Span) -> ir.Expr:
    """How many elements come before that of a number."""
    groups.require_order(group, span)
    if group.keeps:
        return groups.count(m, group, lambda i: groups.precedes(group, i, number, span), span)
    below = build.minus(number, group.start, span)
    below = build.minus(below, groups.skipped_before(group, number, span), span)
    if group.descending:
        return build.minus(build.minus(groups.size(m, group, span), 1, span), below, span)
    return below


def number_at(m: Machine, group: Group, place: ir.Expr, span: Span) -> ir.Expr:
    """The number of the element at a position. One past the end gives the end."""
    groups.require_order(group, span)
    if group.keeps:
        if build.is_const(place, 0):
            return groups.earliest(m, group, lambda _: build.boolean(True, span), span)
        return groups.earliest(
            m, group, lambda i: build.equal(position(m, group, i, span), place, span), span
        )
    if group.descending:
        place = build.minus(build.minus(groups.size(m, group, span), 1, span), place, span)
    number = build.plus(group.start, place, span)
    return build.plus(number, groups.skipped_before(group, build.plus(number, 1, span), span), span)


def following(
    m: Machine, group: Group, number: ir.Expr | None, span: Span
) -> tuple[ir.Expr, ir.Expr]:
    """Whether an element follows that of a number, and its own number. None is before them all."""
    groups.require_order(group, span)
    if group.keeps:

        def is_later(i: ir.Expr) -> ir.Expr:
            return groups.precedes(group, number, i, span) if number else build.boolean(True, span)

        return groups.some(m, group, is_later, span), groups.earliest(m, group, is_later, span)
    stride = -1 if group.descending else 1
    if number:
        found = build.plus(number, stride, span)
    else:
        found = build.minus(group.stop, 1, span) if group.descending else group.start
    if group.skip:
        is_skipped = build.equal(found, group.skip, span)
        found = build.if_(is_skipped, build.plus(found, stride, span), found, span)
    if not number and build.is_const(groups.is_filled(m, group, span), True):
        return build.boolean(True, span), found
    if group.descending:
        return build.less(group.start, found, span, or_equal=True), found
    return build.less(found, group.stop, span), found


def checked_position(
    m: Machine, index: ir.Expr, length: ir.Expr, span: Span
) -> tuple[ir.Expr, bool]:
    """An index from the front, and whether it is surely in range. Negative is from the end."""
    tasks, zero = m.layout.tasks, build.integer(0, span)
    bound = ranges.least(length, tasks)
    is_remainder = is_op(unnamed(index), Operator.MOD) and ranges.at_least(
        length, ranges.ONE, tasks
    )
    if is_remainder and build.same(children(unnamed(index))[1], length):
        return index, True
    outside = []
    is_position = rows.is_position(index)
    if not (is_position or ranges.at_least(index, (-bound[0], -bound[1]), tasks)):
        outside.append(build.less(index, build.minus(zero, length, span), span))
    if not ranges.at_most(index, (bound[0], bound[1] - 1), tasks):
        outside.append(build.less(length, index, span, or_equal=True))
    raises = build.or_(span, *outside)
    m.hazard(raises, "the index is out of range", span)
    if not (is_position or ranges.at_least(index, ranges.ZERO, tasks)):
        index = build.if_(
            build.less(index, zero, span), build.plus(index, length, span), index, span
        )
    return index, build.is_const(raises, False)


def item(m: Machine, group: Group, index: ir.Expr, span: Span) -> Value:
    if group.keeps and (build.is_const(index, 0) or build.is_const(index, -1)):
        m.hazard(
            build.not_(groups.is_filled(m, group, span), span), "the index is out of range", span
        )
        last = build.is_const(index, -1)
        found = groups.earliest(m, group, lambda _: build.boolean(True, span), span, last)
        return values.doubted(group.element(found))
    place, is_inside = checked_position(m, index, groups.size(m, group, span), span)
    element = group.element(number_at(m, group, place, span))
    return element if is_inside else values.doubted(element)


def clamped(m: Machine, bound: ir.Expr, length: ir.Expr, span: Span) -> ir.Expr:
    """An end of a slice, as a position."""
    tasks, zero = m.layout.tasks, build.integer(0, span)
    from_end = groups.greater(build.plus(length, bound, span), zero, span)
    is_within = ranges.at_most(bound, ranges.least(length, tasks), tasks)
    from_start = bound if is_within else groups.lesser(bound, length, span)
    if ranges.at_least(bound, ranges.ZERO, tasks):
        return from_start
    return build.if_(build.less(bound, zero, span), from_end, from_start, span)


def sliced(
    m: Machine, group: Group, low: ir.Expr | None, high: ir.Expr | None, span: Span
) -> Group:
    groups.require_order(group, span)
    length = groups.size(m, group, span)
    first, last = (each and clamped(m, each, length, span) for each in (low, high))
    if group.keeps or group.descending:

        def keeps(number: ir.Expr) -> ir.Expr:
            place = position(m, group, number, span)
            above = [build.less(first, place, span, or_equal=True)] if first else []
            below = [build.less(place, last, span)] if last else []
            return build.and_(span, groups.passes(group, number, span), *above, *below)

        return replace(group, keeps=keeps, skip=None, size=None)
    start = number_at(m, group, first, span) if first else group.start
    stop = (
        groups.lesser(number_at(m, group, last, span), group.stop, span)
        if last and group.skip
        else None
    )
    stop = stop or (number_at(m, group, last, span) if last else group.stop)
    return replace(group, start=start, stop=stop, size=None)


def reversed_(group: Group, container: type, span: Span) -> Group:
    groups.require_order(group, span)
    return replace(group, descending=not group.descending, container=container)


def enumerated(m: Machine, group: Group, first: ir.Expr, span: Span) -> Group:
    groups.require_order(group, span)

    def element(number: ir.Expr) -> Value:
        place = build.plus(first, position(m, group, number, span), span)
        return values.items([place, group.element(number)], span)

    return replace(group, element=element, container=Iterator)


def zipped(
    m: Machine,
    group: Group,
    sides: Sequence[tuple[ir.Expr, Callable[[ir.Expr], Value]] | None],
    span: Span,
) -> Group:
    """Each side is a length and the item at each position, or None for the group itself."""
    groups.require_order(group, span)

    def element(number: ir.Expr) -> Value:
        place = position(m, group, number, span)
        return values.items([x[1](place) if x else group.element(number) for x in sides], span)

    shortest = group
    for side in sides:
        if side and not build.same(side[0], groups.size(m, group, span)):
            shortest = sliced(m, shortest, None, side[0], span)
    sweep = None if sides[0] else group.sweep
    return replace(shortest, element=element, container=Iterator, sweep=sweep)


def chained(m: Machine, first: Group, second: Group, span: Span) -> Group | None:
    """One after the other, if their numbers are in that order."""
    if first.role is None or second.role is None or first.role >= second.role:
        return None
    if first.descending or second.descending or first.unordered or second.unordered:
        return None
    return Group(
        first.start,
        second.stop,
        lambda i: values.merge(
            groups.has(m, first, i, span), first.element(i), second.element(i), span
        ),
        None,
        first.container,
        keeps=lambda i: build.or_(
            span, groups.has(m, first, i, span), groups.has(m, second, i, span)
        ),
        size=build.plus(groups.size(m, first, span), groups.size(m, second, span), span),
    )
