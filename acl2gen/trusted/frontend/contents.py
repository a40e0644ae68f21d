"""What a collection holds: seen as a group, searched, and made anew. No field is written here."""

from collections.abc import Callable, Sequence, ValuesView
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import build, encoding, folds, groups, limits, rows, values
from acl2gen.trusted.frontend.machine import Machine
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.values import Flat, Group, Held, Home, Items, Table, Value
from acl2gen.trusted.ir import FoldKind, kinds
from acl2gen.trusted.ir.kinds import Collection, Kind, Reference

Keys = tuple[ir.Expr, ...]


def of_fields(kind: Collection, fields: Sequence[ir.Expr]) -> Held:
    return Held(kind, fields[0] if kind.is_sequence else None, tuple(fields[kind.is_sequence :]))


def fields_of(held: Held) -> list[ir.Expr]:
    return [*filter(None, [held.length]), *held.tables]


def length_of(held: Held) -> ir.Expr:
    assert held.length
    return held.length


def scalars_of(kind: Kind, cells: Sequence[ir.Expr], span: Span) -> list[ir.Expr]:
    one = build.integer(1, span)
    pairs = zip(kinds.leaves(kind), cells, strict=False)
    return [build.equal(x, one, span) if leaf.type is ir.BOOL else x for leaf, x in pairs]


def cells_of(m: Machine, value: Value, kind: Kind, what: str, span: Span) -> Keys:
    one, zero = build.integer(1, span), build.integer(0, span)
    found = encoding.encode(m, value, kind, what, span)
    return tuple(build.if_(x, one, zero, span) if x.type is ir.BOOL else x for x in found)


def key_of(m: Machine, held: Held, key: Value, what: str, span: Span) -> Keys:
    return cells_of(m, key, held.kind.key, what, span) or (build.integer(0, span),)


def find(m: Machine, held: Held, key: Value, span: Span) -> tuple[ir.Expr, Keys]:
    """Whether a set or a dict has a key, which need not be of its kind, and the key's cells."""
    try:
        with m.apart() as effects:
            keys = key_of(m, held, key, "to look for", span)
    except Refusal:
        if values.text_of(key) is None or not isinstance(held.kind.key, kinds.Constants):
            raise
        if m.layout.settled:
            m.unit.notes[f"What line {span.line} looks for is never stored there."] = None
        return build.boolean(False, span), tuple(ir.Const(x, span, 0) for x in held.kind.keys)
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
    return encoding.load(m, kind, scalars_of(kind, cells, span), span)


def entry(m: Machine, group: Group, key: Value, span: Span) -> tuple[ir.Expr, Value]:
    """Whether a dict has the key, and its value if so."""
    if not group.held:
        message = "a model can look a key up only in a constant dict, or in one that a field holds"
        raise Refusal("unsupported", message, span, "compute the value from the key")
    is_there, keys = find(m, group.held, key, span)
    return is_there, values.doubted(value_at(m, group.held, group.home, keys, span))


def view(m: Machine, held: Held, home: Home | None, span: Span) -> Group:
    m.viewed += filter(None, [home])
    kind, zero = held.kind, build.integer(0, span)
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
    return dict_view(group.rooted(held, home), home.view if home else "", span)


def _keys(m: Machine, held: Held, span: Span) -> tuple[Group, Callable[[ir.Expr], Keys]]:
    """Also gives the cells of the key for which a number stands."""
    key, table, zero = held.kind.key, held.tables[0], build.integer(0, span)
    if isinstance(key, Reference) and not key.optional:
        tasks = groups.of_role(m, m.layout.parts[key.role], span)
        return replace(
            tasks, container=set, sweep=None, size=None, unordered=True,
            keeps=lambda number: rows.has(table, (*held.prefix, number), span),
        ), lambda number: (number,)  # fmt: skip

    def own_keys(row: ir.Expr) -> Keys:
        return rows.keys_of(row, table, span)[len(held.prefix) :]

    def is_inside(row: ir.Expr) -> ir.Expr:
        return _starts(rows.keys_of(row, table, span), held.prefix, span)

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


def _starts(keys: Keys, prefix: Keys, span: Span) -> ir.Expr:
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
    return m.fold(
        FoldKind.UNION, lambda x: keeps(rows.keys_of(x, table, span)), body, span, over or table
    )


def cleared(m: Machine, held: Held, span: Span) -> Held:
    def is_elsewhere(keys: Keys) -> ir.Expr:
        return build.not_(_starts(keys, held.prefix, span), span)

    tables = tuple(moved(m, each, is_elsewhere, span) for each in held.tables)
    return replace(held, length=held.length and build.integer(0, span), tables=tables)


def without(m: Machine, held: Held, keys: Keys, span: Span) -> Held:
    """A list keeps its length."""
    is_nested = isinstance(held.kind.value, Collection)
    inner = cleared(m, child(held, keys, span), span).tables if is_nested else ()
    return replace(held, tables=(rows.drop(held.tables[0], held.prefix + keys, span), *inner))


