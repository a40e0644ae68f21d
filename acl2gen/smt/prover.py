"""Proves one obligation at a time, for every number of tasks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, partial
from math import inf

from acl2gen import clock
from acl2gen.logic.obligation import Obligation
from acl2gen.smt.doubts import Doubts, Failure
from acl2gen.smt.extremes import Extremes
from acl2gen.smt.grounder import Grounder, divides_widely
from acl2gen.smt.instances import Instances
from acl2gen.smt.refutation import Refutation, Standing
from acl2gen.smt.solver import DEFAULT_EFFORT, Context, Solver
from acl2gen.trusted.meaning.quantifiers import Instance
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    MUL,
    SELF,
    TASK_AT,
    N,
    Symbol,
    Term,
    W,
    conjoin,
    negate,
    number,
)
from acl2gen.trusted.meaning.theory import Property, Theory

SMALL_COUNTS = (1, 2, 3, 4)
_DOUBTING_ROUNDS = (12, 24, 50, 120)
_LEAST_DOUBT = 500_000
"""The effort at one count, until the proof itself has cost more."""
_HEAD_START = 50
"""The rounds that go depth first, before a try that goes breadth first shares the work."""
_HEAD_START_WITH_TABLES = 150
"""Rows take more rounds than tasks do."""
_HEAD_START_IN_COST = 6_000_000
"""Ends the head start of a proof whose rounds are dear."""
_HANDICAP = 3
"""How many times as much the first try may spend as the second."""
SHARE_OF_TIME = 0.5
"""Of what is left, for one obligation, so that one that Z3 is stuck on does not stop the rest."""

_Cited = tuple[tuple[Instance, ...], Mapping[Term, Term]]


class Status(Enum):
    PROVED = auto()
    FAILED = auto()
    """Some state breaks it."""
    UNDECIDED = auto()


@dataclass(frozen=True, eq=False)
class Attempt:
    obligation: Obligation
    status: Status
    assumed: tuple[Property, ...]
    """The invariants that the proof rests on."""
    cost: int
    _cite: Callable[[], _Cited]
    """Those of a failed attempt are dear, and seldom asked for."""
    failure: Failure | None = None
    folds: tuple[Symbol, ...] = ()
    """Those that the proof may bring in, which the model does not have."""

    @cached_property
    def _cited(self) -> _Cited:
        return self._cite()

    @property
    def instances(self) -> tuple[Instance, ...]:
        return self._cited[0]

    @property
    def witnesses(self) -> Mapping[Term, Term]:
        """The term that each of the instances' task variables stands for."""
        return self._cited[1]


def _cited(instances: Iterable[Instance | None], names: Mapping[Term, Term]) -> _Cited:
    return tuple(filter(None, instances)), {name: witness for witness, name in names.items()}


