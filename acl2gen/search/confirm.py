"""Has CPython confirm that a replayed trace violates a claim, and says in words how it does."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from acl2gen import ir
from acl2gen.oracle import Blocked, Fields, Oracle, Pick, Raised
from acl2gen.results import State, Trace, TraceStep
from acl2gen.search.invariants import Breach
from acl2gen.search.replay import require, same
from acl2gen.search.space import Fault

_MOST_RUNS = 10_000
"""Of one method, in looking for the choices that the search says do not exist."""


def breach(system: ir.System, invariant: ir.Invariant, found: Breach, trace: Trace) -> str:
    value = Oracle(system).invariant(invariant.name, _states(trace)[-1], found.tasks)
    where = f"{_tasks(found.tasks)} {_when(trace)}"
    if isinstance(value, Raised):
        return f"it raises for {where}: {_error(value)}"
    require(system, not value, f"the invariant {invariant.name}")
    clause = found.clause.span
    words = clause.text[clause.column : clause.end_column] if clause.end_line == clause.line else ""
    quoted = f"`{words}` (line {clause.line})" if words else f"the clause at line {clause.line}"
    return f"{quoted} is false of {where}"


def deadlock(system: ir.System, trace: Trace) -> str:
    require(system, len(_states(trace)[-1].blocked) == trace.tasks, "a deadlock")
    return f"every task is blocked {_when(trace)}"


def starvation(system: ir.System, task: int, trace: Trace, step: str | None) -> str:
    """With a step, the task never takes that one again; without, any."""
    taken = [each.step for each in _fair_cycle(system, trace) if each.task == task]
    require(system, step not in taken if step else not taken, "starvation")
    return f"{_run(trace)}, task {task} never {f'takes {step}' if step else 'steps'} again"


def idle_step(system: ir.System, trace: Trace) -> str:
    step = trace.steps[-1]
    require(system, same(*_states(trace)[-2:]), f"step {step.step}")
    return (
        f"step {step.step} (line {step.span.line}) of task {step.task} changes nothing; "
        "a step must change a field or the location, so wait with wait_until instead"
    )


def raising_step(system: ir.System, fault: Fault, trace: Trace) -> str:
    state = _states(trace)[-1]
    name = state.tasks[fault.task][ir.LOC]
    error = _raised(system, Oracle(system).step(state, fault.task, fault.chosen), f"step {name}")
    return f"{_when(trace)}, step {name} of task {fault.task} raises: {error}"


def raising_init(system: ir.System, tasks: int, task: int, chosen: tuple[int, ...]) -> str:
    error = _raised(system, Oracle(system).init(tasks, task, chosen), "init")
    return f"with N={tasks}, init raises for task {task}: {error}"


def mismatch(system: ir.System, refinement: ir.Refinement, trace: Trace) -> str:
    """The trace's last step, or its initial state if it has none, has no counterpart."""
    oracle, spec, about = Oracle(system), refinement.spec, f"the refinement {refinement.name}"
    images = []
    for state in _states(trace)[-2:]:
        if isinstance(image := oracle.image(refinement.name, state), Raised):
            return f"the map raises {_when(trace)}: {_error(image)}"
        images.append(image)
    if not trace.steps:
        require(system, not _can(spec, lambda it: it.is_initial(images[0])), about)
        first = ", ".join(f"({_fields(images[0], task)})" for task in range(trace.tasks))
        return f"the initial state maps to {first}, which is not an initial state of {spec.name}"
    (before, after), step = images, trace.steps[-1]
    task, subject = step.task, f"the last step, {step.step} of task {step.task},"
    others = [at for at in range(trace.tasks) if at != task and before.tasks[at] != after.tasks[at]]
    if others:
        return f"{subject} changes the image of {_tasks(others)}"
    matched = same(before, after) or _can(spec, lambda it: it.can_step(before, task, after))
    require(system, not matched, about)
    verb = "is blocked there" if Oracle(spec).is_blocked(before, task) else "cannot do that"
    return (
        f"{subject} takes its image from ({_fields(before, task)}) to ({_fields(after, task)}), "
        f"but {spec.name}.{before.tasks[task][ir.LOC]} {verb}"
    )


def stuttering(system: ir.System, refinement: ir.Refinement, task: int, trace: Trace) -> str:
    oracle = Oracle(system)
    cycle = _fair_cycle(system, trace)
    images = [oracle.image(refinement.name, state) for state in _states(trace)[trace.loop :]]
    moves = (images[at] != images[at + 1] for at, step in enumerate(cycle) if step.task == task)
    require(system, not any(moves), f"the refinement {refinement.name}")
    return f"{_run(trace)}, task {task} never takes another step of {refinement.spec.name}"


def _can(spec: ir.System, question: Callable[[Oracle], bool]) -> bool:
    """Whether CPython finds choices: among the values of the fields, and then among all."""
    for narrow in (True, False):
        with suppress(_TooManyRuns):
            if question(_Frugal(spec, narrow)):
                return True
    return False


class _TooManyRuns(Exception):
    pass


class _Frugal(Oracle):
    """Gives up on choices that multiply. If `narrow`, it treats each as an unbounded one."""

    def __init__(self, system: ir.System, narrow: bool) -> None:
        super().__init__(system)
        self._narrow, self._runs = narrow, 0

    def run_init(
        self, count: int, task: int, pick: Pick, pick_item: Pick | None = None
    ) -> Fields | Blocked | Raised:
        return super().run_init(count, task, self._counted(pick), pick_item)

    def run_step(
        self, state: State, task: int, pick: Pick, move: int = 0
    ) -> State | Blocked | Raised:
        return super().run_step(state, task, self._counted(pick), move)

    def _counted(self, pick: Pick) -> Pick:
        self._runs += 1
        if self._runs > _MOST_RUNS:
            raise _TooManyRuns
        return partial(_pick_narrowly, pick) if self._narrow else pick


def _pick_narrowly(pick: Pick, low: int, high: int | None) -> int:
    return pick(low, None) if high is None else min(pick(low, None), high)


def _fair_cycle(system: ir.System, trace: Trace) -> tuple[TraceStep, ...]:
    steps, states = trace.steps[trace.loop :], _states(trace)[trace.loop :]
    served = {step.task for step in steps}.union(*(state.blocked for state in states))
    closed = trace.loop is not None and same(states[0], states[-1])
    require(system, closed and len(served) == trace.tasks, "a fair cycle")
    return steps


def _raised(system: ir.System, outcome: object, about: str) -> str:
    require(system, isinstance(outcome, Raised), f"whether {about} raises")
    assert isinstance(outcome, Raised)
    return _error(outcome)


def _error(raised: Raised) -> str:
    return f"{raised.message} (line {raised.span.line})"


def _states(trace: Trace) -> list[State]:
    return [trace.initial, *(step.state for step in trace.steps)]


def _run(trace: Trace) -> str:
    return "after a deadlock" if trace.loop == len(trace.steps) else "in a fair run"


def _when(trace: Trace) -> str:
    steps = len(trace.steps)
    return f"after {steps} step{'s' * (steps > 1)}" if steps else "in an initial state"


def _tasks(tasks: Iterable[int]) -> str:
    *firsts, last = map(str, tasks)
    return f"tasks {', '.join(firsts)} and {last}" if firsts else f"task {last}"


def _fields(state: State, task: int) -> str:
    return " ".join(
        f"{name}={value}" for name, value in {**state.tasks[task], **state.shared}.items()
    )