def with_entry(
    m: Machine, held: Held, keys: Keys, value: Value, what: str, span: Span, is_new: bool = False
) -> Held:
    """A list keeps its length, and a set ignores the value."""
    kind = held.kind.value
    if not isinstance(kind, Collection):
        cells = cells_of(m, value, kind, what, span) if kind else ()
        return replace(held, tables=(rows.put(held.tables[0], held.prefix + keys, cells, span),))
    if not is_of(value, kind):
        raise values.mismatch(f"a {kind.origin.__name__} {what}", value, span)
    inner = child(held, keys, span)
    inner = replace(inner, length=inner.length and build.integer(0, span))
    inner = extended(m, inner if is_new else cleared(m, inner, span), value, what, span)
    own = rows.put(held.tables[0], inner.prefix, [*filter(None, [inner.length])], span)
    return replace(held, tables=(own, *inner.tables))


def shifted(m: Machine, held: Held, at: ir.Expr, by: int, span: Span) -> Held:
    """A list without its item at a position, if `by` is -1, or with a gap there, if it is 1."""
    column = len(held.prefix)

    def keeps(keys: Keys) -> ir.Expr:
        is_it = build.and_(
            span, _starts(keys, held.prefix, span), build.equal(keys[column], at, span)
        )
        return build.not_(is_it, span) if by < 0 else build.boolean(True, span)

    def to(keys: Keys) -> Keys:
        is_later = (
            build.boolean(True, span)
            if build.is_const(at, 0)
            else build.less(at, keys[column], span, or_equal=True)
        )
        moves = build.and_(span, _starts(keys, held.prefix, span), is_later)
        new = build.if_(moves, build.plus(keys[column], by, span), keys[column], span)
        return (*keys[:column], new, *keys[column + 1 :])

    over = None if held.prefix else rows.positions(length_of(held), span)
    own = moved(m, held.tables[0], keeps, span, to, over)
    inner = (moved(m, each, keeps, span, to) for each in held.tables[1:])
    return replace(held, length=build.plus(length_of(held), by, span), tables=(own, *inner))


def is_of(value: Value, kind: Collection) -> bool:
    container = dict if isinstance(value, Table) else getattr(value, "container", None)
    is_view = isinstance(value, Group) and value.home is not None and value.home.view
    return container is (set if kind.origin is frozenset else kind.origin) and not is_view


def made(m: Machine, value: Value, kind: Collection, what: str, span: Span) -> Held:
    return extended(m, of_fields(kind, encoding.blanks(kind, span)), value, what, span)


def extended(m: Machine, held: Held, source: Value, what: str, span: Span) -> Held:
    """With the items of a source, which for a dict must be a dict."""
    match source:
        case Group(held=Held(prefix=()) as other) if other.kind == held.kind and not (
            held.prefix or held.tables[1:] or (held.length and not build.is_const(held.length, 0))
        ):
            table = rows.merge(held.tables[0], other.tables[0], span)
            return replace(held, length=other.length, tables=(table,))
        case Group():
            return _with_group(m, held, source, what, span)
        case Flat(parts=Items(items=parts)):
            for each in parts:
                held = extended(m, held, each, what, span)
            return held
        case Table() if held.kind.origin is dict:
            entries = source.entries
        case Items(container=cls) if cls is set and not held.length:
            entries = tuple((each, each) for each in source.items)
        case _:
            entries = tuple((each, each) for each in folds.sequence(m, source, span))
    for key, value in entries:
        if held.length:
            held = with_entry(m, held, (held.length,), value, what, span, is_new=True)
            held = replace(held, length=build.plus(length_of(held), 1, span))
        else:
            held = with_entry(m, held, key_of(m, held, key, what, span), value, what, span)
    return held


def _with_group(m: Machine, held: Held, group: Group, what: str, span: Span) -> Held:
    if held.tables[1:] and not held.length and not all(map(rows.is_empty, held.tables)):
        message = "a dict of collections can take many entries at once only while it is empty"
        raise Refusal("unsupported", message, span, "assign the whole dict, or one key")
    blank = replace(held, tables=tuple(ir.Empty(each.type, span) for each in held.tables))

    def one(base: Held, number: ir.Expr) -> Held:
        item = group.element(number)
        if held.length:
            keys: Keys = (build.plus(held.length, groups.position(m, group, number, span), span),)
        else:
            keys = key_of(m, held, item, what, span)
        value = group.value_at(number) if held.kind.origin is dict and group.value_at else item
        return with_entry(
            m, base, keys, value, what, span, is_new=bool(held.length) or base is blank
        )

    length = held.length and build.plus(held.length, groups.size(m, group, span), span)
    numbers = None if group.bounded else groups.constant_numbers(group, limits.ITEMS)
    if numbers is not None:
        found = held
        for number in (build.integer(each, span) for each in numbers):
            with m.assuming(is_there := groups.passes(group, number, span)):
                pairs = zip(one(found, number).tables, found.tables, strict=True)
            found = replace(found, tables=tuple(build.if_(is_there, *x, span) for x in pairs))
        return replace(found, length=length)
    groups.require_bounded(group, span)
    var = m.variable("t", span, group.domain)
    name, is_there = rows.name_of(var), groups.has(m, group, var, span)
    with m.apart() as effects:
        new = one(blank, var).tables
    for each in effects.hazards:
        raises = build.fold(
            FoldKind.ANY, name, is_there, each.condition, m.label, span, group.domain
        )
        m.hazard(raises, each.reason, each.span)
    every = (
        build.fold(FoldKind.UNION, name, is_there, x, m.label, span, group.domain) for x in new
    )
    tables = tuple(rows.merge(a, b, span) for a, b in zip(held.tables, every, strict=True))
    return replace(held, length=length, tables=tables)
