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
from acl2gen.trusted.ir.walk import children, free_variables, is_op, nodes, unnamed

_NARROW = 16
"""A range of constants with no more values is left as it is."""
MOST_VALUES = 65_536
_MOST_CASES = 16
_MOST_SPLITS = 4
_ROW = "row#chosen"
_ENDS = (ir.FoldKind.MIN, ir.FoldKind.MAX)


class Citation(NamedTuple):
    """What a proof must know of a fold."""

    fold: ir.Fold
    row: tuple[ir.Expr, ...] | ir.Fold | None
    """What it says of these keys, or of that fold's witness; or else that it has a witness."""
    inside: tuple[ir.Fold, ...]
    """The variable of each of these stands for its witness."""


@dataclass(frozen=True)
class Narrowed:
    choices: tuple[ir.Choice, ...]
    differences: frozenset[int]
    """`choose_int()` is the choice in such a slot, less the next. One of the two is then 0."""
    citations: tuple[Citation, ...]
    doubts: tuple[ir.Expr, ...]
    """Where an `all(...)` that bounds a choice is of nothing. No reachable state may be so."""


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


def _reads_choice(expr: ir.Expr | None) -> bool:
    return any(isinstance(each, ir.Chosen) for each in (nodes(expr) if expr else ()))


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

    def __init__(
        self, action: ir.Action, differences: frozenset[int], slot: int, presumes: bool
    ) -> None:
        """If it `presumes`, an `all(...)` is taken to be of something."""
        self._choices, self._differences, self._slot = action.choices, differences, slot
        self._latest, self._span = _latest_slots(action.exprs), action.choices[slot].span
        hazards = (x.condition for x in action.hazards if self._is_late(x.condition))
        self._matters = [action.passes or build.boolean(True, self._span), *hazards]
        self._presumes, self._enters = presumes, True
        self._inside: tuple[ir.Fold, ...] = ()
        self.citations: dict[ir.Expr, list[Citation]] = {}
        """By the bound that needs them."""
        self.presumed: dict[Citation, ir.Expr] = {}
        """Each of the first task or row, with whether there is one."""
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
        free = free_variables(*self._matters)
        for expr in nodes(*self._matters):
            if self._is_late(expr) and is_op(expr, Operator.OR, Operator.IF):
                early = (x for x in children(expr) if x.type is ir.BOOL and not self._is_late(x))
                yield from (self._literal(x, True)[0] for x in early if free[x] <= {ir.SELF})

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
        key = (expr, truth, slot, known, self._inside, self._enters)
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
        if isinstance(expr, ir.Fold) and self._enters and not _reads_choice(expr.over):
            says_some = (expr.kind is ir.FoldKind.ANY) == truth
            return (self._of_some if says_some else self._of_first)(expr, truth, slot, known)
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
                    for kind in _ENDS
                ]
                self.citations |= {x: [Citation(x, lookup.keys, self._inside)] for x in folds}
                return _Window(*folds)
        return _Window()

    def _of_some(self, fold: ir.Fold, truth: bool, slot: int, known: Known) -> _Window:
        """The choice lies in the window of some task or row, and so in the hull of them all."""
        outer, self._inside = self._inside, (*self._inside, fold)
        parts = ((fold.where, True), (fold.body, truth))
        window = _both([self._within(*each, slot, known) for each in parts]) or _Window()
        self._inside = outer
        where = build.boolean(True, self._span) if _reads_choice(fold.where) else fold.where

        def hull(kind: ir.FoldKind, end: ir.Expr | None) -> ir.Expr | None:
            if not end or _reads_choice(end):
                return None
            found = ir.Fold(ir.INT, self._span, kind, fold.var, where, end, "chosen", fold.over)
            self.citations[found] = [Citation(fold, None, outer), Citation(found, fold, outer)]
            return found

        return _Window(*map(hull, _ENDS, window))

    def _of_first(self, fold: ir.Fold, truth: bool, slot: int, known: Known) -> _Window:
        """The choice lies in the window of every task or row, and so in that of the first."""
        span, over = self._span, fold.over
        is_plain = not over or (isinstance(over.type, ir.TableType) and over.type.keys == (ir.INT,))
        if self._inside or _reads_choice(fold.where) or not (self._presumes and is_plain):
            return _Window()
        each = ir.Key(ir.INT, span, fold.var, 0) if over else ir.Var(ir.INT, span, fold.var)
        first = ir.Fold(ir.INT, span, ir.FoldKind.MIN, fold.var, fold.where, each, "chosen", over)
        body, included = (build.substitute(x, fold.var, first) for x in (fold.body, fold.where))
        self._latest |= _latest_slots([body])
        # The folds inside are now other functions than the model's, of which a proof knows nothing.
        self._enters = False
        window = self._within(body, truth, slot, known) or _Window()
        self._enters = True
        is_natural = build.less(build.integer(-1, span), first, span)
        is_task = build.and_(span, is_natural, build.less(first, ir.Count(ir.INT, span), span))
        exists = ir.Has(ir.BOOL, span, over, (first,)) if over else is_task
        if any(window):
            self.presumed[Citation(fold, (first,), ())] = build.and_(span, exists, included)
        return window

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


