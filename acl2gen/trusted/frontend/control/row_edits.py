"""What the turns of a loop do to a table, where no turn can tell what another did."""

from collections.abc import Callable, Iterator, Sequence, Set
from functools import cache

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import contents, groups
from acl2gen.trusted.frontend.control.accumulators import Turns
from acl2gen.trusted.frontend.symbolic import build, rows
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children, free_variables, is_op, nodes, unnamed

Keys = tuple[ir.Expr, ...]


class Versions:
    """The tables that a turn makes of `old`, and how it uses them."""

    def __init__(self, m: Machine, new: ir.Expr, old: ir.Expr, roots: Sequence[ir.Expr]) -> None:
        self._m = m
        self.puts: list[ir.Put] = []
        self.drops: list[ir.Drop] = []
        self.reads: list[ir.Has | ir.Get] = []
        self.filters: list[ir.Fold] = []
        self.scans: list[ir.Fold] = []
        self._all, found = {old}, list(nodes(*roots))
        bodies = (each.body for each in found if isinstance(each, ir.Fold) and _is_filter(each))
        self._copies = {x for each in bodies if isinstance(each, ir.Put) for x in each.values}
        self._outer = {ir.SELF, *m.turns}
        is_known = all(self._note(x) for x in found if not self._all.isdisjoint(children(x)))
        self.are_plain = is_known and self._all.intersection(roots) == {new}
        """Whether they are used in no other way."""

    def _note(self, expr: ir.Expr) -> bool:
        match expr:
            case ir.Has() | ir.Get():
                self.reads += [expr] * (expr not in self._copies)
                return True
            case ir.Fold() if expr.over in self._all and not _is_filter(expr):
                self.scans.append(expr)
                return self._all.isdisjoint((expr.where, expr.body))
            case ir.Fold() if expr.over in self._all:
                self.filters.append(expr)
            case ir.Put():
                self.puts.append(expr)
            case ir.Drop():
                self.drops.append(expr)
            case ir.Merge() if expr.second not in self._all:
                self.puts += _puts_in(expr.second)
            case _ if not (is_op(expr, Operator.IF) and self._all.issuperset(children(expr)[1:])):
                return False
        self._all.add(expr)
        return True

    def commute(self) -> bool:
        """Whether rows are only taken out, or only put in with values that no turn changes."""
        if self.reads or self.scans or (self.puts and (self.drops or self.filters)):
            return False
        given = [x for each in self.puts for x in each.values]
        free = free_variables(*given)
        likes = {tuple(map(self._m.unit.likeness.of, each.values)) for each in self.puts}
        return len(likes) <= 1 and all(free[each] <= self._outer for each in given)

    def are_apart(self, turn: Keys, var: str) -> bool:
        """Whether the keys of each row that a turn uses show whose turn it is."""
        used = [each.keys for each in (*self.puts, *self.drops, *self.reads)]

        def is_in(part: ir.Expr, column: int) -> bool:
            key, like = used[0][column], self._m.unit.likeness.of
            return (
                tells_apart(key, part, {var})
                and free_variables(key)[key] <= self._outer | {var}
                and all(like(each[column]) == like(key) for each in used)
                and all(_elsewhere(self._m, x, column, key) is True for x in self.filters)
                and all(_elsewhere(self._m, x, column, key) is False for x in self.scans)
            )

        return bool(used) and all(any(is_in(x, at) for at in range(len(used[0]))) for x in turn)


def _is_filter(expr: ir.Expr) -> bool:
    """Whether it is some of the rows of the table that it goes over, as they are."""
    if not (isinstance(expr, ir.Fold) and expr.over and expr.over.type == expr.type):
        return False
    body, own = expr.body, rows.keys_of(rows.AnyRow(ir.INT, expr.span, expr.var), expr, expr.span)

    def is_copy(column: int, value: ir.Expr) -> bool:
        is_read = isinstance(value, ir.Get) and (value.table, value.column) == (expr.over, column)
        return is_read and all(map(build.same, children(value)[1:], own))

    return (
        isinstance(body, ir.Put)
        and rows.is_empty(body.table)
        and all(map(build.same, body.keys, own))
        and all(is_copy(*each) for each in enumerate(body.values))
    )


