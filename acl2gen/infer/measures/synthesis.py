"""Proves the measures that the user wrote, and finds and proves the missing ones."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import build, tuning
from acl2gen.infer.additions import Additions
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants import Goal, InvariantSearch
from acl2gen.infer.measures import infer_measures
from acl2gen.infer.outcome import INVARIANT, NLOCK, NSTRV, RANK, Cause, Obstacle
from acl2gen.infer.rules import has_nlock_rule, needs_progress
from acl2gen.logic import progress
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.refinement import recurrence, refinement
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theory

_NO_RANK = build.measure(build.number(0))


@dataclass(frozen=True)
class Aim:
    part: str
    claims: tuple[ir.Claim, ...]
    """Those that need it."""
    goal: Goal | None
    """None while a measure is missing."""


def _is_about(obligation: Obligation, measure: str) -> bool:
    return obligation.name.rpartition("/")[2].startswith(measure)


def _goal(obligations: Iterable[Obligation], measure: str = "", wanted: bool = True) -> Goal:
    return Goal(tuple(each for each in obligations if _is_about(each, measure) == wanted))


def of_kind(claims: Iterable[ir.Claim], *kinds: ir.ClaimKind) -> tuple[ir.Claim, ...]:
    return tuple(each for each in claims if each.kind in kinds)


def some_task_runs(theory: Theory, claims: Sequence[ir.Claim]) -> Aim:
    goal = _goal(progress.deadlock_directly(theory).obligations)
    return Aim(INVARIANT, of_kind(claims, ir.ClaimKind.DEADLOCK), goal)


def with_measures(theory: Theory, system: ir.System, claims: Sequence[ir.Claim]) -> Iterator[Aim]:
    """The measures are those of `system`, which is the theory's but for them."""
    task, whole = system.task_measures, system.system_measures
    resting = tuple(each for each in claims if needs_progress(system, each))
    deadlock = of_kind(claims, ir.ClaimKind.DEADLOCK)
    ordered = (*deadlock * has_nlock_rule(system), *resting * system.task_level)
    if ordered and task.nlock:
        goal = _goal(progress.deadlock_by_nlock(theory, task.nlock).obligations)
        yield Aim(NLOCK, ordered, goal)
    elif ordered and system.task_level:
        yield Aim(NLOCK, ordered, None)
    if resting and system.task_level and task.noblk and task.nstrv:
        argument = progress.task_level_progress(theory, _NO_RANK, task.noblk, task.nstrv)
        yield Aim(NSTRV, resting, _goal(argument.obligations, "nlock", wanted=False))
    elif resting and not system.task_level and whole.noblk and whole.nstrv and whole.starver:
        argument = progress.system_level_progress(theory, whole.noblk, whole.nstrv, whole.starver)
        yield Aim(NSTRV, resting, _goal(argument.obligations))
    elif resting:
        yield Aim(NSTRV, resting, None)
    for claim in of_kind(claims, ir.ClaimKind.RECURS):
        place = [each.name for each in system.steps].index(claim.name)
        rank = system.steps[place].rank
        falls = _goal(recurrence(theory, place, rank).obligations) if rank else None
        yield Aim(RANK, (claim,), falls)
    for claim in of_kind(resting, ir.ClaimKind.REFINEMENT):
        place = [each.name for each in system.refinements].index(claim.name)
        rank, mapping = system.refinements[place].rank, theory.mappings[place]
        falls = _goal(refinement(theory, mapping, rank).obligations, "rank") if rank else None
        yield Aim(RANK, (claim,), falls)


@dataclass(frozen=True)
class Synthesised:
    measures: Additions
    goals: list[Goal]
    """Those that were proved, whose lemmas must be kept."""
    obstacles: dict[ir.Claim, Obstacle]


