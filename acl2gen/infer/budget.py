"""Bounds the work of inference by counting it, so that it ends the same way on every machine."""

from collections.abc import Sequence
from math import inf

from acl2gen import clock
from acl2gen.infer.tuning import PATIENCE, RESOURCES_PER_UNIT
from acl2gen.logic.obligation import Obligation
from acl2gen.smt.prover import SHARE_OF_TIME, Attempt, Prover
from acl2gen.smt.solver import Answer, Solver
from acl2gen.trusted.meaning.terms import Term
from acl2gen.trusted.meaning.theory import Property


class Exhausted(Exception):
    """A budget has run out."""


class Budget:
    """A unit is the work of roughly a millisecond."""

    def __init__(self, units: float, parent: "Budget | None" = None) -> None:
        self.left = units
        self._parent = parent

    def share(self, fraction: float, most: float = inf) -> "Budget":
        """A part of what is left. What it spends is spent here too."""
        return Budget(min(self.left * fraction, most), self)

    def spend(self, units: float) -> None:
        """Raises `Exhausted` when nothing is left afterwards, or time is up."""
        self.left -= units
        if self._parent:
            self._parent.spend(units)
        if self.left < 0 or clock.expired():
            raise Exhausted

    def check(self, solver: Solver, assumed: Sequence[Term] = ()) -> Answer:
        before = solver.spent()
        with clock.within(clock.left() * SHARE_OF_TIME):
            answer = solver.check(assumed)
        self.spend(0.5 + (solver.spent() - before) / RESOURCES_PER_UNIT)
        return answer

    def prove(
        self,
        prover: Prover,
        goal: Obligation,
        invariants: Sequence[Property],
        patience: float = PATIENCE,
        doubted: Sequence[int] | None = None,
    ) -> Attempt:
        attempt = prover.prove(goal, invariants, patience, doubted)
        self.spend(8 + 2 * len(invariants) + attempt.cost / RESOURCES_PER_UNIT)
        return attempt
