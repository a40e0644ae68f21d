"""Joins lemmas into a few invariants that a person can read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from acl2gen.infer import build
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.syntax import TASKS, fields_in, size
from acl2gen.trusted import ir

_MOST_CLAUSES, _LARGEST_INVARIANT = 3, 120


Merged = tuple[ir.Invariant, frozenset[Lemma]]
"""With the lemmas that it is made of."""


def merged(system: ir.System, lemmas: Iterable[Lemma]) -> list[Merged]:
    """Equivalent invariants: a small one for each set of fields, those of one task first."""
    joined = {each: frozenset({each}) for each in lemmas}
    for join in (_across_places, _as_equivalence, _at_same_places):
        while found := next(
            ((a, b, both) for a, b in combinations(joined, 2) if (both := join(system, a, b))), None
        ):
            parts = joined.pop(found[0]) | joined.pop(found[1])
            joined[found[2]] = joined.get(found[2], parts) | parts
    order = [each.name for each in (*system.fields, *system.shared)]
    topics: dict[tuple[int, tuple[int, ...]], list[Lemma]] = {}
    for lemma in sorted(joined, key=lambda each: each.places):
        fields = sorted(order.index(x) for x in fields_in(*lemma.options) if x != ir.LOC)
        topics.setdefault((len(lemma.places), tuple(fields)), []).append(lemma)
    return [
        (
            ir.Invariant(
                "", build.SPAN, TASKS[:arity], tuple(x.clause(system) for x in batch), True
            ),
            frozenset[Lemma]().union(*(joined[each] for each in batch)),
        )
        for (arity, _), every in sorted(topics.items())
        for batch in _batches(system, every)
    ]


def _batches(system: ir.System, lemmas: Sequence[Lemma]) -> list[tuple[Lemma, ...]]:
    batches: list[tuple[Lemma, ...]] = [()]
    for lemma in lemmas:
        grown = (*batches[-1], lemma)
        total = sum(size(each.clause(system)) for each in grown)
        fits = len(grown) <= _MOST_CLAUSES and total <= _LARGEST_INVARIANT
        batches[-1:] = [grown] if fits or not batches[-1] else [batches[-1], (lemma,)]
    return batches


def _across_places(_: ir.System, first: Lemma, second: Lemma) -> Lemma | None:
    if len(first.places) != len(second.places) or set(first.options) != set(second.options):
        return None
    pairs = list(zip(first.places, second.places, strict=True))
    if sum(mine != theirs for mine, theirs in pairs) > 1:
        return None
    return replace(first, places=tuple(tuple(sorted({*mine, *theirs})) for mine, theirs in pairs))


def _as_equivalence(system: ir.System, first: Lemma, second: Lemma) -> Lemma | None:
    """A flag that is set at some locations and clear at all the others."""
    if any(len(each.places) != 1 or len(each.options) != 1 for each in (first, second)):
        return None
    everywhere = tuple(range(len(system.steps)))
    for set_at, clear_at in ((first, second), (second, first)):
        [flag], is_partition = set_at.options, sorted(first.places[0] + second.places[0])
        is_flag = isinstance(flag, ir.Read | ir.ReadShared)
        if is_flag and clear_at.options == (build.not_(flag),) and is_partition == [*everywhere]:
            same = build.equal(flag, build.at(system, set_at.places[0]))
            return replace(first, places=(everywhere,), options=(same,))
    return None


def _at_same_places(system: ir.System, first: Lemma, second: Lemma) -> Lemma | None:
    is_conditional = any(len(each) < len(system.steps) for each in first.places)
    if first.places != second.places or not is_conditional:
        return None
    if any(len(each.options) != 1 for each in (first, second)):
        return None
    both = build.and_(*first.options, *second.options)
    return replace(first, options=(both,)) if size(both) <= _LARGEST_INVARIANT // 4 else None
