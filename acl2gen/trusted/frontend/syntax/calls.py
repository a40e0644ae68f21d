"""Calls: of the language's own functions and of the user's helpers."""

import ast
import copy
import inspect
import typing
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly import images
from acl2gen.trusted.frontend.containers import (
    algebra,
    aliases,
    comprehensions,
    dicts,
    heap,
    iterators,
    mutations,
)
from acl2gen.trusted.frontend.control.live_locals import Comprehension
from acl2gen.trusted.frontend.data import access, scalars
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.declarations.shapes import Form
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean
from acl2gen.trusted.frontend.symbolic import build, ranges, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose
from acl2gen.trusted.frontend.symbolic.values import (
    NONE,
    Bound,
    Group,
    Items,
    Static,
    TaskRef,
    Value,
)
from acl2gen.trusted.frontend.syntax import (
    builtin_calls,
    classes,
    lookups,
    names,
    output,
    starring,
    sugar,
    unpacking,
)


def call(m: Machine, node: ast.Call) -> Value:
    span = m.span(node)
    callee = m.evaluate(node.func)
    if isinstance(callee, Static) and callee.value is typing.Counter:
        callee = Static(Counter)
    node = sugar.with_generators(m, node)
    target = callee.value if isinstance(callee, Static) else None
    only = node.args[0] if len(node.args) == 1 and not node.keywords else None
    if kind := builtin_calls.FOLDS.get(id(target)):
        return builtin_calls.fold(
            m, kind, node, lambda: elements(m, node.args), lambda f, x: apply(m, f, x, {}, span)
        )
    if target is language.wait_until:
        return _wait(m, only, span)
    if output.is_output(target):
        assert callable(target)
        return output.call(m, target, node)
    if target is sorted and len(node.args) == 1:
        source = m.evaluate(output.as_list(node.args[0]))
        return builtin_calls.sort(m, node, source, lambda f, x: apply(m, f, x, {}, span))
    method = getattr(callee, "function", None)
    if isinstance(callee, Bound) and method == mutations.Method("sort") and not node.args:
        items = builtin_calls.sort(m, node, callee.receiver, lambda f, x: apply(m, f, x, {}, span))
        return mutations.Method("sort")(m, callee.receiver, [items], span)
    if target is next and node.args and isinstance(node.args[0], ast.GeneratorExp):
        return builtin_calls.first(m, node, node.args[0])
    if isinstance(only, ast.GeneratorExp) and (
        any(target is x for x in (set, frozenset, dict, deque, Counter))
        or any(mutations.is_method(each) for _, each in values.options(callee, span))
    ):
        node = ast.copy_location(ast.Call(node.func, [output.as_list(only)], []), node)
    if only and isinstance(callee, Bound) and callee.function is str.join:
        return lookups.call(m, callee, [m.evaluate(output.as_list(only))], {}, span)
    if isinstance(only, Comprehension):
        if target is language.choose_from:
            return comprehensions.choose_from_generator(m, only, span)
        if target is tuple or target is list:
            return comprehensions.listed(m, only, span, target)
        if target is len and isinstance(only, ast.ListComp):
            return comprehensions.count(m, only, span)
    if callee is values.REFUSED and any(isinstance(a, Comprehension) for a in node.args):
        raise AlreadyRefused
    match callee, node.args:
        case Bound(mutations.Method("union" | "update"), owner), [ast.Starred(value=each)]:
            sets = starring.sources(m, each, span)
            if values.container_of(owner) is not set:
                raise wording.mismatch("sets to join", sets, span)
            return apply(m, callee, [values.Flat(sets, list)], {}, span)
        case Bound(mutations.Method("intersection"), owner), [ast.Starred(value=each)]:
            return starring.of_sets(m, "intersection", owner, each, span)
        case Static(), [ast.Starred(value=each)] if target in (set.union, set.intersection):
            return starring.of_sets(m, getattr(target, "__name__", ""), None, each, span)
        case Static(), _ if target is zip and _is_strict(node):
            return _strict_zip(m, node)
    given = (*node.args, *(each.value for each in node.keywords))
    outer, lambdas = m.lambdas, (each for each in given if isinstance(each, ast.Lambda))
    m.lambdas = {**outer, **dict.fromkeys(lambdas, m.frame)}
    try:
        return _with_arguments(m, callee, node)
    finally:
        m.lambdas = outer


