"""The patterns of `match`."""

import ast
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import filling
from acl2gen.trusted.frontend.data import comparisons, lifting, scalars
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Items, Value
from acl2gen.trusted.frontend.syntax import classes, unpacking

_Parts = list[tuple[ast.pattern | None, Value]]
"""A part with no pattern is a condition."""


@dataclass(frozen=True)
class Matched:
    test: ir.Expr
    captures: dict[str, Value] = field(default_factory=dict)
    constants: tuple[Value, ...] = ()
    """Subjects that are sure to match."""


def match(m: Machine, pattern: ast.pattern, subject: Value) -> Matched:
    span = m.span(pattern)
    with m.compiling(span):
        match pattern:
            case ast.MatchValue():
                value = m.evaluate(pattern.value)
                return Matched(comparisons.equal(m, subject, value, span), constants=(value,))
            case ast.MatchSingleton():
                value = lifting.lift(m, pattern.value, span)
                return Matched(comparisons.identical(m, subject, value, span), constants=(value,))
            case ast.MatchAs(pattern=None, name=name) if name in m.shape.steps:
                message = f"`case {name}` matches everything, and names it `{name}`"
                help = f"write `case {m.shape.cls.__name__}.{name}`"
                raise Refusal("capture-pattern", message, span, help)
            case ast.MatchAs():
                inner = Matched(build.boolean(True, span))
                if pattern.pattern:
                    inner = match(m, pattern.pattern, subject)
                capture = {pattern.name: subject} if pattern.name else {}
                return Matched(inner.test, inner.captures | capture, inner.constants)
            case ast.MatchStar(name=name):
                return Matched(build.boolean(True, span), {name: subject} if name else {})
            case ast.MatchOr():
                options = [match(m, each, subject) for each in pattern.patterns]
                captures = {
                    name: values.select(
                        [(o.test, o.captures.get(name, values.REFUSED)) for o in options], span
                    )
                    for name in options[0].captures
                }
                constants = tuple(value for each in options for value in each.constants)
                return Matched(build.or_(span, *(o.test for o in options)), captures, constants)
            case ast.MatchSequence(patterns=patterns):
                return _of_options(m, subject, partial(_sequence, m, patterns, span), pattern)
            case ast.MatchClass():
                cls = m.evaluate(pattern.cls)
                return _of_options(m, subject, lambda each: _class(m, pattern, cls, each), pattern)
        help = "match constants, steps, tuples and records, with `|`, `_` and `if`"
        raise Refusal("unsupported", "a model cannot use this kind of pattern", span, help)
    captured = (node.name for node in ast.walk(pattern) if isinstance(node, ast.MatchAs))
    return Matched(m.unknown(span), {name: values.REFUSED for name in captured if name})


def _of_options(
    m: Machine, subject: Value, parts_of: Callable[[Value], _Parts | None], pattern: ast.pattern
) -> Matched:
    """`parts_of` gives what is left to match in one option of the subject, if it can match."""
    span, found = m.span(pattern), []
    for when, option in values.options(subject, span):
        if (pairs := parts_of(option)) is not None:
            with m.assuming(when):
                parts = [
                    match(m, inner, part) if inner else Matched(scalars.truth(m, part, span))
                    for inner, part in pairs
                ]
            captures = {name: value for each in parts for name, value in each.captures.items()}
            found.append((build.and_(span, when, *(each.test for each in parts)), captures))
    is_list = any(values.container_of(x) in (list, deque) for _, x in values.options(subject, span))
    if not (found or is_list) and isinstance(pattern, ast.MatchSequence):
        raise wording.mismatch(f"a tuple of {len(pattern.patterns)} to match", subject, span)
    names = found[0][1] if found else ()
    captures = {x: values.select([(test, held[x]) for test, held in found], span) for x in names}
    return Matched(build.or_(span, *(test for test, _ in found)), captures)


def _sequence(
    m: Machine, patterns: Sequence[ast.pattern], span: Span, subject: Value
) -> _Parts | None:
    star = next((at for at, x in enumerate(patterns) if isinstance(x, ast.MatchStar)), None)
    if isinstance(group := filling.as_group(m, subject, span), values.Group):
        if group.container not in (list, tuple, deque, range):
            return None
        fits, parts = unpacking.spread(m, group, star, len(patterns), span)
        return [(None, fits), *zip(patterns, parts, strict=True)]
    if not (isinstance(subject, Items) and subject.is_sequence) or subject.container is Iterator:
        return None
    found = unpacking.starred(subject.items, star, len(patterns), span)
    return list(zip(patterns, found, strict=True)) if len(found) == len(patterns) else None


def _class(m: Machine, pattern: ast.MatchClass, cls: Value, subject: Value) -> _Parts | None:
    span = m.span(pattern)
    if not classes.is_instance(m, subject, cls, span):
        return None
    if not (pattern.patterns or pattern.kwd_patterns):
        return []
    named = getattr(cls, "value", None)
    if named in (int, bool, str, tuple) and len(pattern.patterns) == 1 and not pattern.kwd_attrs:
        return [(pattern.patterns[0], subject)]
    order = getattr(named, "__match_args__", ())[: len(pattern.patterns)]
    if isinstance(subject, Items) and records.is_record(subject.container):
        held = dict(zip(records.field_names(subject.container, span), subject.items, strict=True))
        wanted = (*order, *pattern.kwd_attrs)
        if len(order) == len(pattern.patterns) and len(held.keys() & wanted) == len(wanted):
            parts = (held[name] for name in wanted)
            return list(zip((*pattern.patterns, *pattern.kwd_patterns), parts, strict=True))
    raise Refusal("unsupported", "this pattern must name the fields of a record, each once", span)
