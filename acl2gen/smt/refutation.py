"""One try at refuting the negation of an obligation, a round at a time."""

from collections.abc import Callable
from enum import Enum, auto

from acl2gen.smt.extremes import Extremes
from acl2gen.smt.instances import Instances
from acl2gen.smt.solver import Answer, Context, Solver

_MOST_ROUNDS = 600
_MOST_INSTANCES = 6000
_RESOURCES_PER_TERM = 28
"""Evaluating a term in a model takes about as long as this many of Z3's resources."""


class Outcome(Enum):
    CLOSED = auto()
    STUCK = auto()
    OPEN = auto()


class Refutation:
    def __init__(
        self, context: Context, fresh: Callable[[], Instances], extremes: Extremes | None = None
    ) -> None:
        """With `extremes` it goes breadth first, and starts again with each that it finds."""
        self._context, self._fresh, self._extremes = context, fresh, extremes
        self._rounds = self.cost = 0
        self._start()

    def _start(self) -> None:
        self.instances, self.solver = self._fresh(), Solver(self._context)
        self.solver.add(*self.instances.goal)
        if self._extremes:
            self.instances.go_breadth_first(self._extremes)

    def advance(self) -> Outcome:
        instances, before = self.instances, self.solver.spent()
        answer = self.solver.check([*instances.invariants, *instances.chosen])
        self.cost += self.solver.spent() - before
        self._rounds += 1
        if answer is Answer.UNSAT:
            return Outcome.CLOSED
        is_spent = self._rounds >= _MOST_ROUNDS or len(instances.chosen) > _MOST_INSTANCES
        if answer is Answer.UNKNOWN or is_spent:
            return Outcome.STUCK
        model = self.solver.model()
        is_refined = instances.refine(model)
        self.cost += _RESOURCES_PER_TERM * model.size
        if instances.lacks_extreme:
            self._start()
        return Outcome.OPEN if is_refined else Outcome.STUCK