class Prover:
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self._context = Context()
        self._grounder = Grounder()
        self._sized: dict[int, Grounder] = {}

    @cached_property
    def _exact_context(self) -> Context:
        return Context(multiplies=True)

    @cached_property
    def _moves_taken(self) -> list[Term]:
        theory, me = self.theory, TASK_AT(SELF, W)
        taken = (conjoin(theory.at(each.place, me), each.goes) for each in theory.all_moves)
        return list(map(self._grounder.unfold, taken))

    @property
    def counts(self) -> Sequence[int]:
        """The task counts at which counterexamples are looked for."""
        system = self.theory.system
        if system.tasks:
            return [system.tasks] * (system.tasks <= 2 * SMALL_COUNTS[-1])
        widest = max((len(each.tasks) for each in system.invariants), default=0)
        return range(system.fewest, system.fewest + max(SMALL_COUNTS[-1], widest))

    def grounder(self, tasks: int) -> Grounder:
        """For exactly that many tasks, where no fold is left and so nothing is approximate."""
        if tasks not in self._sized:
            self._sized[tasks] = Grounder(tasks)
        return self._sized[tasks]

    def solver(self) -> Solver:
        """For formulas from `grounder`."""
        return Solver(self._exact_context)

    def _goal(self, obligation: Obligation, grounder: Grounder) -> list[Term]:
        given = (*(obligation.sufficient or obligation.hypotheses), negate(obligation.conclusion))
        return [grounder.unfold(each) for each in given]

    def prove(
        self,
        obligation: Obligation,
        invariants: Sequence[Property],
        patience: float = inf,
        doubted: Sequence[int] | None = None,
    ) -> Attempt:
        """Gives up once its cost is past `patience`, or its share of the time is spent.

        Where it is known to hold with few tasks, `doubted` takes the place of `counts`.
        """
        if obligation.name not in self.theory.system.hints and clock.expired():
            usable = tuple(invariants) if obligation.assumes_invariants else ()
            return Attempt(obligation, Status.UNDECIDED, usable, 0, lambda: ((), {}))
        with clock.within(clock.left() * SHARE_OF_TIME):
            return self._prove(obligation, invariants, patience, doubted)

    def _prove(
        self,
        obligation: Obligation,
        invariants: Sequence[Property],
        patience: float,
        doubted: Sequence[int] | None,
    ) -> Attempt:
        unfold = self._grounder.unfold
        usable = invariants if obligation.assumes_invariants else ()
        assumed = {unfold(each.holds(W)): each for each in usable}
        goal = self._goal(obligation, self._grounder)
        targets = (x for move in self.theory.all_moves for x in move.targets if obligation.steps)
        seeds = [unfold(task) for task in (*obligation.tasks, *dict.fromkeys(targets))]
        fresh = partial(
            Instances, self._grounder, goal, seeds, self.theory.system.tasks, [*assumed]
        )
        moves = self._moves_taken if obligation.steps else ()
        has_tables = self.theory.system.has_tables
        # Only rows make so many instances that it pays to start again by cases.
        tries = [Refutation(self._context, fresh, moves if has_tables else None)]
        head_start = _HEAD_START_WITH_TABLES if has_tables else _HEAD_START

        def cost() -> int:
            return sum(each.cost for each in tries)

        def cite_first() -> _Cited:
            first = fresh()
            first.start()
            return _cited(first.chosen.values(), first.witnesses)

        def proved(refutation: Refutation) -> Attempt:
            used = tuple(each for formula, each in assumed.items() if formula in refutation.used)
            cited = _cited(refutation.used.values(), refutation.witnesses)
            folds = tuple(refutation.extremes.folds if refutation.extremes else ())
            return Attempt(obligation, Status.PROVED, used, cost(), lambda: cited, None, folds)

        def unproved(status: Status, failure: Failure | None = None) -> Attempt:
            return Attempt(obligation, status, (*assumed.values(),), cost(), cite_first, failure)

        going, done = list(tries), 0
        doubts = self._doubts(obligation, usable, doubted)
        doubting_rounds = _DOUBTING_ROUNDS[doubted is not None :]
        while going:
            cheapest = min(going, key=lambda each: each.cost * (each is tries[0] or _HANDICAP))
            outcome = cheapest.advance()
            if outcome is Standing.CLOSED:
                return proved(cheapest)
            is_stuck = outcome is Standing.STUCK or cost() > patience
            # Each further task makes the search dearer, so a long proof tries one at a time.
            if is_stuck or done in doubting_rounds:
                effort = max(cost(), _LEAST_DOUBT)
                if failure := doubts.look(effort, None if is_stuck else 1):
                    return unproved(Status.FAILED, failure)
            done += 1
            if is_stuck:
                going.remove(cheapest)
            drags = cheapest.rounds > head_start or cheapest.cost_of_case > _HEAD_START_IN_COST
            if len(tries) == 1 and (is_stuck or drags) and cost() <= patience:
                tries.append(Refutation(self._context, fresh, moves, Extremes(obligation.theorem)))
                going.append(tries[-1])
        failure = doubts.look(max(patience, _LEAST_DOUBT))
        return unproved(Status.FAILED if failure else Status.UNDECIDED, failure)

    def refute(self, obligation: Obligation, invariants: Sequence[Property]) -> Failure | None:
        """A state with as few tasks as possible that satisfies the invariants and breaks it."""
        return self._doubts(obligation, invariants).look(DEFAULT_EFFORT)

    def _doubts(
        self,
        obligation: Obligation,
        invariants: Sequence[Property],
        doubted: Sequence[int] | None = None,
    ) -> Doubts:
        counts = self.counts if doubted is None else doubted
        return Doubts(counts, partial(self._pose, obligation, invariants))

    def _pose(
        self, obligation: Obligation, invariants: Sequence[Property], tasks: int
    ) -> tuple[Grounder, Solver]:
        grounder = self.grounder(tasks)
        goal = self._goal(obligation, grounder)
        goal += [grounder.unfold(each.holds(W)) for each in invariants]
        instances = Instances(grounder, goal, (), None)
        instances.start(exhaustive=True)
        is_plain = not any(leaf.head is MUL or divides_widely(leaf) for leaf in instances.ages)
        solver = Solver(self._exact_context, old_simplex=is_plain)
        solver.add(*goal, *instances.chosen, EQUAL(N, number(tasks)))
        return grounder, solver
