"""Conjectures that the tickets which a counter deals out have no gaps.

Progress needs that someone holds the ticket that is served. With few tasks that also follows from
counting them, so counterexamples lead to lemmas that do not carry over to any number.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from acl2gen.infer import build
from acl2gen.infer.build import OTHER, SELF
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.measures.mining import Mine, conditions, is_chosen, variables
from acl2gen.infer.measures.orderings import places_where
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, has_fold, is_op, nodes

_COST = 1


def has_tickets(mine: Mine) -> bool:
    return any(_tickets(mine))


def no_gaps(mine: Mine, samples: Sequence[StepSamples]) -> Iterator[Lemma]:
    system, every = mine.system, tuple(range(len(mine.system.steps)))

    where = partial(places_where, system, samples)

    def some(places: Sequence[int], test: ir.Expr = build.TRUE) -> ir.Expr:
        found = build.and_(build.at(system, places, OTHER), test)
        return build.fold(ir.FoldKind.ANY, ir.OTHER, build.TRUE, found)

    for field, served, fresh in _tickets(mine):
        own, theirs = build.read(field), build.read(field, OTHER)
        current = (build.at_most(served, own), build.less(own, fresh))
        if not (holding := where(build.and_(*current))):
            continue
        is_held = [
            (build.at_most(fresh, each), some(holding, build.equal(theirs, each)))
            for each in (served, build.shifted(own, 1), build.shifted(served, 1))
        ]
        # The task whose turn it is may have no more use for its ticket.
        inside = where(build.not_(build.or_(*is_held[0])))
        yield from (Lemma((holding,), (each,), _COST) for each in current)
        yield Lemma((every,), (build.at_most(served, fresh),), _COST)
        yield Lemma((holding, holding), (build.not_(build.equal(own, theirs)),), _COST)
        if inside:
            yield Lemma((inside,), (build.less(served, fresh),), _COST)
            yield Lemma((inside, inside), (), _COST)
            yield Lemma((holding, inside), (build.less(served, own),), _COST)
        yield Lemma((every,), (*is_held[0], *[some(inside)] * bool(inside)), _COST)
        yield Lemma((holding,), is_held[1], _COST)
        yield from [Lemma((inside,), is_held[2], _COST)] * bool(inside)


def _tickets(mine: Mine) -> Iterator[tuple[ir.Field, ir.Expr, ir.Expr]]:
    """A field, the shared one that it waits to meet, and the value that it would now be given."""
    tests = (ir.Operator.EQ, ir.Operator.LT, ir.Operator.LE)
    compared = [children(each) for each in conditions(*mine.code) if is_op(each, *tests)]
    for field in (each for each in mine.system.fields if each.type is ir.INT):
        sides = (x for pair in compared if build.read(field, SELF) in pair for x in pair)
        for served in dict.fromkeys(each for each in sides if isinstance(each, ir.ReadShared)):
            for updates in mine.updates:
                fresh = updates.get(field.name, SELF)
                read = {each.field for each in nodes(fresh) if isinstance(each, ir.ReadShared)}
                is_plain = not (variables(fresh) or has_fold(fresh) or is_chosen(fresh))
                if is_plain and read & updates.keys() - {served.field}:
                    yield field, served, fresh
