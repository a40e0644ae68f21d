"""Python's binary operators."""

import ast
from operator import and_, or_, xor

from acl2gen import ir
from acl2gen.diagnostics import Span
from acl2gen.frontend import build, groups, limits, ranges, scalars, values
from acl2gen.frontend.machine import Machine
from acl2gen.frontend.unsupported import unsupported
from acl2gen.frontend.values import Group, Items, Value
from acl2gen.ir import Operator

_ARITHMETIC = {
    ast.Add: Operator.ADD,
    ast.Sub: Operator.SUB,
    ast.Mult: Operator.MUL,
    ast.FloorDiv: Operator.DIV,
    ast.Mod: Operator.MOD,
}
_BITWISE = {ast.BitAnd: and_, ast.BitOr: or_, ast.BitXor: xor}


def binary(m: Machine, operator: ast.operator, left: Value, right: Value, span: Span) -> Value:
    """The result, or `REFUSED` once the error is recorded."""
    with m.compiling(span):
        match operator, left, right:
            case ast.Add(), Items(), Items() if left.is_tuple and right.is_tuple:
                return values.items(left.items + right.items, span)
            case ast.Add(), Group(), Group() if left.container is right.container is tuple:
                if both := groups.chained(m, left, right, span):
                    return both
            case ast.BitAnd(), ir.Expr(type=ir.BOOL), ir.Expr(type=ir.BOOL):
                return build.and_(span, left, right)
            case ast.BitOr(), ir.Expr(type=ir.BOOL), ir.Expr(type=ir.BOOL):
                return build.or_(span, left, right)
            case ast.BitXor(), ir.Expr(type=ir.BOOL), ir.Expr(type=ir.BOOL):
                return build.not_(build.equal(left, right, span), span)
        a, b = scalars.number(m, left, span), scalars.number(m, right, span)
        return _on_numbers(m, operator, a, b, span)
    return values.REFUSED


def _on_numbers(m: Machine, operator: ast.operator, a: ir.Expr, b: ir.Expr, span: Span) -> ir.Expr:
    match operator, a, b:
        case ast.Pow(), ir.Const(value=base), ir.Const(value=power) if power >= 0:
            if (base.bit_length() - 1) * power > limits.INTEGER_BITS:
                raise limits.TooLarge("this integer has too many bits", limits.INTEGER_BITS, span)
            return build.integer(base**power, span)
        case ast.LShift() | ast.RShift(), _, ir.Const(value=bits) if bits >= 0:
            if bits > limits.INTEGER_BITS:
                raise limits.TooLarge("this shift has too many bits", limits.INTEGER_BITS, span)
            scale = Operator.MUL if isinstance(operator, ast.LShift) else Operator.DIV
            return build.arithmetic(scale, a, build.integer(1 << bits, span), span)
        case ast.BitAnd() | ast.BitOr() | ast.BitXor(), ir.Const(), ir.Const():
            return build.integer(_BITWISE[type(operator)](a.value, b.value), span)
        case (ast.BitAnd(), value, ir.Const(value=mask)) | (
            ast.BitAnd(),
            ir.Const(value=mask),
            value,
        ) if mask >= 0 and _is_one_run(mask):
            return _masked(value, mask, span)
    kind = _ARITHMETIC.get(type(operator))
    if kind is None:
        raise unsupported(operator, span)
    divides = kind in (Operator.DIV, Operator.MOD)
    if divides and not ranges.at_least(b, ranges.ONE, m.layout.tasks):
        m.hazard(build.equal(b, build.integer(0, span), span), "division by zero", span)
    return build.arithmetic(kind, a, b, span)


def _is_one_run(mask: int) -> bool:
    """Whether its set bits are next to each other."""
    return (mask + (mask & -mask)) & mask == 0


def _masked(value: ir.Expr, mask: int, span: Span) -> ir.Expr:
    def below(bit: int) -> ir.Expr:
        return build.arithmetic(Operator.MOD, value, build.integer(bit, span), span)

    lowest = mask & -mask
    if not mask:
        return build.integer(0, span)
    return (
        below(mask + 1) if lowest == 1 else build.minus(below(mask + lowest), below(lowest), span)
    )
