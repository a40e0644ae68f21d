"""The functions of `itertools`, and sequences that are joined."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import filling, groups, indexing
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Flat, Group, Items, Value
from acl2gen.trusted.frontend.syntax import unpacking


def joined(m: Machine, parts: Sequence[Value], container: type, span: Span) -> Value:
    """One sequence after another."""
    match parts:
        case [Group() as first, Group() as second] if both := indexing.chained(
            m, first, second, span
        ):
            return replace(both, container=container)
    parts = [
        filling.tabled(m, x, span) if isinstance(x, Flat) and x.container in (set, dict) else x
        for x in parts
    ]
    if not any(isinstance(each, Group | Flat | values.Mixed) for each in parts):
        found = [x for each in parts for x in unpacking.sequence(m, each, span)]
        return values.items(found, span, container)
    known = (
        values.detached(x)
        if isinstance(x, Group | Flat | values.Mixed)
        else values.items(unpacking.sequence(m, x, span), span)
        for x in parts
    )
    return Flat(values.items(list(known), span), container)


def call(m: Machine, function: object, args: Sequence[Value], span: Span) -> Value:
    m.borrowed += [*args] * 2
    if function is not itertools.chain:
        args = [filling.as_group(m, each, span) for each in args]
    match function, args:
        case itertools.chain, _:
            return joined(m, args, Iterator, span)
        case itertools.pairwise, [Group() as group]:
            return _neighbours(m, group, span)
        case itertools.combinations | itertools.permutations, [Group() as group, ir.Const(value=2)]:
            return _pairs(group, function is itertools.combinations, span)
        case itertools.combinations | itertools.permutations, [source, ir.Const(value=size)] if (
            size >= 0
        ):
            assert callable(function)
            return _rows(function(unpacking.sequence(m, source, span), size), span)
        case itertools.pairwise, [source]:
            return _rows(itertools.pairwise(unpacking.sequence(m, source, span)), span)
        case itertools.product, _ if any(isinstance(each, Group) for each in args):
            return _product(m, args, (), span)
        case itertools.product, _:
            return _rows(itertools.product(*(unpacking.sequence(m, x, span) for x in args)), span)
    name = getattr(function, "__name__", "this")
    help = "write a `for` for each part, or `while True:` with a counter for a loop without end"
    raise Refusal("unsupported-call", f"a model cannot call `{name}` like this", span, help)


def _rows(rows: Iterator[Sequence[Value]], span: Span) -> Items:
    some = itertools.islice(rows, limits.ITEMS + 1)
    return values.items([values.items(each, span) for each in some], span, Iterator)


def _product(m: Machine, sources: Sequence[Value], row: tuple[Value, ...], span: Span) -> Value:
    if not sources:
        return values.items([values.items(row, span)], span, list)

    def rest(item: Value) -> Value:
        return _product(m, sources[1:], (*row, item), span)

    if isinstance(first := sources[0], Group):
        group = groups.once(groups.foldable(first, span), span)
        return Flat(replace(group, element=lambda at: rest(group.element(at))), Iterator)
    return Flat(values.items([*map(rest, unpacking.sequence(m, first, span))], span), Iterator)


def _neighbours(m: Machine, group: Group, span: Span) -> Group:
    def element(number: ir.Expr) -> Value:
        following = indexing.following(m, group, number, span)[1]
        return values.items([group.element(number), group.element(following)], span)

    firsts = indexing.sliced(m, group, None, build.integer(-1, span), span)
    return replace(firsts, element=element, container=Iterator, sweep=None)


def _pairs(group: Group, is_ordered: bool, span: Span) -> Flat:
    def row(first: ir.Expr) -> Group:
        def keeps(second: ir.Expr) -> ir.Expr:
            differs = build.not_(build.equal(first, second, span), span)
            fits = groups.precedes(group, first, second, span) if is_ordered else differs
            return build.and_(span, groups.passes(group, second, span), fits)

        def element(second: ir.Expr) -> Value:
            return values.items([group.element(first), group.element(second)], span)

        return replace(group, element=element, keeps=keeps, skip=None, size=None, sweep=None)

    return Flat(replace(group, element=row, sweep=None), Iterator)
