"""`Counter(items)` in a method. It keeps the items, and each read counts them."""

import ast
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.containers import algebra, defaults
from acl2gen.trusted.frontend.data import fitting
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Bound, Group, Tally, Value
from acl2gen.trusted.frontend.syntax import lookups

_METHODS = ("get", "keys", "values", "items")


def made(m: Machine, counted: Value, span: Span) -> Tally:
    if any(map(values.is_mutable, fitting.contents_of(m, counted, span)[1])):
        raise refusal(span)
    return Tally(counted)


def refusal(span: Span) -> Refusal:
    message = "a `Counter` that a method makes can only count a list or a generator, and be read"
    help = (
        "index it, or go over its `items()`; to change it, copy it with `dict(...)`;"
        " for `most_common`, write `max(c, key=lambda k: (c[k], k))`"
    )
    return Refusal("unsupported", message, span, help)


def count(m: Machine, tally: Tally, item: Value, span: Span) -> Value:
    return lookups.call(m, Bound(tuple.count, tally.counted), [item], {}, span)


def as_used(m: Machine, value: Value, node: ast.expr, span: Span) -> Value:
    """Where it reads as a dict would, it is one. Otherwise it may only be indexed or named."""
    if isinstance(value, values.Mixed) and any(isinstance(x, Tally) for _, x in value.options):
        raise refusal(span)
    if not isinstance(value, Tally):
        return value
    match parent := m.frame.source.parents.get(node):
        case ast.Subscript(value=owner, ctx=ast.Load()) if owner is node:
            return value
        case ast.Assign() | ast.AnnAssign() | ast.Return():
            return value
        case ast.Subscript():
            raise refusal(span)
        case ast.Attribute() if parent.attr not in _METHODS:
            raise refusal(span)
    if not defaults.reads_as_a_dict(m, node, parent):
        raise refusal(span)
    found = algebra.as_set(m, value.counted, span)
    keys = algebra.as_group(m, found, span) if isinstance(found, values.Items) else found
    if not isinstance(keys, Group):
        raise refusal(span)
    return replace(keys, container=dict, value_at=lambda x: count(m, value, keys.element(x), span))
