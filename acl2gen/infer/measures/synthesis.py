"""Proves the measures that the user wrote, and finds and proves the missing ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from acl2gen import language
from acl2gen.diagnostics import Progress
from acl2gen.infer import build
from acl2gen.infer.additions import Additions
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants import Goal, InvariantSearch
from acl2gen.infer.measures.case_tables import Finding
from acl2gen.infer.measures.eventualities import Eventualities
from acl2gen.infer.measures.pending import Argued, Pending, Polling, Starving, by_tasks, place_of
from acl2gen.infer.measures.workbench import Strategy, Workbench
from acl2gen.infer.outcome import NLOCK, NSTRV, RANK, Cause, Obstacle
from acl2gen.infer.rules import has_nlock_rule, has_progress_rule
from acl2gen.logic import progress
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.refinement import recurrence, refinement
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.reach import is_by_moves, rests_on_progress

_NO_RANK = build.measure(build.number(0))
_Kind = ir.ClaimKind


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
        self._written = self._filled = system
        self._claims, self._search, self._progress = claims, search, progress
        self._theory, self._has_freedom = search.theory, False

    def run(self, budget: Budget) -> Synthesised:
        self._bench = Workbench(self._search, budget, self._progress)
        if any(each.kind is not _Kind.REFINEMENT for each in self._claims) and not self._is_written:
            self._bench.suggest_lemmas()
        order = (_Kind.STARVATION, _Kind.RECURS, _Kind.REFINEMENT, _Kind.EVENTUALLY, _Kind.DEADLOCK)
        claims = sorted(self._claims, key=lambda each: order.index(each.kind))
        obstacles = {x: _advised(x, found) for x in claims if (found := self._settle(x))}
        filled = self._by_moves.added_to(self._filled) if self._theory.fairness else self._filled
        return Synthesised(Additions.between(self._written, filled), self._bench.proved, obstacles)

    def _settle(self, claim: ir.Claim) -> Obstacle | None:
        if claim.kind is _Kind.DEADLOCK:
            return self._deadlock()
        if is_by_moves(self._written, claim):
            return self._with_freedom_if_need_be(claim)
        if not rests_on_progress(self._written, claim):
            return None
        if self._is_strong and not self._is_written and not self._has_freedom:
            obstacle = self._by_moves.claim(claim)
            return obstacle and self._from_freedom(claim) and obstacle
        obstacle = self._from_freedom(claim)
        if obstacle and self._theory.fairness and not self._has_freedom:
            return self._by_moves.claim(claim) and obstacle
        return obstacle

    def _from_freedom(self, claim: ir.Claim) -> Obstacle | None:
        return self._by_tasks or (None if claim.kind is _Kind.STARVATION else self._rank(claim))

    @cached_property
    def _by_moves(self) -> Eventualities:
        return Eventualities(self._bench, lambda: self._has_freedom)

    def _with_freedom_if_need_be(self, claim: ir.Claim) -> Obstacle | None:
        """Starvation freedom may help, even where it is not claimed. Pairs make it cheap."""
        may_help = has_progress_rule(self._written) and not self._is_strong
        if may_help and (self._written.task_level or self._is_written):
            _ = self._by_tasks
        had_freedom, obstacle = self._has_freedom, self._by_moves.claim(claim)
        if obstacle and may_help and not had_freedom and not self._by_tasks:
            return self._by_moves.claim(claim)
        return obstacle

    @property
    def _is_strong(self) -> bool:
        return any(move.fair is ir.Fairness.STRONG for _, move in self._written.moves)

    @property
    def _is_written(self) -> bool:
        """Whether the user wrote some measure of starvation freedom."""
        task, whole = self._written.task_measures, self._written.system_measures
        return any((task.noblk, task.nstrv, *vars(whole).values()))

    @cached_property
    def _by_tasks(self) -> Obstacle | None:
        """Starvation freedom, in one of Sumners' theories."""
        system, bench = self._written, self._bench
        task, whole = system.task_measures, system.system_measures
        listed = self._by_termination(Starving(self._theory), self._adopt_starver)
        if system.task_level and task.noblk and task.nstrv:
            obstacle = self._prove_pairwise(task.noblk, task.nstrv) or self._ordered
        elif system.task_level and task != ir.TaskMeasures():
            obstacle = bench.settle([self._pairwise], [self._pairwise])
        elif system.task_level:
            later = [self._pairwise, listed, self._led]
            obstacle = bench.settle(later[:2], later)
        elif all(vars(whole).values()):
            obstacle = self._prove_whole(whole)
        elif whole != ir.SystemMeasures():
            _ = self._some_task_runs
            obstacle = bench.settle([], [self._led])
        else:
            obstacle = bench.settle([listed], [listed, self._led_once_running])
        self._has_freedom = not obstacle
        return obstacle

    def _by_termination(self, pending: Pending, adopt: Callable[[Argued], None]) -> Strategy:
        found = cache(partial(self._bench.termination, pending))

        def strategy() -> Obstacle | None:
            if isinstance(argued := self._bench.confirmed(pending, found()), Obstacle):
                return argued
            adopt(argued)
            return None

        return strategy

    def _adopt_starver(self, argued: Argued) -> None:
        self._adopt_whole(Starving(self._theory).measures(argued))

    def _adopt_whole(self, measures: ir.SystemMeasures) -> None:
        task = self._written.task_measures
        self._filled = replace(
            self._filled, task_measures=task, system_measures=measures, prefers_system_theory=True
        )

    def _prove_whole(self, given: ir.SystemMeasures) -> Obstacle | None:
        assert given.noblk and given.nstrv and given.starver
        rule = progress.system_level_progress(self._theory, given.noblk, given.nstrv, given.starver)
        return self._bench.prove(rule.obligations, NSTRV, given is self._written.system_measures)

    def _led_once_running(self) -> Obstacle | None:
        """That some task can always step is most of what a starver rests on."""
        _ = self._some_task_runs
        return self._led()

    def _led(self) -> Obstacle | None:
        given = self._written.system_measures
        if given.nstrv and given.nstrv.listings:
            detail = "beside an nstrv that lists tasks, write noblk and starver too"
            return Obstacle(Cause.NO_MEASURE, NSTRV, detail)
        found = self._bench.tables.system_level(self._bench.start("noblk, nstrv and starver"))
        if not (guess := found.guess):
            return found.obstacle
        measures = ir.SystemMeasures(
            given.noblk or guess.free, given.nstrv or guess.measure, given.starver or guess.helper
        )
        if not (obstacle := _told(found, self._prove_whole(measures))):
            self._adopt_whole(measures)
        return obstacle

    def _prove_pairwise(self, noblk: ir.Expr, nstrv: ir.Measure) -> Obstacle | None:
        given = self._written.task_measures
        rule = progress.task_level_progress(self._theory, _NO_RANK, noblk, nstrv)
        kept = (each for each in rule.obligations if not _is_about(each, NLOCK))
        return self._bench.prove(kept, NSTRV, bool(given.noblk and given.nstrv))

    def _pairwise(self) -> Obstacle | None:
        given = self._written.task_measures
        found = self._bench.tables.task_level(self._bench.start("noblk and nstrv"))
        if not (guess := found.guess):
            return found.obstacle
        noblk, nstrv = given.noblk or guess.free, given.nstrv or guess.measure
        if obstacle := self._ordered or _told(found, self._prove_pairwise(noblk, nstrv)):
            return obstacle
        measures = replace(self._filled.task_measures, noblk=noblk, nstrv=nstrv)
        self._filled = replace(self._filled, task_measures=measures)
        return None

    @cached_property
    def _ordered(self) -> Obstacle | None:
        """That `nlock` orders the blockers."""
        if written := self._written.task_measures.nlock:
            rule = progress.deadlock_by_nlock(self._theory, written)
            return self._bench.prove(rule.obligations, NLOCK, is_written=True)
        return self._bench.settle([self._nlock], [self._nlock])

    def _nlock(self) -> Obstacle | None:
        found = self._bench.tables.nlock(self._bench.start(NLOCK))
        if not found.measure:
            return found.obstacle
        rule = progress.deadlock_by_nlock(self._theory, found.measure)
        if obstacle := _told(found, self._bench.prove(rule.obligations, NLOCK)):
            return obstacle
        measures = replace(self._filled.task_measures, nlock=found.measure)
        self._filled = replace(self._filled, task_measures=measures)
        return None

    @cached_property
    def _some_task_runs(self) -> Obstacle | None:
        return self._bench.prove(progress.deadlock_directly(self._theory).obligations)

    def _deadlock(self) -> Obstacle | None:
        system = self._written
        if has_nlock_rule(system) and system.task_measures.nlock:
            return self._ordered
        if self._has_freedom:
            return None
        if has_nlock_rule(system):
            return self._ordered and self._some_task_runs and self._ordered
        obstacle = self._some_task_runs
        return obstacle and (not has_progress_rule(system) or self._by_tasks) and obstacle

    def _rank(self, claim: ir.Claim) -> Obstacle | None:
        theory, bench, is_step = self._theory, self._bench, claim.kind is _Kind.RECURS
        ranked = self._written.steps if is_step else self._written.refinements
        place = place_of(self._written, claim)

        def prove(rank: ir.Measure) -> Obstacle | None:
            if is_step:
                rule = recurrence(theory, place, rank)
            else:
                rule = refinement(theory, theory.mappings[place], rank)
            kept = (each for each in rule.obligations if _is_about(each, RANK))
            return bench.prove(kept, RANK, rank is ranked[place].rank)

        def adopt(rank: ir.Measure) -> None:
            self._filled = Additions(ranks={claim.name: rank}).added_to(self._filled)

        def by_table(is_own: bool) -> Obstacle | None:
            found = bench.tables.rank(
                claim, place, is_own, bench.start(f"the rank of {claim.name}")
            )
            if not found.measure:
                return found.obstacle
            if not (obstacle := _told(found, prove(found.measure))):
                adopt(found.measure)
            return obstacle

        if written := ranked[place].rank:
            return prove(written)
        pending = by_tasks(theory, claim)
        listed = self._by_termination(pending, lambda argued: adopt(Polling.rank(argued)))
        own, led = partial(by_table, True), partial(by_table, False)
        return bench.settle([own, listed], [own, led, listed])


def _advised(claim: ir.Claim, obstacle: Obstacle) -> Obstacle:
    """With the methods that the user might write."""
    if obstacle.cause is not Cause.NO_MEASURE or ", write " in obstacle.detail:
        return obstacle
    title = claim.name.rpartition(".")[2]
    ranks = f"{language.RANK_OF}{title}, with {language.HELPER_OF}{title} if another task lowers it"
    wanted = {NLOCK: NLOCK, NSTRV: "noblk, nstrv and starver"}.get(obstacle.part, ranks)
    if claim.kind is _Kind.EVENTUALLY:
        wanted += ", or claim a stage on the way as an earlier @eventually"
    return replace(obstacle, detail=f"{obstacle.detail}; if the claim is true, write {wanted}")


def _is_about(obligation: Obligation, measure: str) -> bool:
    return obligation.name.rpartition("/")[2].startswith(measure)


def _told(found: Finding, obstacle: Obstacle | None) -> Obstacle | None:
    """If the guess is not proved: the cycle that stood in its way says more than one state."""
    is_clearer = obstacle and found.obstacle and found.obstacle.cause is not Cause.BUDGET
    return found.obstacle if is_clearer else obstacle
