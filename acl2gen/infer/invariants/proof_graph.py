"""The inductive proof graph: which obligations are shown, for how many tasks, and from what."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.glossary import Glossary
from acl2gen.infer.invariants.fixed_count import FixedCount
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.syntax import operator_of, size, ties
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.safety import invariant_obligations
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.smt.prover import Prover, Status
from acl2gen.smt.solver import Answer
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Property, Theory

EVERY = 0
"""In the place of a number of tasks: any number."""
_LARGEST_BOUND = 4


@dataclass(frozen=True, eq=False)
class Goal:
    obligations: tuple[Obligation, ...]


@dataclass(frozen=True, eq=False)
class Fact(Goal):
    """A goal that others may assume: an invariant of the user's, or a lemma."""

    invariant: ir.Invariant
    stated: Property
    lemma: Lemma | None = None

    @cached_property
    def ties(self) -> frozenset[object]:
        return ties(*map(build.canonical, self.invariant.clauses))

    @cached_property
    def is_bound(self) -> bool:
        """Whether it says only that a field stays on one side of a constant or of N."""
        clause = self.invariant.clauses[-1]
        compares = operator_of(clause) in (ir.Operator.LT, ir.Operator.LE)
        return bool(self.lemma) and compares and size(clause) <= _LARGEST_BOUND

    @property
    def has_sum(self) -> bool:
        return any(isinstance(each, ir.Fold) for each in self.ties)

    @property
    def cost(self) -> float:
        return self.lemma.cost if self.lemma else 0


@dataclass(frozen=True)
class Decision:
    core: tuple[Fact, ...] | None = None
    """The facts from which the obligation follows, if it does."""
    fails_at: int | None = None
    """A number of tasks with which it fails, if there is one."""


