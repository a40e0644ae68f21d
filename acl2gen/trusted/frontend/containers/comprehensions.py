"""List comprehensions as values, and `choose_from`."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import (
    algebra,
    dicts,
    filling,
    folds,
    generators,
    groups,
    iterators,
)
from acl2gen.trusted.frontend.control.live_locals import Comprehension
from acl2gen.trusted.frontend.data import lifting, scalars
from acl2gen.trusted.frontend.symbolic import build, mapping, ranges, values
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose
from acl2gen.trusted.frontend.symbolic.rows import name_of
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Value
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir import FoldKind

Clauses = Sequence[ast.comprehension]
_CHOICES = (language.choose, language.choose_int, language.choose_from)


def listed(m: Machine, node: Comprehension, span: Span, container: type = list) -> Value:
    with generators.own_scope(m):
        return _from_clause(m, node, node.generators, container, span)


def _from_clause(
    m: Machine, node: Comprehension, clauses: Clauses, container: type, span: Span
) -> Value:
    def item() -> Value:
        if clauses[1:]:
            return _from_clause(m, node, clauses[1:], list, span)
        return m.evaluate(node.elt)

    def of_source(source: Value) -> Value:
        with generators.nested(m, span):
            found = _listed(m, clauses[0], item, source, container, chooses, span)
        if not clauses[1:]:
            return found
        if isinstance(found, Items) and all(isinstance(each, Items) for each in found.items):
            return iterators.joined(m, found.items, container, span)
        return values.Flat(found, container)

    chooses = any(map(partial(_is_choice, m), ast.walk(node)))
    with generators.nested(m, span):
        source = generators.source_of(m, node, clauses[0])
    return scalars.for_each_source(m, source, of_source, span)


def _is_choice(m: Machine, node: ast.AST) -> bool:
    name = getattr(node, "id", "")
    return any(m.frame.function.__globals__.get(name) is each for each in _CHOICES)


def _listed(
    m: Machine,
    clause: ast.comprehension,
    item: Callable[[], Value],
    source: Value,
    container: type,
    chooses: bool,
    span: Span,
) -> Items | Group:
    if isinstance(source, Items) and source.container is set and source.items:
        source = algebra.as_group(m, source, span)
    if isinstance(source, values.Flat):
        source = filling.as_group(m, source, span)
    if isinstance(source, Group):
        source = groups.once(groups.foldable(source, span), span)
        is_folded = source.bounded and not chooses
        if is_folded or groups.constant_numbers(source, limits.ITEMS) is None:
            return _of_group(m, clause, item, source, container, span)
    found = []
    for present, element in _each(m, source, m.span(clause.iter)):
        with m.in_turn(not getattr(source, "unordered", False)):
            where = generators.filtered(m, clause, element, present)
            with m.assuming(where):
                found.append((where, item()))
    if isinstance(source, Group) and source.unordered:
        return replace(of_some(found, container, span), unordered=True)
    if all(isinstance(where, ir.Const) for where, _ in found):
        return values.items(
            [x for where, x in found if build.is_const(where, True)], span, container
        )
    return of_some(found, container, span)


def _each(m: Machine, source: Value, span: Span) -> list[tuple[ir.Expr, Value]]:
    """The items that there may be, and when there are."""
    if not isinstance(source, Group):
        is_void = isinstance(source, Items) and not source.items
        found = () if is_void else unpacking.sequence(m, source, span)
        return [(build.boolean(True, span), each) for each in found]
    group = groups.once(source, span)
    numbers = (build.integer(x, span) for x in groups.constant_numbers(group, limits.ITEMS) or ())
    return [(groups.passes(group, each, span), group.element(each)) for each in numbers]


def of_set(m: Machine, node: ast.SetComp, span: Span) -> Value:
    items = listed(m, ast.copy_location(ast.ListComp(node.elt, node.generators), node), span)
    return algebra.as_set(m, items, span, is_distinct=_keeps_items(m, node))


def _keeps_items(m: Machine, node: ast.SetComp) -> bool:
    """Whether it only filters a set."""
    clause = node.generators[0]
    is_same = isinstance(node.elt, ast.Name) and getattr(clause.target, "id", None) == node.elt.id
    if node.generators[1:] or not is_same:
        return False
    with m.trying():
        return getattr(m.evaluate(clause.iter), "container", None) in (set, dict)


def of_dict(m: Machine, node: ast.DictComp, span: Span) -> Value:
    pair = ast.copy_location(ast.Tuple([node.key, node.value], ast.Load()), node)
    pairs = listed(m, ast.copy_location(ast.ListComp(pair, node.generators), node), span)
    return dicts.as_dict(m, pairs, span)


def of_some(found: Sequence[tuple[ir.Expr, Value]], container: type, span: Span) -> Group:
    """Known items, each of which may be left out."""

    def at(number: ir.Expr, options: Sequence[Value]) -> Value:
        tests = (build.equal(number, build.integer(i, span), span) for i in range(len(options)))
        return values.select(list(zip(tests, options, strict=True)), span)

    def keeps(number: ir.Expr) -> ir.Expr:
        kept = at(number, [where for where, _ in found])
        assert isinstance(kept, ir.Expr)
        return kept

    zero, one = build.integer(0, span), build.integer(1, span)
    size: ir.Expr = zero
    for where, _ in found:
        size = build.plus(size, build.if_(where, one, zero, span), span)
    stop, items = build.integer(len(found), span), [item for _, item in found]
    return Group(
        zero, stop, lambda i: at(i, items), None, container, keeps=keeps, size=size, bounded=False
    )


def _of_group(
    m: Machine,
    clause: ast.comprehension,
    make: Callable[[], Value],
    group: Group,
    container: type,
    span: Span,
) -> Group:
    var, always = generators.variable_for(m, group, clause.target, span), build.boolean(True, span)
    with m.apart() as effects:
        element = group.element(var)
        where = generators.filtered(m, clause, element, always)
        with m.assuming(where):
            item = make()
    name = name_of(var)
    generators.raise_in_any(m, group, var, effects.hazards, span)

    def keeps(number: ir.Expr) -> ir.Expr:
        earlier = [group.keeps(number)] if group.keeps else []
        return build.and_(span, *earlier, m.renamed(where, name, number))

    def item_at(number: ir.Expr) -> Value:
        return mapping.mapped(item, lambda each: m.renamed(each, name, number))

    shows_tasks = item is element and isinstance(item, values.TaskRef) and item.index is var
    sweep = ir.Sweep.TASKS if shows_tasks and not group.unordered else None
    result = replace(group, element=item_at, container=container, sweep=sweep, value_at=None)
    return result if where is always else replace(result, keeps=keeps, size=None)


def count(m: Machine, node: ast.ListComp, span: Span) -> ir.Expr:
    """`len([...])`."""
    one = ast.copy_location(ast.Constant(1), node.elt)
    folds.Folding(m, FoldKind.ANY, span).of_generator(node, for_hazards=True)
    ones = ast.copy_location(ast.ListComp(one, node.generators), node)
    with m.apart():
        return scalars.number(
            m, folds.Folding(m, FoldKind.SUM, span).of_generator(ones).value, span
        )


def choose_from_generator(m: Machine, node: Comprehension, span: Span) -> Value:
    """CPython makes every item before it picks one, so any of them may raise."""
    with generators.own_scope(m), m.trying():
        first = m.evaluate(node.generators[0].iter)
    if (
        not isinstance(first, Group)
        or first.domain
        or (first.bounded and m.purpose is not Purpose.INIT)
    ):
        folds.Folding(m, FoldKind.ANY, span).of_generator(node, for_hazards=True)
    with generators.own_scope(m):
        for clause in node.generators:
            with generators.nested(m, span):
                source = generators.source_of(m, node, clause)
            element = choose_from(m, source, span, as_given=False)
            with generators.nested(m, span):
                where = generators.filtered(m, clause, element, build.boolean(True, span))
            m.wait(where, span)
        with generators.nested(m, span):
            return m.evaluate(node.elt)


def choose_from(m: Machine, source: Value, span: Span, *, as_given: bool = True) -> Value:
    """`as_given` says that CPython's `choose_from` gets the source itself."""
    return scalars.for_each(m, source, lambda each: _choose_from(m, each, as_given, span), span)


