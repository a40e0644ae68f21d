"""Indices: how they wrap, and which comparisons hold however many tasks each role has."""

from collections import Counter
from collections.abc import Iterable, Mapping

from acl2gen.infer import build
from acl2gen.infer.glossary import Glossary
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, is_op

_Linear = Counter[int | None]
"""The factor of each role's size, and under None a constant."""
_LEAST_INDEX = build.subtract(build.number(0), build.COUNT)


def unwrapped(expr: ir.Expr) -> ir.Expr:
    """An index as it was written, before a negative one was counted from the end."""
    if expr is _LEAST_INDEX:
        return build.number(0)
    if is_op(expr, ir.Operator.IF) and (index := children(expr)[2]).type is ir.INT:
        wrapped = (build.less(index, build.number(0)), build.add(index, build.COUNT), index)
        return index if children(expr) == wrapped else expr
    return expr


def exceeds(
    glossary: Glossary, variables: Mapping[str, int], left: ir.Expr, right: ir.Expr, by: int
) -> bool:
    """Whether the first is at least so much more. A task stands for its index within its role."""

    def sizes(roles: Iterable[int], offset: int = 0) -> _Linear:
        total: _Linear = Counter({None: offset})
        for role in roles:
            size = glossary.roles[role].size
            total.update({None: size} if isinstance(size, int) else {role: 1})
        return total

    def bound(expr: ir.Expr, upper: bool) -> _Linear | None:
        if isinstance(expr, ir.Const):
            return sizes((), expr.value)
        if is_op(expr, ir.Operator.ADD, ir.Operator.SUB):
            adds, (first, second) = is_op(expr, ir.Operator.ADD), children(expr)
            total, more = bound(first, upper), bound(second, upper == adds)
            if total is None or more is None:
                return None
            (total.update if adds else total.subtract)(more)
            return total
        if isinstance(expr, ir.Count):
            return sizes(range(len(glossary.roles)))
        if (role := glossary.sized_by(expr)) is not None:
            return sizes([role])
        if (role := glossary.role_of(expr, variables)) is not None:
            return sizes([role], -1) if upper else sizes(())
        return None

    gap = bound(build.subtract(left, right), upper=False)
    if gap is None or any(factor < 0 for role, factor in gap.items() if role is not None):
        return False
    return gap.total() >= by
