"""Python's binary operators."""

import ast
from collections import deque
from functools import partial
from operator import add, and_, mod, mul, or_, xor
from types import UnionType

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import algebra, iterators
from acl2gen.trusted.frontend.data import scalars
from acl2gen.trusted.frontend.symbolic import build, ranges, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Static, Value
from acl2gen.trusted.frontend.syntax import quotients, text
from acl2gen.trusted.frontend.syntax.unsupported import unsupported
from acl2gen.trusted.ir import Operator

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
        each = partial(binary, m, operator, span=span)
        found = scalars.on_collections(m, left, right, each, span)
        found = found or quotients.binary(operator, left, right, span)
        if found := found or algebra.binary(m, operator, left, right, span):
            return found
        match operator, left, right:
            case ast.Add(), _, _ if (container := _sequence(left)) and container is _sequence(
                right
            ):
                return iterators.joined(m, [left, right], container, span)
            case ast.Add(), _, _ if _are_texts(left, right, span):
                return text.made(m, add, [left, right], span)
            case ast.Mod(), _, _ if _are_texts(left, left, span):
                return text.made(m, mod, [text.pattern(left, span), right], span)
            case ast.Mult(), _, _ if text.is_string(left) or text.is_string(right):
                return text.made(m, mul, [left, right], span)
            case ast.BitOr(), Static(value=type() | UnionType() | None), Static(
                value=type() | UnionType()
            ):
                return Static(or_(left.value, right.value))
            case ast.BitOr(), Static(value=type() | UnionType()), Static(value=None):
                return Static(or_(left.value, None))
            case ast.BitAnd(), ir.Expr(type=ir.BOOL), ir.Expr(type=ir.BOOL):
                return build.and_(span, left, right)
            case ast.BitOr(), ir.Expr(type=ir.BOOL), ir.Expr(type=ir.BOOL):
                return build.or_(span, left, right)
            case ast.BitXor(), ir.Expr(type=ir.BOOL), ir.Expr(type=ir.BOOL):
                return build.not_(build.equal(left, right, span), span)
        a, b = _operand(m, left, right, operator, span), _operand(m, right, left, operator, span)
        return _on_numbers(m, operator, a, b, span)
    return values.REFUSED


def _sequence(value: Value) -> type | None:
    """The class of what `+` makes of it, if it is a sequence."""
    cls = value.container if isinstance(value, Items | Group | values.Flat) else object
    return tuple if issubclass(cls, tuple) else cls if cls in (list, deque) else None


def _are_texts(left: Value, right: Value, span: Span) -> bool:
    """Whether one is surely a string, or None."""
    return any(
        text.is_text(side, span)
        and all(text.is_string(x) or values.is_none(x) for _, x in values.options(side, span))
        for side in (left, right)
    )


def inverted(m: Machine, value: Value, span: Span) -> ir.Expr:
    if not (isinstance(value, ir.Expr) and value.type is ir.INT):
        raise unsupported(ast.Invert(), span)
    return build.minus(build.integer(-1, span), value, span)


def _operand(m: Machine, value: Value, other: Value, operator: ast.operator, span: Span) -> ir.Expr:
    """A value that may be no number raises, unless Python would repeat or join it."""
    found = [x for _, x in values.options(value, span)]
    may_join = isinstance(operator, ast.Add) and isinstance(other, values.Mixed)
    is_unclear = may_join or isinstance(operator, ast.Mult | ast.Mod)
    if is_unclear and len(found) > 1 and any(text.is_string(x) or _sequence(x) for x in found):
        raise wording.mismatch("an int", value, span, "pick the int out with `match`")
    return scalars.number(m, value, span)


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
        case (ast.BitAnd() | ast.BitOr() | ast.BitXor(), value, ir.Const(value=mask)) | (
            ast.BitAnd() | ast.BitOr() | ast.BitXor(),
            ir.Const(value=mask),
            value,
        ):
            common = _masked(value, mask, span)
            if isinstance(operator, ast.BitAnd):
                return common
            either = build.minus(build.plus(value, mask, span), common, span)
            return either if isinstance(operator, ast.BitOr) else build.minus(either, common, span)
    kind = _ARITHMETIC.get(type(operator))
    if kind is None:
        raise unsupported(operator, span)
    divides = kind in (Operator.DIV, Operator.MOD)
    if divides and not ranges.at_least(b, ranges.ONE, m.layout.tasks):
        m.hazard(build.equal(b, build.integer(0, span), span), "division by zero", span)
    return build.arithmetic(kind, a, b, span)


def _masked(value: ir.Expr, mask: int, span: Span) -> ir.Expr:
    """`value & mask`, as a sum over the runs of set bits."""
    if mask < 0:
        return build.minus(value, _masked(value, ~mask, span), span)
    if (mask & ~(mask << 1)).bit_count() > limits.UNROLLED:
        raise limits.TooLarge("this mask has too many runs of bits", limits.UNROLLED, span)

    def below(bit: int) -> ir.Expr:
        return build.arithmetic(Operator.MOD, value, build.integer(bit, span), span)

    total: ir.Expr = build.integer(0, span)
    while mask:
        lowest = mask & -mask
        end = (mask + lowest) & ~mask
        run = below(end) if lowest == 1 else build.minus(below(end), below(lowest), span)
        total, mask = build.plus(total, run, span), mask & -end
    return total
