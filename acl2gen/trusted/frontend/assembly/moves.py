"""Compiles the moves of a role, in whichever of the three forms it is written."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly import changes, ghosts, methods, pairwise, quantify
from acl2gen.trusted.frontend.control import awaits, coroutines
from acl2gen.trusted.frontend.declarations.layout import Part
from acl2gen.trusted.frontend.declarations.places import START, Place
from acl2gen.trusted.frontend.declarations.shapes import Form, fairness
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.flow import Jump
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose, Unit
from acl2gen.trusted.frontend.syntax import statements
from acl2gen.trusted.frontend.syntax.interpreter import Interpreter

_ACTING = "act"
"""Names the one step of a task that has several actions."""


def list_places(part: Part) -> None:
    """Those of a coroutine are found later."""
    shape = part.shape
    if shape.form is not Form.RUN:
        titles = shape.steps or (shape.actions if len(shape.actions) == 1 else [_ACTING])
        part.places = [
            Place(each, shape.spans.get(each, shape.span), number=at)
            for at, each in enumerate(titles)
        ]


def find_places(unit: Unit, part: Part) -> None:
    """Compiles each move once, to learn what it may store and where it may lead."""
    shape = part.shape
    if shape.form is Form.RUN:
        _explore(unit, part)
    for name in (shape.steps or shape.actions) if unit.layout.has_open_fields else ():
        with unit.shapes.errors.collecting(within_system=True):
            _run_method(unit, part, name)


def _explore(unit: Unit, part: Part) -> None:
    span, work, errors = part.shape.spans["run"], unit.work, unit.shapes.errors.count
    part.found, part.pending = {}, {}
    with unit.shapes.errors.collecting(within_system=True):
        m = _resumed(unit, part, None)
        if m.touched:  # `init` can stand in for code that sees no state.
            coroutines.start_place(part, span)
    if not part.found:  # Its errors will be met again there.
        coroutines.start_place(part, span)
    while part.pending:
        place = next(iter(part.pending))
        del part.pending[place]
        coroutines.require_few(part, unit.layout, place.span)
        unit.work = work
        with unit.shapes.errors.collecting(within_system=True):
            if place.calls:
                _resumed(unit, part, place)
    part.is_cut_short = unit.shapes.errors.count > errors
    coroutines.order(part)


def has_start(part: Part) -> bool:
    return START in part.found


@contextmanager
def _without_errors(m: Machine) -> Iterator[None]:
    errors = m.shapes.errors.count
    yield
    if m.shapes.errors.count > errors and m.layout.settled:
        raise AlreadyRefused


def _resumed(unit: Unit, part: Part, place: Place | None) -> Machine:
    m = Interpreter(unit, Purpose.MOVE, part)
    m.origin = place
    with _without_errors(m):
        go_on(m, place)
    return m


def go_on(m: Machine, place: Place | None) -> None:
    """Runs the task's coroutine from a place, or from its start, to where it next pauses."""
    assert m.part
    function, span = m.part.shape.members["run"], m.part.shape.spans["run"]
    methods.arity(m.unit, function, (1,), span)
    if place and place.calls:
        frame = coroutines.resumed(m, place.calls[0], place.span)
    else:
        frame = m.frame_for(function, [methods.mover(m, span)], {}, span)
    _, exits = awaits.run(m, frame, statements.run_body, span)
    paused = exits.by.get(Jump.PAUSE)
    if not exits.total:
        coroutines.finish(m, span)
    if paused:
        m.store = (
            paused.store if exits.total else m.merged(paused.when, paused.store, m.store, span)
        )


def _run_method(unit: Unit, part: Part, name: str) -> Machine:
    m, span = Interpreter(unit, Purpose.MOVE, part), part.shape.spans[name]
    declared = part.shape.steps.get(name) or part.shape.actions[name]
    if not declared.is_action:
        titles = list(part.shape.steps)
        m.following, m.stale_views = titles[(titles.index(name) + 1) % len(titles)], True
    methods.arity(unit, declared.function, (1,), span)
    with _without_errors(m):
        result = m.inline(declared.function, [methods.mover(m, span)], {}, span)
    if not declared.is_action and isinstance(result, ir.Expr):
        m.store = m.store.set(ir.SELF, ir.LOC, result)
    elif result is not values.REFUSED and not all(
        values.is_none(each) for _, each in values.options(result, span)
    ):
        help = "an action has no next step; to give up, `return` alone, or wait"
        raise Refusal("type", f"the action `{name}` returns a value", span, help)
    if m.identity and m.stale_read:
        message = "here `self.tasks` shows this task as it was, so `is` would not find it"
        raise Refusal("identity", message, m.identity, "compare with `==` or `!=`")
    return m


