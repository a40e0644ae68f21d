"""Python's comparisons: `==`, `<`, `is` and `in`."""

import ast
from collections.abc import Callable, Iterator, Sequence
from dataclasses import is_dataclass
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.language import Step
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import algebra, contents, groups
from acl2gen.trusted.frontend.data import roles, scalars
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import (
    Group,
    Items,
    Mixed,
    Static,
    Table,
    TaskRef,
    Value,
)
from acl2gen.trusted.frontend.symbolic.wording import mismatch
from acl2gen.trusted.frontend.syntax import quotients


def _as_text(m: Machine, value: Value, span: Span) -> Value:
    """A member of a `StrEnum` is its string."""
    if not (isinstance(value, ir.Expr) and scalars.is_text_enum(m, value)):
        return value
    members = m.shapes.enum_of(value.type) or ()
    return scalars.by_member(value, [Static(str.__str__(each)) for each in members], span)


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
        case _ if scalars.is_number(m, a) and scalars.is_number(m, b):
            return build.equal(scalars.number(m, a, span), scalars.number(m, b, span), span)
        case _ if scalars.is_text_enum(m, a) or scalars.is_text_enum(m, b):
            texts = (_as_text(m, each, span) for each in (a, b))
            return _options_equal(m, next(texts), next(texts), partial(_equal, m, span=span), span)
        case TaskRef(), TaskRef():
            return build.equal(a.index, b.index, span) if a.role == b.role else never(span)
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
        case _ if _is_tuple(a) and _is_tuple(b) and {type(a), type(b)} != {Items}:
            return algebra.equal(m, _as_tuple(a), _as_tuple(b), span)
        case Items(), Items() if _are_alike(a, b) and len(a.items) == len(b.items):
            parts = zip(a.items, b.items, strict=True)
            return build.and_(span, *(equal(m, x, y, span) for x, y in parts))
        case Items(), Items() if records.is_record(a.container) or records.is_record(b.container):
            return never(span)
    return None


def _is_tuple(value: Value) -> bool:
    return issubclass(values.container_of(value) or object, tuple)


def _as_tuple(value: Value) -> Value:
    return values.tagged(value, container=tuple) if isinstance(value, Items) else value


def never(span: Span) -> ir.Expr:
    return build.boolean(False, span)


def _are_alike(a: Items, b: Items) -> bool:
    """Whether CPython compares them part by part."""
    is_same = a.container is b.container and (a.container is list or is_dataclass(a.container))
    return is_same or (a.is_tuple and b.is_tuple)


def equal(m: Machine, a: Value, b: Value, span: Span) -> ir.Expr:
    found = _options_equal(m, a, b, lambda x, y: _equal(m, x, y, span), span)
    if found is None:
        message = f"cannot compare {wording.describe(a)} with {wording.describe(b)}"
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
    a, b = (scalars.narrowed(m, each, scalars.is_not_none, "has no order", span) for each in (a, b))
    if None not in (*_texts(a, span), *_texts(b, span)):
        return _in_alphabet(a, b, or_equal, span)
    if not (isinstance(a, Items) and isinstance(b, Items) and _are_alike(a, b)):
        return build.less(
            scalars.number(m, a, span), scalars.number(m, b, span), span, or_equal=or_equal
        )
    if a.container is not list and not records.is_ordered(a.container):
        help = "write `@dataclass(frozen=True, order=True)`"
        raise Refusal("type", f"{wording.describe(a)} has no order", span, help)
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
            cases.append((less(m, x, y, span, or_equal=on_tie), never(span)))
            break
        same = equal(m, x, y, span)
        if all(scalars.is_number(m, each) for each in (x, y)):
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
                if not build.same(task.live, roles.is_me(m, task, span)):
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
        message = (
            f"identity of {wording.describe(a)} and {wording.describe(b)} has no fixed meaning"
        )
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
            collection = scalars.narrowed(m, collection, scalars.is_not_none, "has no items", span)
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
            return never(span)

        return values.each_option(item, is_in, span)
    if element is any_number and scalars.is_number(m, item):
        return groups.has(m, group, scalars.number(m, item, span), span, is_task=False)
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


def compare(m: Machine, operator: ast.cmpop, a: Value, b: Value, span: Span) -> ir.Expr:
    if not isinstance(operator, ast.In | ast.NotIn | ast.Is | ast.IsNot):
        a, b = quotients.scaled(m, a, b, span)
    is_search = isinstance(operator, ast.In | ast.NotIn) and isinstance(b, Items)
    if (is_search or isinstance(operator, ast.Eq | ast.NotEq)) and m.layout.settled:
        _note_if_never(m, a, b, span)
    if isinstance(operator, ast.Lt | ast.LtE | ast.Gt | ast.GtE) and (
        spread := scalars.on_collections(m, a, b, partial(compare, m, operator, span=span), span)
    ):
        return scalars.truth(m, spread, span)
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
