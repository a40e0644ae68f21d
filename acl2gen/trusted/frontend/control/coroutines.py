"""Keeps a paused coroutine in a task's fields, and makes frames of them again.

Every move is compiled once to find where it can pause, and with which kinds of value in the live
locals. That goes on until nothing new is found. The locals are then given fields, and the moves are
compiled for good.
"""

import ast
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from types import FunctionType

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import aliases, groups
from acl2gen.trusted.frontend.control import keeping
from acl2gen.trusted.frontend.control.live_locals import held_at, live_locals_of
from acl2gen.trusted.frontend.control.loop_notes import Notes, is_forgettable, loops_around
from acl2gen.trusted.frontend.data import encoding, fitting, roles
from acl2gen.trusted.frontend.declarations.layout import Layout, Part
from acl2gen.trusted.frontend.declarations.places import (
    FINISHED,
    START,
    Call,
    Held,
    Implied,
    Place,
    Unstorable,
)
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean, fault
from acl2gen.trusted.frontend.symbolic import build, likeness, mapping, ranges, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Frame, Machine, Purpose
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Static, TaskRef, Value
from acl2gen.trusted.frontend.syntax import closures
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.kinds import Kind
from acl2gen.trusted.ir.walk import has_fold


def definition(m: Machine, function: FunctionType) -> ast.AsyncFunctionDef:
    _, node = m.shapes.sources.function(function, m.shape.span)
    assert isinstance(node, ast.AsyncFunctionDef)
    return node


def _live_in_each(m: Machine, span: Span) -> list[dict[str, Value]]:
    """A nested function that may yet run keeps alive what it captures."""
    found = [_live(m, each, ()) for each in m.frames]
    held = [*(x for each in found for x in each.values()), *(Static(x.function) for x in m.frames)]
    if not (captured := list(closures.captured(m, held, span))):
        return found
    return [
        _live(m, frame, [name for owner, name in captured if owner == at])
        for at, frame in enumerate(m.frames)
    ]


def _live(m: Machine, frame: Frame, captured: Collection[str]) -> dict[str, Value]:
    """The locals that the frame may yet read, and those in which its loops keep their places."""
    assert frame.awaiting
    node, code = definition(m, frame.function), frame.function.__code__
    own = dict.fromkeys((*code.co_varnames, *code.co_cellvars))
    live = live_locals_of(node).after_await[frame.awaiting] | set(
        code.co_varnames[: code.co_argcount][:1] if "__class__" in code.co_freevars else ()
    )
    span = frame.source.span(frame.awaiting)
    found = {
        name: aliases.refreshed(m, frame.locals.get(name, values.UNSET), span)
        for name in own
        if name in live or name in captured
    }
    for notes in loops_around(node, frame.awaiting):
        found = {k: v for k, v in found.items() if k not in notes.derived(frame.locals)}
        found |= {name: frame.locals[name] for name in notes.all if name in frame.locals}
    return found


def _place_for(m: Machine, key: object, new: Place) -> Place:
    assert m.part
    if key not in m.part.found:
        if m.layout.settled:
            raise _unforeseen(m, "this step", new.span)
        m.part.found[key] = new
        m.part.pending[new] = None
    return m.part.found[key]


def _unforeseen(m: Machine, what: str, span: Span) -> Exception:
    return AlreadyRefused() if m.shapes.errors.count else fault(f"{what} was not foreseen", span)


def finish(m: Machine, span: Span) -> None:
    _go_to(m, _place_for(m, FINISHED, Place(FINISHED, span, final=True)), (), span)


def pause(m: Machine, title: str, fair: ir.Fairness, span: Span) -> None:
    assert m.part
    if m.trial:
        return
    sites = [(each.function, each.awaiting) for each in m.frames if each.awaiting]
    new = Place(title, span, fair, tuple(Call(*each) for each in sites))
    place = _place_for(m, (*sites, title, fair), new)
    _go_to(m, place, _live_in_each(m, span), span)


