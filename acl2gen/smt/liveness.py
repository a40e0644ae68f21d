"""Finds an argument, among those that are planned, that something pending comes to an end."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from acl2gen import clock
from acl2gen.logic import leads_to
from acl2gen.logic.argument import Argument
from acl2gen.logic.leads_to import Ending, Plan
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.plans import NO_RANK, Planner
from acl2gen.logic.safety import IS_TASK, next_world
from acl2gen.smt.prover import Attempt, Status
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import (
    SELF,
    TASK_AT,
    TRUE,
    Term,
    W,
    conjoin,
    define,
    disjoin,
    negate,
)
from acl2gen.trusted.meaning.theory import Outcome, Theory

_MOST_PLANS = 24


@dataclass(frozen=True)
class Found:
    ending: Ending
    plan: Plan
    argument: Argument


class Liveness:
    """Each claim may wait for those that were argued before it."""

    def __init__(
        self, theory: Theory, attempt: Callable[[Obligation], Attempt], has_freedom: bool
    ) -> None:
        assert theory.fairness
        self._theory, self._fairness = theory, theory.fairness
        self._attempt, self._has_freedom = attempt, has_freedom
        self._earlier: list[Ending] = []

    def eventually(self, outcome: Outcome) -> Found:
        ending = self._covering(outcome)
        found = self._planned(ending, outcome.source.guide)
        leads_to.require_pending(found.argument, ending)
        if outcome.source.stays:
            lapses = NO_RANK if self._is_stable(ending) else found.plan.rank
            leads_to.require_lasting(found.argument, ending, lapses)
        self._earlier.append(ending)
        return found

    def starvation(self) -> Found:
        theory, prefix = self._theory, f"{self._theory.key}/starvation"
        body = conjoin(IS_TASK, negate(self._fairness.at_ease(SELF, W)))
        pending = define(f"{prefix}/pending", (SELF, W), body)
        ending = Ending(theory, "starvation", prefix, theory.system.span, pending, None)
        return self._planned(ending, ir.Guide())

    def _first_open(self, argument: Argument) -> tuple[int, Attempt | None]:
        """How many obligations are proved before one that is not."""
        for place, obligation in enumerate(argument.obligations):
            if (attempt := self._attempt(obligation)).status is not Status.PROVED:
                return place, attempt
        return len(argument.obligations), None

    def _is_stable(self, ending: Ending) -> bool:
        argument = ending.argument()
        leads_to.require_lasting(argument, ending, NO_RANK)
        return not self._first_open(argument)[1]

    def _planned(self, ending: Ending, guide: ir.Guide) -> Found:
        """The first plan that works, or else the one that gets furthest."""
        planner = Planner(ending, guide, self._earlier, self._has_freedom)
        plans = list(islice(planner.plans(), _MOST_PLANS))
        best: tuple[int, Found] | None = None
        for plan in plans:
            found = Found(ending, plan, ending.argument())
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

    def _ending(self, outcome: Outcome, region: Term) -> Ending:
        tasks, source = outcome.goal.params[:-1], outcome.source
        body = conjoin(*leads_to.are_distinct(tasks), negate(outcome.goal(*tasks, W)), region)
        comment = f"Whether {source.name} is still to be met"
        pending = define(f"{outcome.prefix}/pending", (*tasks, W), body, comment)
        return Ending(self._theory, source.name, outcome.prefix, source.span, pending, outcome)

    def _covering(self, outcome: Outcome) -> Ending:
        """With a pending region that the steps do not leave, if one is found."""
        if written := outcome.source.guide.pending:
            return self._ending(outcome, self._theory.translator.term(written))
        if not outcome.trigger:
            return self._ending(outcome, TRUE)
        begun = outcome.trigger(*outcome.trigger.params)
        for region in self._chains(outcome, begun):
            if not self._escape(ending := self._ending(outcome, region)):
                return ending
        places: set[int] = set()
        while True:
            at = (self._theory.at(place, TASK_AT(SELF, W)) for place in sorted(places))
            ending = self._ending(outcome, disjoin(begun, *at))
            place = self._place_after(ending, self._escape(ending))
            if place is None or place in places:
                return ending
            places.add(place)

    def _chains(self, outcome: Outcome, begun: Term) -> Iterator[Term]:
        """The claim begins an earlier one, whose goal begins the next, and so on."""
        tasks: Sequence[Term] = outcome.goal.params[:-1]
        usable = [each for each in self._earlier if len(each.tasks) <= len(tasks)]
        yield begun
        if usable:
            yield disjoin(begun, *(x.pending(*x.arguments_in(SELF, tasks), W) for x in usable))

    def _escape(self, ending: Ending) -> Attempt | None:
        argument = ending.argument()
        leads_to.require_pending(argument, ending)
        attempt = self._attempt(argument.obligations[-1])
        return None if attempt.status is Status.PROVED else attempt

    def _place_after(self, ending: Ending, escape: Attempt | None) -> int | None:
        if not (escape and escape.failure):
            return None
        place = self._theory.loc(TASK_AT(ending.subjects[0], next_world(self._theory)))
        found = escape.failure.model(escape.failure.grounder.unfold(place))
        return found if 0 <= found < len(self._theory.system.steps) else None
