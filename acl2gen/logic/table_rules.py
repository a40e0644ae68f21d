"""How the unfolder reads a table: down to the stored ones, and to the unions.

To look for counterexamples, each stored table has a few rows, so that nothing is approximate.
"""

from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import Protocol

from acl2gen.trusted.meaning.tables import (
    DROP,
    GET,
    HAS,
    MERGE,
    NO_TABLE,
    POSITIONS,
    PUT,
    SIZE,
    Row,
)
from acl2gen.trusted.meaning.terms import (
    ADD,
    EQUAL,
    FALSE,
    IF,
    IFF,
    LE,
    LIST,
    LT,
    ONE,
    SUB,
    ZERO,
    Sort,
    Symbol,
    Term,
    conjoin,
    disjoin,
    ite,
    negate,
    number,
    value_of,
)

IS_FILLED = Symbol("%row-is-filled", Sort.BOOL)
ROW_KEY = Symbol("%row-key", Sort.INT)
ROW_VALUE = Symbol("%row-value", Sort.INT)
"""Of a slot, a column and a stored table."""
READERS = (HAS, GET, SIZE)
_APPENDED = 2
"""How much longer than a stored list any other is taken to be, at the least."""
_LONGEST = 16


class Opener(Protocol):
    def apply(self, head: Symbol, *args: Term) -> Term: ...
    def open(self, term: Term) -> Term: ...


class TableRules:
    def __init__(self, unfolder: Opener, slots: int | None) -> None:
        """With `slots`, a stored table has at most that many rows."""
        self._apply, self._open, self._slots = unfolder.apply, unfolder.open, slots

    def read(self, head: Symbol, args: tuple[Term, ...]) -> Term:
        *given, table = args
        table = self._open(table)
        if table.head is IF:
            return ite(table.args[0], *(self._apply(head, *given, x) for x in table.args[1:]))
        if head is SIZE:
            return self._size(given[0], table)
        return self._has(given[0], table) if head is HAS else self._get(given[0], given[1], table)

    def _same(self, first: Row, second: Row) -> Term:
        return conjoin(*(self._apply(EQUAL, *pair) for pair in zip(first, second, strict=True)))

    def _has(self, key: Term, table: Term) -> Term:
        head, args = table.head, table.args
        if table is NO_TABLE:
            return FALSE
        if head is PUT:
            return disjoin(self._same(key.args, args[0].args), self._apply(HAS, key, args[-1]))
        if head is DROP:
            is_dropped = self._same(key.args, args[0].args)
            return conjoin(negate(is_dropped), self._apply(HAS, key, args[-1]))
        if head is MERGE:
            return disjoin(*(self._apply(HAS, key, each) for each in args))
        if head is POSITIONS:
            return conjoin(self._apply(LE, ZERO, *key.args), self._apply(LT, *key.args, *args))
        if self._slots is None:
            return HAS(key, table)
        return disjoin(*(self._is_in(slot, key.args, table) for slot in range(self._slots)))

    def _is_in(self, slot: int, row: Row, table: Term) -> Term:
        same = self._same(row, _stored_row(slot, len(row), table))
        return conjoin(IS_FILLED(number(slot), ZERO, table), same)

    def _get(self, column: Term, key: Term, table: Term) -> Term:
        head, args = table.head, table.args
        if table is NO_TABLE or head is POSITIONS:
            return ZERO
        if head is PUT or head is DROP:
            values = args[1].args[value_of(column) or 0 :] if head is PUT else ()
            otherwise = self._apply(GET, column, key, args[-1])
            return ite(self._same(key.args, args[0].args), next(iter(values), ZERO), otherwise)
        if head is MERGE:
            first, second = (self._apply(GET, column, key, each) for each in args)
            return ite(self._apply(HAS, key, args[1]), second, first)
        if self._slots is None:
            return GET(column, key, table)
        result = ZERO
        for slot in range(self._slots):
            value = ROW_VALUE(number(slot), column, table)
            result = ite(self._is_in(slot, key.args, table), value, result)
        return result

    def _size(self, arity: Term, table: Term) -> Term:
        head, args = table.head, table.args
        if table is NO_TABLE:
            return ZERO
        if head is PUT or head is DROP:
            rest, was_there = (self._apply(*x, args[-1]) for x in ((SIZE, arity), (HAS, args[0])))
            if head is PUT:
                return self._apply(ADD, rest, ite(was_there, ZERO, ONE))
            return self._apply(SUB, rest, ite(was_there, ONE, ZERO))
        if head is POSITIONS:
            return ite(self._apply(LT, args[0], ZERO), ZERO, args[0])
        if self._slots is None:
            return SIZE(arity, table)
        counts = (ite(when, ONE, ZERO) for when, _ in self.rows(table, value_of(arity) or 0))
        return reduce(lambda total, each: self._apply(ADD, total, each), counts, ZERO)

    def rows(self, table: Term, arity: int) -> list[tuple[Term, Row]]:
        """With slots: each row that the table may have, and when it has it and no earlier is it."""
        found: list[tuple[Term, Row]] = []
        for row in dict.fromkeys(self._candidates(table, arity)):
            is_repeat = disjoin(*(self._same(row, earlier) for _, earlier in found))
            found.append((conjoin(self._apply(HAS, LIST(*row), table), negate(is_repeat)), row))
        return found

    def same(self, left: Term, right: Term, keys: int, values: int) -> Term:
        """With slots: whether they have the same rows."""
        tests = []
        for row in dict.fromkeys(x for each in (left, right) for x in self._candidates(each, keys)):
            key = LIST(*row)
            tests.append(self._apply(IFF, *(self._apply(HAS, key, x) for x in (left, right))))
            for column in map(number, range(values)):
                cells = (self._apply(GET, column, key, each) for each in (left, right))
                tests.append(self._apply(EQUAL, *cells))
        return conjoin(*tests)

    def _candidates(self, table: Term, arity: int) -> Iterator[Row]:
        assert self._slots
        for part in self.parts(table):
            if part.head is PUT:
                yield part.args[0].args
            elif part.head is POSITIONS:
                longest = max(_most(part.args[0], self._slots), self._slots + _APPENDED)
                yield from ((number(each),) for each in range(min(longest, _LONGEST)))
            else:
                yield from (_stored_row(slot, arity, part) for slot in range(self._slots))

    def parts(self, table: Term) -> list[Term]:
        """Where its rows come from: each `PUT`, and each table that is not made of others."""
        seen, pending, found = {NO_TABLE}, [table], []
        while pending:
            if (part := self._open(pending.pop())) in seen:
                continue
            seen.add(part)
            if part.head in (IF, MERGE, DROP, PUT):
                pending += (each for each in part.args if each.sort is Sort.TABLE)
            if part.head not in (IF, MERGE, DROP):
                found.append(part)
        return found


@lru_cache(maxsize=1024)
def _most(length: Term, stored: int) -> int:
    """What a length may come to, if each that it reads is at most `stored`."""
    if length.head is IF:
        return max(_most(each, stored) for each in length.args[1:])
    if length.head is ADD:
        return sum(_most(each, stored) for each in length.args)
    if length.head is SUB:
        return _most(length.args[0], stored)
    return stored if (value := value_of(length)) is None else value


def _stored_row(slot: int, arity: int, table: Term) -> Row:
    return tuple(ROW_KEY(number(slot), number(column), table) for column in range(arity))
