"""Finds the cheapest lemma that is false in a counterexample and true in every possible state.

Possible are the samples, and the states that follow one which no lemma could exclude.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.reachable import ReachableSamples
from acl2gen.infer.invariants.truth_table import TruthTable
from acl2gen.infer.invariants.vocabulary import Vocabulary
from acl2gen.infer.invariants.vocabulary.template import Shape
from acl2gen.search import States
from acl2gen.search.states import Array
from acl2gen.trusted import ir


@dataclass(frozen=True)
class Cti:
    """A counterexample to induction: a state that meets the lemmas and breaks an obligation."""

    states: tuple[States, ...]
    """One or more, that break it in the same way. One lemma is to exclude them all."""
    relevant: frozenset[tuple[str, int | None]]
    """The fields that make it fail: by task, and also under None. With none, all matter."""
    shunned: frozenset[object] = frozenset()
    """The ties that must play no part in excluding it."""


class Separator:
    def __init__(self, vocabulary: Vocabulary, samples: ReachableSamples) -> None:
        self.vocabulary, self._samples = vocabulary, samples
        self.is_local = False
        """Whether to keep to lemmas about one task and its neighbours."""
        self._tables: dict[Shape, TruthTable] = {}
        self._admitted: list[States] = []
        self._caught_up: dict[Shape, int] = {}

    def admit(self, state: States) -> None:
        self._admitted.append(state)

    def keep_reachable(self) -> None:
        self._admitted, self._caught_up = [], {}
        for table in self._tables.values():
            table.keep_reachable()

    def table(self, shape: Shape, budget: Budget) -> TruthTable:
        """It starts with a few views of the samples, and gains those that refute a lemma."""
        if shape not in self._tables:
            table = TruthTable(self.vocabulary.template(shape))
            budget.spend(len(table.exprs) / 5)
            for states in self._samples.states:
                table.add(states, tuning.FIRST_VIEWS, budget)
            self._tables[shape] = table
        for state in self._admitted[self._caught_up.get(shape, 0) :]:
            self._tables[shape].add(state, tuning.FIRST_VIEWS, budget, is_reachable=False)
        self._caught_up[shape] = len(self._admitted)
        return self._tables[shape]

    def exclude(
        self, cti: Cti, dearest: float, barred: Container[Lemma], budget: Budget
    ) -> Lemma | None:
        """A template is looked at only if its simplest lemma would beat the best so far."""
        best: Lemma | None = None
        for shape in self.vocabulary.shapes:
            limit = min(dearest, best.cost + tuning.TIE) if best else dearest
            most = (not shape.is_rich) if self.is_local else cti.states[0].tasks
            if shape.cost + shape.least <= limit and shape.arity <= most:
                table = self.table(shape, budget)
                found = self._cheapest(table, cti, limit - shape.cost, barred, budget)
                if found and (best is None or found.cost + shape.cost < best.cost):
                    best = replace(found, cost=found.cost + shape.cost)
        return best

    def _cheapest(
        self, table: TruthTable, cti: Cti, limit: float, barred: Container[Lemma], budget: Budget
    ) -> Lemma | None:
        views = list(_joint_views(table, cti.states, budget))
        for _ in range(tuning.MOST_REFUTED):
            found = self._candidates(table, cti, views, limit, budget)
            allowed = (each for each in found if each not in barred)
            best = min(allowed, key=lambda each: each.cost, default=None)
            breaking = best and self._samples.breaking(best.invariant(self._samples.system), budget)
            if not breaking:
                return best
            table.add(_spread(breaking, tuning.REFUTING_STATES), tuning.FIRST_VIEWS, budget)
        return None

    def _candidates(
        self,
        table: TruthTable,
        cti: Cti,
        views: Sequence[tuple[list[int], Array]],
        limit: float,
        budget: Budget,
    ) -> Iterator[Lemma]:
        """As in backward reachability, they speak above all of what the failing step read."""
        involved = {task for _, task in cti.relevant} or range(cti.states[0].tasks)
        # A lemma about what is shared has a task all the same.
        spared = involved == {None}
        strays = [(sum(x not in involved for x in each) - spared, each, y) for each, y in views]
        first_order: dict[frozenset[int], list[int]] = {}
        for count, tasks, view in sorted(strays, key=lambda each: each[0]):
            base = tuning.COST_OF_IRRELEVANCE * count
            is_repeat = first_order.setdefault(frozenset(tasks), tasks) != tasks
            if base > limit or (is_repeat and not table.template.rows) or any(map(table.has, view)):
                continue
            index = dict(zip(ir.TASKS, tasks, strict=False))
            costs = table.template.costs(cti.relevant, index, cti.shunned)
            for cost, lemma in table.separate(view, costs, limit - base, budget):
                limit = min(limit, base + cost + tuning.TIE)
                yield replace(lemma, cost=base + lemma.cost)


def _joint_views(
    table: TruthTable, states: Sequence[States], budget: Budget
) -> Iterator[tuple[list[int], Array]]:
    """Tasks, with a view of them in each state: for a view of the first, the likest of each."""
    found = [table.views_of(each, budget) for each in states]
    for tasks, view in zip(*found[0], strict=True):
        rest = [views[(theirs == tasks).all(axis=1)] for theirs, views in found[1:]]
        if all(map(len, rest)):
            likest = (each[(each != view).sum(axis=1).argmin()] for each in rest)
            yield tasks.tolist(), np.array([view, *likest])


def _spread(states: States, most: int) -> States:
    return states.take(np.unique(np.linspace(0, len(states) - 1, most).astype(int)))
