"""Narrows a wide choice to the values that can get through the waits after it, or raise.

ACL2 proves that no other value does, so a fault here fails a proof.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.ir import Operator
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed

_NARROW = 16
"""A range of constants with no more values is left as it is."""
_MOST_CASES = 16
_MOST_SPLITS = 4
_ROW = "row#chosen"


@dataclass(frozen=True)
class Narrowed:
    choices: tuple[ir.Choice, ...]
    differences: frozenset[int]
    """`choose_int()` is the choice in such a slot, less the next. One of the two is then 0."""
    extremes: tuple[tuple[ir.Fold, ir.Has], ...]
    """The least and greatest keys that bound a choice, each with the wait that looks it up."""


class _Window(NamedTuple):
    low: ir.Expr | None = None
    high: ir.Expr | None = None


class _Sum(NamedTuple):
    """The value of an expression where the `tests` come out so."""

    tests: tuple[tuple[ir.Expr, bool], ...]
    factors: Mapping[int, int]
    rest: ir.Expr


Known = tuple[tuple[ir.Expr, bool], ...]


def _least(a: ir.Expr, b: ir.Expr) -> ir.Expr:
    return build.if_(build.less(b, a, a.span), b, a, a.span)


def _greatest(a: ir.Expr, b: ir.Expr) -> ir.Expr:
    return build.if_(build.less(a, b, a.span), b, a, a.span)


def _negated(expr: ir.Expr) -> ir.Expr:
    return build.minus(build.integer(0, expr.span), expr, expr.span)


def _both(windows: Iterable[_Window | None]) -> _Window | None:
    """None is the window with no values."""
    low = high = None
    for each in windows:
        if each is None:
            return None
        low = _greatest(low, each.low) if low and each.low else low or each.low
        high = _least(high, each.high) if high and each.high else high or each.high
    return _Window(low, high)


def _either(windows: Iterable[_Window | None]) -> _Window | None:
    found = None
    for each in (x for x in windows if x is not None):
        low, high = found or each
        low = low and each.low and _least(low, each.low)
        found = _Window(low, high and each.high and _greatest(high, each.high))
    return found


def _latest_slots(roots: Iterable[ir.Expr]) -> dict[ir.Expr, int]:
    latest: dict[ir.Expr, int] = {}
    for expr in nodes(*roots):
        own = expr.slot if isinstance(expr, ir.Chosen) else -1
        latest[expr] = max([own, *(latest[each] for each in children(expr))])
    return latest


def _difference_at(expr: ir.Expr) -> int | None:
    if not is_op(expr, Operator.SUB):
        return None
    a, b = children(expr)
    is_pair = isinstance(a, ir.Chosen) and isinstance(b, ir.Chosen) and b.slot == a.slot + 1
    return a.slot if is_pair and isinstance(a, ir.Chosen) else None


def _differences(action: ir.Action) -> frozenset[int]:
    """The pairs of natural numbers that are read only as one less the other."""
    choices, every = action.choices, list(nodes(*action.exprs))
    alone = {each.slot for each in action.exprs if isinstance(each, ir.Chosen)}
    for expr in (each for each in every if _difference_at(each) is None):
        alone |= {each.slot for each in children(expr) if isinstance(each, ir.Chosen)}

    def is_half(slot: int, first: int) -> bool:
        choice = choices[slot]
        is_natural = build.is_const(choice.low, 0) and not (choice.high or choice.among)
        return is_natural and slot not in alone and choice.span == choices[first].span

    firsts = {slot for each in every if (slot := _difference_at(each)) is not None}
    return frozenset(x for x in firsts if is_half(x, x) and is_half(x + 1, x))


class _Bounder:
    """Finds bounds on one choice, and on later ones, in terms of the choices before it."""

    def __init__(self, action: ir.Action, differences: frozenset[int], slot: int) -> None:
        self._choices, self._differences, self._slot = action.choices, differences, slot
        self._latest, self._span = _latest_slots(action.exprs), action.choices[slot].span
        hazards = (x.condition for x in action.hazards if self._is_late(x.condition))
        self._matters = [action.passes or build.boolean(True, self._span), *hazards]
        self.extremes: list[tuple[ir.Fold, ir.Has]] = []
        self._found: dict[tuple[object, ...], _Window | None] = {}

    def window(self) -> _Window | None:
        when = build.conjuncts(self._choices[self._slot].when)
        return self._split(tuple(self._literal(each, True) for each in when), _MOST_SPLITS)

    def _split(self, known: Known, splits: int) -> _Window | None:
        """By cases, where a test that comes before the choice decides which wait applies."""
        waited, declared = self._waited(self._slot, known), self._declared(self._slot)
        found = _both([waited, _Window(declared.low)])
        test = next((x for x in self._tests() if self._truth(x, known) is None), None)
        if found is None or all(found) or not test or not splits:
            return _both([waited, declared])
        then, otherwise = (self._split((*known, (test, x)), splits - 1) for x in (True, False))
        if then is None or otherwise is None:
            return then or otherwise
        sides = zip(then, otherwise, strict=True)
        return _Window(*(a and b and build.if_(test, a, b, self._span) for a, b in sides))

    def _tests(self) -> Iterator[ir.Expr]:
        for expr in nodes(*self._matters):
            if self._is_late(expr) and is_op(expr, Operator.OR, Operator.IF):
                early = (x for x in children(expr) if x.type is ir.BOOL and not self._is_late(x))
                yield from (self._literal(each, True)[0] for each in early)

    def _is_late(self, expr: ir.Expr) -> bool:
        return self._latest.get(expr, -1) >= self._slot

    def _literal(self, expr: ir.Expr, truth: bool) -> tuple[ir.Expr, bool]:
        expr = unnamed(expr)
        return (
            self._literal(children(expr)[0], not truth)
            if is_op(expr, Operator.NOT)
            else (expr, truth)
        )

    def _truth(self, expr: ir.Expr, known: Known, depth: int = 6) -> bool | None:
        expr, sign = self._literal(expr, True)
        found = next((truth for each, truth in known if build.same(each, expr)), None)
        if isinstance(expr, ir.Const):
            found = bool(expr.value)
        if found is None and depth and is_op(expr, Operator.AND, Operator.OR):
            parts = {self._truth(each, known, depth - 1) for each in children(expr)}
            decisive = is_op(expr, Operator.OR)
            found = decisive if decisive in parts else None if None in parts else not decisive
        return None if found is None else found == sign

    def _declared(self, slot: int) -> _Window:
        choice = self._choices[slot]
        ends = (choice.low, choice.high or choice.low)
        if slot in self._differences or choice.among or any(map(self._is_late, ends)):
            return _Window()
        return _Window(choice.low, choice.high and _greatest(*ends))

    def _waited(self, slot: int, known: Known) -> _Window | None:
        return _either(self._within(each, True, slot, known) for each in self._matters)

    def _within(self, expr: ir.Expr, truth: bool, slot: int, known: Known) -> _Window | None:
        """Where the choice lies if the expression has that truth."""
        key = (expr, truth, slot, known)
        if key not in self._found:
            self._found[key] = self._bounded(*self._literal(expr, truth), slot, known)
        return self._found[key]

    def _bounded(self, expr: ir.Expr, truth: bool, slot: int, known: Known) -> _Window | None:
        def within(*literals: tuple[ir.Expr, bool]) -> _Window | None:
            return _both(self._within(*each, slot, known) for each in literals)

        if not self._is_late(expr):
            return None if self._truth(expr, known) == (not truth) else _Window()
        parts = children(expr)
        if truth and isinstance(expr, ir.Has) and self._latest[expr.table] < 0:
            return self._among_keys(expr, slot)
        if is_op(expr, Operator.AND, Operator.OR):
            join = _both if is_op(expr, Operator.AND) == truth else _either
            return join(within((each, truth)) for each in parts)
        if is_op(expr, Operator.IF):
            return _either(within((parts[0], x), (parts[2 - x], truth)) for x in (True, False))
        is_order = is_op(expr, Operator.LT, Operator.LE)
        if not (is_order or (truth and is_op(expr, Operator.EQ) and parts[0].type is ir.INT)):
            return _Window()
        left, right = parts if truth else reversed(parts)
        gap = int(is_order and is_op(expr, Operator.LT) == truth)
        cases = self._added(self._sums(left), self._sums(right), -1)
        if cases is None:
            return _Window()

        def of(case: _Sum) -> _Window | None:
            signs = (1,) if is_order else (1, -1)
            sides = (self._at_most_zero(case, sign, gap, slot, known) for sign in signs)
            return _both([within(*case.tests), *sides])

        return _either(map(of, cases))

    def _among_keys(self, lookup: ir.Has, slot: int) -> _Window:
        for column, key in enumerate(map(unnamed, lookup.keys)):
            is_chosen = isinstance(key, ir.Chosen) and key.slot == slot
            if is_chosen or (slot in self._differences and _difference_at(key) == slot):
                span, always = self._span, build.boolean(True, self._span)
                body = ir.Key(ir.INT, span, _ROW, column)
                folds = [
                    ir.Fold(ir.INT, span, kind, _ROW, always, body, "chosen", lookup.table)
                    for kind in (ir.FoldKind.MIN, ir.FoldKind.MAX)
                ]
                self.extremes += ((each, lookup) for each in folds)
                return _Window(*folds)
        return _Window()

    def _at_most_zero(self, case: _Sum, sign: int, gap: int, slot: int, known: Known) -> _Window:
        """Given that the sum times the sign, plus the gap, is."""
        span, own = self._span, sign * case.factors.get(slot, 0)
        rest = build.plus(case.rest if sign > 0 else _negated(case.rest), gap, span)
        for other, factor in case.factors.items():
            if own and factor and other != slot:
                waited = self._waited(other, known) if other > slot else _Window()
                window = _both([waited, self._declared(other)])
                if not (end := window and window[sign * factor < 0]):
                    return _Window()
                rest = build.plus(rest, self._scaled(end, sign * factor), span)
        if abs(own) > 1:  # A weaker bound, which needs no division.
            rest = _least(rest, build.integer(0, span))
        return _Window(rest if own < 0 else None, _negated(rest) if own > 0 else None)

    def _scaled(self, expr: ir.Expr, factor: int) -> ir.Expr:
        return build.arithmetic(Operator.MUL, build.integer(factor, self._span), expr, self._span)

    def _sums(self, expr: ir.Expr) -> list[_Sum] | None:
        """None unless it is linear in the late choices, in a few cases."""
        if not self._is_late(expr := unnamed(expr)):
            return [_Sum((), {}, expr)]
        slot, parts = _difference_at(expr), children(expr)
        if isinstance(expr, ir.Chosen) or slot in self._differences:
            slot = expr.slot if isinstance(expr, ir.Chosen) else slot
            return [_Sum((), {slot or 0: 1}, build.integer(0, self._span))]
        if is_op(expr, Operator.ADD, Operator.SUB):
            sign = 1 if is_op(expr, Operator.ADD) else -1
            return self._added(self._sums(parts[0]), self._sums(parts[1]), sign)
        if is_op(expr, Operator.MUL):
            for factor, other in (parts, reversed(parts)):
                if isinstance(factor := unnamed(factor), ir.Const):
                    nothing = self._sums(build.integer(0, self._span))
                    return self._added(nothing, self._sums(other), factor.value)
        if is_op(expr, Operator.IF) and (a := self._sums(parts[1])) and (b := self._sums(parts[2])):
            cases = [(x, truth) for each, truth in ((a, True), (b, False)) for x in each]
            found = [x._replace(tests=(*x.tests, (parts[0], truth))) for x, truth in cases]
            return found if len(found) <= _MOST_CASES else None
        return None

    def _added(
        self, left: Sequence[_Sum] | None, right: Sequence[_Sum] | None, factor: int
    ) -> list[_Sum] | None:
        if not left or not right or len(left) * len(right) > _MOST_CASES:
            return None
        return [
            _Sum(
                (*a.tests, *b.tests),
                {
                    x: a.factors.get(x, 0) + factor * b.factors.get(x, 0)
                    for x in (*a.factors, *b.factors)
                },
                build.plus(a.rest, self._scaled(b.rest, factor), self._span),
            )
            for a, b in product(left, right)
        ]


def is_wide(choice: ir.Choice) -> bool:
    low, high = unnamed(choice.low), choice.high and unnamed(choice.high)
    if isinstance(low, ir.Const) and isinstance(high, ir.Const):
        return high.value - low.value >= _NARROW
    return not choice.picks


def narrowed(action: ir.Action, parameters: int = 0) -> Narrowed:
    """The first choices of `init` are parameters, which keep their ranges."""
    differences, choices = _differences(action), list(action.choices)
    extremes: list[tuple[ir.Fold, ir.Has]] = []
    for slot, choice in enumerate(action.choices):
        if slot < parameters or slot - 1 in differences or not (action.passes and is_wide(choice)):
            continue
        zero = build.integer(0, choice.span)
        start = zero if slot in differences else choice.low
        bounder = _Bounder(action, differences, slot)
        low, high = bounder.window() or (start, start)
        read = set(nodes(low, high) if low and high else ())
        extremes += (each for each in bounder.extremes if each[0] in read)
        if low and high and slot in differences:
            is_positive = build.less(zero, ir.Chosen(ir.INT, choice.span, slot), choice.span)
            ends = (
                build.if_(is_positive, zero, _greatest(_negated(each), zero), choice.span)
                for each in (high, low)
            )
            choices[slot] = replace(choice, low=_greatest(low, zero), high=_greatest(high, zero))
            choices[slot + 1] = replace(choices[slot + 1], low=next(ends), high=next(ends))
        elif low and high:
            low = _least(low, _greatest(choice.low, choice.high)) if choice.high else low
            choices[slot] = replace(choice, low=low, high=high)
    return Narrowed(tuple(choices), differences, tuple(extremes))


def narrowed_system(system: ir.System) -> ir.System | None:
    """One with the same graph, if every choice then has an end."""

    def narrow(action: ir.Action, parameters: int = 0) -> ir.Action:
        return replace(action, choices=narrowed(action, parameters).choices)

    def of_step(step: ir.Step) -> ir.Step:
        return replace(step, action=narrow(step.action), actions=tuple(map(of_step, step.actions)))

    init = narrow(system.init, len(system.parameters))
    found = replace(system, init=init, steps=tuple(map(of_step, system.steps)))
    actions = (init, *(move.action for _, move in found.moves))
    return found if all(x.high or x.among for each in actions for x in each.choices) else None
