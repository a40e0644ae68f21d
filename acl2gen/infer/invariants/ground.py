"""Obligations for one number of tasks, where Z3 is fast and its models are real states."""

from collections.abc import Sequence

import numpy as np

from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants.table import Suspect
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.safety import next_world
from acl2gen.logic.terms import (
    EQUAL,
    SELF,
    SHARED_OF,
    TASK_AT,
    Accessor,
    N,
    Sort,
    Term,
    W,
    conjoin,
    disjoin,
    negate,
    number,
)
from acl2gen.logic.theory import Property
from acl2gen.search import States
from acl2gen.search.states import integer_type, states_of
from acl2gen.smt.instances import Instances
from acl2gen.smt.prover import Failure, Prover
from acl2gen.smt.solver import Answer, Model, Solver

_GOALS_PER_SOLVER = 12
"""A solver slows down with the formulas that it once assumed."""


class Ground:
    def __init__(self, prover: Prover, tasks: int) -> None:
        self.prover, self.theory, self.tasks = prover, prover.theory, tasks
        self._grounder = prover.grounder(tasks)
        self._unfold = self._grounder.unfold
        self._indices = [number(each) for each in range(tasks)]
        self._before = self._fields(W)
        after = next_world(self.theory)
        self._after = [self._fields(self._unfold(after, {SELF: each})) for each in self._indices]
        values = [x for fields in self._after for terms in fields.values() for x in terms]
        given = [self._unfold(each.holds(W)) for each in self.theory.given]
        self._given = [
            EQUAL(N, number(tasks)),
            *given,
            *self._facts(*values, *given),
        ]
        self._holds: dict[Property, Term] = {}
        self._broken: dict[Obligation, Term] = {}
        self._goals: set[Term] = set()
        self._solver = self._new_solver()

    def _fields(self, world: Term) -> dict[str, list[Term]]:
        translator = self.theory.translator
        tasks = [TASK_AT(index, world) for index in self._indices]
        return {
            each.field: [self._unfold(each(record)) for record in records]
            for kind, records in ((translator.task, tasks), (translator.shared, [SHARED_OF(world)]))
            for each in kind.accessors
        }

    def _facts(self, *terms: Term) -> list[Term]:
        """What gives their meaning to the remainders and choices in the terms."""
        instances = Instances(self._grounder, terms, (), None)
        instances.start(exhaustive=True)
        return list(instances.chosen)

    def _new_solver(self) -> Solver:
        solver = self.prover.solver()
        solver.add(*self._given)
        return solver

    def holds(self, invariant: Property) -> Term:
        if invariant not in self._holds:
            formula = self._unfold(invariant.holds(W))
            self._holds[invariant] = conjoin(formula, *self._facts(formula))
        return self._holds[invariant]

    def broken(self, obligation: Obligation) -> Term:
        """With a case for each task that may step, which leaves Z3 nothing to look up."""
        if obligation not in self._broken:
            wrong = conjoin(*obligation.hypotheses, negate(obligation.conclusion))
            if obligation.steps:
                cases = ((EQUAL(SELF, x), self._unfold(wrong, {SELF: x})) for x in self._indices)
                formula = disjoin(*(conjoin(*case) for case in cases))
            else:
                formula = self._unfold(wrong)
            self._broken[obligation] = conjoin(formula, *self._facts(formula))
        return self._broken[obligation]

    def check(self, goal: Term, invariants: Sequence[Property], budget: Budget) -> Answer:
        """Whether some state satisfies the goal and the invariants."""
        if goal not in self._goals:
            if len(self._goals) == _GOALS_PER_SOLVER:
                self._goals.clear()
                self._solver = self._new_solver()
            self._goals.add(goal)
            budget.spend(0.15 * self.tasks**3 + 0.02 * len(invariants))
        return budget.check(self._solver, [*map(self.holds, invariants), goal])

    def core(self, invariants: Sequence[Property]) -> list[Property]:
        """After UNSAT: those of the invariants that were needed."""
        first = {self.holds(each): each for each in reversed(invariants)}
        return [first[each] for each in dict.fromkeys(self._solver.core()) if each in first]

    def suspect(self, obligation: Obligation) -> tuple[Suspect, States]:
        """After SAT: the state, and the one that the obligation's step, if any, leads to."""
        model, relevant = self._solver.model(), set[tuple[str, int | None]]()
        for leaf in model.reasons(self.broken(obligation), set()):
            if isinstance(leaf.head, Accessor):
                record = leaf.args[0]
                task = model(record.args[0]) if record.head is TASK_AT else None
                relevant |= {(leaf.head.field, task), (leaf.head.field, None)}
        before = self._state(model, self._before)
        after = self._state(model, self._after[model(SELF)]) if obligation.steps else before
        return Suspect(before, frozenset(relevant)), after

    def _state(self, model: Model, fields: dict[str, list[Term]]) -> States:
        columns = {}
        for name, terms in fields.items():
            values = [model(each) for each in terms]
            kind = bool if terms[0].sort is Sort.BOOL else integer_type(max(map(abs, values)))
            columns[name] = np.array(values, kind).reshape(-1, 1)
        return states_of(self.tasks, columns)

    def failure(self, obligation: Obligation, states: States) -> Failure | None:
        """A failure of the obligation in one of the states."""
        options = (
            conjoin(*(
                EQUAL(term, number(int(value))) if term.sort is Sort.INT
                else term if value else negate(term)
                for name, terms in self._before.items()
                for term, value in zip(terms, states.columns[name][:, row], strict=True)
            ))
            for row in range(len(states))
        )  # fmt: skip
        solver = self._new_solver()
        solver.add(self.broken(obligation), disjoin(*options))
        if solver.check() is not Answer.SAT:
            return None
        return Failure(self.tasks, self._grounder, solver, solver.model())
