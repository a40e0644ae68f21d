"""An exact hash table that numbers keys of a few machine words, many at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_REHASHED = 1 << 15
_CHEAP_SLOTS = 1 << 22
"""Up to here the table grows fourfold, as filling it anew costs more than its memory."""
_EMPTY = -1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_HALF_WORD = np.uint64(32)


class Numbering:
    """Keys have a row per word. They are numbered from 0, in order of arrival."""

    def __init__(self, words: int) -> None:
        self.count = 0
        self._keys = np.empty((words, 1 << 10), np.uint64)
        self._table = np.full(1 << 12, _EMPTY, np.int32)
        self._stale = False

    @property
    def bytes(self) -> int:
        return self._table.nbytes + 8 * len(self._keys) * self.count

    def keys(self, ids: Array) -> Array:
        return self._keys.take(ids, axis=1)

    def add(self, keys: Array) -> tuple[Array, Array]:
        """The number of each key, and one position of each that is new."""
        start, end = self.count, self.count + keys.shape[1]
        self._reserve(end)
        # Each key first takes the number of its position; those that prove new then close ranks.
        self._keys[:, start:end] = keys
        provisional = np.arange(start, end, dtype=np.int32)
        ids, slots = self._probe(keys, provisional)
        fresh = (ids == provisional).nonzero()[0]
        final = provisional[: len(fresh)]
        self._table[slots.take(fresh)] = final
        self._keys[:, start : start + len(fresh)] = keys.take(fresh, axis=1)
        self.count += len(fresh)
        return self._table.take(slots), fresh

    def truncate(self, count: int) -> None:
        self.count, self._stale = count, True

    def release_table(self) -> None:
        """Frees the memory that only `add` needs."""
        self._table, self._stale = self._table[:0].copy(), True

    def _reserve(self, count: int) -> None:
        if count > self._keys.shape[1]:
            keys = np.empty((len(self._keys), 2 * count), np.uint64)
            keys[:, : self.count] = self._keys[:, : self.count]
            self._keys = keys
        if self._stale or 5 * count > 2 * len(self._table):
            self.release_table()
            roomy = min(1 << (8 * count).bit_length(), _CHEAP_SLOTS)
            self._table = np.full(max(1 << (4 * count).bit_length(), roomy), _EMPTY, np.int32)
            for first in range(0, self.count, _REHASHED):
                ids = np.arange(first, min(first + _REHASHED, self.count))
                self._place(self._home(self.keys(ids)), ids.astype(np.int32))
            self._stale = False

    def _place(self, slots: Array, ids: Array) -> None:
        """For keys that are known to differ, so that none need be compared."""
        table = self._table
        while len(ids):
            found = table.take(slots)
            table[slots] = np.where(found == _EMPTY, ids, found)
            missed = (table.take(slots) != ids).nonzero()[0]
            slots, ids = (slots.take(missed) + 1) & (len(table) - 1), ids.take(missed)

    def _probe(self, keys: Array, own: Array) -> tuple[Array, Array]:
        """Linear probing for all keys at once. A key that meets an empty slot puts `own` there."""
        table = self._table
        slots = self._home(keys)
        ids, pending = self._try(keys, own, slots)
        at = slots.take(pending)
        while len(pending):
            at += 1
            at &= len(table) - 1
            slots[pending] = at
            ids[pending], missed = self._try(keys.take(pending, axis=1), own.take(pending), at)
            pending, at = pending.take(missed), at.take(missed)
        return ids, slots

    def _try(self, keys: Array, own: Array, slots: Array) -> tuple[Array, Array]:
        """The number in each slot, and the positions at which it is not the key's."""
        found = self._table.take(slots)
        empty = (found == _EMPTY).nonzero()[0]
        claimed = slots.take(empty)
        self._table[claimed] = own.take(empty)
        found[empty] = self._table.take(claimed)
        differs = self._keys.take(found, axis=1) != keys
        return found, (differs[0] if len(differs) == 1 else differs.any(axis=0)).nonzero()[0]

    def _home(self, keys: Array) -> Array:
        mixed: Array = keys[0] * _GOLDEN
        for word in keys[1:]:
            mixed ^= mixed >> _HALF_WORD
            mixed ^= word
            mixed *= _GOLDEN
        mixed ^= mixed >> _HALF_WORD
        mixed *= _GOLDEN
        mixed >>= np.uint64(65 - len(self._table).bit_length())
        return mixed.view(np.int64)
