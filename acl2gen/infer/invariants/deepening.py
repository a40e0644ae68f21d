"""Proves goals with ever more samples and longer lemmas, and says why those that fail do."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from acl2gen.diagnostics import Progress
from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.invariants import obstacles
from acl2gen.infer.invariants.induction import Induction, false_in
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.merge import merged
from acl2gen.infer.invariants.proof_graph import Fact, Goal, ProofGraph
from acl2gen.infer.invariants.reachable import ReachableSamples
from acl2gen.infer.invariants.saturation import saturate
from acl2gen.infer.invariants.separation import Separator
from acl2gen.infer.invariants.vocabulary import Vocabulary
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.outcome import Cause, Obstacle
from acl2gen.search import States
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theory


class InvariantSearch:
    def __init__(self, theory: Theory, claims: Iterable[ir.Claim], progress: Progress) -> None:
        self.theory, self.system, self._progress = theory, theory.system, progress
        self._samples, self._phrases = ReachableSamples(self.system), Phrases(self.system)
        self._rounds_sampled = 0
        self.graph = ProofGraph(theory, self._phrases.is_ring)
        self._induction = Induction(self.graph, self._new_separator(), self._tell)
        self._proved: set[Goal] = set()
        self._obstacles: dict[Goal, Obstacle] = {}
        self._stuck_in: dict[Goal, States | None] = {}
        claimed = {each.name for each in claims if each.kind is ir.ClaimKind.INVARIANT}
        self.written = [each for each in self.graph.written if each.invariant.name in claimed]

    def is_proved(self, goal: Goal) -> bool:
        return goal in self._proved

    def obstacle(self, goal: Goal) -> Obstacle:
        return self._obstacles.get(goal) or obstacles.out_of_budget(self.graph, goal, ())

    def known(self) -> tuple[ir.Invariant, ...]:
        proved = self._induction.proved
        lemmas = merged(self.system, (each.lemma for each in proved if each.lemma))
        inferred = (replace(each, name=f"lemma_{at}") for at, (each, _) in enumerate(lemmas))
        return (*(each.invariant for each in proved if not each.lemma), *inferred)

    @property
    def samples(self) -> list[States]:
        with suppress(Exhausted):
            self._sample(tuning.ROUNDS_TO_GENERALISE, Budget(inf))
        return self._samples.states

    def conjecture(self, goals: Sequence[Goal], budget: Budget) -> list[Goal]:
        """Those for which it finds lemmas that prove them for the small numbers of tasks."""
        return self._pursue(goals, budget, generalise=False)

    def prove(self, goals: Sequence[Goal], budget: Budget) -> None:
        """Each goal ends proved, or with an obstacle."""
        self._pursue(goals, budget, generalise=True)

    def retry(self, goals: Sequence[Goal], budget: Budget) -> None:
        """With no new lemma."""
        pending = self._pending(goals)
        self._induction.restart(self._believed(pending))
        for goal in pending:
            self._try(goal, 0, budget.share(tuning.SHARE_WITHOUT_LEMMAS), generalise=True)

    def suggest(self, lemmas: Iterable[Lemma], budget: Budget) -> None:
        """Proves those that it can, assuming all that no sample refutes."""
        with suppress(Exhausted):
            facts = map(self.graph.fact, lemmas)
            likely = [each for each in facts if not self._samples.breaking(each.invariant, budget)]
            self._induction.restart(likely)
            for each in likely:
                self._try(each, tuning.ROUNDS[-1].dearest, budget, generalise=True)

    def saturate(self, budget: Budget) -> bool:
        """Whether the budget was enough."""
        samples = self.samples
        self._progress(f"{self.system.name}: inferring what holds at each location")
        self._induction.restart(())
        with suppress(Exhausted):
            saturate(self._induction, samples, budget)
            return True
        return False

    def needed(self, goals: Sequence[Goal], budget: Budget) -> list[Goal]:
        """The goals and the facts that they rest on, once those that they can spare are gone."""
        self._progress(f"{self.system.name}: dropping the invariants that the proof can spare")
        with suppress(Exhausted):
            self.graph.prune(goals, self.graph.support(goals), budget)
        return list(dict.fromkeys((*goals, *self.graph.support(goals))))

    def _tell(self) -> None:
        self._progress(f"{self.system.name}: inferring invariants")

    def _new_separator(self) -> Separator:
        return Separator(Vocabulary(self._phrases, self._samples), self._samples)

    def _is_false(self, goal: Goal) -> bool:
        return goal in self._obstacles and self._obstacles[goal].cause is Cause.FALSE

    def _pending(self, goals: Iterable[Goal]) -> list[Goal]:
        return [each for each in goals if each not in self._proved and not self._is_false(each)]

    def _believed(self, goals: Iterable[Goal]) -> list[Fact]:
        """The user's unproved invariants are assumed while they are themselves being proved."""
        is_safety = any(isinstance(each, Fact) for each in goals)
        return [each for each in self.written if is_safety and not self._is_false(each)]

    def _sample(self, rounds: int, budget: Budget) -> None:
        """As much as so many rounds do."""
        if rounds <= self._rounds_sampled:
            return
        self._progress(f"{self.system.name}: sampling reachable states")
        self._rounds_sampled, self._induction.separator = rounds, self._new_separator()
        for each in tuning.ROUNDS[:rounds]:
            self._samples.grow(each.beams, budget)
        for fact in (each for each in self.written if not self._is_false(each)):
            if states := self._samples.breaking(fact.invariant, budget):
                self._obstacles[fact] = obstacles.violation(self.system, fact.invariant, states)

    def _pursue(self, goals: Sequence[Goal], budget: Budget, generalise: bool) -> list[Goal]:
        induction, reached = self._induction, list[Goal]()
        has_links = self._phrases.glossary.links_tasks
        with suppress(Exhausted):
            for number, each in self._rounds():
                if not (pending := [x for x in self._pending(goals) if x not in reached]):
                    break
                # More samples help only against false lemmas, and the last are dear.
                is_wanted = each is not tuning.ROUNDS[-1] or induction.impasses
                least = tuning.ROUNDS_TO_GENERALISE * (
                    generalise or has_links or self._phrases.needs_many_tasks
                )
                self._sample(max(number + bool(is_wanted), least), budget)
                induction.separator.is_local, pending = each.is_local, self._pending(pending)
                kept = (*self._believed(goals), *self._promising(goals, budget))
                induction.restart(kept, each.losses if self._rounds_sampled <= 1 else inf)
                allowed = budget.share(each.share)
                for goal in pending:
                    share = allowed.share(1 if goal is pending[-1] else tuning.SHARE_FOR_ONE_GOAL)
                    reached += [goal] * self._try(goal, each.dearest, share, generalise)
        induction.separator.is_local = False
        if not generalise:
            # A later goal may have cost an earlier one a lemma.
            dearest, induction.losses = tuning.ROUNDS[-1].dearest, inf
            reached = [each for each in reached if self._try(each, dearest, budget, False)]
        return [each for each in goals if each in reached or each in self._proved]

    def _rounds(self) -> Iterator[tuple[int, tuning.Round]]:
        """Each with the number of rounds whose samples come before its own."""
        yield from [(0, tuning.ROUND_FOR_NEIGHBOURS)] * self._phrases.reads_neighbours
        has_links = self._phrases.glossary.links_tasks
        yield from enumerate(tuning.ROUNDS_FOR_LINKS if has_links else tuning.ROUNDS)

    def _promising(self, goals: Sequence[Goal], budget: Budget) -> list[Fact]:
        """The guesses so far that the goals rest on, unless a sample refutes them."""
        guesses = (x for x in self.graph.support(goals) if x.lemma and x in self._induction.guesses)
        dearest = tuning.DEAREST_KEPT if self._induction.impasses else inf
        likely = (each for each in guesses if each.cost <= dearest or self._is_inductive(each))
        return [each for each in likely if not self._samples.breaking(each.invariant, budget)]

    def _is_inductive(self, fact: Fact) -> bool:
        """With all that it rests on, for the small numbers of tasks."""
        graph = self.graph
        obligations = (x for each in (fact, *graph.support([fact])) for x in each.obligations)
        return all(graph.is_shown(x, tasks) for x in obligations for tasks in graph.counts_for(x))

    def _is_past(self, goal: Goal) -> bool:
        """Whether a lemma has since excluded the state that was its obstacle."""
        state = self._stuck_in.get(goal)
        lemmas = (each for each in self._induction.assumed if each.lemma)
        return bool(state and not self._is_false(goal) and false_in(state, lemmas))

    def _try(self, goal: Goal, dearest: float, budget: Budget, generalise: bool) -> bool:
        induction = self._induction
        with suppress(Exhausted):
            if induction.establish(goal, dearest, budget, generalise):
                self._obstacles.pop(goal, None)
                self._proved.update([goal] * generalise)
                return True
        impasse, earlier = induction.impasses.get(goal), self._obstacles.get(goal)
        if earlier and self._is_past(goal):
            earlier = None
        # Where no lemma may be added, nothing has tried to exclude the state.
        if impasse and (dearest or (impasse.state is None and not earlier)):
            self._obstacles[goal] = obstacles.of_impasse(induction, impasse, self._samples)
            self._stuck_in[goal] = impasse.state
        elif dearest and not (earlier and earlier.cause is not Cause.BUDGET):
            used = (x for each in goal.obligations for x in self.graph.uses(each))
            unproved = (x for x in used if not (x.is_bound or self._is_inductive(x)))
            self._obstacles[goal] = obstacles.out_of_budget(self.graph, goal, unproved)
        return False
