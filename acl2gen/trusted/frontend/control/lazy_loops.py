"""A `for` over a generator, `filter` or `map`. Each turn begins by making its own item."""

import ast
from collections.abc import Callable
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.containers import generators
from acl2gen.trusted.frontend.control import awaits, live_locals
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, values
from acl2gen.trusted.frontend.symbolic.flow import NO_EXITS, Exits
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Bound, Group, Items, Value
from acl2gen.trusted.frontend.syntax import sugar

_WRITE_OUT = "loop over its source, with an `if` in the body; or over a list made at once, `[...]`"


def generator_of(m: Machine, node: ast.For) -> ast.GeneratorExp | None:
    source, span = node.iter, m.span(node.iter)
    found = source if isinstance(source, ast.GeneratorExp) else sugar.generator(m, source)
    if found is None:
        return None
    if found.generators[1:] or awaits.has_await(source, *node.body):
        message = "a loop over a generator cannot await, and the generator can have only one `for`"
        raise Refusal("unsupported", message, span, _WRITE_OUT)
    if isinstance(source, ast.Call) and not _is_steady(m, source.args[0], node):
        message = "the function of this `filter` or `map` may not be the same in each turn"
        raise Refusal("unsupported", message, span, _WRITE_OUT)
    return found


def _is_steady(m: Machine, function: ast.expr, node: ast.For) -> bool:
    """CPython evaluates it once, and `turn` does so each time."""
    assigned = live_locals.assigned_in(node)
    match function:
        case ast.Name(id=name):
            return name not in assigned
        case ast.Attribute(value=ast.Name(id=name)) if name not in assigned:
            found = m.evaluate(function)  # A property would give a method of another name.
            return (
                isinstance(found, Bound)
                and getattr(found.function, "__name__", "") == function.attr
            )
    return isinstance(function, ast.Lambda | ast.Constant)


def turn(
    m: Machine, generator: ast.GeneratorExp, turn_of: Callable[[Value], Exits], given: Value
) -> Exits:
    span = m.span(generator)
    with generators.own_scope(m), generators.nested(m, span):
        passes = generators.filtered(m, generator.generators[0], given, build.boolean(True, span))
        if build.is_const(passes, False):
            return NO_EXITS
        with m.assuming(passes):
            item = m.evaluate(generator.elt)
    if _has_new_collection(item, span):
        message = "the items of this generator cannot be collections that it makes"
        raise Refusal("unsupported", message, span, _WRITE_OUT)
    return flow.branch(m, passes, partial(turn_of, item), flow.nothing, span)


def _has_new_collection(value: Value, span: Span) -> bool:
    """It would not outlast the generator's scope."""

    def is_new(each: Value) -> bool:
        if isinstance(each, Items) and each.is_tuple:
            return any(_has_new_collection(x, span) for x in each.items)
        is_field = isinstance(each, Group) and each.home and not each.home.site
        return values.is_collection(each) and not is_field

    return any(is_new(each) for _, each in values.options(value, span))
