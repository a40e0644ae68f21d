"""Tells when two values are written alike, and when a condition is true by its form alone."""

from collections.abc import Collection, Hashable, Iterable

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build, mapping, values
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Mixed, Static, TaskRef, Value
from acl2gen.trusted.ir import Operator
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed

_MOST_SPLITS = 200
_FEW_MEMBERS = 6
_CONNECTIVES = (Operator.NOT, Operator.AND, Operator.OR, Operator.IF)


class Likeness:
    """Gives values that are written alike the same signature."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._known: dict[ir.Expr, int] = {}

    def of_expr(self, root: ir.Expr) -> int:
        pending = [root]
        while pending:
            if (expr := pending.pop()) in self._known:
                continue
            if unseen := [each for each in children(expr) if each not in self._known]:
                pending += (expr, *unseen)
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
            case values.Flat():
                return values.Flat, value.container, self.of(value.parts)
            case Mixed():
                return Mixed, *(self.of(each) for option in value.options for each in option)
            case values.Tally():
                return values.Tally, self.of(value.counted)
            case values.Quotient():
                return values.Quotient, self.of(value.top), value.by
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
                pending += self._cases(expr, _first_atom(expr))
            elif not expr.value:
                break
        return False

    def clash(self, parts: Iterable[ir.Expr]) -> bool:
        """Whether two of the conditions plainly exclude each other."""
        denied, held, equals = set[int](), set[int](), dict[int, int]()
        for part in map(unnamed, parts):
            sides = children(part)
            if is_op(part, Operator.NOT):
                denied.add(self.of_expr(sides[0]))
                continue
            held.add(self.of_expr(part))
            if is_op(part, Operator.EQ) and isinstance(constant := sides[1], ir.Const):
                known = equals.setdefault(self.of_expr(sides[0]), constant.value)
                if known != constant.value:
                    return True
        return not denied.isdisjoint(held)

    def _cases(self, expr: ir.Expr, atom: ir.Expr) -> list[ir.Expr]:
        """What is left of a condition in each case that one of its comparisons tells apart."""
        true, false = (build.boolean(each, atom.span) for each in (True, False))
        sides = children(atom) if is_op(atom, Operator.EQ) else ()
        match sorted(sides, key=lambda each: isinstance(each, ir.Const)):
            case [subject, ir.Const(type=ir.EnumType(members=members)) as known] if (
                0 < len(members) <= _FEW_MEMBERS
            ):
                each = (ir.Const(known.type, atom.span, at) for at in range(len(members)))
                return [self.assuming(expr, subject, member) for member in each]
            case [subject, ir.Const() as known]:
                equal = self.assuming(self.assuming(expr, atom, true), subject, known)
                return [equal, self.assuming(expr, atom, false)]
        return [self.assuming(expr, atom, each) for each in (true, false)]

    def assuming(self, expr: ir.Expr, part: ir.Expr, value: ir.Expr) -> ir.Expr:
        wanted = self.of_expr(part)
        return build.rewrite(expr, lambda e: value if self.of_expr(e) == wanted else e)


def _detail(expr: ir.Expr) -> Hashable:
    match expr:
        case ir.Const():
            return expr.type, expr.value
        case ir.Var():
            return expr.name
        case ir.Read() | ir.ReadShared():
            return expr.field
        case ir.Key():
            return expr.row, expr.column
        case ir.Get():
            return expr.column
        case ir.Empty():
            return expr.type
        case ir.Op():
            return expr.operator
        case ir.Fold():
            return expr.kind, expr.var
    return expr if isinstance(expr, ir.Chosen) else None


def _first_atom(expr: ir.Expr) -> ir.Expr:
    while True:
        parts = children(expr := unnamed(expr))
        if is_op(expr, *_CONNECTIVES) or (is_op(expr, Operator.EQ) and parts[0].type is ir.BOOL):
            expr = parts[0]
        else:
            return expr


def _parts(group: Group) -> tuple["Value | None", ...]:
    number = ir.Var(ir.INT, group.start.span, "any number")
    kept = group.keeps(number) if group.keeps else None
    return group.start, group.stop, group.skip, kept, group.element(number), group.domain


def scalars_in(value: Value) -> list[ir.Expr]:
    found: list[ir.Expr] = []

    def note(expr: ir.Expr) -> ir.Expr:
        found.append(expr)
        return expr

    pending: list[Value | None] = [value]
    while pending:
        match each := pending.pop():
            case values.Tally():
                pending.append(each.counted)
            case Group():
                pending += _parts(each)
                # A collection of a field may change, whatever it is known to hold now.
                found += [ir.Chosen(ir.INT, each.start.span, -1)] * bool(each.home)
            case values.Flat():
                pending.append(each.parts)
            case Items():
                pending += each.items
            case Mixed():
                pending += (part for option in each.options for part in option)
            case values.Table():
                pending += (part for entry in each.entries for part in entry)
            case _ if each is not None:
                mapping.mapped(each, note)
    return found


def is_stable(value: Value, fixed: Collection[str]) -> bool:
    """Whether it follows from the task's index, the number of tasks and the `fixed` fields."""
    return not any(
        isinstance(expr, ir.Read | ir.Chosen)
        or (isinstance(expr, ir.ReadShared) and expr.field not in fixed)
        for expr in nodes(*scalars_in(value))
    )
