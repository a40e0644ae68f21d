"""The tables that hold collections. Each distinct one is kept once, and a state holds its number.

Equal tables have equal numbers, and 0 is the empty one. Rows are numbered too, from 1.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import reduce

import numpy as np

from acl2gen.results import Rows
from acl2gen.search.numbering import Array, Numbering
from acl2gen.trusted import ir

_CELLS = 1 << 20
_MOST_REMEMBERED = 1 << 21
_BIG = 1 << 62
_MIXERS = (np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93))


class _Vector:
    """An array that grows at its end."""

    def __init__(self, *first: int, dtype: type = np.int32) -> None:
        self._room: Array = np.array(first, dtype)
        self.values = self._room

    def extend(self, more: Array) -> None:
        start, end = len(self.values), len(self.values) + len(more)
        if more.dtype == object or end > len(self._room):
            self._room = np.empty(2 * end, object if more.dtype == object else self._room.dtype)
            self._room[:start] = self.values
        self._room[start:end] = more
        self.values = self._room[:end]


class Memo:
    """Gives a table for each key of some words, and works it out only once."""

    def __init__(self, words: int) -> None:
        self._words, self.keys, self._results = words, Numbering(words), _Vector()

    def __call__(self, keys: Array, work: Callable[[Array], Array]) -> Array:
        """`work` is given the positions of the keys that are new."""
        if self.keys.count * self._words > _MOST_REMEMBERED:
            self.keys, self._results = Numbering(self._words), _Vector()
        ids, fresh = self.keys.add(keys)
        if len(fresh):
            self._results.extend(work(fresh))
        return self._results.values.take(ids)

    def of_pairs(self, work: Callable[[Array, Array], Array], left: Array, right: Array) -> Array:
        keys = left.astype(np.uint64) << np.uint64(32) | right.astype(np.uint64)

        def anew(fresh: Array) -> Array:
            new = keys.ravel().take(fresh)
            halves = (new >> np.uint64(32), new & np.uint64(0xFFFFFFFF))
            return work(*(each.astype(np.intp) for each in halves))

        return self(keys.reshape(1, -1), anew).reshape(keys.shape)


class Pool:
    """The tables of one type. Arguments are arrays that broadcast together."""

    def __init__(self, type: ir.TableType) -> None:
        self._arity, columns = len(type.keys), (*type.keys, *type.values)
        self._counts = [each is ir.INT for each in columns]
        self._rows, self._row_keys = Numbering(len(columns)), Numbering(self._arity)
        self._big: dict[int, int] = {}
        # By row. Row 0 stands for none.
        self._cells = [_Vector(0, dtype=np.int64) for _ in columns]
        self._key, self._single, self._rank_of = _Vector(-1), _Vector(0), _Vector(0)
        # By table. Its rows lie in `_flat` from the highest number down, and end with a 0.
        self._flat, self._start = _Vector(0), _Vector(0, dtype=np.int64)
        self._size, self._heaviest = _Vector(0), _Vector(0)
        self._hashes = Numbering(1)
        self._hashes.add(np.zeros((1, 1), np.uint64))
        self._positions = _Vector(0)
        self._merged, self._removed = Memo(1), Memo(1)
        self.made: dict[Hashable, Memo] = {}
        """For the expressions that make tables of this type, and are costly."""
        self.largest = self.longest = 0
        """Of any value in a row, and of any table."""

    @property
    def bytes(self) -> int:
        numberings = (self._rows, self._row_keys, self._hashes)
        memos = (each.keys for each in (self._merged, self._removed, *self.made.values()))
        flat = 6 * len(self._flat.values) + 24 * self._hashes.count
        return flat + 2 * sum(each.bytes for each in (*numberings, *memos))

    def size(self, tables: Array) -> Array:
        return self._size.values.take(tables)

    def extent(self, tables: Array) -> tuple[int, int]:
        """The most rows in any of them, and the magnitude of the largest integer."""
        rows = self._heaviest.values.take(tables).ravel()
        row = rows[self._rank_of.values.take(rows).argmax()]
        cells = (
            x.values[row] for x, counts in zip(self._cells, self._counts, strict=True) if counts
        )
        return int(self.size(tables).max()), max((abs(int(each)) for each in cells), default=0)

    def rows(self, tables: Array, axis: int | None = None) -> Array:
        """Their rows along a new first axis, of at least one entry, padded with 0."""
        size = self.size(tables)
        steps = np.arange(max(1, int(size.max(initial=0))), dtype=np.int32)
        steps = steps.reshape(-1, *(1,) * (tables.ndim if axis is None else axis))
        return self._flat.values.take(self._start.values.take(tables) + np.minimum(steps, size))

    def row_at(self, tables: Array, positions: Array) -> Array:
        return self._flat.values.take(self._start.values.take(tables) + positions)

    def cell(self, rows: Array, column: int) -> Array:
        return self._cells[column].values.take(rows)

    def keys(self, rows: Array) -> list[Array]:
        return [self.cell(rows, column) for column in range(self._arity)]

    def find(self, tables: Array, keys: Sequence[Array]) -> Array:
        """The row that has these keys, or 0."""
        rows = found = self.rows(tables, max(each.ndim for each in (tables, *keys)))
        for cells, key in zip(self.keys(rows.astype(np.intp)), keys, strict=True):
            found = found * (cells == key)
        return found.max(axis=0)  # type: ignore[no-any-return]

    def put(self, tables: Array, cells: Sequence[Array]) -> Array:
        single = self._single_of(cells)
        return single if tables.shape == (1,) and not tables[0] else self.merge(tables, single)

    def remove(self, tables: Array, rows: Array) -> Array:
        return self._removed.of_pairs(self._remove_anew, tables, rows)

    def merge(self, first: Array, second: Array) -> Array:
        return self._merged.of_pairs(self._merge_anew, first, second)

    def union(self, parts: Array) -> Array:
        """Along the first axis. Where no key is repeated, no table is made on the way."""
        if len(parts) > 2 and self.size(parts).max(initial=0) <= 1:
            rows = self.row_at(parts, np.zeros(1, np.intp)).reshape(len(parts), -1)
            keys = self._key.values.take(rows)
            if not any(((keys[:at] == x) & (x >= 0)).any() for at, x in enumerate(keys)):
                return self._numbered(rows).reshape(parts.shape[1:])
        return reduce(self.merge, parts)

    def positions(self, lengths: Array) -> Array:
        while (known := len(self._positions.values)) <= lengths.max(initial=0):
            self._positions.extend(self.put(self._positions.values[-1:], [np.array([known - 1])]))
        return self._positions.values.take(np.maximum(lengths, 0).astype(np.intp))

    def listed(self, table: int) -> Rows:
        rows = self.rows(np.array([table]))[: self._size.values[table], 0]
        return tuple(sorted(zip(*(x.values.take(rows).tolist() for x in self._cells), strict=True)))

    def number_of(self, rows: Rows) -> int:
        table = np.zeros(1, np.int32)
        for row in rows:
            table = self.put(table, [np.array([each], object) for each in row])
        return int(table[0])

    def _single_of(self, cells: Sequence[Array]) -> Array:
        """The tables that each have one such row."""
        spread = np.broadcast_arrays(*cells)
        columns = [each.ravel() for each in spread]
        words = np.stack([self._coded(each) for each in columns]).view(np.uint64)
        ids, fresh = self._rows.add(words)
        if len(fresh):
            first = len(self._key.values)
            bits = np.zeros(len(fresh), np.int32)
            for vector, column, counts in zip(self._cells, columns, self._counts, strict=True):
                new = column.take(fresh)
                largest = max(-int(new.min()), int(new.max()))
                vector.extend(new if largest >= _BIG else new.astype(np.int64))
                self.largest = max(self.largest, largest)
                bits = np.maximum(bits, _rank(new)) if counts else bits
            self._rank_of.extend(bits)
            self._key.extend(self._row_keys.add(words[: self._arity].take(fresh, axis=1))[0])
            self._single.extend(self._numbered(np.arange(first, first + len(fresh))[None]))
        return self._single.values.take(ids + 1).reshape(spread[0].shape)

    def _coded(self, values: Array) -> Array:
        """An integer that comes near the size of a word is given a number past all that do not."""
        if values.dtype.itemsize < 8 or max(-int(values.min()), int(values.max())) < _BIG:
            return values.astype(np.int64)
        big = self._big
        codes = (
            x if abs(x) < _BIG else big.setdefault(x, _BIG + len(big)) for x in values.tolist()
        )
        return np.fromiter(codes, np.int64, len(values))

    def _merge_anew(self, first: Array, second: Array) -> Array:
        def merged(at: slice) -> Array:
            old, new = self.rows(first[at]), self.rows(second[at])
            keys = self._key.values.take(old)
            for each in self._key.values.take(new):
                old = old * (keys != each)
            return self._numbered(np.concatenate([old, new]))

        return self._in_pieces(len(first), merged)

    def _remove_anew(self, tables: Array, rows: Array) -> Array:
        def removed(at: slice) -> Array:
            old = self.rows(tables[at])
            return self._numbered(old * (old != rows[at]))

        return self._in_pieces(len(tables), removed)

    def _in_pieces(self, count: int, work: Callable[[slice], Array]) -> Array:
        stride = max(1, _CELLS // (1 + self.longest))
        return np.concatenate([work(slice(at, at + stride)) for at in range(0, count, stride)])

    def _numbered(self, rows: Array) -> Array:
        """The table of each column of rows, which are in any order and padded with 0."""
        rows = -np.sort(-rows.astype(np.int32), axis=0)
        mixed = rows.astype(np.uint64) * _MIXERS[0]
        mixed = (mixed ^ mixed >> np.uint64(29)) * _MIXERS[1]
        hashes = (mixed ^ mixed >> np.uint64(32)).sum(axis=0, dtype=np.uint64)
        found, pending = np.empty(len(hashes), np.int32), np.arange(len(hashes))
        # Tables whose hashes collide take the next hash, so that none is ever taken for another.
        while len(pending):
            ids, fresh = self._hashes.add(hashes[pending][None])
            given = rows[:, pending]
            self._append(given[:, fresh])
            stored = self.rows(ids)[: len(given)]
            same = self.size(ids) == np.count_nonzero(given, axis=0)
            same &= (stored == given[: len(stored)]).all(axis=0)
            found[pending], pending = ids, pending[~same]
            hashes[pending] += np.uint64(1)
        return found

    def _append(self, rows: Array) -> None:
        sizes, entries = np.count_nonzero(rows, axis=0), np.arange(rows.shape[1])
        self._start.extend(len(self._flat.values) + (sizes + 1).cumsum() - (sizes + 1))
        self._size.extend(sizes)
        self._heaviest.extend(rows[self._rank_of.values.take(rows).argmax(axis=0), entries])
        ended = np.vstack([rows, np.zeros((1, len(entries)), np.int32)]).T
        self._flat.extend(ended[np.arange(len(rows) + 1) <= sizes[:, None]])
        self.longest = max(self.longest, int(sizes.max(initial=0)))


def _rank(values: Array) -> Array:
    """Grows with the magnitude: it is that while it is small, and then follows its bit length."""
    if values.dtype.itemsize < 4:
        return np.abs(values.astype(np.int32))
    sizes = (abs(each) for each in values.tolist())
    return np.fromiter((min(x, 1 << 30) + x.bit_length() * (x > 1 << 30) for x in sizes), np.int32)


class Tables(dict[ir.TableType, Pool]):
    """The numbers in some states mean nothing without these, which one search shares."""

    def __missing__(self, type: ir.TableType) -> Pool:
        return self.setdefault(type, Pool(type))

    @property
    def bytes(self) -> int:
        return sum(each.bytes for each in self.values())

    @property
    def longest(self) -> int:
        return max((each.longest for each in self.values()), default=0)

    @property
    def magnitude(self) -> int:
        """No size, and no value in a row, is further from 0."""
        return max((max(each.largest, each.longest) for each in self.values()), default=0)
