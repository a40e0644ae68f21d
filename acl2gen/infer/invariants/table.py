"""The values that a vocabulary's atoms take together, in states that no invariant can exclude."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants import samples
from acl2gen.infer.invariants.cover import CoverSearch, as_sets
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.phrases import TASKS, ties
from acl2gen.infer.invariants.vocabulary import Vocabulary
from acl2gen.search import States
from acl2gen.search.states import Array
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes

_COST_OF_ARITY = (0, 0, 0.6, 1.6)
_COST_OF_IRRELEVANCE = 0.8
_PROHIBITIVE = 1_000
_WORTH_OF_REACH = 0.5
"""What it is worth to hold at every location, and not just at one."""


@dataclass(frozen=True)
class Suspect:
    """A state from which an obligation fails."""

    state: States
    relevant: frozenset[tuple[str, int | None]]
    """The fields that make it fail: by task, and also under None. With none, all matter."""
    shunned: frozenset[object] = frozenset()
    """The ties that must play no part in excluding it."""


def negation(atom: ir.Expr) -> ir.Expr:
    if isinstance(atom, ir.Op) and atom.operator in (ir.Operator.LT, ir.Operator.LE):
        flipped = build.at_most if atom.operator is ir.Operator.LT else build.less
        return flipped(atom.args[1], atom.args[0])
    return build.not_(atom)


class Table:
    """A view is the value of each column, for one state and one choice of tasks.

    The columns are the members of the selections, then the atoms. An item is a selection or an
    atom, numbered in the same order.
    """

    def __init__(self, vocabulary: Vocabulary, known: Sequence[States], budget: Budget) -> None:
        self.vocabulary, self.arity = vocabulary, vocabulary.arity
        members = [[each.among([value]) for value in each.values] for each in vocabulary.selections]
        items = [*members, *([atom.expr] for atom in vocabulary.atoms)]
        self.exprs = tuple(expr for item in items for expr in item)
        self.starts = np.cumsum([0, *map(len, items)]).tolist()
        self._costs = np.array(
            [each.cost for each in vocabulary.selections] + [each.cost for each in vocabulary.atoms]
        )
        self._ties = [ties(*item) for item in items]
        reads = [set(_reads(item)) for item in items]
        self._reads = sorted(set().union(*reads))
        self._readers = np.array([[each in item for each in self._reads] for item in reads])
        self._seen: set[bytes] = set()
        self.cells: dict[tuple[int, ...], Array] = {}
        """The views by the locations of their tasks, each as one column of a matrix."""
        self._true_in = [0] * len(self.exprs)
        self.add(known, budget)

    def copy(self) -> "Table":
        twin = copy(self)
        twin._seen, twin.cells, twin._true_in = set(self._seen), dict(self.cells), [*self._true_in]
        return twin

    def add(self, known: Iterable[States], budget: Budget) -> None:
        for states in known:
            table = samples.values(self.exprs, states, self.arity)
            budget.spend(2 + table.size / 200_000)
            rows, before = np.ascontiguousarray(np.packbits(table, axis=0).T), len(self._seen)
            keys = rows.view(f"V{rows.shape[1]}").ravel().tolist() if len(rows) else []
            fresh = {key: place for place, key in enumerate(keys) if key not in self._seen}
            if not fresh:
                continue
            self._seen.update(fresh)
            table = table[:, list(fresh.values())]
            for column, views in enumerate(as_sets(table)):
                self._true_in[column] |= views << before
            cells, numbers = np.unique(self._places(table), axis=1, return_inverse=True)
            ends = np.cumsum(np.bincount(numbers.ravel()))[:-1]
            groups = np.split(np.argsort(numbers.ravel(), kind="stable"), ends)
            for cell, group in zip(map(tuple, cells.T.tolist()), groups, strict=True):
                parts = (self.cells.get(cell, table[:, :0]), table[:, group])
                self.cells[cell] = np.concatenate(parts, axis=1)

    def _places(self, table: Array) -> Array:
        spans = zip(self.starts[: self.arity], self.starts[1:], strict=False)
        return np.array([table[start:end].argmax(axis=0) for start, end in spans])

    def exclude(self, suspect: Suspect, limit: float, budget: Budget) -> Lemma | None:
        """The cheapest lemma under `limit` that is false of the suspect and true of all views."""
        best, table = None, None
        involved = {task for _, task in suspect.relevant} or set(range(suspect.state.tasks))
        _, orders = samples.views(suspect.state, self.arity, len(self.exprs))
        strays = [sum(task not in involved for task in tasks) for tasks in orders.tolist()]
        tried = set()
        for number in np.argsort(strays, kind="stable").tolist():
            base = _COST_OF_ARITY[self.arity] + _COST_OF_IRRELEVANCE * strays[number]
            if base > limit:
                break
            table = (
                samples.values(self.exprs, suspect.state, self.arity) if table is None else table
            )
            view, tasks = table[:, number], orders[number].tolist()
            if (key := frozenset(tasks)) in tried or np.packbits(view).tobytes() in self._seen:
                continue
            tried.add(key)
            costs = self._costs + _COST_OF_IRRELEVANCE * self._irrelevant(suspect, tasks)
            if suspect.shunned:
                costs += [_PROHIBITIVE * bool(each & suspect.shunned) for each in self._ties]
            for cost, items in self._covers(view, costs, limit - base, budget):
                lemma = self._generalised(view, items, base + cost)
                if best is None or lemma.cost < best.cost:
                    best, limit = lemma, min(limit, base + cost)
        return best

    def _irrelevant(self, suspect: Suspect, tasks: Sequence[int]) -> Array:
        index = dict(zip(TASKS, tasks, strict=False))
        matters = suspect.relevant
        idle = [bool(matters) and (x, index.get(task)) not in matters for x, task in self._reads]
        return np.asarray(self._readers[:, idle].any(axis=1))

    def _covers(
        self, view: Array, costs: Array, limit: float, budget: Budget
    ) -> list[tuple[float, list[int]]]:
        """Sets of items in which each view at the same locations differs from this one."""
        cell = self.cells.get(tuple(self._places(view).tolist()))
        if cell is None:
            return [(0, [])]
        count, first = len(self.vocabulary.selections), self.arity
        differs = cell != view[:, None]
        spans = zip(self.starts[first:count], self.starts[first + 1 :], strict=False)
        selected = [cell[start:end][~view[start:end]].any(axis=0) for start, end in spans]
        matrix = np.vstack((*selected, differs[self.starts[count] :]))
        search = CoverSearch(matrix, costs[first:].tolist(), limit)
        covers = search.covers()
        budget.spend(1 + matrix.size / 300_000 + search.nodes / 100)
        return [(cost, [first + each for each in rows]) for cost, rows in covers]

    def _generalised(self, view: Array, items: Sequence[int], cost: float) -> Lemma:
        """The clause that the items differ from the view, with as few members as will do."""
        selections, atoms = self.vocabulary.selections, self.vocabulary.atoms
        against, options = (1 << len(self._seen)) - 1, []
        members: dict[int, list[int]] = {}
        for item in (*items, *range(self.arity)):
            column = self.starts[item]
            if item < len(selections):
                members[item] = [x for x in range(column, self.starts[item + 1]) if not view[x]]
            else:
                against &= self._true_in[column] if view[column] else ~self._true_in[column]
                atom = atoms[item - len(selections)].expr
                options.append(negation(atom) if view[column] else atom)
        for item in reversed(members):
            members[item] = self._needed(item, members, against)
        named = {
            item: [selections[item].values[column - self.starts[item]] for column in columns]
            for item, columns in members.items()
        }
        options += [selections[item].among(named[item]) for item in items if item in named]
        every = selections[0].values
        places = tuple(tuple(x for x in every if x not in named[i]) for i in range(self.arity))
        reach = sum(map(len, places)) / (len(every) * self.arity)
        kept = tuple(each for each in options if each is not build.FALSE)
        return Lemma(places, kept, cost - _WORTH_OF_REACH * reach)

    def _needed(self, item: int, members: Mapping[int, list[int]], against: int) -> list[int]:
        """The members of one selection without which some view would break the clause."""
        for other, columns in members.items():
            for column in columns if other != item else ():
                against &= ~self._true_in[column]
        kept = [column for column in members[item] if against & self._true_in[column]]
        for column in list(kept) if self.vocabulary.selections[item].witness else ():
            rest = against
            for other in kept:
                rest &= ~self._true_in[other] if other != column else rest
            if not rest:
                kept.remove(column)
        return kept


def _reads(exprs: Sequence[ir.Expr]) -> Iterator[tuple[str, str]]:
    for each in nodes(*exprs):
        if isinstance(each, ir.ReadShared):
            yield each.field, ""
        elif isinstance(each, ir.Read):
            yield each.field, each.task.name if isinstance(each.task, ir.Var) else ""
