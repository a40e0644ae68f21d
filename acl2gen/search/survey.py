"""The searches that give verdicts: over the whole graph for one N, or a short one over several."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from acl2gen import ir
from acl2gen.diagnostics import Diagnostic, Progress, UsageError, quiet
from acl2gen.results import ClaimResult, Exploration, SystemResult, Verdict
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.judge import Judge, need_edges, result, selected
from acl2gen.search.limits import INTERRUPT, Limits, Stop, interruptible, never
from acl2gen.search.runs import RandomRuns

MOST_TASKS = 128
THOROUGH = 10
"""The effort of a hunt for the run behind a failed proof."""

_HUNTED_COUNTS = (1, 2, 3, 4)
_STATES_TO_SHORTEN = 150_000
_WHY = {
    Stop.DEPTH: "the search stopped at the depth limit",
    Stop.STATES: "the search stopped at the state limit",
    Stop.MEMORY: "the search stopped at the memory limit",
    Stop.DEFAULT: "the search stopped at its default limit; set a depth or state limit to go on",
    Stop.SAMPLED: "an unbounded or very wide choice was only sampled",
    Stop.INTEGERS: "the search stopped at an integer of over a thousand digits",
    Stop.INTERRUPT: "the search was interrupted",
}


@dataclass(frozen=True)
class _Budget:
    limits: Limits
    runs: int
    steps: int
    """Of each random run; they follow an incomplete search."""
    seed: int


@dataclass(frozen=True)
class _Survey:
    exploration: Exploration
    refuted: dict[ir.Claim, ClaimResult]
    undecided: set[ir.Claim]
    taken: set[int]
    raises: bool
    ran_randomly: bool


def explore(
    system: ir.System,
    tasks: int,
    *,
    claims: Iterable[ir.Claim] | None = None,
    depth: int | None = None,
    max_states: int | None = None,
    max_memory: int | None = None,
    seed: int = 0,
    progress: Progress = quiet,
) -> SystemResult:
    """Gives each claim a verdict for this many tasks. `max_memory` is in bytes.

    Ctrl-C ends the search early, with `stopped_by` set to `INTERRUPT`.
    """
    require_task_count(system, tasks)
    wanted = selected(system, claims)
    limits = Limits(depth, max_states, memory=max_memory)
    budget = _Budget(limits, runs=128 if limits.unset else 0, steps=500, seed=seed)
    with interruptible() as pressed:
        survey = _survey(system, tasks, wanted, budget, progress, pressed.is_set)
    notes = _steps_never_taken(system, [survey])
    if survey.ran_randomly:
        notes += (
            f"The search for N={tasks} is incomplete, so {budget.runs} random runs of up to "
            f"{budget.steps:,} steps followed it (seed {seed}).",
        )
    results = tuple(survey.refuted.get(claim) or _unrefuted(claim, survey) for claim in wanted)
    explored = (survey.exploration,)
    return SystemResult(system.name, system.span.file, results, explored, notes=notes, tasks=tasks)


def hunt(
    system: ir.System,
    claims: Iterable[ir.Claim] | None = None,
    *,
    effort: int = 1,
    seed: int = 0,
    progress: Progress = quiet,
) -> SystemResult:
    """Looks for a violation of each claim with as few tasks as it can; the rest are `bounded`."""
    wanted = selected(system, claims)
    counts = _HUNTED_COUNTS if system.tasks is None else (system.tasks,)
    limits = Limits(depth=60 * effort, states=8_000 * effort, moves=100_000 * effort)
    budget = _Budget(limits, runs=16, steps=60 * effort, seed=seed)
    refuted: dict[ir.Claim, ClaimResult] = {}
    surveys = []
    for tasks in counts:
        open_ = [claim for claim in wanted if claim not in refuted]
        if refuted and not set(open_) - {system.well_formed}:
            break
        surveys.append(_survey(system, tasks, open_, budget, progress))
        refuted |= surveys[-1].refuted
    explored = tuple(survey.exploration for survey in surveys)
    states = sum(each.states for each in explored)
    reason = f"no violation in {states:,} states of up to {explored[-1].tasks} tasks"
    results = tuple(refuted.get(each) or result(each, Verdict.BOUNDED, reason) for each in wanted)
    notes = _steps_never_taken(system, surveys) if len(surveys) == len(counts) else ()
    return SystemResult(system.name, system.span.file, results, explored, notes=notes)


def require_task_count(system: ir.System, tasks: int) -> None:
    if system.tasks not in (None, tasks):
        message = f"{system.name} has exactly {system.tasks} tasks, not {tasks}"
        raise UsageError(Diagnostic("task-count", message, system.span))
    if not 1 <= tasks <= MOST_TASKS:
        message = f"a search takes from 1 to {MOST_TASKS} tasks, not {tasks}"
        raise UsageError(Diagnostic("task-count", message))


def _survey(
    system: ir.System,
    tasks: int,
    claims: Sequence[ir.Claim],
    budget: _Budget,
    progress: Progress,
    interrupted: Callable[[], bool] = never,
) -> _Survey:
    space = BreadthFirst(system, tasks, budget.limits, need_edges(claims))
    judge = Judge(space, claims, progress, interrupted)
    space.run(progress, interrupted, judge.safety.keep_up)
    refuted, taken = judge.refutations(), space.taken
    open_ = [claim for claim in claims if claim not in refuted]
    run_randomly = bool(budget.runs and space.stop and open_ and not interrupted())
    if run_randomly:
        progress(f"N={tasks}: random runs")
        runs = RandomRuns(system, tasks, budget.seed)
        runs.run(space.beginnings, budget.runs, budget.steps, interrupted)
        taken |= runs.taken
        found = Judge(runs, open_, progress, interrupted).refutations()
        refuted |= _shortened(runs, found, budget, progress)
    exploration = space.exploration
    if interrupted():
        exploration = replace(exploration, complete=False, stopped_by=INTERRUPT)
    return _Survey(exploration, refuted, judge.undecided, taken, space.raises, run_randomly)


def _shortened(
    runs: RandomRuns, found: dict[ir.Claim, ClaimResult], budget: _Budget, progress: Progress
) -> dict[ir.Claim, ClaimResult]:
    """Random runs have shown that there is a violation, which is worth a wider search."""
    caveat = "(found by a random run, so a shorter trace may exist)"
    results = {claim: replace(it, reason=f"{it.reason} {caveat}") for claim, it in found.items()}
    if found and not budget.limits.unset:
        depth = max(map(_length, found.values()))
        limits = Limits(depth, _STATES_TO_SHORTEN, 10 * _STATES_TO_SHORTEN)
        space = BreadthFirst(runs.system, runs.tasks, limits, need_edges(found))
        space.run(progress)
        for claim, other in Judge(space, list(found), progress).refutations().items():
            results[claim] = min(other, results[claim], key=_length)
    return results


def _length(refutation: ClaimResult) -> int:
    return len(refutation.trace.steps) if refutation.trace else 0


def _unrefuted(claim: ir.Claim, survey: _Survey) -> ClaimResult:
    covered = survey.exploration
    if covered.stopped_by:
        why = _WHY[Stop(covered.stopped_by)]
        reason = f"no violation found in {covered.states:,} states, but {why}"
        return result(claim, Verdict.BOUNDED, reason)
    if claim in survey.undecided:
        reason = "a step may match the specification only by a value of a choice that was not tried"
        return result(claim, Verdict.BOUNDED, reason)
    return result(
        claim, Verdict.HOLDS, "in the runs in which nothing raises" if survey.raises else None
    )


def _steps_never_taken(system: ir.System, surveys: Sequence[_Survey]) -> tuple[str, ...]:
    complete = all(survey.exploration.complete for survey in surveys)
    counts = ", ".join(str(survey.exploration.tasks) for survey in surveys)
    where = f"with N={counts}" if complete else f"in the states searched with N={counts}"
    taken = set[int]().union(*(survey.taken for survey in surveys))
    names = [step.name for number, step in enumerate(system.steps) if number not in taken]
    if not names:
        return ()
    subject, them = ("Steps {} are", "them") if len(names) > 1 else ("Step {} is", "it")
    subject = subject.format(", ".join(names))
    return (f"{subject} never taken {where}, so a claim about {them} may be vacuous.",)
