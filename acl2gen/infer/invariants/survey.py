"""Invariants with no goal in view: what the search for measures should be able to count on."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.invariants.phrases import TASKS
from acl2gen.infer.invariants.strengthen import Strengthener
from acl2gen.infer.invariants.table import Table
from acl2gen.logic.obligation import Obligation
from acl2gen.search.states import Array
from acl2gen.smt.solver import Answer
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import W

_ROUNDS = 2
_MOST_COMBINATIONS = 1_200
_DEAREST_SUPPORT = 4.5


def survey(strengthener: Strengthener, budget: Budget) -> None:
    """Proves what it can of the facts that the samples show at each location and pair of them."""
    for table in strengthener.tables:
        for _ in range(_ROUNDS):
            _guess_until_implied(strengthener, table, budget)
            guesses = sorted(strengthener.guesses, key=lambda each: each.cost)
            for fact in guesses:
                with suppress(Exhausted):
                    strengthener.establish(fact, _DEAREST_SUPPORT, budget.share(0.5))
                budget.spend(0)
            if all(each in strengthener.proved for each in guesses):
                break


def _guess_until_implied(strengthener: Strengthener, table: Table, budget: Budget) -> None:
    ledger = strengthener.ledger
    budget.spend(len(table.cells) * (0.5 + len(table.exprs) / 300))
    clause = build.or_(*_cases(table))
    summary = ir.Invariant("summary", build.SPAN, TASKS[: table.arity], (clause,), inferred=True)
    holds = ledger.theory.state_invariant(summary).holds(W)
    obligation = Obligation("summary", "", "", build.SPAN, (), holds, ())
    ground = ledger.ground(ledger.counts[:2][-1])
    while True:
        assumed = [each.stated for each in strengthener.assumed]
        if ground.check(ground.broken(obligation), assumed, budget) is not Answer.SAT:
            return
        if not strengthener.exclude(ground.suspect(obligation)[0], inf, budget):
            return


def _cases(table: Table) -> Iterator[ir.Expr]:
    """For each place: the atoms that never vary there, and how the basic ones combine."""
    members = table.starts[len(table.vocabulary.selections)]
    atoms = list(enumerate(table.vocabulary.atoms, members))
    steering = np.array([*range(members), *(column for column, x in atoms if x.steers)])
    basic = np.array([*range(members), *(column for column, x in atoms if x.is_basic)])
    combined = {key: np.unique(cell[basic], axis=1) for key, cell in table.cells.items()}
    are_few = sum(each.shape[1] for each in combined.values()) <= _MOST_COMBINATIONS

    def literals(columns: Array, values: Array) -> ir.Expr:
        exprs = zip((table.exprs[each] for each in columns), values, strict=True)
        return build.and_(*(expr if value else build.not_(expr) for expr, value in exprs))

    for key, cell in table.cells.items():
        fixed = steering[(cell[steering] == cell[steering, :1]).all(axis=1)]
        varies = ~np.isin(basic, fixed)
        options = (literals(basic[varies], view[varies]) for view in combined[key].T)
        yield build.and_(literals(fixed, cell[fixed, 0]), *([build.or_(*options)] * are_few))
