"""Turns a path of the search into a trace, by running the user's own methods along it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TypeVar

import numpy as np

from acl2gen import presentation
from acl2gen.diagnostics import Acl2genError, Diagnostic
from acl2gen.oracle import BadChoices, Blocked, Oracle, Outcome, Pick
from acl2gen.oracle.choices import Given, explore, lowest
from acl2gen.results import State, Trace, TraceStep, Value
from acl2gen.search import fairness
from acl2gen.search.beginnings import init_choices
from acl2gen.search.moves import Standing, Waits, waits
from acl2gen.search.program import values_in
from acl2gen.search.space import Path, Space
from acl2gen.search.states import States, decoded, frame_of
from acl2gen.trusted import ir

_T = TypeVar("_T")
_RUNS_AT_THE_END, _RUNS_ON_THE_WAY = 5_000, 20
"""Of one move in one state, to see whether it is blocked. No verdict rests on the way there."""


class ReplayError(Acl2genError):
    """CPython and the search disagree, so there is no verdict."""

    exit_status = 3


def require(system: ir.System, agreed: object, about: str) -> None:
    if not agreed:
        raise _disagreement(system, about)


def _disagreement(system: ir.System, about: str) -> ReplayError:
    message = f"internal error: on {system.name}, CPython disagrees with the search about {about}"
    advice = "unless a method has side effects, this is a fault in acl2gen: please report it"
    return ReplayError(Diagnostic("replay-mismatch", message, system.span, advice))


def same(state: object, other: State) -> bool:
    return isinstance(state, State) and (state.tasks, state.shared) == (other.tasks, other.shared)


def step_of(system: ir.System, state: State, task: int) -> ir.Step:
    return next(each for each in system.steps if each.name == state.tasks[task][ir.LOC])


def replayed(space: Space, path: Path, speaks: bool = False, closes: bool = True) -> Trace:
    """If it `speaks`, the model prints and logs what it does along the path, once.

    Unless it `closes`, a lasso may end in another state than its cycle began in.
    """
    system, columns = space.system, space.store.states(np.array(path.states))
    found = waits(system, columns)
    standing = found.standing()
    states = list(_described(system, columns, found, standing))
    cast = presentation.Cast(system, [each[ir.LOC] for each in states[0].tasks])
    steps = []
    try:
        _begin(system, columns.take([0]), states[0], speaks)
        for at, mover in enumerate(path.movers):
            (before, after), (slot, task) = states[at : at + 2], divmod(mover, space.tasks)
            move = step_of(system, before, task).moves[slot]
            edge = (path.states[at], mover, path.states[at + 1])
            choices = space.choices(*edge) if move.action.choices else ()
            chosen = map(cast.shown, _move(system, before, task, slot, choices, after, speaks))
            changes = _changes(before, after, task)
            steps.append(TraceStep(task, move.shown, changes, after, move.span, tuple(chosen)))
    except BadChoices as error:
        raise _disagreement(system, "a choice") from error
    _check_waits(system, states, found, path.loop)
    trace = Trace(space.tasks, states[0], tuple(steps), path.loop)
    if path.loop is None:
        return trace
    reasons = fairness.reasons(system, trace, path, found, standing)
    is_whole = not closes or same(states[path.loop], states[-1])
    require(system, reasons is not None and is_whole, "a fair cycle")
    return replace(trace, fairness=reasons or ())


def _begin(system: ir.System, columns: States, state: State, speaks: bool) -> None:
    for task, own in enumerate(state.tasks):
        is_last = task == columns.tasks - 1
        wanted = {**own, **{k: v for k, v in state.shared.items() if is_last or k in system.common}}

        def run(oracle: Oracle, pick: Pick, item: Pick, task: int = task) -> object:
            return oracle.run_init(columns.tasks, task, pick, item)

        def fits(found: object, wanted: Mapping[str, Value] = wanted) -> bool:
            return isinstance(found, Mapping) and wanted.items() <= found.items()

        _rerun(system, run, init_choices(system, columns, task), fits, speaks, "init")
    require(system, Oracle(system).meets_assumptions(state), "the assumptions")


def _move(
    system: ir.System,
    before: State,
    task: int,
    slot: int,
    choices: Sequence[int],
    after: State,
    speaks: bool,
) -> tuple[object, ...]:
    """What it chose."""

    def run(oracle: Oracle, pick: Pick, item: Pick) -> Outcome[State]:
        return oracle.run_move(before, task, slot, pick, item)

    def fits(found: Outcome[State]) -> bool:
        return same(found.result, after) and not same(before, after)

    about = f"step {step_of(system, before, task).moves[slot].name}"
    return _rerun(system, run, choices, fits, speaks, about).chosen


def _rerun(
    system: ir.System,
    run: Callable[[Oracle, Pick, Pick], _T],
    choices: Sequence[int],
    fits: Callable[[_T], bool],
    speaks: bool,
    about: str,
) -> _T:
    """The search does not know which items `choose_from` picked, so CPython tries them in turn."""

    def attempt(pick_item: Pick) -> _T | None:
        items: list[int] = []

        def noting(low: int, high: int | None) -> int:
            items.append(pick_item(low, high))
            return items[-1]

        try:
            if not fits(found := run(Oracle(system), given := Given(choices), noting)):
                return None
            given.require_used()
        except BadChoices:
            return None
        if speaks and system.prints:
            run(Oracle(system, speaks=True), Given(choices), Given(items))
        return found

    for found in explore(attempt, lowest(1)):
        if found is not None:
            return found
    raise _disagreement(system, about)


def _check_waits(
    system: ir.System, states: Sequence[State], found: Waits, loop: int | None
) -> None:
    """That CPython sees each move act, and stutter, just where the search does."""
    end = len(states) - 1 if loop is None else loop
    for row, state in enumerate(states):
        most = _RUNS_AT_THE_END if row >= end else _RUNS_ON_THE_WAY
        for task in range(len(state.tasks)):
            for slot, move in enumerate(step_of(system, state, task).moves):
                acts, stutters, is_whole = found.known(slot, task, row)
                closely = loop is not None and row >= loop and move.may_stutter
                acted, stuttered, saw_all = _observed(system, state, task, slot, most, closely)
                for claimed, seen in ((acts, acted), *[(stutters, stuttered)] * closely):
                    is_open = not (is_whole if seen else saw_all)
                    require(system, claimed == seen or is_open, "which tasks are blocked")


def _observed(
    system: ir.System, state: State, task: int, slot: int, most: int, closely: bool
) -> tuple[bool, bool, bool]:
    """As `Waits.known`. Unless it looks `closely`, it stops at the first change."""
    acts = stutters = is_endless = False

    def unbounded(low: int) -> Sequence[int]:
        nonlocal is_endless
        is_endless = True
        return range(low, low + 3)

    results = explore(partial(Oracle(system).run_step, state, task, move=slot), unbounded)
    for result in islice(results, most):
        stutters |= same(result, state)
        acts |= not (isinstance(result, Blocked) or same(result, state))
        if acts and (stutters or not closely):
            return acts, stutters, False
    return acts, stutters, not is_endless and next(results, None) is None


def _changes(before: State, after: State, task: int) -> dict[str, Value]:
    old, new = ({**state.tasks[task], **state.shared} for state in (before, after))
    return {name: value for name, value in new.items() if name != ir.LOC and value != old[name]}


def _described(
    system: ir.System, states: States, found: Waits, standing: Standing
) -> Iterator[State]:
    def record(fields: tuple[ir.Field, ...], task: int, row: int) -> dict[str, Value]:
        return {
            each.name: decoded(each.type, listed[each.name][task][row], states.tables)
            for each in fields
        }

    def blockers(task: int, row: int) -> tuple[int, ...]:
        if not (blocker := system.steps[listed[ir.LOC][task][row]].blocker):
            return ()
        frame = frame_of(states.take([row]), {ir.SELF: task})
        others = values_in(frame, (blocker,), ir.OTHER)[0].nonzero()[0].tolist()
        return tuple(other for other in others if other != task)

    listed = {name: column.tolist() for name, column in states.columns.items()}
    finished = found.finished
    resting = ~(standing.blocked | standing.demanded.any(axis=0))
    for row in range(len(states)):
        blocked, done, rests = (
            each[:, row].nonzero()[0].tolist()
            for each in (standing.blocked & ~finished, finished, resting)
        )
        state = State(
            tuple(record(system.fields, task, row) for task in range(states.tasks)),
            record(system.shared, 0, row),
            {task: blockers(task, row) for task in blocked},
            tuple(rests),
            tuple(done),
        )
        yield replace(state, scene=presentation.scene(system, state))
