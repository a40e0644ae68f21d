"""Finds measures that are tables over a few tests, of a pair of tasks or around a leader."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.measures import orderings
from acl2gen.infer.measures.abstraction import Word
from acl2gen.infer.measures.learner import Learner
from acl2gen.infer.measures.obstacles import obstacle
from acl2gen.infer.measures.orderings import Guess, Ordering
from acl2gen.infer.measures.ranking import Knot
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.infer.measures.verifier import Verifier
from acl2gen.infer.measures.vocabulary import Vocabularies
from acl2gen.infer.outcome import Cause, Obstacle
from acl2gen.smt.counterexample import explain
from acl2gen.trusted import ir

_ZERO = build.number(0)


@dataclass(frozen=True)
class Finding:
    """With an obstacle, a guess only fits the reachable states that were sampled."""

    guess: Guess | None
    obstacle: Obstacle | None = None

    @property
    def measure(self) -> ir.Measure | None:
        return self.guess.rank if self.guess else None


class CaseTables:
    """The invariants that are assumed are the verifier's."""

    def __init__(
        self, verifier: Verifier, words: Vocabularies, crowded: Callable[[], list[StepSamples]]
    ) -> None:
        self._verifier, self._words, self._crowded = verifier, words, crowded
        self._theory, self._samples, self.system = verifier.theory, words.samples, words.system

    def nlock(self, budget: Budget) -> Finding:
        return self._find(orderings.Blocking(self._theory), self._words.for_nlock(), budget)

    def rank(self, claim: ir.Claim, place: int, is_own: bool, budget: Budget) -> Finding:
        """If it `is_own`, the rank reads its task alone."""
        ordering = (
            orderings.Recurring if claim.kind is ir.ClaimKind.RECURS else orderings.Stuttering
        )
        return self._find(ordering(self._theory, place), self._words.for_rank(is_own), budget)

    def task_level(self, budget: Budget) -> Finding:
        given, blocked = self.system.task_measures, orderings.blocker(self.system)

        def ordering(wait: int) -> Ordering:
            return orderings.WaitingForOne(self._theory, wait, blocked, given)

        return self._by_wait(ordering, self._words.for_pair, given.noblk, budget)

    def system_level(self, budget: Budget) -> Finding:
        given = self.system.system_measures
        starver = given.starver and build.canonical(given.starver)

        def ordering(wait: int) -> Ordering:
            blocked = build.not_(self._words.mine.guards[wait])
            return orderings.WaitingForAll(self._theory, wait, blocked, given)

        return self._by_wait(
            ordering, lambda at: self._words.for_system(at, starver), given.noblk, budget
        )

    def _by_wait(
        self,
        ordering: Callable[[int], Ordering],
        words: Callable[[int], Iterator[list[Word]]],
        noblk: ir.Expr | None,
        budget: Budget,
    ) -> Finding:
        """The steps of others leave a task where it is, so each wait is a problem of its own."""
        waits = range(len(self.system.steps)) if noblk else self._words.mine.waits
        guesses: dict[int, Guess] = {}
        trouble = None
        for wait in waits:
            found = self._find(ordering(wait), words(wait), budget)
            if not found.guess:
                return found
            guesses[wait], trouble = found.guess, trouble or found.obstacle
        return Finding(self._joined(guesses), trouble)

    def _joined(self, guesses: Mapping[int, Guess]) -> Guess:
        def by_step(values: Iterable[tuple[int, ir.Expr | None]], default: ir.Expr) -> ir.Expr:
            places: dict[ir.Expr, list[int]] = {}
            for place, value in values:
                if value:
                    places.setdefault(value, []).append(place)
            cases = [(build.at(self.system, at), value) for value, at in places.items()]
            return build.by_case(cases[:-1], cases[-1][1]) if cases else default

        timed = {at: each for at, each in guesses.items() if each.free is not build.TRUE}
        free = [(at, each.free) for at, each in timed.items()]
        free += [(at, build.TRUE) for at in range(len(self.system.steps)) if at not in timed]
        columns = zip_longest(*(each.measure.parts for each in timed.values()))
        parts = [by_step(zip(timed, column, strict=True), _ZERO) for column in columns]
        helper = by_step(((at, each.helper) for at, each in timed.items()), build.SELF)
        return Guess(build.measure(*(parts or [_ZERO])), by_step(free, build.TRUE), helper)

    def _find(
        self, ordering: Ordering, vocabularies: Iterable[Sequence[Word]], budget: Budget
    ) -> Finding:
        """The first vocabulary that gives a proof, or else the first that fits the samples."""
        failures: list[Finding] = []
        share = 1 if isinstance(ordering, orderings.WaitingForOne) else tuning.SHARE_PER_VOCABULARY
        for words in vocabularies:
            found = self._try(ordering, words, budget.share(share))
            if not found.obstacle:
                return found
            failures.append(found)
            if (
                budget.left <= 0
                or sum(bool(each.guess) for each in failures) == tuning.MOST_NEAR_MISSES
            ):
                break
        return next((each for each in failures if each.guess), failures[0])

    def _try(self, ordering: Ordering, words: Sequence[Word], budget: Budget) -> Finding:
        verifier, learner = self._verifier, None
        try:
            learner = Learner(ordering, words, self._samples, budget)
            while not isinstance(guess := learner.learn(verifier, budget), Knot):
                attempt = verifier.unproved(ordering.obligations(guess), budget)
                if not attempt:
                    return Finding(guess)
                failure, name = attempt.failure, attempt.obligation.name
                if not failure:
                    detail = f"the {ordering.part} fits every sample, but Z3 cannot decide {name}"
                    return Finding(guess, Obstacle(Cause.WEAK_INVARIANT, ordering.part, detail))
                if failure.tasks in verifier.counts:
                    shown = explain(self._theory, attempt.obligation, failure)
                    stuck = Obstacle(Cause.WEAK_INVARIANT, ordering.part, shown.summary, shown)
                    return Finding(learner.first, stuck)
                verifier.counts.append(failure.tasks)
            if not learner.first:
                return Finding(None, obstacle(learner, guess))
            # The invariants are to blame only if reachable states alone allow a measure.
            doubter = Learner(ordering, words, [*self._samples, *self._crowded()], budget)
            if isinstance(second := doubter.guess(budget), Knot):
                return Finding(None, obstacle(doubter, second))
            return Finding(second, obstacle(learner, guess))
        except Exhausted:
            spent = Obstacle(
                Cause.BUDGET, ordering.part, f"the search for {ordering.part} did not end"
            )
            return Finding(learner.first if learner else None, spent)