class ProofGraph:
    def __init__(self, theory: Theory, is_ring: bool) -> None:
        self.theory, self.prover = theory, Prover(theory)
        # On a ring of three, every two tasks are neighbours.
        fewest, small = fewest_tasks(theory.system), tuning.SMALL_INSTANCES + is_ring
        self.counts = list(range(fewest, fewest + (1 if theory.system.tasks else small)))
        is_sampled = any(each.high is None for each in theory.system.init.choices)
        self._counts_at_start = self.counts[:2][-1:] * is_sampled
        self._many = fewest + tuning.LARGE_INSTANCE - 1
        self._chains = Glossary(theory.system).links_tasks and not theory.system.tasks
        self.larger: dict[Obligation, list[int]] = {}
        """Further numbers of tasks, with which an obligation has been seen to fail."""
        self.shunned: dict[Obligation, frozenset[object]] = {}
        """The ties without which an obligation is to be proved."""
        self._cores: dict[Obligation, dict[int, tuple[Fact, ...]]] = {}
        self._undecided: set[tuple[Obligation, frozenset[Property]]] = set()
        self._instances: dict[int, FixedCount] = {}
        self._of_lemma: dict[Lemma, Fact] = {}
        written = [each for each in theory.system.invariants if not each.inferred]
        self.written = [
            Fact(invariant_obligations(theory, stated), invariant, stated)
            for invariant, stated in zip(written, theory.declared, strict=True)
        ]

    def fact(self, lemma: Lemma) -> Fact:
        if lemma not in self._of_lemma:
            invariant = lemma.invariant(self.theory.system)
            stated = self.theory.state_invariant(invariant)
            obligations = invariant_obligations(self.theory, stated)
            self._of_lemma[lemma] = Fact(obligations, invariant, stated, lemma)
        return self._of_lemma[lemma]

    def instance(self, tasks: int) -> FixedCount:
        if tasks not in self._instances:
            self._instances[tasks] = FixedCount(self.prover, tasks)
        return self._instances[tasks]

    def attempt(
        self, obligation: Obligation, tasks: int, facts: Iterable[Fact], budget: Budget
    ) -> Decision:
        shunned = self.shunned.get(obligation, frozenset())
        facts = facts if obligation.assumes_invariants else ()
        usable = {each.stated: each for each in facts if not (each.lemma and each.ties & shunned)}
        if tasks != EVERY:
            instance = self.instance(tasks)
            answer = instance.check(instance.broken(obligation), list(usable), budget)
            if answer is Answer.UNSAT:
                return Decision(tuple(usable[each] for each in instance.core(list(usable))))
            return Decision(fails_at=tasks if answer is Answer.SAT else None)
        if (question := (obligation, frozenset(usable))) in self._undecided:
            return Decision()
        if self._chains and obligation.assumes_invariants:
            # A chain of references may need one more task to go wrong, and a proof sees that late.
            instance = self.instance(self.counts[-1] + 1)
            if instance.check(instance.broken(obligation), list(usable), budget) is Answer.SAT:
                return Decision(fails_at=instance.tasks)
        is_guess = any(obligation in each.obligations for each in self._of_lemma.values())
        patience = tuning.PATIENCE_WITH_LEMMA if is_guess else tuning.PATIENCE
        given = [*self.theory.given, *usable]
        doubted = (
            self.beyond(self.counts_for(obligation)) if obligation.assumes_invariants else None
        )
        attempt = budget.prove(self.prover, obligation, given, patience, doubted)
        if attempt.failure:
            return Decision(fails_at=attempt.failure.tasks)
        if attempt.status is Status.PROVED or obligation.name in self.theory.system.hints:
            return Decision(tuple(usable[each] for each in attempt.assumed if each in usable))
        self._undecided.add(question)
        return Decision()

    def record(self, obligation: Obligation, tasks: int, core: tuple[Fact, ...]) -> None:
        self._cores.setdefault(obligation, {})[tasks] = core

    def harden(self, goal: Goal, obligation: Obligation) -> bool:
        """After a proof for few tasks did not carry over: asks for more. False if it cannot.

        Such a proof counts tasks off against a sum, follows a chain of them to its end, or finds
        no room for one more.
        """
        own = goal.ties if isinstance(goal, Fact) else frozenset()
        suspects = [each for each in self.uses(obligation) if each.lemma and each.ties - own]
        shunned = self.shunned.get(obligation, frozenset())
        if suspects and len(shunned) < tuning.MOST_SHUNNED:
            worst = max(suspects, key=lambda each: (each.has_sum, each.cost))
            self.shunned[obligation] = shunned | (worst.ties - own)
            del self._cores[obligation]
            return True
        counts = self.counts_for(obligation)
        if self.theory.system.tasks or not obligation.assumes_invariants or self._many in counts:
            return False
        self.larger.setdefault(obligation, []).append(self._many)
        return True

    def retract(self, facts: Iterable[Fact]) -> None:
        """Forgets whatever was shown from them."""
        gone = set(facts)
        for obligation, cores in self._cores.items():
            self._cores[obligation] = {n: x for n, x in cores.items() if gone.isdisjoint(x)}

    def counts_for(self, obligation: Obligation) -> list[int]:
        """The numbers of tasks to try it with before trying it for every number."""
        if obligation.assumes_invariants:
            return [*self.counts, *self.larger.get(obligation, ())]
        return self._counts_at_start

    def beyond(self, counts: Sequence[int]) -> list[int] | None:
        """The other numbers of tasks that are worth a try, unless there is only one."""
        every = range(self.counts[0], max((self._many, *self.prover.counts)) + 1)
        return None if self.theory.system.tasks else [x for x in every if x not in counts]

    def is_shown(self, obligation: Obligation, tasks: int) -> bool:
        cores = self._cores.get(obligation, ())
        return EVERY in cores or tasks in cores

    def uses(self, obligation: Obligation) -> tuple[Fact, ...]:
        cores = self._cores.get(obligation, {})
        if EVERY in cores:
            return cores[EVERY]
        return tuple(dict.fromkeys(each for core in cores.values() for each in core))

    def support(self, goals: Iterable[Goal]) -> list[Fact]:
        """The facts that the goals rest on, directly or not, the nearest first."""
        pending, found = list(goals), dict[Fact, None]()
        for goal in pending:
            for obligation in goal.obligations:
                fresh = [each for each in self.uses(obligation) if each not in found]
                found.update(dict.fromkeys(fresh))
                pending += fresh
        return list(found)

    def prune(self, goals: Sequence[Goal], spare: Iterable[Fact], budget: Budget) -> None:
        """Does without each spare fact, where the rest of the support will do."""
        for fact in sorted(spare, key=lambda each: -each.cost):
            support = self.support(goals)
            if fact.lemma and fact in support and fact not in goals:
                support.remove(fact)
                owners = dict.fromkeys((*goals, *support))
                needy = [x for each in owners for x in each.obligations if fact in self.uses(x)]
                rest = [each for each in owners if isinstance(each, Fact)]
                for shown in self._without(needy, rest, budget):
                    self.record(*shown)

    def _without(
        self, needy: Sequence[Obligation], facts: Sequence[Fact], budget: Budget
    ) -> list[tuple[Obligation, int, tuple[Fact, ...]]]:
        shown: list[tuple[Obligation, int, tuple[Fact, ...]]] = []
        for obligation, tasks in self._stages(needy):
            mine = [x for each, _, core in shown if each is obligation for x in core]
            usable = dict.fromkeys(mine) if tasks == EVERY else facts
            core = self.attempt(obligation, tasks, usable, budget).core
            if core is None:
                return []
            shown.append((obligation, tasks, core))
        return shown

    def _stages(self, obligations: Sequence[Obligation]) -> Iterator[tuple[Obligation, int]]:
        finite = ((each, tasks) for each in obligations for tasks in self.counts_for(each))
        finite = (each for each in finite if self.is_shown(*each))
        yield from sorted(finite, key=lambda stage: (stage[1] == 1, stage[1]))
        yield from ((each, EVERY) for each in obligations if self.is_shown(each, EVERY))
