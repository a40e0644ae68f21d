"""Checks a guess against the real obligations, and gives states on which it is wrong."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.sampled_steps import NO_MOVE, Steps, StepSamples, with_steps
from acl2gen.infer.readback import Readback
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.safety import next_world
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.smt.instances import Instances
from acl2gen.smt.prover import Attempt, Prover, Status
from acl2gen.smt.solver import Answer, Model, Solver
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import OTHER, SELF, TASK_AT, Term, W, conjoin, negate
from acl2gen.trusted.meaning.theory import Theory


class Objection(NamedTuple):
    model: Model
    tasks: int
    steps: bool


class Verifier:
    def __init__(self, theory: Theory, known: Sequence[ir.Invariant]) -> None:
        self.theory, self._prover, system = theory, Prover(theory), theory.system
        self._invariants = [*theory.given, *map(theory.state_invariant, known)]
        fixed, fewest = system.tasks, fewest_tasks(system)
        self.counts = (
            [fixed] * (fixed <= tuning.MOST_TASKS_TO_VERIFY) if fixed else [fewest + 1, fewest + 2]
        )
        """The task counts at which guesses are tried."""
        self._solvers: dict[int, Solver] = {}

    def attempt(self, obligation: Obligation, budget: Budget) -> Attempt:
        return budget.prove(self._prover, obligation, self._invariants)

    def unproved(self, obligations: Sequence[Obligation], budget: Budget) -> Attempt | None:
        """The first obligation that cannot be proved for every task count."""
        attempts = (self.attempt(each, budget) for each in obligations)
        return next((each for each in attempts if each.status is not Status.PROVED), None)

    def objections(
        self, obligations: Sequence[Obligation], budget: Budget, further: bool = False
    ) -> list[Objection]:
        """Counterexamples with as few tasks as possible. `further` tries one more task."""
        more = [self.counts[-1] + 1] if further and not self.theory.system.tasks else []
        for tasks in (*self.counts, *more):
            budget.spend(tuning.UNITS_PER_GUESS)
            found = [
                Objection(model, tasks, each.steps)
                for each in obligations
                for model in self._models(each, tasks, budget)
            ]
            if found:
                return found
        return []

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
            budget.spend(tuning.UNITS_PER_OBJECTION)
            models.append(solver.model())
            place = models[-1](theory.loc(varied))
            if not 0 <= place < len(theory.system.steps):
                break
            goal.append(unfold(negate(theory.at(place, varied))))
        return models

    def samples(self, found: Sequence[Objection], expand: bool = False) -> StepSamples:
        """With `expand`, the states have all their steps, and not just those that were objected."""
        tasks = found[0].tasks
        read = Readback(self.theory, self._prover.grounder(tasks), tasks)
        rows = [row for row, each in enumerate(found) if each.steps]
        before, after = read.world(W), read.world(next_world(self.theory)) if rows else {}
        stepping = [found[row].model for row in rows]
        states = read.states([*((x.model, before) for x in found), *((x, after) for x in stepping)])
        moves = [self._move(each, tasks) if expand else NO_MOVE for each in stepping]
        columns = (rows, len(found) + np.arange(len(rows)), [x(SELF) for x in stepping], moves)
        steps = Steps(*(np.array(each, np.intp) for each in columns))
        if expand:
            return with_steps(self.theory.system, states, len(found), steps)
        return StepSamples(states, 0, steps)

    def _move(self, model: Model, tasks: int) -> int:
        theory, unfold = self.theory, self._prover.grounder(tasks).unfold
        tests = (conjoin(theory.at(x.place, TASK_AT(SELF, W)), x.goes) for x in theory.all_moves)
        return next((at for at, test in enumerate(tests) if model(unfold(test))), NO_MOVE)
