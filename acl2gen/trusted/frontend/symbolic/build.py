"""Constructors of IR nodes that fold constants and drop what cannot matter."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.symbolic import rows
from acl2gen.trusted.ir import (
    BOOL,
    INT,
    Chosen,
    Const,
    Count,
    Drop,
    Empty,
    Expr,
    Fold,
    FoldKind,
    Get,
    Has,
    Key,
    Merge,
    Named,
    Op,
    Operator,
    Positions,
    Put,
    Read,
    ReadShared,
    Size,
    Var,
)
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed

_ARITHMETIC: dict[Operator, Callable[[int, int], int]] = {
    Operator.ADD: operator.add,
    Operator.SUB: operator.sub,
    Operator.MUL: operator.mul,
    Operator.DIV: lambda a, b: a // b if b else 0,
    Operator.MOD: lambda a, b: a % b if b else a,
}
_FLATTEN_UP_TO = 8
"""Copying longer conjunctions would make a run of early returns quadratic."""


def boolean(value: bool, span: Span) -> Const:
    return Const(BOOL, span, value)


def integer(value: int, span: Span) -> Const:
    if value.bit_length() > limits.INTEGER_BITS:
        raise limits.TooLarge("this integer has too many bits", limits.INTEGER_BITS, span)
    return Const(INT, span, value)


def is_const(expr: Expr, value: int) -> bool:
    return isinstance(expr, Const) and expr.value == value


def same(a: Expr, b: Expr, depth: int = 3) -> bool:
    """Whether a shallow look shows two expressions to be equal."""
    a, b = unnamed(a), unnamed(b)
    if a is b:
        return True
    if type(a) is not type(b) or a.type != b.type or depth == 0:
        return False
    match a, b:
        case Const(), Const():
            return a.value == b.value
        case Var(), Var():
            return a.name == b.name
        case ReadShared(), ReadShared():
            return a.field == b.field
        case Read(), Read():
            return a.field == b.field and same(a.task, b.task, depth)
        case Op(), Op() if a.operator is b.operator and len(a.args) == len(b.args):
            return all(same(x, y, depth - 1) for x, y in zip(a.args, b.args, strict=True))
        case Key(), Key():
            return (a.row, a.column) == (b.row, b.column)
    return isinstance(a, Count | Empty)


def named(name: str, value: Expr, span: Span) -> Expr:
    is_trivial = isinstance(value, Const | Var | Count | Read | ReadShared | Chosen | Named | Key)
    return value if is_trivial else Named(value.type, span, name, value)


def not_(expr: Expr, span: Span) -> Expr:
    if isinstance(expr, Const):
        return boolean(not expr.value, span)
    if is_op(expr, Operator.NOT):
        return children(expr)[0]
    return Op(BOOL, span, Operator.NOT, (expr,))


def and_(span: Span, *args: Expr) -> Expr:
    return _connect(Operator.AND, True, args, span)


def or_(span: Span, *args: Expr) -> Expr:
    return _connect(Operator.OR, False, args, span)


def _connect(connective: Operator, unit: bool, args: Iterable[Expr], span: Span) -> Expr:
    kept: dict[Expr, None] = {}
    for arg in args:
        is_short = is_op(arg, connective) and len(children(arg)) <= _FLATTEN_UP_TO
        kept |= dict.fromkeys(children(arg) if is_short else (arg,))
    parts = tuple(arg for arg in kept if not is_const(arg, unit))
    for part in parts:
        if isinstance(part, Const) or (is_op(part, Operator.NOT) and children(part)[0] in kept):
            return boolean(not unit, span)
    if len(parts) > 1:
        return Op(BOOL, span, connective, parts)
    return parts[0] if parts else boolean(unit, span)


def if_(test: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr:
    if isinstance(test, Const):
        return then if test.value else otherwise
    if same(then, otherwise):
        return then
    if then.type is BOOL:
        if then is test or is_const(then, True):
            return or_(span, test, otherwise)
        if otherwise is test or is_const(otherwise, False):
            return and_(span, test, then)
        if isinstance(then, Const):
            return and_(span, not_(test, test.span), otherwise)
        if isinstance(otherwise, Const):
            return or_(span, not_(test, test.span), then)
    return Op(then.type, span, Operator.IF, (test, then, otherwise))


def equal(a: Expr, b: Expr, span: Span) -> Expr:
    if same(a, b) or (isinstance(a, Const) and isinstance(b, Const)):
        return boolean(same(a, b), span)
    for side, constant in ((a, b), (b, a)):
        if side.type is BOOL and isinstance(constant, Const):
            return side if constant.value else not_(side, span)
    if _is_shifted(a, b) or _is_shifted(b, a):
        return boolean(False, span)
    return Op(BOOL, span, Operator.EQ, (a, b))


def _is_shifted(moved: Expr, origin: Expr) -> bool:
    """As a length is by `append`, which so is seen to change its list without comparing items."""
    match moved:
        case Op(operator=Operator.ADD | Operator.SUB, args=(left, Const(value=by))):
            return by != 0 and same(left, origin)
    return False


def less(a: Expr, b: Expr, span: Span, *, or_equal: bool = False) -> Expr:
    if same(a, b):
        return boolean(or_equal, span)
    if isinstance(a, Const) and isinstance(b, Const):
        return boolean(a.value < b.value, span)
    return Op(BOOL, span, Operator.LE if or_equal else Operator.LT, (a, b))


def arithmetic(kind: Operator, a: Expr, b: Expr, span: Span) -> Expr:
    if isinstance(a, Const) and isinstance(b, Const):
        return integer(_ARITHMETIC[kind](a.value, b.value), span)
    unit = 0 if kind in (Operator.ADD, Operator.SUB) else 1
    if is_const(b, unit) and kind is not Operator.MOD:
        return a
    if is_const(a, unit) and kind in (Operator.ADD, Operator.MUL):
        return b
    return Op(INT, span, kind, (a, b))


def plus(a: Expr, b: Expr | int, span: Span) -> Expr:
    if isinstance(b, int) and b < 0:
        return minus(a, -b, span)
    return arithmetic(Operator.ADD, a, integer(b, span) if isinstance(b, int) else b, span)


def minus(a: Expr, b: Expr | int, span: Span) -> Expr:
    return arithmetic(Operator.SUB, a, integer(b, span) if isinstance(b, int) else b, span)


def implies(premise: Expr, conclusion: Expr, span: Span) -> Expr:
    return or_(span, not_(premise, span), conclusion)


def fold(
    kind: FoldKind,
    var: str,
    where: Expr,
    body: Expr,
    label: str,
    span: Span,
    over: Expr | None = None,
) -> Expr:
    is_void = is_const(where, False) or (over is not None and rows.is_empty(over))
    if kind is FoldKind.UNION and (is_void or rows.is_empty(body)):
        return Empty(body.type, span)
    if kind in (FoldKind.ANY, FoldKind.ALL):
        empty = kind is FoldKind.ALL
        if is_void or is_const(body, empty):
            return boolean(empty, span)
        if is_const(where, True) and isinstance(body, Const) and not over:  # There is a task.
            return body
    return Fold(body.type, span, kind, var, where, body, label, over)


def conjuncts(expr: Expr) -> list[Expr]:
    found, seen, pending = [], set(), [expr]
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            if is_op(unnamed(part), Operator.AND):
                pending += reversed(children(unnamed(part)))
            else:
                found.append(part)
    return found


def rewrite(root: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Apply `change` to every node, children first, and simplify what it touches."""
    new: dict[Expr, Expr] = {}
    for expr in nodes(root):
        parts = tuple(new[child] for child in children(expr))
        new[expr] = change(expr if parts == children(expr) else _rebuild(expr, parts))
    return new[root]


