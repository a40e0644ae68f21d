"""The rows that hold a collection, whatever its scalars stand for."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, cast

from acl2gen.results import Rows, Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import Collection, Kind, width

Load = Callable[[Kind, Iterator[Value]], object]
Store = Callable[[Kind, object], list[Value] | None]


def _cells(kind: Kind, fields: Sequence[Value]) -> tuple[int, ...]:
    return tuple(
        leaf.type.members.index(value) if isinstance(leaf.type, ir.EnumType) else int(value)
        for leaf, value in zip(kind.leaves, cast(Sequence[Any], fields), strict=True)
        if not isinstance(value, tuple)
    )


def _fields(kind: Kind, cells: Iterable[int], tables: Iterable[Rows] = ()) -> Iterator[Value]:
    scalars, inner = iter(cells), iter(tables)
    for _, held, _ in kind.leaves:
        if isinstance(held, ir.TableType):
            yield next(inner)
        elif isinstance(held, ir.EnumType):
            yield held.members[next(scalars)]
        else:
            yield bool(next(scalars)) if held is ir.BOOL else next(scalars)


def loaded(kind: Collection, fields: Iterator[Value], load: Load) -> object:
    own, *inner = cast(list[Rows], list(islice(fields, kind.is_sequence, width(kind))))
    size = len(kind.keys)
    keys = [load(kind.key, _fields(kind.key, row[:size])) for row in own]
    if kind.value is None:
        return kind.origin(keys)
    under: list[dict[tuple[int, ...], list[tuple[int, ...]]]] = [defaultdict(list) for _ in inner]
    for table, by_key in zip(inner, under, strict=True):
        for row in table:
            by_key[row[:size]].append(row[size:])
    items = []
    for row in own:
        held = [tuple(each[row[:size]]) for each in under]
        items.append(load(kind.value, _fields(kind.value, row[size:], held)))
    return kind.origin(items if kind.is_sequence else zip(keys, items, strict=True))


def stored(kind: Collection, value: Any, store: Store) -> list[Value] | None:
    is_alike = isinstance(value, kind.origin if kind.value else set | frozenset)
    if not is_alike or hasattr(value, "_fields") or getattr(value, "maxlen", None) is not None:
        return None
    entries = enumerate(value) if kind.is_sequence else ((each, None) for each in value)
    tables: list[list[tuple[int, ...]]] = [[] for _ in range(width(kind) - kind.is_sequence)]
    for key, item in value.items() if kind.origin is dict else entries:
        named, held = store(kind.key, key), store(kind.value, item) if kind.value else []
        if named is None or held is None:
            return None
        cells = _cells(kind.key, named) or (0,)
        tables[0].append(cells + (_cells(kind.value, held) if kind.value else ()))
        inner = [each for each in held if isinstance(each, tuple)]
        for table, rows in zip(tables[1:], inner, strict=True):
            table += (cells + row for row in rows)
    return [*[len(value)] * kind.is_sequence, *(tuple(sorted(each)) for each in tables)]
