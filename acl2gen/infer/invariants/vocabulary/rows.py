"""Atoms about collections: what one holds, and what is true of each of its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, islice, product

from acl2gen.infer import build, tuning
from acl2gen.infer.glossary import Entry
from acl2gen.infer.invariants.syntax import of, tasks_in
from acl2gen.infer.invariants.views import Row
from acl2gen.infer.invariants.vocabulary.comparisons import compared
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom, Selection, Shape
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY, Collection, Reference
from acl2gen.trusted.ir.walk import has_fold

_NONE = build.number(NOBODY)


@dataclass(frozen=True)
class _Term:
    expr: ir.Expr
    quantity: ir.Expr
    """What stands for it among the phrases."""
    is_task: bool
    is_cell: bool = False


def _tables(phrases: Phrases) -> list[str]:
    """Those that a method can read."""
    entries = phrases.glossary.entries
    return [x for x in phrases.glossary.columns if x in phrases.values and not entries[x].hindrance]


def _is_list(phrases: Phrases, name: str) -> bool:
    kind = phrases.glossary.entries[name].kind
    return isinstance(kind, Collection) and kind.is_sequence


def _over(phrases: Phrases, name: str) -> ir.Expr:
    is_list = _is_list(phrases, name)
    return build.positions(phrases.values[f"{name}.length"]) if is_list else phrases.values[name]


def shapes(phrases: Phrases) -> Iterator[Shape]:
    """Any one row, with one task or two, and any two rows."""
    rows = [Row(f"{x} 0", _over(phrases, x)) for x in _tables(phrases)[: tuning.MOST_TABLES]]
    for row, arity in product(rows, (1, 2)):
        yield Shape(arity, tuning.COST_OF_TASKS[arity] + tuning.COST_OF_ROW, 1, rows=(row,))
    for first, second in combinations_with_replacement(rows, 2):
        arity = 1 + bool(tasks_in(first.table) and tasks_in(second.table))
        for task in ir.TASKS[:arity]:
            both = (first, Row(f"{_name(second)} 1", of(second.table, task)))
            count = 1 + (task != ir.SELF)
            yield Shape(count, tuning.COST_OF_TASKS[count] + 2 * tuning.COST_OF_ROW, 2, rows=both)


def _name(row: Row) -> str:
    return row.name.rpartition(" ")[0]


def atoms(phrases: Phrases, tasks: Sequence[str], shape: Shape) -> Iterator[Atom | Selection]:
    if not phrases.system.has_tables:
        return
    terms = [*(x for row in shape.rows for x in _cells(phrases, row)), *_fields(phrases, tasks)]
    for term in (each for each in terms if each.is_cell):
        if isinstance(kind := term.expr.type, ir.EnumType):
            yield Selection(term.expr, tuple(range(len(kind.members))), 0.7)
        elif term.is_task:
            yield Atom(build.equal(term.expr, _NONE), 1)
        else:
            constants = phrases.constants(term.quantity)[: tuning.MOST_CONSTANTS]
            sizes = [build.COUNT] * (not phrases.is_data(term.quantity))
            for bound in (*map(build.number, constants), *sizes):
                yield from compared(term.expr, bound)
    for left, right in combinations(terms, 2):
        if left.is_cell and _match(phrases, left.quantity, left.is_task, right):
            if left.is_task or left.expr.type is not ir.INT:
                yield Atom(build.equal(left.expr, right.expr), 0.9)
            else:
                yield from compared(
                    left.expr, right.expr, [1] * (not phrases.is_data(left.quantity))
                )
    if len(shape.rows) > 1 and shape.rows[0].table is shape.rows[1].table:
        same = map(build.equal, shape.rows[0].keys, shape.rows[1].keys)
        yield Atom(build.and_(*same), 0.8)
    for name in _tables(phrases):
        for task in tasks if tasks_in(phrases.values[name]) else tasks[:1]:
            yield from _memberships(phrases, name, task, terms, shape)


def _row_cells(phrases: Phrases, row: Row, table: ir.Expr) -> list[ir.Expr]:
    assert isinstance(table.type, ir.TableType)
    values = (build.item(table, row.keys, at, x) for at, x in enumerate(table.type.values))
    return [*row.keys, *values]


def _cells(phrases: Phrases, row: Row) -> Iterator[_Term]:
    name = _name(row)
    table = of(phrases.values[name], *tasks_in(row.table))
    columns = phrases.glossary.columns[name]
    for at, (cell, entry) in enumerate(zip(_row_cells(phrases, row, table), columns, strict=True)):
        yield _Term(cell, phrases.cell(name, at), _is_task(entry), is_cell=True)


def _is_task(entry: Entry) -> bool:
    return isinstance(entry.kind, Reference)


def _fields(phrases: Phrases, tasks: Sequence[str]) -> Iterator[_Term]:
    enums = (x for x in [*phrases.values.values()][1:] if isinstance(x.type, ir.EnumType))
    for value in (*phrases.quantities, *enums):
        is_task = isinstance(value, ir.Var) or bool(phrases.glossary.reference(value))
        for task in () if has_fold(value) else tasks if tasks_in(value) else tasks[:1]:
            yield _Term(of(value, task), value, is_task)


def _match(phrases: Phrases, cell: ir.Expr, is_task: bool, term: _Term) -> bool:
    """Whether a cell of that column may well hold the term."""
    if cell.type is not ir.INT or term.expr.type is not ir.INT:
        return cell.type == term.expr.type
    return term.is_task if is_task else phrases.are_akin(cell, term.quantity)


def _memberships(
    phrases: Phrases, name: str, task: str, terms: Sequence[_Term], shape: Shape
) -> Iterator[Atom]:
    """That it has a row like one that the model writes, made of the terms at hand."""
    table, columns = of(phrases.values[name], task), phrases.glossary.columns[name]
    row = Row(f"{name} 2", of(_over(phrases, name), task))
    cells = _row_cells(phrases, row, table)

    def fillers(at: int) -> list[ir.Expr]:
        cell, kind = phrases.cell(name, at), cells[at].type
        found = [x.expr for x in terms if _match(phrases, cell, _is_task(columns[at]), x)]
        members = range(len(kind.members)) if isinstance(kind, ir.EnumType) else ()
        return [*(build.const(kind, each) for each in members), *found]

    def some(*tests: ir.Expr) -> ir.Expr:
        return build.fold(ir.FoldKind.ANY, row.name, build.TRUE, build.and_(*tests), row.table)

    is_list, options = _is_list(phrases, name), [fillers(at) for at in range(len(cells))]
    patterns = (
        tuple(x if isinstance(x, ir.Const) else None for x in each)
        for each in ([] if is_list else phrases.patterns.get(name, ()))
    )
    for pattern in dict.fromkeys(patterns):
        filled = ([x] if x else options[at] for at, x in enumerate(pattern))
        for keys in islice(product(*filled), tuning.MOST_PATTERNS):
            yield Atom(build.has(table, keys), 1.05)
            for at in range(len(keys), len(cells)):
                value = build.item(table, keys, at - len(keys), cells[at].type)
                for other in options[at]:
                    same = build.equal(value, other)
                    for test in (same, build.not_(same)):
                        yield Atom(build.and_(build.has(table, keys), test), 1.3)
    for position in options[0][: tuning.MOST_PATTERNS] if is_list else ():
        length = of(phrases.values[f"{name}.length"], task)
        inside = build.at_most(build.number(0), position), build.less(position, length)
        for at, cell in enumerate(cells[1:]):
            value = build.item(table, [position], at, cell.type)
            for other in options[at + 1]:
                yield Atom(build.and_(*inside, build.equal(value, other)), 1.1)
    if shape.is_rich or (is_list and not shape.rows[1:]):
        yield Atom(some(), 1.3)
        tests = [[build.equal(x, y) for y in ys] for x, ys in zip(cells, options, strict=True)]
        yield from (Atom(some(each), 1.3) for column in tests[is_list:] for each in column)
        pairs = (x for each in combinations(tests[is_list:], 2) for x in product(*each))
        yield from (Atom(some(*each), 1.5) for each in islice(pairs, tuning.MOST_PATTERNS))
