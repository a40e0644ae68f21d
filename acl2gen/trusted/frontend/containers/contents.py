"""What a collection holds: seen as a group, searched, and with rows moved. No field is written."""

from collections.abc import Callable, Sequence, ValuesView
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import filling
from acl2gen.trusted.frontend.data import encoding, fitting, roles
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, rows, values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.rows import Keys
from acl2gen.trusted.frontend.symbolic.values import Group, Held, Home, Value
from acl2gen.trusted.ir import FoldKind, kinds
from acl2gen.trusted.ir.kinds import Collection, Kind, Reference


def of_fields(kind: Collection, fields: Sequence[ir.Expr]) -> Held:
    return Held(kind, fields[0] if kind.is_sequence else None, tuple(fields[kind.is_sequence :]))


def fields_of(held: Held) -> list[ir.Expr]:
    return [*filter(None, [held.length]), *held.tables]


def length_of(held: Held) -> ir.Expr:
    assert held.length
    return held.length


def scalars_of(
    kind: Kind, cells: Sequence[ir.Expr], span: Span, tables: Sequence[ir.Expr] = ()
) -> list[ir.Expr]:
    """Its fields. Those of the collections in it are the `tables`, or else empty."""
    scalars, inner = iter(cells), iter(tables)

    def field(held: ir.Type) -> ir.Expr:
        if isinstance(held, ir.TableType):
            return next(inner, ir.Empty(held, span))
        cell = next(scalars)
        return build.equal(cell, build.integer(1, span), span) if held is ir.BOOL else cell

    return [field(each.type) for each in kinds.leaves(kind)]


def cells_of(m: Machine, value: Value, kind: Kind, what: str, span: Span) -> Keys:
    one, zero = build.integer(1, span), build.integer(0, span)
    found = encoding.encode(m, value, kind, what, span)
    return tuple(build.if_(x, one, zero, span) if x.type is ir.BOOL else x for x in found)


def key_cells(m: Machine, value: Value, span: Span) -> Keys:
    """Those that it would have as a key; none if it could not be one."""
    kind = fitting.item_kind(m, value, span)
    with m.apart():
        return cells_of(m, value, kind, "as a key", span) if kind else ()


def key_of(m: Machine, held: Held, key: Value, what: str, span: Span) -> Keys:
    return cells_of(m, key, held.kind.key, what, span) or (build.integer(0, span),)


def find(m: Machine, held: Held, key: Value, span: Span) -> tuple[ir.Expr, Keys]:
    """Whether a set or a dict has a key, which need not be of its kind, and the key's cells."""
    nowhere = build.boolean(False, span), tuple(ir.Const(x, span, 0) for x in held.kind.keys)
    if held.kind.key == fitting.VOID:
        return nowhere
    try:
        with m.apart() as effects:
            keys = key_of(m, held, key, "to look for", span)
    except Refusal:
        is_text = all(values.text_of(x) is not None for _, x in values.options(key, span))
        if values.is_none(key):
            return nowhere
        if not (is_text and isinstance(held.kind.key, kinds.Constants)):
            raise
        if m.layout.settled:
            m.unit.notes[f"What line {span.line} looks for is never stored there."] = None
        return nowhere
    fits = (build.not_(each.condition, span) for each in effects.hazards)
    return build.and_(span, *fits, rows.has(held.tables[0], held.prefix + keys, span)), keys


def child(held: Held, keys: Keys, span: Span) -> Held:
    kind, prefix = held.kind.value, held.prefix + keys
    assert isinstance(kind, Collection)
    length = rows.get(held.tables[0], prefix, span)[0] if kind.is_sequence else None
    return Held(kind, length, held.tables[1:], prefix)


def with_child(held: Held, new: Held, span: Span) -> Held:
    """Of which the key is there already."""
    own = rows.put(held.tables[0], new.prefix, [new.length], span) if new.length else held.tables[0]
    return replace(held, tables=(own, *new.tables))


def value_at(m: Machine, held: Held, home: Home | None, keys: Keys, span: Span) -> Value:
    kind = held.kind.value
    assert kind
    if isinstance(kind, Collection):
        inner = home and replace(home, path=(*home.path, keys), view="")
        return view(m, child(held, keys, span), inner, span)
    cells = rows.get(held.tables[0], held.prefix + keys, span)
    fields = scalars_of(kind, cells, span, held.tables[1:])
    return encoding.load(m, kind, fields, span, held.prefix + keys)


def entry(m: Machine, group: Group, key: Value, span: Span) -> tuple[ir.Expr, Value]:
    """Whether a dict has the key, and its value if so."""
    held = group.held or filling.tabled(m, group, span).held
    assert held
    is_there, keys = find(m, held, key, span)
    value = values.doubted(value_at(m, held, group.home, keys, span))
    if isinstance(value, Group) and not group.home:
        value = values.tagged(value, makers=group.makers)
    return is_there, value


def view(m: Machine, held: Held, home: Home | None, span: Span) -> Group:
    kind, zero = held.kind, build.integer(0, span)
    home = None if kind.origin is tuple else home
    if held.length:
        group = Group(
            zero, held.length, lambda at: value_at(m, held, home, (at,), span), None, kind.origin,
            size=held.length, bounded=False, domain=rows.positions(held.length, span),
        )  # fmt: skip
        return group.rooted(held, home)
    group, own_keys = _keys(m, held, span)
    if kind.origin is dict:
        group = replace(
            group, container=dict, value_at=lambda x: value_at(m, held, home, own_keys(x), span)
        )
    group = values.tagged(group.rooted(held, home), is_frozen=kind.origin is frozenset)
    return dict_view(group, home.view if home else "", span)


