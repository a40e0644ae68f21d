"""Looking things up: in tuples, groups, dicts and enums, and by their methods."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum, EnumType
from functools import partial, reduce

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import algebra, filling, groups, indexing
from acl2gen.trusted.frontend.data import comparisons, lifting, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Bound, Group, Items, Static, Table, Value
from acl2gen.trusted.frontend.syntax import text, unpacking

_OF_SEQUENCES = ("index", "count")
_OF_DICTS = ("get", "keys", "values", "items")


def method(owner: Value, name: str) -> Bound | None:
    match owner:
        case _ if values.container_of(owner) in (tuple, list, deque, range):
            return Bound(getattr(tuple, name), owner) if name in _OF_SEQUENCES else None
        case Table() if name in _OF_DICTS:
            return Bound(getattr(dict, name), owner)
        case Static(value=str()) if hasattr(str, name):
            return Bound(getattr(str, name), owner)
    return None


def is_method(callee: Bound) -> bool:
    return getattr(callee.function, "__objclass__", None) in (tuple, dict, str)


def call(
    m: Machine, callee: Bound, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
) -> Value:
    name, owner = callee.function.__name__, callee.receiver
    match owner, name, args if name == "format" or not keywords else None:
        case Table() as table, "get", [key] | [key, _]:
            return _entry(m, table, key, args[1] if args[1:] else values.NONE, span)
        case Table() as table, "keys" | "values" | "items", []:
            pairs = zip(unpacking.sequence(m, table, span), table.entries, strict=True)
            rows = [
                {"keys": k, "values": v}.get(name) or values.items((k, v), span)
                for k, (_, v) in pairs
            ]
            return values.items(rows, span, Iterator)
        case Items() | Group() | values.Flat(), "index" | "count", [item]:
            owner = filling.as_group(m, owner, span)
            return _search(m, owner, name, partial(comparisons.equal, m, item, span=span), span)
        case Static(), "join", [parts]:
            return text.joined(m, owner, parts, span)
        case Static(), _, [*_]:

            def make(*given: object) -> object:
                named = zip(keywords, given[len(args) + 1 :], strict=True)
                return callee.function(*given[: len(args) + 1], **dict(named))

            if name == "format" or all(values.text_of(each) is not None for each in args):
                return text.made(m, make, [owner, *args, *keywords.values()], span)
    raise Refusal("arguments", f"a model cannot call `{name}` with these arguments", span)


def _search(
    m: Machine, owner: Value, name: str, is_it: Callable[[Value], ir.Expr], span: Span
) -> ir.Expr:
    if isinstance(owner, Items):
        size, items = build.integer(len(owner.items), span), owner.items
        tests = [is_it(each) for each in items]
        owner = Group(
            build.integer(0, span), size, lambda i: scalars.by_member(i, tests, span), None,
            bounded=False,
        )  # fmt: skip
        is_it = partial(scalars.truth, m, span=span)
    assert isinstance(owner, Group)
    group = groups.foldable(owner, span)

    def test(number: ir.Expr) -> ir.Expr:
        return is_it(group.element(number))

    if name == "count":
        return groups.count(m, group, test, span)
    m.hazard(build.not_(groups.some(m, group, test, span), span), "the item is not there", span)
    return indexing.position(m, group, groups.earliest(m, group, test, span), span)


def _entry(m: Machine, table: Table, key: Value, default: Value, span: Span) -> Value:
    cases = [(comparisons.equal(m, key, each, span), value) for each, value in table.entries[::-1]]
    return values.select([*cases, (build.boolean(True, span), default)], span)


def members(m: Machine, enum: type[Enum], span: Span, *, by_name: bool) -> Table:
    """What `Enum[name]` and `Enum(value)` look in."""
    if not by_name and getattr(enum._missing_, "__module__", "") != "enum":
        message = f"`{enum.__name__}` defines `_missing_`, so a model cannot call it"
        raise Refusal("bad-enum", message, span, "look the member up in a dict")
    pairs = enum.__members__.items() if by_name else ((each.value, each) for each in enum)
    return Table(tuple((lifting.lift(m, k, span), lifting.lift(m, v, span)) for k, v in pairs))


def length(m: Machine, value: Value, span: Span) -> ir.Expr:
    match value:
        case Items() if value.is_tuple or value.container in (list, deque, range):
            return build.integer(len(value.items), span)
        case Group() if value.container is not Iterator:
            return groups.size(m, value, span)
        case Items(container=cls) if cls is set:
            return (
                groups.size(m, algebra.as_group(m, value, span), span)
                if value.items
                else build.integer(0, span)
            )
        case values.Table() | values.Static(value=EnumType()):
            return build.integer(len(unpacking.sequence(m, value, span)), span)
        case values.Static(value=str(known)):
            return build.integer(len(known), span)
        case values.Flat(parts=Items(items=parts)) if value.container not in (Iterator, dict):
            lengths = [length(m, each, span) for each in parts]
            return reduce(lambda a, b: build.plus(a, b, span), lengths)
        case values.Flat(parts=Group() as outer) if value.container is list:
            outer = groups.once(groups.foldable(outer, span, always=True), span)
            return groups.total(m, outer, lambda at: length(m, outer.element(at), span), span)
        case values.Flat() if value.container is dict:
            return length(m, filling.as_group(m, value, span), span)
        case values.Mixed():
            return values.each_option(value, lambda each: length(m, each, span), span)
    help = "count with sum(1 for t in self.tasks if ...)"
    raise wording.mismatch("a group of tasks, a list or a tuple", value, span, help)
