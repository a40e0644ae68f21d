"""The transition relation of a system, over many states at once, and what fairness demands."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from acl2gen.search.actions import (
    USUAL,
    WIDEST_CHOICE,
    Narrow,
    Outcomes,
    Thinning,
    outcomes,
    with_hazards,
)
from acl2gen.search.states import Array, Frame, States, integer_type
from acl2gen.trusted import ir

AMPLE, HURRIED = 1 << 24, 1 << 17
"""How many outcomes of one move are worked out just to see who is blocked."""
_FEWEST_PER_ENTRY = 16

# What is known of one move of one task in one state.
_ACTS = 1  # Some outcome is a change, or raises.
_UNTRIED = 2
_STUTTERS = 4
_MAY_STUTTER = 8
_FAIR = 16


@dataclass(frozen=True, eq=False)
class Move:
    number: int
    """Its position in `System.moves`."""
    place: int
    slot: int
    step: ir.Step

    @property
    def is_doubtful(self) -> bool:
        """Whether its guard leaves open that it is blocked."""
        return self.step.may_stutter or self.step.action.passes is not None


class Repertoire:
    """A system's moves, as tables by slot and by the position of a step."""

    def __init__(self, system: ir.System) -> None:
        self.moves: list[Move] = []
        self.at: list[list[Move]] = [[] for _ in system.steps]
        self.slots = max(len(step.moves) for step in system.steps)
        self.places = np.arange(len(system.steps), dtype=integer_type(len(system.steps)))
        self.final = np.array([step.final for step in system.steps])
        self.finishes = bool(self.final.any())
        self.marks = np.zeros((self.slots, len(system.steps)), np.uint8)
        for number, (place, step) in enumerate(system.moves):
            self.moves.append(move := Move(number, place, len(self.at[place]), step))
            if not step.final:
                self.at[place].append(move)
                self.marks[move.slot, place] = (
                    (_UNTRIED if move.is_doubtful else _ACTS)
                    | _MAY_STUTTER * step.may_stutter
                    | _FAIR * (step.fair is not ir.Fairness.NONE)
                )
        self.excuses = any(
            each.step.may_stutter or each.step.fair is ir.Fairness.NONE for each in self.moves
        )
        """Whether a task can ever rest, or finish."""
        self._is_uniform = bool((self.marks == self.marks[0, 0]).all())

    def marks_at(self, loc: Array) -> Array:
        if self._is_uniform:
            return np.full((self.slots, len(loc)), self.marks[0, 0])
        return self.marks.take(loc, axis=1)


repertoire = lru_cache(maxsize=64)(Repertoire)


@dataclass(frozen=True, eq=False)
class Standing:
    """By task and by state. What thinned choices leave open is taken so as to refute nothing."""

    blocked: Array
    """Finished tasks too."""
    excused: Array
    """Where the task has finished, or may be resting."""
    demanded: Array
    """By slot first: where fairness counts the move as waiting to be taken."""

    @staticmethod
    def joined(pieces: "Sequence[Standing]") -> "Standing":
        parts = zip(*((each.blocked, each.excused, each.demanded) for each in pieces), strict=True)
        return Standing(*(np.concatenate(each, axis=-1) for each in parts))


