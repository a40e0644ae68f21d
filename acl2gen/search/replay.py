"""Turns a path of the search into a trace, by running the user's own methods along it."""

from dataclasses import replace

import numpy as np

from acl2gen import ir
from acl2gen.diagnostics import Acl2genError, Diagnostic
from acl2gen.oracle import BadChoices, Blocked, Oracle, Raised
from acl2gen.results import State, Trace, TraceStep, Value
from acl2gen.search.actions import choices_giving
from acl2gen.search.moves import init_frame, set_by_init, waits
from acl2gen.search.program import values_in
from acl2gen.search.space import Path, Space
from acl2gen.search.states import States, frame_of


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


def replayed(space: Space, path: Path) -> Trace:
    system, oracle = space.system, Oracle(space.system)
    columns = space.store.states(np.array(path.states))
    states = _described(system, columns)
    for state in states:
        blocked = {task for task in range(space.tasks) if oracle.is_blocked(state, task)}
        require(system, blocked == state.blocked.keys(), "which tasks are blocked")
    by_name = {step.name: step for step in system.steps}
    steps = []
    try:
        require(system, same(_beginning(system, oracle, columns.take([0])), states[0]), "init")
        for at, task in enumerate(path.tasks):
            before, after = states[at : at + 2]
            step = by_name[str(before.tasks[task][ir.LOC])]
            edge = (path.states[at], task, path.states[at + 1])
            chosen = space.choices(*edge) if step.action.choices else ()
            require(system, same(oracle.step(before, task, chosen), after), f"step {step.name}")
            steps.append(
                TraceStep(task, step.name, _changes(before, after, task), after, step.span)
            )
    except BadChoices as error:
        raise _disagreement(system, "a choice") from error
    return Trace(space.tasks, states[0], tuple(steps), path.loop)


def _beginning(system: ir.System, oracle: Oracle, state: States) -> State | None:
    records = []
    for task in range(state.tasks):
        frame = init_frame(state.tasks, np.array([task]))
        chosen = choices_giving(system.init, frame, set_by_init(system, state, task))
        record = oracle.init(state.tasks, task, chosen)
        if isinstance(record, Blocked | Raised):
            return None
        records.append(record)
    return oracle.assemble(records)


def _changes(before: State, after: State, task: int) -> dict[str, Value]:
    old, new = ({**state.tasks[task], **state.shared} for state in (before, after))
    return {name: value for name, value in new.items() if name != ir.LOC and value != old[name]}


def _described(system: ir.System, states: States) -> list[State]:
    def record(fields: tuple[ir.Field, ...], task: int, row: int) -> dict[str, Value]:
        return {each.name: _shown(each.type, listed[each.name][task][row]) for each in fields}

    listed = {name: column.tolist() for name, column in states.columns.items()}
    described = [
        State(
            tuple(record(system.fields, task, row) for task in range(states.tasks)),
            record(system.shared, 0, row),
        )
        for row in range(len(states))
    ]
    blocked = waits(system, states).blocked
    for task, row in np.argwhere(blocked).tolist():
        blocker = system.steps[listed[ir.LOC][task][row]].blocker
        others: list[int] = []
        if blocker:
            frame = frame_of(states.take([row]), {ir.SELF: task})
            others = values_in(frame, (blocker,), ir.OTHER)[0].nonzero()[0].tolist()
        blockers = {task: tuple(other for other in others if other != task)}
        described[row] = replace(described[row], blocked={**described[row].blocked, **blockers})
    return described


def _shown(type: ir.Type, value: int) -> Value:
    return type.members[value] if isinstance(type, ir.EnumType) else value
