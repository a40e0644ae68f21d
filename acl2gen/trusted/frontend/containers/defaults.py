"""Fields that are a `defaultdict` or a `Counter`.

A read of a `defaultdict` adds its key. Where the model cannot tell which keys there are, that is
no change, and a key that has the default is not held. Otherwise the read is a `setdefault`.
"""

import ast
from dataclasses import replace
from typing import Any

from acl2gen.diagnostics import Span
from acl2gen.language import choose_from, wait_until
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import contents, groups
from acl2gen.trusted.frontend.data import encoding
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, rows, values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Held, Value
from acl2gen.trusted.ir.kinds import Collection, Default

CHANGES = ("__setitem__", "__delitem__", "pop", "setdefault", "clear")
_METHODS = (*CHANGES, "get", "keys", "values", "items")
_READERS = (len, sum, max, min, any, all, bool, sorted, set, frozenset, list, dict)


def of(value: Value) -> Default | None:
    home = value.home if isinstance(value, Group) else None
    return home.variable.default if home and not (home.path or home.view) else None


def entries(variable: ir.Variable, declared: Any) -> object:
    if not (default := variable.default):
        return declared
    return {key: each for key, each in declared.items() if each or not default.is_total}


def refusal(span: Span) -> Refusal:
    message = "a model cannot use a `defaultdict` or a `Counter` like this"
    help = "index it, go over it or `clear` it, by the field's own name; copy it with `dict(...)`"
    return Refusal("unsupported", message, span, help)


def check_use(m: Machine, value: Value, node: ast.expr, span: Span) -> None:
    """It may go nowhere else, since a copy or a second name would lose the default."""
    for _, each in values.options(value, span) if m.layout.collections else ():
        if not (isinstance(each, Group) and each.home and (default := of(each))):
            continue
        match m.frame.source.parents.get(node):
            case ast.Subscript(value=owner, ctx=ast.Load() | ast.Store()) if owner is node:
                continue
            case ast.Attribute(attr="clear"):
                continue
            case parent if not reads_as_a_dict(m, node, parent):
                raise refusal(span)
        if default.is_total:
            m.unit.sites.listed.add(each.home.variable.fields[0])
            m.unit.sites.grew = True
            raise AlreadyRefused


def reads_as_a_dict(m: Machine, node: ast.expr, parent: ast.AST | None) -> bool:
    match parent:
        case ast.Attribute():
            return parent.attr in _METHODS
        case ast.Compare(ops=[ast.In() | ast.NotIn()]):
            return node is not parent.left
        case ast.Call(func=ast.Name() as name, args=[only]) if only is node:
            called = getattr(m.evaluate(name), "value", None)
            return any(called is each for each in (*_READERS, choose_from, wait_until))
        case ast.UnaryOp():
            return isinstance(parent.op, ast.Not)
    return isinstance(parent, ast.Subscript | ast.comprehension | ast.For | ast.If | ast.While)


def item(m: Machine, owner: Group, default: Default, key: Value, span: Span) -> Value | None:
    """None where the read is a `setdefault`."""
    assert owner.held and owner.home
    if default.factory is None:
        return values.merge(*contents.entry(m, owner, key, span), build.integer(0, span), span)
    if default.is_total:  # A row that is not there reads as 0, or as empty.
        if not m.layout.settled:
            m.layout.admit(owner.home.variable, encoding.strings_in(key), span)
        keys = contents.key_of(m, owner.held, key, "as a key", span)
        return values.doubted(contents.value_at(m, owner.held, owner.home, keys, span))
    if m.generators or not m.frame.may_write:
        message = "this read may add a key, which only a move can, outside any generator"
        raise Refusal("impure", message, span, "use `get`, with the default")
    return None


def is_held(m: Machine, held: Held, keys: rows.Keys, span: Span) -> ir.Expr:
    """Whether the key has something other than the default."""
    if isinstance(held.kind.value, Collection):
        inner = contents.view(m, contents.child(held, keys, span), None, span)
        return groups.is_filled(m, inner, span)
    (cell,) = rows.get(held.tables[0], keys, span)
    return build.not_(build.equal(cell, build.integer(0, span), span), span)


def settled(m: Machine, held: Held, keys: rows.Keys, span: Span) -> Held:
    """With a row for the key just if it `is_held`."""
    own = held.tables[0]
    kept = own if rows.type_of(own).values else rows.put(own, keys, (), span)
    own = build.if_(is_held(m, held, keys, span), kept, rows.drop(own, keys, span), span)
    return replace(held, tables=(own, *held.tables[1:]))
