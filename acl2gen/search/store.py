"""The visited set: packed states, numbered in order of arrival."""

from collections.abc import Iterator, Mapping

import numpy as np

from acl2gen.search.numbering import Numbering
from acl2gen.search.packing import BitLayout
from acl2gen.search.states import Array, States
from acl2gen.search.tables import Tables
from acl2gen.trusted import ir

CHUNK = 1 << 15
"""How many states are handled at once, unless they are very wide."""
_CHUNK_WORDS = 1 << 21


class Store(Numbering):
    def __init__(self, system: ir.System, tasks: int) -> None:
        self.layout = BitLayout.of(system, tasks)
        super().__init__(self.layout.words)
        self._tasks = tasks
        self.tables = Tables()
        """Those of the initial states, once there are any."""
        self.largest = 0
        """The magnitude of the largest integer in any state."""
        fields = (*system.fields, *system.shared)
        self._integers = {field.name for field in fields if field.type is ir.INT}
        self._tabular = {x.name: x.type for x in fields if isinstance(x.type, ir.TableType)}
        self.longest = dict.fromkeys(self._tabular, 0)
        """The most rows that each field has had."""
        self._members = max(len(f.type.members) for f in fields if isinstance(f.type, ir.EnumType))

    @property
    def chunk(self) -> int:
        """So few states that the keys of their successors take a few megabytes."""
        return max(1, min(CHUNK, _CHUNK_WORDS // (self._tasks * self.layout.words)))

    def states(self, ids: Array) -> States:
        return self.layout.unpack(self.keys(ids), max(self.largest, self._members), self.tables)

    def chunks(self, start: int = 0) -> Iterator[Array]:
        chunk = self.chunk
        for first in range(start, self.count, chunk):
            yield np.arange(first, min(first + chunk, self.count))

    def make_room(self, columns: Mapping[str, Array]) -> None:
        """Widens the layout, if need be, until it can hold these values."""
        layout = self.layout
        for name, values in columns.items():
            if name in self._integers:
                least, most = int(values.min()), int(values.max())
                self.largest = max(self.largest, -least, most)
                layout = layout.holding(name, least, most)
            elif name in self._tabular:
                rows, magnitude = self.tables[self._tabular[name]].extent(values)
                self.longest[name] = max(self.longest[name], rows)
                self.largest = max(self.largest, magnitude)
                layout = layout.holding(name, 0, int(values.max()))
        if layout is not self.layout:
            keys = np.empty((layout.words, self._keys.shape[1]), np.uint64)
            for ids in self.chunks():
                keys[:, ids[0] : ids[-1] + 1] = layout.pack(self.states(ids))
            self.layout, self._keys, self._stale = layout, keys, True
