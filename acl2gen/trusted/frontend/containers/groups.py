"""Sequences and sets of unknown size, and the folds that search and count them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, ranges, rows
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group
from acl2gen.trusted.ir import FoldKind

_T = TypeVar("_T")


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
    help = "take any item with `choose_from`, or the least with `min`; or use `sorted`, or a list"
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


def skipped_before(group: Group, number: ir.Expr, span: Span) -> ir.Expr:
    if group.skip is None:
        return build.integer(0, span)
    above = build.less(group.start, group.skip, span, or_equal=True)
    return _flag(build.and_(span, above, build.less(group.skip, number, span)), span)


def greater(a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    return build.if_(build.less(a, b, span), b, a, span)


def lesser(a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    return build.if_(build.less(b, a, span), b, a, span)


def size(m: Machine, group: Group, span: Span) -> ir.Expr:
    if group.size and not group.is_first:
        return group.size
    if group.keeps or group.is_first or group.has_rows:
        return count(m, group, lambda _: build.boolean(True, span), span)
    width = build.minus(group.stop, group.start, span)
    if not ranges.at_least(width, ranges.ZERO, m.layout.tasks):
        width = greater(width, build.integer(0, span), span)
    return build.minus(width, skipped_before(group, group.stop, span), span)


def is_filled(m: Machine, group: Group, span: Span) -> ir.Expr:
    if group.keeps or group.has_rows:
        return some(m, group, lambda _: build.boolean(True, span), span)
    length = size(m, replace(group, is_first=None), span)
    if ranges.at_least(length, ranges.ONE, m.layout.tasks):
        return build.boolean(True, span)
    if group.skip:
        return build.less(build.integer(0, span), length, span)
    return build.less(group.start, group.stop, span)


def constant_numbers(group: Group, most: int) -> range | None:
    """The numbers that may have an element, in order, if they are known now and few."""
    if group.domain or not (isinstance(group.start, ir.Const) and isinstance(group.stop, ir.Const)):
        return None
    numbers = range(group.start.value, group.stop.value)
    return None if numbers[most:] else numbers[::-1] if group.descending else numbers
