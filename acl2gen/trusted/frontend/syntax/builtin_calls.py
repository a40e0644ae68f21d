"""Calls of Python's builtins."""

import ast
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from typing import cast

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import (
    algebra,
    dicts,
    filling,
    folds,
    generators,
    groups,
    indexing,
    sorting,
    tallies,
)
from acl2gen.trusted.frontend.control.live_locals import Comprehension, assigned_in
from acl2gen.trusted.frontend.data import access, lifting, scalars
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, TaskRef, Value
from acl2gen.trusted.frontend.syntax import (
    classes,
    lookups,
    names,
    operators,
    quotients,
    starring,
    text,
    unpacking,
)
from acl2gen.trusted.ir import FoldKind

FOLDS = {
    id(any): FoldKind.ANY,
    id(all): FoldKind.ALL,
    id(sum): FoldKind.SUM,
    id(max): FoldKind.MAX,
    id(min): FoldKind.MIN,
}
_KNOWN = (
    "any, all, sum, max, min, abs, len, int, bool, range, enumerate, zip, reversed, tuple, list,"
    " isinstance, next, sorted, divmod, getattr, setattr, str, print"
)

_OF_A_SOURCE = (set, frozenset, dict, list, deque, tuple, enumerate, reversed, zip, copy, deepcopy)
Caller = Callable[[Value, Sequence[Value]], Value]


def fold(
    m: Machine, kind: FoldKind, node: ast.Call, args: Callable[[], list[Value]], call: Caller
) -> Value:
    span, is_extreme = m.span(node), kind in (FoldKind.MAX, FoldKind.MIN)
    given = {keyword.arg: keyword.value for keyword in node.keywords}
    for keyword in node.keywords:
        allowed = ("key", "default") if len(node.args) == 1 else ("key",)
        if not (is_extreme and keyword.arg in allowed):
            raise Refusal("arguments", f"`{kind}` cannot take this keyword here", m.span(keyword))
    folder = folds.Folding(m, kind, span, _key(m, given["key"], call) if "key" in given else None)
    if kind is FoldKind.SUM and len(node.args) == 2 and not isinstance(node.args[0], ast.Starred):
        alone = ast.copy_location(ast.Call(node.func, node.args[:1], []), node)
        start = scalars.number(m, _unhurried(m, node.args[1]), span)
        return build.plus(start, scalars.number(m, m.evaluate(alone), span), span)
    if is_extreme and not given and any(isinstance(each, ast.Starred) for each in node.args):
        return starring.extreme(m, folder, node)
    only = node.args[0] if len(node.args) == 1 else None
    found = [] if isinstance(only, Comprehension) else args()
    default = _default(m, given["default"]) if "default" in given else None
    if isinstance(only, Comprehension):
        result = _of_generator(m, folder, node, only)
    elif not found or (len(found) > 1 and (default or not is_extreme)):
        help = f"write {kind}(... for t in self.tasks)"
        raise Refusal("arguments", f"`{kind}` takes one generator", span, help)
    else:
        result = folder.of_source(found[0] if len(found) == 1 else values.items(found, span))
    if default is not None:
        return values.merge(result.present, result.value, default, span)
    m.hazard(build.not_(result.present, span), f"`{kind}` has nothing to choose from", span)
    return result.value


def _default(m: Machine, node: ast.expr) -> Value:
    """CPython reads some of the source before it, and some after. So it may not act."""

    def acts() -> tuple[object, ...]:
        written = {x: each for x, each in m.store.slots.items() if x.field in m.layout.fields}
        return written, m.guard, len(m.effects.waits), len(m.edits)

    before, value = acts(), m.evaluate(node)
    if acts() != before or assigned_in(node):
        message = "this `default=` may change something, or wait"
        raise Refusal("impure", message, m.span(node), "compute it on the line before")
    return value


