"""Builds the expressions that inference makes up. Equal ones are one object.

Arguments must come from these builders, or from `canonical`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from itertools import count as counting
from weakref import WeakValueDictionary

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.ir.walk import children, free_variables, nodes

SPAN = Span("<inferred>", 0)
"""Marks what the user did not write."""

_BUILT: WeakValueDictionary[tuple[object, ...], ir.Expr] = WeakValueDictionary()


def _one(expr: ir.Expr) -> ir.Expr:
    return _BUILT.setdefault((type(expr), *vars(expr).values()), expr)


def const(kind: ir.Type, value: int) -> ir.Expr:
    return _one(ir.Const(kind, SPAN, bool(value) if kind is ir.BOOL else int(value)))


def number(value: int) -> ir.Expr:
    return const(ir.INT, value)


def var(name: str) -> ir.Expr:
    return _one(ir.Var(ir.INT, SPAN, name))


TRUE, FALSE = const(ir.BOOL, True), const(ir.BOOL, False)
SELF, OTHER, THIRD = var(ir.SELF), var(ir.OTHER), var(ir.THIRD)
COUNT = _one(ir.Count(ir.INT, SPAN))


def read(field: ir.Field, task: ir.Expr = SELF) -> ir.Expr:
    return _one(ir.Read(field.type, SPAN, task, field.name))


def read_shared(field: ir.Field) -> ir.Expr:
    return _one(ir.ReadShared(field.type, SPAN, field.name))


def key(kind: ir.Type, row: str, column: int) -> ir.Expr:
    return _one(ir.Key(kind, SPAN, row, column))


def chosen(kind: ir.Type, slot: int) -> ir.Expr:
    return _one(ir.Chosen(kind, SPAN, slot))


def not_(expr: ir.Expr) -> ir.Expr:
    return _one(build.not_(expr, SPAN))


def opposite(atom: ir.Expr) -> ir.Expr:
    """Its negation, with an order turned round."""
    if isinstance(atom, ir.Op) and atom.operator in (ir.Operator.LT, ir.Operator.LE):
        return (at_most if atom.operator is ir.Operator.LT else less)(atom.args[1], atom.args[0])
    return not_(atom)


def and_(*parts: ir.Expr) -> ir.Expr:
    return _one(build.and_(SPAN, *parts))


def or_(*parts: ir.Expr) -> ir.Expr:
    return _one(build.or_(SPAN, *parts))


def if_(test: ir.Expr, then: ir.Expr, otherwise: ir.Expr) -> ir.Expr:
    if then is FALSE:
        return and_(not_(test), otherwise)
    if otherwise is TRUE:
        return or_(not_(test), then)
    return _one(build.if_(test, then, otherwise, SPAN))


def equal(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    return _one(build.equal(left, right, SPAN))


def less(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    return _one(build.less(left, right, SPAN))


def at_most(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    return _one(build.less(left, right, SPAN, or_equal=True))


def arithmetic(operator: ir.Operator, left: ir.Expr, right: ir.Expr) -> ir.Expr:
    return _one(build.arithmetic(operator, left, right, SPAN))


def add(*parts: ir.Expr) -> ir.Expr:
    return reduce(lambda total, each: arithmetic(ir.Operator.ADD, total, each), parts, number(0))


def subtract(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    return arithmetic(ir.Operator.SUB, left, right)


def shifted(expr: ir.Expr, by: int) -> ir.Expr:
    return subtract(expr, number(-by)) if by < 0 else add(expr, number(by))


def times(factor: int, expr: ir.Expr) -> ir.Expr:
    return arithmetic(ir.Operator.MUL, number(factor), expr)


def one_of(expr: ir.Expr, values: Iterable[int]) -> ir.Expr:
    """Prints as `self.at(...)` or `expr in (...)`."""
    chosen = sorted(set(values))
    if isinstance(expr.type, ir.EnumType):
        rest = [each for each in range(len(expr.type.members)) if each not in chosen]
        if len(rest) < len(chosen):
            return not_(one_of(expr, rest))
    return or_(*(equal(expr, const(expr.type, each)) for each in chosen))


def at(system: ir.System, steps: Iterable[int], task: ir.Expr = SELF) -> ir.Expr:
    return one_of(read(system.fields[0], task), steps)


def by_case(cases: Iterable[tuple[ir.Expr, ir.Expr]], otherwise: ir.Expr) -> ir.Expr:
    """The value of the first case whose test holds. Prints as a run of `if ...: return ...`."""
    for test, value in reversed(list(cases)):
        otherwise = if_(test, value, otherwise)
    return otherwise


def fold(
    kind: ir.FoldKind, name: str, where: ir.Expr, body: ir.Expr, over: ir.Expr | None = None
) -> ir.Expr:
    """A fold over `var(name)`, which is renamed so that like folds are one object."""
    inside = list(nodes(where, body, *filter(None, [over])))
    taken = {each.var for each in inside if isinstance(each, ir.Fold)}
    taken |= {each.name for each in inside if isinstance(each, ir.Var)} - {name}
    taken |= {each.row for each in inside if isinstance(each, ir.Key)} - {name}
    own = next(f"t#{place}" for place in counting() if f"t#{place}" not in taken)
    if own != name:
        where, body = (substitute(each, {name: var(own)}) for each in (where, body))
    return labelled_fold(kind, own, where, body, "inferred", over)


def has(table: ir.Expr, keys: Iterable[ir.Expr]) -> ir.Expr:
    return _one(ir.Has(ir.BOOL, SPAN, table, tuple(keys)))


def item(
    table: ir.Expr, keys: Iterable[ir.Expr], column: int = 0, kind: ir.Type = ir.INT
) -> ir.Expr:
    return _one(ir.Get(kind, SPAN, table, tuple(keys), column))


def positions(length: ir.Expr) -> ir.Expr:
    return _one(ir.Positions(ir.TableType((ir.INT,), ()), SPAN, length))


def size_of(table: ir.Expr) -> ir.Expr:
    return _one(ir.Size(ir.INT, SPAN, table))


def reads_row(expr: ir.Expr) -> bool:
    """Whether it means something only inside a fold over a table."""
    rows = {each.row for each in nodes(expr) if isinstance(each, ir.Key)}
    return bool(rows and rows & free_variables(expr)[expr])


def labelled_fold(
    kind: ir.FoldKind,
    name: str,
    where: ir.Expr,
    body: ir.Expr,
    label: str,
    over: ir.Expr | None = None,
) -> ir.Expr:
    if over:
        return _one(ir.Fold(body.type, SPAN, kind, name, where, body, label, over))
    return _one(build.fold(kind, name, where, body, label, SPAN))


_OPERATORS: Mapping[ir.Operator, Callable[..., ir.Expr]] = {
    ir.Operator.NOT: not_,
    ir.Operator.AND: and_,
    ir.Operator.OR: or_,
    ir.Operator.IF: if_,
    ir.Operator.EQ: equal,
    ir.Operator.LT: less,
    ir.Operator.LE: at_most,
}


def operation(operator: ir.Operator, *args: ir.Expr) -> ir.Expr:
    return _OPERATORS[operator](*args) if operator in _OPERATORS else arithmetic(operator, *args)


def rewrite(
    root: ir.Expr,
    change: Callable[[ir.Expr], ir.Expr] = lambda expr: expr,
    variables: Mapping[str, ir.Expr] | None = None,
) -> ir.Expr:
    """Any expression, rebuilt: `variables` are replaced at once, then `change` sees each node."""

    def visit(expr: ir.Expr, bound: Mapping[str, ir.Expr], done: dict[ir.Expr, ir.Expr]) -> ir.Expr:
        if expr in done:
            return done[expr]
        if isinstance(expr, ir.Fold):
            # No replacement can mention this name, so none is captured.
            name = f"bound#{next(_FRESH)}"
            inner, seen = {**bound, expr.var: var(name)}, dict[ir.Expr, ir.Expr]()
            where, body = visit(expr.where, inner, seen), visit(expr.body, inner, seen)
            built = fold(expr.kind, name, where, body, expr.over and visit(expr.over, bound, done))
        elif isinstance(expr, ir.Key):
            row = bound.get(expr.row)
            built = _one(
                replace(expr, span=SPAN, row=row.name if isinstance(row, ir.Var) else expr.row)
            )
        elif isinstance(expr, ir.Var):
            built = bound.get(expr.name) or var(expr.name)
        else:
            built = _rebuilt(expr, [visit(child, bound, done) for child in children(expr)])
        done[expr] = built if isinstance(expr, ir.Named) else change(built)
        return done[expr]

    return visit(root, variables or {}, {})


_FRESH = counting()


def _rebuilt(expr: ir.Expr, parts: list[ir.Expr]) -> ir.Expr:
    match expr:
        case ir.Op():
            return operation(expr.operator, *parts)
        case ir.Named():
            return parts[0]
        case ir.Read():
            return _one(replace(expr, span=SPAN, task=parts[0]))
        case ir.Put():
            keys, values = parts[1 : 1 + len(expr.keys)], parts[1 + len(expr.keys) :]
            return _one(ir.Put(expr.type, SPAN, parts[0], tuple(keys), tuple(values)))
        case ir.Drop() | ir.Has() | ir.Get():
            return _one(replace(expr, span=SPAN, table=parts[0], keys=tuple(parts[1:])))
        case ir.Merge() | ir.Positions() | ir.Size():
            return _one(type(expr)(expr.type, SPAN, *parts))
    return _one(replace(expr, span=SPAN))


def canonical(expr: ir.Expr) -> ir.Expr:
    """One of the user's expressions, as these builders would have made it."""
    return rewrite(expr)


def substitute(expr: ir.Expr, variables: Mapping[str, ir.Expr]) -> ir.Expr:
    return rewrite(expr, variables=variables)


def replaced(expr: ir.Expr, old: ir.Expr, new: ir.Expr) -> ir.Expr:
    return rewrite(expr, lambda each: new if each is old else each)


def swapped(expr: ir.Expr) -> ir.Expr:
    """With `self` and `other` exchanged."""
    return substitute(expr, {ir.SELF: OTHER, ir.OTHER: SELF})


def measure(*parts: ir.Expr) -> ir.Measure:
    return ir.Measure(parts, SPAN)