def substitute(root: Expr, var: str, value: Expr) -> Expr:
    def change(expr: Expr) -> Expr:
        if isinstance(expr, Key) and expr.row == var:
            return rows.key(value, expr.column, expr.type, expr.span)
        return value if isinstance(expr, Var) and expr.name == var else expr

    return rewrite(root, change)


def rebound(root: Expr, var: str, new: Var) -> Expr:
    """With the variable of some folds renamed."""

    def change(expr: Expr) -> Expr:
        if isinstance(expr, Fold) and expr.var == var:
            return replace(expr, var=new.name)
        if isinstance(expr, Key) and expr.row == var:
            return replace(expr, row=new.name)
        return new if isinstance(expr, Var) and expr.name == var else expr

    return rewrite(root, change)


def replaced(root: Expr, old: Expr, new: Expr) -> Expr:
    """With one node, known by its identity, replaced."""
    return rewrite(root, lambda e: new if e is old else e)


def _rebuild(expr: Expr, parts: tuple[Expr, ...]) -> Expr:
    span = expr.span
    match expr:
        case Read():
            return replace(expr, task=parts[0])
        case Named():
            return named(expr.name, parts[0], span)
        case Fold():
            return fold(expr.kind, expr.var, parts[0], parts[1], expr.label, span, *parts[2:])
        case Put(keys=keys):
            return rows.put(parts[0], parts[1 : len(keys) + 1], parts[len(keys) + 1 :], span)
        case Drop():
            return rows.drop(parts[0], parts[1:], span)
        case Has():
            return rows.has(parts[0], parts[1:], span)
        case Get():
            return replace(expr, table=parts[0], keys=parts[1:])
        case Merge():
            return rows.merge(parts[0], parts[1], span)
        case Positions():
            return replace(expr, length=parts[0])
        case Size():
            return replace(expr, table=parts[0])
    assert isinstance(expr, Op)
    match expr.operator:
        case Operator.NOT:
            return not_(parts[0], span)
        case Operator.AND:
            return and_(span, *parts)
        case Operator.OR:
            return or_(span, *parts)
        case Operator.IF:
            return if_(parts[0], parts[1], parts[2], span)
        case Operator.EQ:
            return equal(parts[0], parts[1], span)
        case Operator.LT | Operator.LE:
            return less(parts[0], parts[1], span, or_equal=expr.operator is Operator.LE)
    return arithmetic(expr.operator, parts[0], parts[1], span)
