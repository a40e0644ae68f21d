"""A `for` loop over any number of tasks, within one move.

Its body is compiled once, for any turn. What a turn writes in its own task becomes a write to all
of them. Whatever else it assigns starts as an unknown, and must come out as that unknown plus
something, its maximum with something, or the like: which makes it a fold.
"""

import ast
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.control import carrying, live_locals, spreading
from acl2gen.trusted.frontend.control.accumulators import Turns
from acl2gen.trusted.frontend.control.turn import KEPT, Broadcast, Turn
from acl2gen.trusted.frontend.data import access, encoding, roles
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, mapping, values
from acl2gen.trusted.frontend.symbolic.flow import Exit, Exits, Jump
from acl2gen.trusted.frontend.symbolic.likeness import scalars_in
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.store import Slot, Store
from acl2gen.trusted.frontend.symbolic.values import Group, TaskRef, Value
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.walk import free_variables, nodes


class _WritesElsewhere(Exception):
    """Each turn writes one task, which is not the one whose turn it is."""

    def __init__(self, task_of: Callable[[ir.Expr], TaskRef], sample: TaskRef) -> None:
        self.task_of, self.sample = task_of, sample


def at_once(m: Machine, node: ast.For, group: Group, turn_of: Callable[[Value], Exits]) -> Exits:
    try:
        return _exits(Broadcast(m, node, group, turn_of, may_regroup=True))
    except _WritesElsewhere as found:
        return _task_by_task(m, node, group, turn_of, found)


def _task_by_task(
    m: Machine,
    node: ast.For,
    group: Group,
    turn_of: Callable[[Value], Exits],
    found: _WritesElsewhere,
) -> Exits:
    """A loop over the tasks, in no order, in which each takes the turns that write it."""
    span, as_views = m.span(node), build.is_const(found.sample.live, False)
    tasks = roles.of_role(m, m.layout.parts[found.sample.role], span, as_views=as_views)

    def turns_of(task: Value) -> Exits:
        assert isinstance(task, TaskRef)

        def keeps(number: ir.Expr) -> ir.Expr:
            written = roles.safe_index(m, found.task_of(number), span)
            is_it = build.equal(written, task.index, span)
            return build.and_(span, groups.passes(group, number, span), is_it)

        loop = Broadcast(m, node, replace(group, keeps=keeps, skip=None, size=None), turn_of)
        outer = m.stand_ins
        m.stand_ins = {**outer, access.stand_in_key(m, found.task_of(loop.var)): task}
        try:
            return _exits(loop)
        finally:
            m.stand_ins = outer

    return _exits(Broadcast(m, node, replace(tasks, unordered=True), turns_of, is_regrouped=True))


def _exits(loop: Broadcast) -> Exits:
    m, span, held = loop.m, loop.span, loop.m.frame.locals
    stale, errors = m.stale_read, m.shapes.errors.count
    start = loop.own_slots()
    m.stale_read = stale
    facts = live_locals.live_locals_of(m.definition)
    assigned = live_locals.assigned_in(loop.node.target, *loop.node.body)
    live = sorted(assigned & facts.around_loop[loop.node])
    carried: dict[Slot, ir.Expr] = {}
    kept: dict[str, kinds.Kind] = {}
    parts: dict[str, list[ir.Expr]] = {}
    while True:  # What is known before the first turn may hide what a later one does.
        given = Store({**start.slots, **carried})
        loaded = {name: encoding.load(m, kept[name], parts[name], span) for name in parts}
        turn = loop.run(given, held | dict.fromkeys(kept, KEPT) | loaded)
        if m.shapes.errors.count > errors:
            raise AlreadyRefused
        changed = _changed(loop, given, turn)
        wider = {
            name: carrying.local_kind(loop, name, held, turn, kept.get(name))
            for name in live
            if name in kept or turn.locals.get(name) is not held.get(name)
        }
        if wider == kept and changed.keys() <= carried.keys():
            break
        carried |= {x: loop.unknown(changed[x].type) for x in changed if x not in carried}
        kept = wider
        parts = {
            name: [loop.unknown(each.type) for each in kinds.leaves(kind)]
            for name, kind in kept.items()
            if name in facts.read_by_turn[loop.node]
        }
    spreading.check_own_task(loop, turn, carried)
    lists = carrying.lengthened(loop, turn, carried)
    grown = {x for each in lists for x in each[1]}
    keyed = {
        x: m.current(*x, span)
        for x in carried
        if x not in grown and carrying.is_keyed(loop, turn, x, carried[x])
    }
    if keyed:  # No turn sees the rows that another writes.
        turn = loop.run(Store({**given.slots, **keyed}), held | dict.fromkeys(kept, KEPT) | loaded)
    is_search = loop.group.unordered and _is_search(loop, turn, carried, kept, loaded)
    turns = _turns(loop, turn, is_search)
    _lift_effects(loop, turn, turns)
    results = {
        slot: carrying.with_rows(loop, turns, turn.store.slots[slot], keyed[slot], slot.field)
        if slot in keyed
        else carrying.folded(
            loop, turns, turn.store.slots[slot], old, m.current(*slot, span), slot.field
        )
        for slot, old in carried.items()
        if slot not in grown
    }
    for kind, slots in lists:
        results.update(
            zip(slots, carrying.longer(loop, kind, slots, carried, turn, turns), strict=True)
        )
    m.store = Store({**m.store.slots, **results})
    spreading.spread(loop, turn, turns, carried)
    m.frame.locals = held | {
        name: carrying.local(loop, name, kept[name], parts.get(name), turn, turns) for name in kept
    }
    return _leaving(loop, turn)


