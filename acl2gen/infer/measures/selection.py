"""Picks few tests, terms and helpers under which a graph can still be ranked."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import TypeVar

from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.ranking import Graph, Knot, Rank, rank

_G = TypeVar("_G")
_Narrow = Callable[[_G, int], _G | None]


def seen_through(graph: Graph, active: int, budget: Budget) -> Graph:
    budget.spend(len(graph) / tuning.ITEMS_PER_UNIT)
    return graph.through(active)


def ranked(graph: Graph, budget: Budget) -> Mapping[int, Rank] | Knot:
    budget.spend(2 * len(graph) / tuning.ITEMS_PER_UNIT)
    return rank(graph)


def select(graph: Graph, candidates: Sequence[int], budget: Budget) -> int | Knot:
    def narrowed(source: Graph, active: int) -> Graph | None:
        view = seen_through(source, active, budget)
        return None if isinstance(ranked(view, budget), Knot) else view

    if (best := fewest(graph, candidates, narrowed)) is not None:
        return best
    knot = rank(graph.through(reduce(or_, candidates)))
    assert isinstance(knot, Knot)
    return knot


def fewest(graph: _G, candidates: Sequence[int], narrowed: _Narrow[_G]) -> int | None:
    """Few candidates that suffice. `narrowed` gives the graph as some see it, if they do.

    Many early ones may fit the samples by chance where one late one is right, so each is then
    traded for others if that leaves fewer.
    """

    def chosen(active: int) -> list[int]:
        return [each for each in candidates if each & active]

    best = _earliest(graph, candidates, narrowed)
    if best is None or len(chosen(best)) <= tuning.FEW_WORDS:
        return best
    for suspect in reversed(chosen(best)):
        if suspect & best:
            order = dict.fromkeys((*chosen(best), *candidates))
            del order[suspect]
            rival = _earliest(graph, list(order), narrowed)
            if rival is not None and len(chosen(rival)) < len(chosen(best)):
                best = rival
    return best


def _earliest(graph: _G, candidates: Sequence[int], narrowed: _Narrow[_G]) -> int | None:
    """Candidates that suffice, none of them needless. The last of them is as early as can be."""

    def attempt(source: _G, count: int) -> _G | None:
        return narrowed(source, reduce(or_, candidates[:count], kept))

    kept, enough = 0, 8
    while (view := attempt(graph, enough)) is None:
        if enough >= len(candidates):
            return None
        enough *= 3
    enough = min(enough, len(candidates))
    while enough:
        too_few = -1
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if (smaller := attempt(view, middle)) is None:
                too_few = middle
            else:
                view, enough = smaller, middle
        if enough:
            enough -= 1
            kept |= candidates[enough]
    return kept


@dataclass
class Partition:
    """A decision tree that says which tests tell a node's cell."""

    tests: int
    split: int = 0
    branches: dict[int, "Partition"] = field(default_factory=dict)

    def cell(self, node: int) -> int:
        tree = self
        while branch := tree.branches.get(node & tree.split):
            tree = branch
        return node & tree.tests


def coarsen(graph: Graph, tests: Sequence[int], budget: Budget) -> Partition:
    """Drops each test from the branches in which the graph can be ranked without it."""
    root = Partition(reduce(or_, tests, 0))
    pending = deque([(root, list(graph.able), list(tests))])
    effort = tuning.MOST_ITEMS_TO_TIDY
    while pending and effort > 0:
        tree, nodes, open_tests = pending.popleft()
        for test in reversed(open_tests if tree is not root else []):
            tree.tests ^= test
            if len({node & test for node in nodes}) > 1:
                effort -= len(graph)
                budget.spend(len(graph) / tuning.ITEMS_PER_UNIT)
                if isinstance(ranked(graph.quotient(root.cell), budget), Knot):
                    tree.tests ^= test
        needed = [test for test in open_tests if test & tree.tests]
        if len(needed) > 1:
            tree.split = needed[0]
            for value in sorted({node & tree.split for node in nodes}):
                tree.branches[value] = Partition(tree.tests)
                under = [node for node in nodes if node & tree.split == value]
                pending.append((tree.branches[value], under, needed[1:]))
    return root
