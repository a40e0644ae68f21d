"""Checks a guess against the real obligations, and gives states on which it is wrong."""

from collections.abc import Sequence

import numpy as np

from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.samples import Samples
from acl2gen.infer.readback import Readback
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.safety import next_world
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.smt.instances import Instances
from acl2gen.smt.prover import Attempt, Prover, Status
from acl2gen.smt.solver import Answer, Model, Solver
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import OTHER, SELF, TASK_AT, Term, W, negate
from acl2gen.trusted.meaning.theory import Theories

_MOST_TASKS = 16
_UNITS_PER_GUESS = 5
_UNITS_PER_STATE = 2


class Teacher:
    def __init__(self, system: ir.System) -> None:
        self.theory = theory = Theories()(system)
        self._prover = Prover(theory)
        self._invariants = [*theory.given, *theory.declared, *theory.inferred]
        fixed, fewest = system.tasks, fewest_tasks(system)
        self.counts = [fixed] * (fixed <= _MOST_TASKS) if fixed else [fewest + 1, fewest + 2]
        """The task counts at which guesses are tried."""
        self._solvers: dict[int, Solver] = {}

    def unproved(self, obligations: Sequence[Obligation], budget: Budget) -> Attempt | None:
        """The first obligation that cannot be proved for every task count."""
        attempts = (budget.prove(self._prover, each, self._invariants) for each in obligations)
        return next((each for each in attempts if each.status is not Status.PROVED), None)

    def objections(self, obligations: Sequence[Obligation], budget: Budget) -> Samples | None:
        """Counterexamples with as few tasks as possible."""
        for tasks in self.counts:
            budget.spend(_UNITS_PER_GUESS)
            found = [
                (model, each.steps)
                for each in obligations
                for model in self._models(each, tasks, budget)
            ]
            if found:
                return self._samples(found, tasks)
        return None

    def _add_facts(self, solver: Solver, tasks: int, formulas: list[Term]) -> None:
        """What the library says of the remainders and products in the formulas."""
        facts = Instances(self._prover.grounder(tasks), formulas, (), None)
        facts.start(exhaustive=True)
        solver.add(*facts.chosen)

    def _solver(self, tasks: int) -> Solver:
        if tasks not in self._solvers:
            unfold = self._prover.grounder(tasks).unfold
            solver = self._solvers[tasks] = self._prover.solver()
            invariants = [unfold(each.holds(W)) for each in self._invariants]
            solver.add(*invariants)
            self._add_facts(solver, tasks, invariants)
        return self._solvers[tasks]

    def _models(self, obligation: Obligation, tasks: int, budget: Budget) -> list[Model]:
        """One for each location of the task that steps or blocks."""
        theory, solver = self.theory, self._solver(tasks)
        unfold = self._prover.grounder(tasks).unfold
        goal = [unfold(each) for each in (*obligation.hypotheses, negate(obligation.conclusion))]
        self._add_facts(solver, tasks, goal)
        varied = TASK_AT(SELF if obligation.steps else OTHER, W)
        models: list[Model] = []
        while len(models) < len(theory.system.steps) and budget.check(solver, goal) is Answer.SAT:
            budget.spend(_UNITS_PER_STATE)
            models.append(solver.model())
            place = models[-1](theory.loc(varied))
            if not 0 <= place < len(theory.system.steps):
                break
            goal.append(unfold(negate(theory.at(place, varied))))
        return models

    def _samples(self, found: Sequence[tuple[Model, bool]], tasks: int) -> Samples:
        read = Readback(self.theory, self._prover.grounder(tasks), tasks)
        stepping = [row for row, (_, steps) in enumerate(found) if steps]
        before, after = read.world(W), read.world(next_world(self.theory)) if stepping else {}
        worlds = [(model, before) for model, _ in found]
        worlds += [(found[row][0], after) for row in stepping]
        movers = np.array([found[row][0](SELF) for row in stepping], np.intp)
        source, target = np.array(stepping, np.intp), len(found) + np.arange(len(stepping))
        return Samples(read.states(worlds), source, target, movers)
