"""The initial states: what `init` can give each task, where they agree and the assumptions hold."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice, product

import numpy as np

from acl2gen.diagnostics import Diagnostic, ModelError, UsageError
from acl2gen.results import describe_settings
from acl2gen.search import limits, settings
from acl2gen.search.actions import USUAL, Outcomes, Thinning, choices_giving, choices_made, outcomes
from acl2gen.search.invariants import holds
from acl2gen.search.settings import Setting
from acl2gen.search.states import Array, Frame, States, column_of, frame_of, of_task, states_of
from acl2gen.search.store import CHUNK
from acl2gen.search.tables import Tables
from acl2gen.trusted import ir

_MOST_SETTINGS = 4_096
_REJECTED_PER_STATE = 30
_FEWEST_REJECTED = 1 << 18
"""How many candidates may fail the assumptions before the rest are thinned to a few."""
_DRAWS = 8
"""Of a chunk of random candidates each."""
_LANDMARKS = 12
_COUNTS_TRIED = 12


def init_frame(tasks: int, bound: Array, tables: Tables, given: Sequence[Array] = ()) -> Frame:
    """An entry for each of the bound tasks, in a state that `init` never reads."""
    blank = States(tasks, {ir.LOC: np.zeros((tasks, len(bound)), np.int8)}, 0, tables)
    frame = frame_of(blank, {ir.SELF: bound})
    return Frame(blank, frame.rows, frame.bindings, tuple(given))


def set_by_init(system: ir.System, states: States, task: int) -> Mapping[str, Array]:
    """The values for which the task's `init` answers."""
    values = of_task(states, task)
    return {field.name: values[field.name] for field in _initialised(system, task, states.tasks)}


def _initialised(system: ir.System, task: int, tasks: int) -> tuple[ir.Field, ...]:
    shared = (each for each in system.shared if task == tasks - 1 or each.name in system.common)
    return (*system.fields, *shared)


def meets_assumptions(system: ir.System, states: States) -> Array:
    return np.logical_and.reduce([np.ones(len(states), bool), *holds(system.assumptions, states)])  # type: ignore[no-any-return]


def init_choices(system: ir.System, state: States, task: int) -> tuple[int, ...]:
    """Those by which the task's `init` gives the one state."""
    wanted = set_by_init(system, state, task)

    def agrees(piece: Outcomes) -> Array:
        return np.logical_and.reduce([piece.updates[x] == value for x, value in wanted.items()])  # type: ignore[no-any-return]

    given = [state.columns[each.field][0] for each in system.parameters]
    frame = init_frame(state.tasks, np.array([task]), state.tables, given)
    return choices_giving(system.init, frame, agrees, _thinning(system, state.tasks))


def _may_be_empty(system: ir.System) -> bool:
    return bool(system.assumptions or system.init.passes)


def _thinning(system: ir.System, tasks: int) -> Thinning:
    """An assumption may want distinct values, or large ones."""
    if not _may_be_empty(system):
        return USUAL
    marks = (each for each in limits.around(limits.constants_of_init(system)) if abs(each) > 2)
    return Thinning(count=max(USUAL.count, tasks + 1), landmarks=tuple(islice(marks, _LANDMARKS)))


