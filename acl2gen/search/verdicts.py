"""The searches that give verdicts: over the whole graph for one N, or a short one over several."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from acl2gen import clock
from acl2gen.diagnostics import Progress, quiet
from acl2gen.results import ClaimResult, Exploration, SystemResult, Verdict
from acl2gen.search import vacuity
from acl2gen.search.aimed import AimedRuns
from acl2gen.search.beginnings import required
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.judge import Judge, need_edges, result, selected
from acl2gen.search.limits import INTERRUPT, Limits, Stop, interruptible, never
from acl2gen.search.plans import THOROUGH, Plan, Plans, quick
from acl2gen.search.runs import RandomRuns
from acl2gen.search.settings import Setting, Values, covers, small_values
from acl2gen.search.shifting import stretches
from acl2gen.trusted import ir

__all__ = ["THOROUGH", "explore", "hunt", "hunts"]

_STATES_TO_SHORTEN = 150_000
_SHARE_FOR_STATES = 0.6
"""Of the time that is left, when the search for cycles has to follow."""
_WHY = {
    Stop.DEPTH: "the search stopped at the depth limit",
    Stop.STATES: "the search stopped at the state limit",
    Stop.MEMORY: "the search stopped at the memory limit",
    Stop.DEFAULT: "the search stopped at its default limit; set a depth or state limit to go on",
    Stop.THINNED: "an unbounded or very wide choice was only sampled",
    Stop.INTEGERS: "the search stopped at an integer of over a thousand digits",
    Stop.TIME: "the search stopped at the time limit; raise --time-limit to go on",
    Stop.INTERRUPT: "the search was interrupted",
}


class _Planned(BreadthFirst):
    """Leaves a graph that can be searched for cycles, even when its time runs out."""

    def __init__(self, system: ir.System, setting: Setting, plan: Plan, keep_edges: bool) -> None:
        super().__init__(system, setting.tasks, plan.limits, keep_edges, setting.values)
        self._once_growing = plan.once_growing

    def _in_force(self) -> Limits:
        if self._once_growing and (self.thinned or self.store.largest > self._modest):
            return self._once_growing
        return super()._in_force()

    def _should_stop(self, interrupted: Callable[[], bool]) -> bool:
        if not super()._should_stop(interrupted) and clock.expired():
            self.stop = Stop.TIME
        return self.stop is not None


@dataclass(frozen=True)
class _Searched:
    exploration: Exploration
    refuted: dict[ir.Claim, ClaimResult]
    undecided: set[ir.Claim]
    coverage: vacuity.Coverage
    raises: bool
    ran_randomly: bool
    growing: Mapping[str, int]


def explore(
    system: ir.System,
    tasks: int,
    *,
    settings: Mapping[str, int] | None = None,
    claims: Iterable[ir.Claim] | None = None,
    depth: int | None = None,
    max_states: int | None = None,
    max_memory: int | None = None,
    seed: int = 0,
    progress: Progress = quiet,
) -> SystemResult:
    """Gives each claim a verdict for this many tasks in each open role.

    Parameters have their lowest values. `settings` overrides either. `max_memory` is in bytes.
    Ctrl-C ends the search early, with `stopped_by` set to `INTERRUPT`.
    """
    setting = required(system, tasks, settings)
    tasks, wanted = setting.tasks, selected(system, claims)
    limits = Limits(depth, max_states, memory=max_memory)
    plan = Plan(limits, runs=128 if limits.unset else 0, steps=500, seed=seed, shifts=True)
    with interruptible() as pressed:
        searched = _search(system, setting, wanted, plan, progress, pressed=pressed.is_set)
    notes = tuple(vacuity.notes(system, [searched.exploration], searched.coverage))
    if searched.ran_randomly:
        notes += (
            f"The search for N={tasks} is incomplete, so {plan.runs} random runs of up to "
            f"{plan.steps:,} steps followed it (seed {seed}).",
        )
    results = tuple(searched.refuted.get(claim) or _unrefuted(claim, searched) for claim in wanted)
    explored = (searched.exploration,)
    found = SystemResult(system.name, system.span.file, results, explored, notes=notes, tasks=tasks)
    return replace(found, settings={name: value for name, (value,) in setting.values.items()})


def hunt(
    system: ir.System,
    claims: Iterable[ir.Claim] | None = None,
    *,
    effort: int = 1,
    seed: int = 0,
    progress: Progress = quiet,
) -> SystemResult:
    """Looks for a violation of each claim with as few tasks as it can; the rest are `bounded`."""
    *_, found = hunts(system, claims, quick(system, effort, seed), progress)
    return found


def hunts(
    system: ir.System,
    claims: Iterable[ir.Claim] | None,
    plans: Plans,
    progress: Progress = quiet,
    values: Values | None = None,
) -> Iterator[SystemResult]:
    """All that a hunt has found, after each number of tasks.

    Without `values`, the parameters take small ones. When the system fixes the number and those are
    all that they have, a claim that a complete search leaves standing `holds`.
    """
    wanted = selected(system, claims)
    refuted: dict[ir.Claim, ClaimResult] = {}
    searches: list[_Searched] = []
    for tasks, plan in plans.items():
        open_ = [claim for claim in wanted if claim not in refuted]
        if (refuted and not set(open_) - {system.well_formed}) or (searches and clock.expired()):
            return
        is_large = searches and not searches[-1].exploration.complete
        fitting = plan.unless_small if is_large and plan.unless_small else plan
        covered = searches[-1].coverage if searches else None
        setting = Setting(tasks, small_values(system, plan.far) if values is None else values)
        searches.append(_search(system, setting, open_, fitting, progress, covered))
        refuted |= searches[-1].refuted
        explored = tuple(searched.exploration for searched in searches)
        reason = (
            f"no violation in {sum(x.states for x in explored):,} states of up to {tasks} tasks"
        )
        is_only = system.tasks and covers(system, setting.values)
        is_whole = is_only and explored[-1].complete and not searches[-1].raises
        results = tuple(
            refuted.get(each)
            or (
                _unrefuted(each, searches[-1])
                if is_whole
                else result(each, Verdict.BOUNDED, reason)
            )
            for each in wanted
        )
        is_last = len(searches) == len(plans)
        notes = vacuity.notes(system, explored, searches[-1].coverage) if is_last else ()
        yield SystemResult(system.name, system.span.file, results, explored, notes=tuple(notes))


def _search(
    system: ir.System,
    setting: Setting,
    claims: Sequence[ir.Claim],
    plan: Plan,
    progress: Progress,
    covered: vacuity.Coverage | None = None,
    pressed: Callable[[], bool] = never,
) -> _Searched:
    def interrupted() -> bool:
        return pressed() or clock.signalled()

    def must_stop() -> bool:
        return interrupted() or clock.expired()

    tasks, space = setting.tasks, _Planned(system, setting, plan, need_edges(claims))
    judge = Judge(space, claims, progress, must_stop)
    with clock.within(clock.left() * (_SHARE_FOR_STATES if need_edges(claims) else 1)):
        space.run(progress, interrupted, judge.safety.keep_up)
    with clock.within(clock.left()) as judging:
        refuted = judge.refutations()
        if plan.shifts and space.stop and not must_stop():
            refuted |= stretches.refutations(
                space, [x for x in claims if x not in refuted], must_stop
            )
    coverage = (covered or vacuity.Coverage.of_nothing(system)).including(space, must_stop)
    open_ = [claim for claim in claims if claim not in refuted]
    run_randomly = bool(plan.runs and plan.steps and space.stop and open_ and not must_stop())
    if run_randomly:
        progress(f"N={tasks}: random runs")
        runs = AimedRuns(system, tasks, plan.seed)
        runs.run(space.beginnings, plan.runs, plan.steps, must_stop)
        if plan.aims is not None:
            runs.branch(plan.aims, must_stop)
        coverage = coverage.including(runs, must_stop)
        found = Judge(runs, open_, progress, must_stop).refutations()
        refuted |= _shortened(runs, setting, found, plan, progress)
    exploration = space.exploration
    if interrupted():
        exploration = replace(exploration, complete=False, stopped_by=INTERRUPT)
    elif judging.reached:
        exploration = replace(exploration, complete=False, stopped_by=Stop.TIME.value)
    return _Searched(
        exploration, refuted, judge.undecided, coverage, space.raises, run_randomly, space.growing
    )


def _shortened(
    runs: RandomRuns,
    setting: Setting,
    found: dict[ir.Claim, ClaimResult],
    plan: Plan,
    progress: Progress,
) -> dict[ir.Claim, ClaimResult]:
    """Random runs have shown that there is a violation, which is worth a wider search."""
    caveat = "(found by a random run, so a shorter trace may exist)"
    results = {claim: replace(it, reason=f"{it.reason} {caveat}") for claim, it in found.items()}
    if found and not plan.limits.unset and not clock.expired():
        depth = max(map(_length, found.values()))
        limits = Limits(depth, _STATES_TO_SHORTEN, 10 * _STATES_TO_SHORTEN)
        space = _Planned(runs.system, setting, Plan(limits, 0, 0), need_edges(found))
        space.run(progress)
        judge = Judge(space, list(found), progress, clock.expired)
        for claim, other in judge.refutations().items():
            results[claim] = min(other, results[claim], key=_length)
    return results


def _length(refutation: ClaimResult) -> int:
    return len(refutation.trace.steps) if refutation.trace else 0


def _unrefuted(claim: ir.Claim, searched: _Searched) -> ClaimResult:
    covered = searched.exploration
    if covered.stopped_by:
        why = _WHY[Stop(covered.stopped_by)]
        reason = f"no violation found in {covered.states:,} states, but {why}"
        if searched.growing:
            sizes = (f"{name} (to {size:,})" for name, size in searched.growing.items())
            reason += f". Still growing: {', '.join(sizes)}"
        return result(claim, Verdict.BOUNDED, reason)
    if claim in searched.undecided:
        reason = "a step may match the specification only by a value of a choice that was not tried"
        return result(claim, Verdict.BOUNDED, reason)
    return result(
        claim, Verdict.HOLDS, "in the runs in which nothing raises" if searched.raises else None
    )