def _is_strict(node: ast.Call) -> bool:
    return [(x.arg, getattr(x.value, "value", None)) for x in node.keywords] == [("strict", True)]


def _strict_zip(m: Machine, node: ast.Call) -> Value:
    """It raises at its end, so it must be sure to get there, unless the lengths are alike."""
    span, args = m.span(node), arguments(m, node)[0]
    first, *rest = [lookups.length(m, each, span) for each in args] or [build.integer(0, span)]
    same = build.and_(span, *(build.equal(first, each, span) for each in rest))
    if not (build.is_const(same, True) or _is_run_out(m, node)):
        message = "here `strict=True` would raise only if the `zip` is run to its end"
        raise Refusal("unsupported-call", message, span, "compare the lengths, and leave it out")
    m.hazard(build.not_(same, span), "the arguments of `zip` differ in length", span)
    return builtin_calls.builtin(m, zip, args, {}, span)


def _is_run_out(m: Machine, node: ast.AST) -> bool:
    match parent := m.frame.source.parents.get(node):
        case ast.comprehension():
            whole = m.frame.source.parents[parent]
            return not isinstance(whole, ast.GeneratorExp) or _is_run_out(m, whole)
        case ast.Call(func=ast.Name() as name):
            called = getattr(m.evaluate(name), "value", None)
            return any(called is each for each in (list, tuple, set, dict, sum, max, min, sorted))
    return False


def _with_arguments(m: Machine, callee: Value, node: ast.Call) -> Value:
    args, keywords = arguments(m, node)
    span, where = m.span(node), m.span(node.func)

    def applied(each: Value) -> Value:
        if isinstance(each, Bound) and isinstance(each.function, mutations.Method):
            fresh = aliases.freshness(node.args[-1]) if node.args else 0
            method = replace(each.function, fresh=fresh, site=heap.site_of(m, node))
            each = replace(each, function=method)
        return apply(m, each, args, keywords, span, where)

    return scalars.for_each(m, callee, applied, span)


def apply(
    m: Machine,
    callee: Value,
    args: Sequence[Value],
    keywords: Mapping[str, Value],
    span: Span,
    named_at: Span | None = None,
) -> Value:
    target = callee.value if isinstance(callee, Static) else None
    match callee:
        case Bound(receiver=TaskRef() as task) if callee.function is language.Actor.at:
            bind(callee.function, [task, *args], keywords, span)
            return _at(m, task, args, span)
        case values.Lambda(node=node) if node in m.lambdas:
            return _of_lambda(m, node, args, keywords, span)
        case Bound() if classes.is_replace(callee.function):
            return classes.replaced(m, [callee.receiver, *args], keywords, span, tuples=True)
        case Bound(function=mutations.Method() as method):
            if keywords:
                raise Refusal("arguments", f"`{method.name}` takes no keyword", span)
            return method(m, aliases.refreshed(m, callee.receiver, span), args, span)
        case Bound() if lookups.is_method(callee):
            callee = replace(callee, receiver=aliases.refreshed(m, callee.receiver, span))
            return lookups.call(m, callee, args, keywords, span)
        case Bound():
            return m.inline(callee.function, [callee.receiver, *args], keywords, span)
        case Static() if target is language.choose:
            bind(language.choose, args, keywords, span)
            return _choose(m, args, span)
        case Static() if target is language.choose_int:
            given = bind(language.choose_int, args, keywords, span)
            return _choose_int(m, given.get("low", NONE), given.get("high", NONE), span)
        case Static() if target is language.choose_from:
            bind(language.choose_from, args, keywords, span)
            return comprehensions.choose_from(m, args[0], span)
        case Static() if target is language.step:
            help = "write `await step(...)`, in `async def run(self)` or a helper that it awaits"
            raise Refusal("missing-await", "`step` does nothing unless it is awaited", span, help)
        case Static() if classes.is_replace(target):
            return classes.replaced(m, args, keywords, span, tuples=False)
        case Static(value=type() as spec) if issubclass(spec, language.Task):
            return images.image(m, spec, args, keywords, span)
        case Static(value=type() as enum) if issubclass(enum, Enum) and len(args) == 1:
            return names.subscript(m, lookups.members(m, enum, span, by_name=False), args[0], span)
        case Static() if getattr(target, "__module__", None) == "itertools" and not keywords:
            return iterators.call(m, target, args, span)
        case Static() if records.is_record(target):
            return classes.make(m, target, args, keywords, span)
        case Static() if target is copy.copy or target is copy.deepcopy:
            return builtin_calls.builtin(m, target, args, keywords, span)
        case Static() if inspect.isfunction(target) or hasattr(target, "__wrapped__"):
            return m.inline(target, args, keywords, span)
        case Static() if callable(target):
            return builtin_calls.builtin(m, target, args, keywords, span)
    if isinstance(target, language.Step) or (
        isinstance(callee, ir.Expr) and m.shapes.is_steps(callee.type)
    ):
        help = "go there with `return Class.step`; put shared logic in a helper"
        raise Refusal("step-called", "a step cannot be called", span, help)
    raise wording.mismatch("a function", callee, named_at or span, "remove the parentheses")


