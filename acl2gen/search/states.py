"""Many states of one system, as a column per field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acl2gen.results import State, Value
from acl2gen.search.tables import Tables
from acl2gen.trusted import ir
from acl2gen.trusted.ir import SELF

Array = NDArray[Any]

_MACHINE_INTEGERS = tuple(np.dtype(f"int{bits}") for bits in (8, 16, 32, 64))
_BY_BITS = tuple(
    next((each for each in _MACHINE_INTEGERS if bits < 8 * each.itemsize), np.dtype(object))
    for bits in range(65)
)


def integer_type(magnitude: int) -> np.dtype[Any]:
    """The narrowest type that holds plus and minus `magnitude`. Past a word, it is Python's."""
    return _BY_BITS[min(magnitude.bit_length(), 64)]


def magnitude_of(values: Array) -> int:
    return max(-int(values.min()), int(values.max())) if values.size else 0


def roomy(values: Array) -> Array:
    """The same integers, in a type in which a few of them can be added safely."""
    return values.astype(np.int64 if values.dtype.itemsize < 8 else object)


@dataclass(frozen=True, eq=False)
class States:
    """A column has a row per task, or one row when the field is shared, and an entry per state."""

    tasks: int
    columns: Mapping[str, Array]
    magnitude: int
    """No scalar is further from 0."""
    tables: Tables = field(default_factory=Tables)

    def __len__(self) -> int:
        return int(next(iter(self.columns.values())).shape[1])

    def take(self, rows: Array | Sequence[int]) -> "States":
        columns = {name: column.take(rows, axis=1) for name, column in self.columns.items()}
        return States(self.tasks, columns, self.magnitude, self.tables)


def of_task(states: States, tasks: Array | int) -> Mapping[str, Array]:
    """In each state, the shared fields and those of one task."""
    rows = np.arange(len(states))
    return {
        name: column[0] if len(column) == 1 else column[tasks, rows]
        for name, column in states.columns.items()
    }


def states_of(tasks: int, columns: Mapping[str, Array], tables: Tables | None = None) -> States:
    """If a column holds collections, `tables` must be those of the states that it came from."""
    magnitude = max(map(magnitude_of, columns.values()))
    return States(tasks, columns, magnitude, Tables() if tables is None else tables)


def column_of(values: Sequence[int], type: ir.Type = ir.INT) -> Array:
    magnitude = max(map(abs, values), default=0)
    return np.array(values, bool if type is ir.BOOL else integer_type(magnitude))


def encoded(system: ir.System, states: Sequence[State]) -> States:
    """At least one state, all with the same number of tasks."""
    tables = Tables()

    def number(type: ir.Type, value: Value) -> int:
        if isinstance(type, ir.TableType):
            assert isinstance(value, tuple)
            return tables[type].number_of(value)
        assert not isinstance(value, tuple)
        return type.members.index(value) if isinstance(type, ir.EnumType) else int(value)

    columns = {}
    for fields, is_own in ((system.fields, True), (system.shared, False)):
        for each in fields:
            owners = [x.tasks if is_own else [x.shared] for x in states]
            values = [number(each.type, x[each.name]) for records in owners for x in records]
            columns[each.name] = column_of(values, each.type).reshape(len(states), -1).T.copy()
    return states_of(len(states[0].tasks), columns, tables)


def decoded(type: ir.Type, value: int, tables: Tables) -> Value:
    if isinstance(type, ir.TableType):
        return tables[type].listed(value)
    return type.members[value] if isinstance(type, ir.EnumType) else value


@dataclass(frozen=True, eq=False)
class Frame:
    """Where expressions are evaluated: each entry is a state, with its tasks and choices."""

    states: States
    rows: Array
    bindings: Mapping[str, Array]
    chosen: tuple[Array, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def places(self) -> Array:
        """Where the values of each entry's `SELF` lie in a flattened column."""
        return self.bindings[SELF] * len(self.states) + self.rows  # type: ignore[no-any-return]

    def take(self, entries: Array | slice) -> "Frame":
        bindings = {name: tasks[entries] for name, tasks in self.bindings.items()}
        chosen = tuple(values[entries] for values in self.chosen)
        return Frame(self.states, self.rows[entries], bindings, chosen)


def frame_of(states: States, bindings: Mapping[str, int | Array]) -> Frame:
    """An entry for each state."""
    tasks = {name: np.full(len(states), task, np.intp) for name, task in bindings.items()}
    return Frame(states, np.arange(len(states)), tasks)
