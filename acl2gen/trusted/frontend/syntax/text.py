"""Strings that a model makes, which it may print. Making one may raise.

Whether it does follows from the types of the operands, so CPython is tried on samples of them.
"""

import ast
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.data import lifting
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Static, Value

_CONVERSIONS: dict[int, Callable[[object], str]] = {ord("s"): str, ord("r"): repr, ord("a"): ascii}


class _Sample(NamedTuple):
    when: ir.Expr
    value: Any
    is_exact: bool


def is_text(value: Value, span: Span) -> bool:
    """Whether it may be a string."""
    return any(is_string(each) for _, each in values.options(value, span))


def is_string(value: Value) -> bool:
    return value is values.TEXT or values.text_of(value) is not None


def formatted(m: Machine, node: ast.JoinedStr | ast.FormattedValue) -> Value:
    span = m.span(node)
    if isinstance(node, ast.JoinedStr):
        parts = [m.evaluate(each) for each in node.values]
        known = [each for each in map(values.text_of, parts) if each is not None]
        return Static("".join(known)) if len(known) == len(parts) else values.TEXT
    value = m.evaluate(node.value)
    spec = m.evaluate(node.format_spec) if node.format_spec else Static("")
    convert = _CONVERSIONS.get(node.conversion, lambda each: each)
    return made(m, lambda x, how: format(convert(x), how), [value, pattern(spec, span)], span)


def pattern(value: Value, span: Span) -> Value:
    """A format, whose very text decides what raises."""
    if any(each is values.TEXT for _, each in values.options(value, span)):
        raise Refusal("unsupported", "a format must be a constant", span, "use an f-string")
    return value


def made(m: Machine, make: Callable[..., object], operands: Sequence[Value], span: Span) -> Value:
    """What a function of strings gives. Only that of constants is known."""
    results, failures = [], []
    for sample in _together(m, operands, span):
        try:
            results.append((sample, make(*sample.value)))
        except Exception as error:
            failures.append((sample.when, f"{type(error).__name__}: {error}"))
    if not results:
        help = 'use an f-string, as in f"{self.x}"'
        raise Refusal("type", f"this would raise {failures[0][1]}", span, help)
    for when, reason in failures:
        m.hazard(when, reason, span)
    sample, result = results[0]
    if len(results) > 1 or not sample.is_exact:
        return values.TEXT
    if isinstance(result, str) and len(result) > limits.ITEMS:
        return values.TEXT
    return lifting.lift(m, result, span)


def joined(m: Machine, separator: Value, parts: Value, span: Span) -> Value:
    each = parts.element(m.unknown(span, ir.INT)) if isinstance(parts, Group) else parts
    for item in each.items if isinstance(each, Items) and each is parts else (each,):
        if not all(is_string(x) for _, x in values.options(item, span)):
            raise wording.mismatch("strings to join", item, span, "convert each with `str(...)`")
    return values.TEXT if isinstance(parts, Group) else made(m, str.join, [separator, parts], span)


def _together(m: Machine, operands: Sequence[Value], span: Span) -> list[_Sample]:
    each = (list(_samples(m, operand, span)) for operand in operands)
    rows = list(islice(product(*each), limits.ITEMS + 1))
    if len(rows) > limits.ITEMS:
        what = "the values in this string have too many combinations of kinds"
        raise limits.TooLarge(what, limits.ITEMS, span, "use an f-string")
    m.spend(len(rows), span)
    return [
        _Sample(
            build.and_(span, *(x.when for x in row)),
            tuple(x.value for x in row),
            all(x.is_exact for x in row),
        )
        for row in rows
    ]


def _samples(m: Machine, value: Value, span: Span) -> Iterator[_Sample]:
    for when, option in values.options(value, span):
        sample = partial(_Sample, when)
        match option:
            case _ if option is values.REFUSED:
                raise AlreadyRefused
            case ir.Expr() if enum := m.shapes.enum_of(option.type):
                is_known = isinstance(option, ir.Const)
                yield sample(list(enum)[getattr(option, "value", 0) if is_known else 0], is_known)
            case ir.Const(type=ir.INT | ir.BOOL) if abs(option.value) <= limits.ITEMS:
                yield sample(option.value, True)
            case ir.Expr(type=ir.INT | ir.BOOL):
                yield sample(-1 if option.type is ir.INT else True, False)
            case Static(value=None | str()):
                yield sample(option.value, True)
            case Items() if option.is_tuple or option.container is list:
                container = tuple if option.is_tuple else list
                for row in _together(m, option.items, span):
                    is_exact = row.is_exact and option.container is container
                    yield _Sample(build.and_(span, when, row.when), container(row.value), is_exact)
            case Group(container=cls) if cls is tuple:  # Of any length, so no `%` format fits.
                yield sample((None,) * limits.ITEMS, False)
            case _:
                yield sample("some text" if option is values.TEXT else object(), False)