def compilers(unit: Unit, part: Part) -> Iterator[Callable[[], ir.Step]]:
    """One for each of the role's places."""
    form = {Form.STEPS: _step, Form.RUN: _awaited_step, Form.ACTIONS: _actions}[part.shape.form]
    return (partial(form, unit, part, place) for place in part.places)


def _step(unit: Unit, part: Part, place: Place) -> ir.Step:
    declared, span = part.shape.steps[place.title], place.span
    m = _run_method(unit, part, place.title)
    if type(declared.recurs) is not bool or (declared.rank and not declared.recurs):
        message = "`recurs=` must be True or False, and `rank=` needs `recurs=True`"
        raise Refusal("bad-step", message, span)
    move = _move(m, place, place.name, fairness(declared.fair, span), span)
    rank = methods.rank(unit, part, place.title, declared.rank, span) if declared.recurs else None
    return replace(move, recurs=declared.recurs, rank=rank, sees_own_writes=bool(m.identity))


def _awaited_step(unit: Unit, part: Part, place: Place) -> ir.Step:
    if place.final:
        return replace(_idle(unit, part, place), final=True)
    m = _resumed(unit, part, place)
    reader = Interpreter(unit, Purpose.PURE, part)
    _, others = coroutines.loop_facts(reader, place)
    move = _move(m, place, place.name, place.fair, place.span, others)
    return replace(move, stack=tuple(coroutines.activations(reader, place)), title=place.shown)


def _actions(unit: Unit, part: Part, place: Place) -> ir.Step:
    def compiled(name: str, declared: language.Step) -> ir.Step | None:
        span = part.shape.spans[name]
        with unit.shapes.errors.collecting(within_system=True):
            return _move(
                _run_method(unit, part, name), place, name, fairness(declared.fair, span), span
            )
        return None

    found = [x for name, each in part.shape.actions.items() if (x := compiled(name, each))]
    if len(found) < len(part.shape.actions):
        raise AlreadyRefused
    if len(found) == 1:
        return found[0]
    enabled = build.or_(place.span, *(each.unblocked for each in found))
    exact = all(each.exact for each in found)
    idle = _idle(unit, part, place)
    return replace(idle, blocker=None, enabled=enabled, exact=exact, actions=tuple(found))


def _idle(unit: Unit, part: Part, place: Place) -> ir.Step:
    span = place.span
    stay = ir.Action((), {ir.LOC: ir.Const(unit.layout.loc, span, place.number)}, ())
    always, never = build.boolean(True, span), build.boolean(False, span)
    name = part.prefix + place.name
    return ir.Step(
        name, span, always, (), never, stay, may_stutter=True, brisk=False, title=place.name
    )


def _move(
    m: Machine,
    place: Place,
    name: str,
    fair: ir.Fairness,
    span: Span,
    others: Sequence[ir.Expr] = (),
) -> ir.Step:
    assert m.part
    here = ir.Const(m.layout.loc, span, place.number)
    whole = methods.action(m, {ir.LOC: here}, span)
    action = ghosts.real_part(whole, ghosts.names(m.layout))
    methods.check_depth((m.guard, *(each.condition for each in m.guard_hazards)), span)
    tables = {k: v for k, v in action.updates.items() if isinstance(v.type, ir.TableType)}
    scalars = {k: v for k, v in action.updates.items() if k not in tables}
    own = changes.of_own(m, scalars, place.number, span)
    waits = build.and_(span, m.guard, *m.effects.waits)
    is_cancelled = build.not_(waits, span)
    surely_own = m.unit.likeness.always(build.or_(span, own, is_cancelled))
    changed: ir.Expr = build.boolean(True, span)
    if not surely_own:
        own = build.or_(span, own, changes.of_own(m, tables, place.number, span))
        changed = build.or_(span, own, changes.of_others(m, action.writes, span))
    enabled, exact = None, True
    if action.passes or not surely_own:
        wanted = build.and_(span, *m.effects.waits, changed)
        possible = quantify.for_some(m, action.choices, wanted)
        enabled, exact = build.and_(span, m.guard, possible or m.guard), possible is not None
    blocker = pairwise.blocker(m.guard, here, others)
    methods.check_depth(filter(None, [blocker]), span)
    is_decided = surely_own or not (action.choices or action.writes or tables)
    return ir.Step(
        m.part.prefix + name, span, m.guard, tuple(m.guard_hazards), blocker,
        ghosts.only_with_change(whole, changed, m.layout),
        fair=fair,
        may_stutter=not surely_own,
        enabled=enabled,
        exact=exact,
        brisk=is_decided and not action.passes and fair is not ir.Fairness.NONE,
        title=name if m.part.prefix else "",
        sees_own_writes=not m.stale_views,
    )  # fmt: skip
