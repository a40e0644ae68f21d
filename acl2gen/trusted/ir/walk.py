"""Traversals of the expression DAG. Each visits a shared node once, without recursion."""

from collections.abc import Iterator

from acl2gen.trusted.ir.expr import Expr, Fold, Named, Op, Operator, Read, ReadShared, Var
from acl2gen.trusted.ir.tables import Drop, Get, Has, Key, Merge, Positions, Put, Size


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Op():
            return expr.args
        case Read():
            return (expr.task,)
        case Fold():
            return (expr.where, expr.body, *filter(None, [expr.over]))
        case Named():
            return (expr.value,)
        case Put():
            return (expr.table, *expr.keys, *expr.values)
        case Drop() | Has() | Get():
            return (expr.table, *expr.keys)
        case Merge():
            return (expr.first, expr.second)
        case Positions():
            return (expr.length,)
        case Size():
            return (expr.table,)
    return ()


def nodes(*roots: Expr) -> Iterator[Expr]:
    """Every node under the roots, children first."""
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        expr, expanded = stack.pop()
        if expanded:
            yield expr
        elif expr not in seen:
            seen.add(expr)
            stack.append((expr, True))
            stack.extend((child, False) for child in reversed(children(expr)))


def free_variables(*roots: Expr) -> dict[Expr, frozenset[str]]:
    """The variables, of tasks and of rows, that are free in each node under the roots."""
    free: dict[Expr, frozenset[str]] = {}
    for expr in nodes(*roots):
        names = frozenset[str]().union(*(free[child] for child in children(expr)))
        if isinstance(expr, Var):
            names = frozenset({expr.name})
        elif isinstance(expr, Key):
            names = frozenset({expr.row})
        elif isinstance(expr, Fold):
            names -= {expr.var}
        free[expr] = names
    return free


def unnamed(expr: Expr) -> Expr:
    while isinstance(expr, Named):
        expr = expr.value
    return expr


def has_fold(expr: Expr) -> bool:
    return any(isinstance(each, Fold) for each in nodes(expr))


def beyond_pair(*roots: Expr) -> Expr | None:
    """A part that reads more than the fields and indices of named tasks, and the task count."""
    for expr in nodes(*roots):
        is_indirect = isinstance(expr, Read) and not isinstance(unnamed(expr.task), Var)
        if is_indirect or isinstance(expr, Fold | ReadShared):
            return expr
    return None


def is_op(expr: Expr, *operators: Operator) -> bool:
    return isinstance(expr, Op) and expr.operator in operators
