"""`while`, and the `for` that runs whole within a move."""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import aliases, filling, groups
from acl2gen.trusted.frontend.control import awaits, broadcast, lazy_loops, live_locals, pausing
from acl2gen.trusted.frontend.data import scalars
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, values
from acl2gen.trusted.frontend.symbolic.flow import Code, Exits, Jump
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Value
from acl2gen.trusted.frontend.syntax import unpacking

Block = Callable[[Sequence[ast.stmt]], Exits]
_WRITTEN_OUT = 16
"""With a fixed number of tasks, a loop over so few may have turns that depend on each other."""


def loop(m: Machine, node: ast.While | ast.For, block: Block, run_body: awaits.RunBody) -> Exits:
    span = m.span(node)

    def turn() -> Exits:
        return flow.land(m, block(node.body), Jump.CONTINUE, span)

    def turn_of(element: Value) -> Exits:
        assert isinstance(node, ast.For)
        unpacking.bind(m, node.target, element)
        return turn()

    def turns() -> Exits:
        if isinstance(node, ast.While):
            found = _While(m, node, turn, run_body).exits()
        elif generator := lazy_loops.generator_of(m, node):
            with aliases.iterating(m, node, generator.generators[0].iter) as (source, _):
                found = _whole(m, node, source, partial(lazy_loops.turn, m, generator, turn_of))
        elif awaits.has_await(*node.body):
            found = pausing.Pausing(m, node, turn).exits()
        else:
            with aliases.iterating(m, node, node.iter) as (source, _):
                found = _whole(m, node, source, turn_of)
        # The `break`s of the `else` belong to the loop around this one.
        jumps: list[Jump] = [Jump.DONE if jump is Jump.BREAK else jump for jump in found.by]
        return replace(found, by=dict(zip(jumps, found.by.values(), strict=True)))

    with unknown_if_refused(m, node):
        exits = flow.sequence(m, (turns, partial(block, node.orelse)), span)
    return flow.land(m, exits, Jump.DONE, span)


@contextmanager
def unknown_if_refused(m: Machine, node: ast.stmt) -> Iterator[None]:
    """So that the locals which it assigns cause no further errors."""
    try:
        yield
    except (Refusal, AlreadyRefused):
        unknown = dict.fromkeys(sorted(live_locals.assigned_in(node)), values.REFUSED)
        m.frame.locals = m.frame.locals | unknown
        raise


class _While:
    def __init__(self, m: Machine, node: ast.While, turn: Code, run_body: awaits.RunBody) -> None:
        self.m, self.node, self.turn, self.run_body = m, node, turn, run_body
        self.span = m.span(node)

    def exits(self) -> Exits:
        site = self.m.frame.seeking
        if site and not awaits.holds(self.node.test, site):
            return self._turn_and_on()
        return self._from_test(self._turn_and_on if site else self._pausing_turn)

    def _from_test(self, turn: Code) -> Exits:
        m, test = self.m, self.node.test

        def tested() -> Exits:
            return flow.branch(m, m.test(test), turn, flow.nothing, self.span)

        return awaits.before(m, awaits.evaluated_first(test), tested, self.run_body)

    def _turn_and_on(self) -> Exits:
        return flow.sequence(
            self.m, (self.turn, partial(self._from_test, self._pausing_turn)), self.span
        )

    def _pausing_turn(self) -> Exits:
        exits = self.turn()
        if exits.by and (exits.total or self.m.unit.likeness.always(exits.when(self.span))):
            return replace(exits, total=True)
        if not awaits.has_await(self.node):
            help = (
                "block with `wait_until(...)`, or loop in `async def run`, with `await step()`;"
                " to empty a collection, go over it with `for` and then `clear` it"
            )
            raise Refusal("loop", "this `while` loop has no `await`", self.span, help)
        help = "add `await step()` on the path that has none; a `for` may have no turn at all"
        raise Refusal("loop", "a turn of this loop may pass no `await`", self.span, help)


def written_out(
    m: Machine, node: ast.For, turns: Sequence[tuple[ir.Expr, Code]], most: int = limits.ITEMS
) -> Exits:
    """Each turn is taken where its condition holds."""
    span = m.span(node)
    if len(turns) > most:
        help = "loop over a `range`, and `await` first in each turn"
        raise limits.TooLarge("this loop has too many turns", most, span, help)
    pieces = (partial(flow.branch, m, test, code, flow.nothing, span) for test, code in turns)
    return flow.sequence(m, pieces, span)


def _whole(m: Machine, node: ast.For, source: Value, turn_of: Callable[[Value], Exits]) -> Exits:
    span = m.span(node.iter)
    source = scalars.narrowed(m, source, lambda x: x is not values.NONE, "has no items", span)
    if isinstance(source, values.Mixed):
        options = [(when, partial(_whole, m, node, each, turn_of)) for when, each in source.options]
        return written_out(m, node, options)
    is_set = values.container_of(source) is set
    if isinstance(source, Items) and is_set:
        source = filling.tabled(m, source, span) if source.items else values.items([], span)
    if isinstance(source, values.Flat) and (
        is_set or source.container is dict or isinstance(source.parts, Group)
    ):
        source = filling.as_group(m, source, span)
    if isinstance(source, values.Flat) and isinstance(source.parts, Items):
        pieces = (partial(_whole, m, node, each, turn_of) for each in source.parts.items)
        return flow.sequence(m, pieces, span)
    if not isinstance(source, Group):
        always, found = build.boolean(True, span), unpacking.sequence(m, source, span)
        return written_out(m, node, [(always, partial(turn_of, each)) for each in found])
    source = groups.once(groups.foldable(source, span, always=source.unordered), span)
    numbers = groups.constant_numbers(source, _WRITTEN_OUT if source.bounded else limits.ITEMS)
    if numbers is None or source.unordered:
        return broadcast.at_once(m, node, source, turn_of)
    known = [build.integer(each, span) for each in numbers]
    turns = [(groups.passes(source, x, span), partial(turn_of, source.element(x))) for x in known]
    return written_out(m, node, turns)
