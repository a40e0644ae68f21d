"""Reads a fold out of what one turn of a loop makes of a value."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children, free_variables, is_op, nodes, unnamed

Test = Callable[[ir.Expr], ir.Expr]
_Change = tuple[ir.Expr, ir.Expr]
"""When a turn does something to the value, and with what."""


@dataclass(frozen=True)
class Turns:
    """The turns that a loop takes. Expressions of one turn have its number in `var`."""

    m: Machine
    group: Group
    var: str
    is_reached: Test
    span: Span

    def takes(self, number: ir.Expr) -> ir.Expr:
        has = groups.has(self.m, self.group, number, self.span)
        return build.and_(self.span, has, self.is_reached(number))

    def some(self, test: Test) -> ir.Expr:
        return self.m.fold(FoldKind.ANY, self.takes, test, self.span, self.group.domain)

    def at(self, expr: ir.Expr) -> Test:
        return lambda number: self.m.renamed(expr, self.var, number)

    def fold(self, kind: FoldKind, when: ir.Expr, value: ir.Expr) -> ir.Expr:
        def where(number: ir.Expr) -> ir.Expr:
            return build.and_(self.span, self.takes(number), self.at(when)(number))

        return self.m.fold(kind, where, self.at(value), self.span, self.group.domain)

    def in_last(self, when: ir.Expr, value: ir.Expr) -> ir.Expr:
        """As it is in the last turn where a condition holds."""
        if self.var not in free_variables(value)[value]:
            return value

        def test(number: ir.Expr) -> ir.Expr:
            return build.and_(self.span, self.is_reached(number), self.at(when)(number))

        return self.at(value)(groups.earliest(self.m, self.group, test, self.span, last=True))


def folded(turns: Turns, new: ir.Expr, old: ir.Expr, first: ir.Expr) -> ir.Expr | None:
    """The value after all turns, each of which makes `new` of `old`."""
    span, reader = turns.span, _Reader(new, old, turns.span)
    if new.type is ir.BOOL:
        if_true, if_false = (
            build.replaced(new, old, build.boolean(x, span)) for x in (True, False)
        )
        if build.is_const(if_true, True):
            return build.or_(span, first, turns.some(turns.at(if_false)))
        if build.is_const(if_false, False):
            spoils = turns.some(turns.at(build.not_(if_true, span)))
            return build.and_(span, first, build.not_(spoils, span))
    if change := reader.change(new, reader.assigned):
        when, value = change
        return build.if_(turns.some(turns.at(when)), turns.in_last(when, value), first, span)
    if new.type is not ir.INT:
        return None
    if more := reader.added(new):
        return build.plus(first, turns.fold(FoldKind.SUM, build.boolean(True, span), more), span)
    for kind in (FoldKind.MAX, FoldKind.MIN):
        if change := reader.change(new, reader.higher if kind is FoldKind.MAX else reader.lower):
            best = turns.fold(kind, *change)
            beats = build.less(*((first, best) if kind is FoldKind.MAX else (best, first)), span)
            return build.if_(
                build.and_(span, turns.some(turns.at(change[0])), beats), best, first, span
            )
    return None


def added(new: ir.Expr, old: ir.Expr, span: Span) -> ir.Expr | None:
    """`new - old`, if that is the same whatever `old` is."""
    return _Reader(new, old, span).added(new)


class _Reader:
    def __init__(self, new: ir.Expr, old: ir.Expr, span: Span) -> None:
        self._old, self._span = old, span
        self._tainted = {old}
        for expr in nodes(new):
            if not self._tainted.isdisjoint(children(expr)):
                self._tainted.add(expr)
        self.change = cache(self._change)
        self.added = cache(self._added)

    def _change(self, expr: ir.Expr, leaf: Callable[[ir.Expr], _Change | None]) -> _Change | None:
        span, expr = self._span, unnamed(expr)
        if expr is self._old:
            return build.boolean(False, span), ir.Const(expr.type, span, 0)
        if found := leaf(expr):
            return found
        if not is_op(expr, Operator.IF) or children(expr)[0] in self._tainted:
            return None
        test, *branches = children(expr)
        then, otherwise = (self.change(each, leaf) for each in branches)
        if not (then and otherwise):
            return None
        values = [value for when, value in (then, otherwise) if not build.is_const(when, False)]
        value = (*values, then[1])[0]
        if len(values) > 1:
            value = build.if_(test, then[1], otherwise[1], span)
        return build.if_(test, then[0], otherwise[0], span), value

    def assigned(self, expr: ir.Expr) -> _Change | None:
        return None if expr in self._tainted else (build.boolean(True, self._span), expr)

    def higher(self, expr: ir.Expr) -> _Change | None:
        return self._better(expr, 0)

    def lower(self, expr: ir.Expr) -> _Change | None:
        return self._better(expr, 1)

    def _better(self, expr: ir.Expr, side: int) -> _Change | None:
        """`value if ... and old < value else old`, with `old` on that side of the comparison."""
        if not is_op(expr, Operator.IF):
            return None
        test, value, kept = children(expr)
        if unnamed(value) is self._old:
            test, value, kept = build.not_(test, self._span), kept, value
        parts = build.conjuncts(test)
        compared = [
            unnamed(each)
            for each in parts
            if each in self._tainted or not self._tainted.isdisjoint(children(each))
        ]
        if unnamed(kept) is not self._old or value in self._tainted or len(compared) != 1:
            return None
        comparison = compared[0]
        if is_op(comparison, Operator.NOT):
            comparison, side = unnamed(children(comparison)[0]), 1 - side
        sides = children(comparison) if is_op(comparison, Operator.LT, Operator.LE) else None
        if not (
            sides and unnamed(sides[side]) is self._old and build.same(sides[1 - side], value, 8)
        ):
            return None
        return build.and_(self._span, *(x for x in parts if unnamed(x) is not compared[0])), value

    def _added(self, expr: ir.Expr) -> ir.Expr | None:
        span, expr = self._span, unnamed(expr)
        if expr is self._old:
            return build.integer(0, span)
        match expr:
            case ir.Op(operator=Operator.IF, args=(test, a, b)) if test not in self._tainted:
                then, otherwise = self.added(a), self.added(b)
                return then and otherwise and build.if_(test, then, otherwise, span)
            case ir.Op(operator=Operator.ADD | Operator.SUB, args=(a, b)):
                if expr.operator is Operator.ADD and b in self._tainted:
                    a, b = b, a
                so_far = None if b in self._tainted else self.added(a)
                return so_far and build.arithmetic(expr.operator, so_far, b, span)
        return None
