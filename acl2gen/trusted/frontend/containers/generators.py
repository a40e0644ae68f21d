"""The scope, the variables and the filters of a generator or a comprehension."""

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.control import live_locals
from acl2gen.trusted.frontend.control.live_locals import Comprehension
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose
from acl2gen.trusted.frontend.symbolic.rows import name_of
from acl2gen.trusted.frontend.symbolic.values import Group, Value
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir import FoldKind


@contextmanager
def own_scope(m: Machine) -> Iterator[None]:
    """That of a comprehension or a lambda."""
    outer, store = m.frame, m.store
    m.frames[-1] = replace(outer, locals=dict(outer.locals), may_write=False, around=outer)
    try:
        yield
    finally:
        m.frames[-1], m.store = outer, m.store.within(store)


@contextmanager
def nested(m: Machine, span: Span) -> Iterator[None]:
    if m.generators >= limits.FOLD_NESTING:
        raise limits.TooLarge("generators are nested too deeply", limits.FOLD_NESTING, span)
    m.generators += 1
    try:
        yield
    finally:
        m.generators -= 1


def source_of(m: Machine, node: Comprehension, clause: ast.comprehension) -> Value:
    """All of a generator's variables are its own from the start, even the later ones."""
    source = m.evaluate(clause.iter)
    if clause is node.generators[0]:
        names = live_locals.assigned_in(*(each.target for each in node.generators))
        m.frame.locals = m.frame.locals | dict.fromkeys(sorted(names), values.UNSET)
    return source


def filtered(m: Machine, clause: ast.comprehension, element: Value, where: ir.Expr) -> ir.Expr:
    """Binds an element, and says whether it passes the clause's filters."""
    unpacking.bind(m, clause.target, element)
    for condition in clause.ifs:
        with m.assuming(where):
            where = build.and_(m.span(condition), where, m.test(condition))
    return where


def variable_for(m: Machine, group: Group, target: ast.expr | None, span: Span) -> ir.Expr:
    groups.require_bounded(group, span)
    if m.purpose is Purpose.INIT and not m.unit.may_fold_in_init:
        help = "use self.index and len(self.tasks)"
        raise Refusal("init-reads-tasks", "init cannot fold over the tasks", span, help)
    return m.variable(target.id if isinstance(target, ast.Name) else "t", span, group.domain)


def raise_in_any(
    m: Machine, group: Group, var: ir.Expr, hazards: Sequence[ir.Hazard], span: Span
) -> None:
    """For those of one turn, of which all are taken."""
    for each in hazards:
        has, name = groups.has(m, group, var, span), name_of(var)
        raises = build.fold(FoldKind.ANY, name, has, each.condition, m.label, span, group.domain)
        m.hazard(raises, each.reason, each.span)