def _of_lambda(
    m: Machine, node: ast.Lambda, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
) -> Value:
    taken = node.args
    others = taken.posonlyargs or taken.kwonlyargs or taken.vararg or taken.kwarg
    if keywords or others or len(args) != len(taken.args):
        raise Refusal("arguments", "give this `lambda` each of its arguments, in order", span)
    given = {each.arg: require_lasting(x, span) for each, x in zip(taken.args, args, strict=True)}
    home, may_write = m.lambdas[node], m.frame.may_write
    with m.within(replace(home, locals=home.locals | given, may_write=may_write, around=home)):
        return m.evaluate(node.body)


def elements(m: Machine, nodes: Sequence[ast.expr]) -> list[Value]:
    found: list[Value] = []
    for node in nodes:
        if isinstance(node, ast.Starred):
            found += unpacking.sequence(m, m.evaluate(output.as_list(node.value)), m.span(node))
        else:
            found.append(m.evaluate(node))
    return found


def display(m: Machine, nodes: Sequence[ast.expr], container: type, span: Span) -> Value:
    """A tuple, list or set that is written out."""
    if not any(isinstance(each, ast.Starred) for each in nodes):
        return values.items(elements(m, nodes), span, container)
    parts = [
        m.evaluate(output.as_list(each.value))
        if isinstance(each, ast.Starred)
        else values.items([m.evaluate(each)], span)
        for each in nodes
    ]
    if container is set:
        return algebra.as_set(m, values.Flat(values.items(parts, span), list), span)
    if len(parts) == 1 and isinstance(parts[0], Group):
        return builtin_calls.builtin(m, container, parts, {}, span)
    return iterators.joined(m, [unpacking.known(m, each, span) for each in parts], container, span)


def spread_dict(m: Machine, node: ast.Dict, span: Span) -> Value:
    """`{**old, key: value}`."""
    parts = [
        values.Table(((m.evaluate(key), m.evaluate(value)),))
        if key
        else dicts.as_dict(m, m.evaluate(value), span)
        for key, value in zip(node.keys, node.values, strict=True)
    ]
    return values.Flat(values.items(parts, span), dict)


def arguments(m: Machine, node: ast.Call) -> tuple[list[Value], dict[str, Value]]:
    args, keywords = elements(m, node.args), {}
    for keyword in node.keywords:
        if keyword.arg is None:
            raise Refusal("unsupported", "a model cannot use `**` in a call", m.span(keyword))
        keywords[keyword.arg] = m.evaluate(keyword.value)
    return [aliases.refreshed(m, each, m.span(node)) for each in args], keywords


def bind(
    function: Callable[..., object],
    args: Sequence[Value],
    keywords: Mapping[str, Value],
    span: Span,
) -> dict[str, Value]:
    """The arguments that were given, by parameter."""
    try:
        signature = inspect.signature(function, follow_wrapped=False)
        return dict(signature.bind(*args, **keywords).arguments)
    except TypeError as error:
        help = f"its parameters are ({', '.join(signature.parameters)})"
        message = f"wrong arguments for `{function.__name__}`: {error}"
        raise Refusal("arguments", message, span, help) from None