def _choose_from(m: Machine, source: Value, as_given: bool, span: Span) -> Value:
    if isinstance(source, Group):
        # Of a range, CPython asks for the number itself.
        picks = not (as_given and source.container is range)
        return source.element(_choose_number(m, source, picks, span))
    if isinstance(source, values.Flat) and source.container is dict:
        return _choose_from(m, filling.as_group(m, source, span), as_given, span)
    if isinstance(source, values.Flat):
        row = _choose_from(m, source.parts, False, span)
        return choose_from(m, row, span, as_given=False)
    if isinstance(source, Items) and source.container is set:
        options = source.items
    elif isinstance(source, values.Table):
        options = tuple(key for key, _ in source.entries)
    else:
        options = unpacking.sequence(m, source, span)
    if not options:
        m.touched = True
        m.wait(build.boolean(False, span), span)
        return build.integer(0, span)
    if as_given and isinstance(source, Items) and (numbers := lifting.as_range(source)):
        return _choose_from(m, lifting.as_group(m, numbers, span), as_given, span)
    positions = [build.integer(at, span) for at in range(len(options))]
    chosen = m.choose(positions[0], positions[-1], span, picks=True)
    tests = (build.equal(chosen, each, span) for each in positions)
    return values.select(list(zip(tests, options, strict=True)), span)


def _choose_number(m: Machine, group: Group, picks: bool, span: Span) -> ir.Expr:
    """Where it can, it chooses so that no choice is in vain."""
    if group.domain and group.has_rows:
        row = m.choose_row(group.domain, span)
        m.wait(groups.passes(group, row, span), span)
        return row
    last = build.minus(group.stop, 1, span)
    if group.skip and group.size and not group.keeps:
        m.wait(groups.is_filled(m, group, span), span)
        chosen = m.choose(group.start, build.minus(last, 1, span), span, picks)
        is_below = build.less(chosen, group.skip, span)
        number = build.if_(is_below, chosen, build.plus(chosen, 1, span), span)
    else:
        m.wait(
            groups.is_filled(m, replace(group, keeps=None, size=None, is_first=None), span), span
        )
        number = m.choose(group.start, last, span, picks)
        m.wait(groups.passes(group, number, span), span)
    return ranges.as_index(number) if group.bounded else number
