"""Linear relations among sums over tasks. This restates books/data/counting.lisp for Z3."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from acl2gen.trusted.meaning.quantifiers import BOUND, J1, J2, WITNESS, Fold, Lemma
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    EQUAL,
    IF,
    IMPLIES,
    LE,
    LT,
    MUL,
    OR,
    SUB,
    TASK_COUNT,
    TASK_P,
    ZERO,
    Sort,
    Symbol,
    Term,
    differ,
    substitute,
    variable,
)

_LO, _HI = variable("lo"), variable("hi")


@dataclass(frozen=True, eq=False, kw_only=True)
class SumRelation(Lemma):
    """A combination of sums is at most `bound * (hi - lo)`, unless some task exceeds its share.

    The share is `bound` from `lo` up to `hi`, and 0 elsewhere. Two tasks count exactly. The
    variables are those two, the coefficients, `bound`, `lo`, `hi`, and each sum's arguments.
    """

    prefix: str
    sums: tuple[Term, ...]


def relate(folds: Sequence[Fold]) -> SumRelation:
    # No other name has a `+`.
    prefix = "+".join(each.name for each in folds) + "/relation"
    coefficients = [variable(f"c{place}") for place in range(1, len(folds) + 1)]
    copies = [
        {each: variable(f"{each.head.name}-{place}", each.sort) for each in fold.params}
        for place, fold in enumerate(folds, 1)
    ]
    sums = tuple(fold(*copy.values()) for fold, copy in zip(folds, copies, strict=True))
    world, *others = (each.args[-1] for each in sums)

    def combined(terms: Iterable[Term]) -> Term:
        return reduce(ADD, map(MUL, coefficients, terms))

    def excess(task: Term) -> Term:
        summands = map(substitute, (each.summand(task) for each in folds), copies)
        return SUB(combined(summands), IF(AND(LE(_LO, task), LT(task, _HI)), BOUND, ZERO))

    named = ADD(
        IF(TASK_P(J1, world), excess(J1), ZERO),
        IF(AND(TASK_P(J2, world), differ(J1, J2)), excess(J2), ZERO),
    )
    count = TASK_COUNT(world)
    same_counts = (EQUAL(TASK_COUNT(each), count) for each in others)
    elsewhere = AND(TASK_P(WITNESS, world), differ(WITNESS, J1), differ(WITNESS, J2))
    formula = IMPLIES(
        AND(LE(ZERO, _LO), LE(_LO, _HI), LE(_HI, count), *same_counts),
        OR(
            LE(SUB(combined(sums), MUL(BOUND, SUB(_HI, _LO))), named),
            AND(elsewhere, LT(ZERO, excess(WITNESS))),
        ),
    )
    variables = (J1, J2, *coefficients, BOUND, _LO, _HI, *(x for each in sums for x in each.args))
    witness = Symbol(f"{prefix}/witness", Sort.INT)(*variables)
    return SumRelation(f"{prefix}/bounded", variables, formula, witness, prefix=prefix, sums=sums)
