"""Infers the progress measures that the user left out.

One method serves them all. Sampled states are grouped by a few of the model's own tests, the graph
of the groups is ranked, and Z3 answers each guess with states on which the real obligations fail.
"""

from collections.abc import Iterable
from dataclasses import replace

from acl2gen.diagnostics import Progress, quiet
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.seeker import Finding, Seeker
from acl2gen.infer.outcome import INVARIANT, Cause, Obstacle
from acl2gen.infer.rules import has_nlock_rule, has_progress_rule, needs_progress
from acl2gen.trusted import ir

__all__ = ["infer_measures"]

_NO_WITNESS = Obstacle(
    Cause.WEAK_INVARIANT, INVARIANT, "the invariants do not show that some task can always move"
)


def infer_measures(
    system: ir.System, claims: Iterable[ir.Claim], budget: Budget, progress: Progress = quiet
) -> tuple[ir.System, dict[ir.Claim, Obstacle]]:
    """The system with what the claims lack filled in, and what stands in the way of each other.

    All of the system's invariants are assumed. A measure that comes with an obstacle is a guess
    that fits the sampled states: stronger invariants may yet prove it.
    """
    wanted = [each for each in claims if each.kind is not ir.ClaimKind.INVARIANT]
    if not wanted:
        return system, {}
    filler = _Filler(system, budget, progress)
    own = {claim: filler.rank(claim) for claim in wanted}
    needed = any(needs_progress(system, each) for each in wanted)
    starving = filler.starvation() if needed else None
    obstacles = {}
    for claim in wanted:
        if claim.kind is ir.ClaimKind.DEADLOCK:
            is_settled = needs_progress(system, claim) or (needed and not starving)
            found = starving if is_settled else filler.deadlock()
        else:
            found = starving or own[claim]
        if found:
            obstacles[claim] = found
    return filler.system, obstacles


class _Filler:
    def __init__(self, system: ir.System, budget: Budget, progress: Progress) -> None:
        self.system, self._budget, self._progress = system, budget, progress
        self._seeker = Seeker(system)
        self._nlock: Finding | None = None

    def _start(self, what: str, share: float) -> Budget:
        self._progress(f"{self.system.name}: inferring {what}")
        return self._budget.share(share)

    def rank(self, claim: ir.Claim) -> Obstacle | None:
        steps, maps = list(self.system.steps), list(self.system.refinements)
        found, what = Finding(None), f"the rank of {claim.name}"
        if claim.kind is ir.ClaimKind.RECURS:
            at = [each.name for each in steps].index(claim.name)
            if not steps[at].rank:
                found = self._seeker.recurs_rank(at, self._start(what, 0.3))
                steps[at] = replace(steps[at], rank=found.measure)
        elif claim.kind is ir.ClaimKind.REFINEMENT:
            at = [each.name for each in maps].index(claim.name)
            if not maps[at].rank:
                found = self._seeker.refinement_rank(at, self._start(what, 0.3))
                maps[at] = replace(maps[at], rank=found.measure)
        if found.guess:
            self.system = replace(self.system, steps=tuple(steps), refinements=tuple(maps))
        return found.obstacle

    def _order_blockers(self) -> Obstacle | None:
        if not self._nlock and not self.system.task_measures.nlock:
            self._nlock = self._seeker.nlock(self._start("nlock", 0.4))
            self._set_nlock(self._nlock.measure)
        return self._nlock.obstacle if self._nlock else None

    def _set_nlock(self, nlock: ir.Measure | None) -> None:
        measures = replace(self.system.task_measures, nlock=nlock)
        self.system = replace(self.system, task_measures=measures)

    def deadlock(self) -> Obstacle | None:
        if not has_nlock_rule(self.system):
            if self._seeker.never_deadlocks(self._budget):
                return None
            return self.starvation() if has_progress_rule(self.system) else _NO_WITNESS
        obstacle = self._order_blockers()
        if obstacle and self._seeker.never_deadlocks(self._budget):
            self._set_nlock(None)
            return None
        return obstacle

    def starvation(self) -> Obstacle | None:
        if not self.system.task_level:
            return self._whole()
        written = self.system.task_measures
        unordered = self._order_blockers()
        obstacle = self._pairwise() or unordered
        if written != ir.TaskMeasures() or all(vars(self.system.task_measures).values()):
            return obstacle
        fallback = self._whole()
        if not self.system.system_measures.starver:
            return obstacle
        # Deadlock freedom keeps its nlock in case the guess cannot be proved.
        kept = ir.TaskMeasures(self.system.task_measures.nlock if fallback else None)
        self.system = replace(self.system, task_measures=kept, prefers_system_theory=True)
        return fallback

    def _pairwise(self) -> Obstacle | None:
        given = self.system.task_measures
        if given.noblk and given.nstrv:
            return None
        found = self._seeker.task_level(self._start("noblk and nstrv", 0.8))
        if guess := found.guess:
            given = replace(
                given, noblk=given.noblk or guess.free, nstrv=given.nstrv or guess.measure
            )
            self.system = replace(self.system, task_measures=given)
        return found.obstacle

    def _whole(self) -> Obstacle | None:
        given = self.system.system_measures
        if given.noblk and given.nstrv and given.starver:
            return None
        found = self._seeker.system_level(self._start("noblk, nstrv and starver", 0.9))
        if guess := found.guess:
            given = ir.SystemMeasures(
                given.noblk or guess.free,
                given.nstrv or guess.measure,
                given.starver or guess.helper,
            )
            self.system = replace(self.system, system_measures=given)
        return found.obstacle
