"""`any`, `all`, `sum`, `max` and `min`, with the hazards of exactly the turns that CPython runs."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import (
    algebra,
    filling,
    generators,
    groups,
    sorting,
)
from acl2gen.trusted.frontend.control.live_locals import Comprehension
from acl2gen.trusted.frontend.data import comparisons, lifting, scalars
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, mapping, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose
from acl2gen.trusted.frontend.symbolic.rows import name_of
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Value
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.ir.walk import free_variables

_TESTS = (FoldKind.ANY, FoldKind.ALL)


@dataclass(frozen=True)
class Partial:
    """The fold of some of the elements. Its value counts only where `present` holds."""

    present: ir.Expr
    value: Value


Turn = Callable[[Value, ir.Expr], Partial]
"""Folds what one element of a source gives, where a condition holds."""


class Folding:
    """`key` orders the elements of `max` or `min`."""

    def __init__(
        self,
        m: Machine,
        kind: FoldKind,
        span: Span,
        key: Callable[[Value], Value] | None = None,
    ) -> None:
        self.m, self.kind, self.span, self.key = m, kind, span, key
        self.stops_early = False

    def of_source(self, source: Value) -> Partial:
        def turn(element: Value, where: ir.Expr) -> Partial:
            with self.m.assuming(where):
                return Partial(where, self._element(element, self.span))

        with generators.nested(self.m, self.span):
            return self._unkeyed(self._over(source, None, turn, self.span))

    def of_generator(
        self, node: Comprehension, *, may_stop: bool = False, for_hazards: bool = False
    ) -> Partial:
        can_stop = self.kind in _TESTS or isinstance(self, First)
        self.stops_early = may_stop and can_stop and isinstance(node, ast.GeneratorExp)
        with generators.own_scope(self.m):
            return self._unkeyed(self._loop(node, node.generators, for_hazards))

    def _unkeyed(self, found: Partial) -> Partial:
        if self.key and isinstance(found.value, Items):
            return Partial(found.present, found.value.items[1])
        return found

    def _loop(
        self, node: Comprehension, clauses: Sequence[ast.comprehension], for_hazards: bool
    ) -> Partial:
        m, span, always = self.m, self.span, build.boolean(True, self.span)
        if not clauses:
            is_test = self.kind in _TESTS and not for_hazards
            value = m.test(node.elt) if is_test else m.evaluate(node.elt)
            return Partial(
                always, always if for_hazards else self._element(value, m.span(node.elt))
            )

        def turn(element: Value, where: ir.Expr) -> Partial:
            outer = m.frame.locals
            where = generators.filtered(m, clauses[0], element, where)
            with m.assuming(where):
                inner = self._loop(node, clauses[1:], for_hazards)
            m.frame.locals = outer
            return Partial(build.and_(span, where, inner.present), inner.value)

        with generators.nested(m, span):
            source = generators.source_of(m, node, clauses[0])
            return self._over(source, clauses[0].target, turn, m.span(clauses[0].iter))

    def _over(self, source: Value, target: ast.expr | None, turn: Turn, at: Span) -> Partial:
        m, span = self.m, self.span
        total = _empty(self.kind, span)
        is_keyed_set = self.key and values.container_of(source) is set
        if isinstance(source, values.Flat) and (source.container is dict or is_keyed_set):
            source = filling.as_group(m, source, span)
        if isinstance(source, values.Flat):

            def row(part: Value, where: ir.Expr) -> Partial:
                with m.assuming(where):
                    inner = self._over(part, target, turn, at)
                return Partial(build.and_(span, where, inner.present), inner.value)

            return self._over(source.parts, None, row, at)
        if isinstance(source, Items) and source.container is set and self.kind not in _TESTS:
            source = algebra.as_group(m, source, span) if source.items else values.items([], span)
        if isinstance(source, Group):
            source = groups.foldable(source, at)
            source = groups.once(source, span) if self.kind is FoldKind.SUM else source
            if self.key and source.unordered:
                source = groups.foldable(source, at, always=True)
            hazards = len(m.effects.hazards)
            is_folded = source.bounded and m.purpose is not Purpose.INIT
            numbers = None if is_folded else groups.constant_numbers(source, limits.ITEMS)
            if numbers is None:
                return self._over_group(source, target, turn)
            for number in (build.integer(each, span) for each in numbers):
                with m.assuming(build.not_(self._stops(total), span)):
                    part = turn(source.element(number), groups.passes(source, number, span))
                total = self._join(total, part)
            if source.unordered and self.stops_early and len(m.effects.hazards) > hazards:
                raise RaisesByOrder(at)
            return total
        source = scalars.narrowed(
            m, source, lambda each: not unpacking.is_atom(each), "has no items", span
        )
        if isinstance(source, values.Group):
            return self._over(source, target, turn, at)
        if isinstance(source, values.Mixed):
            for when, option in source.options:
                with m.assuming(when):
                    part = self._over(option, target, turn, at)
                total = self._join(total, Partial(build.and_(span, when, part.present), part.value))
            return total
        is_set = isinstance(source, Items) and source.container is set and self.kind in _TESTS
        for element in (
            source.items
            if isinstance(source, Items) and is_set
            else unpacking.sequence(m, source, at)
        ):
            hazards = len(m.effects.hazards)
            with m.assuming(build.not_(self._stops(total), span)):
                total = self._join(total, turn(element, build.boolean(True, span)))
            if is_set and self.stops_early and len(m.effects.hazards) > hazards:
                raise RaisesByOrder(at)
        return total

    def _stops(self, part: Partial) -> ir.Expr:
        if not self.stops_early:
            return build.boolean(False, self.span)
        holds = scalars.truth(self.m, part.value, self.span)
        decides = holds if self.kind is FoldKind.ANY else build.not_(holds, self.span)
        return build.and_(self.span, part.present, decides)

    def _over_group(self, group: Group, target: ast.expr | None, turn_of: Turn) -> Partial:
        m, span = self.m, self.span
        var = generators.variable_for(m, group, target, span)
        with m.apart() as effects:
            turn = turn_of(group.element(var), groups.has(m, group, var, span))
        for hazard in effects.hazards:
            m.hazard(self._reached(group, hazard.condition, var, turn), hazard.reason, hazard.span)
        if self.kind in (FoldKind.MAX, FoldKind.MIN):
            turn, is_none = self._without_none(group, var, turn)
            best = self._best(group, var, turn)
            if not build.is_const(is_none, False):
                key, *rest = best.items if self.key and isinstance(best, Items) else (best,)
                key = values.merge(is_none, values.NONE, key, span)
                best = values.items([key, *rest], span) if rest else key
            return Partial(self._some(group, var, turn.present), best)
        assert isinstance(turn.value, ir.Expr)
        total = build.fold(
            self.kind, name_of(var), turn.present, turn.value, m.label, span, group.domain
        )
        return Partial(build.boolean(True, span), total)

    def _without_none(self, group: Group, var: ir.Expr, turn: Partial) -> tuple[Partial, ir.Expr]:
        """And whether the extreme is None, as it is if that stands alone. Otherwise it raises."""
        m, span, never = self.m, self.span, build.boolean(False, self.span)
        key, *rest = (
            turn.value.items if self.key and isinstance(turn.value, Items) else (turn.value,)
        )
        match sorted(values.options(key, span), key=lambda each: each[1] is not values.NONE):
            case [(when, values.NONE), (_, key)]:
                turn = Partial(turn.present, values.items([key, *rest], span) if rest else key)
            case _:
                return turn, never
        if m.unit.likeness.clash([when, *build.conjuncts(turn.present)]):
            return turn, never
        is_none, one = (
            self._some(group, var, build.and_(span, turn.present, when)),
            build.integer(1, span),
        )
        count = build.fold(
            FoldKind.SUM, name_of(var), turn.present, one, m.label, span, group.domain
        )
        m.hazard(build.and_(span, is_none, build.less(one, count, span)), "None has no order", span)
        return turn, is_none

    def _some(self, group: Group, var: ir.Expr, condition: ir.Expr) -> ir.Expr:
        always = build.boolean(True, self.span)
        return build.fold(
            FoldKind.ANY, name_of(var), always, condition, self.m.label, self.span, group.domain
        )

    def _reached(self, group: Group, condition: ir.Expr, var: ir.Expr, turn: Partial) -> ir.Expr:
        """Whether some turn raises before an earlier one has settled the answer."""
        span = self.span
        free = free_variables(condition)
        filters = set(build.conjuncts(turn.present))
        varying = (part for part in build.conjuncts(condition) if name_of(var) in free[part])
        # Otherwise the first turn to pass the filters raises if any does, and nothing precedes it.
        if self.stops_early and not filters.issuperset(varying):
            if group.unordered:
                raise RaisesByOrder(span)
            earlier = self.m.variable("earlier", span, group.domain)
            stopped = self.m.renamed(self._stops(turn), name_of(var), earlier)
            is_earlier = groups.precedes(group, earlier, var, span)
            settled = self._some(group, earlier, build.and_(span, is_earlier, stopped))
            condition = build.and_(span, condition, build.not_(settled, span))
        return self._some(group, var, condition)

    def _best(self, group: Group, var: ir.Expr, turn: Partial) -> Value:
        m, span = self.m, self.span
        if not (self.key and isinstance(turn.value, Items)):
            return self._extreme(group, var, turn.present, turn.value)
        key, element = turn.value.items
        best = key if isinstance(key, ir.Const) else self._extreme(group, var, turn.present, key)
        ties = build.and_(span, turn.present, comparisons.equal(m, key, best, span))
        if group.unordered:
            return values.items([best, sorting.only_one(m, group, var, ties, key, element)], span)
        first = groups.earliest(m, group, lambda i: m.renamed(ties, name_of(var), i), span)
        chosen = mapping.mapped(element, lambda each: m.renamed(each, name_of(var), first))
        return values.items([best, values.doubted(chosen)], span)

    def _extreme(self, group: Group, var: ir.Expr, where: ir.Expr, body: Value) -> Value:
        m, span = self.m, self.span
        if isinstance(body, Items) and records.is_ordered(body.container):
            parts = []
            for part in body.items:  # Each part is the best among the tasks that tie so far.
                parts.append(self._extreme(group, var, where, part))
                where = build.and_(span, where, comparisons.equal(m, part, parts[-1], span))
            return values.items(parts, span, body.container)
        if None not in (texts := [values.text_of(x) for _, x in values.options(body, span)]):
            ordered = sorted(map(str, texts))
            ranks = {text: build.integer(at, span) for at, text in enumerate(ordered)}
            rank = values.each_option(body, lambda x: ranks[str(values.text_of(x))], span)
            top = scalars.number(m, self._extreme(group, var, where, rank), span)
            cases = [(build.equal(top, at, span), values.Static(x)) for x, at in ranks.items()]
            return values.select(cases, span)
        if isinstance(body, ir.Expr) and (enum := m.shapes.enum_of(body.type)):
            best = self._extreme(group, var, where, scalars.number(m, body, span))
            members = [lifting.lift(m, each, span) for each in enum]
            return values.select([(comparisons.equal(m, best, x, span), x) for x in members], span)
        own = m.variable(name_of(var).partition("#")[0], span, group.domain)
        body = m.renamed(_comparable(body, span), name_of(var), own)
        where, number = m.renamed(where, name_of(var), own), scalars.number(m, body, span)
        best = build.fold(self.kind, name_of(own), where, number, m.label, span, group.domain)
        return build.equal(best, build.integer(1, span), span) if body.type is ir.BOOL else best

    def _element(self, value: Value, span: Span) -> Value:
        m = self.m
        if value is values.REFUSED:
            raise AlreadyRefused
        if self.kind in _TESTS:
            return scalars.truth(m, value, span)
        if self.kind is FoldKind.SUM:
            return scalars.number(m, value, span)
        return values.items([self.key(value), value], span) if self.key else value

    def _join(self, a: Partial, b: Partial) -> Partial:
        m, kind, span = self.m, self.kind, self.span
        if build.is_const(a.present, False):
            return b
        if build.is_const(b.present, False):
            return a
        both: Value
        if kind in _TESTS:
            connect = build.or_ if kind is FoldKind.ANY else build.and_
            both = connect(span, scalars.truth(m, a.value, span), scalars.truth(m, b.value, span))
        elif kind is FoldKind.SUM:
            left, right = (scalars.number(m, each.value, span) for each in (a, b))
            both = build.plus(left, right, span)
        else:  # On a tie, CPython keeps the first.
            keys = [
                x.items[0] if self.key and isinstance(x, Items) else x for x in (a.value, b.value)
            ]
            low, high = keys if kind is FoldKind.MAX else keys[::-1]
            with m.assuming(build.and_(span, a.present, b.present)):
                both = values.merge(comparisons.less(m, low, high, span), b.value, a.value, span)
        value = values.merge(b.present, values.merge(a.present, both, b.value, span), a.value, span)
        return Partial(build.or_(span, a.present, b.present), value)


class First(Folding):
    """For `next`: all keys tie, and nothing runs after the first element."""

    def __init__(self, m: Machine, span: Span) -> None:
        super().__init__(m, FoldKind.MIN, span, lambda _: build.integer(0, span))

    def _stops(self, part: Partial) -> ir.Expr:
        return part.present


class RaisesByOrder(Refusal):
    def __init__(self, span: Span) -> None:
        message = "whether this raises would depend on the order of a set, or of a dict's keys"
        super().__init__("set-order", message, span, "take any item with `choose_from`")


def _comparable(value: Value, span: Span) -> ir.Expr:
    if isinstance(value, ir.Expr) and value.type in (ir.INT, ir.BOOL):
        return value
    help = "order tasks with `key=lambda t: t.pos`; for `x` that may be None, take `x or 0`"
    raise wording.mismatch("ints, or tuples of ints, to take the extreme of", value, span, help)


def _empty(kind: FoldKind, span: Span) -> Partial:
    if kind in _TESTS:
        return Partial(build.boolean(True, span), build.boolean(kind is FoldKind.ALL, span))
    return Partial(build.boolean(kind is FoldKind.SUM, span), build.integer(0, span))