def _of_generator(
    m: Machine, folder: folds.Folding, call: ast.Call, generator: Comprehension
) -> folds.Partial:
    """Over a set, any item may come first. So if one may raise, all are tried."""
    sites = m.unit.sites
    site = m.frame.function.__code__.co_filename, call.end_lineno or 0, call.end_col_offset or 0
    try:
        return folder.of_generator(generator, may_stop=site not in sites.exhausted)
    except folds.RaisesByOrder:
        sites.exhausted.add(site)
        sites.grew = True
        raise AlreadyRefused from None


def _unhurried(m: Machine, node: ast.expr) -> Value:
    """An argument that is compiled out of its turn, and so may do nothing but raise."""
    with generators.own_scope(m), generators.nested(m, m.span(node)):
        return m.evaluate(node)


def first(m: Machine, node: ast.Call, generator: ast.GeneratorExp) -> Value:
    """`next(generator)`, or with a default."""
    span = m.span(node)
    if node.keywords or node.args[2:]:
        raise Refusal("arguments", "`next` takes a generator and a default", span)
    default = _unhurried(m, node.args[1]) if node.args[1:] else None
    found = folds.First(m, span).of_generator(generator, may_stop=True)
    if default is not None:
        return values.merge(found.present, found.value, default, span)
    m.hazard(build.not_(found.present, span), "`next` finds nothing", span)
    return found.value


def sort(m: Machine, node: ast.Call, source: Value, call: Caller) -> Value:
    """`sorted`, with the keywords of a call."""
    span, given = m.span(node), {keyword.arg: keyword.value for keyword in node.keywords}
    if given.keys() - {"key", "reverse"}:
        raise Refusal("arguments", "sorting takes `key=` and `reverse=`", span)
    key = _key(m, given["key"], call) if "key" in given else None
    reverse = m.test(given["reverse"]) if "reverse" in given else build.boolean(False, span)
    return scalars.for_each_source(
        m, source, lambda each: sorting.sorted_(m, each, key, reverse, span), span
    )


def _key(m: Machine, node: ast.expr, call: Caller) -> Callable[[Value], Value]:
    if not isinstance(node, ast.Lambda):
        function = m.evaluate(node)
        return lambda value: call(function, [value])
    if len(node.args.args) != 1 or node.args.defaults:
        raise Refusal("arguments", "a key takes one argument", m.span(node))
    # It sees the locals around it, and not the variables of a generator that it orders.
    held = m.frame.locals

    def key(value: Value) -> Value:
        with generators.own_scope(m):
            m.frame.locals = held | {node.args.args[0].arg: value}
            return m.evaluate(node.body)

    return key


