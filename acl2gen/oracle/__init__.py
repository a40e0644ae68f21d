"""Runs the user's own methods in CPython. It takes names and types from the IR, and no expression.

A list of choices holds one integer for each call of `choose` (the position) or `choose_int` (the
value) that runs, in order: that is `Action.choices` without those whose `when` is false, and
those that `picks`. CPython numbers the items of `choose_from` otherwise, so all of them are tried.
A `move` is a position in the `moves` of the task's step.
"""

import linecache
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, permutations, product
from pathlib import Path
from typing import Any, Generic, TypeVar

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.oracle import coroutines, encoding
from acl2gen.oracle.choices import BadChoices, Given, Pick, Unbounded, answered, explore, lowest
from acl2gen.oracle.coroutines import Unreached
from acl2gen.oracle.exhausting import exhausting
from acl2gen.oracle.world import World, is_coroutine, without
from acl2gen.results import State, Value
from acl2gen.trusted import ir

__all__ = ["BadChoices", "Blocked", "Fields", "Oracle", "Outcome", "Pick", "Raised", "Unreached"]

_T = TypeVar("_T")
Fields = Mapping[str, Value]
_MOST_TRIED = 100_000
"""With more choices than this, a move is not shown to be blocked."""


@dataclass(frozen=True)
class Raised:
    """The user's code raised, on this line of theirs."""

    message: str
    span: Span


@dataclass(frozen=True)
class Blocked:
    """A wait is false, or the task has finished."""


@dataclass(frozen=True)
class Outcome(Generic[_T]):
    result: _T | Blocked | Raised
    chosen: tuple[object, ...] = ()
    """What each choice gave the user's code."""


