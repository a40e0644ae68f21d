"""Cheap bounds on indices, so that `self.tasks[(self.index + 1) % n]` needs no hazard."""

from acl2gen.trusted.ir import INT, Const, Count, Expr, Named, Op, Operator, Var

Linear = tuple[int, int]
"""`(a, b)` stands for `a * N + b`."""
ZERO: Linear = (0, 0)
ONE: Linear = (0, 1)
COUNT: Linear = (1, 0)
LAST: Linear = (1, -1)

_INDEX, _SIZE = "an index", "a size"
_MARKED = {_INDEX: (ZERO, LAST), _SIZE: (ONE, COUNT)}
"""Names that no local can have."""


def as_index(expr: Expr) -> Expr:
    """Marks a value that lies from 0 to N-1."""
    return expr if isinstance(expr, Const | Var) else Named(INT, expr.span, _INDEX, expr)


def as_size(expr: Expr) -> Expr:
    """Marks a value that lies from 1 to N."""
    return expr if isinstance(expr, Const | Count) else Named(INT, expr.span, _SIZE, expr)


def is_size(expr: Named) -> bool:
    return expr.name == _SIZE


def at_least(expr: Expr, bound: Linear, tasks: int | None) -> bool:
    found = _bounds(expr, tasks)
    return found is not None and _not_above(bound, found[0], tasks)


def at_most(expr: Expr, bound: Linear, tasks: int | None) -> bool:
    found = _bounds(expr, tasks)
    return found is not None and _not_above(found[1], bound, tasks)


def least(expr: Expr, tasks: int | None) -> Linear:
    """A lower bound of a length."""
    found = _bounds(expr, tasks)
    return found[0] if found and _not_above(ZERO, found[0], tasks) else ZERO


def _not_above(low: Linear, high: Linear, tasks: int | None) -> bool:
    a, b = _plus(high, low, -1)
    return a * tasks + b >= 0 if tasks else a >= 0 and a + b >= 0


def _plus(x: Linear, y: Linear, sign: int = 1) -> Linear:
    return x[0] + sign * y[0], x[1] + sign * y[1]


def _bounds(expr: Expr, tasks: int | None, depth: int = 5) -> tuple[Linear, Linear] | None:
    match expr:
        case Named():
            return _MARKED.get(expr.name) or _bounds(expr.value, tasks, depth)
        case Const(value=value):
            return (0, value), (0, value)
        case Count():
            return COUNT, COUNT
        case Var():
            return ZERO, LAST
        case Op(operator=operator, args=(left, right)) if depth:
            a, b = _bounds(left, tasks, depth - 1), _bounds(right, tasks, depth - 1)
            if operator is Operator.MOD and b and _not_above(ONE, b[0], tasks):
                return ZERO, _plus(b[1], ONE, -1)
            if operator is Operator.ADD and a and b:
                return _plus(a[0], b[0]), _plus(a[1], b[1])
            if operator is Operator.SUB and a and b:
                return _plus(a[0], b[1], -1), _plus(a[1], b[0], -1)
    return None
