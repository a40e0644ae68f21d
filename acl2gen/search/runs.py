"""Seeded random runs, many side by side. They reach depths that a breadth-first search cannot."""

from collections.abc import Callable

import numpy as np

from acl2gen.search import limits
from acl2gen.search.actions import Outcomes, choices_made
from acl2gen.search.beginnings import Beginnings
from acl2gen.search.moves import repertoire
from acl2gen.search.space import Path, Space, joined
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir

_SLOWEST = 0.1
"""The least speed of a task, against 1 for the fastest: many bugs need one task to lag."""
_NEAR_A_CONSTANT = 0.25


class RandomRuns(Space):
    def __init__(self, system: ir.System, tasks: int, seed: int) -> None:
        super().__init__(system, tasks)
        self._random = np.random.default_rng(abs(seed))
        landmarks = [each + offset for each in limits.constants(system) for offset in (-1, 0, 1)]
        self._landmarks = np.array(landmarks or [0], object)
        self._drawn: dict[tuple[int, int, int], tuple[Outcomes, int]] = {}

    def run(
        self,
        beginnings: Beginnings,
        runs: int,
        steps: int,
        interrupted: Callable[[], bool] = limits.never,
    ) -> None:
        for states in beginnings.some(runs, self._random):
            ids = self.begin(states)
            speeds = self._random.uniform(_SLOWEST ** (runs > 1), 1, (self.tasks, runs))
            for _ in range(steps):
                if interrupted() or self.store.largest > limits.LARGEST_INTEGER:
                    break
                pieces = self._schedule(ids, speeds)
                if not pieces:
                    break
                ids = self._advance(ids, pieces)
                speeds = speeds[:, np.concatenate([piece.frame.rows for piece in pieces])]
            self.note_deadlock(ids, self.inspect(ids))

    def only_run(self) -> Path:
        edges = joined(self.edges)
        return Path((0, *edges.target.tolist()), tuple(edges.mover.tolist()))

    def choices(self, source: int, mover: int, target: int) -> tuple[int, ...]:
        if drawn := self._drawn.get((source, mover, target)):
            piece, entry = drawn
            return choices_made(piece.action, piece.frame, entry)
        return ()

    def _advance(self, ids: Array, pieces: list[Outcomes]) -> Array:
        edges = self.follow(ids, pieces)
        self.edges.append(edges)
        if any(piece.action.choices for piece in pieces):
            ends = zip(
                edges.source.tolist(), edges.mover.tolist(), edges.target.tolist(), strict=True
            )
            entries = ((piece, entry) for piece in pieces for entry in range(len(piece.frame)))
            self._drawn.update(zip(ends, entries, strict=True))
        return edges.target

    def _draws(self, ids: Array) -> list[Outcomes]:
        """One outcome of each move that can be taken in these states."""
        found = self.inspect(ids)
        pieces = self.attempts(ids, found.drawn(self._draw, self._random))
        able = [piece for piece in pieces if len(piece.frame)]
        self.note_deadlock(ids, found)
        return able

    def _schedule(self, ids: Array, speeds: Array) -> list[Outcomes]:
        """One step for each run that can go on: that of the task whose clock rings first."""
        pieces = self._draws(ids)
        able = np.zeros(speeds.shape, bool)
        for piece in pieces:
            able[piece.frame.bindings[ir.SELF], piece.frame.rows] = True
        clocks = self._random.standard_exponential(speeds.shape) / speeds
        first = np.where(able, clocks, np.inf).argmin(axis=0)
        picks = [(p, first[p.frame.rows] == p.frame.bindings[ir.SELF]) for p in pieces]
        if repertoire(self.system).slots > 1:
            slots = self._slots(pieces, first)
            picks = [(p, entries & (slots[p.frame.rows] == p.slot)) for p, entries in picks]
        picks = [(piece, entries.nonzero()[0]) for piece, entries in picks]
        return [piece.take(entries) for piece, entries in picks if len(entries)]

    def _slots(self, pieces: list[Outcomes], tasks: Array) -> Array:
        """In each run, one of the moves that its task can take."""
        lots = np.zeros((repertoire(self.system).slots, len(tasks)))
        for piece in pieces:
            rows = piece.frame.rows[tasks[piece.frame.rows] == piece.frame.bindings[ir.SELF]]
            lots[piece.slot, rows] = 1 + self._random.random(len(rows))
        return lots.argmax(axis=0)  # type: ignore[no-any-return]

    def _draw(self, frame: Frame, low: Array, high: Array | None) -> tuple[Array, Array]:
        random, size = self._random, len(frame)
        if high is None:
            values = low + (random.geometric(0.4, size) - 1)
        else:
            values = low + random.integers(1 << 62, size=size) % (high - low + 1)
        landmarks = random.choice(self._landmarks, size)
        near = (random.random(size) < _NEAR_A_CONSTANT) & (landmarks >= low)
        if high is not None:
            near &= landmarks <= high
        return np.ones(size, bool), np.where(near, landmarks, values)