class Waits:
    """Who can move. Past the guards, that is learnt as outcomes are worked out, or by `settle`.

    A move that raises is not blocked.
    """

    def __init__(self, system: ir.System, states: States) -> None:
        self._all, self._shape = repertoire(system), (states.tasks, len(states))
        self._loc = loc = states.columns[ir.LOC].ravel()
        self._marks = self._all.marks_at(loc)
        self.ready: dict[int, Frame] = {}
        """By the number of a move: the tasks whose guard holds, and in which states."""
        self.raising: tuple[int, int, int] | None = None
        """A state, a task, and the slot of a move whose guard raises."""
        self._unsettled: dict[Move, None] = {}
        order = loc.argsort(kind="stable")
        tasks = order // max(len(states), 1)
        rows = order - tasks * len(states)
        ends = loc.take(order).searchsorted(self._all.places, "right").tolist()
        for moves_there, start, end in zip(self._all.at, [0, *ends], ends, strict=False):
            if start < end:
                frame = Frame(states, rows[start:end], {ir.SELF: tasks[start:end]})
                for move in moves_there:
                    self._try_guard(move, frame, order[start:end])

    def _try_guard(self, move: Move, frame: Frame, places: Array) -> None:
        step, marks = move.step, self._marks[move.slot]
        if step.guard_hazards or not (isinstance(step.guard, ir.Const) and step.guard.value):
            (free,), raises = with_hazards(frame, (step.guard,), step.guard_hazards)
            marks[places] = free * self._all.marks[move.slot, move.place]
            if step.guard_hazards and raises.any():
                at = raises.argmax()
                first = int(frame.rows[at]), int(frame.bindings[ir.SELF][at]), move.slot
                self.raising, free = self.raising or first, free & ~raises
                marks[places[raises]] = _ACTS | self._all.marks[move.slot, move.place] & _FAIR
            frame = frame.take(free.nonzero()[0])
        if len(frame):
            self.ready[move.number] = frame
            if move.is_doubtful:
                self._unsettled[move] = None

    def moves(self) -> Iterator[tuple[int, Outcomes, bool]]:
        """Every outcome that changes the state or raises, and whether any was left untried."""
        for number, frame in self.ready.items():
            move = self._all.moves[number]
            for piece, thinned in self._tried(move, frame):
                yield number, piece, thinned
            self._unsettled.pop(move, None)

    def drawn(
        self, draw: Narrow, random: "np.random.Generator"
    ) -> Iterator[tuple[int, Outcomes, bool]]:
        """One outcome of each move that is not blocked. If the draw is in vain, any other."""
        for number, frame in self.ready.items():
            move = self._all.moves[number]
            for piece in outcomes(move.step.action, frame, draw, draws=True):
                yield number, self._noted(move, piece), False
            if not (move.is_doubtful and move.step.action.choices):
                continue
            marks = self._marks[move.slot]
            missed = frame.take((marks[frame.places] & _ACTS == 0).nonzero()[0])
            served = np.zeros(len(marks), bool)
            for piece, _ in self._tried(move, missed, HURRIED):
                order = random.permutation(len(piece.frame))
                places, first = np.unique(piece.frame.places[order], return_index=True)
                yield number, piece.take(order[first[~served[places]]]), False
                served[places] = True

    def settle(self, most: int) -> "Waits":
        for move in self._unsettled:
            for _ in self._tried(move, self.ready[move.number], most):
                pass
        self._unsettled = {}
        return self

    def deadlocked(self) -> Array:
        """By state. It works out only the outcomes that this turns on."""
        for move in self._unsettled:
            frame, open_ = self.ready[move.number], ~np.logical_or.reduce(self._any(_ACTS))
            for _ in self._tried(move, frame.take(open_[frame.rows].nonzero()[0]), HURRIED):
                pass
        stuck: Array = ~np.logical_or.reduce(self._any(_ACTS | _UNTRIED))
        return stuck & ~self.finished.all(axis=0) if self._all.finishes else stuck

    @property
    def blocked(self) -> Array:
        return ~self._any(_ACTS | _UNTRIED)

    @property
    def finished(self) -> Array:
        return self._all.final.take(self._loc).reshape(self._shape)

    def known(self, slot: int, task: int, row: int) -> tuple[bool, bool, bool]:
        """Whether the move was seen to act, was seen to stutter, and was tried in every way."""
        mark = int(self._marks[slot, task * self._shape[1] + row])
        return bool(mark & _ACTS), bool(mark & _STUTTERS), not mark & _UNTRIED

    def standing(self) -> Standing:
        marks, blocked = self._marks.reshape(len(self._marks), *self._shape), self.blocked
        demanded = (marks & (_ACTS | _UNTRIED) != 0) & (marks & (_FAIR | _STUTTERS) == _FAIR)
        if not self._all.excuses:
            return Standing(blocked, np.zeros(self._shape, bool), demanded)
        unsure = marks & (_UNTRIED | _MAY_STUTTER) == _UNTRIED | _MAY_STUTTER
        pressed = (demanded & (marks & _ACTS != 0) & ~unsure).any(axis=0)
        return Standing(blocked, self.finished | ~(blocked | pressed), demanded)

    def _any(self, bits: int) -> Array:
        marks = self._marks[0] if len(self._marks) == 1 else np.bitwise_or.reduce(self._marks)
        return (marks & bits != 0).reshape(self._shape)  # type: ignore[no-any-return]

    def _tried(
        self, move: Move, frame: Frame, most: int | None = None
    ) -> Iterator[tuple[Outcomes, bool]]:
        """With `most`, it gives up after about so many outcomes."""
        if not len(frame):
            return
        thinning, marks = USUAL, self._marks[move.slot]
        open_ = np.zeros(len(marks) * move.is_doubtful, np.uint8)
        if most is not None:
            share = max(most // len(frame), _FEWEST_PER_ENTRY)
            thinning, most = Thinning(min(share, WIDEST_CHOICE)), share * len(frame)
        for piece in outcomes(move.step.action, frame, None, thinning):
            thinned = bool(move.step.action.choices and piece.thinned.any())
            if thinned and move.is_doubtful:
                open_[piece.frame.places[piece.thinned]] = _UNTRIED
            yield self._noted(move, piece), thinned
            if most is not None and (most := most - len(piece.frame)) < 0:
                open_[frame.places[frame.places >= piece.frame.places[-1]]] = _UNTRIED
                break
        if move.is_doubtful:
            places = frame.places
            marks[places] = marks[places] & ~np.uint8(_UNTRIED) | open_[places]

    def _noted(self, move: Move, piece: Outcomes) -> Outcomes:
        if not move.is_doubtful:
            return replace(piece, slot=move.slot) if move.slot else piece
        marks, places = self._marks[move.slot], piece.frame.places
        acts, stutters = _effects(move, piece)
        marks[places[acts]] |= _ACTS
        marks[places[stutters]] |= _STUTTERS
        kept = acts.nonzero()[0]
        return replace(piece.take(kept), slot=move.slot, dropped=len(places) - len(kept))


def _effects(move: Move, piece: Outcomes) -> tuple[Array, Array]:
    """Which outcomes change the state or raise, and which are stutters."""
    changes = piece.completes.copy()
    if move.step.may_stutter and changes.all():
        changes = piece.changes()
    elif move.step.may_stutter and len(entries := changes.nonzero()[0]):
        changes[entries] = piece.take(entries).changes()
    return piece.raises | changes, piece.completes & ~changes


def waits(system: ir.System, states: States) -> Waits:
    return Waits(system, states).settle(AMPLE)


def moves(
    system: ir.System, ready: Mapping[int, Frame], narrow: Narrow | None = None
) -> Iterator[tuple[int, Outcomes]]:
    """The outcomes that change the state or raise, each with the number of its move."""
    for number, frame in ready.items():
        move = repertoire(system).moves[number]
        for piece in outcomes(move.step.action, frame, narrow):
            kept = piece.take(_effects(move, piece)[0].nonzero()[0]) if move.is_doubtful else piece
            if len(kept.frame):
                yield number, replace(kept, slot=move.slot)
