"""Invariants with no goal in view: what the search for measures should be able to count on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.invariants.induction import Induction
from acl2gen.infer.invariants.syntax import TASKS
from acl2gen.infer.invariants.truth_table import TruthTable
from acl2gen.logic.obligation import Obligation
from acl2gen.search.states import Array, States
from acl2gen.smt.solver import Answer
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import W


def saturate(induction: Induction, samples: Sequence[States], budget: Budget) -> None:
    """Proves what it can of the facts that the samples show at each location and pair of them."""
    for shape in (each for each in induction.separator.vocabulary.shapes if not each.least):
        for states in samples:
            induction.separator.table(shape, budget).add(states, tuning.SATURATION_VIEWS, budget)
        for _ in range(tuning.SATURATION_TRIES):
            _guess_until_implied(induction, induction.separator.table(shape, budget), budget)
            guesses = sorted(induction.guesses, key=lambda each: each.cost)
            for fact in guesses:
                with suppress(Exhausted):
                    induction.establish(fact, tuning.DEAREST_SUPPORT, budget.share(0.5))
                budget.spend(0)
            if all(each in induction.proved for each in guesses):
                break


def _guess_until_implied(induction: Induction, table: TruthTable, budget: Budget) -> None:
    graph, cells = induction.graph, list(table.cells())
    budget.spend(len(cells) * (0.5 + len(table.exprs) / 300))
    clause = build.or_(*_cases(table, cells))
    summary = ir.Invariant("summary", build.SPAN, TASKS[: table.arity], (clause,), inferred=True)
    holds = graph.theory.state_invariant(summary).holds(W)
    obligation = Obligation("summary", "", "", build.SPAN, (), holds, ())
    instance = graph.instance(graph.counts[:2][-1])
    while True:
        assumed = [each.stated for each in induction.assumed]
        if instance.check(instance.broken(obligation), assumed, budget) is not Answer.SAT:
            return
        if not (fact := induction.excluding(instance.cti(obligation)[0], inf, budget)):
            return
        induction.guess(fact)


def _cases(table: TruthTable, cells: Sequence[Array]) -> Iterator[ir.Expr]:
    """For each place: the atoms that never vary there, and how the basic ones combine."""
    members = table.starts[len(table.template.selections)]
    atoms = list(enumerate(table.template.atoms, members))
    steering = np.array([*range(members), *(column for column, x in atoms if x.steers)])
    basic = np.array([*range(members), *(column for column, x in atoms if x.is_basic)])
    combined = [np.unique(cell[basic], axis=1) for cell in cells]
    are_few = sum(each.shape[1] for each in combined) <= tuning.MOST_COMBINATIONS

    def literals(columns: Array, values: Array) -> ir.Expr:
        exprs = zip((table.exprs[each] for each in columns), values, strict=True)
        return build.and_(*(expr if value else build.not_(expr) for expr, value in exprs))

    for cell, combinations in zip(cells, combined, strict=True):
        fixed = steering[(cell[steering] == cell[steering, :1]).all(axis=1)]
        varies = ~np.isin(basic, fixed)
        options = (literals(basic[varies], view[varies]) for view in combinations.T)
        yield build.and_(literals(fixed, cell[fixed, 0]), *([build.or_(*options)] * are_few))
