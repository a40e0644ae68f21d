"""Collections in the locals that live across an `await`.

Each is kept by its value. One that has two names among them may no longer change, and one that a
field also holds is refused.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import aliases, heap
from acl2gen.trusted.frontend.data import fitting
from acl2gen.trusted.frontend.declarations.places import Call, Unstorable
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, Mixed, Value


def _parts(value: Value) -> Iterator[Value]:
    """The outermost collections."""
    if values.is_mutable(value):
        yield value
    elif isinstance(value, Mixed):
        yield from (x for _, each in value.options for x in _parts(each))
    elif isinstance(value, Items):
        yield from (x for each in value.items for x in _parts(each))


def _each_part(value: Value, change: Callable[[Value], Value]) -> Value:
    if values.is_mutable(value):
        return change(value)
    if isinstance(value, Mixed):
        return Mixed(tuple((when, _each_part(x, change)) for when, x in value.options))
    if isinstance(value, Items):
        return replace(value, items=tuple(_each_part(each, change) for each in value.items))
    return value


def names(m: Machine, frames: Sequence[Mapping[str, Value]], span: Span) -> Counter[ir.Variable]:
    """How many each collection has."""
    every = (value for each in frames for value in each.values())
    return sum((_names_in(m, each, span) for each in every), Counter())


def _names_in(m: Machine, value: Value, span: Span) -> Counter[ir.Variable]:
    found: Counter[ir.Variable] = Counter()
    if isinstance(value, Mixed):
        for _, each in value.options:
            found |= _names_in(m, each, span)
        return found
    return Counter(each.variable for each in fitting.homes_in(m, value, span))


def prepare(
    m: Machine, call: Call, name: str, value: Value, counts: Counter[ir.Variable], span: Span
) -> Unstorable | None:
    """For a local that needs fields."""
    sites = m.unit.sites
    for part in _parts(value) if name.isidentifier() else ():
        sites.house(getattr(part, "makers", ()))
        home = part.home if isinstance(part, Group) else None
        if not (home and home.site and counts[home.variable] == 1):
            call.aliased.add(name)
            continue
        # With one kind for both, nothing is converted as the task pauses and goes on.
        own = (call.function, name, m.part and m.part.number), values.container_of(part)
        kind = sites.widen(own, fitting.required(m, part, span))
        if not home.path:
            sites.widen(home.site, kind)
    for home in fitting.homes_in(m, value, span):
        if home.site is None or aliases.is_displaced(m, home):
            what = "a second name for a collection that a field holds"
            return Unstorable(what, "name the field again after the `await`, or keep a copy")
    return None


def restored(m: Machine, call: Call, name: str, value: Value, span: Span) -> Value:
    if name in call.aliased or not name.isidentifier():
        return value
    site = call.function, name, m.part and m.part.number
    return _each_part(value, lambda each: heap.housed(m, each, site, span))