def _changed(loop: Broadcast, given: Store, turn: Turn) -> dict[Slot, ir.Expr]:
    """What a turn writes outside its own task."""
    if turn.effects.choices:
        message = "a loop of any length cannot choose in each turn, unless it awaits in each"
        help = "choose before the loop, or let each task choose in a move of its own"
        raise Refusal("misplaced-choice", message, turn.effects.choices[0].span, help)
    found = {
        slot: value
        for slot, value in turn.store.slots.items()
        if value is not given.slots.get(slot) and slot.task != loop.name
    }
    if any(x.task == ir.TARGET and x.field not in loop.m.layout.shared for x in found):
        raise _elsewhere(loop, turn) or loop.refusal("one writes more than one task")
    return found


def _elsewhere(loop: Broadcast, turn: Turn) -> _WritesElsewhere | None:
    m, span = loop.m, loop.span
    written = {access.stand_in_key(m, each): each for each in turn.effects.written}
    if len(written) != 1 or turn.exits.by or not loop.may_regroup:
        return None
    (task,) = written.values()
    task = task if all(each.safe for each in turn.effects.written) else replace(task, safe=False)
    is_plain = build.is_const(task.live, False) or build.same(
        task.live, roles.task_at(m, m.layout.parts[task.role], task.index, span).live
    )
    index = loop.independent(task.index, "which task one writes")

    def task_of(number: ir.Expr) -> TaskRef:
        live = loop.at(task.live)(number)
        return replace(task, index=loop.at(index)(number), live=live)

    return _WritesElsewhere(task_of, task) if is_plain else None


def _is_search(
    loop: Broadcast,
    turn: Turn,
    carried: dict[Slot, ir.Expr],
    kept: Iterable[str],
    loaded: dict[str, Value],
) -> bool:
    """Whether only the turn that leaves does anything, and any that leaves would do the same."""
    span, like, stops = loop.span, loop.m.unit.likeness, turn.exits.when(loop.span)
    writes = any(each.startswith(access.WRITTEN) for each in turn.store.of(loop.name))
    if writes or turn.effects.hazards or turn.effects.waits or len(turn.exits.by) != 1:
        return False

    def where(is_last: bool, value: Value) -> Value:
        truth = build.boolean(is_last, span)
        found = mapping.mapped(value, lambda each: like.assuming(each, stops, truth))
        return values.select(values.options(found, span), span)

    def is_same_for_all(value: Value) -> bool:
        scalars = scalars_in(value)
        is_free = any(loop.name in each for each in free_variables(*scalars).values())
        return not is_free and loop.unknowns.isdisjoint(nodes(*scalars))

    changes: list[tuple[Value, Value]] = [(old, turn.store.slots[x]) for x, old in carried.items()]
    changes += [(loaded.get(name, KEPT), turn.locals[name]) for name in kept]
    return all(
        like.of(where(False, new)) == like.of(old) and is_same_for_all(where(True, new))
        for old, new in changes
    )


def _turns(loop: Broadcast, turn: Turn, is_search: bool) -> Turns:
    """Those that are taken: all up to the first that leaves the loop."""
    m, group, span = loop.m, loop.group, loop.span
    stops = loop.at(loop.independent(turn.exits.when(span), "whether one is the last"))

    def is_taken(number: ir.Expr) -> ir.Expr:
        if is_search or not turn.exits.by:
            return build.boolean(True, span)

        def stops_before(earlier: ir.Expr) -> ir.Expr:
            return build.and_(span, groups.precedes(group, earlier, number, span), stops(earlier))

        return build.not_(groups.some(m, group, stops_before, span), span)

    return Turns(m, group, loop.name, is_taken, span)


def _lift_effects(loop: Broadcast, turn: Turn, turns: Turns) -> None:
    m, span = loop.m, loop.span
    waits = [loop.independent(each, "a wait") for each in turn.effects.waits]
    passes = loop.at(build.and_(span, *waits))
    for hazard in turn.effects.hazards:
        raises = loop.at(loop.independent(hazard.condition, "whether one raises"))

        def is_reached(number: ir.Expr, raises: Callable[[ir.Expr], ir.Expr] = raises) -> ir.Expr:
            def is_cancelled(earlier: ir.Expr) -> ir.Expr:
                is_earlier = groups.precedes(loop.group, earlier, number, span)
                return build.and_(span, is_earlier, build.not_(passes(earlier), span))

            if not waits:
                return raises(number)
            cancelled = groups.some(m, loop.group, is_cancelled, span)
            return build.and_(span, raises(number), build.not_(cancelled, span))

        m.hazard(turns.some(is_reached), hazard.reason, hazard.span)
    if waits:
        m.wait(build.not_(turns.some(lambda i: build.not_(passes(i), span)), span), span)


def _leaving(loop: Broadcast, turn: Turn) -> Exits:
    m, span = loop.m, loop.span
    found: dict[Jump, Exit] = {}
    stops = loop.at(turn.exits.when(span))
    some = groups.some(m, loop.group, stops, span)
    first = cache(lambda: groups.earliest(m, loop.group, stops, span))

    def in_first(expr: ir.Expr) -> ir.Expr:
        is_same = loop.name not in free_variables(expr)[expr]
        return expr if is_same else loop.at(expr)(first())

    for jump, each in turn.exits.by.items():
        when = some if len(turn.exits.by) == 1 else build.and_(span, some, in_first(each.when))
        value = mapping.mapped(
            each.value, lambda x: in_first(loop.independent(x, "what one returns"))
        )
        found |= flow.leave(m, jump, when, value).by
    return Exits(found)
