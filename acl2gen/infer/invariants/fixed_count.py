"""Obligations for one number of tasks, where Z3 is fast and its models are real states."""

from collections.abc import Sequence

from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants.separation import Cti
from acl2gen.infer.readback import Readback
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.safety import can_step, next_world
from acl2gen.search import States
from acl2gen.smt.doubts import Failure
from acl2gen.smt.grounder import is_quantifier
from acl2gen.smt.instances import Instances
from acl2gen.smt.prover import Prover
from acl2gen.smt.solver import Answer, Model, Solver
from acl2gen.trusted.meaning.terms import (
    AND,
    DIV,
    EQUAL,
    IF,
    MOD,
    MUL,
    NOT,
    OR,
    SELF,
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
    subterms,
)
from acl2gen.trusted.meaning.theory import Property

_GOALS_PER_SOLVER = 12
"""A solver slows down with the formulas that it once assumed."""


class FixedCount:
    def __init__(self, prover: Prover, tasks: int) -> None:
        self.prover, self.theory, self.tasks = prover, prover.theory, tasks
        self._grounder = prover.grounder(tasks)
        self._unfold = self._grounder.unfold
        self._indices = [number(each) for each in range(tasks)]
        self._plain: set[Term] = set()
        """Those that are known to need no `_facts`."""
        self._read = Readback(self.theory, self._grounder, tasks)
        self._before = self._read.world(W)
        after = next_world(self.theory)
        self._after = [
            self._read.world(self._unfold(after, {SELF: each})) for each in self._indices
        ]
        values = [x for fields in self._after for terms in fields.values() for x in terms]
        given = [self._unfold(each.holds(W)) for each in self.theory.given]
        self._given = [
            EQUAL(N, number(tasks)),
            *given,
            *self._facts(*values, *given),
        ]
        self._holds: dict[Property, Term] = {}
        self._broken: dict[Obligation, Term] = {}
        self._with_facts: set[Obligation] = set()
        self._goals: set[Term] = set()
        self._solver = self._new_solver()

    def _facts(self, *terms: Term) -> list[Term]:
        """What gives their meaning to the remainders and choices in the terms."""
        fresh = list(subterms(*terms, descend=lambda each: each not in self._plain))
        if not any(is_quantifier(x) or x.head in (DIV, MOD, MUL) for x in fresh):
            self._plain.update(fresh)
            return []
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
            self._broken[obligation] = conjoin(formula, *(facts := self._facts(formula)))
            self._with_facts.update([obligation] * bool(facts))
        return self._broken[obligation]

    def check(
        self, goal: Term, invariants: Sequence[Property], budget: Budget, *more: Term
    ) -> Answer:
        """Whether some state satisfies the goal and the invariants, and any `more`."""
        if goal not in self._goals:
            if len(self._goals) == _GOALS_PER_SOLVER:
                self._goals.clear()
                self._solver = self._new_solver()
            self._goals.add(goal)
            budget.spend(0.15 * self.tasks**3 + 0.02 * len(invariants))
        return budget.check(self._solver, [*map(self.holds, invariants), goal, *more])

    def core(self, invariants: Sequence[Property]) -> list[Property]:
        """After UNSAT: those of the invariants that were needed."""
        first = {self.holds(each): each for each in reversed(invariants)}
        return [first[each] for each in dict.fromkeys(self._solver.core()) if each in first]

    def cti(self, obligation: Obligation) -> tuple[Cti, States, Term]:
        """After SAT: the state, the one to which the step leads, and the cube around it.

        In every state of the cube, the obligation fails for the same reasons.
        """
        model, relevant = self._solver.model(), set[tuple[str, int | None]]()
        reasons = set[Term]()
        cause = self._cause(obligation, model)
        leaves = model.reasons(cause, reasons)
        tests = (x for x in subterms(cause) if x in reasons and x.sort is Sort.BOOL)
        cube = [x if model(x) else negate(x) for x in tests if x.head not in (AND, OR, NOT, IF)]
        cube += [EQUAL(SELF, number(model(SELF)))] * obligation.steps
        if self.theory.system.has_tables:
            leaves += [each for each in subterms(*leaves) if each.sort is Sort.TABLE]
        for leaf in leaves:
            if isinstance(leaf.head, Accessor):
                record = leaf.args[0]
                task = model(record.args[0]) if record.head is TASK_AT else None
                relevant |= {(leaf.head.field, task), (leaf.head.field, None)}
        before = after = self._read.states([(model, self._before)])
        if obligation.steps:
            after = self._read.states([(model, self._after[model(SELF)])])
        return Cti((before,), frozenset(relevant)), after, conjoin(*cube)

    def state(self) -> States:
        """After SAT."""
        return self._read.states([(self._solver.model(), self._before)])

    def _cause(self, obligation: Obligation, model: Model) -> Term:
        """That some action is not blocked has no part in what another does."""
        mover, theory = number(model(SELF)), self.theory
        if not obligation.steps or obligation in self._with_facts:
            return self.broken(obligation)
        acts = theory.system.steps[model(theory.loc(TASK_AT(mover, W)))].actions
        given = (x for x in obligation.hypotheses if not (acts and x in can_step(theory)))
        return self._unfold(conjoin(*given, negate(obligation.conclusion)), {SELF: mover})

    def failure(self, obligation: Obligation, states: States) -> Failure | None:
        """A failure of the obligation in one of the states."""
        rows = range(len(states))
        options = (conjoin(*self._read.equations(self._before, states, row)) for row in rows)
        solver = self._new_solver()
        solver.add(self.broken(obligation), disjoin(*options))
        if solver.check() is not Answer.SAT:
            return None
        return Failure(self.tasks, self._grounder, solver, solver.model())
