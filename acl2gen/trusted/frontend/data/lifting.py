"""Python objects that are known after the import, as values."""

from collections import deque
from collections.abc import Collection
from enum import Enum

from acl2gen.diagnostics import Span
from acl2gen.language import Step, Task
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import NONE, Group, Items, Static, Table, Value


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
