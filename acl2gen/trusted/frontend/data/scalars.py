"""Uses a value as a number, a condition or a scalar of some type, or one option at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import is_dataclass
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import algebra, groups
from acl2gen.trusted.frontend.data import comparisons
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import (
    NONE,
    Group,
    Items,
    Mixed,
    Static,
    Table,
    TaskRef,
    Value,
)
from acl2gen.trusted.frontend.symbolic.wording import mismatch
from acl2gen.trusted.ir.walk import children, is_op, unnamed

_CONVERSIONS: dict[ir.Type, str] = {
    ir.INT: "convert it with `int(...)`",
    ir.BOOL: "use True or False, a comparison, or `bool(...)`",
}


def by_member(expr: ir.Expr, results: Sequence[Value], span: Span) -> Value:
    """The result at the position of an enum's member."""
    positions = (ir.Const(expr.type, span, position) for position in range(len(results)))
    tests = (build.equal(expr, position, span) for position in positions)
    return values.select(list(zip(tests, results, strict=True)), span)


def is_number(m: Machine, value: Value) -> bool:
    if not isinstance(value, ir.Expr):
        return False
    enum = m.shapes.enum_of(value.type)
    return value.type in (ir.INT, ir.BOOL) or (enum is not None and issubclass(enum, int))


def narrowed(
    m: Machine, value: Value, fits: Callable[[Value], bool], use: str, span: Span
) -> Value:
    """The options that fit a use, if some do. CPython raises for the others."""
    found = values.options(value, span)
    rest = [(when, each) for when, each in found if fits(each)]
    if len(rest) in (0, len(found)) or any(each is values.NOTHING for _, each in found):
        return value
    for when, each in found:
        if not (fits(each) or m.unit.likeness.clash([when, *build.conjuncts(m.path)])):
            m.hazard(when, f"{wording.describe(each)} {use}", span)
    return values.doubted(rest[0][1] if len(rest) == 1 else Mixed(tuple(rest)))


def for_each(m: Machine, value: Value, use: Callable[[Value], Value], span: Span) -> Value:
    """Uses each option where it is the one."""
    if not isinstance(value, Mixed):
        return use(value)
    results = []
    for when, option in value.options:
        with m.provided(when):
            results.append((when, use(option)))
    return values.select(results, span)


def for_each_source(m: Machine, value: Value, use: Callable[[Value], Value], span: Span) -> Value:
    """Likewise, of what must have items."""
    return for_each(m, narrowed(m, value, is_not_none, "has no items", span), use, span)


def is_not_none(value: Value) -> bool:
    return value is not NONE


def number(m: Machine, value: Value, span: Span) -> ir.Expr:
    """The value as an operand of arithmetic, where a bool or an IntEnum counts as an int."""
    value = narrowed(m, value, lambda each: is_number(m, each), "is no number", span)
    if isinstance(value, Mixed) and all(is_number(m, option) for _, option in value.options):
        return values.each_option(value, lambda option: number(m, option, span), span)
    if not isinstance(value, ir.Expr) or not is_number(m, value):
        help = "use its `.index`, or one of its fields" if isinstance(value, TaskRef) else None
        raise mismatch("an int", value, span, help)
    if enum := m.shapes.enum_of(value.type):
        numbers = [build.integer(int(each), span) for each in enum if isinstance(each, int)]
        return number(m, by_member(value, numbers, span), span)
    if value.type is ir.BOOL:
        return build.if_(value, build.integer(1, span), build.integer(0, span), span)
    return value


