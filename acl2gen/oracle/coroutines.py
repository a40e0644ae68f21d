"""Runs the user's `run` from any state.

CPython cannot copy a coroutine or jump into one. So each move that takes one somewhere new is
remembered, and a fresh one is led there by the same moves. Its locals are then set from the state.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from weakref import WeakKeyDictionary

from acl2gen import language
from acl2gen.oracle import encoding, frames, shuffling
from acl2gen.oracle.choices import Given, Pick, answered
from acl2gen.oracle.world import World
from acl2gen.results import State
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import Unset

_TRIES = 400
"""How many random moves are spent on the way to a place that no run has been seen to reach."""


class Unreached(Exception):
    """No way was found to lead a coroutine to where the state has it."""


@dataclass(frozen=True)
class _Way:
    """The last move on the way to some place."""

    state: State
    choices: tuple[int, ...]
    is_first: bool
    after: State


_known: WeakKeyDictionary[type, dict[Hashable, dict[Hashable, _Way | None]]] = WeakKeyDictionary()


def forget(system: ir.System) -> None:
    _known.pop(system.origin, None)


def _ways(world: World, number: int) -> dict[Hashable, _Way | None]:
    """None marks a place that was looked for in vain."""
    system = world.system
    setting = len(world.views), number, *(world.shared[x.field] for x in system.parameters)
    return _known.setdefault(system.origin, {}).setdefault(setting, {})


def _place(world: World, number: int) -> Hashable:
    """All of a coroutine that cannot be set from outside."""
    step, record = world.step_of(number), world.records[number]
    loops = (each for call in step.stack for each in call.loops if not each.is_settable)
    stored = (each for call in step.stack for each in call.stored)
    return (
        step.name,
        *(record[name] for each in loops for x in each.variables for name in x.fields),
        *(record[name] for call in step.stack for x in call.pinned for name in x.fields),
        *(encoding.load(each, record, world) is Unset.UNSET for each in stored),
    )


def _resumed(world: World, number: int) -> frames.Call:
    """The task's coroutine, as the world's state has it."""
    ways, state = _ways(world, number), world.state
    path: list[_Way] = []
    try:
        if world.step_of(number).stack and _place(world, number) not in ways:
            _look_for(world, number)
        while world.step_of(number).stack and not (path and path[-1].is_first):
            if (way := ways[_place(world, number)]) is None:
                raise Unreached(f"no way to `{world.step_of(number).name}` was found")
            path.append(way)
            world.records = list(map(dict, way.state.tasks))
        call: frames.Call = world.live[number].run()
        for way in reversed(path):
            world.enter(way.state)
            if not way.is_first:
                _restore(call, world, number)
            with answered(Given(way.choices)), world.hushed():
                call.send(None)
    finally:
        world.enter(state)
    _restore(call, world, number)
    return call


def _restore(call: frames.Call, world: World, number: int) -> None:
    for each, held in zip(frames.calls(call), world.step_of(number).stack, strict=False):
        settable = (each for each in held.stored if each not in held.pinned)
        values = {x.name: encoding.load(x, world.records[number], world) for x in settable}
        bound = {name: value for name, value in values.items() if value is not Unset.UNSET}
        frames.set_locals(each, bound, [*held.implied, *(x.name for x in held.pinned)])
        if any(loop.is_settable for loop in held.loops):
            for loop, iterator in zip(
                held.loops, frames.iterators(each, len(held.loops)), strict=True
            ):
                if loop.is_settable:
                    frames.set_rest(
                        iterator, encoding.load(loop.position, world.records[number], world)
                    )


def move(world: World, number: int, pick: Pick, pick_item: Pick | None = None) -> list[object]:
    """Runs the task to its next `await`, and gives what it chose."""
    return _go_on(_resumed(world, number), world, number, pick, pick_item)


def begin(world: World, number: int, pick: Pick, pick_item: Pick | None = None) -> list[object]:
    """Likewise from the start of `run`."""
    return _go_on(world.live[number].run(), world, number, pick, pick_item)


def _go_on(
    call: frames.Call, world: World, number: int, pick: Pick, pick_item: Pick | None
) -> list[object]:
    made: list[int] = []
    state, is_first = world.state, not call.cr_suspended

    def noting(inner: Pick) -> Pick:
        def answer(low: int, high: int | None) -> int:
            made.append(inner(low, high))
            return made[-1]

        return answer

    with answered(noting(pick), noting(pick_item or pick)) as chosen:
        try:
            pause = call.send(None)
        except StopIteration:
            pause = None
    world.settle()
    for each in encoding.variables_of(world.step_of(number)):
        world.records[number].update(zip(each.fields, encoding.blanks(each.kind), strict=True))
    _note(call, pause, world, number)
    ways, place = _ways(world, number), _place(world, number)
    ways[place] = ways.get(place) or _Way(state, tuple(made), is_first, world.state)
    return chosen


def _note(call: frames.Call, pause: language.Pause | None, world: World, number: int) -> None:
    """Puts in the task's fields where the coroutine waits, and what it holds."""
    calls = frames.calls(call) if pause else []
    sites = list(map(frames.site, calls))
    step = next(
        step
        for step in (world.system.steps[each] for each in world.role_of(number).places)
        if [each.site for each in step.stack] == sites and _is_begun_by(step, pause)
    )
    world.records[number][ir.LOC] = step.name
    for each, held in zip(calls, step.stack, strict=True):
        values = frames.locals_of(each)
        for variable in held.stored:
            world.hold(number, variable, values.get(variable.name, Unset.UNSET))
        for loop, iterator in zip(held.loops, frames.iterators(each, len(held.loops)), strict=True):
            position, rest = _turn(loop, iterator)
            world.hold(number, loop.position, position)
            if loop.rest:
                world.hold(number, loop.rest, rest)


