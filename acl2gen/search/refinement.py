"""Checks a refinement's map on the initial states and on each step of a space."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from acl2gen import ir
from acl2gen.search.actions import with_hazards
from acl2gen.search.beginnings import init_frame, meets_assumptions, set_by_init
from acl2gen.search.matching import match
from acl2gen.search.moves import Waits, repertoire, waits
from acl2gen.search.space import Edges, Path, Space, joined
from acl2gen.search.states import Array, Frame, States, frame_of, of_task, states_of
from acl2gen.search.store import CHUNK


def image(refinement: ir.Refinement, states: States) -> tuple[States, Array]:
    """The states of the specification, and where the map raises for some task."""
    exprs = tuple(refinement.image.values())
    values, raises = with_hazards(frame_of(states, {}), exprs, refinement.hazards, ir.SELF)
    columns = dict(zip(refinement.image, values, strict=True))
    columns |= {field.name: columns[field.name][:1] for field in refinement.spec.shared}
    return states_of(states.tasks, columns, states.tables), np.logical_or.reduce(raises)


class RefinementCheck:
    def __init__(self, refinement: ir.Refinement, space: Space) -> None:
        self._refinement = refinement
        self._space = space
        self.undecided = False
        """Whether some step could neither be matched nor be shown to have no match."""
        self._visible: list[Array] = [np.empty(0, bool)]

    @cached_property
    def visible(self) -> Array:
        """For each edge, whether it changes the image."""
        return np.concatenate(self._visible)

    def excused(self, own: Array) -> Array:
        """Of the tasks and states that are excused, those where the task's image is excused too."""
        spec, found = self._refinement.spec, np.zeros(own.shape, bool)
        states = np.flatnonzero(own.any(axis=0)) if repertoire(spec).excuses else np.empty(0, int)
        for first in range(0, len(states), CHUNK):
            ids = states[first : first + CHUNK]
            mapped, _ = image(self._refinement, self._space.store.states(ids))
            standing = waits(spec, mapped).standing()
            found[:, ids] = both = own[:, ids] & standing.excused
            # An image that is excused only for want of knowing better.
            self.undecided |= bool((both & standing.demanded.any(axis=0)).any())
        return found

    def first_violation(self, interrupted: Callable[[], bool]) -> Path | None:
        space = self._space
        for first in range(0, space.initial, CHUNK):
            ids = np.arange(first, min(first + CHUNK, space.initial))
            if (wrong := self._wrong_beginnings(ids)).any():
                return space.path_to(int(ids[wrong.argmax()]))
        edges = joined(space.edges)
        for first in range(0, len(edges), CHUNK):
            if interrupted():
                break
            chunk = edges.take(slice(first, first + CHUNK))
            if (wrong := self._wrong_steps(chunk)).any():
                at = wrong.argmax()
                before = space.path_to(int(chunk.source[at]))
                return before.then(int(chunk.mover[at]), int(chunk.target[at]))
        return None

    def _wrong_beginnings(self, ids: Array) -> Array:
        spec = self._refinement.spec
        mapped, wrong = image(self._refinement, self._space.store.states(ids))
        for task in range(mapped.tasks):
            frame = init_frame(mapped.tasks, np.full(len(ids), task), mapped.tables)
            found = match(spec.init, frame, set_by_init(spec, mapped, task))
            wrong |= ~(found.possible | found.undecided)
            self.undecided |= bool(found.undecided.any())
        return wrong | ~meets_assumptions(spec, mapped)

    def _wrong_steps(self, edges: Edges) -> Array:
        spec, store = self._refinement.spec, self._space.store
        before, _ = image(self._refinement, store.states(edges.source))
        after, raises = image(self._refinement, store.states(edges.target))
        tasks = edges.mover.astype(np.intp) % before.tasks
        changed = np.zeros((before.tasks, len(edges)), bool)
        for field in spec.fields:
            changed |= before.columns[field.name] != after.columns[field.name]
        visible: Array = np.logical_or.reduce(changed)
        for field in spec.shared:
            visible |= before.columns[field.name][0] != after.columns[field.name][0]
        self._visible.append(visible)
        changed[tasks, np.arange(len(edges))] = False
        allowed = np.zeros(len(edges), bool)
        old, new = of_task(before, tasks), of_task(after, tasks)
        for number, ready in Waits(spec, before).ready.items():
            own = (ready.bindings[ir.SELF] == tasks[ready.rows]) & visible[ready.rows]
            action = repertoire(spec).moves[number].step.action
            allowed |= self._can_step(action, ready.take(own), old, new)
        return raises | changed.any(axis=0) | (visible & ~allowed)

    def _can_step(
        self, action: ir.Action, frame: Frame, old: Mapping[str, Array], new: Mapping[str, Array]
    ) -> Array:
        for name in old.keys() - action.updates.keys():
            frame = frame.take(old[name][frame.rows] == new[name][frame.rows])
        found = match(action, frame, {name: new[name] for name in action.updates})
        self.undecided |= bool(found.undecided.any())
        return found.possible | found.undecided
