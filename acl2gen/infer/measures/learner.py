"""Guesses a measure from samples, and improves it on counterexamples until there are none."""

from collections.abc import Sequence

from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.abstraction import Abstraction, Word
from acl2gen.infer.measures.orderings import Guess, Ordering
from acl2gen.infer.measures.ranking import Knot
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.infer.measures.selection import Partition, coarsen, ranked, seen_through, select
from acl2gen.infer.measures.verifier import Verifier


class Learner:
    """For one ordering, in one vocabulary."""

    def __init__(
        self,
        ordering: Ordering,
        words: Sequence[Word],
        samples: Sequence[StepSamples],
        budget: Budget,
    ) -> None:
        self.ordering = ordering
        self.abstraction = Abstraction(ordering, words)
        self.first: Guess | None = None
        """Fits the reachable samples."""
        self._active = self.abstraction.always
        self._partition = Partition(0)
        for each in samples:
            self.abstraction.absorb(each, budget)

    def learn(self, verifier: Verifier, budget: Budget) -> Guess | Knot:
        """A guess from whose counterexamples, if it has any, there is nothing more to learn."""
        last = None
        while True:
            guess = self.guess(budget)
            if isinstance(guess, Knot) or guess == last:
                return guess
            self.first, last = self.first or guess, guess
            found = verifier.objections(self.ordering.obligations(guess), budget)
            if not found:
                return guess
            self.abstraction.absorb(verifier.samples(found), budget)

    def guess(self, budget: Budget) -> Guess | Knot:
        """One that fits the samples so far."""
        abstraction = self.abstraction
        view = seen_through(abstraction.graph, self._active, budget)
        while isinstance(ranks := ranked(view.quotient(self._partition.cell), budget), Knot):
            if isinstance(ranked(view, budget), Knot):
                candidates = [abstraction.always, *abstraction.words]
                chosen = select(abstraction.graph, candidates, budget)
                if isinstance(chosen, Knot):
                    return chosen
                self._active = chosen
                view = seen_through(abstraction.graph, chosen, budget)
            tests = [each.mask for each in abstraction.tests(self._active)]
            self._partition = coarsen(view, tests, budget)
        by_node = {node: ranks.get(self._partition.cell(node)) for node in view.able}
        return abstraction.guess(by_node, self._active)
