"""A `for` loop over any number of tasks, within one move.

Its body is compiled once, for any turn. What a turn writes in its own task becomes a write to all
of them. Whatever else it assigns starts as an unknown, and must come out as that unknown plus
something, its maximum with something, or the like: which makes it a fold.
"""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import contents, filling, groups
from acl2gen.trusted.frontend.control import accumulators, liveness, row_edits
from acl2gen.trusted.frontend.control.accumulators import Turns
from acl2gen.trusted.frontend.data import access, encoding, fitting, roles
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, mapping, rows, values
from acl2gen.trusted.frontend.symbolic.flow import Exit, Exits, Jump
from acl2gen.trusted.frontend.symbolic.likeness import scalars_in
from acl2gen.trusted.frontend.symbolic.machine import Edit, Effects, Machine, Purpose
from acl2gen.trusted.frontend.symbolic.store import MADE_UP, Slot, Store
from acl2gen.trusted.frontend.symbolic.values import Group, TaskRef, Value
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.walk import free_variables, nodes

_ADVICE = (
    "a turn may change one task, or its own key of a collection, and add to a sum, an extreme, a"
    " flag, a set or a list; use `min(..., key=...)` for the best, or `await` in each turn"
)
_KEPT = values.Compound()
"""What a local held when the turn began, where the turn never reads that."""


@dataclass(frozen=True)
class _Turn:
    exits: Exits
    store: Store
    locals: dict[str, Value]
    effects: Effects
    edits: Sequence[Edit]


class _WritesElsewhere(Exception):
    """Each turn writes one task, which is not the one whose turn it is."""

    def __init__(self, task_of: Callable[[ir.Expr], TaskRef], sample: TaskRef) -> None:
        self.task_of, self.sample = task_of, sample


def at_once(m: Machine, node: ast.For, group: Group, turn_of: Callable[[Value], Exits]) -> Exits:
    try:
        return _Loop(m, node, group, turn_of, may_regroup=True).exits()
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

        loop = _Loop(m, node, replace(group, keeps=keeps, skip=None, size=None), turn_of)
        outer = m.stand_ins
        m.stand_ins = {**outer, access.stand_in_key(m, found.task_of(loop.var)): task}
        try:
            return loop.exits()
        finally:
            m.stand_ins = outer

    return _Loop(m, node, replace(tasks, unordered=True), turns_of, is_regrouped=True).exits()


