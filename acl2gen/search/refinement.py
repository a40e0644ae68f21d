"""Checks a refinement's map on the initial states and on each step of a space."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from acl2gen.search.actions import with_hazards
from acl2gen.search.beginnings import init_frame, meets_assumptions, set_by_init
from acl2gen.search.matching import match
from acl2gen.search.moves import Waits, repertoire, waits
from acl2gen.search.space import Edges, Path, Space, joined
from acl2gen.search.states import Array, Frame, States, frame_of, of_task, states_of
from acl2gen.search.store import CHUNK
from acl2gen.trusted import ir


def mapped_steps(system: ir.System, refinement: ir.Refinement) -> Array:
    """For each step, whether a task that is there has an image."""
    places, role = np.arange(len(system.steps)), refinement.owner.role if refinement.owner else None
    return np.isin(places, places if role is None else system.roles[role].places)


def image(refinement: ir.Refinement, states: States, tasks: slice) -> tuple[States, Array]:
    """The states of the specification, and where the map raises for one of these tasks."""
    exprs = tuple(refinement.image.values())
    values, raises = with_hazards(frame_of(states, {}), exprs, refinement.hazards, ir.SELF)
    columns = {name: each[tasks] for name, each in zip(refinement.image, values, strict=True)}
    columns |= {field.name: columns[field.name][:1] for field in refinement.spec.shared}
    mapped = states_of(tasks.stop - tasks.start, columns, states.tables)
    return mapped, np.logical_or.reduce(raises[tasks])


class RefinementCheck:
    def __init__(self, refinement: ir.Refinement, space: Space) -> None:
        self._refinement = refinement
        self._space = space
        self.mapped_steps = mapped_steps(space.system, refinement)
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
            for tasks, at in self._casts(chunk := states[first : first + CHUNK]):
                ids = chunk[at]
                mapped, _ = image(self._refinement, self._space.store.states(ids), tasks)
                standing = waits(spec, mapped).standing()
                found[tasks, ids] = both = own[tasks, ids] & standing.excused
                # An image that is excused only for want of knowing better.
                self.undecided |= bool((both & standing.demanded.any(axis=0)).any())
        return found

    def first_violation(self, interrupted: Callable[[], bool]) -> Path | None:
        space = self._space
        for first in range(0, space.initial, CHUNK):
            ids = np.arange(first, min(first + CHUNK, space.initial))
            wrong = np.zeros(len(ids), bool)
            for tasks, at in self._casts(ids):
                wrong[at] = self._wrong_beginnings(ids[at], tasks)
            if wrong.any():
                return space.path_to(int(ids[wrong.argmax()]))
        edges = joined(space.edges)
        for first in range(0, len(edges), CHUNK):
            if interrupted():
                break
            chunk = edges.take(slice(first, first + CHUNK))
            wrong, visible = np.zeros((2, len(chunk)), bool)
            for tasks, at in self._casts(chunk.source):
                wrong[at], visible[at] = self._wrong_steps(chunk.take(at), tasks)
            self._visible.append(visible)
            if wrong.any():
                edge = wrong.argmax()
                before = space.path_to(int(chunk.source[edge]))
                return before.then(int(chunk.mover[edge]), int(chunk.target[edge]))
        return None

    def _casts(self, ids: Array) -> Iterator[tuple[slice, Array | slice]]:
        """Each range of tasks that have an image, and in which of these states."""
        count = self._space.tasks
        if self.mapped_steps.all():
            yield slice(0, count), slice(None)
            return
        members = self.mapped_steps.take(self._space.store.states(ids).columns[ir.LOC])
        casts = members.sum(axis=0) * count + members.argmax(axis=0)
        for each in np.unique(casts).tolist():
            size, start = divmod(each, count)
            yield slice(start, start + size), np.flatnonzero(casts == each)

    def _wrong_beginnings(self, ids: Array, members: slice) -> Array:
        spec = self._refinement.spec
        mapped, wrong = image(self._refinement, self._space.store.states(ids), members)
        for task in range(mapped.tasks):
            frame = init_frame(mapped.tasks, np.full(len(ids), task), mapped.tables)
            found = match(spec.init, frame, set_by_init(spec, mapped, task))
            wrong |= ~(found.possible | found.undecided)
            self.undecided |= bool(found.undecided.any())
        return wrong | ~meets_assumptions(spec, mapped)

    def _wrong_steps(self, edges: Edges, members: slice) -> tuple[Array, Array]:
        """And which change the image."""
        spec, store = self._refinement.spec, self._space.store
        is_first = np.diff(edges.source, prepend=-1) != 0
        sources, _ = image(self._refinement, store.states(edges.source[is_first]), members)
        before = sources.take(is_first.cumsum() - 1)
        after, raises = image(self._refinement, store.states(edges.target), members)
        movers = edges.mover.astype(np.intp) % self._space.tasks - members.start
        tasks = movers.clip(0, before.tasks - 1)
        changed = np.zeros((before.tasks, len(edges)), bool)
        for field in spec.fields:
            changed |= before.columns[field.name] != after.columns[field.name]
        visible: Array = np.logical_or.reduce(changed)
        for field in spec.shared:
            visible |= before.columns[field.name][0] != after.columns[field.name][0]
        changed[tasks, np.arange(len(edges))] = False
        wrong, at = raises | changed.any(axis=0), np.flatnonzero(visible)
        if len(at):
            wrong[at] |= ~self._is_step(before.take(at), after.take(at), movers[at])
        return wrong, visible

    def _is_step(self, before: States, after: States, movers: Array) -> Array:
        spec, tasks = self._refinement.spec, movers.clip(0, before.tasks - 1)
        allowed = np.zeros(len(movers), bool)
        old, new = of_task(before, tasks), of_task(after, tasks)
        for number, ready in Waits(spec, before).ready.items():
            own = ready.bindings[ir.SELF] == movers[ready.rows]
            action = repertoire(spec).moves[number].step.action
            allowed |= self._can_step(action, ready.take(own), old, new)
        return allowed

    def _can_step(
        self, action: ir.Action, frame: Frame, old: Mapping[str, Array], new: Mapping[str, Array]
    ) -> Array:
        for name in old.keys() - action.updates.keys():
            frame = frame.take(old[name][frame.rows] == new[name][frame.rows])
        found = match(action, frame, {name: new[name] for name in action.updates})
        self.undecided |= bool(found.undecided.any())
        return found.possible | found.undecided