def _go_to(
    m: Machine, place: Place, frames: "list[dict[str, Value]] | tuple[()]", span: Span
) -> None:
    if not m.layout.settled:
        counts = keeping.names(m, frames, span)
        for call, live in zip(place.calls, frames, strict=True):
            if m.purpose is not Purpose.INIT:  # There the parameters are choices.
                _learn(m, place, call, live, counts, span)
        return
    store = m.store.set(ir.SELF, ir.LOC, ir.Const(m.layout.loc, span, place.number))
    for variable in m.origin.stored if m.origin else ():
        for name in variable.fields:
            store = store.set(ir.SELF, name, m.layout.blank(name, span))
    for call, live in zip(place.calls, frames, strict=True):
        for name, held in call.held.items():
            if isinstance(held, Unstorable):
                raise _unstorable(name, held, span)
            if isinstance(held, Implied) and _is_belied(m, held, live.get(name)):
                raise _unforeseen(m, f"the value of `{name}`", span)
        for name, variable in call.variables.items():
            with m.apart() as effects:
                fields = encoding.encode(m, live[name], variable.kind, f"for `{name}`", span)
            if effects.hazards:
                raise _unforeseen(m, f"the kind of `{name}`", span)
            for each, value in zip(variable.fields, fields, strict=True):
                store = store.set(ir.SELF, each, value)
    m.store = store


def _is_belied(m: Machine, held: Implied, value: Value | None) -> bool:
    """Folds, and the parameters in `init`, are written otherwise each time."""
    if m.purpose is Purpose.INIT or not isinstance(held.value, ir.Expr | TaskRef):
        return False
    is_plain = not any(map(has_fold, likeness.scalars_in(held.value)))
    return is_plain and m.unit.likeness.of(value) != held.signature


def _unstorable(name: str, held: Unstorable, span: Span) -> Refusal:
    subject = "what the loop goes over" if " " in name else f"`{name}`"
    message = f"{subject} is needed after this `await`, but is {held.what}"
    return Refusal("unstorable", message, span, held.help)


def _learn(
    m: Machine,
    place: Place,
    call: Call,
    live: dict[str, Value],
    counts: Counter[ir.Variable],
    span: Span,
) -> None:
    assert m.part
    is_first, before, aliased = not call.held, dict(call.held), set(call.aliased)
    positions = {each.position for each in loops_around(definition(m, call.function), call.site)}
    for name in {**live, **before}:
        new = _held(m, live.get(name), name in positions, span)
        if not is_first:
            new = _joined(m, before.get(name), new, span)
        if isinstance(new, kinds.KINDS):
            old = before.get(name)
            for each in (live[name], *([old.value] if isinstance(old, Implied) else [])):
                new = keeping.prepare(m, call, name, each, counts, span) or new
        call.held[name] = None if is_forgettable(name) and not isinstance(new, Implied) else new
    for notes in loops_around(definition(m, call.function), call.site):
        kept = call.held.get(notes.source)
        if isinstance(kept, Unstorable | kinds.Collection | kinds.Variants):
            m.layout.loosen(notes.node)
    if (call.held, call.aliased) != (before, aliased):
        m.part.pending[place] = None


def _held(m: Machine, value: Value | None, must_store: bool, span: Span) -> Held:
    if value is None:
        return None
    if value is values.REFUSED or (not must_store and m.is_stable(value)):
        return Implied(value, m.unit.likeness.of(value))
    return fitting.kind_of(m, value, span) or Unstorable(
        f"{wording.describe(value)}, which no field can hold",
        "keep it in a list" if isinstance(value, Group) else Unstorable.help,
    )


def _joined(m: Machine, old: Held, new: Held, span: Span) -> Held:
    if old is None or new is None:
        return None
    for each in (old, new):
        if isinstance(each, Unstorable) or (
            isinstance(each, Implied) and each.value is values.REFUSED
        ):
            return each
    if isinstance(old, Implied) and isinstance(new, Implied) and old.signature == new.signature:
        return old
    found = [_held(m, x.value, True, span) if isinstance(x, Implied) else x for x in (old, new)]
    both = [each for each in found if isinstance(each, kinds.KINDS)]
    return kinds.union(both) if len(both) == len(found) else next(x for x in found if x not in both)


