"""Packs states into machine words, with as few bits per field as the values so far need."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from acl2gen.search.states import Array, States, integer_type
from acl2gen.search.tables import Tables
from acl2gen.trusted import ir

_WORD = 64
_WIDEST = 62
_NUMBER_BITS = 32


class _Numbering:
    """Stands a small number for each value of a field that has outgrown a word."""

    def __init__(self) -> None:
        self._numbers: dict[int, int] = {}
        self._values: list[int] = []

    def encode(self, values: Array) -> Array:
        listed = values.ravel().tolist()
        for value in listed:
            if value not in self._numbers:
                self._numbers[value] = len(self._values)
                self._values.append(value)
        return np.array([self._numbers[each] for each in listed], np.uint64).reshape(values.shape)

    def decode(self, numbers: Array) -> Array:
        values = [self._values[number] for number in numbers.ravel().tolist()]
        return np.array(values, object).reshape(numbers.shape)


@dataclass(frozen=True)
class _Code:
    """How one field's values become bits: as their distance from `low`, or by a numbering."""

    copies: int
    bits: int
    boolean: bool = False
    low: int = 0
    numbering: _Numbering | None = None

    def holding(self, least: int, most: int) -> "_Code":
        top = self.low + (1 << self.bits) - 1
        if self.numbering or self.low <= least <= most <= top:
            return self
        least, most = min(least, self.low), max(most, top)
        bits = max(most, -least - 1).bit_length() + (least < 0)
        if bits > _WIDEST:
            return replace(self, bits=_NUMBER_BITS, low=0, numbering=_Numbering())
        return replace(self, bits=bits, low=-(1 << (bits - 1)) if least < 0 else 0)

    def encode(self, values: Array) -> Array:
        if self.numbering:
            return self.numbering.encode(values)
        codes = values.astype(np.int64)
        return (codes - self.low if self.low else codes).view(np.uint64)

    def decode(self, shifted: Array) -> Array:
        mask = (1 << self.bits) - 1
        codes = shifted.astype(integer_type(mask))
        codes &= mask
        if self.numbering:
            return self.numbering.decode(codes)
        if self.low:
            codes += self.low
        return codes.view(bool) if self.boolean else codes


class BitLayout:
    """Keys have a row per word and an entry per state. No field straddles two words."""

    def __init__(self, tasks: int, codes: Mapping[str, _Code]) -> None:
        self._tasks = tasks
        self._codes = codes
        self._places: dict[str, tuple[Array, Array]] = {}
        word = used = 0
        for name, code in codes.items():
            places = []
            for _ in range(code.copies):
                if used + code.bits > _WORD:
                    word, used = word + 1, 0
                places.append((word, used))
                used += code.bits
            words, shifts = zip(*places, strict=True)
            self._places[name] = np.array(words), np.array(shifts, np.uint64)
        self.words = word + 1

    @classmethod
    def of(cls, system: ir.System, tasks: int) -> "BitLayout":
        def code(type: ir.Type, copies: int) -> _Code:
            values = len(type.members) if isinstance(type, ir.EnumType) else 2
            return _Code(copies, max(1, (values - 1).bit_length()), boolean=type is ir.BOOL)

        own = {field.name: code(field.type, tasks) for field in system.fields}
        return cls(tasks, own | {field.name: code(field.type, 1) for field in system.shared})

    def holding(self, field: str, least: int, most: int) -> "BitLayout":
        """This layout, or a wider one if the values need it."""
        code = self._codes[field].holding(least, most)
        if code is self._codes[field]:
            return self
        return BitLayout(self._tasks, {**self._codes, field: code})

    def pack(self, states: States) -> Array:
        keys = np.zeros((self.words, len(states)), np.uint64)
        for name, code in self._codes.items():
            words, shifts = self._places[name]
            for word, bits in zip(
                words, code.encode(states.columns[name]) << shifts[:, None], strict=True
            ):
                keys[word] |= bits
        return keys

    def unpack(self, keys: Array, magnitude: int, tables: Tables) -> States:
        columns = {}
        for name, code in self._codes.items():
            words, shifts = self._places[name]
            columns[name] = code.decode(
                (keys if self.words == 1 else keys[words]) >> shifts[:, None]
            )
        return States(self._tasks, columns, magnitude, tables)

    def assign_all(self, keys: Array, columns: Mapping[str, Array]) -> None:
        """In each key, sets these fields of every task."""
        for name, column in columns.items():
            code = self._codes[name]
            mask = np.uint64((1 << code.bits) - 1)
            for word, shift, bits in zip(*self._places[name], code.encode(column), strict=True):
                keys[word] = keys[word] & ~(mask << shift) | bits << shift

    def assign(self, keys: Array, tasks: Array, updates: Mapping[str, Array]) -> None:
        """In each of the contiguous keys, sets shared fields and those of one task."""
        flat, size = keys.reshape(-1), keys.shape[1]
        for name, values in updates.items():
            code = self._codes[name]
            words, shifts = self._places[name]
            shift = shifts.take(tasks) if code.copies > 1 else shifts
            place: slice | Array = slice(words[0] * size, (words[0] + 1) * size)
            if words[0] != words[-1]:
                place = words.take(tasks) * size + np.arange(size)
            change = flat[place] >> shift
            change ^= code.encode(values)
            change &= np.uint64((1 << code.bits) - 1)
            change <<= shift
            flat[place] ^= change
