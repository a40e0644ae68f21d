"""A trace in the Informal Trace Format (ADR-015 of Apalache), which Quint's tools also read."""

from collections.abc import Mapping
from typing import Any

from acl2gen.report.scenes import data, with_locals
from acl2gen.report.text import shifts
from acl2gen.results import ShownTask, State, Trace, TraceStep, scene_of
from acl2gen.trusted.ir import LOC


def to_itf(trace: Trace, *, source: str, description: str) -> dict[str, Any]:
    """The variables are `tasks` and `blocked`, maps from a task's index, and the record `shared`.

    The task of a role is a variant, tagged with the role. A lasso's last state equals the state
    at `loop`, so one whose numbers shift has that key in `#meta` instead.
    """
    states = [_state(0, trace.initial, None)]
    states += (_state(index, step.state, step) for index, step in enumerate(trace.steps, 1))
    if trace.loop == len(trace.steps):
        states.append(_state(len(states), trace.steps[-1].state if trace.steps else trace.initial))
    meta: dict[str, object] = {"format": "ITF", "source": source, "description": description}
    meta |= {"loop": trace.loop, "shifts": shifts(trace)} if trace.shifts else {}
    document = {
        "#meta": meta,
        "vars": [name for name in states[0] if name != "#meta"],
        "states": states,
    }
    return document if trace.loop is None or trace.shifts else document | {"loop": trace.loop}


def _state(index: int, state: State, step: TraceStep | None = None) -> dict[str, Any]:
    scene = scene_of(state)
    taken: dict[str, Any] = {"task": step.task, "step": step.step} if step else {}
    taken |= {"chosen": [_value(each.data) for each in step.chosen]} if step and step.chosen else {}
    tasks = [[_value(number), _task(each)] for number, each in enumerate(scene.tasks)]
    blocked = [
        [_value(task), {"#set": [_value(blocker) for blocker in blockers]}]
        for task, blockers in state.blocked.items()
    ]
    return {
        "#meta": {"index": index, **taken},
        "tasks": {"#map": tasks},
        "blocked": {"#map": blocked},
        **({"shared": _record(data(scene.shared))} if scene.shared else {}),
    }


def _task(task: ShownTask) -> dict[str, Any]:
    place = {LOC: task.at} if task.at else {}
    record = _record({**place, **data(with_locals(task.fields, task.locals))})
    if not task.role:
        return record
    return {"tag": task.role, "value": {"index": _value(task.index), **record}}


def _record(fields: Mapping[str, object]) -> dict[str, Any]:
    return {name: _value(value) for name, value in fields.items()}


def _value(value: object) -> Any:
    """`None` and records are variants, as Quint writes them."""
    match value:
        case None:
            return {"tag": "None", "value": {"#tup": []}}
        case bool() | str():
            return value
        case list():
            return {"#tup": list(map(_value, value))}
        case {"type": name, "fields": fields}:
            return {"tag": name, "value": _record(fields)}
        case {"set": list(items)}:
            return {"#set": list(map(_value, items))}
        case {"list": list(items)}:
            return list(map(_value, items))
        case {"dict": list(pairs)}:
            return {"#map": [list(map(_value, pair)) for pair in pairs]}
        case dict():
            return _record(value)
    return {"#bigint": str(value)}