def _puts_in(table: ir.Expr) -> Iterator[ir.Put]:
    """One with unknown keys and values stands for rows that are not written out."""
    pending, seen = [table], set[ir.Expr]()
    while pending:
        if (expr := unnamed(pending.pop())) in seen:
            continue
        seen.add(expr)
        if isinstance(expr, ir.Put):
            yield expr
        elif isinstance(expr, ir.Fold):
            pending.append(expr.body)
            continue
        elif not isinstance(expr, ir.Op | ir.Merge | ir.Drop | ir.Empty):
            anyone = rows.AnyRow(ir.INT, expr.span, "any row")
            keys = rows.keys_of(anyone, expr, expr.span)
            yield ir.Put(expr.type, expr.span, expr, keys, rows.get(expr, keys, expr.span))
            continue
        pending += (each for each in children(expr) if each.type == table.type)


def _elsewhere(m: Machine, fold: ir.Fold, column: int, key: ir.Expr) -> bool | None:
    """Whether a fold takes all of the rows that have another key in that column, or none."""
    like, span = m.unit.likeness.of, fold.span
    sides = {like(ir.Key(key.type, span, fold.var, column)), like(key)}

    def change(expr: ir.Expr) -> ir.Expr:
        is_it = is_op(expr, Operator.EQ) and set(map(like, children(expr))) == sides
        return build.boolean(False, span) if is_it else expr

    rest = build.rewrite(fold.where, change)
    return bool(rest.value) if isinstance(rest, ir.Const) else None


def shows(cells: Keys, group: Group, var: ir.Expr, varying: Set[str]) -> bool:
    """Whether no two numbers of a group give the same cells."""
    parts = groups.parts_of(group, var, var.span)
    return all(any(tells_apart(cell, part, varying) for cell in cells) for part in parts)


def tells_apart(key: ir.Expr, part: ir.Expr, varying: Set[str]) -> bool:
    """Whether two turns that differ in a part of their variables give different keys."""
    key = unnamed(key)
    if is_op(key, Operator.ADD, Operator.SUB):
        a, b = children(key)
        free = free_variables(a, b)
        pairs = ((a, b), (b, a))
        return any(
            tells_apart(x, part, varying) and varying.isdisjoint(free[y]) and _is_settled(y)
            for x, y in pairs
        )
    return build.same(key, part)


def _is_settled(expr: ir.Expr) -> bool:
    return not any(isinstance(each, ir.Chosen) and each.slot < 0 for each in nodes(expr))


def rows_put(m: Machine, new: ir.Expr, old: ir.Expr, span: Span) -> ir.Expr:
    """Those of a version that the turn put there."""

    @cache
    def visit(table: ir.Expr) -> ir.Expr:
        match table:
            case _ if table is old:
                return ir.Empty(old.type, span)
            case ir.Put():
                return rows.put(visit(table.table), table.keys, table.values, span)
            case ir.Drop():
                return rows.drop(visit(table.table), table.keys, span)
            case ir.Merge():
                return rows.merge(visit(table.first), table.second, span)
            case ir.Fold(over=ir.Expr() as over):
                return contents.moved(m, visit(over), _keeps(m, table), span)
        test, then, otherwise = children(table)
        return build.if_(test, visit(then), visit(otherwise), span)

    return new if rows.is_empty(old) else visit(new)


def _keeps(m: Machine, fold: ir.Fold) -> Callable[[Keys], ir.Expr]:
    return lambda keys: m.renamed(fold.where, fold.var, rows.Row(ir.INT, fold.span, keys))


def after_all(turns: Turns, new: ir.Expr, first: ir.Expr) -> ir.Expr:
    """The table after the loop, each turn of which makes `new` of `first`."""
    m, span = turns.m, turns.span

    def stays(keys: Keys) -> ir.Expr:
        @cache
        def drops(table: ir.Expr) -> ir.Expr:
            match table:
                case _ if table is first:
                    return build.boolean(False, span)
                case ir.Put(table=inner) | ir.Merge(first=inner):
                    return drops(inner)
                case ir.Drop():
                    is_it = contents.starts(keys, table.keys, span)
                    return build.or_(span, is_it, drops(table.table))
                case ir.Fold(over=ir.Expr() as over):
                    return build.or_(span, build.not_(_keeps(m, table)(keys), span), drops(over))
            test, then, otherwise = children(table)
            return build.if_(test, drops(then), drops(otherwise), span)

        return build.not_(turns.some(turns.at(drops(new))), span)

    added = turns.fold(FoldKind.UNION, build.boolean(True, span), rows_put(m, new, first, span))
    return rows.merge(contents.moved(m, first, stays, span), added, span)
