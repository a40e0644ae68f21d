"""One try at refuting the negation of an obligation, a round at a time.

Once it has many instances it goes by cases, each with instances of its own: those that close one
case only lead the examination of another astray.
"""

from collections.abc import Callable, Sequence
from enum import Enum, auto

from acl2gen.smt.extremes import Extremes
from acl2gen.smt.grounder import divides_widely
from acl2gen.smt.instances import Instances
from acl2gen.smt.solver import Answer, Context, Model, Solver
from acl2gen.trusted.meaning.quantifiers import Instance
from acl2gen.trusted.meaning.terms import Term, conjoin, negate

_MOST_ROUNDS = 600
"""For one case."""
_MOST_INSTANCES = 6000
_MANY_INSTANCES = 250
_RESOURCES_PER_TERM = 28
"""Evaluating a term in a model takes about as long as this many of Z3's resources."""


class Standing(Enum):
    CLOSED = auto()
    STUCK = auto()
    OPEN = auto()


class Refutation:
    def __init__(
        self,
        context: Context,
        fresh: Callable[[dict[Term, Term]], Instances],
        moves: Sequence[Term] | None,
        extremes: Extremes | None = None,
    ) -> None:
        """It may go by cases if `moves` say which is taken; breadth first if it has `extremes`."""
        self._context, self._fresh, self._moves, self.extremes = context, fresh, moves, extremes
        self.witnesses: dict[Term, Term] = {}
        self.used: dict[Term, Instance | None] = {}
        """The instances and the invariants that have closed cases, by their formulas."""
        self.rounds = self.cost = 0
        self._by_cases = self._divides_widely = False
        self._case: list[Term] = []
        self._closed: list[Term] = []
        self._start()

    @property
    def cost_of_case(self) -> int:
        return self.cost - self._cost_before

    def _start(self) -> None:
        self._cost_before = self.cost
        self._instances = self._fresh(self.witnesses)
        self._solver = self._new_solver()
        if self.extremes:
            self._instances.go_breadth_first(self.extremes)

    def _new_solver(self) -> Solver:
        solver = Solver(self._context, old_simplex=not self._divides_widely)
        solver.add(*self._instances.goal, *self._closed)
        return solver

    def advance(self) -> Standing:
        if not self._divides_widely and any(map(divides_widely, self._instances.ages)):
            self._divides_widely = True
            self._solver = self._new_solver()
        instances, solver, before = self._instances, self._solver, self._solver.spent()
        answer = solver.check([*instances.invariants, *instances.chosen, *self._case])
        self.cost += solver.spent() - before
        self.rounds += 1
        if answer is Answer.UNSAT:
            return self._close_case()
        is_spent = self.rounds >= _MOST_ROUNDS or len(instances.chosen) > _MOST_INSTANCES
        if answer is Answer.UNKNOWN or is_spent:
            return Standing.STUCK
        model = solver.model()
        is_refined = instances.refine(model)
        self.cost += _RESOURCES_PER_TERM * model.size
        starts_cases = not self._by_cases and len(instances.chosen) > _MANY_INSTANCES
        if (starts_cases or self._by_cases) and not self._case:
            self._case = self._case_of(model)
        if instances.lacks_extreme or (starts_cases and self._case):
            self._by_cases = self._by_cases or bool(self._case)
            self._start()
            return Standing.OPEN
        return Standing.OPEN if is_refined else Standing.STUCK

    def _case_of(self, model: Model) -> list[Term]:
        """The move that is taken, and what the goal says exists, once all of that has a name."""
        existing = self._instances.existing
        if existing is None or self._moves is None:
            return []
        return [*filter(model, self._moves), *(x if model(x) else negate(x) for x in existing)]

    def _close_case(self) -> Standing:
        core = self._pruned(self._solver.core())
        case = [each for each in core if each in self._case]
        self.used |= {each: self._instances.chosen.get(each) for each in core if each not in case}
        if not case:
            return Standing.CLOSED
        self._closed.append(negate(conjoin(*case)))
        self._case, self.rounds = [], 0
        if self.extremes:
            self.extremes.apps.clear()
        self._start()
        return Standing.OPEN

    def _pruned(self, core: list[Term]) -> list[Term]:
        """A core with no needless invariant or condition, and few needless instances."""
        # A new solver is not slowed by the instances outside the core.
        solver = self._new_solver()
        for spare in reversed((*self._instances.invariants, *self._case)):
            rest = [each for each in core if each is not spare]
            if (
                len(rest) < len(core)
                and spare not in self.used
                and solver.check(rest) is Answer.UNSAT
            ):
                core = solver.core()
        return core
