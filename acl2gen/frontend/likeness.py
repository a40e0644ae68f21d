"""Tells when two values are written alike, and when a condition is true by its form alone."""

from collections.abc import Collection, Hashable

from acl2gen import ir
from acl2gen.frontend import build, values
from acl2gen.frontend.values import Group, Items, Mixed, Static, TaskRef, Value
from acl2gen.ir import Operator
from acl2gen.ir.walk import children, is_op, nodes, unnamed

_MOST_SPLITS = 200
_CONNECTIVES = (Operator.NOT, Operator.AND, Operator.OR, Operator.IF)


class Likeness:
    """Gives values that are written alike the same signature."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._known: dict[ir.Expr, int] = {}

    def of_expr(self, root: ir.Expr) -> int:
        for expr in () if root in self._known else nodes(root):
            if expr in self._known:
                continue
            parts = tuple(self._known[child] for child in children(expr))
            if isinstance(expr, ir.Named):
                self._known[expr] = parts[0]
            else:
                key = (type(expr).__name__, _detail(expr), parts)
                self._known[expr] = self._numbers.setdefault(key, len(self._numbers))
        return self._known[root]

    def of(self, value: "Value | None") -> Hashable:
        match value:
            case ir.Expr():
                return self.of_expr(value)
            case TaskRef():
                return TaskRef, value.role, self.of(value.index)
            case Items():
                return value.container, *map(self.of, value.items)
            case values.Table():
                return dict, *(self.of(each) for entry in value.entries for each in entry)
            case Mixed():
                return Mixed, *(self.of(each) for option in value.options for each in option)
            case values.Bound():
                return value.function, self.of(value.receiver)
            case Static(value=str() | None):
                return Static, value.value
            case Static():
                return Static, id(value.value)
            case Group():
                parts = map(self.of, _parts(value))
                return Group, value.container, value.descending, value.sweep, *parts
        return value

    def always(self, condition: ir.Expr) -> bool:
        """Whether it holds whatever the truth of its comparisons. False if that takes too long."""
        pending = [condition]
        for _ in range(_MOST_SPLITS):
            if not pending:
                return True
            expr = unnamed(pending.pop())
            if not isinstance(expr, ir.Const):
                pending += (self._assuming(expr, _first_atom(expr), x) for x in (True, False))
            elif not expr.value:
                break
        return False

    def _assuming(self, expr: ir.Expr, atom: ir.Expr, truth: bool) -> ir.Expr:
        wanted, value = self.of_expr(atom), build.boolean(truth, atom.span)
        return build.rewrite(expr, lambda e: value if self.of_expr(e) == wanted else e)


def _detail(expr: ir.Expr) -> Hashable:
    match expr:
        case ir.Const():
            return expr.type, expr.value
        case ir.Var():
            return expr.name
        case ir.Read() | ir.ReadShared():
            return expr.field
        case ir.Op():
            return expr.operator
        case ir.Fold():
            return expr.kind, expr.var
    return expr if isinstance(expr, ir.Chosen) else None


def _first_atom(expr: ir.Expr) -> ir.Expr:
    while is_op(expr := unnamed(expr), *_CONNECTIVES):
        expr = children(expr)[0]
    return expr


def _parts(group: Group) -> tuple["Value | None", ...]:
    number = ir.Var(ir.INT, group.start.span, "any number")
    kept = group.keeps(number) if group.keeps else None
    return group.start, group.stop, group.skip, kept, group.element(number)


def scalars_in(value: Value) -> list[ir.Expr]:
    found: list[ir.Expr] = []

    def note(expr: ir.Expr) -> ir.Expr:
        found.append(expr)
        return expr

    pending: list[Value | None] = [value]
    while pending:
        match each := pending.pop():
            case Group():
                pending += _parts(each)
            case Items():
                pending += each.items
            case Mixed():
                pending += (part for option in each.options for part in option)
            case values.Table():
                pending += (part for entry in each.entries for part in entry)
            case _ if each is not None:
                values.mapped(each, note)
    return found


def is_stable(value: Value, fixed: Collection[str]) -> bool:
    """Whether it follows from the task's index, the number of tasks and the `fixed` fields."""
    return not any(
        isinstance(expr, ir.Read | ir.Chosen)
        or (isinstance(expr, ir.ReadShared) and expr.field not in fixed)
        for expr in nodes(*scalars_in(value))
    )
