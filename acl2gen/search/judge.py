"""Looks in a space for a violation of each claim, and has CPython confirm what it finds."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from acl2gen.diagnostics import Progress, quiet
from acl2gen.results import ClaimResult, Trace, Verdict
from acl2gen.search import confirm
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.invariants import InvariantCheck
from acl2gen.search.limits import never
from acl2gen.search.liveness import Lassos, confirmed, eventuality
from acl2gen.search.refinement import RefinementCheck
from acl2gen.search.replay import replayed
from acl2gen.search.space import Space
from acl2gen.trusted import ir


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
        """Refinements with a step that was compared with only some values of a choice."""
        names = {claim.name for claim in claims if claim.kind is ir.ClaimKind.INVARIANT}
        self._invariants = {each.name: each for each in system.invariants if each.name in names}
        stated = (eventuality(system, x) for x in claims if x.kind is ir.ClaimKind.EVENTUALLY)
        computable = (_computable(each) for each in stated if each.hazards)
        self.safety = InvariantCheck(space, (*self._invariants.values(), *computable))
        self._lassos = Lassos(space, interrupted)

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
            case ir.ClaimKind.REFINEMENT:
                return self._refinement(claim)
            case ir.ClaimKind.EVENTUALLY if breach := self.safety.breaches.get(claim.name):
                trace, stated = (
                    replayed(space, space.path_to(breach.state)),
                    eventuality(system, claim),
                )
                return confirm.raising_claim(system, stated, breach.tasks, trace), trace
            case _ if claim.kind.needs_fairness and (lasso := self._lassos.against(claim)):
                trace = replayed(space, lasso.path)
                return confirmed(system, claim, lasso.tasks, trace), trace
        return None

    def _fault(self) -> tuple[str, Trace | None] | None:
        space, fault = self._space, self._space.fault
        if isinstance(space, BreadthFirst) and space.beginnings.raising:
            return confirm.raising_init(self._system, space.tasks, *space.beginnings.raising), None
        if fault is None:
            return None
        trace = replayed(space, space.path_to(fault.state))
        return confirm.raising_step(self._system, fault, trace), trace

    def _refinement(self, claim: ir.Claim) -> tuple[str, Trace] | None:
        refinement = next(each for each in self._system.refinements if each.name == claim.name)
        check = RefinementCheck(refinement, self._space)
        if path := check.first_violation(self._interrupted):
            trace = replayed(self._space, path)
            return confirm.mismatch(self._system, refinement, trace), trace
        if self._interrupted():  # Some edges may not have been looked at.
            return None
        if refinement.progress and (lasso := self._lassos.stalling(check)):
            trace = replayed(self._space, lasso.path)
            return confirm.stuttering(self._system, refinement, lasso.tasks[0], trace), trace
        if check.undecided:
            self.undecided.add(claim)
        return None


@lru_cache(maxsize=1024)
def _computable(claim: ir.Eventuality) -> ir.Invariant:
    """That its methods do not raise."""
    clauses = (ir.Op(ir.BOOL, x.span, ir.Operator.NOT, (x.condition,)) for x in claim.hazards)
    return ir.Invariant(claim.name, claim.span, claim.tasks, tuple(clauses))
