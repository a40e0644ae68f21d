"""What the commands find. These values are the library's results and the source of the JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from acl2gen.diagnostics import Span
from acl2gen.trusted.ir import LOC, WELL_FORMED, ClaimKind

Rows = tuple[tuple[int, ...], ...]
"""A table's rows, in order: each has its keys and then its values. A member is its position."""
Value = int | bool | str | Rows
"""A field's value. An enum member or a step is its name."""

TIME_LIMIT, INTERRUPTED = "time limit", "interrupt"
"""Values of `stopped_by`."""


class Verdict(StrEnum):
    """How far a claim got, from weakest to strongest."""

    REFUTED = "refuted"
    UNPROVED = "unproved"
    BOUNDED = "bounded"
    HOLDS = "holds"
    PROVED = "proved"
    CERTIFIED = "certified"


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=list(Verdict).index, default=Verdict.UNPROVED)


@dataclass(frozen=True)
class Shown:
    """A value of the user's."""

    text: str
    data: object = field(hash=False)
    """For JSON. A tuple is a list, a task `{"task": N}`, a record `{"type": T, "fields": F}`, and
    a collection `{"set": [...]}`, `{"list": [...]}` or `{"dict": [[KEY, VALUE], ...]}`."""
    items: "tuple[Shown, ...] | None" = field(default=None, compare=False)
    """Of a collection. Those of a dict are its pairs."""
    changes: tuple[str, ...] = field(default=(), compare=False)
    """For a collection that a step changed, what follows its name: `+={1}`, `-={2}`."""


@dataclass(frozen=True)
class ShownTask:
    name: str
    role: str
    index: int
    """Among the tasks of its role."""
    at: str | None
    """The step that it takes next; None if it has actions."""
    line: int | None
    """Of the `await` at which it is."""
    fields: Mapping[str, Shown]
    locals: Mapping[str, Shown]


@dataclass(frozen=True)
class Scene:
    """A state as the user's code sees it."""

    tasks: tuple[ShownTask, ...]
    shared: Mapping[str, Shown]


@dataclass(frozen=True)
class State:
    """Each task's fields, `loc` first, and the shared fields, all as scalars."""

    tasks: tuple[Mapping[str, Value], ...]
    shared: Mapping[str, Value]
    blocked: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """For each blocked task, the tasks that block it; none when its wait is not pairwise."""
    resting: tuple[int, ...] = ()
    finished: tuple[int, ...] = ()
    scene: Scene | None = field(default=None, compare=False, repr=False)


def scene_of(state: State) -> Scene:
    """A state that comes without one has only plain fields."""

    def plain(fields: Mapping[str, Value]) -> dict[str, Shown]:
        return {name: Shown(str(value), value) for name, value in fields.items() if name != LOC}

    tasks = (
        ShownTask(f"task {at}", "", at, str(own[LOC]) if LOC in own else None, None, plain(own), {})
        for at, own in enumerate(state.tasks)
    )
    return state.scene or Scene(tuple(tasks), plain(state.shared))


@dataclass(frozen=True)
class TraceStep:
    task: int
    step: str
    changes: Mapping[str, Value]
    """The own and shared fields that changed, `loc` aside."""
    state: State
    """The state after the step."""
    span: Span
    chosen: tuple[Shown, ...] = ()
    """What each of its choices gave."""


@dataclass(frozen=True)
class Shift:
    """What each turn of a cycle adds to a field."""

    task: int | None
    """None for a shared field."""
    field: str
    by: int | tuple[int, ...]
    """For a tuple, a record or a collection: to each integer in it, in the order shown."""


@dataclass(frozen=True)
class Trace:
    """A real run from an initial state, replayed by CPython."""

    tasks: int
    initial: State
    steps: tuple[TraceStep, ...]
    loop: int | None = None
    """The index of the step at which a lasso's cycle starts."""
    fairness: tuple[str, ...] = ()
    """Why a lasso is fair, for each task that leaves some move untaken."""
    shifts: tuple[Shift, ...] = ()
    """With these, the cycle does not close: it repeats for ever with its numbers shifted."""

    @property
    def states(self) -> tuple[State, ...]:
        return (self.initial, *(step.state for step in self.steps))


@dataclass(frozen=True)
class TaskView:
    """One task of a counterexample, with only the fields that matter."""

    role: str
    index: int
    before: Mapping[str, Value]
    after: Mapping[str, Value]
    """The fields that the step changes."""


