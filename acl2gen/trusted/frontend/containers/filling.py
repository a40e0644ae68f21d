"""Makes a collection of the items of other values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import contents, generators, groups, indexing
from acl2gen.trusted.frontend.data import encoding, fitting, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, rows, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.rows import Keys
from acl2gen.trusted.frontend.symbolic.values import Flat, Group, Held, Items, Table, Value
from acl2gen.trusted.frontend.syntax import lookups, unpacking
from acl2gen.trusted.ir import FoldKind, kinds
from acl2gen.trusted.ir.kinds import Collection, Kind


def tabled(m: Machine, source: Value, span: Span, origin: type | None = None) -> Group:
    """A copy that is held in tables, for what cannot be done with the source as it is."""
    kind = fitting.required(m, source, span, origin)
    inner = fitting.contents_of(m, source, span)[1]
    if any(True for each in inner for _ in fitting.homes_in(m, each, span)):
        message = "this would give a second name to the collections inside"
        raise Refusal("second-name", message, span, "read each from where it is held")
    return contents.view(m, made(m, source, kind, "in this collection", span), None, span)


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
        return values.doubted(encoding.load(m, kind, contents.scalars_of(kind, cells, span), span))

    domain = rows.positions(size, span)
    zero = build.integer(0, span)
    return Group(zero, size, element, None, list, size=size, bounded=False, domain=domain)


def placed(
    m: Machine, group: Group, place: Callable[[ir.Expr], ir.Expr], kind: Kind, what: str, span: Span
) -> Group:
    """A list with the element of each number at that place."""
    listed = Collection(list, kinds.Scalar(ir.INT), kind)
    blank = contents.of_fields(listed, encoding.blanks(listed, span))

    def one(number: ir.Expr) -> Held:
        return with_entry(m, blank, (place(number),), group.element(number), what, span)

    (table,) = _of_each(m, group, one, span)
    return by_position(m, table, kind, build.integer(0, span), groups.size(m, group, span), span)


def with_entry(
    m: Machine, held: Held, keys: Keys, value: Value, what: str, span: Span, is_new: bool = False
) -> Held:
    """A list keeps its length, and a set ignores the value."""
    kind = held.kind.value
    if not isinstance(kind, Collection):
        cells = contents.cells_of(m, value, kind, what, span) if kind else ()
        given = [each for each in cells if isinstance(each.type, ir.TableType)]
        own = rows.put(
            held.tables[0], held.prefix + keys, [x for x in cells if x not in given], span
        )
        olds = (held if is_new else contents.without(m, held, keys, span)).tables[1:]
        payloads = (
            rows.merge(old, contents.grafted(m, new, held.prefix + keys, old.type, span), span)
            for old, new in zip(olds, given, strict=True)
        )
        return replace(held, tables=(own, *payloads))
    if isinstance(value, values.Mixed):
        return _of_options(
            m, value, lambda each: with_entry(m, held, keys, each, what, span, is_new), span
        )
    if not contents.is_of(value, kind):
        raise wording.mismatch(f"a {kind.origin.__name__} {what}", value, span)
    inner = contents.child(held, keys, span)
    inner = replace(inner, length=inner.length and build.integer(0, span))
    inner = extended(m, inner if is_new else contents.cleared(m, inner, span), value, what, span)
    own = rows.put(held.tables[0], inner.prefix, [*filter(None, [inner.length])], span)
    return replace(held, tables=(own, *inner.tables))


def _of_options(m: Machine, value: values.Mixed, use: Callable[[Value], Held], span: Span) -> Held:
    found = None
    fitted = scalars.narrowed(m, value, lambda x: not values.is_none(x), "has no items", span)
    for when, option in values.options(fitted, span):
        with m.assuming(when):
            found = contents.either(when, use(option), found, span) if found else use(option)
    assert found
    return found


def made(m: Machine, value: Value, kind: Collection, what: str, span: Span) -> Held:
    return extended(m, contents.of_fields(kind, encoding.blanks(kind, span)), value, what, span)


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
            entries = tuple((each, each) for each in unpacking.sequence(m, source, span))
    for key, value in entries:
        if held.length:
            held = with_entry(m, held, (held.length,), value, what, span, is_new=True)
            held = replace(held, length=build.plus(contents.length_of(held), 1, span))
        else:
            held = with_entry(m, held, contents.key_of(m, held, key, what, span), value, what, span)
    return held


def _can_merge(held: Held, other: Held) -> bool:
    is_alike = replace(other.kind, origin=held.kind.origin) == held.kind
    is_alike &= other.kind.is_sequence == held.kind.is_sequence
    is_blank = all(map(rows.is_empty, held.tables))
    is_blank &= held.length is None or build.is_const(held.length, 0)
    is_flat = not (held.length or held.tables[1:])
    return is_alike and not (held.prefix or other.prefix) and (is_blank or is_flat)


def _blank(held: Held, span: Span) -> Held:
    return replace(held, tables=tuple(ir.Empty(each.type, span) for each in held.tables))


def _with_tables(m: Machine, held: Held, new: Sequence[ir.Expr], span: Span) -> Held:
    """The collections under the keys that come again are replaced."""
    width = len(rows.type_of(new[0]).keys)

    def stays(keys: Keys) -> ir.Expr:
        return build.not_(rows.has(new[0], keys[:width], span), span)

    inner = (x if held.length else contents.moved(m, x, stays, span) for x in held.tables[1:])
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
    length, kind = contents.length_of(held), held.kind.value
    if held.prefix or kind is None or held.tables[1:]:
        return replace(longer, length=build.plus(length, count, span))
    items = by_position(m, longer.tables[0], kind, length, count, span)
    with m.apart():
        return extended(m, held, items, "", span)


def _with_group(m: Machine, held: Held, group: Group, what: str, span: Span) -> Held:
    blank, kind = _blank(held, span), held.kind.value
    numbers = None if group.bounded else groups.constant_numbers(group, limits.ITEMS)
    if held.length and group.keeps and numbers is None and kind and not held.tables[1:]:
        group = placed(m, group, partial(indexing.position, m, group, span=span), kind, what, span)

    def one(base: Held, number: ir.Expr) -> Held:
        item = group.element(number)
        if held.length:
            keys: Keys = (build.plus(held.length, indexing.position(m, group, number, span), span),)
        else:
            keys = contents.key_of(m, held, item, what, span)
        value = group.value_at(number) if held.kind.origin is dict and group.value_at else item
        return with_entry(
            m, base, keys, value, what, span, is_new=bool(held.length) or base is blank
        )

    length = held.length and build.plus(held.length, groups.size(m, group, span), span)
    if numbers is not None:
        found = held
        for number in (build.integer(each, span) for each in numbers):
            with m.assuming(is_there := groups.passes(group, number, span)):
                found = contents.either(is_there, one(found, number), found, span)
        return replace(found, length=length)
    every = _of_each(m, group, partial(one, blank), span)
    return replace(_with_tables(m, held, every, span), length=length)


def _of_each(m: Machine, group: Group, one: Callable[[ir.Expr], Held], span: Span) -> list[ir.Expr]:
    """The tables of all the numbers together."""
    var = m.variable("t", span, group.domain)
    name, is_there = rows.name_of(var), groups.has(m, group, var, span)
    with m.apart() as effects:
        new = one(var).tables
    generators.raise_in_any(m, group, var, effects.hazards, span)
    return [build.fold(FoldKind.UNION, name, is_there, x, m.label, span, group.domain) for x in new]
