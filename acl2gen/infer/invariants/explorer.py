"""A beam search for reachable states, which prefers those in which tasks meet in a new way."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from acl2gen.infer import build
from acl2gen.search import limits
from acl2gen.search.beginnings import Beginnings
from acl2gen.search.moves import moves
from acl2gen.search.settings import Values
from acl2gen.search.space import Space, batches
from acl2gen.search.states import Array, Frame, States
from acl2gen.trusted import ir

_FIRST_STATES = 600
_INIT_RANGE, _MOST_WIDENED = 7, 3
_WIDEST_CHOICE = 16
"""Of a wider one, a single value is drawn."""
_DRAWN, _NEAR_A_CONSTANT = 0.3, 0.25
_USUAL_STEPS, _MOST_STEPS = 6, 40
"""From a state. Where there are more than usual, the beam is narrower."""
_MOST_ROWS = 12
"""Beyond one for each two tasks."""
_HASH_BITS = 17


def _with_bounded_init(system: ir.System) -> ir.System:
    """The search takes so few values of an endless choice that they would look like a law."""
    given, choices = len(system.parameters), system.init.choices
    endless = [each for each in choices[given:] if each.high is None]
    if not 0 < len(endless) <= _MOST_WIDENED or system.assumptions or system.init.passes:
        return system
    widened = (
        replace(x, high=build.shifted(build.canonical(x.low), _INIT_RANGE)) if x in endless else x
        for x in choices
    )
    return replace(system, init=replace(system.init, choices=tuple(widened)))


class Explorer(Space):
    """It gets deeper than a breadth-first search, and never repeats itself as random runs do."""

    def __init__(self, system: ir.System, tasks: int, values: Values) -> None:
        super().__init__(system, tasks)
        self._random = np.random.default_rng(0)
        self._landmarks = np.array(limits.around(limits.constants(system)) or [0], object)
        for states in Beginnings(_with_bounded_init(system), tasks, 0, values).some(
            _FIRST_STATES, self._random
        ):
            self.begin(states)
        self._fresh = np.arange(self.store.count)
        self._passed_over = self._fresh[:0]
        self._meetings = np.zeros(1 << _HASH_BITS, np.float32)
        self._factors = self._random.integers(1 << 62, size=len((*system.fields, *system.shared)))
        self._branching, self.levels = 2 * _USUAL_STEPS, 0

    @property
    def parents(self) -> Array:
        """Of each state. An initial one is its own."""
        return np.concatenate([np.arange(self.initial), *self._parents])

    def advance(self, width: int) -> int:
        """Takes every step from up to so many states, and gives the number of steps."""
        ids, before, steps = (
            self._beam(max(width * _USUAL_STEPS // self._branching, 8)),
            self.store.count,
            0,
        )
        if not len(ids) or self.store.largest > limits.LARGEST_INTEGER:
            return -1
        found = moves(self.system, self.inspect(ids).ready, self._narrow)
        for batch in batches(self.attempts(ids, ((*each, False) for each in found))):
            steps += len(self.follow(ids, batch))
            if steps > _MOST_STEPS * width:
                break
        self._fresh = np.arange(before, self.store.count)
        self._branching = max(steps // len(ids), _USUAL_STEPS)
        self.levels += 1
        return steps

    def _beam(self, width: int) -> Array:
        """Mostly the newest states. The oldest that wait keep the search from going one way."""
        fresh, old = self._short(self._fresh), self._passed_over
        room = width - min(len(old), width // 4)
        if len(fresh) > room:
            meetings = self._meetings_in(self.store.states(fresh))
            rarity = (1 / (1 + self._meetings[meetings])).sum(axis=0)
            order = np.argsort(-rarity * self._random.uniform(0.7, 1, len(fresh)), kind="stable")
            self._meetings[meetings[:, order[:room]]] += 1
            fresh, old = fresh[order[:room]], np.concatenate([old, fresh[order[room:]]])
        self._passed_over = old[width - len(fresh) :]
        return np.concatenate([fresh, old[: width - len(fresh)]])

    def _short(self, ids: Array) -> Array:
        """Long collections show nothing new, and make every lemma dear to try."""
        if not (self.system.has_tables and len(ids)):
            return ids
        states, is_short = self.store.states(ids), np.ones(len(ids), bool)
        for field in (*self.system.fields, *self.system.shared):
            if isinstance(field.type, ir.TableType):
                sizes = states.tables[field.type].size(states.columns[field.name])
                is_short &= (sizes <= _MOST_ROWS + self.tasks**2).all(axis=0)
        return ids[is_short]

    def _meetings_in(self, states: States) -> Array:
        """A hash of the fields of each two tasks, and the shared. Large values are alike."""
        own = np.zeros((self.tasks, len(states)), np.int64)
        for field, factor in zip(
            (*self.system.fields, *self.system.shared), self._factors, strict=True
        ):
            column = states.columns[field.name]
            if isinstance(field.type, ir.TableType):
                column = states.tables[field.type].size(column)
            if not isinstance(field.type, ir.EnumType) and field.type is not ir.BOOL:
                column = np.clip(column, -1, min(self.tasks + 1, 127))
            own += column.astype(np.int64) * factor
        pairs = combinations(own, 2) if self.tasks > 1 else [(own[0], 0)]
        mixed: Array = np.array([first * 3 + second for first, second in pairs])
        mixed *= self._factors[0]
        return (mixed >> 64 - _HASH_BITS) & (1 << _HASH_BITS) - 1

    def _narrow(self, frame: Frame, low: Array, high: Array | None) -> tuple[Array, Array]:
        random, size = self._random, len(frame)
        single = random.random(size) < _DRAWN if high is None else high - low >= _WIDEST_CHOICE
        if not single.any():
            return single, low
        landmarks = random.choice(self._landmarks, size)
        near = (random.random(size) < _NEAR_A_CONSTANT) & (landmarks >= low)
        values = low + (random.geometric(0.4, size) - 1)
        if high is not None:
            near &= landmarks <= high
            values = np.where(random.random(size) < _DRAWN, high, np.minimum(values, high))
        return single, np.where(near, landmarks, values)