def _has_over(most: int, low: ir.Expr | None, high: ir.Expr | None) -> bool:
    """Whether the range lacks an end, or is plainly of more values."""
    if not (low and high):
        return True
    low, high = unnamed(low), unnamed(high)
    are_known = isinstance(low, ir.Const) and isinstance(high, ir.Const)
    return are_known and high.value - low.value >= most  # type: ignore[attr-defined]


def is_wide(choice: ir.Choice) -> bool:
    ends = (choice.low, choice.high)
    are_known = all(each and isinstance(unnamed(each), ir.Const) for each in ends)
    return _has_over(_NARROW, *ends) if are_known else not choice.picks


def is_endless(choice: ir.Choice) -> bool:
    return not choice.among and _has_over(MOST_VALUES, choice.low, choice.high)


def _doubts(action: ir.Action, slot: int, presumed: Iterable[ir.Expr]) -> Iterator[ir.Expr]:
    choice = action.choices[slot]
    waits = (x for each in (choice.when, action.passes) if each for x in build.conjuncts(each))
    reached = [each for each in waits if not _reads_choice(each)]
    return (build.and_(choice.span, *reached, build.not_(x, choice.span)) for x in presumed)


def narrowed(action: ir.Action, parameters: int = 0) -> Narrowed:
    """The first choices of `init` are parameters, which keep their ranges."""
    differences, choices = _differences(action), list(action.choices)
    citations: list[Citation] = []
    doubts: list[ir.Expr] = []
    for slot, choice in enumerate(action.choices):
        if slot < parameters or slot - 1 in differences or not (action.passes and is_wide(choice)):
            continue
        zero = build.integer(0, choice.span)
        start = zero if slot in differences else choice.low
        for presumes in (False, True):
            bounder = _Bounder(action, differences, slot, presumes)
            low, high = bounder.window() or (start, start)
            if not _has_over(MOST_VALUES, low, high):
                break
        if not (low and high):
            continue
        citations += (x for each in nodes(low, high) for x in bounder.citations.get(each, ()))
        citations += bounder.presumed
        doubts += _doubts(action, slot, bounder.presumed.values())
        if slot in differences:
            is_positive = build.less(zero, ir.Chosen(ir.INT, choice.span, slot), choice.span)
            ends = (
                build.if_(is_positive, zero, _greatest(_negated(each), zero), choice.span)
                for each in (high, low)
            )
            choices[slot] = replace(choice, low=_greatest(low, zero), high=_greatest(high, zero))
            choices[slot + 1] = replace(choices[slot + 1], low=next(ends), high=next(ends))
        else:
            low = _least(low, _greatest(choice.low, choice.high)) if choice.high else low
            choices[slot] = replace(choice, low=low, high=high)
    return Narrowed(tuple(choices), differences, tuple(dict.fromkeys(citations)), tuple(doubts))


def narrowed_system(system: ir.System, init: Narrowed) -> ir.System | None:
    """One with the same graph, if every choice then has an end. It raises where that is doubted."""

    def narrow(action: ir.Action, found: Narrowed) -> ir.Action:
        doubts = (ir.Hazard(each, "a choice has no end", each.span) for each in found.doubts)
        return replace(action, choices=found.choices, hazards=(*doubts, *action.hazards))

    def of_step(step: ir.Step) -> ir.Step:
        action = narrow(step.action, narrowed(step.action))
        return replace(step, action=action, actions=tuple(map(of_step, step.actions)))

    steps = tuple(map(of_step, system.steps))
    found = replace(system, init=narrow(system.init, init), steps=steps)
    actions = (found.init, *(move.action for _, move in found.moves))
    return found if all(x.high or x.among for each in actions for x in each.choices) else None