def require_lasting(value: Value, span: Span) -> Value:
    """An iterator that had a name could be used twice, and would be empty the second time."""
    parts = [value, *(value.items if isinstance(value, Items) else ())]
    for _, each in (option for part in parts for option in values.options(part, span)):
        if isinstance(each, Items | Group | values.Flat) and each.container is Iterator:
            message = "an iterator must be used where it is made"
            raise Refusal("unsupported", message, span, "wrap it in `tuple(...)`")
    return value


def _wait(m: Machine, condition: ast.expr | None, span: Span) -> Value:
    if condition is None or isinstance(condition, ast.Lambda):
        help = "write the condition itself, with no `lambda`; join several with `and`"
        raise Refusal("arguments", "`wait_until` takes one condition", span, help)
    if m.generators or m.purpose is not Purpose.MOVE:
        place = "a generator" if m.generators else m.purpose.value
        advice = "state the condition with `@assumes`" if m.purpose is Purpose.INIT else None
        raise Refusal("misplaced-wait", f"there can be no wait in {place}", span, advice)
    m.touched = True
    m.wait(m.test(condition), span)
    return NONE


def _at(m: Machine, task: TaskRef, steps: Sequence[Value], span: Span) -> Value:
    part = m.layout.parts[task.role]
    cls, loc = part.shape.cls.__name__, access.read_location(m, task, span)
    if part.shape.form is Form.ACTIONS:
        message = f"`{cls}` has actions, so its tasks are not at any step"
        raise Refusal("unknown-step", message, span, "test a field")

    def is_at(step: Value) -> ir.Expr:
        if isinstance(step, ir.Expr) and step.type == loc.type:
            return build.equal(loc, step, span)
        given = step.value if isinstance(step, Static) else None
        if not isinstance(given, str | language.Step):
            first = next((each.title for each in part.places if each.title), "name")
            help = (
                f"name a step, such as `{cls}.{first}`" if part.shape.steps else f'write "{first}"'
            )
            if inspect.isfunction(given):
                help = f"put `@step` above `{given.__name__}`"
            raise wording.mismatch(f"a step of `{cls}`", step, span, help)
        if not m.layout.settled:
            return m.unknown(span)
        name = given if isinstance(given, str) else given.name
        places = [each for each in part.places if name in each.names]
        if not places and part.is_cut_short:
            raise AlreadyRefused
        if not places:
            known = dict.fromkeys(each.title for each in part.places if each.title)
            advice = did_you_mean(name, known, f"it has {', '.join(known)}" if known else None)
            raise Refusal("unknown-step", f"`{cls}` has no step `{name}`", span, advice)
        tests = (build.equal(loc, ir.Const(loc.type, span, x.number), span) for x in places)
        return build.or_(span, *tests)

    return build.or_(span, *(values.each_option(step, is_at, span) for step in steps))


def _choose(m: Machine, options: Sequence[Value], span: Span) -> Value:
    if len(options) == 1 and isinstance(options[0], Items | Group):
        help = "write choose(a, b, c), or choose_from(items)"
        raise Refusal("arguments", "`choose` takes the values themselves", span, help)
    numbers = [build.integer(position, span) for position in range(len(options))]
    chosen = m.choose(numbers[0], numbers[-1], span)
    tests = (build.equal(chosen, number, span) for number in numbers)
    return values.select(list(zip(tests, options, strict=True)), span)


def _choose_int(m: Machine, low: Value, high: Value, span: Span) -> ir.Expr:
    end = None if values.is_none(high) else scalars.number(m, high, span)
    if values.is_none(low):
        zero = build.integer(0, span)
        top = end or m.choose(zero, None, span)
        return build.minus(top, m.choose(zero, None, span), span)
    start = scalars.number(m, low, span)
    width = end and ir.Op(ir.INT, span, ir.Operator.SUB, (end, start))
    if end and width and not ranges.at_least(width, ranges.ZERO, m.layout.tasks):
        m.hazard(build.less(end, start, span), "the range of `choose_int` is empty", span)
    return m.choose(start, end, span)
