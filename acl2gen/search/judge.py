"""Looks in a space for a violation of each claim, and has CPython confirm what it finds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from acl2gen import ir
from acl2gen.diagnostics import Progress, quiet
from acl2gen.results import ClaimResult, Trace, Verdict
from acl2gen.search import confirm
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.cycles import FairCycles
from acl2gen.search.invariants import InvariantCheck
from acl2gen.search.limits import never
from acl2gen.search.refinement import RefinementCheck
from acl2gen.search.replay import replayed
from acl2gen.search.space import Path, Space

_COMPARED_UP_TO = 50_000
"""In a graph of more states, the first lasso is taken without comparing it to other tasks'."""


def selected(system: ir.System, claims: Iterable[ir.Claim] | None) -> list[ir.Claim]:
    return list(dict.fromkeys((system.well_formed, *(system.claims if claims is None else claims))))


def need_edges(claims: Iterable[ir.Claim]) -> bool:
    return any(claim.kind.needs_fairness for claim in claims)


def result(
    claim: ir.Claim, verdict: Verdict, reason: str | None, trace: Trace | None = None
) -> ClaimResult:
    span = claim.span
    return ClaimResult(claim.kind, claim.name, span.file, span.line, verdict, reason, trace)


class Judge:
    def __init__(
        self,
        space: Space,
        claims: Sequence[ir.Claim],
        progress: Progress = quiet,
        interrupted: Callable[[], bool] = never,
    ) -> None:
        self._space = space
        self._system = system = space.system
        self._interrupted = interrupted
        self._claims = claims
        self._progress = progress
        self.undecided: set[ir.Claim] = set()
        """Refinements with a step that could only be compared with samples."""
        names = {claim.name for claim in claims if claim.kind is ir.ClaimKind.INVARIANT}
        self._invariants = {each.name: each for each in system.invariants if each.name in names}
        self.safety = InvariantCheck(space, self._invariants.values())

    def refutations(self) -> dict[ir.Claim, ClaimResult]:
        """To be asked once the space has stopped growing."""
        self.safety.finish()
        covered = f"N={self._space.tasks}: {self._space.store.count:,} states"
        refuted = {}
        for claim in self._claims:
            if claim.kind.needs_fairness and not self._interrupted():
                self._progress(f"{covered}, checking {claim.name}")
            if found := self._violation(claim):
                refuted[claim] = result(claim, Verdict.REFUTED, *found)
        return refuted

    def _violation(self, claim: ir.Claim) -> tuple[str, Trace | None] | None:
        space, system = self._space, self._system
        match claim.kind:
            case _ if claim == system.well_formed:
                return self._fault()
            case ir.ClaimKind.INVARIANT if breach := self.safety.breaches.get(claim.name):
                trace = replayed(space, space.path_to(breach.state))
                return confirm.breach(system, self._invariants[claim.name], breach, trace), trace
            case ir.ClaimKind.DEADLOCK if space.deadlock is not None:
                trace = replayed(space, space.path_to(space.deadlock))
                return confirm.deadlock(system, trace), trace
            case ir.ClaimKind.STARVATION | ir.ClaimKind.RECURS:
                name = claim.name if claim.kind is ir.ClaimKind.RECURS else None
                step = [each.name for each in system.steps].index(name) if name else None
                if lasso := self._lasso(partial(FairCycles.without_steps, step=step)):
                    return confirm.starvation(system, *lasso, name), lasso[1]
            case ir.ClaimKind.REFINEMENT:
                return self._refinement(claim)
        return None

    def _fault(self) -> tuple[str, Trace | None] | None:
        space, fault = self._space, self._space.fault
        if isinstance(space, BreadthFirst) and space.beginnings.raising:
            return confirm.raising_init(self._system, space.tasks, *space.beginnings.raising), None
        if fault is None:
            return None
        path = space.path_to(fault.state)
        if fault.idle:
            trace = replayed(space, path.then(fault.task, fault.state))
            return confirm.idle_step(self._system, trace), trace
        trace = replayed(space, path)
        return confirm.raising_step(self._system, fault, trace), trace

    def _refinement(self, claim: ir.Claim) -> tuple[str, Trace] | None:
        refinement = next(each for each in self._system.refinements if each.name == claim.name)
        check = RefinementCheck(refinement, self._space)
        if path := check.first_violation(self._interrupted):
            trace = replayed(self._space, path)
            return confirm.mismatch(self._system, refinement, trace), trace
        if self._interrupted():  # Some edges may not have been looked at.
            return None
        if check.undecided:
            self.undecided.add(claim)
        if lasso := self._lasso(partial(FairCycles.without_edges, barred=check.visible)):
            return confirm.stuttering(self._system, refinement, *lasso), lasso[1]
        return None

    def _lasso(self, find: Callable[[FairCycles, int], Path | None]) -> tuple[int, Trace] | None:
        """A fair run that fails some task, and that task. A deadlock fails them all."""
        space = self._space
        lassos = []
        if space.deadlock is not None:
            path = space.path_to(space.deadlock)
            lassos.append((0, replace(path, loop=len(path.tasks))))
        for task in range(space.tasks):
            if self._interrupted() or (lassos and space.store.count > _COMPARED_UP_TO):
                break
            if self._cycles and (lasso := find(self._cycles, task)):
                lassos.append((task, lasso))
        if not lassos:
            return None
        task, path = min(lassos, key=lambda lasso: len(lasso[1].tasks))
        return task, replayed(space, path)

    @cached_property
    def _cycles(self) -> FairCycles | None:
        space = self._space
        return FairCycles(space, self._interrupted) if isinstance(space, BreadthFirst) else None
