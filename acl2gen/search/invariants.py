"""Finds the first state of a space that breaks each invariant."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, permutations
from math import perm

import numpy as np

from acl2gen.search.program import evaluate_all, values_in
from acl2gen.search.space import Space
from acl2gen.search.states import Array, Frame, States
from acl2gen.trusted import ir

_WASTE = 8
"""Folds go over all tuples of tasks. Where under one in so many is distinct, those are listed."""
_ENTRIES = 1 << 17


@dataclass(frozen=True)
class Breach:
    state: int
    tasks: tuple[int, ...]
    clause: ir.Expr


class InvariantCheck:
    """Follows a space as it grows, so that little is left to do when a search is cut short."""

    def __init__(self, space: Space, invariants: Iterable[ir.Invariant]) -> None:
        self._store = space.store
        self._open = [each for each in invariants if len(each.tasks) <= space.tasks]
        self._checked = 0
        self.breaches: dict[str, Breach] = {}
        """By the invariant's name."""

    def keep_up(self) -> None:
        if self._store.count - self._checked >= self._store.chunk:
            self.finish()

    def finish(self) -> None:
        for ids in self._store.chunks(self._checked):
            if not self._open:
                break
            states = self._store.states(ids)
            for invariant, values in zip(self._open, holds(self._open, states), strict=True):
                if not values.all():
                    row = int(values.argmin())
                    found = _breach(invariant, int(ids[row]), states.take([row]))
                    self.breaches[invariant.name] = found
            self._open = [each for each in self._open if each.name not in self.breaches]
        self._checked = self._store.count


def holds(invariants: Sequence[ir.Invariant], states: States) -> list[Array]:
    """For each invariant and state, whether it is true of all distinct tasks."""
    count = states.tasks
    folded = [x for x in invariants if count ** len(x.tasks) <= _WASTE * perm(count, len(x.tasks))]
    values = iter(evaluate_all([_closed(each) for each in folded], states) if folded else ())
    return [next(values) if each in folded else _of_listed(each, states) for each in invariants]


def _of_listed(invariant: ir.Invariant, states: States) -> Array:
    found = np.ones(len(states), bool)
    groups = permutations(range(states.tasks), len(invariant.tasks))
    while some := list(islice(groups, max(1, _ENTRIES // len(states)))):
        tasks = np.array(some).T.repeat(len(states), axis=1)
        rows = np.tile(np.arange(len(states)), len(some))
        frame = Frame(states, rows, dict(zip(invariant.tasks, tasks, strict=True)))
        for clause in values_in(frame, invariant.clauses):
            found &= clause.reshape(len(some), -1).all(axis=0)
    return found


@lru_cache(maxsize=1024)
def _closed(invariant: ir.Invariant) -> ir.Expr:
    """The invariant, of all distinct tasks."""
    span, true = invariant.span, ir.Const(ir.BOOL, invariant.span, True)

    def boolean(operator: ir.Operator, *args: ir.Expr) -> ir.Expr:
        return ir.Op(ir.BOOL, span, operator, args)

    def conjunction(*parts: ir.Expr) -> ir.Expr:
        return boolean(ir.Operator.AND, *parts) if len(parts) > 1 else (*parts, true)[0]

    body = conjunction(*invariant.clauses)
    outer = [ir.Var(ir.INT, span, name) for name in invariant.tasks]
    while outer:
        task = outer.pop()
        same = (boolean(ir.Operator.EQ, task, earlier) for earlier in outer)
        distinct = conjunction(*(boolean(ir.Operator.NOT, each) for each in same))
        body = ir.Fold(ir.BOOL, span, ir.FoldKind.ALL, task.name, distinct, body, invariant.name)
    return body


def _breach(invariant: ir.Invariant, number: int, state: States) -> Breach:
    groups = np.array(list(permutations(range(state.tasks), len(invariant.tasks))))
    bindings = dict(zip(invariant.tasks, groups.T, strict=True))
    values = np.array(evaluate_all(invariant.clauses, state.take([0] * len(groups)), bindings))
    group, clause = np.argwhere(~values.T)[0]
    return Breach(number, tuple(groups[group].tolist()), invariant.clauses[clause])
