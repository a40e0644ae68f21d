"""When a move changes the state."""

from collections.abc import Mapping, Sequence
from functools import cache

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.data import roles
from acl2gen.trusted.frontend.symbolic import build, rows
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children, free_variables, is_op, unnamed


def differs(m: Machine, new: ir.Expr, old: ir.Expr, span: Span) -> ir.Expr:
    """Goes into branches, so that what is plainly a change comes out as true."""

    @cache
    def visit(expr: ir.Expr) -> ir.Expr:
        expr = unnamed(expr)
        if is_op(expr, Operator.IF):
            test, then, otherwise = children(expr)
            return build.if_(test, visit(then), visit(otherwise), span)
        if isinstance(expr.type, ir.TableType):
            return _rows_differ(m, expr, old, span)
        if _surely_differs(expr, old):
            return build.boolean(True, span)
        return build.not_(build.equal(expr, old, span), span)

    return visit(new)


def _rows_differ(m: Machine, new: ir.Expr, old: ir.Expr, span: Span) -> ir.Expr:
    def lacks(table: ir.Expr, keys: Sequence[ir.Expr], given: Sequence[ir.Expr]) -> ir.Expr:
        pairs = zip(rows.get(table, keys, span), given, strict=False)
        same = (build.equal(a, b, span) for a, b in pairs)
        return build.not_(build.and_(span, rows.has(table, keys, span), *same), span)

    def has_more(table: ir.Expr, other: ir.Expr, with_values: bool) -> ir.Expr:
        def is_new(row: ir.Expr) -> ir.Expr:
            keys = rows.keys_of(row, table, span)
            return lacks(other, keys, rows.get(table, keys, span) if with_values else ())

        return m.fold(FoldKind.ANY, lambda _: build.boolean(True, span), is_new, span, table)

    match new:
        case _ if build.same(new, old):
            return build.boolean(False, span)
        case ir.Put() if build.same(new.table, old):
            return lacks(old, new.keys, new.values)
        case ir.Drop() if build.same(new.table, old):
            return rows.has(old, new.keys, span)
    return build.or_(span, has_more(new, old, True), has_more(old, new, False))


def _surely_differs(new: ir.Expr, old: ir.Expr) -> bool:
    match new:
        case ir.Op(operator=Operator.NOT, args=(rest,)):
            return build.same(rest, old)
        case ir.Op(operator=Operator.MOD, args=(rest, ir.Const(value=modulus))) if modulus:
            return bool((_offset(rest, old) or 0) % modulus)
        case ir.Op(operator=Operator.SUB, args=(ir.Const(value=total), rest)):
            return total % 2 == 1 and build.same(rest, old)
    return bool(_offset(new, old))


def _offset(expr: ir.Expr, base: ir.Expr) -> int | None:
    match unnamed(expr):
        case _ if build.same(expr, base):
            return 0
        case ir.Op(operator=Operator.ADD | Operator.SUB as operator, args=(rest, ir.Const() as by)):
            inner = _offset(rest, base)
            return (
                None
                if inner is None
                else inner + (by.value if operator is Operator.ADD else -by.value)
            )
    return None


def of_own(m: Machine, updates: Mapping[str, ir.Expr], place: int, span: Span) -> ir.Expr:
    """In the task's own fields, or in shared ones."""
    found = []
    for name, value in updates.items():
        old = m.layout.read(roles.me(span), name, span)
        found.append(
            differs(m, value, ir.Const(old.type, span, place) if name == ir.LOC else old, span)
        )
    return build.or_(span, *found)


def of_others(m: Machine, writes: Mapping[str, ir.Expr], span: Span) -> ir.Expr:
    target = ir.Var(ir.INT, span, ir.TARGET)
    found = (differs(m, x, m.layout.read(target, name, span), span) for name, x in writes.items())
    return build.or_(span, *(_for_some_other(m, each, span) for each in found))


def _for_some_other(m: Machine, test: ir.Expr, span: Span) -> ir.Expr:
    def is_other(number: ir.Expr) -> ir.Expr:
        return build.not_(build.equal(number, roles.me(span), span), span)

    for part in map(unnamed, build.conjuncts(test)):
        sides = children(part) if is_op(part, Operator.EQ) else ()
        is_named = sides and build.same(sides[0], ir.Var(ir.INT, span, ir.TARGET))
        if is_named and ir.TARGET not in free_variables(sides[1])[sides[1]]:
            return build.and_(span, is_other(sides[1]), m.renamed(test, ir.TARGET, sides[1]))
    return m.fold(FoldKind.ANY, is_other, lambda i: m.renamed(test, ir.TARGET, i), span)
