"""Random expressions over tables, evaluated by the search and with plain dicts."""

import operator
import random
from types import SimpleNamespace

import numpy as np
import pytest

from acl2gen import search
from acl2gen.diagnostics import Span
from acl2gen.results import State
from acl2gen.search import tables
from acl2gen.search.sharing import shared_values
from acl2gen.search.states import decoded, encoded, frame_of
from acl2gen.trusted import ir

SPAN = Span("made.py", 1, 0, 1, 0, "")
MAP, RANGE = ir.TableType((ir.INT, ir.INT), (ir.INT,)), ir.TableType((ir.INT,), ())
SYSTEM = SimpleNamespace(
    fields=(ir.Field("x", ir.INT, SPAN), ir.Field("own", MAP, SPAN)),
    shared=(ir.Field("common", MAP, SPAN),),
)
OPERATIONS = {"+": operator.add, "*": operator.mul, "<": operator.lt, "==": operator.eq}


class Maker:
    """Each method gives an expression, and its meaning as a function of a state and variables."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def make(self, type, depth, scope):
        makers = {ir.INT: (self.number, 7), ir.BOOL: (self.truth, 4), MAP: (self.table, 7)}
        method, count = makers[type]
        return method(self.random.randrange(count) if depth > 0 else 0, depth - 1, scope)

    def several(self, depth, scope, *types):
        return zip(*(self.make(each, depth, scope) for each in types), strict=True)

    def task(self, scope):
        name = self.random.choice([each for each, keys in scope.items() if not keys])
        return ir.Var(ir.INT, SPAN, name), lambda s, v: v[name]

    def number(self, form, depth, scope):
        if form == 0:
            name = self.random.choice([*scope, *scope, None])
            if name is None:
                value = self.random.choice((0, 1, 100))
                return ir.Const(ir.INT, SPAN, value), lambda s, v: value
            if not scope[name]:
                task = ir.Var(ir.INT, SPAN, name)
                return ir.Read(ir.INT, SPAN, task, "x"), lambda s, v: s.tasks[v[name]]["x"]
            column = self.random.randrange(scope[name])
            return ir.Key(ir.INT, SPAN, name, column), lambda s, v: v[name][column]
        if form == 1:
            return self.binary(ir.INT, "+*", depth, scope)
        if form == 2:
            (table, meaning) = self.make(MAP, depth, scope)
            return ir.Size(ir.INT, SPAN, table), lambda s, v: len(meaning(s, v))
        if form == 3:
            (table, *keys), (t, a, b) = self.several(depth, scope, MAP, ir.INT, ir.INT)
            get = ir.Get(ir.INT, SPAN, table, tuple(keys), 0)
            return get, lambda s, v: t(s, v).get((a(s, v), b(s, v)), 0)
        kind, fold = (
            ("sum", sum),
            ("max", lambda x: max(x, default=0)),
            ("min", lambda x: min(x, default=0)),
        )[form - 4]
        return self.fold(kind, fold, ir.INT, depth, scope)

    def binary(self, type, signs, depth, scope):
        sign, (args, (a, b)) = self.random.choice(signs), self.several(depth, scope, ir.INT, ir.INT)
        op = ir.Op(type, SPAN, ir.Operator(sign), args)
        return op, lambda s, v: OPERATIONS[sign](a(s, v), b(s, v))

    def truth(self, form, depth, scope):
        if form == 0:
            return self.binary(ir.BOOL, ("<", "=="), depth, scope)
        if form == 1:
            (table, *keys), (t, a, b) = self.several(depth, scope, MAP, ir.INT, ir.INT)
            has = ir.Has(ir.BOOL, SPAN, table, tuple(keys))
            return has, lambda s, v: (a(s, v), b(s, v)) in t(s, v)
        return self.fold(*(("any", any), ("all", all))[form - 2], ir.BOOL, depth, scope)

    def table(self, form, depth, scope):
        if form == 0 and self.random.random() < 0.4:
            return ir.ReadShared(MAP, SPAN, "common"), lambda s, v: as_dict(s.shared["common"])
        if form == 0:
            task, k = self.task(scope)
            return ir.Read(MAP, SPAN, task, "own"), lambda s, v: as_dict(s.tasks[k(s, v)]["own"])
        if form == 1:
            (table, *cells), (t, a, b, c) = self.several(depth, scope, MAP, ir.INT, ir.INT, ir.INT)
            put = ir.Put(MAP, SPAN, table, tuple(cells[:2]), (cells[2],))
            return put, lambda s, v: t(s, v) | {(a(s, v), b(s, v)): c(s, v)}
        if form == 2:
            (table, *keys), (t, a, b) = self.several(depth, scope, MAP, ir.INT, ir.INT)
            drop = ir.Drop(MAP, SPAN, table, tuple(keys))
            return drop, lambda s, v: {k: x for k, x in t(s, v).items() if k != (a(s, v), b(s, v))}
        if form == 3:
            both, (a, b) = self.several(depth, scope, MAP, MAP)
            return ir.Merge(MAP, SPAN, *both), lambda s, v: a(s, v) | b(s, v)
        if form == 4:
            args, (test, a, b) = self.several(depth, scope, ir.BOOL, MAP, MAP)
            return ir.Op(MAP, SPAN, ir.Operator.IF, args), lambda s, v: (a if test(s, v) else b)(
                s, v
            )
        if form == 5:
            return ir.Empty(MAP, SPAN), lambda s, v: {}
        return self.fold("union", lambda x: {k: 7 for each in x for k in each}, MAP, depth, scope)

    def single(self, depth, scope):
        """With one value for all keys, since a union may keep any."""
        keys, (a, b) = self.several(depth, scope, ir.INT, ir.INT)
        put = ir.Put(MAP, SPAN, ir.Empty(MAP, SPAN), keys, (ir.Const(ir.INT, SPAN, 7),))
        return put, lambda s, v: [(a(s, v), b(s, v))]

    def fold(self, kind, fold, type, depth, scope):
        name, keys = f"v{len(scope)}", self.random.choice((0, 1, 2, 2))
        over, items = None, lambda s, v: range(len(s.tasks))
        if keys:
            over, table = self.make(MAP, depth, scope)
            items = table
        if keys == 1:
            over = ir.Positions(RANGE, SPAN, ir.Size(ir.INT, SPAN, over))
            items = lambda s, v: [(each,) for each in range(len(table(s, v)))]  # noqa: E731
        inner = {**scope, name: keys}
        where, w = self.make(ir.BOOL, depth - 1, inner)
        body, b = self.single(depth, inner) if type is MAP else self.make(type, depth, inner)

        def meaning(s, v):
            return fold(b(s, u) for each in items(s, v) if w(s, u := {**v, name: each}))

        return ir.Fold(type, SPAN, ir.FoldKind(kind), name, where, body, "made", over), meaning


def as_dict(rows):
    return {row[:2]: row[2] for row in rows}


def as_rows(table):
    return tuple(sorted((*keys, value) for keys, value in table.items()))


def random_states(pick, numbers):
    def rows():
        cells = [pick.choices(numbers, k=3) for _ in range(pick.randrange(5))]
        return as_rows(as_dict(map(tuple, cells)))

    def task():
        return {"x": pick.choice(numbers), "own": rows()}

    return [State((task(), task(), task()), {"common": rows()}) for _ in range(12)]


@pytest.mark.parametrize("numbers", [(0, 1, 2), (-1, 0, 1, 100), (0, 1, 2**62, -(2**70))])
def test_expressions_over_tables_mean_what_dicts_do(numbers):
    for seed in range(75):
        maker = Maker(seed)
        states = random_states(maker.random, numbers)
        columns = encoded(SYSTEM, states)
        type = (ir.INT, ir.BOOL, MAP)[seed % 3]
        expr, meaning = maker.make(type, 3, {ir.SELF: 0})
        found = search.evaluate(expr, columns, {ir.SELF: 1}).tolist()
        repeated = frame_of(columns.take([*range(len(states))] * 6), {ir.SELF: 1})
        assert shared_values(repeated, [expr])[0].tolist() == found * 6, seed
        expected = [meaning(each, {ir.SELF: 1}) for each in states]
        assert [decoded(type, each, columns.tables) for each in found] == (
            list(map(as_rows, expected)) if type is MAP else expected
        ), seed


@pytest.mark.parametrize("collide", [False, True])
def test_tables_have_one_number_just_when_they_are_equal(collide, monkeypatch):
    if collide:
        monkeypatch.setattr(tables, "_MIXERS", (np.uint64(0), np.uint64(0)))
    pool, pick = tables.Pool(RANGE), random.Random(0)
    lists = [[(each,) for each in pick.choices(range(4), k=pick.randrange(5))] for _ in range(100)]
    numbers = [pool.number_of(each) for each in lists]
    assert [pool.listed(each) for each in numbers] == [tuple(sorted(set(x))) for x in lists]
    assert len(set(numbers)) == len(set(map(frozenset, lists)))


@pytest.mark.parametrize("keys", [(1, 2, 3), (1, 2, 1)])
def test_in_a_union_the_last_row_of_a_key_prevails(keys):
    pool = tables.Pool(ir.TableType((ir.INT,), (ir.INT,)))
    rows = list(zip(keys, (10, 20, 30), strict=True))
    parts = np.array([[0], *([pool.number_of((each,))] for each in rows), [0]])
    assert pool.listed(pool.union(parts)[0]) == tuple(dict(rows).items())
