"""What a collection holds: seen as a group, searched, and made anew. No field is written here."""

from collections.abc import Callable, Sequence, ValuesView
from dataclasses import replace
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import (
    build,
    encoding,
    fitting,
    folds,
    groups,
    limits,
    lookups,
    rows,
    scalars,
    values,
)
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
        if values.text_of(key) is None or not isinstance(held.kind.key, kinds.Constants):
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
    return encoding.load(m, kind, scalars_of(kind, cells, span), span)


def entry(m: Machine, group: Group, key: Value, span: Span) -> tuple[ir.Expr, Value]:
    """Whether a dict has the key, and its value if so."""
    held = group.held or tabled(m, group, span).held
    assert held
    is_there, keys = find(m, held, key, span)
    value = values.doubted(value_at(m, held, group.home, keys, span))
    if isinstance(value, Group) and not group.home:
        value = values.tagged(value, makers=group.makers)
    return is_there, value


def tabled(m: Machine, source: Value, span: Span, origin: type | None = None) -> Group:
    """A copy that is held in tables, for what cannot be done with the source as it is."""
    kind = fitting.required(m, source, span, origin)
    inner = fitting.contents_of(m, source, span)[1]
    if any(True for each in inner for _ in fitting.homes_in(m, each, span)):
        message = "this would give a second name to the collections inside"
        raise Refusal("second-name", message, span, "read each from where it is held")
    return view(m, made(m, source, kind, "in this collection", span), None, span)


def as_group(m: Machine, source: Value, span: Span) -> Value:
    """Sequences that are joined, or dicts, as one."""
    if not isinstance(source, Flat):
        return source
    if values.is_collection(source):
        return values.tagged(tabled(m, source, span), makers=source.makers)
    return replace(tabled(m, source, span, list), container=source.container)


def by_position(
    m: Machine, table: ir.Expr, kind: Kind, start: ir.Expr, size: ir.Expr, span: Span
) -> Group:
    """The items of a list of which only counting shows that it has no gap.

    What stores these needs no such argument, so a proof that it is a list goes through.
    """

    def element(at: ir.Expr) -> Value:
        cells = rows.get(table, [build.plus(start, at, span)], span)
        return values.doubted(encoding.load(m, kind, scalars_of(kind, cells, span), span))

    domain = rows.positions(size, span)
    zero = build.integer(0, span)
    return Group(zero, size, element, None, list, size=size, bounded=False, domain=domain)


def placed(
    m: Machine, group: Group, place: Callable[[ir.Expr], ir.Expr], kind: Kind, what: str, span: Span
) -> Group:
    """A list with the element of each number at that place."""
    listed = Collection(list, kinds.Scalar(ir.INT), kind)
    blank = of_fields(listed, encoding.blanks(listed, span))

    def one(number: ir.Expr) -> Held:
        return with_entry(m, blank, (place(number),), group.element(number), what, span)

    (table,) = _of_each(m, group, one, span)
    return by_position(m, table, kind, build.integer(0, span), groups.size(m, group, span), span)


def view(m: Machine, held: Held, home: Home | None, span: Span) -> Group:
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
    group = values.tagged(group.rooted(held, home), is_frozen=kind.origin is frozenset)
    return dict_view(group, home.view if home else "", span)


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


def cleared(m: Machine, held: Held, span: Span) -> Held:
    def is_elsewhere(keys: Keys) -> ir.Expr:
        return build.not_(starts(keys, held.prefix, span), span)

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
    if isinstance(value, values.Mixed):
        return _of_options(
            m, value, lambda each: with_entry(m, held, keys, each, what, span, is_new), span
        )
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


def _of_options(m: Machine, value: values.Mixed, use: Callable[[Value], Held], span: Span) -> Held:
    found = None
    fitted = scalars.narrowed(m, value, lambda x: not values.is_none(x), "has no items", span)
    for when, option in values.options(fitted, span):
        with m.assuming(when):
            found = either(when, use(option), found, span) if found else use(option)
    assert found
    return found


def is_of(value: Value, kind: Collection) -> bool:
    wanted = set if kind.origin is frozenset else kind.origin
    return values.is_collection(value) and values.container_of(value) is wanted


def made(m: Machine, value: Value, kind: Collection, what: str, span: Span) -> Held:
    return extended(m, of_fields(kind, encoding.blanks(kind, span)), value, what, span)


