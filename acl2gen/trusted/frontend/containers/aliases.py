"""Second names for a collection. One in a local follows the field; none may outlive the move."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import contents
from acl2gen.trusted.frontend.data import access
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Held, Home, Items, Mixed, Table, Value
from acl2gen.trusted.ir.kinds import Collection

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
            is_spread = isinstance(node, ast.Dict) and not all(node.keys)
            inner = min(map(freshness, parts), default=limits.RECORD_NESTING)
            return 1 if is_spread else 1 + inner
        case ast.ListComp(elt=part) | ast.DictComp(value=part):
            return 1 + freshness(part)
        case ast.Call(func=ast.Name(id="deepcopy") | ast.Attribute(attr="deepcopy")):
            return limits.RECORD_NESTING
        case ast.BinOp(op=ast.Add() | ast.BitOr()):
            return max(1, min(freshness(node.left), freshness(node.right)))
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


def handed_on(given: Mapping[ast.expr, ast.expr | None]) -> list[ast.expr]:
    """The targets that take what a field of `self` held, while it takes something else."""
    names = [ast.unparse(each) for each in given]
    taken = [ast.unparse(each) for each in given.values() if each]
    return [
        target
        for target, source in given.items()
        if source and _is_plain_field(source) and target is not source
        if names.count(name := ast.unparse(source)) == taken.count(name) == 1
        if name != ast.unparse(target) and name.partition(".")[0] not in names
    ]


def _is_plain_field(node: ast.expr) -> bool:
    match node:
        case ast.Attribute(value=ast.Name() | ast.Attribute(value=ast.Name(), attr="system")):
            return True
    return False


def _depths(m: Machine, home: Home) -> list[int]:
    """Of the changes since. One to what has taken a local's collection over may be at any."""
    found, heirs = [], list[ir.Variable]()
    for each in m.edits[home.edits :]:
        if each.variable == home.variable or each.variable in heirs:
            found.append(limits.RECORD_NESTING if each.variable in heirs else each.depth)
            heirs += filter(None, [each.heir])
    return found


def _is_taken(m: Machine, home: Home) -> bool:
    """Whether a local's collection, which has been given away, may have changed since."""
    depths = _depths(m, home)
    return max(depths[depths.index(-1) :]) >= 0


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
    match value if m.unit.has_collections else None:
        case Group(home=Home() as home) as group if home.site and not m.store.get(
            ir.SELF, home.variable.fields[0]
        ):  # It was made in one turn of a loop, and stays as that left it.
            return values.tagged(group, home=None)
        case Group(home=Home() as home) if not is_displaced(m, home):
            return contents.view(
                m, chain(m, home, span)[-1], replace(home, edits=len(m.edits)), span
            )
        case Group(home=Home(site=site, path=()) as home) if site and not _is_taken(m, home):
            return contents.view(m, chain(m, home, span)[-1], home, span)
        case Group(home=Home() as home) if max(_depths(m, home)) >= len(home.path):
            raise lost(home, span)
        case Items() as whole:
            parts = tuple(refreshed(m, each, span) for each in whole.items)
            return whole if parts == whole.items else values.tagged(whole, items=parts)
        case Table() as table:
            entries = tuple((key, refreshed(m, each, span)) for key, each in table.entries)
            return table if entries == table.entries else values.tagged(table, entries=entries)
        case Mixed() as mixed:
            options = tuple((when, refreshed(m, each, span)) for when, each in mixed.options)
            return mixed if options == mixed.options else Mixed(options)
    return value


def lost(home: Home, span: Span) -> Refusal:
    message = f"this was a collection of `{home.variable.name}`, which may have another by now"
    if home.site:
        message = "this collection has been stored, or taken out, and so has a second name"
    return Refusal(
        "second-name", message, span, "copy it before the change, or read it again after"
    )


@contextmanager
def iterating(m: Machine, node: ast.For, over: ast.expr) -> Iterator[tuple[Value, list[Value]]]:
    """What a `for` goes over, and the collections that its body may therefore not change."""
    start, span = len(m.borrowed), m.span(node.iter)
    source = m.evaluate(over)
    lent = [x for each in (source, *m.borrowed[start:]) for _, x in values.options(each, span)]
    lent = [each for each in lent if isinstance(each, Group) and each.home]
    edits = len(m.edits)
    yield source, lent
    for home in (each.home for each in lent if isinstance(each, Group) and each.home):
        for each in m.edits[edits:]:
            is_own_item = each.loop is node and len(lent) == 1
            is_changed = each.depth == len(home.path) or each.heir
            if each.variable == home.variable and is_changed and not is_own_item:
                what = "a collection" if home.site else f"`{home.variable.name}`"
                message = f"this loop changes {what} while it goes over it"
                raise Refusal("loop", message, span, "go over a copy, `list(...)`")
