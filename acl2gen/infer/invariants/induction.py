"""Proves a goal by guessing lemmas, one for each counterexample to induction.

A state that breaks an obligation is excluded by the cheapest lemma that holds in every state known
to be possible. When there is none, the state is possible as far as the vocabulary can tell, and so
is the next one: the guesses that are false there go.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf

from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.invariants.fixed_count import FixedCount
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.proof_graph import EVERY, Fact, Goal, ProofGraph
from acl2gen.infer.invariants.separation import Cti, Separator
from acl2gen.logic.obligation import Obligation
from acl2gen.search import States
from acl2gen.search.invariants import holds
from acl2gen.smt.solver import Answer


@dataclass(frozen=True)
class Impasse:
    goal: Goal
    obligation: Obligation
    state: States | None
    """Breaks the obligation, and could not be excluded. None when Z3 cannot decide it."""


class Induction:
    def __init__(self, graph: ProofGraph, separator: Separator, tell: Callable[[], None]) -> None:
        self.graph, self.separator, self._tell = graph, separator, tell
        self.proved: dict[Fact, None] = {}
        """For any number of tasks."""
        self.guesses: dict[Fact, None] = {}
        self.impasses: dict[Goal, Impasse] = {}
        self.dropped: dict[Fact, Impasse] = {}
        """The guesses that had to go, the latest last, each with why."""
        self.losses = inf
        self._barred: set[Lemma] = set()
        """They may be true, but Z3 could not show it."""

    def restart(self, guesses: Iterable[Fact], losses: float = inf) -> None:
        """Keeps only what is proved and these, and takes only the samples for possible.

        The work will end once more lemmas than `losses` have been given up.
        """
        kept = {each: None for each in guesses if each not in self.proved}
        self.graph.retract(each for each in self.guesses if each not in kept)
        self.guesses, self.impasses, self.dropped = kept, {}, {}
        self.separator.keep_reachable()
        self._barred.clear()
        self.losses = losses

    @property
    def assumed(self) -> list[Fact]:
        return [*self.proved, *self.guesses]

    def establish(
        self, goal: Goal, dearest: float, budget: Budget, generalise: bool = True
    ) -> bool:
        """Proves it with lemmas that each cost at most `dearest`.

        Unless it is to `generalise`, that is only for the small numbers of tasks.
        """
        graph, pruned = self.graph, set[int]()
        while goal not in self.impasses and (not isinstance(goal, Fact) or goal in self.assumed):
            unproved = [each for each in graph.support([goal]) if each not in self.proved]
            step = self._next([goal, *unproved])
            if step is None:
                for fact in (each for each in (*unproved, goal) if isinstance(each, Fact)):
                    self.guesses.pop(fact, None)
                    self.proved[fact] = None
                return True
            if step[2] == EVERY and not generalise:
                return True
            if self.losses < 0:
                raise Exhausted
            if step[2] in (*graph.counts[2:3], EVERY) and step[2] not in pruned:
                # Each lemma costs much more from here on.
                graph.prune([goal], unproved, budget)
                pruned.add(step[2])
            else:
                self._tell()
                self._work(*step, dearest, budget)
        return False

    def _next(self, goals: Sequence[Goal]) -> tuple[Goal, Obligation, int] | None:
        """The cheapest check that is still to do."""
        checks = (
            (goal, obligation, tasks)
            for goal in goals
            for obligation in goal.obligations
            for tasks in (*self.graph.counts_for(obligation), EVERY)
            if not self.graph.is_shown(obligation, tasks)
        )
        return min(checks, key=lambda check: (check[2] == EVERY, check[2]), default=None)

    def _work(
        self, goal: Goal, obligation: Obligation, tasks: int, dearest: float, budget: Budget
    ) -> None:
        graph, own = self.graph, [goal] if isinstance(goal, Fact) else []
        usable = self.assumed
        if tasks == EVERY:
            # With few tasks a remainder is exact, while with any number it needs its bounds.
            usable = [*own, *graph.uses(obligation), *(x for x in usable if x.is_bound)]
        outcome = graph.attempt(obligation, tasks, usable, budget)
        failing = outcome.fails_at
        if outcome.core is not None:
            graph.record(obligation, tasks, outcome.core)
        elif failing is None or (tasks == EVERY and failing in graph.counts_for(obligation)):
            if tasks != EVERY or not graph.harden(goal, obligation):
                self._give_up(Impasse(goal, obligation, None))
        elif tasks == EVERY and obligation.assumes_invariants:
            graph.larger.setdefault(obligation, []).append(failing)
        elif tasks == EVERY:
            self._work(goal, obligation, failing, dearest, budget)
        else:
            self._block(goal, obligation, graph.instance(tasks), dearest, budget)

    def _block(
        self,
        goal: Goal,
        obligation: Obligation,
        instance: FixedCount,
        dearest: float,
        budget: Budget,
    ) -> None:
        cti, after, cube = instance.cti(obligation)
        cti = replace(cti, shunned=self.graph.shunned.get(obligation, frozenset()))
        fact = self.excluding(cti, dearest, budget) if obligation.assumes_invariants else None
        if fact is None:
            impasse = Impasse(goal, obligation, None if cti.shunned else cti.states[0])
            self._give_up(impasse)
            if isinstance(goal, Fact) and goal.lemma and not cti.shunned:
                self._admit(after, impasse, budget)
            return
        # What excludes only this state of the cube may do so by an accident of Z3's choice.
        broken, limit = instance.broken(obligation), min(dearest, fact.cost + tuning.COST_OF_CUBE)
        wider: Fact | None = fact
        for _ in range(tuning.STATES_OF_CUBE):
            stated = [each.stated for each in (*self.assumed, wider) if each]
            if not wider or instance.check(broken, stated, budget, cube) is not Answer.SAT:
                break
            cti = replace(cti, states=(*cti.states, instance.state()))
            wider = self.excluding(cti, limit, budget)
        self.guess(wider or fact)

    def excluding(self, cti: Cti, dearest: float, budget: Budget) -> Fact | None:
        """A new lemma that is false in the counterexample, if there is one."""
        lemma = self.separator.exclude(cti, dearest, self._barred, budget) if dearest else None
        fact = self.graph.fact(lemma) if lemma else None
        return None if fact in self.assumed else fact

    def guess(self, fact: Fact) -> None:
        self.impasses.pop(fact, None)
        self.guesses[fact] = None

    def _give_up(self, impasse: Impasse) -> None:
        self.impasses[goal := impasse.goal] = impasse
        if isinstance(goal, Fact):
            self._drop([goal], impasse)
            self.losses -= 1
            if impasse.state is None and goal.lemma:
                self._barred.add(goal.lemma)

    def _drop(self, facts: Sequence[Fact], cause: Impasse) -> None:
        self.graph.retract(facts)
        for each in facts:
            self.guesses.pop(each, None)
            self.dropped.pop(each, None)
            self.dropped[each] = cause

    def _admit(self, state: States, cause: Impasse, budget: Budget) -> None:
        self.separator.admit(state)
        self._drop(false_in(state, [each for each in self.guesses if each.lemma]), cause)
        budget.spend(0.2 * len(self.guesses))


def false_in(state: States, facts: Iterable[Fact]) -> list[Fact]:
    fitting = (each for each in facts if len(each.invariant.tasks) <= state.tasks)
    return [each for each in fitting if not holds([each.invariant], state)[0].all()]
