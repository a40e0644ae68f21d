"""Second names for a collection. One in a local follows the field; none may outlive the move."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend import access, contents, limits
from acl2gen.trusted.frontend.machine import Machine
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.values import Group, Held, Home, Items, Mixed, Value
from acl2gen.trusted.ir.kinds import Collection, Kind

_MAKERS = ("set", "frozenset", "list", "dict", "deque", "sorted", "tuple")
_COPIERS = (
    "copy",
    "union",
    "intersection",
    "difference",
    "symmetric_difference",
    "deque",
    "fromkeys",
)


def freshness(node: ast.expr | None) -> int:
    """How many levels of collections in its value surely have no other name."""
    match node:
        case ast.List(elts=parts) | ast.Dict(values=parts):
            return 1 + min(map(freshness, parts), default=limits.RECORD_NESTING)
        case ast.ListComp(elt=part) | ast.DictComp(value=part):
            return 1 + freshness(part)
        case ast.IfExp():
            return min(freshness(node.body), freshness(node.orelse))
        case ast.Call(func=ast.Name(id=name)) if name in _MAKERS:
            return 1 if node.args else limits.RECORD_NESTING
        case ast.Call(func=ast.Attribute(attr=name)) if name in _COPIERS:
            return 1
        case ast.Set() | ast.SetComp() | ast.BinOp() | ast.Subscript(slice=ast.Slice()):
            return 1
    return 0


def sources(target: ast.expr, source: ast.expr | None) -> dict[ast.expr, ast.expr | None]:
    """The expression whose value each part of an assignment's target takes, where that shows."""
    if not (isinstance(target, ast.Tuple) and isinstance(source, ast.Tuple)):
        return {target: source}
    if any(isinstance(each, ast.Starred) for each in (*target.elts, *source.elts)):
        return {}
    pairs = zip(target.elts, source.elts, strict=False)
    return {k: v for pair in pairs for k, v in sources(*pair).items()}


def require_fresh(kind: Kind | None, fresh: int, span: Span) -> None:
    if isinstance(kind, Collection) and kind.origin is not frozenset:
        if not fresh:
            message = "this would give a collection a second name, which would outlive the move"
            help = f"store a copy, as in `{kind.origin.__name__}(...)`, or write it out here"
            raise Refusal("second-name", message, span, help)
        require_fresh(kind.value, fresh - 1, span)


def _depths(m: Machine, home: Home) -> list[int]:
    return [depth for variable, depth in m.edits[home.edits :] if variable == home.variable]


def is_displaced(m: Machine, home: Home) -> bool:
    """Whether another collection may have taken its place."""
    return any(each < len(home.path) for each in _depths(m, home))


def chain(m: Machine, home: Home, span: Span) -> list[Held]:
    """The field's collection as it is now, and each inside it down to this one."""
    kind = home.variable.kind
    assert isinstance(kind, Collection)
    fields = [access.read_field(m, home.task, each, span) for each in home.variable.fields]
    found = [contents.of_fields(kind, fields)]
    for keys in home.path:
        found.append(contents.child(found[-1], keys, span))
    return found


def refreshed(m: Machine, value: Value, span: Span) -> Value:
    """With each collection in it as that is now."""
    match value if m.layout.collections else None:
        case Group(home=Home() as home) if not is_displaced(m, home):
            return contents.view(
                m, chain(m, home, span)[-1], replace(home, edits=len(m.edits)), span
            )
        case Group(home=Home() as home) if max(_depths(m, home)) >= len(home.path):
            raise lost(home, span)
        case Items() as whole:
            parts = tuple(refreshed(m, each, span) for each in whole.items)
            return whole if parts == whole.items else replace(whole, items=parts)
        case Mixed() as mixed:
            options = tuple((when, refreshed(m, each, span)) for when, each in mixed.options)
            return mixed if options == mixed.options else Mixed(options)
    return value


def lost(home: Home, span: Span) -> Refusal:
    message = f"this was a collection of `{home.variable.name}`, which may have another by now"
    return Refusal(
        "second-name", message, span, "copy it before the change, or read it again after"
    )


@contextmanager
def iterating(m: Machine, node: ast.expr) -> Iterator[Value]:
    """What a `for` goes over, which its body may not change unless it is a copy."""
    start = len(m.viewed)
    source = m.evaluate(node)
    homes = [source.home] if isinstance(source, Group) and source.home else m.viewed[start:]
    homes = [] if freshness(node) else [replace(each, edits=len(m.edits)) for each in homes]
    yield source
    for home in homes:
        if len(home.path) in _depths(m, home):
            message = f"this loop changes `{home.variable.name}` while it goes over it"
            raise Refusal("loop", message, m.span(node), "go over a copy, `list(...)`")