def resumed(m: Machine, call: Call, span: Span, task: ir.Expr | None = None) -> Frame:
    """The frame of a call that waits. With `task`, it is that task's and not the mover's."""
    source, node = m.shapes.sources.function(call.function, span)
    frame = Frame(call.function, source, {}, may_write=task is None, seeking=call.site)
    for name, held in call.held.items():
        if held is not None:
            value = _value(m, held, call.variables.get(name), task, span)
            if m.purpose is Purpose.MOVE and not isinstance(held, Implied):
                value = keeping.restored(m, call, name, value, span)
            frame.locals[name] = value
    with m.within(frame):
        for notes in loops_around(node, call.site):
            number, group = frame.locals[notes.position], frame.locals.get(notes.source)
            if isinstance(number, ir.Expr) and isinstance(group, Group) and group.bounded:
                frame.locals[notes.position] = ranges.as_index(number)
            notes.derive(m)
    return frame


def _value(
    m: Machine, held: Held, variable: ir.Variable | None, task: ir.Expr | None, span: Span
) -> Value:
    if isinstance(held, Implied):
        if task is None:
            return held.value
        return mapping.mapped(held.value, lambda each: m.renamed(each, ir.SELF, task))
    if not isinstance(held, kinds.KINDS):
        return values.REFUSED
    if variable:
        fields = [m.layout.read(task or roles.me(span), each, span) for each in variable.fields]
    else:
        fields = [m.unknown(span, each.type) for each in kinds.leaves(held)]
    return encoding.load(m, held, fields, span)


def local_of(m: Machine, task: TaskRef, name: str, span: Span) -> Value:
    """`task.local.NAME`, which raises where the local is dead."""
    if m.purpose is not Purpose.PURE:
        message = "only a claim or a measure can read a task's locals"
        raise Refusal("unsupported", message, span, "keep what other tasks read in a field")
    part, known = m.layout.parts[task.role], dict[str, None]()
    cases: dict[object, tuple[list[Place], Value]] = {}
    for place in part.places:
        found: dict[str, Value] = {}
        for call in place.calls:
            held = resumed(m, call, span, task.index).locals
            inner = {x.name: held[key] for key, x in call.variables.items()} | held
            found = language.with_inner(found, inner)
        known |= dict.fromkeys(each for each in found if each.isidentifier())
        if found.get(name, values.UNSET) is not values.UNSET:
            cases.setdefault(m.unit.likeness.of(found[name]), ([], found[name]))[0].append(place)
    if not cases:
        if m.shapes.errors.count:
            raise AlreadyRefused
        help = did_you_mean(name, known, "a local that is not read after an `await` is not kept")
        raise Refusal("unknown-field", f"no local `{name}` lives across an `await`", span, help)
    tests = [(m.layout.at(task.index, places, span), value) for places, value in cases.values()]
    is_live = build.or_(span, *(test for test, _ in tests))
    if sum(len(places) for places, _ in cases.values()) < len(part.places):
        m.hazard(build.not_(is_live, span), f"the local `{name}` is dead at this step", span)
    value = values.select(tests, span)
    return encoding.assigned(m, value, name, span)


def require_few(part: Part, layout: Layout, span: Span) -> None:
    if len(part.found) > limits.STEPS:
        raise limits.TooLarge(
            f"`{layout.shape.cls.__name__}` has too many steps", limits.STEPS, span
        )


def order(part: Part) -> None:
    """Lists the places as they stand in the source."""

    def key(place: Place) -> tuple[object, ...]:
        sites = [(each.site.lineno, each.site.col_offset) for each in place.calls]
        return place.final, sites, place.title

    part.places = sorted(part.found.values(), key=key)


def allot(m: Machine, part: Part) -> None:
    """Gives each stored local its fields. Those of one name and kind share them."""
    layout, given = m.layout, dict[object, ir.Variable]()
    for place in part.places:
        copies: Counter[object] = Counter()
        for call in place.calls:
            for key, held in call.held.items():
                if not isinstance(held, kinds.KINDS):
                    continue
                name = _spoken_name(m, call, key)
                copies[name, _encoding(held)] += 1
                sort = (name, _encoding(held), copies[name, _encoding(held)])
                if sort not in given:
                    given[sort] = _new_variable(layout, part, name, held, place.span, given)
                call.variables[key] = replace(given[sort], kind=held)


