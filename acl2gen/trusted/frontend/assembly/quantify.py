"""Says, without choices, that some choices make a condition true."""

from collections.abc import Sequence

from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.symbolic import build, ranges, rows
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children, free_variables, is_op, nodes, unnamed

_FEW = 4
"""So few values are tried one by one before anything else."""
_MOST_POINTS = 12
_LARGEST = 4_000
"""The most nodes in the result."""
_COMPARISONS = (Operator.EQ, Operator.LT, Operator.LE)


def for_some(m: Machine, choices: Sequence[ir.Choice], condition: ir.Expr) -> ir.Expr | None:
    """None if that cannot be said, or only at great length."""
    for slot in reversed(range(len(choices))):
        if choices[slot].column:
            continue
        found: ir.Expr | None
        if choices[slot].among:
            found = _for_some_row(m, choices[slot], slot, condition)
        else:
            found = _Quantifier(m, choices[slot], slot, condition).of(condition)
        if found is None or sum(1 for _ in nodes(found)) > _LARGEST:
            return None
        condition = found
    return condition


def _for_some_row(m: Machine, choice: ir.Choice, first: int, condition: ir.Expr) -> ir.Expr:
    assert choice.among
    table, span = choice.among, condition.span

    def given(keys: Sequence[ir.Expr]) -> ir.Expr:
        def change(expr: ir.Expr) -> ir.Expr:
            is_key = isinstance(expr, ir.Chosen) and 0 <= expr.slot - first < len(keys)
            return keys[expr.slot - first] if isinstance(expr, ir.Chosen) and is_key else expr

        return build.rewrite(condition, change)

    found = m.fold(
        FoldKind.ANY,
        lambda _: build.boolean(True, span),
        lambda row: given(rows.keys_of(row, table, span)),
        span,
        table,
    )
    blank = given([ir.Const(each, span, 0) for each in rows.type_of(table).keys])
    return build.or_(span, found, build.and_(span, build.not_(choice.when, span), blank))


class _Quantifier:
    def __init__(self, m: Machine, choice: ir.Choice, slot: int, whole: ir.Expr) -> None:
        self.m, self.choice, self.slot, self.span = m, choice, slot, whole.span
        self.reading: set[ir.Expr] = set()
        self._done: dict[ir.Expr, ir.Expr | None] = {}
        for expr in nodes(whole):
            if self._is_choice(expr) or not self.reading.isdisjoint(children(expr)):
                self.reading.add(expr)

    def _is_choice(self, expr: ir.Expr) -> bool:
        return isinstance(expr, ir.Chosen) and expr.slot == self.slot

    def _with(self, expr: ir.Expr, value: ir.Expr) -> ir.Expr:
        return build.rewrite(expr, lambda each: value if self._is_choice(each) else each)

    def of(self, expr: ir.Expr) -> ir.Expr | None:
        if expr not in self._done:
            self._done[expr] = self._of(unnamed(expr)) if expr in self.reading else expr
        return self._done[expr]

    def _of(self, expr: ir.Expr) -> ir.Expr | None:
        parts = children(expr)
        reading = [each for each in parts if each in self.reading]
        is_test_free = is_op(expr, Operator.IF) and parts[0] not in self.reading
        if (
            is_op(expr, Operator.OR)
            or is_test_free
            or (is_op(expr, Operator.AND) and len(reading) == 1)
        ):
            found = [each for part in parts if (each := self.of(part))]
            if len(found) < len(parts):
                return None
            if is_test_free:
                return build.if_(found[0], found[1], found[2], self.span)
            return (build.or_ if is_op(expr, Operator.OR) else build.and_)(self.span, *found)
        return (
            self._listed(expr, _FEW)
            or self._at_points(expr)
            or self._over_tasks(expr)
            or self._listed(expr, limits.UNROLLED)
        )

    def _listed(self, expr: ir.Expr, most: int) -> ir.Expr | None:
        low, high = self.choice.low, self.choice.high
        if not (isinstance(low, ir.Const) and isinstance(high, ir.Const)):
            return None
        numbers = range(low.value, max(low.value, high.value) + 1)
        if numbers[most:]:
            return None
        return build.or_(
            self.span, *(self._with(expr, build.integer(x, self.span)) for x in numbers)
        )

    def _in_range(self, value: ir.Expr) -> ir.Expr:
        low, high = self.choice.low, self.choice.high
        below = [build.less(value, high, self.span, or_equal=True)] if high else []
        return build.and_(self.span, build.less(low, value, self.span, or_equal=True), *below)

    def _over_tasks(self, expr: ir.Expr) -> ir.Expr | None:
        low, high, tasks = self.choice.low, self.choice.high, self.m.layout.tasks
        if not (high and ranges.at_least(low, ranges.ZERO, tasks)):
            return None
        over = None
        if not ranges.at_most(high, ranges.LAST, tasks):
            if not self.m.unit.has_collections or isinstance(high, ir.Const):
                return None
            is_last = is_op(high, Operator.SUB) and build.is_const(children(high)[1], 1)
            length = children(high)[0] if is_last else build.plus(high, 1, self.span)
            over = rows.positions(length, self.span)
        count = self.m.layout.count(self.span)
        is_all = build.is_const(low, 0) and build.same(high, build.minus(count, 1, self.span))

        def where(number: ir.Expr) -> ir.Expr:
            return build.boolean(True, self.span) if is_all else self._in_range(number)

        found = self.m.fold(FoldKind.ANY, where, lambda i: self._with(expr, i), self.span, over)
        if is_all or ranges.at_least(build.minus(high, low, self.span), ranges.ZERO, tasks):
            return found
        # The range may be empty where the choice is not made.
        is_empty = build.less(high, low, self.span)
        return build.or_(self.span, found, build.and_(self.span, is_empty, self._with(expr, low)))

    def _at_points(self, expr: ir.Expr) -> ir.Expr | None:
        """The least value that will do is the lowest, or one at which a comparison turns."""
        span, free, points = self.span, free_variables(expr), dict[object, ir.Expr]()
        pending, seen = [expr], set[ir.Expr]()
        while pending:
            node = unnamed(pending.pop())
            if node in seen or node not in self.reading:
                continue
            seen.add(node)
            parts = children(node)
            if isinstance(node, ir.Op) and all(each.type is ir.BOOL for each in parts):
                pending += parts
                continue
            point = self._root(*parts) if is_op(node, *_COMPARISONS) else None
            if point is None or free[node] - {ir.SELF}:
                return None
            for each in (point, build.plus(point, 1, span)):
                points.setdefault(self.m.unit.likeness.of(each), each)
        if len(points) > _MOST_POINTS:
            return None
        tried = (build.and_(span, self._in_range(x), self._with(expr, x)) for x in points.values())
        return build.or_(span, self._with(expr, self.choice.low), *tried)

    def _root(self, left: ir.Expr, right: ir.Expr) -> ir.Expr | None:
        """The value of the choice at which the two are equal, where it counts just once."""
        if right in self.reading:
            left, right = right, left
        while right not in self.reading and not self._is_choice(left := unnamed(left)):
            if not is_op(left, Operator.ADD, Operator.SUB):
                return None
            a, b = children(left)
            if a in self.reading and b in self.reading:
                return None
            if is_op(left, Operator.ADD):
                left, right = (
                    (a, build.minus(right, b, self.span))
                    if a in self.reading
                    else (b, build.minus(right, a, self.span))
                )
            else:
                left, right = (
                    (a, build.plus(right, b, self.span))
                    if a in self.reading
                    else (b, build.minus(a, right, self.span))
                )
        return None if right in self.reading else right