class Beginnings:
    """Without `values`, the parameters take small ones and the roles every size that fits."""

    def __init__(
        self, system: ir.System, tasks: int, most: int, values: settings.Values | None = None
    ) -> None:
        self._system, self._tasks, self._most = system, tasks, most
        self._tables = Tables()
        self.values = settings.small_values(system) if values is None else values
        every = settings.combinations(system, Setting(tasks, self.values))
        given = list(islice(every, _MOST_SETTINGS))
        self.thinned = next(every, None) is not None
        self.raising: tuple[int, tuple[int, ...]] | None = None
        """A task, and choices with which its `init` raises."""
        self._columns: list[dict[str, Array]] = []
        """For each task, an entry per option."""
        groups: dict[tuple[int, ...], list[list[int]]] = {}
        for task in range(tasks) if given else ():
            fields, options = _initialised(system, task, tasks), self._options_of(task, given)
            common = [at for at, each in enumerate(fields) if each.name in system.common]
            for number, option in enumerate(options):
                if (key := tuple(option[at] for at in common)) not in groups:
                    groups[key] = [[] for _ in range(tasks)]
                groups[key][task].append(number)
            self._columns.append(
                {x.name: column_of([o[at] for o in options], x.type) for at, x in enumerate(fields)}
            )
        self._groups = [each for each in groups.values() if all(each)]
        """For each value of the common fields, each task's options that give it."""

    def _options_of(self, task: int, given: Sequence[tuple[int, ...]]) -> list[tuple[int, ...]]:
        system, tasks = self._system, self._tasks
        fields = _initialised(system, task, tasks)
        chosen = [column_of(each) for each in zip(*given, strict=True)]
        frame = init_frame(tasks, np.full(len(given), task), self._tables, chosen)
        options: dict[tuple[int, ...], None] = {}
        tried = 0
        for piece in outcomes(system.init, frame, None, _thinning(system, tasks)):
            tried += len(piece.frame)
            self.thinned |= bool(piece.thinned.any())
            if self.raising is None and piece.raises.any():
                entry = int(piece.raises.argmax())
                self.raising = task, choices_made(system.init, piece.frame, entry)
            columns = (piece.updates[field.name][piece.completes].tolist() for field in fields)
            options.update(dict.fromkeys(zip(*columns, strict=True)))
            if tried > max(self._most, CHUNK):
                self.thinned = True
                break
        return list(options)

    def every(self) -> Iterator[States]:
        """If too many candidates fail the assumptions, it sets `thinned` and draws the rest."""
        combinations = chain.from_iterable(product(*each) for each in self._groups)
        patience = max(_FEWEST_REJECTED, min(self._most, CHUNK * 4) * _REJECTED_PER_STATE)
        while chunk := list(islice(combinations, CHUNK)):
            if patience < 0:
                self.thinned = True
                yield from islice(self._drawn(CHUNK, np.random.default_rng(0)), 1)
                return
            if len(states := self._states(np.array(chunk).T)):
                yield states
            patience += _REJECTED_PER_STATE * len(states) - len(chunk)

    def some(self, count: int, random: "np.random.Generator") -> Iterator[States]:
        """At most one batch, of `count` states."""
        if not self._groups:
            return
        if not self._system.assumptions:
            yield self._states(self._draw(count, random))
            return
        drawn = self._drawn(count * _REJECTED_PER_STATE, random)
        for states in islice(chain(drawn, self.every()), 1):
            yield states.take(random.integers(len(states), size=count))

    def _drawn(self, first: int, random: "np.random.Generator") -> Iterator[States]:
        for size in (min(first, CHUNK), *[CHUNK] * _DRAWS):
            if len(states := self._states(self._draw(size, random))):
                yield states

    def _draw(self, count: int, random: "np.random.Generator") -> Array:
        groups = self._groups
        picks = np.empty((self._tasks, count), np.intp)
        drawn = (
            random.integers(len(groups), size=count) if len(groups) > 1 else np.zeros(count, int)
        )
        for group in np.unique(drawn):
            at = (drawn == group).nonzero()[0]
            for task, options in enumerate(groups[group]):
                picks[task, at] = np.take(options, random.integers(len(options), size=len(at)))
        return picks

    def _states(self, picks: Array) -> States:
        """Those that meet the assumptions, of the candidates that take these options."""
        system, by_task = self._system, list(zip(self._columns, picks, strict=True))
        columns = {
            field.name: np.stack([options[field.name].take(at) for options, at in owners])
            for fields, owners in ((system.fields, by_task), (system.shared, by_task[-1:]))
            for field in fields
        }
        states = states_of(self._tasks, columns, self._tables)
        if not system.assumptions:
            return states
        return states.take(meets_assumptions(system, states).nonzero()[0])


def _can_begin(system: ir.System, setting: Setting) -> bool:
    """An `init` that raises is for the search to report."""
    found = Beginnings(system, setting.tasks, 0, setting.values)
    return bool(found.raising) or next(found.every(), None) is not None


def _unmet(system: ir.System, setting: str, advice: str) -> Diagnostic:
    names = ", ".join(each.name for each in system.assumptions)
    demand = f"meets its assumptions ({names})" if names else "gets through the waits of its init"
    message = f"no initial state of {system.name} was found that {demand}, with {setting}"
    span = system.assumptions[0].span if system.assumptions else system.span
    return Diagnostic("no-initial-state", message, span, advice)


def required(system: ir.System, tasks: int, given: Mapping[str, int] | None = None) -> Setting:
    """The setting that was asked for. Raises `UsageError` if the system cannot start in it."""
    setting = settings.asked(system, tasks, given or {})
    if _may_be_empty(system) and not _can_begin(system, setting):
        words = describe_settings(setting.tasks, setting.values)
        raise UsageError(_unmet(system, words, "try other values of --tasks or --set"))
    return setting


@lru_cache(maxsize=64)
def fewest_tasks(system: ir.System) -> int:
    """The least total that has an initial state. Raises `ModelError` if none is found."""
    least = system.tasks or system.fewest
    if not _may_be_empty(system):
        return least
    marks = (least - 1 + each for each in limits.around(limits.constants_of_init(system)))
    usual = range(least, least + (1 if system.tasks else _COUNTS_TRIED))
    larger = [] if system.tasks else [x for x in marks if usual.stop <= x <= settings.MOST_TASKS]
    values = settings.small_values(system)
    for tasks in (*usual, *larger[:_LANDMARKS]):
        if _can_begin(system, Setting(tasks, values)):
            return tasks
    words = "" if system.tasks else "up to "
    advice = "every claim would be vacuous, so correct or weaken that"
    raise ModelError(_unmet(system, words + describe_settings(usual[-1], values), advice))
