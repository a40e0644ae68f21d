"""Pursues goals through ever richer vocabularies, and says why those that fail do."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter

from acl2gen.diagnostics import Progress
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.invariants import obstacles, samples
from acl2gen.infer.invariants.ledger import Fact, Goal, Ledger
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.merge import merged
from acl2gen.infer.invariants.strengthen import Strengthener
from acl2gen.infer.invariants.survey import survey
from acl2gen.infer.invariants.table import Table
from acl2gen.infer.invariants.vocabulary import Vocabularies, Vocabulary
from acl2gen.infer.outcome import Cause, Obstacle
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theory

_SHORT, _LONG = 3.3, 12.0
"""The most that a lemma may cost. Long ones are apt to fit the samples by chance."""
_SHORT_PLAIN = ("short invariants", attrgetter("plain"), _SHORT)
_SHORT_RICH = ("short invariants about what some task does", attrgetter("rich"), _SHORT)
_LONG_PLAIN = ("longer invariants", attrgetter("plain"), _LONG)
_LONG_RICH = ("longer invariants about what some task does", attrgetter("rich"), _LONG)
_WIDE = ("invariants about three or more tasks", attrgetter("wide"), _LONG)
_PASSES = {_SHORT_PLAIN: 0.2, _SHORT_RICH: 0.25, _LONG_PLAIN: 0.45, _LONG_RICH: 0.5, _WIDE: 1}
"""What each looks for, in which vocabularies, and its share of the budget that is left."""
_PASSES_FOR_ACTIONS = {
    _SHORT_PLAIN: 0.1,
    _LONG_PLAIN: 0.5,
    _SHORT_RICH: 0.4,
    _LONG_RICH: 0.5,
    _WIDE: 1,
}
"""Where enums do the work of locations, which cost nothing, few lemmas are short."""
_PASSES_FOR_LINKS = _PASSES_FOR_ACTIONS | {_SHORT_PLAIN: 0.8}
"""Where tasks name one another, a lemma can say which task it means, and seldom needs `any`."""


class InvariantSearch:
    def __init__(self, theory: Theory, claims: Iterable[ir.Claim], progress: Progress) -> None:
        self.theory, self.system, self._progress = theory, theory.system, progress
        progress(f"{self.system.name}: sampling reachable states")
        self.samples = samples.sample(self.system)
        self._vocabularies = Vocabularies(self.system, self.samples)
        self._tables: dict[Vocabulary, Table] = {}
        self._ledger = Ledger(theory)
        self._strengthener = Strengthener(self._ledger)
        self.reached: dict[Goal, None] = {}
        self.obstacles: dict[Goal, Obstacle] = {}
        claimed = {each.name for each in claims if each.kind is ir.ClaimKind.INVARIANT}
        self.written = [each for each in self._ledger.written if each.invariant.name in claimed]
        for fact in self.written:
            if found := obstacles.violation(self.system, fact.invariant, self.samples):
                self.obstacles[fact] = found

    def is_proved(self, goal: Goal) -> bool:
        return goal in self.reached

    def obstacle(self, goal: Goal) -> Obstacle:
        return self.obstacles[goal]

    def known(self) -> tuple[ir.Invariant, ...]:
        proved = self._strengthener.proved
        lemmas = merged(self.system, (each.lemma for each in proved if each.lemma))
        inferred = (replace(each, name=f"lemma_{place}") for place, each in enumerate(lemmas))
        return (*(each.invariant for each in proved if not each.lemma), *inferred)

    def _is_false(self, goal: Goal) -> bool:
        return goal in self.obstacles and self.obstacles[goal].cause is Cause.FALSE

    def _start(self, vocabularies: Sequence[Vocabulary], budget: Budget, trust: bool) -> None:
        """With `trust`, the user's unproved invariants are among the guesses."""
        for each in vocabularies:
            if each not in self._tables:
                self._tables[each] = Table(each, self.samples, budget)
        tables = [self._tables[each].copy() for each in vocabularies]
        believed = (each for each in self.written if trust and not self._is_false(each))
        self._strengthener.start(tables, believed)

    def retry(self, goals: Sequence[Goal], budget: Budget) -> list[Goal]:
        """Tries the goals with no new lemma. Returns those that may need some."""
        pending = [each for each in goals if each not in self.reached and not self._is_false(each)]
        self._start((), budget, trust=any(isinstance(each, Fact) for each in pending))
        for goal in pending:
            self._try(goal, 0, budget.share(0.3))
        return [each for each in pending if each not in self.reached]

    def prove(self, goals: Sequence[Goal], budget: Budget) -> None:
        """Each goal ends in `reached` or in `obstacles`."""
        pending = self.retry(goals, budget)
        trust = any(isinstance(each, Fact) for each in pending)
        phrases = self._vocabularies.phrases
        passes = _PASSES_FOR_ACTIONS if phrases.modes else _PASSES
        passes = _PASSES_FOR_LINKS if phrases.glossary.links_tasks else passes
        with suppress(Exhausted):
            for (subject, vocabularies, dearest), share in passes.items() if pending else ():
                self._progress(f"{self.system.name}: inferring {subject}")
                self._start(vocabularies(self._vocabularies), budget, trust)
                allowed = budget.share(share)
                for goal in pending:
                    self._try(goal, dearest, allowed.share(1 if goal is pending[-1] else 0.8))
                pending = [x for x in pending if x not in self.reached and not self._is_false(x)]
                if not pending:
                    break
        for goal in pending:
            if goal not in self.reached and goal not in self.obstacles:
                self.obstacles[goal] = obstacles.out_of_budget(goal)

    def _try(self, goal: Goal, dearest: float, budget: Budget) -> None:
        with suppress(Exhausted):
            if self._strengthener.establish(goal, dearest, budget):
                self.reached[goal] = None
                self.obstacles.pop(goal, None)
        impasse = self._strengthener.impasses.get(goal)
        # Where no lemma may be added, nothing has tried to exclude the state.
        is_news = impasse and (dearest or (impasse.state is None and goal not in self.obstacles))
        if impasse and is_news and not self._is_false(goal):
            self.obstacles[goal] = obstacles.of_impasse(self._ledger, impasse, self.samples)

    def saturate(self, budget: Budget) -> bool:
        """Whether the budget was enough."""
        self._progress(f"{self.system.name}: inferring what holds at each location")
        with suppress(Exhausted):
            self._start(self._vocabularies.plain, budget, trust=False)
            survey(self._strengthener, budget)
            return True
        return False

    def needed(self, goals: Sequence[Goal], budget: Budget) -> list[Lemma]:
        """The lemmas that the goals rest on, once those that they can do without are gone."""
        self._progress(f"{self.system.name}: dropping the invariants that the proof can spare")
        self._strengthener.start((), ())
        with suppress(Exhausted):
            self._ledger.prune(goals, self._ledger.support(goals), budget)
        return [each.lemma for each in self._ledger.support(goals) if each.lemma]
