"""Finds fair runs that stay in part of a graph: round a cycle, or for ever in one state.

The method is Emerson and Lei's fixpoint, with trimming. Before each round, whatever cannot lie on
a cycle of one task's own locations is dropped, which settles most of a graph without a sweep.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.limits import never
from acl2gen.search.moves import repertoire
from acl2gen.search.space import Path
from acl2gen.search.states import Array, integer_type
from acl2gen.search.store import CHUNK
from acl2gen.search.subgraph import Subgraph, closure
from acl2gen.trusted import ir

COMPARED_UP_TO = 50_000
"""In a graph of more states, the first lasso is taken without comparing it to others."""
_LOCATION_BITS = 63
_PATIENCE = 16
"""How many unfair components are set aside in search of the nearest fair one."""


@dataclass(frozen=True, eq=False)
class _Duty:
    """A fair cycle has one of these labels, unless the duty is not demanded on it.

    For a weak duty, one state in which it is not demanded will do.
    """

    task: int
    labels: range
    demanded: Array
    strong: bool = False

    def done_by(self, graph: Subgraph) -> Array:
        return (graph.label >= self.labels.start) & (graph.label < self.labels.stop)

    def served_by(self, graph: Subgraph) -> Array:
        """The edges that do it or, if it is weak, end where it is not demanded."""
        done = self.done_by(graph)
        return done if self.strong else done | ~self.demanded.take(graph.states)[graph.target]

    def is_met_in(self, component: Subgraph) -> bool:
        return bool(self.served_by(component).any() or not self.demanded[component.states].any())


class FairCycles:
    """An edge's label holds its task, its location before, its slot, and its location after."""

    def __init__(self, space: BreadthFirst, interrupted: Callable[[], bool] = never) -> None:
        self._space, self._interrupted = space, interrupted
        self._edges, self.standing = space.graph()
        system, store = space.system, space.store
        self._moves, steps = repertoire(system), len(system.steps)
        self._shape = (space.tasks, steps, self._moves.slots, steps)
        self.loc = np.empty((space.tasks, store.count), integer_type(steps))
        for ids in store.chunks():
            self.loc[:, ids[0] : ids[-1] + 1] = store.states(ids).columns[ir.LOC]
        self._acts = np.array([bool(step.actions) for step in system.steps])
        bits = [1 << each % _LOCATION_BITS for each in range(steps)]
        self._bits = np.array(bits, integer_type(max(bits)))
        """By location. Two that share one are both kept if a task may stay at either."""
        self._waiting = self._bits[self.loc] * ~self.standing.demanded[0]
        self._whole = self._labelled()
        self._duties = [duty for task in range(space.tasks) for duty in self._duties_of(task)]
        self._possible = self._local_facts(self._whole)

    def without_steps(
        self, task: int, step: int | None = None, within: Array | None = None
    ) -> Path | None:
        """A lasso whose cycle stays within those states, and in which the task never takes the
        step; by default, any step."""
        moves, waits = self._possible
        moves = moves.copy()
        moves[task, slice(None) if step is None else step] = False
        return self._run(
            lambda: self._locally_cyclic(self._whole, moves, waits, within), within, task
        )

    def without_edges(self, task: int, barred: Array, within: Array | None = None) -> Path | None:
        """Likewise, where the task takes none of the barred edges."""
        nodes = np.ones(len(self._whole), bool) if within is None else within
        edges = ~barred | (self._edges.mover % self._space.tasks != task)
        return self._run(lambda: self._whole.restricted(nodes, edges), within, task)

    def onwards(self, seeds: Array, within: Array, visits: Array | None = None) -> Path | None:
        """A lasso that stays within those states from one of the seeds on. With `visits`, its
        cycle has one of these."""
        region = self._whole.restricted(within)
        region = region.restricted(region.reached_from(seeds.take(region.states)))
        ends = np.zeros(len(self._whole), bool)
        ends[region.states] = True

        def stem(state: int) -> Path:
            path = self._space.path_to(state)
            for each in reversed(path.states):
                if not within[each]:
                    break
                if seeds[each]:
                    return path
            is_end = region.states == state
            upstream = region.reversed().reached_from(is_end)
            seed = int((upstream & seeds.take(region.states)).argmax())
            way = region.shortest_way(seed, is_end[region.target])
            return self._along(self._space.path_to(int(region.states[seed])), region, way)

        if visits is None:
            return self._run(lambda: region, ends, 0, stem)
        return self._run(lambda: region, ends & visits, 0, stem, [_Duty(0, range(0), ~visits)])

    def _run(
        self,
        graph: Callable[[], Subgraph],
        ends: Array | None,
        first: int,
        stem: Callable[[int], Path] | None = None,
        more: Sequence[_Duty] = (),
    ) -> Path | None:
        """The shorter of a fair cycle in the graph and a run that may stop in one of the ends."""
        stem, runs = stem or self._space.path_to, []
        stops = self._quiet if ends is None else self._quiet[ends.take(self._quiet)]
        if len(stops):
            runs.append(stem(int(stops[0])).staying())
        if not runs or len(self._whole) <= COMPARED_UP_TO:
            duties = [*more, *sorted(self._duties, key=lambda x: (x.task < first, x.task))]
            if component := self._fair_component(graph(), duties):
                path = stem(int(component.states[0]))
                way = self._tour(component, [*more, *self._duties])
                runs.append(self._along(path.staying(), component, way))
        return min(runs, key=lambda each: len(each.movers), default=None)

    @cached_property
    def _quiet(self) -> Array:
        """The states in which nothing is demanded, so that a fair run may stop there."""
        return np.flatnonzero(~self.standing.demanded.any(axis=(0, 1)))

    def _labelled(self) -> Subgraph:
        edges, count = self._edges, self._space.store.count
        tasks, steps, slots, _ = self._shape
        labels = np.empty(len(edges), integer_type(tasks * steps * slots * steps))
        for first in range(0, len(edges), CHUNK):
            chunk = edges.take(slice(first, first + CHUNK))
            task = chunk.mover.astype(np.intp)
            slot, task = np.divmod(task, tasks) if slots > 1 else (None, task)
            before, after = (self.loc.take(task * count + x) for x in (chunk.source, chunk.target))
            move = task * steps + before
            move = move if slot is None else move * slots + slot
            labels[first : first + CHUNK] = move * steps + after
        return Subgraph(np.arange(count), edges.source, edges.target, labels)

    def _along(self, path: Path, graph: Subgraph, way: list[int]) -> Path:
        task, _, slot, _ = np.unravel_index(graph.label[way], self._shape)
        states = graph.states[graph.target[way]].tolist()
        movers = (slot * self._space.tasks + task).tolist()
        return Path((*path.states, *states), (*path.movers, *movers), path.loop)

    def _duties_of(self, task: int) -> Iterator[_Duty]:
        """A task with a program counter meets all its weak duties by any one move."""
        _, steps, slots, _ = self._shape
        loc, demanded = self.loc[task], self.standing.demanded[:, task]
        first = task * steps * slots * steps
        if not self._acts.all():
            somewhere = demanded[0] & ~self._acts.take(loc) if self._acts.any() else demanded[0]
            yield _Duty(task, range(first, first + steps * slots * steps), somewhere)
        for move in self._moves.moves:
            is_strong = move.step.fair is ir.Fairness.STRONG
            if is_strong or self._acts[move.place]:
                there = demanded[move.slot] & (loc == move.place)
                start = first + (move.place * slots + move.slot) * steps
                if there.any():
                    yield _Duty(task, range(start, start + steps), there, is_strong)

    def _local_facts(self, graph: Subgraph) -> tuple[Array, Array]:
        """Between which locations each task moves, and at which it might stay without moving."""
        moves = np.zeros(self._shape, bool)
        moves.reshape(-1)[graph.label] = True
        waits = np.bitwise_or.reduce(self._waiting.take(graph.states, axis=1), axis=1)
        return moves, (waits[:, None] & self._bits != 0) | self._acts

    def _locally_cyclic(
        self, graph: Subgraph, moves: Array, waits: Array, within: Array | None = None
    ) -> Subgraph:
        nodes = np.ones(len(graph), bool) if within is None else within.take(graph.states)
        moves = moves & closure(np.logical_or.reduce(moves, axis=2)).transpose(0, 2, 1)[:, :, None]
        for loc, lasting in zip(self.loc, moves.any(axis=(2, 3)) | waits, strict=True):
            if not lasting.all():
                nodes &= lasting.take(loc.take(graph.states))
        if not nodes.any():
            return Subgraph(*(np.empty(0, np.int32),) * 4)
        return graph.restricted(nodes, moves.take(graph.label))

    def _pruned(self, graph: Subgraph, duties: Sequence[_Duty]) -> Subgraph:
        """Keeps every fair cycle. Each node that is left can be reached from one."""
        turn = settled = 0
        while len(graph) and settled < len(duties) and not self._interrupted():
            duty, before = duties[turn % len(duties)], graph
            free = ~duty.demanded.take(graph.states)
            if not free.all():
                served = np.zeros(len(graph), bool) if duty.strong else free.copy()
                served[graph.target.compress(duty.done_by(graph))] = True
                graph = graph.restricted(graph.reached_from(served) | free)
            if len(graph) and (graph is not before or not turn):
                graph = self._locally_cyclic(graph, *self._local_facts(graph))
                graph = graph.restricted(graph.after_cycles())
            turn, settled = turn + 1, settled + 1 if graph is before else 0
        return graph

    def _fair_component(self, graph: Subgraph, duties: Sequence[_Duty]) -> Subgraph | None:
        """With no duty at all, the run may as well stop."""
        attempts = 0
        while duties and len(graph := self._pruned(graph, duties)) and not self._interrupted():
            nearest = np.arange(len(graph)) == 0
            upstream = graph.reversed().reached_from(nearest)
            inside = upstream & graph.reached_from(nearest)
            component = graph.restricted(inside)
            if len(component.source) and all(each.is_met_in(component) for each in duties):
                return component
            attempts += 1
            graph = graph.restricted(~inside if attempts < _PATIENCE else upstream & ~inside)
        return None

    def _tour(self, component: Subgraph, duties: Sequence[_Duty]) -> list[int]:
        """A short fair cycle through a fair component's first node."""
        start = component.states[0]
        owed = {each: each.served_by(component) for each in duties if each.demanded[start]}
        later = [each for each in duties if each.strong and each not in owed]
        way: list[int] = []
        here = 0
        while owed or here or not way:
            goals = np.logical_or.reduce(list(owed.values())) if owed else component.target == 0
            way += component.shortest_way(here, goals)
            here = int(component.target[way[-1]])
            passed = component.states[component.target[way]]
            owed |= {x: x.served_by(component) for x in later if x.demanded[passed].any()}
            later = [each for each in later if each not in owed]
            owed = {each: edges for each, edges in owed.items() if not edges[way].any()}
        return way
