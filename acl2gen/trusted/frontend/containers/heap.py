"""Collections that a method makes for itself.

One is a plain value until it is seen to change, to be stored or to live across an `await`.
Its site is then housed: what is made there gets made-up fields in the store, and changes as a
field's collection does.
"""

import ast
from collections.abc import Callable
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import aliases, contents, filling
from acl2gen.trusted.frontend.data import encoding, fitting
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import store, values
from acl2gen.trusted.frontend.symbolic.machine import Edit, Machine
from acl2gen.trusted.frontend.symbolic.sites import Site
from acl2gen.trusted.frontend.symbolic.values import (
    Compound,
    Group,
    Home,
    Items,
    Mixed,
    Table,
    Value,
)
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.kinds import Collection, Kind


def site_of(m: Machine, node: ast.AST) -> Site:
    return node, m.part and m.part.number, *(each.function for each in m.frames)


def made(m: Machine, value: Value, site: Site, fresh: int, span: Span) -> Value:
    """A new collection, of which so many levels have no other name."""
    if isinstance(value, Mixed):
        return Mixed(tuple((when, made(m, x, site, fresh, span)) for when, x in value.options))
    if not values.is_mutable(value) or (isinstance(value, Group) and value.home):
        return value
    if site not in m.unit.sites.housed:
        return _marked(value, site, fresh)
    found = housed(m, value, site, span)
    assert found.home
    give(m, value, found.home.variable.kind, fresh, found.home.variable, span)
    return found


def released(m: Machine, value: Value, site: Site, span: Span) -> Value:
    """A collection that is being taken out of the only place that holds it."""
    if not (isinstance(value, Group) and value.home and values.is_mutable(value)):
        return value
    if site not in m.unit.sites.housed:
        return values.tagged(value, makers=frozenset([site]))
    m.edits.append(Edit(value.home.variable, len(value.home.path)))  # Its older names are lost.
    return housed(m, value, site, span)


def _marked(value: Value, site: Site, fresh: int) -> Value:
    """To change a new collection inside it is to change it."""
    if not (fresh and isinstance(value, Compound) and values.is_mutable(value)):
        return value

    def inner(each: Value) -> Value:
        return _marked(each, site, fresh - 1)

    def through(item_at: Callable[[ir.Expr], Value]) -> Callable[[ir.Expr], Value]:
        return lambda number: inner(item_at(number))

    match value if fresh > 1 else None:
        case Items() as whole:
            value = replace(whole, items=tuple(map(inner, whole.items)))
        case Table() as table:
            value = replace(table, entries=tuple((k, inner(v)) for k, v in table.entries))
        case Group(value_at=value_at) as group:
            value = replace(
                group, element=through(group.element), value_at=value_at and through(value_at)
            ).rooted(group.held, None)
    return values.tagged(value, makers=frozenset([site]))


def housed(m: Machine, value: Value, site: Site, span: Span) -> Group:
    site = site, values.container_of(value)
    kind = _widened(m, site, fitting.required(m, value, span), span)
    held = filling.made(m, value, kind, "for this collection", span)
    m.unit.variables += 1
    names = tuple(f"{store.MADE_UP}{m.unit.variables}{x.suffix}" for x in kinds.leaves(kind))
    for name, field in zip(names, contents.fields_of(held), strict=True):
        m.store = m.store.set(ir.SELF, name, field)
    variable = ir.Variable(f"{kind.origin.__name__}()", kind, names)
    home = Home(None, variable, (), len(m.edits), site=site, depth=(m.generators, len(m.turns)))
    return contents.view(m, held, home, span)


def _widened(m: Machine, site: Site, kind: Kind, span: Span) -> Collection:
    wider = m.unit.sites.widen(site, kind)
    fitting.check(wider, span)
    assert isinstance(wider, Collection)
    return wider


def house(m: Machine, value: Value) -> None:
    """For a use that needs it housed. If it can be, this pass is thrown away."""
    if isinstance(value, Compound) and value.makers - m.unit.sites.housed:
        m.unit.sites.house(value.makers)
        raise AlreadyRefused


def admit(m: Machine, home: Home, added: Value, span: Span) -> None:
    """Notes the items, or the entries, that are put in a collection."""
    if home.site is None:
        m.layout.admit(home.variable, encoding.strings_in(added), span)
        return
    outer = [home.variable.kind]
    for _ in home.path:
        outer.append(getattr(outer[-1], "value", outer[-1]))
    inner = outer.pop()
    assert isinstance(inner, Collection)
    kind: Kind = fitting.required(m, added, span, inner.origin)
    for each in reversed(outer):
        assert isinstance(each, Collection)
        kind = replace(each, value=kind)
    if _widened(m, home.site, kind, span) != home.variable.kind:
        m.unit.sites.grew = True
        raise AlreadyRefused


def give(
    m: Machine, value: Value, kind: Kind | None, fresh: int, heir: ir.Variable, span: Span
) -> None:
    """For a value that is stored: each collection in it is new, or gives up its other names."""
    if not isinstance(kind, Collection) or kind.is_frozen:
        return
    for _, each in values.options(value, span):
        home = each.home if isinstance(each, Group) else None
        if not values.is_mutable(each):
            continue
        if fresh:
            give_items(m, each, kind, fresh, heir, span)
            continue
        house(m, each)
        is_whole = home and home.site and not home.path and not aliases.is_displaced(m, home)
        if not (home and is_whole and home.depth == (m.generators, len(m.turns))):
            _require_frozen(kind, span)
        assert home
        m.edits.append(Edit(home.variable, -1, heir=heir))


def give_items(
    m: Machine, source: Value, kind: Collection, fresh: int, heir: ir.Variable, span: Span
) -> None:
    if not isinstance(kind.value, Collection):
        return
    if fresh <= 1 and not isinstance(source, Items | Table):  # One may stand for many.
        _require_frozen(kind.value, span)
    for each in fitting.contents_of(m, source, span)[1]:
        give(m, each, kind.value, max(0, fresh - 1), heir, span)


def _require_frozen(kind: Collection, span: Span) -> None:
    if not kind.is_frozen:
        message = "this would give a collection a second name, which would outlive the move"
        help = f"store a copy, as in `{kind.origin.__name__}(...)`, or write it out here"
        if isinstance(kind.value, Collection):
            help = "store a `copy.deepcopy(...)`, or write it out here"
        raise Refusal("second-name", message, span, help)