class Synthesis:
    def __init__(
        self,
        system: ir.System,
        claims: Sequence[ir.Claim],
        search: InvariantSearch,
        progress: Progress,
    ) -> None:
        self._system, self._claims, self._progress = system, claims, progress
        self._search, self._theory = search, search.theory
        self._goals: list[Goal] = []
        self._obstacles: dict[ir.Claim, Obstacle] = {}

    def run(self, budget: Budget) -> Synthesised:
        self._budget = budget
        measured = list(with_measures(self._theory, self._system, self._claims))
        self._pursue(measured, 0.6 if any(each.goal is None for each in measured) else 0.9)
        measures = self._fill(measured)
        self._conclude(measured, {})
        return Synthesised(measures, self._goals, self._obstacles)

    def _is_met(self, aim: Aim) -> bool:
        return aim.goal is not None and self._search.is_proved(aim.goal)

    def _pursue(self, wanted: Sequence[Aim], share: float) -> None:
        self._search.prove([each.goal for each in wanted if each.goal], self._budget.share(share))

    def _conclude(self, wanted: Iterable[Aim], hindered: Mapping[ir.Claim, Obstacle]) -> None:
        """Keeps what the aims that were met rest on, and notes the obstacles of the others."""
        for aim in wanted:
            if aim.goal and self._is_met(aim):
                self._goals.append(aim.goal)
                continue
            own = aim.goal and replace(self._search.obstacle(aim.goal), part=aim.part)
            if own and own.cause is Cause.FALSE and aim.part != INVARIANT:
                own = replace(own, cause=Cause.WRONG_MEASURE)
            for claim in aim.claims:
                if obstacle := hindered.get(claim, own):
                    self._obstacles[claim] = obstacle

    def _fill(self, measured: Sequence[Aim]) -> Additions:
        """The missing measures that can be proved."""
        runs = some_task_runs(self._theory, self._claims)
        is_moot = any(each.part == NSTRV and self._is_met(each) for each in measured)
        is_ordered = self._system.task_level and has_nlock_rule(self._system)
        if runs.claims and not is_ordered and not is_moot:
            # That some task can always step is most of what such a system's starver rests on.
            self._pursue([runs], 0.4)
        filled, hindered, guessed = self._system, dict[ir.Claim, Obstacle](), list[Aim]()
        # Few facts are often enough, and all that the samples suggest can take long to prove.
        for most, share in ((tuning.UNITS_FOR_FIRST_SATURATION, 0.35), (inf, 0.7)):
            if any(each.goal is None for each in measured) and not (guessed and clock.expired()):
                is_last = self._search.saturate(self._budget.share(0.4, most))
                filled, hindered, guessed = self._guess(measured, 0.7 if is_last else share)
                if is_last or all(map(self._is_met, guessed)):
                    break
        self._conclude(guessed, hindered)
        for aim in guessed:
            filled = filled if self._is_met(aim) else self._without(filled, aim)
        met = {each.part for each in (*measured, *guessed) if self._is_met(each)}
        progresses = NSTRV in met and (NLOCK in met or not filled.task_level)
        if runs.claims and not (has_nlock_rule(self._system) and filled.task_measures.nlock):
            self._obstacles.pop(runs.claims[0], None)
            if not progresses:
                self._pursue([runs] * is_ordered, 1)
                self._conclude([runs], hindered)
        return Additions.between(self._system, filled)

    def _guess(
        self, measured: Sequence[Aim], share: float
    ) -> tuple[ir.System, dict[ir.Claim, Obstacle], list[Aim]]:
        """The system with guesses for the missing measures, their obstacles, and their"""
        missing = [claim for each in measured if each.goal is None for claim in each.claims]
        lacking = [each for each in self._claims if each in missing]
        known = replace(self._system, invariants=self._search.known())
        filled, hindered = infer_measures(known, lacking, self._budget.share(share), self._progress)
        given = [(each.part, each.claims) for each in measured if each.goal]
        every = with_measures(self._theory, filled, self._claims)
        guessed = [each for each in every if (each.part, each.claims) not in given]
        self._pursue(guessed, share)
        return filled, hindered, guessed

    def _without(self, filled: ir.System, aim: Aim) -> ir.System:
        """With the aim's measures as the user left them."""
        written, name = self._system, aim.claims[0].name
        if aim.part == NLOCK:
            return replace(filled, task_measures=replace(filled.task_measures, nlock=None))
        if aim.part == NSTRV:
            task = replace(written.task_measures, nlock=filled.task_measures.nlock)
            return replace(
                filled,
                task_measures=task,
                system_measures=written.system_measures,
                prefers_system_theory=written.prefers_system_theory,
            )
        return replace(
            filled,
            steps=tuple(replace(x, rank=None) if x.name == name else x for x in filled.steps),
            refinements=tuple(
                replace(x, rank=None) if x.name == name else x for x in filled.refinements
            ),
        )
