"""A shrinking part of a state graph, and the sweeps that shrink it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acl2gen.search.states import Array

_UNREACHED = -1


@dataclass(frozen=True, eq=False)
class Subgraph:
    """Nodes are numbered from 0, in the order of their states. Edges are sorted by source."""

    states: Array
    source: Array
    target: Array
    label: Array

    def __len__(self) -> int:
        return len(self.states)

    def restricted(self, nodes: Array, edges: Array | None = None) -> "Subgraph":
        if nodes.all() and (edges is None or edges.all()):
            return self
        kept = nodes.take(self.source)
        if edges is not None:
            kept &= edges
        at = kept.nonzero()[0]
        numbers = nodes.cumsum(dtype=np.int32) * nodes - 1
        target = numbers.take(self.target.take(at))
        if not (stays := target >= 0).all():
            at, target = at.compress(stays), target.compress(stays)
        source = numbers.take(self.source.take(at))
        return Subgraph(self.states.compress(nodes), source, target, self.label.take(at))

    def reversed(self) -> "Subgraph":
        order = self.target.argsort(kind="stable")
        return Subgraph(self.states, self.target[order], self.source[order], self.label[order])

    @cached_property
    def _firsts(self) -> Array:
        return np.concatenate(([0], np.bincount(self.source, minlength=len(self)).cumsum()))

    def leaving(self, nodes: Array) -> Array:
        """The edges out of these nodes."""
        ends = self._firsts[1:].take(nodes)
        counts = ends - self._firsts.take(nodes)
        edges = (ends - counts.cumsum()).repeat(counts)
        edges += np.arange(len(edges))
        return edges  # type: ignore[no-any-return]

    def reached_from(self, seeds: Array) -> Array:
        reached = seeds.copy()
        stamps = np.empty(len(self), np.int32)
        fringe = self.target.compress(reached.take(self.source) > reached.take(self.target))
        while len(fringe):
            fringe = _distinct(fringe, stamps)
            reached[fringe] = True
            fringe = self.target.take(self.leaving(fringe))
            fringe = fringe.compress(~reached.take(fringe))
        return reached

    def after_cycles(self) -> Array:
        """The nodes that lie on a cycle, or can be reached from one."""
        entering = np.bincount(self.target, minlength=len(self))
        stamps = np.empty(len(self), np.int32)
        fringe = (entering == 0).nonzero()[0]
        while len(fringe):
            fringe = self.target.take(self.leaving(fringe)).astype(np.intp)
            np.subtract.at(entering, fringe, 1)
            fringe = _distinct(fringe.compress(entering.take(fringe) == 0), stamps)
        return entering > 0

    def shortest_way(self, start: int, goals: Array) -> list[int]:
        """The fewest edges from a node that end in one of the goal edges. There must be a way."""
        arrival = np.full(len(self), _UNREACHED)
        fringe = np.array([start])
        while not goals[edges := self.leaving(fringe)].any():
            assert len(edges), "the goal cannot be reached"
            edges = edges[arrival[self.target[edges]] == _UNREACHED]
            fringe, first = np.unique(self.target[edges], return_index=True)
            arrival[fringe] = edges[first]
        way = [int(edges[goals[edges].argmax()])]
        while self.source[way[-1]] != start:
            way.append(int(arrival[self.source[way[-1]]]))
        return way[::-1]


def closure(adjacent: Array) -> Array:
    """For small graphs as boolean matrices: where zero or more edges lead."""
    size = adjacent.shape[-1]
    leads = (adjacent | np.eye(size, dtype=bool)).astype(np.float32)  # floats multiply fastest
    for _ in range(size.bit_length()):
        leads = np.minimum(leads @ leads, 1)
    return leads > 0


def _distinct(nodes: Array, stamps: Array) -> Array:
    positions = np.arange(len(nodes), dtype=np.int32)
    stamps[nodes] = positions
    return nodes.compress(stamps.take(nodes) == positions)