class Oracle:
    """The model prints and logs only if it `speaks`.

    A state that no run reaches may raise `Unreached`.
    """

    def __init__(self, system: ir.System, *, speaks: bool = False) -> None:
        self._system, self._speaks = system, speaks
        self._class: Any = system.origin

    def init(self, count: int, task: int, choices: Sequence[int] = ()) -> Fields | Blocked | Raised:
        """One task's own and shared fields after `init`; the first, if it calls `choose_from`."""
        return self.init_outcomes(count, task, choices)[0].result

    def init_outcomes(self, count: int, task: int, choices: Sequence[int]) -> list[Outcome[Fields]]:
        return _with_any_items(partial(self._init, count, task), choices)

    def run_init(
        self, count: int, task: int, pick: Pick, pick_item: Pick | None = None
    ) -> Fields | Blocked | Raised:
        return self._init(count, task, pick, pick_item).result

    def initial_states(self, count: int, width: int = 3) -> list[State] | Raised:
        """Every initial state. A choice with no upper end takes its `width` lowest values."""
        starts: list[list[Fields]] = []
        for task in range(count):
            starts.append([])
            for fields in explore(partial(self.run_init, count, task), lowest(width)):
                if isinstance(fields, Raised):
                    return fields
                starts[-1] += [] if isinstance(fields, Blocked) else [fields]
        found: list[State] = []
        for last in _distinct([self._common(each) for each in starts[-1]]):
            agreeing = ([x for x in each if self._common(x) == last] for each in starts)
            found += map(self.assemble, product(*agreeing))
        return [each for each in _distinct(found) if self.meets_assumptions(each)]

    def _common(self, fields: Fields) -> list[Value]:
        return [fields[name] for name in self._system.common]

    def meets_assumptions(self, state: State) -> bool:
        return all(
            self.invariant(each.name, state, tasks) is True
            for each in self._system.assumptions
            for tasks in permutations(range(len(state.tasks)), len(each.tasks))
        )

    def assemble(self, tasks: Sequence[Fields]) -> State:
        """The state of tasks that each come with the shared fields; the last task's count."""
        own = tuple({f.name: task[f.name] for f in self._system.fields} for task in tasks)
        return State(own, {f.name: tasks[-1][f.name] for f in self._system.shared})

    def is_initial(self, state: State) -> bool:
        count, common = len(state.tasks), {x: state.shared[x] for x in self._system.common}
        for task in range(count):
            wanted = {**state.tasks[task], **(state.shared if task == count - 1 else common)}
            found = explore(partial(self.run_init, count, task), _among(state, task))
            if not any(isinstance(x, Mapping) and wanted.items() <= x.items() for x in found):
                return False
        return self.meets_assumptions(state)

    def step(
        self, state: State, task: int, choices: Sequence[int] = (), move: int = 0
    ) -> State | Blocked | Raised:
        """What the move does with these choices; the first outcome, if it calls `choose_from`."""
        return self.outcomes(state, task, choices, move)[0].result

    def outcomes(
        self, state: State, task: int, choices: Sequence[int] = (), move: int = 0
    ) -> list[Outcome[State]]:
        """One for each way to pick the items of `choose_from` that fits these choices."""
        return _with_any_items(partial(self.run_move, state, task, move), choices)

    def run_step(
        self, state: State, task: int, pick: Pick, move: int = 0
    ) -> State | Blocked | Raised:
        return self.run_move(state, task, move, pick).result

    def is_blocked(self, state: State, task: int, move: int | None = None) -> bool:
        """Whether all choices are seen to change nothing, and not to raise."""
        is_endless = False

        def unbounded(low: int) -> Sequence[int]:
            nonlocal is_endless
            is_endless = True
            return [low]

        found = self._every(state, task, move, unbounded)
        same = (Blocked(), State(tuple(state.tasks), state.shared))
        is_idle = all(each in same for each in islice(found, _MOST_TRIED))
        return is_idle and not is_endless and next(found, None) is None

    def successors(
        self, state: State, task: int, width: int = 3, move: int | None = None
    ) -> list[State | Raised]:
        """Each distinct outcome that passes the waits, stutters too. None is any move."""
        outcomes = self._every(state, task, move, lowest(width))
        return _distinct([each for each in outcomes if not isinstance(each, Blocked)])

    def can_step(self, state: State, task: int, after: State) -> bool:
        """Whether the task can go to `after`. An unbounded choice must show in its fields."""
        outcomes = self._every(state, task, None, _among(after, task))
        return State(tuple(after.tasks), after.shared) in outcomes

    def _every(
        self, state: State, task: int, move: int | None, unbounded: Unbounded
    ) -> Iterator[State | Blocked | Raised]:
        step = next(x for x in self._system.steps if x.name == state.tasks[task][ir.LOC])
        for each in range(len(step.moves)) if move is None else [move]:
            yield from explore(partial(self.run_step, state, task, move=each), unbounded)

    def invariant(self, name: str, state: State, tasks: Sequence[int]) -> bool | Raised:
        """Or an assumption."""
        known = (*self._system.invariants, *self._system.assumptions)
        owner = next((each.owner for each in known if each.name == name), None)
        return self._claim(name, owner, state, tasks, lambda _cls, method: method, otherwise=True)

    def goal(self, claim: ir.Eventuality, state: State, tasks: Sequence[int]) -> bool | Raised:
        return self._claim(claim.name, claim.owner, state, tasks, lambda _, x: x, otherwise=True)

    def trigger(self, claim: ir.Eventuality, state: State, tasks: Sequence[int]) -> bool | Raised:
        """Its `after=`."""

        def after(cls: type, method: object) -> Callable[..., object]:
            stated = language.claim_of(method)
            assert isinstance(stated, language.Eventual) and stated.after
            function = language.overriding(cls, stated.after)
            return lambda *given: function(*given[: function.__code__.co_argcount])

        return self._claim(claim.name, claim.owner, state, tasks, after, otherwise=False)

    def _claim(
        self,
        name: str,
        owner: ir.Owner | None,
        state: State,
        tasks: Sequence[int],
        select: Callable[[type, Any], Callable[..., object]],
        *,
        otherwise: bool,
    ) -> bool | Raised:
        world = self._world(state)
        given = [world.views[each] for each in tasks]
        if owner and owner.role is None:
            given = [world.whole]
        elif owner and not all(each in world.ranges[owner.role or 0] for each in tasks):
            return otherwise
        method = select(type(given[0]), getattr(type(given[0]), owner.method if owner else name))
        return self._call(world, lambda: bool(method(*given)))

    def image(self, name: str, state: State) -> State | Raised:
        """The state of the specification that a refinement maps this one to."""
        claim = next(each for each in self._system.refinements if each.name == name)
        spec, owner, world, images = claim.spec, claim.owner, self._world(state), []
        for number in world.ranges[(owner and owner.role) or 0]:
            mapping = getattr(world.views[number], owner.method if owner else name)
            image = self._call(world, partial(_image, spec, mapping))
            if isinstance(image, Raised):
                return image
            images.append(image)
        return Oracle(spec).assemble(images)

    def measure(self, name: str, state: State, tasks: Sequence[int]) -> tuple[int, ...] | Raised:
        """A measure's parts, before those below 0 are raised to 0.

        `name` is `nlock`, `noblk`, `nstrv` or `starver`, or the step or refinement with a `rank`.
        """
        world = self._world(state)
        given = [world.views[each] for each in tasks]
        method = getattr(cls := type(given[0]), name)
        ranked = method if isinstance(method, language.Step) else language.claim_of(method)
        if ranked:
            method = language.rank_of(cls, name, ranked.rank) or method
        return self._call(world, lambda: _parts(world, method(*given)))

    def _call(self, world: World, work: Callable[[], _T]) -> _T | Raised:
        try:
            with world.hushed(not self._speaks), exhausting(self._system.exhausted):
                return work()
        except (BadChoices, Unreached, language.Blocked):
            raise
        except Exception as error:
            return self._raised(error)

    def _attempt(self, world: World, work: Callable[[], Outcome[_T]]) -> Outcome[_T]:
        try:
            found = self._call(world, work)
        except language.Blocked:
            return Outcome(Blocked())
        return Outcome(found) if isinstance(found, Raised) else found

    def _world(self, state: State, apart: int | None = None) -> World:
        world = World(self._system, len(state.tasks), state.shared, coroutines.locals_of)
        if apart is not None:
            world.set_apart(apart)
        world.enter(state)
        return world

    def _init(
        self, count: int, task: int, pick: Pick, pick_item: Pick | None = None
    ) -> Outcome[Fields]:
        system = self._system
        world = World(system, count, _parameters(system, count, pick), coroutines.locals_of)
        role = world.role_of(task)
        lone = [
            world.views[x[0]] for r, x in zip(system.roles, world.ranges, strict=True) if r.lone
        ]

        def work() -> Outcome[Fields]:
            world.declare()
            with answered(pick, pick_item) as chosen:
                for each in (world.whole, *lone, *[world.views[task]] * (not role.lone)):
                    if hasattr(type(each), "init"):
                        each.init()
            world.settle()
            first = world.step_of(task)
            if is_coroutine(role, system) and (first.stack or first.final):
                chosen += coroutines.begin(world, task, pick, pick_item)
            state = world.state
            return Outcome({**state.tasks[task], **state.shared}, tuple(chosen))

        return self._attempt(world, work)

    def run_move(
        self, state: State, task: int, move: int, pick: Pick, pick_item: Pick | None = None
    ) -> Outcome[State]:
        step = next(x for x in self._system.steps if x.name == state.tasks[task][ir.LOC])
        if step.final:
            return Outcome(Blocked())
        taken = step.moves[move]
        world = self._world(state, None if taken.sees_own_writes else task)
        role, me = world.role_of(task), world.live[task]

        def work() -> Outcome[State]:
            if is_coroutine(role, self._system):
                chosen = coroutines.move(world, task, pick, pick_item)
                return Outcome(world.state, tuple(chosen))
            with answered(pick, pick_item) as chosen:
                result = getattr(role.origin, taken.shown).function(me)
            world.settle()
            if not role.acts:
                titles = [self._system.steps[each].shown for each in role.places]
                following = titles[(titles.index(step.shown) + 1) % len(titles)]
                world.go_to(task, result.name if result else following)
            return Outcome(world.state, tuple(chosen))

        found = self._attempt(world, work)
        if self._system.plain and isinstance(found.result, State):
            ghosts = self._system.ghosts
            if without(found.result, ghosts) == without(state, ghosts):
                return Outcome(state, found.chosen)  # A stutter changes no ghost.
        return found

    def _raised(self, error: Exception) -> Raised:
        span = self._system.span
        for frame, line in traceback.walk_tb(error.__traceback__):
            file = frame.f_code.co_filename
            if file != language.__file__ and Path(file).parent != Path(__file__).parent:
                linecache.checkcache(file)
                text = linecache.getline(file, line).rstrip()
                shown = span.file if file.endswith(span.file) else file
                span = Span(shown, line, len(text) - len(text.lstrip()), line, len(text), text)
        return Raised(f"{type(error).__name__}: {error}".removesuffix(": "), span)


