"""Has CPython confirm that a replayed trace violates a claim, and says in words how it does."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from acl2gen import presentation
from acl2gen.oracle import Blocked, Fields, Oracle, Pick, Raised, Unreached
from acl2gen.oracle.choices import explore, lowest
from acl2gen.oracle.encoding import role_ranges
from acl2gen.results import State, Trace, listed, scene_of
from acl2gen.search.invariants import Breach
from acl2gen.search.replay import require, same, step_of
from acl2gen.search.space import Fault
from acl2gen.trusted import ir

_MOST_RUNS = 10_000
"""Of one method, in looking for the choices that the search says do not exist."""


def breach(system: ir.System, invariant: ir.Invariant, found: Breach, trace: Trace) -> str:
    value = Oracle(system).invariant(invariant.name, trace.states[-1], found.tasks)
    where = f"{_subjects(invariant.owner, trace, found.tasks)} {_when(trace)}"
    if isinstance(value, Raised):
        return f"it raises for {where}: {_error(value)}"
    require(system, not value, f"the invariant {invariant.name}")
    clause = found.clause.span
    words = clause.text[clause.column : clause.end_column] if clause.end_line == clause.line else ""
    quoted = f"`{words}` (line {clause.line})" if words else f"the clause at line {clause.line}"
    return f"{quoted} is false of {where}"


def deadlock(system: ir.System, trace: Trace) -> str:
    state = trace.states[-1]
    require(system, _is_deadlock(state), "a deadlock")
    return f"every task {'that has not finished ' * bool(state.finished)}is blocked {_when(trace)}"


def starvation(system: ir.System, task: int, trace: Trace) -> str:
    moves = any(each.task == task for each in trace.steps[trace.loop :])
    is_excused = any(task in (*x.resting, *x.finished) for x in trace.states[trace.loop :])
    require(system, not (moves or is_excused), "starvation")
    return f"{_run(trace)}, {_tasks(trace, [task])} never steps again"


def absence(system: ir.System, task: int, trace: Trace, place: int) -> str:
    step = system.steps[place].shown
    takes = any((each.task, each.step) == (task, step) for each in trace.steps[trace.loop :])
    role = scene_of(trace.initial).tasks[task].role
    is_of_role = any(each.name == role and place in each.places for each in system.roles)
    require(system, is_of_role and not takes, "starvation")
    return f"{_run(trace)}, {_tasks(trace, [task])} never takes {step} again"


def unfulfilled_from(
    system: ir.System, claim: ir.Eventuality, tasks: Sequence[int], trace: Trace
) -> list[int]:
    """The states of a lasso at which the claim begins in vain."""
    oracle, states, loop = Oracle(system), trace.states, trace.loop or 0
    false = [oracle.goal(claim, state, tasks) is False for state in states]
    starts = [0]
    if claim.after:
        starts = [at for at, x in enumerate(states) if oracle.trigger(claim, x, tasks) is True]
    if claim.stays:
        return starts * any(false[loop:])
    return [at for at in starts if all(false[min(at, loop) :])]


def unfulfilled(
    system: ir.System, claim: ir.Eventuality, tasks: Sequence[int], trace: Trace
) -> str:
    starts = unfulfilled_from(system, claim, tasks, trace)
    require(system, starts, f"the claim {claim.name}")
    since = f"after step {starts[0]}" if starts[0] else "at the start"
    premise = f"the `after=` condition holds {since}, but " * bool(claim.after)
    verb = "never comes true" if not claim.after else "never holds from then on"
    verb = "is false again and again" if claim.stays else verb
    return (
        f"{_run(trace)}, for {_subjects(claim.owner, trace, tasks)}, {premise}{claim.name} {verb}"
    )


def raising_claim(
    system: ir.System, claim: ir.Eventuality, tasks: Sequence[int], trace: Trace
) -> str:
    oracle, state = Oracle(system), trace.states[-1]
    values = [oracle.goal(claim, state, tasks)]
    values += [oracle.trigger(claim, state, tasks)] if claim.after else []
    where = f"{_subjects(claim.owner, trace, tasks)} {_when(trace)}"
    return f"it raises for {where}: {_raised(system, values, claim.name)}"


def raising_step(system: ir.System, fault: Fault, trace: Trace) -> str:
    oracle, state, task = Oracle(system), trace.states[-1], fault.task
    name = step_of(system, state, task).moves[fault.slot].shown
    results: Iterable[object]
    if fault.chosen is None:
        every = explore(partial(oracle.run_step, state, task, move=fault.slot), lowest(1))
        results = islice(every, _MOST_RUNS)
    else:
        results = (each.result for each in oracle.outcomes(state, task, fault.chosen, fault.slot))
    error = _raised(system, results, f"step {name}")
    return f"{_when(trace)}, step {name} of {_tasks(trace, [task])} raises: {error}"


def raising_init(system: ir.System, tasks: int, task: int, chosen: tuple[int, ...]) -> str:
    results = (each.result for each in Oracle(system).init_outcomes(tasks, task, chosen))
    given = "".join(f", {x.name}={n}" for x, n in zip(system.parameters, chosen, strict=False))
    return f"with N={tasks}{given}, init raises for task {task}: {_raised(system, results, 'init')}"


def mismatch(system: ir.System, refinement: ir.Refinement, trace: Trace) -> str:
    """The trace's last step, or its initial state if it has none, has no counterpart."""
    oracle, spec, about = Oracle(system), refinement.spec, f"the refinement {refinement.name}"
    images = []
    for state in trace.states[-2:]:
        if isinstance(image := oracle.image(refinement.name, state), Raised):
            return f"the map raises {_when(trace)}: {_error(image)}"
        images.append(image)
    if not trace.steps:
        require(system, not _can(spec, lambda it: it.is_initial(images[0])), about)
        first = ", ".join(
            f"({_fields(spec, images[0], task)})" for task in range(len(images[0].tasks))
        )
        return f"the initial state maps to {first}, which is not an initial state of {spec.name}"
    (before, after), step = images, trace.steps[-1]
    subject = f"the last step, {step.step} of {_tasks(trace, [step.task])},"
    members = _members(system, refinement, trace)
    pairs = zip(members, before.tasks, after.tasks, strict=True)
    if others := [each for each, old, new in pairs if each != step.task and old != new]:
        return f"{subject} changes the image of {_tasks(trace, others)}"
    if step.task not in members:
        require(system, not same(before, after), about)
        return f"{subject} changes a shared field of {spec.name}, which only its own tasks may"
    task = members.index(step.task)
    matched = same(before, after) or _can(spec, lambda it: it.can_step(before, task, after))
    require(system, not matched, about)
    is_blocked = _can(spec, lambda it: it.is_blocked(before, task), narrowly=False)
    place = presentation.scene(spec, before).tasks[task].at
    old, new = (_fields(spec, each, task) for each in images)
    why = f"{spec.name}.{place} {'is blocked there' if is_blocked else 'cannot do that'}"
    why = why if place else f"no action of {spec.name} can do that"
    return f"{subject} takes its image from ({old}) to ({new}), but {why}"