def truth(m: Machine, value: Value, span: Span) -> ir.Expr:
    if value is values.REFUSED:
        return m.unknown(span)
    if isinstance(value, Mixed) and all(each is not values.NOTHING for _, each in value.options):
        return values.each_option(value, lambda option: _truth_of_option(m, option, span), span)
    match value:
        case ir.Expr() if is_text_enum(m, value):
            return _truth_of_option(m, value, span)
        case Static(value=None | str()) if value is not values.NOTHING:
            return build.boolean(bool(value.value), span)
        case TaskRef():
            return build.boolean(True, span)
        case Items() if value.container is not Iterator:
            return build.boolean(bool(value.items) or is_dataclass(value.container), span)
        case Group() if value.container is not Iterator:
            return groups.is_filled(m, value, span)
        case values.Flat() if value.container is not Iterator:
            return build.not_(
                algebra.every(m, value, lambda _: comparisons.never(span), span), span
            )
        case Table():
            return build.boolean(bool(value.entries), span)
    if isinstance(value, ir.Expr):
        if value.type is ir.BOOL:
            return value
        if is_number(m, value):
            is_zero = build.equal(number(m, value, span), build.integer(0, span), span)
            return build.not_(is_zero, span)
        help = "test a step with `self.at(...)`, and an enum with `==`"
        raise mismatch("a condition", value, span, help)
    raise mismatch("a condition", value, span)


def _truth_of_option(m: Machine, value: Value, span: Span) -> ir.Expr:
    """To test a member of an enum is a slip, unless the value may be something else."""
    if not (isinstance(value, ir.Expr) and (enum := m.shapes.enum_of(value.type))):
        return truth(m, value, span)
    found = by_member(value, [build.boolean(bool(each), span) for each in enum], span)
    assert isinstance(found, ir.Expr)
    return found


def is_text_enum(m: Machine, value: Value) -> bool:
    enum = m.shapes.enum_of(value.type) if isinstance(value, ir.Expr) else None
    return enum is not None and issubclass(enum, str)


def exactly(m: Machine, value: Value, wanted: ir.Type, what: str, span: Span) -> ir.Expr:
    """The value as it is stored: True is not 1 here, so that a field keeps its declared type."""
    if isinstance(value, ir.Expr) and value.type == wanted:
        return value
    if isinstance(wanted, ir.EnumType) and m.shapes.is_steps(wanted):
        found = [option for _, option in values.options(value, span)]
        if all(isinstance(each, ir.Expr) and m.shapes.is_steps(each.type) for each in found):
            return values.each_option(value, lambda each: _same_step(m, each, wanted, span), span)
        raise mismatch(f"a step of `{wanted.name}` {what}", value, span)
    help = None
    if all(is_number(m, option) for _, option in values.options(value, span)):
        help = _CONVERSIONS.get(wanted)
    raise mismatch(f"{wording.describe_type(wanted)} {what}", value, span, help)


def _same_step(m: Machine, step: Value, wanted: ir.EnumType, span: Span) -> ir.Expr:
    """The step of the same name in another system, as the language compares steps by name."""
    assert isinstance(step, ir.Expr) and isinstance(step.type, ir.EnumType)
    if step.type == wanted:
        return step
    with m.compiling(span):
        if is_op(unnamed(step), ir.Operator.IF):
            test, *branches = children(unnamed(step))
            then, otherwise = (_same_step(m, branch, wanted, span) for branch in branches)
            return build.if_(test, then, otherwise, span)
        names = step.type.members
        names = (names[step.value],) if isinstance(step, ir.Const) else names
        if missing := [name for name in names if name not in wanted.members]:
            message = f"`{missing[0]}` is not a step of `{wanted.name}`"
            raise Refusal("unknown-step", message, span, did_you_mean(missing[0], wanted.members))
        steps = [ir.Const(wanted, span, wanted.members.index(name)) for name in names]
        return exactly(m, by_member(step, steps, span), wanted, "", span)
    raise AlreadyRefused


def on_collections(
    m: Machine, a: Value, b: Value, use: Callable[[Value, Value], Value], span: Span
) -> Value | None:
    """Uses each pair of options, if one side may be either of several collections."""
    sides = (each for each in (a, b) if isinstance(each, Mixed))
    found = (x for each in sides for _, x in each.options)
    if not any(values.is_collection(x) or isinstance(x, Group | values.Flat) for x in found):
        return None
    return for_each_source(m, a, lambda x: for_each_source(m, b, partial(use, x), span), span)
