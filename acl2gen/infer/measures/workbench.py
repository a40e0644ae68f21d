"""What all the searches for measures share: samples, words, and the invariants proved so far."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.invariants import Goal, InvariantSearch
from acl2gen.infer.measures.case_tables import CaseTables
from acl2gen.infer.measures.leaders import extremes, named_tasks
from acl2gen.infer.measures.mining import Mine
from acl2gen.infer.measures.pending import Argued, Help, Pending
from acl2gen.infer.measures.rosters import has_rosters, who_is_listed
from acl2gen.infer.measures.sampled_steps import StepSamples, sampled
from acl2gen.infer.measures.termination import Termination
from acl2gen.infer.measures.tickets import has_tickets, no_gaps
from acl2gen.infer.measures.verifier import Verifier
from acl2gen.infer.measures.vocabulary import Vocabularies
from acl2gen.infer.outcome import INVARIANT, Cause, Obstacle
from acl2gen.logic.obligation import Obligation
from acl2gen.smt.prover import Attempt
from acl2gen.trusted import ir

Strategy = Callable[[], Obstacle | None]
"""Keeps what it proves, or says why it cannot."""
_HOPELESS = (Cause.OUTSIDE_THEORY, Cause.NO_MEASURE, Cause.WRONG_MEASURE)


class Workbench:
    def __init__(self, search: InvariantSearch, budget: Budget, progress: Progress) -> None:
        self.search, self.budget, self._progress = search, budget, progress
        self.theory, self.system = search.theory, search.theory.system
        self.proved: list[Goal] = []
        self._saturations = [tuning.UNITS_FOR_FIRST_SATURATION, inf]
        self._is_saturated = False
        self._verifiers: dict[tuple[ir.Expr, ...], Verifier] = {}

    @cached_property
    def _words(self) -> Vocabularies:
        samples = sampled(self.system, self.search.samples, tuning.SAMPLED_STATES)
        return Vocabularies(self.system, samples)

    @cached_property
    def _crowded(self) -> list[StepSamples]:
        sizes = {} if self.system.tasks else tuning.SAMPLED_STATES_IN_CROWD
        return sampled(self.system, self.search.samples, sizes) if sizes else []

    @cached_property
    def samples(self) -> list[StepSamples]:
        return sampled(self.system, self.search.samples, tuning.SAMPLED_STATES_FOR_LISTINGS)

    @property
    def verifier(self) -> Verifier:
        known = self.search.known()
        key = tuple(clause for each in known for clause in each.clauses)
        if key not in self._verifiers:
            self._verifiers = {key: Verifier(self.theory, known)}
        return self._verifiers[key]

    @property
    def tables(self) -> CaseTables:
        return CaseTables(self.verifier, self._words, lambda: self._crowded)

    def start(self, what: str) -> Budget:
        self._progress(f"{self.system.name}: inferring {what}")
        return self.budget.share(tuning.SHARE_FOR_GUESS)

    def attempt(self, obligation: Obligation) -> Attempt:
        """With no new lemma."""
        return self.verifier.attempt(obligation, self.budget)

    def prove(
        self,
        obligations: Iterable[Obligation],
        part: str = INVARIANT,
        is_written: bool = False,
        most: float = inf,
    ) -> Obstacle | None:
        """With whatever lemmas they need."""
        goal = Goal(tuple(obligations))
        share = tuning.SHARE_FOR_WRITTEN_MEASURE if is_written else tuning.SHARE_FOR_LEMMAS
        self.search.prove([goal], self.budget.share(share, most))
        if self.search.is_proved(goal):
            self.proved.append(goal)
            return None
        found = replace(self.search.obstacle(goal), part=part)
        if found.cause is not Cause.FALSE or part == INVARIANT:
            return found
        if is_written:
            return replace(found, cause=Cause.WRONG_MEASURE)
        return Obstacle(
            Cause.NO_MEASURE, part, f"a reachable state breaks the {part} that was guessed"
        )

    def suggest_lemmas(self) -> None:
        """Those that progress often needs, and that counterexamples do not lead to."""
        mine = Mine(self.system)
        for applies, lemmas in ((has_tickets, no_gaps), (has_rosters, who_is_listed)):
            if applies(mine):
                allowed = self.budget.share(tuning.SHARE_FOR_LEMMAS)
                self.search.suggest(lemmas(mine, self._words.samples), allowed)

    def settle(self, first: Sequence[Strategy], later: Sequence[Strategy]) -> Obstacle | None:
        """Tries `later` again each time that more is known of the reachable states.

        The obstacle is that of the earliest strategy that still had hope, or else of the earliest.
        """
        obstacles: dict[Strategy, Obstacle] = {}
        strategies = first
        while True:
            for strategy in strategies:
                if strategy not in obstacles or obstacles[strategy].cause not in _HOPELESS:
                    if not (obstacle := self._tried(strategy)):
                        return None
                    is_news = strategy not in obstacles or obstacle.cause is not Cause.BUDGET
                    obstacles |= {strategy: obstacle} if is_news else {}
            hopeful = [
                x for x in later if x not in obstacles or obstacles[x].cause not in _HOPELESS
            ]
            is_untried = any(each not in obstacles for each in hopeful)
            if not hopeful or clock.expired() or not (self._saturate() or is_untried):
                return min(obstacles.values(), key=lambda x: x.cause is not Cause.WEAK_INVARIANT)
            strategies = later

    def _tried(self, strategy: Strategy) -> Obstacle | None:
        try:
            return strategy()
        except Exhausted:
            return Obstacle(Cause.BUDGET, "measure", "the search for a measure did not end")

    def _saturate(self) -> bool:
        """Few facts are often enough, and all that the samples suggest can take long to prove."""
        if not self._saturations:
            return False
        self._is_saturated = True
        allowed = self.budget.share(tuning.SHARE_FOR_SATURATION, self._saturations.pop(0))
        if self.search.saturate(allowed):
            self._saturations = []
        return True

    def helps(self, pending: Pending) -> list[Help]:
        return list(pending.helps(named_tasks(self._words.mine)))

    def termination(self, pending: Pending, helps: Sequence[Help] | None = None) -> Termination:
        words = self._words.for_pending(pending, helps or self.helps(pending))
        return Termination(
            pending,
            words,
            self.samples,
            extremes(self._words.mine),
            self.start(f"what ends it when {pending.what}"),
        )

    def confirmed(self, pending: Pending, found: Termination) -> Argued | Obstacle:
        """The argument as it is proved."""
        if not found.argued:
            return found.obstacle
        argued = found.refine(self.verifier, self.budget.share(tuning.SHARE_FOR_GUESS))

        def proved(argued: Argued, most: float = inf) -> Argued | Obstacle:
            return self.prove(pending.obligations(argued), pending.part, most=most) or argued

        if self._is_saturated:
            return proved(self._reworded(found) or argued)
        first = proved(argued, tuning.UNITS_FOR_FIRST_LEMMAS)
        is_wrong = isinstance(first, Obstacle) and first.cause is Cause.NO_MEASURE
        return proved(rival) if is_wrong and (rival := self._reworded(found)) else first

    def _reworded(self, found: Termination) -> Argued | None:
        with suppress(Exhausted):
            allowed = self.budget.share(tuning.SHARE_FOR_GUESS, tuning.UNITS_TO_REWORD)
            return found.reworded(self.verifier, allowed)
        return None
