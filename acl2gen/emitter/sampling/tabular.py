"""What sets tables apart from scalars, for the samples."""

from collections.abc import Hashable, Iterator
from random import Random

from acl2gen.logic.unfold import Unfolder
from acl2gen.results import Rows
from acl2gen.smt.solver import Model
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.tables import (
    DROP,
    GET,
    HAS,
    MERGE,
    NO_TABLE,
    PUT,
    SIZE,
    TableFold,
    has,
)
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    IF,
    LIST,
    TRUE,
    Sort,
    Term,
    W,
    conjoin,
    differ,
    disjoin,
    negate,
    number,
    variable,
)

_MOST_DRAWN = 4
_MOST_PARTS = 200
"""Of one table that a move makes. Branches may share their parts, which are then met many times."""


def table_term(kind: ir.TableType, rows: Rows) -> Term:
    table, arity = NO_TABLE, len(kind.keys)
    for row in reversed(rows):
        table = PUT(LIST(*map(number, row[:arity])), LIST(*map(number, row[arity:])), table)
    return table


def has_just(kind: ir.TableType, table: Term, rows: Rows) -> Term:
    arity = len(kind.keys)
    tests = [EQUAL(SIZE(number(arity), table), number(len(rows)))]
    for row in rows:
        key, values = LIST(*map(number, row[:arity])), enumerate(row[arity:])
        tests += HAS(key, table), *(EQUAL(GET(number(c), key, table), number(x)) for c, x in values)
    return conjoin(*tests)


def tables_differ(kind: ir.TableType, first: Term, second: Term) -> Term:
    keys = tuple(variable(f"%key-{column}") for column in range(len(kind.keys)))
    one, other = (variable(f"%table-{each}", Sort.TABLE) for each in (1, 2))
    columns = map(number, range(len(kind.values)))
    unlike = (differ(*(GET(each, LIST(*keys), x) for x in (one, other))) for each in columns)
    body = disjoin(negate(has(keys, other)), *unlike)
    gains = TableFold("%gains", Sort.BOOL, ir.FoldKind.ANY, (one, other, W), keys, one, TRUE, body)
    return disjoin(gains(first, second, W), gains(second, first, W))


def scalar_parts(unfold: Unfolder, when: Term, table: Term) -> Iterator[tuple[Term, Term]]:
    """The tests, keys and values that make an unfolded table, and whether each key was in it."""
    pending = [(when, table)]
    for _ in range(_MOST_PARTS):
        if not pending:
            return
        when, table = pending.pop()
        table = unfold.open(table)
        if table.head is IF:
            test, then, otherwise = table.args
            yield when, test
            pending += (conjoin(when, test), then), (conjoin(when, negate(test)), otherwise)
        elif table.head is MERGE:
            pending += ((when, each) for each in table.args)
        elif table.head in (PUT, DROP):
            *rows, rest = table.args
            yield from ((when, each) for row in rows for each in row.args)
            yield when, unfold(HAS(rows[0], rest))
            pending.append((when, rest))


def rows_in(model: Model, unfold: Unfolder, kind: ir.TableType, table: Term) -> Rows:
    found = []
    for is_there, keys in unfold.tables.rows(table, len(kind.keys)):
        if model(is_there):
            columns = map(number, range(len(kind.values)))
            values = (unfold.apply(GET, each, LIST(*keys), table) for each in columns)
            found.append(tuple(int(model(each)) for each in (*keys, *values)))
    return tuple(sorted(found))


def _in_order(kind: ir.TableType, rows: list[tuple[int, ...]]) -> Rows:
    return tuple(sorted({row[: len(kind.keys)]: row for row in rows}.values()))


def any_rows(kind: ir.TableType, old: Rows, random: Random, numbers: tuple[int, ...]) -> Rows:
    """Half the time the keys stay, as those of a list must."""

    def drawn(*columns: ir.Type) -> tuple[int, ...]:
        return tuple(
            random.randrange(len(each.members))
            if isinstance(each, ir.EnumType)
            else random.choice((0, 1, random.choice(numbers)))
            for each in columns
        )

    keys = [drawn(*kind.keys) for _ in range(random.randint(1, _MOST_DRAWN))]
    if old and kind.values and random.random() < 0.5:
        keys = [row[: len(kind.keys)] for row in old]
    return _in_order(kind, [(*each, *drawn(*kind.values)) for each in keys])


def rows_near(kind: ir.TableType, rows: Rows) -> Iterator[tuple[Hashable, Rows]]:
    """With a row gone, added or changed. Each comes with a name for that kind of change."""
    width = len(kind.keys) + len(kind.values)
    if not rows:
        yield from ((("only", each), ((each,) * width,)) for each in (0, 1))
        return
    yield from (("none", ()), ("not first", rows[1:]), ("not last", rows[:-1]))
    for column in range(width):
        for step in (-1, 1):
            row = (*rows[-1][:column], rows[-1][column] + step, *rows[-1][column + 1 :])
            yield ("more", column, step), _in_order(kind, [*rows, row])
            yield ("moved", column, step), _in_order(kind, [*rows[:-1], row])
