"""The values of terms in a sample, as ACL2 should find them.

A record or a list is a tuple, and a table a mapping from keys to values.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from acl2gen.emitter.sampling.subject import Choices, Sample
from acl2gen.logic import table_rules
from acl2gen.logic.unfold import ARITHMETIC
from acl2gen.results import State, Value
from acl2gen.trusted import ir
from acl2gen.trusted.meaning import tables, terms
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import TableFold
from acl2gen.trusted.meaning.terms import (
    AND,
    CHOICES,
    IF,
    IMPLIES,
    OR,
    Accessor,
    Constructor,
    Defined,
    Literal,
    N,
    Sort,
    Symbol,
    Term,
    W,
    WorldMap,
)

_Row = tuple[int, ...]
Table = Mapping[_Row, _Row]
_Known = dict[Term, Any]


class Fields:
    """A system's fields, whose scalars the books hold as numbers."""

    def __init__(self, system: ir.System) -> None:
        self.own, self.shared = system.fields, system.shared
        self.types = {each.name: each.type for each in (*system.fields, *system.shared)}

    def encoded(self, field: str, value: Value) -> int:
        kind = self.types[field]
        assert not isinstance(value, tuple)
        return kind.members.index(str(value)) if isinstance(kind, ir.EnumType) else int(value)

    def decoded(self, field: str, value: int) -> Value:
        kind = self.types[field]
        if isinstance(kind, ir.EnumType):
            return kind.members[value]
        return bool(value) if kind == ir.BOOL else value

    def record(self, fields: Sequence[ir.Field], values: Mapping[str, Value]) -> tuple[Any, ...]:
        def held(field: ir.Field, value: Value) -> int | Table:
            if isinstance(value, int):
                return int(value)
            if isinstance(field.type, ir.TableType) and isinstance(value, tuple):
                arity = len(field.type.keys)
                return {row[:arity]: row[arity:] for row in value}
            return self.encoded(field.name, value)

        return tuple(held(each, values[each.name]) for each in fields)


class _World(NamedTuple):
    tasks: int
    shared: Callable[[], tuple[Any, ...]]
    task: Callable[[int], tuple[Any, ...]]


class _Positions(Mapping[_Row, _Row]):
    """A length that was drawn at random may be huge."""

    def __init__(self, length: int) -> None:
        self._range = range(length)

    def __getitem__(self, key: _Row) -> _Row:
        if key[0] not in self._range:
            raise KeyError(key)
        return ()

    def __iter__(self) -> Iterator[_Row]:
        return ((each,) for each in self._range)

    def __len__(self) -> int:
        return len(self._range)


def _item(items: Sequence[Any], position: int, otherwise: Any = 0) -> Any:
    return items[position] if position < len(items) else otherwise


_FUNCTIONS: Mapping[Symbol, Callable[..., Any]] = {
    **ARITHMETIC,
    terms.NOT: lambda a: not a,
    terms.DIV: lambda a, b: a // b if b else 0,
    terms.MOD: lambda a, b: a % b if b else a,
    terms.LIST: lambda *items: items,
    terms.CHOICE: lambda slot, choices: _item(choices, slot),
    terms.TASK_COUNT: lambda world: world.tasks,
    terms.SHARED_OF: lambda world: world.shared(),
    terms.TASK_AT: lambda task, world: world.task(task) if 0 <= task < world.tasks else (),
    terms.MAKE_WORLD: lambda count, *_: _World(count, tuple, lambda _: ()),
    terms.PUT_TASK: lambda at, task, shared, world: _World(
        world.tasks, lambda: shared, lambda each: task if each == at else world.task(each)
    ),
    tables.HAS: lambda key, table: key in table,
    tables.GET: lambda column, key, table: _item(table.get(key, ()), column),
    tables.SIZE: lambda _, table: len(table),
    tables.PUT: lambda key, values, table: {**table, key: values},
    tables.DROP: lambda key, table: {k: v for k, v in table.items() if k != key},
    tables.MERGE: lambda first, second: {**first, **second},
    tables.POSITIONS: _Positions,
    table_rules.IS_FILLED: lambda slot, _, table: slot < len(table),
    table_rules.ROW_KEY: lambda slot, at, table: _item(_item([*table], slot, ()), at),
    table_rules.ROW_VALUE: lambda slot, at, table: _item(_item([*table.values()], slot, ()), at),
}
_FOLDS: Mapping[ir.FoldKind, Callable[[Iterable[Any]], Any]] = {
    ir.FoldKind.ANY: any,
    ir.FoldKind.ALL: all,
    ir.FoldKind.SUM: sum,
    ir.FoldKind.MAX: partial(max, default=0),
    ir.FoldKind.MIN: partial(min, default=0),
    ir.FoldKind.UNION: lambda parts: {k: v for each in parts for k, v in each.items()},
}
_BLANKS: Mapping[Sort, Any] = {Sort.RECORD: (), Sort.TABLE: {}}


