"""The part of a state graph that a search has seen, and how each state was reached."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from acl2gen.search.actions import Outcomes, choices_giving, choices_made
from acl2gen.search.moves import Waits, repertoire
from acl2gen.search.states import Array, States, frame_of, integer_type
from acl2gen.search.store import CHUNK, Store
from acl2gen.trusted import ir

_MOVER = np.int16


@dataclass(frozen=True, eq=False)
class Edges:
    source: Array
    target: Array
    mover: Array
    """The task, plus the number of tasks times the slot of its move."""

    def __len__(self) -> int:
        return len(self.source)

    def take(self, entries: Array | slice) -> "Edges":
        return Edges(self.source[entries], self.target[entries], self.mover[entries])


def joined(pieces: Sequence[Edges]) -> Edges:
    if len(pieces) == 1:
        return pieces[0]
    return Edges(
        np.concatenate([np.empty(0, np.int32), *(piece.source for piece in pieces)]),
        np.concatenate([np.empty(0, np.int32), *(piece.target for piece in pieces)]),
        np.concatenate([np.empty(0, _MOVER), *(piece.mover for piece in pieces)]),
    )


@dataclass(frozen=True)
class Path:
    """`movers[i]` steps from `states[i]` to `states[i + 1]`."""

    states: tuple[int, ...]
    movers: tuple[int, ...]
    loop: int | None = None

    def then(self, mover: int, state: int) -> "Path":
        return Path((*self.states, state), (*self.movers, mover), self.loop)

    def staying(self) -> "Path":
        """As a lasso whose cycle starts at its end."""
        return Path(self.states, self.movers, len(self.movers))


@dataclass(frozen=True)
class Fault:
    """A move that raises in a state."""

    state: int
    task: int
    slot: int
    chosen: tuple[int, ...] | None = None
    """None if its guard raises, whatever is chosen."""


class Space:
    def __init__(self, system: ir.System, tasks: int) -> None:
        self.system = system
        self.tasks = tasks
        self.store = Store(system, tasks)
        self.initial = 0
        """The states numbered below this are the initial ones."""
        self.deadlock: int | None = None
        self.fault: Fault | None = None
        self.raises = False
        self.thinned = False
        self.taken: set[int] = set()
        """Moves, by their numbers."""
        self.edges: list[Edges] = []
        """Kept by the search, when a claim needs them."""
        self._parents: list[Array] = [np.empty(0, np.int32)]
        self._movers: list[Array] = [np.empty(0, _MOVER)]
        self._mover_type = np.result_type(_MOVER, integer_type(tasks * repertoire(system).slots))

    def begin(self, states: States) -> Array:
        """Adds initial states, and gives their numbers. All must have the same `tables`."""
        self.store.tables = states.tables
        self.store.make_room(states.columns)
        ids, _ = self.store.add(self.store.layout.pack(states))
        self.initial = self.store.count
        return ids

    def inspect(self, ids: Array) -> Waits:
        """Whose guards hold in these states. Notes the first that raises."""
        found = Waits(self.system, self.store.states(ids))
        if found.raising:
            row, task, slot = found.raising
            self.raises, self.fault = True, self.fault or Fault(int(ids[row]), task, slot)
        return found

    def note_deadlock(self, ids: Array, found: Waits) -> None:
        """Cheapest once the moves have been attempted."""
        if self.deadlock is None and (stuck := found.deadlocked()).any():
            self.deadlock = int(ids[stuck.argmax()])

    def attempts(
        self, ids: Array, moves: Iterable[tuple[int, Outcomes, bool]]
    ) -> Iterator[Outcomes]:
        """The outcomes that do not raise, in pieces, even empty ones. Notes the first that does."""
        for number, piece, thinned in moves:
            self.thinned |= thinned
            if len(piece.frame):
                self.taken.add(number)
            if piece.action.hazards and piece.raises.any():
                frame, at = piece.frame, int(piece.raises.argmax())
                state, task = int(ids[frame.rows[at]]), int(frame.bindings[ir.SELF][at])
                fault = Fault(state, task, piece.slot, choices_made(piece.action, frame, at))
                self.raises, self.fault = True, self.fault or fault
                piece = piece.take((~piece.raises).nonzero()[0])
            yield piece

    def follow(self, ids: Array, pieces: Sequence[Outcomes]) -> Edges:
        """Adds the states to which the attempts lead. The edges are in the attempts' order."""
        store, pieces = self.store, [each for each in pieces if len(each.frame)]
        if not pieces:
            return joined([])
        for piece in pieces:
            store.make_room(piece.updates)
            if piece.action.writes:
                store.make_room(piece.writes)
        before = store.keys(ids)
        keys = [before.take(piece.frame.rows, axis=1) for piece in pieces]
        movers = []
        for piece, after in zip(pieces, keys, strict=True):
            tasks = piece.frame.bindings[ir.SELF]
            store.layout.assign(after, tasks, piece.updates)
            if piece.action.writes:
                store.layout.assign_all(after, piece.writes)
            movers.append(tasks + piece.slot * self.tasks if piece.slot else tasks)
        target, fresh = store.add(np.concatenate(keys, axis=1))
        edges = Edges(
            ids.astype(np.int32).take(np.concatenate([piece.frame.rows for piece in pieces])),
            target,
            np.concatenate(movers, dtype=self._mover_type),
        )
        self._parents.append(edges.source.take(fresh))
        self._movers.append(edges.mover.take(fresh))
        return edges

    def choices(self, source: int, mover: int, target: int) -> tuple[int, ...]:
        """What the task chooses on an edge."""
        before, after = (self.store.states(np.array([state])) for state in (source, target))
        slot, task = divmod(mover, self.tasks)
        action = self.system.steps[before.columns[ir.LOC][task, 0]].moves[slot].action

        def arrives(piece: Outcomes) -> Array:
            columns = piece.after().columns
            same = [(columns[name] == after.columns[name]).all(axis=0) for name in action.updates]
            return np.logical_and.reduce(same)  # type: ignore[no-any-return]

        return choices_giving(action, frame_of(before, {ir.SELF: task}), arrives)

    def path_to(self, state: int) -> Path:
        """The way in which the state was first reached."""
        parents, movers = np.concatenate(self._parents), np.concatenate(self._movers)
        states, moved = [state], []
        while states[-1] >= self.initial:
            moved.append(int(movers[states[-1] - self.initial]))
            states.append(int(parents[states[-1] - self.initial]))
        return Path(tuple(reversed(states)), tuple(reversed(moved)))


def batches(pieces: Iterable[Outcomes]) -> Iterator[list[Outcomes]]:
    """Joins small pieces, because each visit to the store has a fixed cost."""
    batch, size = [], 0
    for piece in pieces:
        batch.append(piece)
        size += len(piece.frame) + piece.dropped
        if size >= CHUNK:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
