"""The tasks of a role, and references to them."""

from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.declarations.layout import Part
from acl2gen.trusted.frontend.symbolic import build, ranges
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose
from acl2gen.trusted.frontend.symbolic.values import Group, TaskRef, Value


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
        size=build.minus(groups.size(m, everyone, span), 1, span),
    )