def _keys(m: Machine, held: Held, span: Span) -> tuple[Group, Callable[[ir.Expr], Keys]]:
    """Also gives the cells of the key for which a number stands."""
    key, table, zero = held.kind.key, held.tables[0], build.integer(0, span)
    if isinstance(key, Reference) and not key.optional:
        tasks = roles.of_role(m, m.layout.parts[key.role], span)
        return replace(
            tasks, container=set, sweep=None, size=None, unordered=True,
            keeps=lambda number: rows.has(table, (*held.prefix, number), span),
        ), lambda number: (number,)  # fmt: skip

    def own_keys(row: ir.Expr) -> Keys:
        return rows.keys_of(row, table, span)[len(held.prefix) :]

    def is_inside(row: ir.Expr) -> ir.Expr:
        return starts(rows.keys_of(row, table, span), held.prefix, span)

    return Group(
        zero, zero, lambda x: encoding.load(m, key, scalars_of(key, own_keys(x), span), span),
        None, set, bounded=False, domain=table, unordered=True,
        keeps=is_inside if held.prefix else None,
        size=None if held.prefix else ir.Size(ir.INT, span, table),
    ), own_keys  # fmt: skip


def dict_view(group: Group, name: str, span: Span) -> Group:
    """`keys()`, `values()` or `items()`."""
    if not name or not (value := group.value_at):
        return group
    home = group.home and replace(group.home, view=name)
    if name == "keys":
        return replace(group, container=set, value_at=None).rooted(group.held, home)

    def element(number: ir.Expr) -> Value:
        both = (group.element(number), value(number))
        return both[1] if name == "values" else values.items(both, span)

    return replace(group, element=element, container=ValuesView, value_at=None).rooted(None, home)


def starts(keys: Keys, prefix: Keys, span: Span) -> ir.Expr:
    return build.and_(span, *(build.equal(a, b, span) for a, b in zip(keys, prefix, strict=False)))


def moved(
    m: Machine,
    table: ir.Expr,
    keeps: Callable[[Keys], ir.Expr],
    span: Span,
    to: Callable[[Keys], Keys] = lambda keys: keys,
    over: ir.Expr | None = None,
) -> ir.Expr:
    """Some of the rows, perhaps under other keys. `over` has the same keys as the table."""

    def body(row: ir.Expr) -> ir.Expr:
        keys = rows.keys_of(row, table, span)
        return rows.put(ir.Empty(table.type, span), to(keys), rows.get(table, keys, span), span)

    if rows.is_empty(table):
        return table
    row = m.variable("row", span, over or table)
    keys = rows.keys_of(row, table, span)
    if build.is_const(where := keeps(keys), True) and to(keys) == keys:
        return table
    name = rows.name_of(row)
    return build.fold(FoldKind.UNION, name, where, body(row), m.label, span, over or table)


def grafted(m: Machine, table: ir.Expr, prefix: Keys, wider: ir.Type, span: Span) -> ir.Expr:
    """The rows, each with these keys before its own."""

    def body(row: ir.Expr) -> ir.Expr:
        keys = rows.keys_of(row, table, span)
        return rows.put(ir.Empty(wider, span), prefix + keys, rows.get(table, keys, span), span)

    return m.fold(FoldKind.UNION, lambda _: build.boolean(True, span), body, span, table)


def cleared(m: Machine, held: Held, span: Span) -> Held:
    def is_elsewhere(keys: Keys) -> ir.Expr:
        return build.not_(starts(keys, held.prefix, span), span)

    tables = tuple(moved(m, each, is_elsewhere, span) for each in held.tables)
    return replace(held, length=held.length and build.integer(0, span), tables=tables)


def without(m: Machine, held: Held, keys: Keys, span: Span) -> Held:
    """A list keeps its length."""
    inner = cleared(m, Held(held.kind, None, held.tables[1:], held.prefix + keys), span).tables
    return replace(held, tables=(rows.drop(held.tables[0], held.prefix + keys, span), *inner))


def shifted(m: Machine, held: Held, at: ir.Expr, by: int, span: Span) -> Held:
    """A list without its item at a position, if `by` is -1, or with a gap there, if it is 1."""
    column = len(held.prefix)

    def keeps(keys: Keys) -> ir.Expr:
        is_it = build.and_(
            span, starts(keys, held.prefix, span), build.equal(keys[column], at, span)
        )
        return build.not_(is_it, span) if by < 0 else build.boolean(True, span)

    def to(keys: Keys) -> Keys:
        is_later = (
            build.boolean(True, span)
            if build.is_const(at, 0)
            else build.less(at, keys[column], span, or_equal=True)
        )
        moves = build.and_(span, starts(keys, held.prefix, span), is_later)
        new = build.if_(moves, build.plus(keys[column], by, span), keys[column], span)
        return (*keys[:column], new, *keys[column + 1 :])

    over = None if held.prefix else rows.positions(length_of(held), span)
    own = moved(m, held.tables[0], keeps, span, to, over)
    inner = (moved(m, each, keeps, span, to) for each in held.tables[1:])
    return replace(held, length=build.plus(length_of(held), by, span), tables=(own, *inner))


def either(test: ir.Expr, then: Held, otherwise: Held, span: Span) -> Held:
    pairs = zip(fields_of(then), fields_of(otherwise), strict=True)
    found = of_fields(then.kind, [build.if_(test, a, b, span) for a, b in pairs])
    return replace(found, prefix=then.prefix)


def is_of(value: Value, kind: Collection) -> bool:
    wanted = set if kind.origin is frozenset else kind.origin
    return values.container_of(value) is wanted and (wanted is tuple or values.is_collection(value))
