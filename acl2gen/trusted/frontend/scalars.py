"""Python's conversions and comparisons, on values that are being compiled."""

import ast
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import is_dataclass
from enum import Enum
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.language import Step, Task
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import algebra, build, contents, groups, limits, records, values
from acl2gen.trusted.frontend.machine import Machine
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean
from acl2gen.trusted.frontend.values import (
    NONE,
    Group,
    Items,
    Mixed,
    Static,
    Table,
    TaskRef,
    Value,
    mismatch,
)
from acl2gen.trusted.ir.walk import children, is_op, unnamed

_CONVERSIONS: dict[ir.Type, str] = {
    ir.INT: "convert it with `int(...)`",
    ir.BOOL: "use True or False, a comparison, or `bool(...)`",
}


def lift(m: Machine, constant: object, span: Span) -> Value:
    """A Python object, as it is after the import."""
    m.spend(1, span)
    match constant:
        case None:
            return NONE
        case Enum():
            enum = m.shapes.enum_type(type(constant), span)
            return ir.Const(enum, span, enum.members.index(constant.name))
        case bool():
            return build.boolean(constant, span)
        case int() if type(constant) is int:
            return build.integer(constant, span)
        case Step():
            return _step(m, constant, span)
        case range() if constant[limits.ITEMS :] and abs(constant.step) == 1:
            return as_group(m, constant, span)
        case _ if records.is_record(type(constant)):
            names = records.field_names(type(constant), span)
            parts = [lift(m, getattr(constant, name), span) for name in names]
            return values.items(parts, span, type(constant))
        case deque() if type(constant) is deque and constant.maxlen is None:
            return _collection(m, constant, span)
        case tuple() | list() | set() | frozenset() | range() | dict():
            if type(constant).__module__ == "builtins":
                return _collection(m, constant, span)
    return Static(constant)


def as_range(found: Items) -> range | None:
    """The constant range that the items are, if its numbers are one apart."""
    numbers = [each.value for each in found.items if isinstance(each, ir.Const)]
    if found.container is not range or not numbers or abs(numbers[-1] - numbers[0]) >= len(numbers):
        return None
    stride = -1 if numbers[-1] < numbers[0] else 1
    return range(numbers[0], numbers[-1] + stride, stride)


def as_group(m: Machine, numbers: range, span: Span) -> Group:
    """Of a range that has some numbers, one apart."""
    low, high = sorted((numbers[0], numbers[-1]))
    start, stop = build.integer(low, span), build.integer(high + 1, span)
    return groups.of_range(m, start, stop, descending=numbers.step < 0)


def _step(m: Machine, step: Step, span: Span) -> Value:
    """Among roles a step is known by its name alone, since two may share a base."""
    if not m.layout.is_plain and not issubclass(step.owner, Task):
        return Static(step)
    if step.owner in m.shape.cls.__mro__:
        loc = m.shape.loc
    else:
        heirs = [
            each for each in (step.owner, *step.owner.__subclasses__()) if issubclass(each, Task)
        ]
        loc = m.shapes.of(heirs[0]).loc if heirs else m.shape.loc
    if step.name not in loc.members:
        raise Refusal("unknown-step", f"`{step.name}` is not a step of `{loc.name}`", span)
    return ir.Const(loc, span, loc.members.index(step.name))


def _collection(
    m: Machine,
    constant: Collection[object],
    span: Span,
) -> Value:
    if constant[limits.ITEMS :] if isinstance(constant, range) else len(constant) > limits.ITEMS:
        raise limits.TooLarge("this constant has too many items", limits.ITEMS, span)
    with m.compiling(span):
        if isinstance(constant, dict):
            return Table(tuple((lift(m, k, span), lift(m, v, span)) for k, v in constant.items()))
        if isinstance(constant, set | frozenset):  # Sorted, for the same bytes in every run.
            found = values.items([lift(m, x, span) for x in sorted(constant, key=repr)], span, set)
            return values.frozen(found, isinstance(constant, frozenset))
        return values.items([lift(m, each, span) for each in constant], span, type(constant))
    return values.REFUSED


def by_member(expr: ir.Expr, results: Sequence[Value], span: Span) -> Value:
    """The result at the position of an enum's member."""
    positions = (ir.Const(expr.type, span, position) for position in range(len(results)))
    tests = (build.equal(expr, position, span) for position in positions)
    return values.select(list(zip(tests, results, strict=True)), span)


def _is_number(m: Machine, value: Value) -> bool:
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
            m.hazard(when, f"{values.describe(each)} {use}", span)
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
    return for_each(m, narrowed(m, value, _is_not_none, "has no items", span), use, span)


