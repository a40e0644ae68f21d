"""Takes values apart into the scalars of a `Kind`, and puts them together again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import contents, filling
from acl2gen.trusted.frontend.data import lifting, roles, scalars
from acl2gen.trusted.frontend.refusal import AlreadyRefused
from acl2gen.trusted.frontend.symbolic import build, rows, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Items, Static, TaskRef, Value
from acl2gen.trusted.frontend.syntax import unpacking
from acl2gen.trusted.ir import Operator, kinds
from acl2gen.trusted.ir.kinds import (
    Collection,
    Constants,
    Kind,
    Record,
    Reference,
    Scalar,
    Unset,
    Variants,
)
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed


def load(
    m: Machine, kind: Kind, fields: Sequence[ir.Expr], span: Span, prefix: rows.Keys = ()
) -> Value:
    """Of an item, whose collections are in the rows that start with `prefix`."""
    return _load(m, kind, iter(fields), prefix, span)


def _load(
    m: Machine, kind: Kind, fields: Iterator[ir.Expr], prefix: rows.Keys, span: Span
) -> Value:
    match kind:
        case Scalar():
            return next(fields)
        case Constants(values=()):
            m.unit.sites.met_void |= not m.unit.sites.are_complete
            return build.integer(0, span) if m.unit.sites.are_complete else values.REFUSED
        case Collection():
            held = contents.of_fields(kind, list(islice(fields, kinds.width(kind))))
            return contents.view(m, replace(held, prefix=prefix), None, span)
        case Constants():
            found = [_constant(m, each, span) for each in kind.values]
            return _by_case(next(fields), found, span) if len(found) > 1 else found[0]
        case Reference():
            index = next(fields)
            task = roles.task_at(m, m.layout.parts[kind.role], index, span)
            if not kind.optional:
                return task
            is_none = build.equal(index, build.integer(kinds.NOBODY, span), span)
            return values.one_of([(is_none, values.NONE), (build.not_(is_none, span), task)], span)
        case Record():
            return values.items(
                [_load(m, x, fields, prefix, span) for x in kind.parts], span, kind.origin
            )
    assert isinstance(kind, Variants)
    case = next(fields)
    return _by_case(case, [_load(m, each, fields, prefix, span) for each in kind.options], span)


def _constant(m: Machine, value: object, span: Span) -> Value:
    return values.UNSET if value is Unset.UNSET else lifting.lift(m, value, span)


def _by_case(case: ir.Expr, found: Sequence[Value], span: Span) -> Value:
    tests = (build.equal(case, ir.Const(case.type, span, at), span) for at in range(len(found)))
    return values.one_of(list(zip(tests, found, strict=True)), span)


def blanks(kind: Kind, span: Span) -> list[ir.Expr]:
    return [
        ir.Empty(scalar, span)
        if isinstance(scalar, ir.TableType)
        else ir.Const(scalar, span, bool(blank) if scalar is ir.BOOL else blank)
        for _, scalar, blank in kinds.leaves(kind)
    ]


def encode(m: Machine, value: Value, kind: Kind, what: str, span: Span) -> list[ir.Expr]:
    """A value that may not be of the kind raises; one that cannot be is refused."""
    if isinstance(kind, Scalar) and all(
        isinstance(each, ir.Expr) or each is values.NOTHING
        for _, each in values.options(value, span)
    ):
        return [_in_range(m, scalars.exactly(m, value, kind.type, what, span))]
    if value is values.REFUSED:
        raise AlreadyRefused
    if isinstance(kind, Record) and kind.origin is tuple is values.container_of(value):
        value = unpacking.of_length(m, value, len(kind.parts), span)
    found = values.options(value, span)
    with m.apart():
        fits = [_encode(m, option, kind, what, span) is not None for _, option in found]
    if not any(fits):
        raise wording.mismatch(f"{describe(m, kind)} {what}", value, span)
    cases = []
    for (when, option), is_fit in zip(found, fits, strict=True):
        with m.assuming(when):
            if is_fit:
                stored = option if all(fits) else values.doubted(option)
                cases.append([(when, x) for x in _encode(m, stored, kind, what, span) or ()])
            else:
                reason = f"{wording.describe(option)} is stored, which is no value {what}"
                m.hazard(build.boolean(True, span), reason, span)
    return [_in_range(m, _selected(column, span)) for column in zip(*cases, strict=True)]


def _encode(m: Machine, value: Value, kind: Kind, what: str, span: Span) -> list[ir.Expr] | None:
    match kind:
        case Scalar() if isinstance(value, ir.Expr) and value.type == kind.type:
            return [value]
        case Constants():
            return _encode_constant(m, value, kind, what, span)
        case Reference(optional=True) if values.is_none(value):
            return blanks(kind, span)
        case Reference() if isinstance(value, TaskRef) and value.role == kind.role:
            return [roles.safe_index(m, value, span)]
        case Record() if isinstance(value, Items) and value.container is kind.origin:
            if len(value.items) == len(kind.parts):
                pairs = zip(value.items, kind.parts, strict=True)
                return [x for item, part in pairs for x in encode(m, item, part, what, span)]
        case Collection() if contents.is_of(value, kind):
            return contents.fields_of(filling.made(m, value, kind, what, span))
        case Variants():
            # An int is rather any int than one of a Literal's.
            for at in reversed(range(len(kind.options))):
                if (found := _encode(m, value, kind.options[at], what, span)) is not None:
                    parts = [blanks(each, span) for each in kind.options]
                    parts[at] = found
                    return [ir.Const(kind.type, span, at), *(x for each in parts for x in each)]
    return None


def _encode_constant(
    m: Machine, value: Value, kind: Constants, what: str, span: Span
) -> list[ir.Expr] | None:
    cases: list[tuple[ir.Expr, ir.Expr]] = []
    for at, constant in enumerate(kind.values):
        wanted, position = _constant(m, constant, span), ir.Const(kind.type, span, at)
        if isinstance(value, ir.Expr) and isinstance(wanted, ir.Expr):
            test = build.equal(value, wanted, span) if value.type == wanted.type else None
            cases += [(test, position)] if test and not build.is_const(test, False) else []
        elif m.unit.likeness.of(value) == m.unit.likeness.of(wanted):
            cases.append((build.boolean(True, span), position))
    if not cases:
        return None
    is_listed = build.or_(span, *(test for test, _ in cases))
    m.hazard(build.not_(is_listed, span), f"what is stored is no value {what}", span)
    return [_selected(cases, span)] * (len(kind.values) > 1)


def _selected(cases: Sequence[tuple[ir.Expr, ir.Expr]], span: Span) -> ir.Expr:
    """Sees through a value that was only loaded and is stored again."""
    first = unnamed(cases[0][0])
    source = children(first)[0] if is_op(first, Operator.EQ) else None
    if source and source.type == cases[0][1].type:
        copies = [build.same(when, build.equal(source, value, span)) for when, value in cases]
        is_enum = isinstance(source.type, ir.EnumType) and len(cases) == len(source.type.members)
        if all(copies[:-1]) and (build.same(cases[-1][1], source) or (is_enum and copies[-1])):
            return source
    result = values.select(cases, span)
    assert isinstance(result, ir.Expr)
    return result


def _in_range(m: Machine, value: ir.Expr) -> ir.Expr:
    """A member of an enum stays one, even if it was read from a task that is not there."""
    if not isinstance(value.type, ir.EnumType) or not (m.effects.hazards or m.guard_hazards):
        return value
    if not any(
        isinstance(x, ir.Read) and x.type == value.type and not isinstance(unnamed(x.task), ir.Var)
        for x in nodes(value)
    ):
        return value
    members = [ir.Const(value.type, value.span, at) for at in range(len(value.type.members))]
    result = scalars.by_member(value, members, value.span)
    assert isinstance(result, ir.Expr)
    return result


def assigned(m: Machine, value: Value, name: str, span: Span) -> Value:
    """A local's value. To read one that has none raises."""
    for when, option in (found := values.options(value, span)):
        if option is values.UNSET:
            m.hazard(when, f"`{name}` is read before it is assigned", span)
            rest = tuple(each for each in found if each[1] is not values.UNSET)
            return values.doubted(rest[0][1] if len(rest) == 1 else values.Mixed(rest))
    return value


def strings_in(value: Value) -> Iterator[str]:
    match value:
        case Static(value=str(text)):
            yield text
        case Items():
            yield from (text for each in value.items for text in strings_in(each))
        case values.Table():
            yield from (text for entry in value.entries for x in entry for text in strings_in(x))
        case values.Flat():
            yield from strings_in(value.parts)
        case values.Group():
            sample = ir.Chosen(ir.INT, value.start.span, -1)
            yield from strings_in(value.element(sample))
            yield from strings_in(value.value_at(sample)) if value.value_at else ()
        case values.Mixed():
            yield from (text for _, each in value.options for text in strings_in(each))


def describe(m: Machine, kind: Kind) -> str:
    match kind:
        case Scalar():
            return wording.describe_type(kind.type)
        case Constants():
            return " or ".join(map(repr, kind.values))
        case Reference():
            return f"a `{m.layout.parts[kind.role].shape.cls.__name__}`{' or None' * kind.optional}"
        case Record() if kind.origin is tuple:
            return f"a tuple of {len(kind.parts)}"
        case Record():
            return f"a `{kind.origin.__name__}`"
        case Collection():
            return f"a {kind.origin.__name__}"
    return " or ".join(describe(m, each) for each in kind.options)