def builtin(
    m: Machine, target: object, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
) -> Value:
    if args and isinstance(args[0], values.Mixed) and any(target is x for x in _OF_A_SOURCE):
        return scalars.for_each_source(
            m, args[0], lambda each: builtin(m, target, [each, *args[1:]], keywords, span), span
        )
    if target is enumerate or target is reversed or target is zip:
        m.borrowed += [*args] * (1 + (target is zip))
        args = [filling.as_group(m, each, span) for each in args]
    if target is enumerate and len(args) == 1 and keywords.keys() == {"start"}:
        args, keywords = [*args, keywords["start"]], {}
    if (
        target is zip
        and keywords.keys() == {"strict"}
        and not any(
            isinstance(each, ir.Expr) and not build.is_const(each, False)
            for each in keywords.values()
        )
    ):
        keywords = {}
    if target is dict and keywords and not args:
        return values.Table(tuple((values.Static(name), x) for name, x in keywords.items()))
    match args if not keywords else None:
        case [values.Quotient() as value] if any(target is each for each in quotients.ROUNDING):
            return quotients.rounded(target, value, span)
        case [value] if target is len:
            value = scalars.narrowed(
                m, value, lambda x: x is not values.NONE, "has no length", span
            )
            return values.each_option(value, lambda each: lookups.length(m, each, span), span)
        case [value] if target is abs:
            number, zero = scalars.number(m, value, span), build.integer(0, span)
            negated = build.minus(zero, number, span)
            return build.if_(build.less(number, zero, span), negated, number, span)
        case [owner, field] if target is getattr:
            return scalars.for_each(
                m, field, lambda x: names.attribute(m, owner, _name(x, span), span), span
            )
        case [owner, field, value] if target is setattr:

            def write(each: Value) -> Value:
                access.assign(m, owner, _name(each, span), value, span)
                return values.NONE

            return scalars.for_each(m, field, write, span)
        case [] if target is dict:
            return values.Table(())
        case [] if any(target is each for each in (set, frozenset, list, deque, tuple)):
            assert isinstance(target, type)
            empty = values.items([], span, set if target is frozenset else target)
            return values.frozen(empty, target is frozenset)
        case [source] if (target is copy or target is deepcopy) and values.is_collection(source):
            return algebra.copied(m, source, span, deep=target is deepcopy)
        case [source] if target is set or target is frozenset:
            return values.frozen(algebra.as_set(m, source, span), target is frozenset)
        case [source] | [source, _] if target == dict.fromkeys:
            return dicts.from_keys(m, source, args[1] if args[1:] else values.NONE, span)
        case [Group() | Items() | values.Flat() as source] if (
            target is Counter and source.container is not dict and getattr(source, "items", True)
        ):
            return tallies.made(m, builtin(m, list, [source], {}, span), span)
        case [source] if target is dict:
            return dicts.as_dict(m, source, span)
        case [a, b] if target is divmod:
            parts = (operators.binary(m, each, a, b, span) for each in (ast.FloorDiv(), ast.Mod()))
            return values.items(list(parts), span)
        case [value] if target is str or target is repr:
            return text.made(m, target, [value], span)
        case [value] if target is int:
            return scalars.number(m, value, span)
        case [value] if target is bool:
            return scalars.truth(m, value, span)
        case [value, wanted] if target is isinstance:
            return values.each_option(
                value, lambda x: build.boolean(classes.is_instance(m, x, wanted, span), span), span
            )
        case [_, *rest] if target is range and len(rest) <= 2:
            return _range(m, [scalars.number(m, each, span) for each in args], span)
        case [source, *start] if target is enumerate and len(start) <= 1:
            first = scalars.number(m, start[0], span) if start else build.integer(0, span)
            return _enumerate(m, source, first, span)
        case [_, *_] if target is zip:
            return _zip(m, args, span)
        case [Group(container=cls) as group] if target is reversed and cls is not Iterator:
            return indexing.reversed_(group, Iterator, span)
        case [source] if target is reversed and getattr(source, "container", 0) is not Iterator:
            return values.items(unpacking.sequence(m, source, span)[::-1], span, Iterator)
        case [Group() as group] if target is tuple or target is list or target is deque:
            sweep = group.sweep if isinstance(group.element(group.start), TaskRef) else None
            return replace(
                groups.once(groups.foldable(group, span), span),
                value_at=None,
                container=target,
                sweep=sweep if sweep is ir.Sweep.TASKS else None,
            )
        case [source] if (
            values.container_of(source) in (set, dict)
            and any(target is each for each in (tuple, list, deque))
            and not isinstance(source, values.Table)
        ):
            if isinstance(source, Items) and not source.items:
                return replace(source, container=cast(type, target))
            return builtin(m, target, [filling.tabled(m, source, span)], {}, span)
        case [values.Flat() as flat] if target is tuple or target is list or target is deque:
            return replace(flat, container=target)
        case [source] if target is tuple or target is list or target is deque:
            return values.items(unpacking.sequence(m, source, span), span, target)
        case [] if target is super:
            return _super(m, span)
    name = getattr(target, "__name__", type(target).__name__)
    help = f"a model may call {_KNOWN} and its helpers"
    if type(getattr(target, "__self__", None)).__module__ == "random":
        help = "use `choose`, `choose_int` or `choose_from`"
    elif target is next:
        help = "write the generator in the call: next((t for t in self.others if ...), None)"
        help += "; of a set, take any item with `choose_from`"
    elif target is deque and (args[1:] or "maxlen" in keywords):
        help = "write `deque()`; after adding to it, `if len(q) > size: q.popleft()`"
    elif target in (set, frozenset, dict, deque):
        help = "give it one collection, or write a comprehension"
    elif target is Counter or target is defaultdict:
        help = (
            "only a field may start as an empty one; count at once, with `Counter(items)`, or keep"
            " a dict and use `get`"
        )
    elif target is iter:
        help = "take any item with `choose_from`, or the least with `min`"
    elif target is map or target is filter:
        help = "write a generator, or a list comprehension"
    elif target is type:
        help = "use `isinstance`, or `match`"
    elif name == "sleep":
        help = "other tasks run between any two steps: begin a new one, or use `wait_until`"
    raise Refusal("unsupported-call", f"a model cannot call `{name}` like this", span, help)