def _is_not_none(value: Value) -> bool:
    return value is not NONE


def number(m: Machine, value: Value, span: Span) -> ir.Expr:
    """The value as an operand of arithmetic, where a bool or an IntEnum counts as an int."""
    value = narrowed(m, value, lambda each: _is_number(m, each), "is no number", span)
    if isinstance(value, Mixed) and all(_is_number(m, option) for _, option in value.options):
        return values.each_option(value, lambda option: number(m, option, span), span)
    if not isinstance(value, ir.Expr) or not _is_number(m, value):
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
        case ir.Expr() if _is_text_enum(m, value):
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
            return build.not_(algebra.every(m, value, lambda _: _never(span), span), span)
        case Table():
            return build.boolean(bool(value.entries), span)
    if isinstance(value, ir.Expr):
        if value.type is ir.BOOL:
            return value
        if _is_number(m, value):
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


def _is_text_enum(m: Machine, value: Value) -> bool:
    enum = m.shapes.enum_of(value.type) if isinstance(value, ir.Expr) else None
    return enum is not None and issubclass(enum, str)


def _as_text(m: Machine, value: Value, span: Span) -> Value:
    """A member of a `StrEnum` is its string."""
    if not (isinstance(value, ir.Expr) and _is_text_enum(m, value)):
        return value
    members = m.shapes.enum_of(value.type) or ()
    return by_member(value, [Static(str.__str__(each)) for each in members], span)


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
    if all(_is_number(m, option) for _, option in values.options(value, span)):
        help = _CONVERSIONS.get(wanted)
    raise mismatch(f"{values.describe_type(wanted)} {what}", value, span, help)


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


def _options_equal(
    m: Machine, a: Value, b: Value, test: Callable[[Value, Value], ir.Expr | None], span: Span
) -> ir.Expr | None:
    """None if no option of one can be compared with any of the other. The rest are unequal."""
    if values.REFUSED in (a, b):
        raise AlreadyRefused
    if not isinstance(a, Mixed) and not isinstance(b, Mixed):
        return test(a, b)
    mixed, other = (a, b) if isinstance(a, Mixed) else (b, a)
    assert isinstance(mixed, Mixed)
    tests = {id(x): _options_equal(m, x, other, test, span) for _, x in mixed.options}
    if any(
        tests[id(x)] is None and not (_is_plain(m, x) and _is_plain(m, other))
        for _, x in mixed.options
    ):
        return None
    is_telling = [x for _, x in mixed.options if tests[id(x)] and not values.is_none(x)]
    if not (is_telling or any(values.is_none(x) for _, x in values.options(other, span))):
        return None
    never = build.boolean(False, span)
    return values.each_option(mixed, lambda each: tests[id(each)] or never, span)


def _is_plain(m: Machine, value: Value) -> bool:
    """Whether it is unequal to all else that is plain, and that it cannot be compared with."""
    match value:
        case Mixed():
            return all(_is_plain(m, each) for _, each in value.options)
        case Items():
            return value.container not in (range, Iterator)
        case _ if values.is_collection(value):
            return True
        case ir.Expr() if enum := m.shapes.enum_of(value.type):
            return not issubclass(enum, tuple)
    return (
        isinstance(value, ir.Expr | TaskRef)
        or isinstance(value, Static)
        and (value.value is None or type(value.value) in (str, Step))
    )


