"""Recognises the waits that mean "no other task blocks me", exactly, for every number of tasks."""

from collections.abc import Sequence
from functools import cache

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import beyond_pair, unnamed


def blocker(guard: ir.Expr, loc: ir.Const, others: Sequence[ir.Expr] = ()) -> ir.Expr | None:
    """B such that, for a task at `loc`, the guard holds just when B holds of no other task.

    A lone task is never blocked then, so a condition on `self` alone may excuse a wait but cannot
    be one. `others` are known to be tasks other than `self`.
    """

    @cache
    def spoiler(expr: ir.Expr, wanted: bool) -> ir.Expr | None:
        expr, span = unnamed(expr), expr.span
        for named in others:
            if found := _of_named(_differs(expr, wanted), named):
                return found
        match expr:
            case ir.Const() if expr.value == wanted:
                return build.boolean(False, span)
            case ir.Op(operator=Operator.NOT):
                return spoiler(expr.args[0], not wanted)
            case ir.Op(operator=Operator.IF, args=(test, a, b)) if not beyond_pair(test):
                then, otherwise = spoiler(a, wanted), spoiler(b, wanted)
                return then and otherwise and build.if_(test, then, otherwise, span)
            case ir.Op(operator=Operator.AND | Operator.OR):
                if (expr.operator is Operator.AND) == wanted:
                    parts = [found for arg in expr.args if (found := spoiler(arg, wanted))]
                    return build.or_(span, *parts) if len(parts) == len(expr.args) else None
                waits = [arg for arg in expr.args if beyond_pair(arg)]
                if len(waits) == 1 and (found := spoiler(waits[0], wanted)):
                    own = (_differs(arg, wanted) for arg in expr.args if arg is not waits[0])
                    return build.and_(span, *own, found)
            case ir.Fold(over=None) if expr.kind is (FoldKind.ALL if wanted else FoldKind.ANY):
                spoils = build.and_(span, expr.where, _differs(expr.body, wanted))
                return _of_other(spoils, expr.var, loc)
        return None

    return spoiler(guard, True)


def _differs(expr: ir.Expr, wanted: bool) -> ir.Expr:
    return build.not_(expr, expr.span) if wanted else expr


def _of_named(spoils: ir.Expr, task: ir.Expr) -> ir.Expr | None:
    """For a wait on one task that a local names."""
    span, other = spoils.span, ir.Var(ir.INT, spoils.span, ir.OTHER)
    renamed = build.rewrite(spoils, lambda each: other if build.same(each, task) else each)
    if not beyond_pair(spoils) or beyond_pair(renamed):
        return None
    return build.and_(span, build.equal(other, task, span), renamed)


def _of_other(spoils: ir.Expr, var: str, loc: ir.Const) -> ir.Expr | None:
    if beyond_pair(spoils):
        return None
    me, other = (ir.Var(ir.INT, spoils.span, name) for name in (ir.SELF, ir.OTHER))

    def at_this_step(expr: ir.Expr) -> ir.Expr:
        return loc if isinstance(expr, ir.Read) and expr.field == ir.LOC else expr

    def distinct(expr: ir.Expr) -> ir.Expr:
        match expr:
            case ir.Op(operator=Operator.EQ, args=(ir.Var(), ir.Var())):
                return build.boolean(False, expr.span)
        return expr

    blocks_itself = build.rewrite(build.substitute(spoils, var, me), at_this_step)
    if not build.is_const(blocks_itself, False):
        return None
    return build.rewrite(build.substitute(spoils, var, other), distinct)