def _name(value: Value, span: Span) -> str:
    if (name := values.text_of(value)) is None:
        raise wording.mismatch("the name of a field", value, span)
    return name


def _range(m: Machine, given: Sequence[ir.Expr], span: Span) -> Value:
    known = [each.value for each in given if isinstance(each, ir.Const)]
    if len(known) == len(given) and known[2:] != [0]:
        return lifting.lift(m, range(*known), span)
    start, stop = (build.integer(0, span), *given)[-2:] if len(given) < 3 else given[:2]
    if len(given) < 3 or build.is_const(given[2], 1):
        return groups.of_range(m, start, stop)
    if build.is_const(given[2], -1):
        return groups.of_range(m, build.plus(stop, 1, span), build.plus(start, 1, span), True)
    message = "a `range` that is not constant must go in steps of 1 or -1"
    raise Refusal("unsupported-call", message, span, "filter instead: `if j % 2 == 0`")


def _enumerate(m: Machine, source: Value, first: ir.Expr, span: Span) -> Value:
    if isinstance(source, Group):
        return indexing.enumerated(m, source, first, span)
    found = enumerate(unpacking.sequence(m, source, span))
    pairs = [values.items([build.plus(first, at, span), each], span) for at, each in found]
    return values.items(pairs, span, Iterator)


def _zip(m: Machine, sources: Sequence[Value], span: Span) -> Value:
    leader = next((each for each in sources if isinstance(each, Group)), None)
    if leader is None:
        rows = zip(*(unpacking.sequence(m, each, span) for each in sources), strict=False)
        return values.items([values.items(row, span) for row in rows], span, Iterator)

    def side(source: Value) -> tuple[ir.Expr, Callable[[ir.Expr], Value]]:
        if isinstance(source, Group):
            return groups.size(m, source, span), lambda at: source.element(
                indexing.number_at(m, source, at, span)
            )
        found = unpacking.sequence(m, source, span)
        if not found:
            raise wording.mismatch("something with items", source, span)
        return build.integer(len(found), span), lambda at: scalars.by_member(at, found, span)

    lead = sources.index(leader)
    sides = [None if at == lead else side(each) for at, each in enumerate(sources)]
    return indexing.zipped(m, leader, sides, span)


def _super(m: Machine, span: Span) -> Value:
    function, code = m.frame.function, m.frame.function.__code__
    cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
    if "__class__" in cells and code.co_argcount and not m.frame.in_generator:
        receiver, after = m.frame.locals.get(code.co_varnames[0]), cells["__class__"].cell_contents
        if isinstance(receiver, TaskRef | values.Whole) and (
            after in names.holder_of(m, receiver).shape.cls.__mro__
        ):
            return values.Super(after, receiver)
    message = "`super()` works only directly in the method of a task or a system"
    raise Refusal("unsupported-call", message, span, "write `Base.helper(self)`")