def _equal(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr | None:
    m.spend(1, span)
    match a, b:
        case ir.Expr(), ir.Expr() if a.type == b.type:
            return build.equal(a, b, span)
        case _ if _is_number(m, a) and _is_number(m, b):
            return build.equal(number(m, a, span), number(m, b, span), span)
        case _ if _is_text_enum(m, a) or _is_text_enum(m, b):
            texts = (_as_text(m, each, span) for each in (a, b))
            return _options_equal(m, next(texts), next(texts), partial(_equal, m, span=span), span)
        case TaskRef(), TaskRef():
            return build.equal(a.index, b.index, span) if a.role == b.role else _never(span)
        case _ if values.is_none(a) or values.is_none(b):
            other = b if values.is_none(a) else a
            return (
                None
                if isinstance(other, values.Bound)
                else build.boolean(values.is_none(other), span)
            )
        case (Static(value=str()), Static(value=str())) | (
            Static(value=Step()),
            Static(value=Step()),
        ):
            return build.boolean(a.value == b.value, span)
        case _ if values.is_collection(a) and values.container_of(a) is values.container_of(b):
            return algebra.equal(m, a, b, span)
        case Items(), Items() if _are_alike(a, b) and len(a.items) == len(b.items):
            parts = zip(a.items, b.items, strict=True)
            return build.and_(span, *(equal(m, x, y, span) for x, y in parts))
        case Items(), Items() if records.is_record(a.container) or records.is_record(b.container):
            return _never(span)
    return None


def _never(span: Span) -> ir.Expr:
    return build.boolean(False, span)


def _are_alike(a: Items, b: Items) -> bool:
    """Whether CPython compares them part by part."""
    is_same = a.container is b.container and (a.container is list or is_dataclass(a.container))
    return is_same or (a.is_tuple and b.is_tuple)


def equal(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr:
    found = _options_equal(m, a, b, lambda x, y: _equal(m, x, y, span), span)
    if found is None:
        message = f"cannot compare {values.describe(a)} with {values.describe(b)}"
        raise Refusal("type", message, span, _comparison_advice(a, b))
    return found


def _comparison_advice(a: Value, b: Value) -> str | None:
    kinds = {type(a), type(b)}
    if Group in kinds:
        return "compare them item by item: all(x == y for x, y in zip(...))"
    if TaskRef in kinds:
        return "use the task's `.index`"
    if isinstance(a, Items) and isinstance(b, Items):
        return "they are never equal in Python: give both the same type and length"
    if Static in kinds and any(values.text_of(each) for each in (a, b)):
        return 'a string equals no other kind of value; test a step with `t.at("name")`'
    return None


def _texts(value: Value, span: Span) -> list[str | None]:
    return [values.text_of(each) for _, each in values.options(value, span)]


def less(m: Machine, a: Value, b: Value, span: Span, *, or_equal: bool = False) -> ir.Expr:
    a, b = (narrowed(m, each, _is_not_none, "has no order", span) for each in (a, b))
    if None not in (*_texts(a, span), *_texts(b, span)):
        return _in_alphabet(a, b, or_equal, span)
    if not (isinstance(a, Items) and isinstance(b, Items) and _are_alike(a, b)):
        return build.less(number(m, a, span), number(m, b, span), span, or_equal=or_equal)
    if a.container is not list and not records.is_ordered(a.container):
        help = "write `@dataclass(frozen=True, order=True)`"
        raise Refusal("type", f"{values.describe(a)} has no order", span, help)
    on_tie = len(a.items) < len(b.items) or (or_equal and len(a.items) == len(b.items))
    return _lexicographic(m, list(zip(a.items, b.items, strict=False)), on_tie, span)


def _lexicographic(
    m: Machine, pairs: Sequence[tuple[Value, Value]], on_tie: bool, span: Span
) -> ir.Expr:
    """CPython orders only the first parts that differ, so the others need have no order."""
    tied: ir.Expr = build.boolean(True, span)
    cases = []
    for at, (x, y) in enumerate(pairs, 1):
        if all(isinstance(each, ir.Expr) for each in (x, y)) and at == len(pairs):
            cases.append((less(m, x, y, span, or_equal=on_tie), _never(span)))
            break
        same = equal(m, x, y, span)
        if all(_is_number(m, each) for each in (x, y)):
            cases.append((less(m, x, y, span), same))
        else:
            with m.assuming(build.and_(span, tied, build.not_(same, span))):
                cases.append((build.and_(span, build.not_(same, span), less(m, x, y, span)), same))
        tied = build.and_(span, tied, same)
    result: ir.Expr = build.boolean(on_tie, span)
    for is_less, same in reversed(cases):
        result = build.or_(span, is_less, build.and_(span, same, result))
    return result


def _in_alphabet(a: Value, b: Value, or_equal: bool, span: Span) -> ir.Expr:
    def is_before(x: Value, y: Value) -> ir.Expr:
        first, second = (str(values.text_of(each)) for each in (x, y))
        return build.boolean(first < second or (or_equal and first == second), span)

    return values.each_option(
        a, lambda x: values.each_option(b, lambda y: is_before(x, y), span), span
    )


def _identical(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr | None:
    match a, b:
        case _ if values.is_none(a) or values.is_none(b):
            return build.boolean(values.is_none(a) and values.is_none(b), span)
        case ir.Expr(), ir.Expr() if a.type == b.type and (
            a.type is ir.BOOL or m.shapes.enum_of(a.type)
        ):
            return build.equal(a, b, span)
        case TaskRef(), TaskRef():
            are_views = build.is_const(a.live, False) and build.is_const(b.live, False)
            for task in () if are_views or not m.stale_views else (a, b):
                if not build.same(task.live, groups.is_me(m, task, span)):
                    m.identity = m.identity or span
            return _equal(m, a, b, span)
    return None


def identical(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr:
    found = _options_equal(m, a, b, lambda x, y: _identical(m, x, y, span), span)
    unclear = [
        each
        for side, other in ((a, b), (b, a))
        for _, each in values.options(side, span)
        if not values.is_none(other) and (isinstance(each, Items) or values.text_of(each))
    ]
    if found is None or unclear:
        message = f"identity of {values.describe(a)} and {values.describe(b)} has no fixed meaning"
        raise Refusal("identity", message, span, "compare with `==` or `!=`")
    return found


def contains(m: Machine, collection: Value, item: Value, span: Span) -> ir.Expr:
    match collection:
        case Items() if collection.is_sequence or collection.container is set:
            found = collection.items
        case Table():
            found = tuple(key for key, _ in collection.entries)
        case Group():
            return _in_group(m, collection, item, span)
        case values.Flat(parts=parts):
            lacks = algebra.every(
                m, parts, lambda each: build.not_(contains(m, each, item, span), span), span
            )
            return build.not_(lacks, span)
        case Mixed():
            collection = narrowed(m, collection, _is_not_none, "has no items", span)
            return values.each_option(collection, lambda x: contains(m, x, item, span), span)
        case Static(value=str(whole)) if None not in _texts(item, span):
            return values.each_option(
                item, lambda x: build.boolean(str(values.text_of(x)) in whole, span), span
            )
        case _:
            raise mismatch("a tuple after `in`", collection, span, "a tuple of one is `(x,)`")
    return build.or_(span, *(equal(m, item, each, span) for each in found))


def _in_group(m: Machine, group: Group, item: Value, span: Span) -> ir.Expr:
    if group.held and not group.held.kind.is_sequence:
        return contents.find(m, group.held, item, span)[0]
    any_number = m.unknown(span, ir.INT)
    element = group.element(any_number)
    equal(m, element, item, span)
    if group.has_rows:
        return groups.some(m, group, lambda i: equal(m, group.element(i), item, span), span)
    if isinstance(element, TaskRef) and element.index is any_number:
        role = element.role

        def is_in(task: Value) -> ir.Expr:
            if isinstance(task, TaskRef) and task.role == role:
                return groups.has(m, group, task.index, span)
            return _never(span)

        return values.each_option(item, is_in, span)
    if element is any_number and _is_number(m, item):
        return groups.has(m, group, number(m, item, span), span, is_task=False)
    group = groups.foldable(group, span)
    return groups.some(m, group, lambda i: equal(m, group.element(i), item, span), span)


def _note_if_never(m: Machine, a: Value, b: Value, span: Span) -> None:
    """A misspelt string would make a claim vacuous."""
    for subject, other in ((a, b), (b, a)):
        held = _texts(subject, span)
        for each in other.items if isinstance(other, Items) else (other,):
            text = values.text_of(each)
            if text is not None and len(held) > 1 and any(held) and text not in held:
                m.unit.notes[f"What line {span.line} compares with {text!r} is never that."] = None


def on_collections(
    m: Machine, a: Value, b: Value, use: Callable[[Value, Value], Value], span: Span
) -> Value | None:
    """Uses each pair of options, if one side may be either of several collections."""
    sides = (each for each in (a, b) if isinstance(each, Mixed))
    if not any(values.is_collection(x) for each in sides for _, x in each.options):
        return None
    return for_each_source(m, a, lambda x: for_each_source(m, b, partial(use, x), span), span)


def compare(m: Machine, operator: ast.cmpop, a: Value, b: Value, span: Span) -> ir.Expr:
    is_search = isinstance(operator, ast.In | ast.NotIn) and isinstance(b, Items)
    if (is_search or isinstance(operator, ast.Eq | ast.NotEq)) and m.layout.settled:
        _note_if_never(m, a, b, span)
    if isinstance(operator, ast.Lt | ast.LtE | ast.Gt | ast.GtE) and (
        spread := on_collections(m, a, b, partial(compare, m, operator, span=span), span)
    ):
        return truth(m, spread, span)
    if found := algebra.compare(m, operator, a, b, span):
        return found
    match operator:
        case ast.Lt() | ast.LtE():
            return less(m, a, b, span, or_equal=isinstance(operator, ast.LtE))
        case ast.Gt() | ast.GtE():
            return less(m, b, a, span, or_equal=isinstance(operator, ast.GtE))
        case ast.Eq() | ast.NotEq():
            result = equal(m, a, b, span)
        case ast.Is() | ast.IsNot():
            result = identical(m, a, b, span)
        case _:
            result = contains(m, b, a, span)
    is_negated = isinstance(operator, ast.NotEq | ast.IsNot | ast.NotIn)
    return build.not_(result, span) if is_negated else result
