"""The tasks at which a fold's own tests of the index turn, such as the one that `turn` names."""

from collections.abc import Iterator

from acl2gen.logic.unfold import Unfolder, is_leaf
from acl2gen.trusted.meaning.terms import (
    ADD,
    EQUAL,
    IF,
    LE,
    LT,
    MOD,
    ONE,
    SUB,
    Symbol,
    Term,
    subterms,
)


def solved(side: Term, other: Term, index: Term, unfold: Unfolder) -> Iterator[Term]:
    """Values of `index` that may make `side` equal to `other`, which is free of it."""
    if side is index:
        yield other
    elif side.head is IF:
        for branch in side.args[1:]:
            yield from solved(branch, other, index, unfold)
    elif side.head in (ADD, SUB, MOD):
        left, right = side.args
        if index not in subterms(right):
            undone = unfold.apply(SUB if side.head is ADD else ADD, other, right)
            yield from solved(left, undone, index, unfold)
            if side.head is MOD:
                yield from solved(left, other, index, unfold)
        elif side.head is not MOD and index not in subterms(left):
            operands = (other, left) if side.head is ADD else (left, other)
            yield from solved(right, unfold.apply(SUB, *operands), index, unfold)


def turning_points(formula: Term, index: Term, unfold: Unfolder, *tests: Symbol) -> list[Term]:
    """For each of those comparisons of `index` in the formula, where it is at equality."""
    atoms = subterms(formula, descend=lambda each: not is_leaf(each))
    sides = (x.args[::way] for x in atoms if x.head in tests and not is_leaf(x) for way in (1, -1))
    free = ((side, other) for side, other in sides if index not in subterms(other))
    return list(
        dict.fromkeys(x for side, other in free for x in solved(side, other, index, unfold))
    )


def boundaries(formula: Term, index: Term, unfold: Unfolder) -> list[Term]:
    """Where each comparison of `index` in the formula is at equality, and beside that."""
    exact = turning_points(formula, index, unfold, EQUAL, LT, LE)
    return [*exact, *(unfold.apply(shift, each, ONE) for each in exact for shift in (SUB, ADD))]
