"""What an expression is made of."""

from weakref import WeakKeyDictionary

from acl2gen.infer import build
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, free_variables, nodes

TASKS = (ir.SELF, ir.OTHER, ir.THIRD)
COMPARISONS = (ir.Operator.EQ, ir.Operator.LT, ir.Operator.LE)
_SIZES: WeakKeyDictionary[ir.Expr, int] = WeakKeyDictionary()


def operator_of(expr: ir.Expr) -> ir.Operator | None:
    return expr.operator if isinstance(expr, ir.Op) else None


def tasks_in(expr: ir.Expr) -> list[str]:
    """The free task variables, in the order of their first use."""
    free = free_variables(expr)[expr]
    return [each.name for each in nodes(expr) if isinstance(each, ir.Var) and each.name in free]


def fields_in(*exprs: ir.Expr) -> list[str]:
    reads = (each for each in nodes(*exprs) if isinstance(each, ir.Read | ir.ReadShared))
    return list(dict.fromkeys(each.field for each in reads))


def _makes_neighbours(expr: ir.Expr) -> bool:
    """Whether it compares two indices by more than their order."""
    if operator_of(expr) not in COMPARISONS or children(expr)[0].type is not ir.INT:
        return False
    is_plain = all(isinstance(each, ir.Var) for each in children(expr))
    return not is_plain and not fields_in(expr) and len(tasks_in(expr)) > 1


def ties(*exprs: ir.Expr) -> frozenset[object]:
    """The ways in which they tie many tasks together.

    These are their sums, what their other folds look for among the tasks, and being neighbours.
    """
    found: set[object] = set()
    for node in nodes(*exprs):
        if _makes_neighbours(node):
            found.add("neighbours")
        elif isinstance(node, ir.Fold) and node.kind is ir.FoldKind.SUM:
            found.add(node)
        elif isinstance(node, ir.Fold) and node.type is ir.BOOL:
            tests = (each for each in nodes(node) if operator_of(each) in COMPARISONS)
            found.add(frozenset(each for each in tests if children(each)[0].type is ir.INT))
    return frozenset(found)


def size(expr: ir.Expr) -> int:
    """The number of nodes when it is written out."""
    for each in nodes(expr) if expr not in _SIZES else ():
        _SIZES[each] = 1 + sum(_SIZES[child] for child in children(each))
    return _SIZES[expr]


def without_offset(expr: ir.Expr) -> tuple[ir.Expr, int]:
    if isinstance(expr, ir.Op) and expr.operator in (ir.Operator.ADD, ir.Operator.SUB):
        sign, (left, right) = 1 if expr.operator is ir.Operator.ADD else -1, expr.args
        for rest, constant in ((left, right), (right, left))[: 1 + (sign > 0)]:
            if isinstance(constant, ir.Const):
                base, offset = without_offset(rest)
                return base, offset + sign * constant.value
    return expr, 0


def outcomes(expr: ir.Expr) -> list[ir.Expr]:
    """The values among which its `if`s choose."""
    found, pending = dict[ir.Expr, None](), [expr]
    while pending:
        if (each := pending.pop()) not in found:
            found[each] = None
            pending += children(each)[1:] if operator_of(each) is ir.Operator.IF else ()
    return [each for each in found if operator_of(each) is not ir.Operator.IF]


def of(expr: ir.Expr, *tasks: str) -> ir.Expr:
    """With these in the place of `self`, `other` and `third`."""
    if tasks == TASKS[: len(tasks)]:
        return expr
    return build.substitute(expr, dict(zip(TASKS, map(build.var, tasks), strict=False)))
