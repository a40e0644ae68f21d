"""A `for` loop that awaits. It runs on to its next pause, and notes how far it has come."""

import ast
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import aliases, filling, groups, indexing
from acl2gen.trusted.frontend.control import live_locals, loops
from acl2gen.trusted.frontend.control.loop_notes import Notes
from acl2gen.trusted.frontend.data import lifting, scalars
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, rows, values
from acl2gen.trusted.frontend.symbolic.flow import Code, Exits
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Value
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed


class Pausing:
    """A `for` loop that awaits."""

    def __init__(self, m: Machine, node: ast.For, turn: Code) -> None:
        self.m, self.node, self.turn, self.notes = m, node, turn, Notes(node)
        self.span = m.span(node)

    def exits(self) -> Exits:
        m, notes = self.m, self.notes
        if m.frame.seeking is None:
            with aliases.iterating(m, self.node, self.node.iter) as (source, lent):
                return self._from(self._enter(source, lent), None)
        held = m.frame.locals
        if any(held.get(name) is values.REFUSED for name in notes.all):
            raise AlreadyRefused
        if notes.is_listed(held):
            rest = partial(self._from, held[notes.position], None)
            return flow.sequence(m, (self.turn, rest), self.span)
        source, position = held[notes.source], notes.number(held)
        if isinstance(source, values.Mixed):
            raise AlreadyRefused  # It is loose by now, and will be compiled again.
        if isinstance(source, ir.Const):
            end = scalars.number(m, held[notes.end], self.span)
            bounds = (
                (build.plus(end, 1, self.span), position) if source.value < 0 else (position, end)
            )
            source = replace(
                groups.of_range(m, *bounds, source.value < 0), bounded=False, domain=None
            )
        return flow.sequence(m, (self.turn, partial(self._from, source, position)), self.span)

    def _note(self, name: str, value: Value) -> None:
        self.m.frame.locals = self.m.frame.locals | {name: value}

    def _enter(self, source: Value, lent: Sequence[Value]) -> Value:
        m, notes, span = self.m, self.notes, self.m.span(self.node.iter)
        m.frame.locals = {k: v for k, v in m.frame.locals.items() if k not in notes.all}
        if isinstance(source, Items) and (numbers := lifting.as_range(source)):
            source = lifting.as_group(m, numbers, span)
        is_loose = self.node in m.layout.loose_loops
        if isinstance(source, Items) and source.container is set:
            raise _out_of_order(span)
        if not isinstance(source, Group | values.Flat | values.Mixed):
            found = values.items(unpacking.sequence(m, source, span), span)
            is_kept = values.container_of(source) in (tuple, list) or m.is_stable(found)
            if is_kept and not is_loose and not lent:
                self._note(notes.source, found)
                return found
        if not isinstance(source, Group) or source.unordered or source.sweep is None or lent:
            return self._listed(source, lent, span)
        if m.is_stable(source) and not is_loose:
            self._note(notes.source, source)
            return source
        if source.container is not range or source.keeps:
            return self._listed(source, lent, span)
        m.layout.loosen(self.node)
        last = build.minus(source.stop, 1, span)
        self._note(notes.source, build.integer(-1 if source.descending else 1, span))
        self._note(notes.first, last if source.descending else source.start)
        self._note(
            notes.end, build.minus(source.start, 1, span) if source.descending else source.stop
        )
        return source

    def _listed(self, source: Value, lent: Sequence[Value], span: Span) -> Group:
        """Any other source is kept as a list."""
        m = self.m
        for _, each in values.options(source, span):
            is_set = values.container_of(each) in (set, dict) and not isinstance(each, values.Table)
            if is_set or getattr(each, "unordered", False):
                raise _out_of_order(span)
        if any(isinstance(x, Group) and x.home and x.home.site is None for x in lent):
            message = (
                "this loop would be a second name, across an `await`, for a field's collection"
            )
            raise Refusal("second-name", message, span, "go over a copy, `list(...)`")
        m.layout.loosen(self.node)
        if not self._has_own_list(source, lent):
            m.layout.unsettable_loops.add(self.node)
        self._note(self.notes.lent, values.items(lent, span))
        return filling.tabled(m, source, span, list)

    def _has_own_list(self, source: Value, lent: Sequence[Value]) -> bool:
        """Or that of a local, which is stored, and so is set from outside too."""
        match self.node.iter:
            case ast.Call(func=ast.Name(id="reversed"), args=[ast.Name()]) if len(lent) == 1:
                source = lent[0]
        is_local = isinstance(source, Group) and source.home is not None
        return values.container_of(source) is list and (
            is_local or bool(aliases.freshness(self.node.iter))
        )

    def _turn_of(self, source: Value, number: ir.Expr) -> Exits:
        m = self.m
        if isinstance(source, Group) and self.notes.is_listed(m.frame.locals):
            position: Value = replace(source, start=build.plus(number, 1, self.span), size=None)
            element = source.element(number)
        elif isinstance(source, Group):
            is_task = source.sweep is ir.Sweep.TASKS and source.role is not None
            never = build.boolean(False, self.span)
            position = values.TaskRef(source.role or 0, number, never) if is_task else number
            element = source.element(number)
        else:
            assert isinstance(source, Items) and isinstance(number, ir.Const)
            position, element = number, source.items[number.value]
        self._note(self.notes.position, position)
        unpacking.bind(m, self.node.target, element)
        return self.turn()

    def _from(self, source: Value, last: ir.Expr | None) -> Exits:
        """Takes the turns after that of `last`, up to the first that pauses."""
        m, span = self.m, self.span
        m.frame.locals = {k: v for k, v in m.frame.locals.items() if k != self.notes.skipped}
        if isinstance(source, Items):
            stop = build.integer(len(source.items), span)
            every = groups.of_range(m, build.integer(0, span), stop)
            return self._each(source, every, last)
        assert isinstance(source, Group)
        is_listed = self.notes.is_listed(m.frame.locals)
        pausing = self._pausing(source, is_listed)
        if pausing is None:
            return self._each(source, source, last)
        exists, number = indexing.following(m, pausing, last, span)
        if is_listed:  # Nothing need be known of the turns that were passed.
            m.frame.locals = {k: v for k, v in m.frame.locals.items() if k != self.notes.skipped}
        return flow.branch(m, exists, partial(self._turn_of, source, number), flow.nothing, span)

    def _each(self, source: Value, group: Group, last: ir.Expr | None) -> Exits:
        m, span = self.m, self.span
        numbers = groups.constant_numbers(group, limits.ITEMS)
        if numbers is None:
            message = "a turn of this loop may do something and yet pass no `await`"
            raise Refusal("loop", message, span, "put `await step()` first in its body")
        turns = []
        for number in (build.integer(each, span) for each in numbers):
            is_later = [groups.precedes(group, last, number, span)] if last else []
            test = build.and_(span, *is_later, groups.passes(group, number, span))
            turns.append((test, partial(self._turn_of, source, number)))
        return loops.written_out(m, self.node, turns, limits.UNROLLED)

    def _pausing(self, group: Group, is_listed: bool) -> Group | None:
        """Without the turns that do nothing. None if some turn does something, and yet goes on."""
        m, span = self.m, self.span
        live = live_locals.live_locals_of(m.definition).around_loop[self.node]
        with m.trying() as effects:
            is_folded = group.bounded or is_listed
            var = m.variable("t", span, group.domain) if is_folded else m.unknown(span, ir.INT)
            held, store, like = m.frame.locals, m.store, m.unit.likeness.of
            exits = self._turn_of(group, var)
            changed = [x for x in live if like(m.frame.locals.get(x)) != like(held.get(x))]
            written = any(
                like(value) != like(store.slots.get(slot) or m.before(slot, span))
                for slot, value in m.store.within(store).slots.items()
            )
        if exits.total or m.unit.likeness.always(exits.when(span)):
            return group
        if written or changed or effects.choices:
            return None
        fails = (build.not_(each, span) for each in effects.waits)
        stops = build.or_(span, exits.when(span), *(x.condition for x in effects.hazards), *fails)
        skipped = _sole_exception(stops, var)
        if skipped and not group.keeps and (not group.skip or build.same(group.skip, skipped)):
            self._note(self.notes.skipped, skipped)
            return group if group.skip else replace(group, skip=skipped, size=None)
        if not is_folded:
            return None

        def keeps(number: ir.Expr) -> ir.Expr:
            earlier = [group.keeps(number)] if group.keeps else []
            return build.and_(span, *earlier, m.renamed(stops, rows.name_of(var), number))

        self._note(self.notes.skipped, m.unknown(span))
        return replace(group, keeps=keeps, size=None)


def _sole_exception(test: ir.Expr, var: ir.Expr) -> ir.Expr | None:
    """The `x` of a test that is `var != x`."""
    same = unnamed(children(unnamed(test))[0]) if is_op(unnamed(test), ir.Operator.NOT) else None
    sides = children(same) if same and is_op(same, ir.Operator.EQ) else ()
    for one, other in (sides, sides[::-1]) if sides else ():
        if unnamed(one) is var and var not in nodes(other):
            return other
    return None


def _out_of_order(span: Span) -> Refusal:
    message = "the order of these steps would depend on that of a set, or of a dict's keys"
    help = (
        "write `while todo:`, and take any item out with `choose_from`; or go over `sorted(...)`,"
        " with `key=lambda t: t.index` for tasks"
    )
    return Refusal("set-order", message, span, help)
