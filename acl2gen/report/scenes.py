"""What differs from one scene to the next, for every format to show alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from acl2gen.ir import LOC
from acl2gen.results import Counterexample, Shown, ShownTask, State, Trace, TraceStep, scene_of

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
    return {name: value for name, value in after.items() if before.get(name) != value}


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
    return " ".join(f"{name}={value.text}" for name, value in values.items())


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