def stuttering(system: ir.System, refinement: ir.Refinement, task: int, trace: Trace) -> str:
    oracle, spec = Oracle(system), refinement.spec
    cycle, members = trace.steps[trace.loop :], _members(system, refinement, trace)
    images = [oracle.image(refinement.name, state) for state in trace.states[trace.loop :]]
    moves = (images[at] != images[at + 1] for at, step in enumerate(cycle) if step.task == task)
    is_excused = any(
        isinstance(image, Raised) or _is_excused(spec, image, members.index(task))
        for image, state in zip(images, trace.states[trace.loop :], strict=True)
        if task in (*state.resting, *state.finished)
    )
    require(system, not any(moves) and not is_excused, f"the refinement {refinement.name}")
    return f"{_run(trace)}, {_tasks(trace, [task])} never takes another step of {spec.name}"


def _members(system: ir.System, refinement: ir.Refinement, trace: Trace) -> range:
    """The tasks that have an image."""
    role = refinement.owner.role if refinement.owner else None
    return role_ranges(system, trace.tasks, trace.initial.shared)[role or 0]


def _is_excused(spec: ir.System, state: State, task: int) -> bool:
    """Whether CPython sees that the task rests or has finished."""
    step, able = step_of(spec, state, task), False
    if step.final:
        return True
    for slot, move in enumerate(step.moves):
        every = explore(partial(Oracle(spec).run_step, state, task, move=slot), lowest(3))
        with suppress(Unreached):
            results = [x for x in islice(every, _MOST_RUNS) if not isinstance(x, Blocked)]
            stutters = [same(each, state) for each in results]
            if results and not any(stutters) and move.fair is not ir.Fairness.NONE:
                return False
            able |= not all(stutters)
    return able


def _can(spec: ir.System, question: Callable[[Oracle], bool], narrowly: bool = True) -> bool:
    """Whether CPython finds choices: among the values of the fields, and then among all."""
    for narrow in (True, False) if narrowly else (False,):
        with suppress(_TooManyRuns, Unreached):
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


def _raised(system: ir.System, results: Iterable[object], about: str) -> str:
    raised = next((each for each in results if isinstance(each, Raised)), None)
    require(system, raised, f"whether {about} raises")
    assert raised
    return _error(raised)


def _error(raised: Raised) -> str:
    return f"{raised.message} (line {raised.span.line})"


def _is_deadlock(state: State) -> bool:
    return bool(state.blocked) and len(state.blocked) + len(state.finished) == len(state.tasks)


def _run(trace: Trace) -> str:
    return "after a deadlock" if _is_deadlock(trace.states[-1]) else "in a fair run"


def _when(trace: Trace) -> str:
    steps = len(trace.steps)
    return f"after {steps} step{'s' * (steps > 1)}" if steps else "in an initial state"


def _subjects(owner: ir.Owner | None, trace: Trace, tasks: Sequence[int]) -> str:
    return "the system" if owner and owner.role is None else _tasks(trace, tasks)


def _tasks(trace: Trace, tasks: Sequence[int]) -> str:
    shown = [scene_of(trace.initial).tasks[each] for each in tasks]
    if len(tasks) == 1 or shown[0].role:
        return listed(each.name for each in shown)
    return f"tasks {listed(map(str, tasks))}"


def _fields(system: ir.System, state: State, task: int) -> str:
    scene = presentation.scene(system, state)
    own = scene.tasks[task]
    values = (f"{name}={each.text}" for name, each in {**own.fields, **scene.shared}.items())
    return " ".join((*[f"{ir.LOC}={own.at}"] * bool(own.at), *values))