class _Records(dict[int | None, tuple[Any, ...]]):
    """Those of a state's tasks, and under None the shared one. Most are never read."""

    def __init__(self, fields: Fields, state: State) -> None:
        self._fields, self._state = fields, state

    def __missing__(self, task: int | None) -> tuple[Any, ...]:
        fields, state = self._fields, self._state
        held = (fields.shared, state.shared) if task is None else (fields.own, state.tasks[task])
        return self.setdefault(task, fields.record(*held))


class Evaluation:
    def __init__(
        self, fields: Fields, sample: Sample, variables: Sequence[Term], choices: Choices = ()
    ) -> None:
        self.sample, self.steps = sample, 0
        count, record = len(sample.state.tasks), _Records(fields, sample.state).__getitem__
        self._known: _Known = dict(zip(variables, sample.tasks, strict=True))
        self._known |= {W: _World(count, partial(record, None), record), N: count}
        self._known[CHOICES] = tuple(map(int, choices))

    def __call__(self, term: Term) -> Any:
        return self._value(term, self._known)

    def _value(self, term: Term, known: _Known) -> Any:
        """Most of the samples' time is spent here, so the usual cases make no further call."""
        value = known.get(term)
        if value is not None:
            return value
        self.steps += 1
        head, args = term.head, term.args
        if not args and isinstance(head, Literal):
            value = _BLANKS[head.sort] if head.value is None else head.value
        elif type(head) is Accessor:
            record, at = self._value(args[0], known), head.position
            value = record[at] if at < len(record) else _BLANKS.get(head.sort, 0)
        elif head is IF:
            value = self._value(args[1 if self._value(args[0], known) else 2], known)
        elif head is AND or head is OR:
            value = head is AND
            for each in args:
                if bool(self._value(each, known)) is not value:
                    value = not value
                    break
        elif head is IMPLIES:
            value = not self._value(args[0], known) or self._value(args[1], known)
        elif len(args) == 2 and (function := _FUNCTIONS.get(head)):
            value = function(self._value(args[0], known), self._value(args[1], known))
        else:
            value = self._applied(head, *[self._value(each, known) for each in args])
        known[term] = value
        return value

    def _applied(self, head: Symbol, *values: Any) -> Any:
        if function := _FUNCTIONS.get(head):
            return function(*values)
        if isinstance(head, Constructor):
            return values
        if isinstance(head, Defined):
            return self._value(head.body, dict(zip(head.params, values, strict=True)))
        if isinstance(head, Fold | TableFold):
            return _FOLDS[head.kind](self._turns(head, dict(zip(head.params, values, strict=True))))
        if isinstance(head, WorldMap):
            shared = partial(self._applied, head.shared, *values)
            return _World(values[-1].tasks, shared, lambda i: self._applied(head.task, i, *values))
        raise TypeError(f"a sample gives no value to {head.name}")

    def _turns(self, fold: Fold | TableFold, given: _Known) -> Iterator[Any]:
        names, over = ((fold.var,), None) if isinstance(fold, Fold) else (fold.keys, fold.over)
        for row in self._value(over, given) if over else _Positions(given[W].tasks):
            known = given | dict(zip(names, row, strict=True))
            if self._value(fold.where, known):
                yield self._value(fold.body, known)