def _parameters(system: ir.System, count: int, pick: Pick) -> dict[str, Value]:
    """The roles' sizes leave at least one task to each later role."""
    sizes = [each.size for each in system.roles]
    spare = count - sum(each if isinstance(each, int) else 1 for each in sizes)
    found: dict[str, Value] = {}
    for each in system.parameters:
        is_size = each.field in sizes
        found[each.field] = value = pick(each.low, each.low + spare if is_size else each.high)
        spare -= (value - each.low) * is_size
    return found


def _image(spec: ir.System, mapping: Callable[[], Any]) -> Fields:
    image = mapping()
    title = vars(image).get(ir.LOC, spec.steps[0].shown)
    fields = encoding.blank_record(spec)
    fields[ir.LOC] = next(x.name for x in spec.steps if x.shown == getattr(title, "name", title))
    for each in spec.roles[0].variables:
        fields |= encoding.store(each, getattr(image, each.name), lambda task, _role: task.index)
    return fields


def _with_any_items(
    run: Callable[[Pick, Pick], Outcome[_T]], choices: Sequence[int]
) -> list[Outcome[_T]]:
    def attempt(pick_item: Pick) -> Outcome[_T] | BadChoices:
        try:
            found = run(given := Given(choices), pick_item)
            if not isinstance(found.result, Blocked | Raised):
                given.require_used()
        except BadChoices as error:
            return error
        return found

    tried = list(explore(attempt, lowest(1)))
    if not (found := [each for each in tried if isinstance(each, Outcome)]):
        raise next(each for each in tried if isinstance(each, BadChoices))
    return found


def _among(state: State, task: int) -> Unbounded:
    """Such a choice stays in a field, so only the values of the fields can have been chosen."""
    held = {v for v in (*state.tasks[task].values(), *state.shared.values()) if type(v) is int}
    return lambda low: [low, *sorted({x for each in held for x in (each, -each) if x > low})]


def _distinct(outcomes: Sequence[_T]) -> list[_T]:
    return list({repr(each): each for each in outcomes}.values())


def _parts(world: World, value: Any) -> tuple[int, ...]:
    if isinstance(value, language.Actor):
        return (world.number(value),)
    return tuple(map(int, value)) if isinstance(value, tuple) else (int(value),)
