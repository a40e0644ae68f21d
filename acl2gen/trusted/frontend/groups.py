"""Sequences of unknown length: the tasks, ranges, and what slices and `enumerate` make of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import build, limits, ranges, rows, values
from acl2gen.trusted.frontend.layout import Part
from acl2gen.trusted.frontend.machine import Machine, Purpose
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.values import Group, TaskRef, Value
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children, is_op, unnamed

_T = TypeVar("_T")


def me(span: Span) -> ir.Expr:
    return ir.Var(ir.INT, span, ir.SELF)


def bounds(m: Machine, part: Part, span: Span) -> tuple[ir.Expr, ir.Expr]:
    return m.layout.bounds(part, span, m.purpose is Purpose.INIT)


def is_me(m: Machine, task: TaskRef, span: Span) -> ir.Expr:
    if task.apart or (m.part and m.part.number != task.role):
        return build.boolean(False, span)
    if m.part and m.part.size == 1 and m.layout.whole:
        return build.boolean(True, span)
    return build.equal(task.index, me(span), span)


def task_at(m: Machine, part: Part, index: ir.Expr, span: Span) -> TaskRef:
    """The task itself, as a field or the system holds it."""
    task = TaskRef(part.number, index, build.boolean(False, span))
    return replace(task, live=is_me(m, task, span)) if m.stale_views else task


def index_in_role(m: Machine, task: TaskRef, span: Span) -> ir.Expr:
    part = m.layout.parts[task.role]
    if part.size == 1 and m.layout.whole:
        return build.integer(0, span)
    index = build.minus(task.index, bounds(m, part, span)[0], span)
    return ranges.as_index(index) if task.safe else index


def safe_index(m: Machine, task: TaskRef, span: Span) -> ir.Expr:
    """Some task of the role, even where CPython would have raised, so that types always hold."""
    if task.safe:
        return task.index
    start, stop = bounds(m, m.layout.parts[task.role], span)
    above = build.less(start, task.index, span, or_equal=True)
    inside = build.and_(span, above, build.less(task.index, stop, span))
    return build.if_(inside, task.index, start, span)


def of_role(m: Machine, part: Part, span: Span, *, as_views: bool = False) -> Group:
    def element(index: ir.Expr) -> Value:
        task = task_at(m, part, index, span)
        return replace(task, live=build.boolean(False, span)) if as_views else task

    size = m.layout.size(part, span, m.purpose is Purpose.INIT)
    return Group(*bounds(m, part, span), element, ir.Sweep.TASKS, size=size, role=part.number)


def others_of(m: Machine, task: TaskRef, span: Span) -> Group:
    everyone = of_role(m, m.layout.parts[task.role], span, as_views=True)
    apart, never = build.is_const(is_me(m, task, span), True), build.boolean(False, span)
    return replace(
        everyone,
        element=lambda index: TaskRef(task.role, index, never, apart),
        skip=task.index,
        size=build.minus(size(m, everyone, span), 1, span),
    )


def of_range(m: Machine, start: ir.Expr, stop: ir.Expr, descending: bool = False) -> Group:
    tasks = m.layout.tasks
    bounded = ranges.at_least(start, ranges.ZERO, tasks) and ranges.at_most(
        stop, ranges.COUNT, tasks
    )
    found = Group(
        start, stop, lambda i: i, ir.Sweep.RANGE, range, descending=descending, bounded=bounded
    )
    is_positions = not (bounded or isinstance(stop, ir.Const))
    if is_positions and ranges.at_least(start, ranges.ZERO, tasks):
        return replace(found, domain=rows.positions(stop, stop.span))
    return found


def foldable(group: Group, span: Span, *, always: bool = False) -> Group:
    """Numbered from 0, if no fold could run over it. Known numbers need a fold only `always`."""
    if group.bounded or group.domain:
        return group
    if isinstance(group.start, ir.Const) and isinstance(group.stop, ir.Const):
        if constant_numbers(group, limits.ITEMS) is None:
            raise limits.TooLarge("this range has too many numbers", limits.ITEMS, span)
        if not always:
            return group

    def shifted(of_number: Callable[[ir.Expr], _T]) -> Callable[[ir.Expr], _T]:
        return lambda at: of_number(build.plus(group.start, at, span))

    width = build.minus(group.stop, group.start, span)
    return replace(
        group,
        start=build.integer(0, span),
        stop=width,
        element=shifted(group.element),
        sweep=None,
        container=Iterator if group.container is range else group.container,
        keeps=group.keeps and shifted(group.keeps),
        is_first=group.is_first and shifted(group.is_first),
        value_at=group.value_at and shifted(group.value_at),
        domain=rows.positions(width, span),
    )


def require_bounded(group: Group, span: Span) -> None:
    if not (group.bounded or group.domain):
        message = "here a `range` must start at a constant that is not negative"
        help = "write `list(range(...))`"
        raise Refusal("unsupported-call", message, span, help)


def parts_of(group: Group, number: ir.Expr, span: Span) -> tuple[ir.Expr, ...]:
    """The scalars that tell a number from the others."""
    is_row = group.domain and group.has_rows
    return rows.keys_of(number, group.domain, span) if group.domain and is_row else (number,)


def require_order(group: Group, span: Span) -> None:
    if group.unordered:
        raise out_of_order(span)


def out_of_order(span: Span) -> Refusal:
    message = "this would depend on the order of a set, or of a dict's keys"
    help = "take any item with `choose_from`, or the least with `min`; or keep a list"
    return Refusal("set-order", message, span, help)


def once(group: Group, span: Span) -> Group:
    """With one number for each item of a set."""
    if not (is_first := group.is_first):
        return group

    def keeps(number: ir.Expr) -> ir.Expr:
        return build.and_(span, passes(group, number, span), is_first(number))

    return replace(group, keeps=keeps, skip=None, size=None, is_first=None)


def has(m: Machine, group: Group, number: ir.Expr, span: Span, *, is_task: bool = True) -> ir.Expr:
    """Whether there is an element for a number, which may be known to be that of a task."""
    if group.has_rows:
        return passes(group, number, span)
    tests = []
    end = group.domain.length if isinstance(group.domain, ir.Positions) else m.layout.count(span)
    if not (is_task and build.is_const(group.start, 0)):
        tests.append(build.less(group.start, number, span, or_equal=True))
    if not (is_task and build.same(group.stop, end)):
        tests.append(build.less(number, group.stop, span))
    return build.and_(span, *tests, passes(group, number, span))


def passes(group: Group, number: ir.Expr, span: Span) -> ir.Expr:
    """Whether a number within the bounds has an element."""
    skipped = [build.not_(build.equal(number, group.skip, span), span)] if group.skip else []
    return build.and_(span, *skipped, *([group.keeps(number)] if group.keeps else []))


def precedes(group: Group, a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    require_order(group, span)
    return build.less(b, a, span) if group.descending else build.less(a, b, span)


def _listed(group: Group, span: Span) -> list[ir.Expr] | None:
    """The numbers of a group over which no fold can run."""
    if group.bounded or group.domain:
        return None
    numbers = constant_numbers(group, limits.ITEMS)
    if numbers is None:
        require_bounded(group, span)
    return [build.integer(each, span) for each in numbers or ()]


def some(m: Machine, group: Group, test: Callable[[ir.Expr], ir.Expr], span: Span) -> ir.Expr:
    if (numbers := _listed(group, span)) is not None:
        return build.or_(
            span, *(build.and_(span, passes(group, i, span), test(i)) for i in numbers)
        )
    return m.fold(FoldKind.ANY, lambda i: has(m, group, i, span), test, span, group.domain)


def earliest(
    m: Machine, group: Group, test: Callable[[ir.Expr], ir.Expr], span: Span, last: bool = False
) -> ir.Expr:
    """The number of the first element that passes a test, if `some` does."""
    require_order(group, span)
    if (numbers := _listed(group, span)) is not None:
        found = group.start
        for number in numbers if last else numbers[::-1]:
            found = build.if_(
                build.and_(span, passes(group, number, span), test(number)), number, found, span
            )
        return found
    kind = FoldKind.MIN if group.descending == last else FoldKind.MAX
    found = m.fold(
        kind, lambda i: build.and_(span, has(m, group, i, span), test(i)), _same, span, group.domain
    )
    return found if group.domain else ranges.as_index(found)


def _same(number: ir.Expr) -> ir.Expr:
    return number


def count(m: Machine, group: Group, test: Callable[[ir.Expr], ir.Expr], span: Span) -> ir.Expr:
    group = once(group, span)

    def counts(number: ir.Expr) -> ir.Expr:
        return build.and_(span, has(m, group, number, span), test(number))

    if (numbers := _listed(group, span)) is None:
        return m.fold(FoldKind.SUM, counts, lambda _: build.integer(1, span), span, group.domain)
    total: ir.Expr = build.integer(0, span)
    for number in numbers:
        total = build.plus(total, _flag(counts(number), span), span)
    return total


def total(
    m: Machine,
    group: Group,
    amount: Callable[[ir.Expr], ir.Expr],
    span: Span,
    before: ir.Expr | None = None,
) -> ir.Expr:
    """Over all the numbers, or those that come before one."""

    def counts(number: ir.Expr) -> ir.Expr:
        is_earlier = [precedes(group, number, before, span)] if before else []
        return build.and_(span, has(m, group, number, span), *is_earlier)

    return m.fold(FoldKind.SUM, counts, amount, span, group.domain)


def _flag(test: ir.Expr, span: Span) -> ir.Expr:
    return build.if_(test, build.integer(1, span), build.integer(0, span), span)


def _skipped_before(group: Group, number: ir.Expr, span: Span) -> ir.Expr:
    if group.skip is None:
        return build.integer(0, span)
    above = build.less(group.start, group.skip, span, or_equal=True)
    return _flag(build.and_(span, above, build.less(group.skip, number, span)), span)


def _greater(a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    return build.if_(build.less(a, b, span), b, a, span)


def _lesser(a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    return build.if_(build.less(b, a, span), b, a, span)


def size(m: Machine, group: Group, span: Span) -> ir.Expr:
    if group.size and not group.is_first:
        return group.size
    if group.keeps or group.is_first or group.has_rows:
        return count(m, group, lambda _: build.boolean(True, span), span)
    width = build.minus(group.stop, group.start, span)
    if not ranges.at_least(width, ranges.ZERO, m.layout.tasks):
        width = _greater(width, build.integer(0, span), span)
    return build.minus(width, _skipped_before(group, group.stop, span), span)


def is_filled(m: Machine, group: Group, span: Span) -> ir.Expr:
    if group.keeps or group.has_rows:
        return some(m, group, lambda _: build.boolean(True, span), span)
    length = size(m, replace(group, is_first=None), span)
    if ranges.at_least(length, ranges.ONE, m.layout.tasks):
        return build.boolean(True, span)
    if group.skip:
        return build.less(build.integer(0, span), length, span)
    return build.less(group.start, group.stop, span)


def position(m: Machine, group: Group, number: ir.Expr, span: Span) -> ir.Expr:
    """How many elements come before that of a number."""
    require_order(group, span)
    if group.keeps:
        return count(m, group, lambda i: precedes(group, i, number, span), span)
    below = build.minus(number, group.start, span)
    below = build.minus(below, _skipped_before(group, number, span), span)
    if group.descending:
        return build.minus(build.minus(size(m, group, span), 1, span), below, span)
    return below


def number_at(m: Machine, group: Group, place: ir.Expr, span: Span) -> ir.Expr:
    """The number of the element at a position. One past the end gives the end."""
    require_order(group, span)
    if group.keeps:
        if build.is_const(place, 0):
            return earliest(m, group, lambda _: build.boolean(True, span), span)
        return earliest(
            m, group, lambda i: build.equal(position(m, group, i, span), place, span), span
        )
    if group.descending:
        place = build.minus(build.minus(size(m, group, span), 1, span), place, span)
    number = build.plus(group.start, place, span)
    return build.plus(number, _skipped_before(group, build.plus(number, 1, span), span), span)


def following(
    m: Machine, group: Group, number: ir.Expr | None, span: Span
) -> tuple[ir.Expr, ir.Expr]:
    """Whether an element follows that of a number, and its own number. None is before them all."""
    require_order(group, span)
    if group.keeps:

        def is_later(i: ir.Expr) -> ir.Expr:
            return precedes(group, number, i, span) if number else build.boolean(True, span)

        return some(m, group, is_later, span), earliest(m, group, is_later, span)
    stride = -1 if group.descending else 1
    if number:
        found = build.plus(number, stride, span)
    else:
        found = build.minus(group.stop, 1, span) if group.descending else group.start
    if group.skip:
        is_skipped = build.equal(found, group.skip, span)
        found = build.if_(is_skipped, build.plus(found, stride, span), found, span)
    if not number and build.is_const(is_filled(m, group, span), True):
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
        m.hazard(build.not_(is_filled(m, group, span), span), "the index is out of range", span)
        last = build.is_const(index, -1)
        found = earliest(m, group, lambda _: build.boolean(True, span), span, last)
        return values.doubted(group.element(found))
    place, is_inside = checked_position(m, index, size(m, group, span), span)
    element = group.element(number_at(m, group, place, span))
    return element if is_inside else values.doubted(element)


def clamped(m: Machine, bound: ir.Expr, length: ir.Expr, span: Span) -> ir.Expr:
    """An end of a slice, as a position."""
    tasks, zero = m.layout.tasks, build.integer(0, span)
    from_end = _greater(build.plus(length, bound, span), zero, span)
    is_within = ranges.at_most(bound, ranges.least(length, tasks), tasks)
    from_start = bound if is_within else _lesser(bound, length, span)
    if ranges.at_least(bound, ranges.ZERO, tasks):
        return from_start
    return build.if_(build.less(bound, zero, span), from_end, from_start, span)


def sliced(
    m: Machine, group: Group, low: ir.Expr | None, high: ir.Expr | None, span: Span
) -> Group:
    require_order(group, span)
    length = size(m, group, span)
    first, last = (each and clamped(m, each, length, span) for each in (low, high))
    if group.keeps or group.descending:

        def keeps(number: ir.Expr) -> ir.Expr:
            place = position(m, group, number, span)
            above = [build.less(first, place, span, or_equal=True)] if first else []
            below = [build.less(place, last, span)] if last else []
            return build.and_(span, passes(group, number, span), *above, *below)

        return replace(group, keeps=keeps, skip=None, size=None)
    start = number_at(m, group, first, span) if first else group.start
    stop = (
        _lesser(number_at(m, group, last, span), group.stop, span) if last and group.skip else None
    )
    stop = stop or (number_at(m, group, last, span) if last else group.stop)
    return replace(group, start=start, stop=stop, size=None)


def reversed_(group: Group, container: type, span: Span) -> Group:
    require_order(group, span)
    return replace(group, descending=not group.descending, container=container)


def enumerated(m: Machine, group: Group, first: ir.Expr, span: Span) -> Group:
    require_order(group, span)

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
    require_order(group, span)

    def element(number: ir.Expr) -> Value:
        place = position(m, group, number, span)
        return values.items([x[1](place) if x else group.element(number) for x in sides], span)

    shortest = group
    for side in sides:
        if side and not build.same(side[0], size(m, group, span)):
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
        lambda i: values.merge(has(m, first, i, span), first.element(i), second.element(i), span),
        None,
        first.container,
        keeps=lambda i: build.or_(span, has(m, first, i, span), has(m, second, i, span)),
        size=build.plus(size(m, first, span), size(m, second, span), span),
    )


def constant_numbers(group: Group, most: int) -> range | None:
    """The numbers that may have an element, in order, if they are known now and few."""
    if group.domain or not (isinstance(group.start, ir.Const) and isinstance(group.stop, ir.Const)):
        return None
    numbers = range(group.start.value, group.stop.value)
    return None if numbers[most:] else numbers[::-1] if group.descending else numbers