class _Loop:
    def __init__(
        self,
        m: Machine,
        node: ast.For,
        group: Group,
        turn_of: Callable[[Value], Exits],
        *,
        may_regroup: bool = False,
        is_regrouped: bool = False,
    ) -> None:
        self.may_regroup, self.is_regrouped = may_regroup, is_regrouped
        self.m, self.node, self.group, self.turn_of = m, node, group, turn_of
        self.span = m.span(node)
        groups.require_bounded(group, m.span(node.iter))
        self.var = m.variable(getattr(node.target, "id", "t"), self.span, group.domain)
        self.name = rows.name_of(self.var)
        self.unknowns: set[ir.Expr] = set()

    def _refusal(self, problem: str) -> Refusal:
        message = f"the turns of this loop depend on each other: {problem}"
        return Refusal("loop", message, self.span, _ADVICE)

    def _unknown(self, kind: ir.Type) -> ir.Expr:
        self.unknowns.add(found := self.m.unknown(self.span, kind))
        return found

    def _tasks(self) -> list[TaskRef]:
        """The turn's own task, in each role that it may have."""
        m, span = self.m, self.span
        if self.group.domain:
            return []
        parts = m.layout.parts if self.group.role is None else [m.layout.parts[self.group.role]]
        given = values.options(self.group.element(self.var), span)
        own = {x.role: x for _, x in given if isinstance(x, TaskRef) and x.index is self.var}
        never = build.boolean(False, span)
        return [own.get(part.number) or TaskRef(part.number, self.var, never) for part in parts]

    def _own_slots(self) -> Store:
        m, store = self.m, self.m.store
        with m.apart() as effects:
            for task in self._tasks():
                for variable in m.layout.parts[task.role].variables.values():
                    for name in (x for x in variable.fields if x not in m.layout.shared):
                        store = store.set(
                            self.name, name, access.read_field(m, task, name, self.span)
                        )
            effects.reads.clear()
        return store

    def _run(self, store: Store, held: dict[str, Value]) -> _Turn:
        """One turn, to wherever it ends."""
        m, span, outer = self.m, self.span, self.m.turns
        before, m.turns = (m.store, m.frame.locals), {**m.turns, self.name: self._tasks()}
        m.store, m.frame.locals, edits = store, held, len(m.edits)
        try:
            with m.apart() as effects:
                exits = self.turn_of(self.group.element(self.var))
                returned = exits.by.get(Jump.RETURN)
                flow.land(m, exits, Jump.BREAK, span)
                if returned:
                    is_all = exits.total and len(exits.by) == 1
                    m.store = (
                        returned.store
                        if is_all
                        else m.merged(returned.when, returned.store, m.store, span)
                    )
            self._note_own_items(edits)
            return _Turn(exits, m.store.within(store), m.frame.locals, effects, m.edits[edits:])
        finally:
            m.turns, (m.store, m.frame.locals) = outer, before

    def _note_own_items(self, start: int) -> None:
        own, edits = groups.parts_of(self.group, self.var, self.span), self.m.edits
        for at, each in enumerate(edits[start:], start):
            if len(each.keys) == len(own) and all(map(build.same, each.keys, own)):
                edits[at] = each if self.is_regrouped else each._replace(loop=self.node)

    def exits(self) -> Exits:
        m, span, held = self.m, self.span, self.m.frame.locals
        stale, errors = m.stale_read, m.shapes.errors.count
        start = self._own_slots()
        m.stale_read = stale
        facts = liveness.liveness_of(m.definition)
        assigned = liveness.assigned_in(self.node.target, *self.node.body)
        live = sorted(assigned & facts.around_loop[self.node])
        carried: dict[Slot, ir.Expr] = {}
        kept: dict[str, kinds.Kind] = {}
        parts: dict[str, list[ir.Expr]] = {}
        while True:  # What is known before the first turn may hide what a later one does.
            given = Store({**start.slots, **carried})
            loaded = {name: encoding.load(m, kept[name], parts[name], span) for name in parts}
            turn = self._run(given, held | dict.fromkeys(kept, _KEPT) | loaded)
            if m.shapes.errors.count > errors:
                raise AlreadyRefused
            changed = self._changed(given, turn)
            wider = {
                name: self._kind(name, held, turn, kept.get(name))
                for name in live
                if name in kept or turn.locals.get(name) is not held.get(name)
            }
            if wider == kept and changed.keys() <= carried.keys():
                break
            carried |= {x: self._unknown(changed[x].type) for x in changed if x not in carried}
            kept = wider
            parts = {
                name: [self._unknown(each.type) for each in kinds.leaves(kind)]
                for name, kind in kept.items()
                if name in facts.read_by_turn[self.node]
            }
        self._check_own_task(turn, carried)
        lists = self._lengthened(turn, carried)
        grown = {x for each in lists for x in each[1]}
        keyed = {
            x: m.current(*x, span)
            for x in carried
            if x not in grown and self._is_keyed(turn, x, carried[x])
        }
        if keyed:  # No turn sees the rows that another writes.
            turn = self._run(
                Store({**given.slots, **keyed}), held | dict.fromkeys(kept, _KEPT) | loaded
            )
        turns = self._turns(turn)
        self._lift_effects(turn, turns)
        results = {
            slot: self._with_rows(turns, turn.store.slots[slot], keyed[slot], slot.field)
            if slot in keyed
            else self._folded(
                turns, turn.store.slots[slot], old, m.current(*slot, span), slot.field
            )
            for slot, old in carried.items()
            if slot not in grown
        }
        for kind, slots in lists:
            results.update(zip(slots, self._longer(kind, slots, carried, turn, turns), strict=True))
        m.store = Store({**m.store.slots, **results})
        self._spread(turn, turns, carried)
        m.frame.locals = held | {
            name: self._local(name, kept[name], parts.get(name), turn, turns) for name in kept
        }
        return self._leaving(turn)

    def _changed(self, given: Store, turn: _Turn) -> dict[Slot, ir.Expr]:
        """What a turn writes outside its own task."""
        if turn.effects.choices:
            message = "a loop of any length cannot choose in each turn, unless it awaits in each"
            help = "choose before the loop, or let each task choose in a move of its own"
            raise Refusal("misplaced-choice", message, turn.effects.choices[0].span, help)
        found = {
            slot: value
            for slot, value in turn.store.slots.items()
            if value is not given.slots.get(slot) and slot.task != self.name
        }
        if any(x.task == ir.TARGET and x.field not in self.m.layout.shared for x in found):
            raise self._elsewhere(turn) or self._refusal("one writes more than one task")
        return found

    def _elsewhere(self, turn: _Turn) -> _WritesElsewhere | None:
        m, span = self.m, self.span
        written = {access.stand_in_key(m, each): each for each in turn.effects.written}
        if len(written) != 1 or turn.exits.by or not self.may_regroup:
            return None
        (task,) = written.values()
        task = (
            task if all(each.safe for each in turn.effects.written) else replace(task, safe=False)
        )
        is_plain = build.is_const(task.live, False) or build.same(
            task.live, roles.task_at(m, m.layout.parts[task.role], task.index, span).live
        )
        index = self._independent(task.index, "which task one writes")

        def task_of(number: ir.Expr) -> TaskRef:
            live = self._at(task.live)(number)
            return replace(task, index=self._at(index)(number), live=live)

        return _WritesElsewhere(task_of, task) if is_plain else None

    def _kind(
        self, name: str, held: dict[str, Value], turn: _Turn, known: kinds.Kind | None
    ) -> kinds.Kind:
        ends = [each.get(name, values.UNSET) for each in (held, turn.locals)]
        if values.REFUSED in ends:
            raise AlreadyRefused
        options = [x for each in ends for _, x in values.options(each, self.span) if x is not _KEPT]
        found = [fitting.item_kind(self.m, each, self.span) for each in options]
        if not all(found):
            raise self._refusal(f"`{name}` is carried from one to the next")
        return kinds.union(filter(None, (known, *found)))

    def _is_keyed(self, turn: _Turn, slot: Slot, old: ir.Expr) -> bool:
        """Whether it is a table in which no turn can tell what another did."""
        if not isinstance(old.type, ir.TableType):
            return False
        held = (*turn.locals.values(), *(each.value for each in turn.exits.by.values()))
        roots = [
            *turn.store.slots.values(),
            *turn.effects.waits,
            *(each.condition for each in turn.effects.hazards),
            *(each.when for each in turn.exits.by.values()),
            *(x for each in held if not isinstance(each, Group) for x in scalars_in(each)),
        ]
        uses = row_edits.Versions(self.m, turn.store.slots[slot], old, roots)
        own = groups.parts_of(self.group, self.var, self.span)
        return uses.are_plain and (uses.commute() or uses.are_apart(own, self.name))

    def _with_rows(self, turns: Turns, new: ir.Expr, first: ir.Expr, name: str) -> ir.Expr:
        self._independent(new, f"what one makes of {_spoken(name)}")
        return row_edits.after_all(turns, new, first)

    def _lengthened(
        self, turn: _Turn, carried: dict[Slot, ir.Expr]
    ) -> list[tuple[kinds.Collection, list[Slot]]]:
        """The lists to which a turn only appends."""
        found = []
        for variable in dict.fromkeys(each.variable for each in turn.edits):
            kind, edits = variable.kind, [x for x in turn.edits if x.variable == variable]
            if not (isinstance(kind, kinds.Collection) and all(x.appends for x in edits)):
                continue
            for task in dict.fromkeys(each.task for each in carried):
                slots = [Slot(task, each) for each in variable.fields]
                if len(slots) == 2 and kind.is_sequence and carried.keys() >= set(slots):
                    found.append((kind, slots))
        return found

    def _longer(
        self,
        kind: kinds.Collection,
        slots: Sequence[Slot],
        carried: dict[Slot, ir.Expr],
        turn: _Turn,
        turns: Turns,
    ) -> list[ir.Expr]:
        m, span, what = self.m, self.span, f"what one appends to {_spoken(slots[1].field)}"
        (length, table), (longer, new) = (
            [x[each] for each in slots] for x in (carried, turn.store.slots)
        )
        first = contents.of_fields(kind, [m.current(*each, span) for each in slots])
        more = self._at(self._independent(accumulators.added(longer, length, span) or length, what))

        def amount(number: ir.Expr) -> ir.Expr:
            return build.if_(turns.is_reached(number), more(number), build.integer(0, span), span)

        before = groups.total(m, self.group, amount, span, before=self.var)
        start = build.plus(contents.length_of(first), before, span)
        own = build.replaced(row_edits.rows_put(m, new, table, span), length, start)
        always = build.boolean(True, span)
        every = turns.fold(ir.FoldKind.UNION, always, self._independent(own, what))
        count = groups.total(m, self.group, amount, span)
        whole = filling.appended(m, first, replace(first, tables=(every,)), count, span)
        return contents.fields_of(whole)

    def _check_own_task(self, turn: _Turn, carried: dict[Slot, ir.Expr]) -> None:
        """In the mover's own turn, what was written through `self` would show."""
        m, me = self.m, roles.me(self.span)
        for each in turn.effects.reads:
            is_own = each.turn == self.name and each.field not in m.layout.shared
            if is_own and Slot(ir.SELF, each.field) in carried:
                is_seen = [
                    x.live if m.is_stale(each.field) else roles.is_me(m, x, self.span)
                    for x in self._tasks()
                ]
                when = build.and_(self.span, each.when, build.or_(self.span, *is_seen))
                if not build.is_const(self._at(when)(me), False):
                    field = each.field.rpartition(".")[2]
                    raise self._refusal(f"one reads the `{field}` that another writes in `self`")

    def _independent(self, expr: ir.Expr, what: str) -> ir.Expr:
        if not self.unknowns.isdisjoint(nodes(expr)):
            raise self._refusal(f"{what} rests on what earlier turns did")
        return expr

    def _at(self, expr: ir.Expr) -> Callable[[ir.Expr], ir.Expr]:
        return lambda number: self.m.renamed(expr, self.name, number)

    def _turns(self, turn: _Turn) -> Turns:
        """Those that are taken: all up to the first that leaves the loop."""
        m, group, span = self.m, self.group, self.span
        stops = self._at(self._independent(turn.exits.when(span), "whether one is the last"))

        def is_taken(number: ir.Expr) -> ir.Expr:
            if not turn.exits.by:
                return build.boolean(True, span)

            def stops_before(earlier: ir.Expr) -> ir.Expr:
                return build.and_(
                    span, groups.precedes(group, earlier, number, span), stops(earlier)
                )

            return build.not_(groups.some(m, group, stops_before, span), span)

        return Turns(m, group, self.name, is_taken, span)

    def _lift_effects(self, turn: _Turn, turns: Turns) -> None:
        m, span = self.m, self.span
        waits = [self._independent(each, "a wait") for each in turn.effects.waits]
        passes = self._at(build.and_(span, *waits))
        for hazard in turn.effects.hazards:
            raises = self._at(self._independent(hazard.condition, "whether one raises"))

            def is_reached(
                number: ir.Expr, raises: Callable[[ir.Expr], ir.Expr] = raises
            ) -> ir.Expr:
                def is_cancelled(earlier: ir.Expr) -> ir.Expr:
                    is_earlier = groups.precedes(self.group, earlier, number, span)
                    return build.and_(span, is_earlier, build.not_(passes(earlier), span))

                if not waits:
                    return raises(number)
                cancelled = groups.some(m, self.group, is_cancelled, span)
                return build.and_(span, raises(number), build.not_(cancelled, span))

            m.hazard(turns.some(is_reached), hazard.reason, hazard.span)
        if waits:
            m.wait(build.not_(turns.some(lambda i: build.not_(passes(i), span)), span), span)

    def _folded(
        self, turns: Turns, new: ir.Expr, old: ir.Expr, first: ir.Expr, name: str
    ) -> ir.Expr:
        others = self.unknowns - {old}
        found = (
            accumulators.folded(turns, new, old, first) if others.isdisjoint(nodes(new)) else None
        )
        if found is None:
            if isinstance(new.type, ir.TableType):
                raise self._refusal(f"one may read or undo what another does to {_spoken(name)}")
            raise self._refusal(f"what one makes of {_spoken(name)} is no sum, extreme or test")
        return found

    def _local(
        self, name: str, kind: kinds.Kind, olds: list[ir.Expr] | None, turn: _Turn, turns: Turns
    ) -> Value:
        m, span = self.m, self.span

        def parts_of(value: Value) -> list[ir.Expr]:
            with m.apart():
                return encoding.encode(m, value, kind, f"for `{name}`", span)

        firsts = parts_of(m.frame.locals.get(name, values.UNSET))
        if olds is None:
            # It is only ever assigned, so the last turn that does so decides.
            found = values.options(turn.locals[name], span)
            when = build.not_(build.or_(span, *(x for x, each in found if each is _KEPT)), span)
            rest = [(x, each) for x, each in found if each is not _KEPT]
            news = parts_of(values.select(rest, span)) if rest else firsts
            for each in (when, *news):
                self._independent(each, f"`{name}`")
            some = turns.some(turns.at(when))
            parts = [
                build.if_(some, turns.in_last(when, new), first, span)
                for new, first in zip(news, firsts, strict=True)
            ]
        else:
            each_part = zip(parts_of(turn.locals[name]), olds, firsts, strict=True)
            parts = [self._folded(turns, *each, name) for each in each_part]
        return encoding.load(m, kind, parts, span)

    def _spread(self, turn: _Turn, turns: Turns, carried: dict[Slot, ir.Expr]) -> None:
        m, span, own = self.m, self.span, turn.store.of(self.name)
        me, target = roles.me(span), ir.Var(ir.INT, span, ir.TARGET)
        for task in self._tasks():
            part = m.layout.parts[task.role]
            for name in (x for each in part.variables.values() for x in each.fields):
                if access.WRITTEN + name not in own:
                    continue
                self._check_alone(name, turn, Slot(ir.SELF, name) in carried)
                value, written = (
                    self._at(self._independent(own[each], f"what one writes in `{name}`"))
                    for each in (name, access.WRITTEN + name)
                )
                for slot, number in ((ir.SELF, me), (ir.TARGET, target)):
                    test = build.and_(span, turns.takes(number), written(number))
                    if slot == ir.TARGET:
                        test = build.and_(span, test, build.not_(self._at(task.live)(number), span))
                    elif task.apart or (m.part and m.part is not part):
                        continue
                    new = build.if_(test, value(number), m.current(slot, name, span), span)
                    m.store = m.store.set(slot, name, new)
                if m.purpose is Purpose.INIT and m.part:
                    message = "a task's init can assign only its own fields"
                    raise Refusal("foreign-write", message, self.span)

    def _check_alone(self, name: str, turn: _Turn, is_carried: bool) -> None:
        """No turn may see the field of a task that has a turn of its own."""
        span, own = self.span, self.name
        written = self._at(turn.store.of(own)[access.WRITTEN + name])
        seen = [x.task for x in turn.effects.reads if x.field == name and x.turn != own]
        for index in (*seen, *([roles.me(span)] * is_carried)):
            when = build.and_(span, groups.passes(self.group, index, span), written(index))
            if not build.is_const(when, False):
                field = name.rpartition(".")[2]
                raise self._refusal(f"one reads the `{field}` that another may write")

    def _leaving(self, turn: _Turn) -> Exits:
        m, span = self.m, self.span
        found: dict[Jump, Exit] = {}
        stops = self._at(turn.exits.when(span))
        some = groups.some(m, self.group, stops, span)
        first = cache(lambda: groups.earliest(m, self.group, stops, span))

        def in_first(expr: ir.Expr) -> ir.Expr:
            is_same = self.name not in free_variables(expr)[expr]
            return expr if is_same else self._at(expr)(first())

        for jump, each in turn.exits.by.items():
            when = some if len(turn.exits.by) == 1 else build.and_(span, some, in_first(each.when))
            value = mapping.mapped(
                each.value, lambda x: in_first(self._independent(x, "what one returns"))
            )
            found |= flow.leave(m, jump, when, value).by
        return Exits(found)


def _spoken(field: str) -> str:
    if field.startswith(MADE_UP):
        return "a local's collection"
    return f"`{field.removesuffix('.length').removesuffix('.items')}`"