def _is_begun_by(step: ir.Step, pause: language.Pause | None) -> bool:
    if pause is None:
        return step.final
    fair = {True: ir.Fairness.WEAK, False: ir.Fairness.NONE, "strong": ir.Fairness.STRONG}
    return step.fair is fair[pause.fair] and (not pause.name or pause.name == step.shown)


def _turn(loop: ir.Loop, iterator: Iterator[object]) -> tuple[object, object]:
    if loop.sweep is ir.Sweep.REST:
        return frames.rest(iterator), None
    iterator = frames.innermost(iterator)
    items = frames.items(iterator)
    if loop.sweep is ir.Sweep.ITEMS:
        return frames.turns_before(iterator, loop.length), tuple(items or ())
    if items is not None:
        return items[frames.turns_before(iterator)], None
    rest = frames.rest_of_range(iterator)
    return rest.start, rest.stop


def _look_for(world: World, number: int) -> None:
    """Makes moves from the places that are known, in random states."""
    ways, wanted, state = _ways(world, number), _place(world, number), world.state
    random = Random(0)
    pick = shuffling.picking(random, state)
    reached = [x.after for x in ways.values() if x]
    origins = [None, *(x for x in reached if world.steps[str(x.tasks[number][ir.LOC])].stack)]
    ways[wanted] = None
    for _ in range(_TRIES):
        origin, known = random.choice(origins[-3:] if random.random() < 0.5 else origins), len(ways)
        world.enter(shuffling.shuffled(world, state, number, origin, random))
        try:
            with world.hushed():
                (move if origin else begin)(world, number, pick)
        except Exception:  # A random state may be blocked, or make the model raise.
            continue
        if ways[wanted]:
            break
        origins += [world.state] * (len(ways) > known and not world.step_of(number).final)
    world.enter(state)


def locals_of(world: World, number: int) -> object:
    """`task.local`."""
    step, found = world.step_of(number), dict[str, Callable[[], object]]()

    def implied(depth: int, name: str) -> object:
        values = frames.locals_of(frames.calls(_resumed(world, number))[depth])
        return values.get(name, Unset.UNSET)

    for depth, call in enumerate(step.stack):
        inner: dict[str, Callable[[], object]] = {
            x: partial(implied, depth, x) for x in call.implied
        }
        loops = (x for each in call.loops for x in each.variables)
        for each in (*loops, *call.stored):
            inner[each.name] = partial(encoding.load, each, world.records[number], world)
        found = language.with_inner(found, inner)

    class Locals:
        def __getattr__(self, name: str) -> object:
            if (value := found[name]() if name in found else Unset.UNSET) is Unset.UNSET:
                raise UnboundLocalError(f"the local `{name}` has no value at `{step.shown}`")
            return value

    return Locals()
