"""Takes a sequence apart, as assignments, loops and patterns do."""

import ast
from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from enum import Enum
from itertools import combinations

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import (
    filling,
    groups,
    heap,
    indexing,
)
from acl2gen.trusted.frontend.data import comparisons, lifting, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Value


def known(m: Machine, value: Value, span: Span) -> Value:
    """A group whose length is known now, as a tuple."""
    if not isinstance(value, Group) or value.skip or value.keeps or value.unordered:
        return value
    if (numbers := groups.constant_numbers(value, limits.UNROLLED)) is None:
        return value
    return values.items([value.element(build.integer(each, span)) for each in numbers], span)


def _keys(m: Machine, table: values.Table, span: Span) -> tuple[Value, ...]:
    keys = tuple(key for key, _ in table.entries)
    for a, b in combinations(keys, 2) if table.is_written else ():
        if not build.is_const(comparisons.equal(m, a, b, span), False):
            raise Refusal("unsupported", "two keys of this dict may be equal", span, "use a tuple")
    return keys


def sequence(m: Machine, value: Value, span: Span) -> tuple[Value, ...]:
    """The elements of something whose length and order are known now."""
    value = scalars.narrowed(m, value, lambda each: not is_atom(each), "has no parts", span)
    match value := known(m, value, span):
        case Items() if value.is_sequence:
            return value.items
        case values.Static(value=type() as enum) if issubclass(enum, Enum):
            return tuple(lifting.lift(m, member, span) for member in enum)
        case values.Table():
            return _keys(m, value, span)
        case values.Mixed() if len({len(getattr(x, "items", "")) for _, x in value.options}) == 1:
            rows = [(when, values.items(sequence(m, x, span), span)) for when, x in value.options]
            return sequence(m, values.select(rows, span), span)
        case Items(container=cls) if cls is set:
            raise groups.out_of_order(span)
        case Group(unordered=True):
            raise groups.out_of_order(span)
    if isinstance(value, Group):
        help = "go over it with `for` or a generator, or take one item with `choose_from`"
        raise wording.mismatch("a fixed number of items", value, span, help)
    raise wording.mismatch("a tuple", value, span)


def is_atom(value: Value) -> bool:
    is_record = isinstance(value, Items) and is_dataclass(value.container)
    is_scalar = isinstance(value, ir.Expr) and value.type in (ir.INT, ir.BOOL)
    return is_record or is_scalar or values.is_none(value) or isinstance(value, values.TaskRef)


def starred(found: Sequence[Value], star: int | None, size: int, span: Span) -> Sequence[Value]:
    """The values for so many names, of which one may take all that the others leave."""
    if star is None or len(found) < size - 1:
        return found
    stop = len(found) - (size - 1 - star)
    return [*found[:star], values.items(found[star:stop], span, list), *found[stop:]]


def spread(
    m: Machine, group: Group, star: int | None, size: int, span: Span
) -> tuple[ir.Expr, Sequence[Value]]:
    """Likewise of any number of items; and whether their number fits."""
    length, before = groups.size(m, group, span), size if star is None else star
    with m.apart():
        places = (*range(before), *range(before + 1 - size, 0))
        found = [indexing.item(m, group, build.integer(at, span), span) for at in places]
    if star is None:
        return build.equal(length, build.integer(size, span), span), found
    end = build.integer(star + 1 - size, span) if star + 1 < size else None
    rest = indexing.sliced(m, group, build.integer(star, span), end, span)
    found.insert(star, replace(rest, container=list))
    return build.less(build.integer(size - 1, span), length, span, or_equal=True), found


def of_length(m: Machine, value: Value, size: int, span: Span) -> Value:
    """A tuple that is stored where its length is fixed."""
    if not isinstance(group := filling.as_group(m, value, span), Group):
        return value
    fits, found = spread(m, group, None, size, span)
    m.hazard(build.not_(fits, span), f"what is stored is no tuple of {size}", span)
    return values.items(found, span)


def unpacked(m: Machine, target: ast.expr, value: Value) -> list[tuple[ast.expr, Value]]:
    """Each name or field that an assignment's target has, with its part of the value."""
    if not isinstance(target, ast.Tuple | ast.List):
        return [(target, value)]
    parts: Sequence[Value] = [values.REFUSED] * len(target.elts)
    with m.compiling(span := m.span(target)):
        if isinstance(value, values.TaskRef):
            help = "use its `.index`, or go over `enumerate(self.tasks)`"
            raise wording.mismatch("a tuple", value, span, help)
        star = next((at for at, x in enumerate(target.elts) if isinstance(x, ast.Starred)), None)
        value = known(m, filling.as_group(m, value, span), span)
        if isinstance(value, Group):
            fits, found = spread(m, value, star, len(target.elts), span)
            m.hazard(build.not_(fits, span), "there are too many or too few items to unpack", span)
        else:
            found = starred(sequence(m, value, span), star, len(target.elts), span)
        if star is not None and found[star:]:
            rest = heap.made(m, found[star], heap.site_of(m, target), 1, span)
            found = [*found[:star], rest, *found[star + 1 :]]
        if len(found) != len(target.elts):
            raise wording.mismatch(f"a tuple of {len(target.elts)}", value, span)
        parts = found
    names = [each.value if isinstance(each, ast.Starred) else each for each in target.elts]
    return [x for pair in zip(names, parts, strict=True) for x in unpacked(m, *pair)]


def bind(m: Machine, target: ast.expr, value: Value) -> None:
    """Gives the variables of a loop or a generator their values."""
    found = {}
    for name, part in unpacked(m, target, value):
        if not isinstance(name, ast.Name):
            raise Refusal("unsupported", "a loop's variable must be a plain name", m.span(name))
        found[name.id] = part
    m.frame.locals = m.frame.locals | found
