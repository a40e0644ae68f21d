"""Ranks a finite graph whose edges say which terms rise and which fall.

Tests, terms and helpers are bits of one integer, so a set of them is a mask. A node is the outcome
of the tests. A helper is a task whose steps are waited for: an edge that leaves the helper alone
need not lower the measure.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Edge(NamedTuple):
    source: int
    target: int
    rises: int
    relief: int
    """The terms that fall, and the helpers that neither step nor change."""


@dataclass(frozen=True)
class Graph:
    able: dict[int, int]
    """For each node, the helpers that may be waited for there."""
    marked: dict[int, None]
    """Only the nodes that lead to one of these need a rank."""
    edges: dict[Edge, None]
    helpers: int

    def __len__(self) -> int:
        return len(self.able) + len(self.marked) + len(self.edges)

    def quotient(self, cell_of: Callable[[int], int], active: int = -1) -> "Graph":
        """With the nodes of each cell merged, and only the active terms and helpers."""
        cell = {node: cell_of(node) for node in self.able}
        able: dict[int, int] = {}
        for node, helpers in self.able.items():
            able[cell[node]] = able.get(cell[node], active) & helpers
        merged = {
            (cell[source], cell[target], rises & active, relief & active): None
            for source, target, rises, relief in self.edges
        }
        marked = {cell[node]: None for node in self.marked}
        return Graph(able, marked, dict.fromkeys(map(Edge._make, merged)), self.helpers & active)

    def through(self, active: int) -> "Graph":
        """As the active bits see it. Steps that they cannot tell from none are left out."""
        seen = self.quotient(active.__and__, active)
        for node in seen.able if seen.helpers else ():
            seen.edges.pop(Edge(node, node, 0, seen.helpers), None)
        return seen


class Rank(NamedTuple):
    path: tuple[int, ...]
    """A level, the terms that order that level, a level within it, and so on."""
    helpers: int
    loops: bool
    """Whether some step keeps the whole path, so that what follows it must not rise."""


@dataclass(frozen=True)
class Knot:
    """Nodes that all lead to each other, with no term or helper to order them."""

    nodes: Sequence[int]
    edges: Sequence[Edge]


def bits(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1


def rank(graph: Graph) -> Mapping[int, Rank] | Knot:
    """A rank for each node that leads to a marked one."""
    inside = _leading_to(graph.marked, graph.edges)
    ranks: dict[int, Rank] = {}
    pending = [
        (list(inside), [each for each in graph.edges if each.target in inside], tuple[int, ...]())
    ]
    while pending:
        nodes, edges, path = pending.pop()
        for level, members, within in levels(nodes, edges):
            helpers, rises, falls = graph.helpers, 0, 0
            for node in members:
                helpers &= graph.able[node]
            for edge in within:
                helpers &= edge.relief
                rises |= edge.rises
                falls |= edge.relief
            if helpers:
                ranks.update(dict.fromkeys(members, Rank((*path, level), helpers, bool(within))))
            elif terms := falls & ~rises & ~graph.helpers:
                rest = [each for each in within if not each.relief & terms]
                pending.append((members, rest, (*path, level, terms)))
            else:
                return Knot(members, within)
    return ranks


def _leading_to(marked: Iterable[int], edges: Iterable[Edge]) -> dict[int, None]:
    sources: dict[int, list[int]] = {}
    for edge in edges:
        sources.setdefault(edge.target, []).append(edge.source)
    found = dict.fromkeys(marked)
    pending = list(found)
    while pending:
        for source in sources.get(pending.pop(), ()):
            if source not in found:
                found[source] = None
                pending.append(source)
    return found


def levels(nodes: list[int], edges: list[Edge]) -> Iterator[tuple[int, list[int], list[Edge]]]:
    """Each strongly connected part, with the length of the longest path out of it."""
    leaving: dict[int, list[Edge]] = {node: [] for node in nodes}
    for edge in edges:
        leaving[edge.source].append(edge)
    depths: dict[int, int] = {}
    for members in _components(leaving):
        level, within = 0, []
        for node in members:
            for edge in leaving[node]:
                if edge.target in depths:
                    level = max(level, depths[edge.target] + 1)
                else:
                    within.append(edge)
        depths.update(dict.fromkeys(members, level))
        yield level, members, within


def _components(leaving: Mapping[int, list[Edge]]) -> Iterator[list[int]]:
    """The path-based algorithm. A part comes after all those that it leads to."""
    place: dict[int, int] = {}
    done = len(leaving)
    for root in leaving:
        if root in place:
            continue
        place[root] = 0
        stack, bounds, walk = [root], [0], [(root, iter(leaving[root]))]
        while walk:
            node, rest = walk[-1]
            for _, target, _, _ in rest:
                if target not in place:
                    place[target] = len(stack)
                    bounds.append(len(stack))
                    stack.append(target)
                    walk.append((target, iter(leaving[target])))
                    break
                while place[target] < bounds[-1]:
                    bounds.pop()
            else:
                walk.pop()
                if bounds[-1] == place[node]:
                    members = stack[bounds.pop() :]
                    del stack[-len(members) :]
                    place.update(dict.fromkeys(members, done))
                    yield members
