"""Finds an argument, among those that are planned, that something pending comes to an end."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from acl2gen import clock
from acl2gen.logic import leads_to
from acl2gen.logic.argument import Argument
from acl2gen.logic.leads_to import Plan
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.plans import NO_RANK, Planner
from acl2gen.logic.refinement import simulation
from acl2gen.logic.safety import next_world
from acl2gen.smt.prover import Attempt, Status
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.meaning.endings import Ending, repeating
from acl2gen.trusted.meaning.terms import (
    TASK_AT,
    W,
    conjoin,
    define,
    negate,
)
from acl2gen.trusted.meaning.theory import Outcome, Theory

_MOST_PLANS = 24


@dataclass(frozen=True)
class Found:
    ending: Ending
    plan: Plan
    argument: Argument


def written_guide(system: ir.System, claim: ir.Claim) -> ir.Guide:
    """Of a claim that is not `@eventually`."""
    ranked: Sequence[ir.Step | ir.Refinement] = system.refinements
    for each in system.steps if claim.kind is ir.ClaimKind.RECURS else ranked:
        if each.name == claim.name and each.rank:
            return ir.Guide(rank=each.rank, helper=each.rank.helper, by=each.rank.by)
    return system.guides.get(claim.name, ir.Guide())


class Liveness:
    """Each claim may wait for those that were accepted before it."""

    def __init__(
        self,
        theory: Theory,
        attempt: Callable[[Obligation], Attempt],
        has_freedom: Callable[[], bool],
    ) -> None:
        assert theory.fairness
        self._theory, self._fairness = theory, theory.fairness
        self._attempt, self._has_freedom = attempt, has_freedom
        self._span = theory.system.span
        self._always = build.boolean(True, self._span)
        self.earlier: list[Ending] = []

    def accept(self, found: Found) -> None:
        self.earlier += [found.ending] * bool(found.ending.outcome)

    def eventually(self, outcome: Outcome, is_stable: bool | None = None) -> Found:
        """It `is_stable` if it stays met once it is. Unless that is given, Z3 is asked."""
        ending = self._covering(outcome)
        found = self._planned(ending, outcome.source.guide)
        leads_to.require_pending(found.argument, ending)
        if outcome.source.stays:
            is_stable = self._is_stable(ending) if is_stable is None else is_stable
            leads_to.require_lasting(
                found.argument, ending, NO_RANK if is_stable else found.plan.rank
            )
        return found

    def repeating(self, claim: ir.Claim, guide: ir.Guide) -> Found:
        """Starvation freedom, `recurs`, or a refinement with progress."""
        found = self._planned(repeating(self._theory, claim), guide)
        for mapping in self._theory.mappings if claim.kind is ir.ClaimKind.REFINEMENT else ():
            if mapping.source.name == claim.name:
                found.argument.obligations += simulation(self._theory, mapping).obligations
        return found

    def _first_open(self, argument: Argument) -> tuple[int, Attempt | None]:
        """How many obligations are proved before one that is not."""
        for place, obligation in enumerate(argument.obligations):
            if (attempt := self._attempt(obligation)).status is not Status.PROVED:
                return place, attempt
        return len(argument.obligations), None

    def _is_stable(self, ending: Ending) -> bool:
        argument = leads_to.argument_for(ending)
        leads_to.require_lasting(argument, ending, NO_RANK)
        return not self._first_open(argument)[1]

    def _planned(self, ending: Ending, guide: ir.Guide) -> Found:
        """The first plan that works, or else the one that gets furthest."""
        planner = Planner(ending, guide, self.earlier, self._has_freedom())
        plans = list(islice(planner.plans(), _MOST_PLANS))
        best: tuple[int, Found] | None = None
        for plan in plans:
            found = Found(ending, plan, leads_to.argument_for(ending))
            leads_to.require_end(found.argument, ending, plan, self._fairness)
            if len(plans) == 1 or (clock.expired() and not best):
                return found
            proved, failed = self._first_open(found.argument)
            if not failed:
                return found
            if not best or proved > best[0]:
                best = proved, found
        assert best
        return best[1]

    def _ending(self, outcome: Outcome, region: ir.Expr) -> Ending:
        theory, tasks, source = self._theory, outcome.goal.params[:-1], outcome.source
        unmet = negate(outcome.goal(*tasks, W))
        body = conjoin(*leads_to.are_distinct(tasks), unmet, theory.translator.term(region))
        comment = f"Whether {source.name} is still to be met"
        pending = define(f"{outcome.prefix}/pending", (*tasks, W), body, comment)
        return Ending(theory, source.name, outcome.prefix, source.span, pending, outcome, region)

    def _covering(self, outcome: Outcome) -> Ending:
        """With a pending region that the steps do not leave, if one is found."""
        source, span, kind = outcome.source, self._span, self._theory.system.fields[0].type
        if source.guide.pending or not source.after:
            return self._ending(outcome, source.guide.pending or self._always)
        for region in self._chains(source, source.after):
            if not self._escape(ending := self._ending(outcome, region)):
                return ending
        places: set[int] = set()
        loc = ir.Read(kind, span, ir.Var(ir.INT, span, ir.SELF), ir.LOC)
        while True:
            at = (build.equal(loc, ir.Const(kind, span, place), span) for place in sorted(places))
            ending = self._ending(outcome, build.or_(span, source.after, *at))
            place = self._place_after(ending, self._escape(ending))
            if place is None or place in places:
                return ending
            places.add(place)

    def _chains(self, source: ir.Eventuality, begun: ir.Expr) -> Iterator[ir.Expr]:
        """The claim begins an earlier one, whose goal begins the next, and so on."""
        span = self._span
        pending = [
            build.and_(span, build.not_(each.outcome.source.goal, span), each.region)
            for each in self.earlier
            if each.outcome and each.region and len(each.tasks) <= len(source.tasks)
        ]
        yield begun
        if pending:
            yield build.or_(span, begun, *pending)

    def _escape(self, ending: Ending) -> Attempt | None:
        argument = leads_to.argument_for(ending)
        leads_to.require_pending(argument, ending)
        attempt = self._attempt(argument.obligations[-1])
        return None if attempt.status is Status.PROVED else attempt

    def _place_after(self, ending: Ending, escape: Attempt | None) -> int | None:
        if not (escape and escape.failure):
            return None
        place = self._theory.loc(TASK_AT(ending.subjects[0], next_world(self._theory)))
        found = escape.failure.model(escape.failure.grounder.unfold(place))
        return found if 0 <= found < len(self._theory.system.steps) else None
