"""Writes a table as a small decision tree. Rows that the table lacks may get any value."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from acl2gen.infer import build
from acl2gen.trusted import ir

_SMALL_TABLE = 200
"""Up to this many rows, a second test is tried at the top of each subtree."""

Table = Mapping[int, ir.Expr]


class Test(NamedTuple):
    """A boolean or an enum, whose value is the `mask` bits of a row."""

    expr: ir.Expr
    mask: int

    def value(self, row: int) -> int:
        return (row & self.mask) // (self.mask & -self.mask)


class _Fork(NamedTuple):
    test: Test
    cases: tuple[tuple[tuple[int, ...], "_Tree"], ...]
    """The last also takes the values that none lists."""


_Tree = _Fork | ir.Expr


def expression(table: Table, tests: Sequence[Test], default: ir.Expr) -> ir.Expr:
    return _written(_grown(table, tests)) if table else default


def _grown(table: Table, tests: Sequence[Test]) -> _Tree:
    if len(set(table.values())) == 1:
        return next(iter(table.values()))
    splits = [(test, parts) for test in tests if len(parts := _split(table, test)) > 1]
    useful = [test for test, _ in splits]
    splits.sort(key=lambda split: sum(map(_disorder, split[1].values())))
    tried = splits[: 2 if len(table) <= _SMALL_TABLE and len(useful) <= 5 else 1]
    return min((_forked(test, parts, useful) for test, parts in tried), key=_size)


def _split(table: Table, test: Test) -> dict[int, dict[int, ir.Expr]]:
    parts: dict[int, dict[int, ir.Expr]] = {}
    for row, result in table.items():
        parts.setdefault(test.value(row), {})[row] = result
    return dict(sorted(parts.items()))


def _disorder(table: Table) -> float:
    return len(table) - sum(count**2 for count in Counter(table.values()).values()) / len(table)


def _forked(test: Test, parts: Mapping[int, Table], tests: Sequence[Test]) -> _Tree:
    """A branch joins a larger one that happens to give its rows the right values."""
    trees = {value: _grown(part, tests) for value, part in parts.items()}
    cases: list[tuple[list[int], _Tree]] = []
    for value in sorted(trees, key=lambda each: -_size(trees[each])):
        rows = parts[value].items()
        for values, tree in reversed(cases):
            if all(_result(tree, row) is result for row, result in rows):
                values.append(value)
                break
        else:
            cases.append(([value], trees[value]))
    cases.sort(key=lambda case: (len(case[0]), min(case[0])))
    if len(cases) == 1:
        return cases[0][1]
    return _Fork(test, tuple((tuple(values), tree) for values, tree in cases))


def _result(tree: _Tree, row: int) -> ir.Expr:
    while isinstance(tree, _Fork):
        value = tree.test.value(row)
        tree = next((each for values, each in tree.cases if value in values), tree.cases[-1][1])
    return tree


def _size(tree: _Tree) -> int:
    return sum(_size(each) for _, each in tree.cases) if isinstance(tree, _Fork) else 1


def _written(tree: _Tree) -> ir.Expr:
    if not isinstance(tree, _Fork):
        return tree
    test, results = tree.test.expr, [_written(each) for _, each in tree.cases]
    if test.type is ir.BOOL:
        return build.if_(test, results[1], results[0])
    conditions = [build.one_of(test, values) for values, _ in tree.cases[:-1]]
    return build.by_case(zip(conditions, results, strict=False), results[-1])
