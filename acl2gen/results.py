"""What the commands find. These values are the library's results and the source of the JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from acl2gen.diagnostics import Span
from acl2gen.ir import WELL_FORMED, ClaimKind

Value = int | bool | str
"""A field's value as the user sees it. An enum member or a step is its name."""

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
class State:
    """Each task's fields, `loc` first, and the shared fields."""

    tasks: tuple[Mapping[str, Value], ...]
    shared: Mapping[str, Value]
    blocked: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """For each blocked task, the tasks that block it; none when its wait is not pairwise."""


@dataclass(frozen=True)
class TraceStep:
    task: int
    step: str
    changes: Mapping[str, Value]
    """The own and shared fields that changed, `loc` aside."""
    state: State
    """The state after the step."""
    span: Span


@dataclass(frozen=True)
class Trace:
    """A real run from an initial state, replayed by CPython."""

    tasks: int
    initial: State
    steps: tuple[TraceStep, ...]
    loop: int | None = None
    """The index of the step at which a lasso's cycle starts."""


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


def with_evidence(certified: Report, emitted: Report) -> Report:
    """A certification's report, with the pre-check's runs and counterexamples for what failed."""

    def claim(final: ClaimResult, early: ClaimResult) -> ClaimResult:
        if final.verdict is Verdict.CERTIFIED:
            return replace(final, reason=early.reason) if is_vacuous(early) else final
        return replace(final, trace=early.trace, counterexample=early.counterexample)

    systems = (
        replace(
            final,
            claims=tuple(map(claim, final.claims, early.claims)),
            explored=early.explored,
            inferred=early.inferred,
            tasks=early.tasks,
            stopped_by=early.stopped_by,
            notes=(*early.notes, *final.notes),
        )
        for final, early in zip(certified.systems, emitted.systems, strict=True)
    )
    return replace(certified, systems=tuple(systems))
