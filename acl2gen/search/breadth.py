"""Breadth-first search, a level at a time."""

from collections.abc import Callable

import numpy as np

from acl2gen import presentation
from acl2gen.diagnostics import Progress, quiet
from acl2gen.results import Exploration
from acl2gen.search import limits
from acl2gen.search.beginnings import Beginnings
from acl2gen.search.limits import Limits, Stop, never
from acl2gen.search.moves import HURRIED, Standing, Waits, repertoire
from acl2gen.search.settings import Values
from acl2gen.search.space import Edges, Space, batches, joined
from acl2gen.search.states import Array
from acl2gen.trusted import ir

_ARRIVAL_BYTES = 6
_EDGE_BYTES = 30
"""An edge takes 10 bytes, and the search for cycles twice as much again."""
_DROPPED_PER_MOVE = 4
"""Outcomes that change nothing cost time too."""
_PROGRESS_MOVES = 200_000
_PROGRESS_LEVELS = 500


class BreadthFirst(Space):
    """States are numbered by their distance from an initial state. Edges are sorted by source."""

    def __init__(
        self,
        system: ir.System,
        tasks: int,
        bounds: Limits,
        keep_edges: bool,
        values: Values | None = None,
    ) -> None:
        super().__init__(system, tasks)
        self.beginnings = Beginnings(system, tasks, bounds.states or 0, values)
        self.thinned = self.beginnings.thinned
        self.raises = self.beginnings.raising is not None
        self.stop: Stop | None = None
        self._bounds = bounds
        self._keep_edges = keep_edges
        self._standing: list[Standing] = []
        self._longest = [dict(self.store.longest)]
        """At each depth."""
        self._memory = bounds.memory or limits.default_memory()
        self._depth = self._moves = self._dropped = 0
        given = (value for each in self.beginnings.values.values() for value in each)
        self._modest = max(map(abs, (*limits.constants(system), *given)), default=0) + tasks + 1
        self._bytes_per_standing = tasks * (3 + 3 * repertoire(system).slots)

    @property
    def exploration(self) -> Exploration:
        stopped_by = self.stop.value if self.stop else None
        states, values = self.store.count, self.beginnings.values
        return Exploration(self.tasks, states, not self.stop, self._depth, stopped_by, values)

    @property
    def growing(self) -> dict[str, int]:
        """If it is incomplete: the collections that grew in its deeper half, with their sizes."""
        midway = self._longest[len(self._longest) // 2]
        grown = {x: n for x, n in self.store.longest.items() if self.stop and n > midway[x]}
        return presentation.by_variable(self.system, grown)

    def graph(self) -> tuple[Edges, Standing]:
        self.edges = [joined(self.edges)]
        self._standing = [Standing.joined(self._standing)]
        return self.edges[0], self._standing[0]

    def run(
        self,
        progress: Progress = quiet,
        interrupted: Callable[[], bool] = never,
        grown: Callable[[], object] = never,
    ) -> None:
        """Calls `grown` each time that states have been added which will be kept."""
        for states in self.beginnings.every():
            self.begin(states)
            if self._should_stop(interrupted):
                break
        self.thinned |= self.beginnings.thinned
        inspected, level_end, reported = 0, self.store.count, (0, 0)
        while inspected < level_end and not self.stop and not self._too_deep():
            ids = np.arange(inspected, min(inspected + self.store.chunk, level_end))
            self._expand(ids, interrupted)
            inspected += len(ids)
            if not self.stop:
                grown()
            if self.store.count > level_end and (inspected == level_end or self.stop):
                self._depth, level_end = self._depth + 1, self.store.count
                self._longest.append(dict(self.store.longest))
            now = (self._moves // _PROGRESS_MOVES, self._depth // _PROGRESS_LEVELS)
            if now != reported:
                reported = now
                progress(f"N={self.tasks}: {self.store.count:,} states, depth {self._depth:,}")
        self._finish(inspected)

    def _expand(self, ids: Array, interrupted: Callable[[], bool]) -> None:
        found = self.inspect(ids)
        pieces = []
        for batch in batches(self.attempts(ids, found.moves())):
            edges = self.follow(ids, batch)
            self._moves += len(edges)
            self._dropped += sum(piece.dropped for piece in batch)
            if self._keep_edges:
                pieces.append(edges)
            if self._should_stop(interrupted):
                break
        if self._keep_edges:
            edges = joined(pieces)
            rows = (edges.source - ids[0]).astype(np.uint16)  # numpy sorts these by radix
            self.edges.append(edges.take(rows.argsort(kind="stable")))
        self._note(ids, found)

    def _note(self, ids: Array, found: Waits) -> None:
        if self._keep_edges:
            self._standing.append(found.settle(HURRIED).standing())
        self.note_deadlock(ids, found)

    def _finish(self, inspected: int) -> None:
        store, most = self.store, self._bounds.states
        if most is not None and store.count > most:
            store.truncate(most)
            self.initial = min(self.initial, most)
            self.edges = [edges.take(edges.target < most) for edges in self.edges]
        store.release_table()
        for ids in () if self.stop is Stop.INTERRUPT else store.chunks(inspected):
            self._note(ids, self.inspect(ids))
        if self.thinned:
            self.stop = self.stop or Stop.THINNED

    def _in_force(self) -> Limits:
        if not self._bounds.unset:
            return self._bounds
        growing = self.thinned or self.store.largest > self._modest
        return limits.ONCE_GROWING if growing else limits.WHILE_FINITE

    def _too_deep(self) -> bool:
        bounds = self._in_force()
        if bounds.depth is not None and self._depth >= bounds.depth:
            self.stop = Stop.DEFAULT if self._bounds.unset else Stop.DEPTH
        return self.stop is not None

    def _should_stop(self, interrupted: Callable[[], bool]) -> bool:
        store, bounds = self.store, self._in_force()
        used = store.bytes + store.tables.bytes + _ARRIVAL_BYTES * store.count
        if self._keep_edges:
            used += _EDGE_BYTES * self._moves + self._bytes_per_standing * store.count
        too_many = bounds.states is not None and store.count > bounds.states
        work = self._moves + self._dropped // _DROPPED_PER_MOVE
        if interrupted():
            self.stop = Stop.INTERRUPT
        elif too_many or (bounds.moves is not None and work > bounds.moves):
            self.stop = Stop.DEFAULT if self._bounds.unset else Stop.STATES
        elif used > self._memory or store.count > limits.MOST_STATES:
            self.stop = Stop.MEMORY
        elif store.largest > limits.LARGEST_INTEGER:
            self.stop = Stop.INTEGERS
        return self.stop is not None
