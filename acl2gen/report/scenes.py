"""What differs from one scene to the next, for every format to show alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from acl2gen.results import Counterexample, Shown, ShownTask, State, Trace, TraceStep, scene_of
from acl2gen.trusted.ir import LOC

Values = Mapping[str, Shown]


@dataclass(frozen=True)
class Effect:
    """The fields that a step changed."""

    own: Values
    locals: Values
    """Those that it changed, or that came to life."""
    shared: Values
    others: Mapping[int, Values]
    line: int | None
    """Of the `await` at which it began."""


def effects(trace: Trace) -> Iterator[tuple[TraceStep, Effect]]:
    for state, step in zip(trace.states, trace.steps, strict=False):
        before, after = scene_of(state), scene_of(step.state)
        pairs = list(zip(before.tasks, after.tasks, strict=True))
        fields = {at: changed(old.fields, new.fields) for at, (old, new) in enumerate(pairs)}
        (old, new), own = pairs[step.task], fields.pop(step.task)
        others = {task: values for task, values in fields.items() if values}
        shared = changed(before.shared, after.shared)
        yield step, Effect(own, changed(old.locals, new.locals), shared, others, old.line)


def changed(before: Values, after: Values) -> dict[str, Shown]:
    differing = ((name, before.get(name), value) for name, value in after.items())
    return {name: _with_difference(old, new) for name, old, new in differing if old != new}


def _with_difference(old: Shown | None, new: Shown) -> Shown:
    """What a collection lost and gained; for a list, if that was at its start and at its end."""
    if not old or old.items is None or new.items is None or not isinstance(new.data, dict):
        return new
    if is_list := "list" in new.data:
        before, after = old.items, new.items
        dropped = next(n for n in range(len(before) + 1) if after[: len(before) - n] == before[n:])
        removed, added = list(before[:dropped]), list(after[len(before) - dropped :])
        if removed and added and dropped == len(before):
            return new
    else:
        had, has = ({each.text for each in x} for x in (old.items, new.items))
        removed = [each for each in old.items if each.text not in has]
        added = [each for each in new.items if each.text not in had]
    opening, closing = ("[", "]") if is_list else ("{", "}")
    changes = (
        f"{sign}={opening}{', '.join(each.text for each in items)}{closing}"
        for sign, items in (("-", removed), ("+", added))
        if items
    )
    lists = {"added": [x.data for x in added], "removed": [x.data for x in removed]}
    return Shown(new.text, new.data | lists, new.items, tuple(changes))


def with_locals(fields: Values, held: Values) -> dict[str, Shown]:
    return {**fields, **{f"local.{name}": value for name, value in held.items()}}


def everything(task: ShownTask) -> dict[str, Shown]:
    """Its location, its fields and its locals."""
    place = {LOC: Shown(whereabouts(task), task.at)} if task.at else {}
    return with_locals({**place, **task.fields}, task.locals)


def whereabouts(task: ShownTask) -> str:
    is_told = not task.line or task.at == f"line {task.line}"
    return task.at or "" if is_told else f"{task.at} (line {task.line})"


def assignments(values: Values) -> str:
    return " ".join(each_assignment(values))


def each_assignment(values: Values) -> list[str]:
    return [
        name + each
        for name, value in values.items()
        for each in value.changes or [f"={value.text}"]
    ]


def data(values: Values) -> dict[str, object]:
    return {name: value.data for name, value in values.items()}


def views(example: Counterexample) -> Iterator[tuple[str, Values, Values]]:
    """For each of its tasks, and last the shared fields: a name, the values, and their changes."""
    if example.scenes:
        before, after = example.scenes
        at = [each.index for each in example.tasks]
    else:
        before, after = (
            scene_of(State(tuple(each.before for each in example.tasks), example.shared_before)),
            scene_of(State(tuple(each.after for each in example.tasks), example.shared_after)),
        )
        at = list(range(len(example.tasks)))
    for view, position in zip(example.tasks, at, strict=True):
        old, new = before.tasks[position], after.tasks[position]
        name = old.name if old.role else f"task {view.index}"
        yield name, everything(old), changed(everything(old), everything(new))
    yield "shared", before.shared, changed(before.shared, after.shared)