@dataclass(frozen=True)
class Counterexample:
    """A state that breaks one obligation of a proof. It may be unreachable."""

    obligation: str
    summary: str
    clause: Span | None
    step: str | None
    step_span: Span | None
    task_count: int
    tasks: tuple[TaskView, ...]
    shared_before: Mapping[str, Value]
    shared_after: Mapping[str, Value]
    values: Mapping[str, str] = field(default_factory=dict)
    """Further values that explain it, such as a measure before and after."""
    reachable: bool = False
    """Whether some run is known to reach the state."""
    scenes: tuple[Scene, Scene] | None = field(default=None, compare=False, repr=False)
    """Before and after the step, with every task but only the fields that matter."""
    images: Mapping[str, Mapping[str, Value]] = field(
        default_factory=dict, compare=False, repr=False
    )
    """The fields of those `values` that are a specification's."""


@dataclass(frozen=True)
class ClaimResult:
    kind: ClaimKind
    name: str
    file: str
    line: int
    verdict: Verdict
    reason: str | None = None
    """Why the verdict is not better, or how it was reached."""
    trace: Trace | None = None
    counterexample: Counterexample | None = None
    book: str | None = None
    theorem: str | None = None
    checkpoint: str | None = None
    """The goal at which ACL2 stopped."""
    log: str | None = None
    """The file that holds ACL2's output for the book that failed."""


@dataclass(frozen=True)
class Exploration:
    """How much of the state graph one search covered."""

    tasks: int
    states: int
    complete: bool
    depth: int = 0
    stopped_by: str | None = None
    settings: Mapping[str, tuple[int, ...]] = field(default_factory=dict, hash=False)
    """The values of parameters and sizes of roles. A role left out took every size that fits."""


def describe_settings(tasks: int, settings: Mapping[str, Iterable[int]]) -> str:
    """Such as `3 tasks, permits=1/2/3`."""
    values = (f"{name}={'/'.join(map(str, each))}" for name, each in settings.items())
    return ", ".join((f"{tasks:,} task{'s' * (tasks != 1)}", *values))


def listed(words: Iterable[str]) -> str:
    *firsts, last = words
    return f"{', '.join(firsts)} and {last}" if firsts else last


@dataclass(frozen=True)
class SystemResult:
    name: str
    file: str
    claims: tuple[ClaimResult, ...]
    explored: tuple[Exploration, ...] = ()
    prover_steps: int | None = None
    theory: str | None = None
    """`task-level` or `system-level`, when a proof was attempted."""
    corollaries: tuple[ClaimResult, ...] = ()
    """What follows through a refinement from the specification's own claims."""
    notes: tuple[str, ...] = ()
    inferred: str | None = None
    """The invariants and measures that were inferred, as Python for the class's body."""
    tasks: int | None = None
    """The one task count that the verdicts speak for. None stands for every count."""
    stopped_by: str | None = None
    """`time limit` or `interrupt`, if that ended some of the work."""
    settings: Mapping[str, int] = field(default_factory=dict, hash=False)
    """The only sizes of roles and values of parameters that the verdicts speak for."""
    assumptions: tuple[str, ...] = ()
    """What the model takes for granted of its initial states."""

    @property
    def verdict(self) -> Verdict:
        return weakest(claim.verdict for claim in self.claims)


VACUOUS = "vacuous: "
"""Starts the reason of a claim that is true only because it cannot apply."""


def is_vacuous(claim: ClaimResult) -> bool:
    return (claim.reason or "").startswith(VACUOUS)


def reported(claims: Iterable[ClaimResult]) -> tuple[ClaimResult, ...]:
    """The claims to show: `well_formed` only when it fails, or when it is all there is."""
    every = tuple(claims)
    failed = (Verdict.REFUTED, Verdict.UNPROVED)
    shown = tuple(
        claim
        for claim in every
        if (claim.kind, claim.name) != (ClaimKind.INVARIANT, WELL_FORMED) or claim.verdict in failed
    )
    return shown or every


@dataclass(frozen=True)
class Report:
    """The result of one command."""

    systems: tuple[SystemResult, ...]
    goal: Verdict
    """The weakest verdict that counts as success for the command."""
    versions: Mapping[str, str] = field(default_factory=dict)
    models: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each model file."""

    @property
    def ok(self) -> bool:
        """Whether every claim reached what the command can give."""
        verdicts = [system.verdict for system in self.systems]
        verdicts += [claim.verdict for system in self.systems for claim in system.corollaries]
        return weakest((*verdicts, self.goal)) == self.goal

    def __bool__(self) -> bool:
        """`ok`, so that `assert check(...)` means what it says."""
        return self.ok