def extended(m: Machine, held: Held, source: Value, what: str, span: Span) -> Held:
    """With the items of a source, which for a dict must be a dict."""
    match source:
        case Group(held=Held() as other) if fitting.VOID in (other.kind.key, other.kind.value):
            m.unit.sites.met_void |= not m.unit.sites.are_complete
            return held
        case Group(held=Held() as other) if _can_merge(held, other):
            pairs = zip(held.tables, other.tables, strict=True)
            return replace(
                held, length=other.length, tables=tuple(rows.merge(*x, span) for x in pairs)
            )
        case Group():
            return _with_group(m, held, groups.foldable(source, span), what, span)
        case values.Mixed():
            return _of_options(m, source, lambda each: extended(m, held, each, what, span), span)
        case Flat(parts=Items(items=parts)):
            for each in (not held.length and source.operands) or parts:
                held = extended(m, held, each, what, span)
            return held
        case Flat(parts=Group() as outer):
            return _with_rows_of(m, held, outer, what, span)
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


def _can_merge(held: Held, other: Held) -> bool:
    is_alike = replace(other.kind, origin=held.kind.origin) == held.kind
    is_alike &= other.kind.is_sequence == held.kind.is_sequence
    is_blank = all(map(rows.is_empty, held.tables))
    is_flat = not (held.length or held.tables[1:])
    return is_alike and not (held.prefix or other.prefix) and (is_blank or is_flat)


def _blank(held: Held, span: Span) -> Held:
    return replace(held, tables=tuple(ir.Empty(each.type, span) for each in held.tables))


def _with_tables(m: Machine, held: Held, new: Sequence[ir.Expr], span: Span) -> Held:
    """The collections under the keys that come again are replaced."""
    width = len(rows.type_of(new[0]).keys)

    def stays(keys: Keys) -> ir.Expr:
        return build.not_(rows.has(new[0], keys[:width], span), span)

    inner = (x if held.length else moved(m, x, stays, span) for x in held.tables[1:])
    pairs = zip((held.tables[0], *inner), new, strict=True)
    return replace(held, tables=tuple(rows.merge(*each, span) for each in pairs))


def _with_rows_of(m: Machine, held: Held, outer: Group, what: str, span: Span) -> Held:
    """With the items of each element."""
    blank, outer = _blank(held, span), groups.once(groups.foldable(outer, span, always=True), span)

    def size(number: ir.Expr) -> ir.Expr:
        return lookups.length(m, outer.element(number), span)

    def one(number: ir.Expr) -> Held:
        start = blank
        if held.length:
            before = groups.total(m, outer, size, span, before=number)
            start = replace(blank, length=build.plus(held.length, before, span))
        return extended(m, start, outer.element(number), what, span)

    found = _with_tables(m, held, _of_each(m, outer, one, span), span)
    if not held.length:
        return found
    return appended(m, held, found, groups.total(m, outer, size, span), span)


def appended(m: Machine, held: Held, longer: Held, count: ir.Expr, span: Span) -> Held:
    """The list with so many more items, which the tables of `longer` have at their positions."""
    length, kind = length_of(held), held.kind.value
    if held.prefix or kind is None or isinstance(kind, Collection):
        return replace(longer, length=build.plus(length, count, span))
    items = by_position(m, longer.tables[0], kind, length, count, span)
    with m.apart():
        return extended(m, held, items, "", span)


def _with_group(m: Machine, held: Held, group: Group, what: str, span: Span) -> Held:
    blank, kind = _blank(held, span), held.kind.value
    numbers = None if group.bounded else groups.constant_numbers(group, limits.ITEMS)
    if held.length and group.keeps and numbers is None and kind and not held.tables[1:]:
        group = placed(m, group, partial(groups.position, m, group, span=span), kind, what, span)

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
    if numbers is not None:
        found = held
        for number in (build.integer(each, span) for each in numbers):
            with m.assuming(is_there := groups.passes(group, number, span)):
                found = either(is_there, one(found, number), found, span)
        return replace(found, length=length)
    every = _of_each(m, group, partial(one, blank), span)
    return replace(_with_tables(m, held, every, span), length=length)


def _of_each(m: Machine, group: Group, one: Callable[[ir.Expr], Held], span: Span) -> list[ir.Expr]:
    """The tables of all the numbers together."""
    var = m.variable("t", span, group.domain)
    name, is_there = rows.name_of(var), groups.has(m, group, var, span)
    with m.apart() as effects:
        new = one(var).tables
    folds.raise_in_any(m, group, var, effects.hazards, span)
    return [build.fold(FoldKind.UNION, name, is_there, x, m.label, span, group.domain) for x in new]
