"""`/` on counts, as in `len(votes) > len(self.tasks) / 2`.

A count is far below 2**53, so its float compares and rounds as the exact quotient does.
"""

import ast
import math

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.data import scalars
from acl2gen.trusted.frontend.symbolic import build, ranges
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Quotient, Value
from acl2gen.trusted.ir import Operator

ROUNDING = (math.ceil, math.floor, int)


def _is_small(expr: Value) -> bool:
    return isinstance(expr, ir.Const) and expr.type is ir.INT and abs(expr.value) <= limits.ITEMS


def _is_count(expr: Value, room: int = 4, may_scale: bool = True) -> bool:
    """Of tasks, with a few small constants added, and at most one as a factor."""
    match expr:
        case ir.Count():
            return True
        case ir.Named():
            return ranges.is_size(expr) or _is_count(expr.value, room, may_scale)
        case ir.Op(operator=Operator.ADD | Operator.SUB, args=args) if room:
            return all(_is_count(each, room - 1, may_scale) for each in args)
        case ir.Op(operator=Operator.MUL, args=args) if may_scale and any(map(_is_small, args)):
            return all(_is_count(each, room, False) for each in args)
    return _is_small(expr)


def binary(operator: ast.operator, a: Value, b: Value, span: Span) -> Quotient | None:
    match operator, a, b:
        case ast.Div(), ir.Expr(), ir.Const(value=by) if _is_count(a) and _is_small(b) and by > 0:
            return Quotient(a, by)
        case ast.Add() | ast.Sub(), Quotient(), ir.Const(value=more) if _is_small(b):
            shift = more * a.by * (1 if isinstance(operator, ast.Add) else -1)
            return Quotient(build.plus(a.top, shift, span), a.by)
    return None


def scaled(m: Machine, a: Value, b: Value, span: Span) -> tuple[Value, Value]:
    """Two values that compare as these do."""
    if isinstance(a, Quotient) == isinstance(b, Quotient):
        return a, b
    if not isinstance(a, Quotient):
        return scaled(m, b, a, span)[::-1]
    by = build.integer(a.by, span)
    return a.top, build.arithmetic(Operator.MUL, by, scalars.number(m, b, span), span)


def rounded(how: object, quotient: Quotient, span: Span) -> ir.Expr:
    by, top = build.integer(quotient.by, span), quotient.top
    down = build.arithmetic(Operator.DIV, top, by, span)
    up = build.arithmetic(Operator.DIV, build.plus(top, quotient.by - 1, span), by, span)
    if how is int:
        return build.if_(build.less(top, build.integer(0, span), span), up, down, span)
    return up if how is math.ceil else down