def _new_variable(
    layout: Layout, part: Part, name: str, kind: Kind, span: Span, given: dict[object, ir.Variable]
) -> ir.Variable:
    copy = 1 + sum(each.name == name for each in given.values())
    stem = f"{part.prefix}local.{name}{f'#{copy}' * (copy > 1)}"
    return layout.allot(name, kind, stem, span, shared=False)


def _encoding(kind: Kind) -> Kind:
    """Kinds that are held alike."""
    return kinds.Reference(kind.role) if isinstance(kind, kinds.Reference) else kind


def _spoken_name(m: Machine, call: Call, key: str) -> str:
    """A loop's position goes by the name of the variable that it is, if there is one."""
    for notes in loops_around(definition(m, call.function), call.site):
        if key not in notes.all:
            continue
        held = resumed(m, call, m.shape.span).locals
        like = m.unit.likeness.of
        names = [
            x
            for x in sorted(notes.derived(held))
            if like(held.get(x)) == like(held[notes.position])
        ]
        stem = names[0] if names else min(notes.steady_variables, default="loop")
        if notes.is_listed(held):
            return f"{stem}_rest"
        if key == notes.position:
            return stem if names else f"{stem}_turn"
        return f"{stem}_{'end' if key == notes.end else 'items'}"
    return key


def activations(m: Machine, place: Place) -> Iterator[ir.Activation]:
    for call in place.calls:
        loops, derived = [], set[str]()
        for notes in loops_around(definition(m, call.function), call.site):
            held = resumed(m, call, place.span).locals
            derived |= notes.derived(held)
            loops.append(_loop(m, notes, call, held.get(notes.source)))
        stored = tuple(each for key, each in call.variables.items() if key.isidentifier())
        implied = (
            key for key, x in call.held.items() if key.isidentifier() and isinstance(x, Implied)
        )
        site = call.site.lineno, call.site.col_offset
        operands = held_at(definition(m, call.function), call.site)
        names = {x.id for each in operands for x in ast.walk(each) if isinstance(x, ast.Name)}
        pinned = tuple(each for each in stored if each.name in names)
        yield ir.Activation(site, stored, (*implied, *sorted(derived)), tuple(loops), pinned)


def _loop(m: Machine, notes: Notes, call: Call, source: Value | None) -> ir.Loop:
    position = call.variables[notes.position]
    if source is None:
        is_settable = notes.node not in m.layout.unsettable_loops
        return ir.Loop(ir.Sweep.REST, position, is_settable=is_settable)
    if isinstance(source, Items):
        return ir.Loop(
            ir.Sweep.ITEMS, position, call.variables.get(notes.source), len(source.items)
        )
    sweep = source.sweep if isinstance(source, Group) else None
    return ir.Loop(sweep or ir.Sweep.RANGE, position, call.variables.get(notes.end))


def loop_facts(m: Machine, place: Place) -> tuple[list[ir.Expr], list[ir.Expr]]:
    """Where the loops' positions lie; and those of them that are surely not the task itself."""
    span, facts, others = place.span, list[ir.Expr](), list[ir.Expr]()
    for call in place.calls:
        held = resumed(m, call, span).locals
        for notes in loops_around(definition(m, call.function), call.site):
            if notes.is_listed(held):
                continue
            number, source = notes.number(held), held[notes.source]
            skips = [held.get(notes.skipped), source.skip if isinstance(source, Group) else None]
            for skip in (each for each in skips if isinstance(each, ir.Expr)):
                facts.append(build.not_(build.equal(number, skip, span), span))
                others += [number] * build.same(skip, roles.me(span))
            if isinstance(source, Items):
                stop = build.integer(len(source.items), span)
                source = groups.of_range(m, build.integer(0, span), stop)
            if isinstance(source, Group):
                bare = replace(source, skip=None)
                facts.append(groups.has(m, bare, number, span, is_task=False))
                continue
            assert isinstance(source, ir.Const)
            for name, or_equal in ((notes.end, False), (notes.first, True)):
                if isinstance(bound := held.get(name), ir.Expr):
                    pair = (number, bound) if (source.value > 0) != or_equal else (bound, number)
                    facts.append(build.less(*pair, span, or_equal=or_equal))
    return facts, others


def start_place(part: Part, span: Span) -> Place:
    place = part.found[START] = Place(START, span)
    return place
