"""What the samples should bring about, as formulas over a state.

Each condition is to be true and false, and each comparison at and on either side of equality. That
should happen where it shows: where another value in its place would change what is compared.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from acl2gen.emitter.sampling.subject import Output
from acl2gen.emitter.sampling.unfolding import Unfolding, is_comparison
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    DIV,
    EQUAL,
    IF,
    LIST,
    LT,
    MOD,
    MUL,
    NOT,
    ONE,
    OR,
    SUB,
    TRUE,
    ZERO,
    Sort,
    Term,
    conjoin,
    differ,
    disjoin,
    negate,
    number,
    substitute,
    subterms,
    value_of,
)

_MOST_COPIED = 30_000


@dataclass(frozen=True)
class Aim:
    """The same for every number of tasks."""

    site: Term
    """A term of the definitions."""
    case: str


def goals(unfolding: Unfolding, outputs: Sequence[Output], *, showing: bool) -> dict[Aim, Term]:
    """For each aim, when it is met. Unless `showing`, it is enough that its site is evaluated."""
    contexts = _contexts(outputs, showing)
    if showing and outputs:
        contexts |= _under_comparisons(outputs, contexts)
    found: dict[Aim, list[Term]] = {}
    for site, instances in unfolding.instances.items():
        for term in instances:
            if term in contexts:
                for case, condition in _cases(site, term):
                    found.setdefault(Aim(site, case), []).append(conjoin(condition, contexts[term]))
    return {aim: disjoin(*ways) for aim, ways in found.items()}


def _cases(site: Term, term: Term) -> Iterator[tuple[str, Term]]:
    if is_comparison(site) and term.args:
        left, right = term.args
        yield "equal", EQUAL(left, right)
        yield "just below", EQUAL(ADD(left, ONE), right)
        yield "just above", EQUAL(left, ADD(right, ONE))
    if value_of(term) is not None:
        return
    if term.sort is Sort.BOOL and site.head is not NOT:
        yield "true", term
        yield "false", negate(term)
    elif site.head in (ADD, SUB, MUL, DIV, MOD) and term.head is site.head:
        # At 0, 1 and 2, one operator is much like another.
        unknown = [arg for arg in term.args if value_of(arg) is None]
        yield "large", conjoin(*(LT(number(2), arg) for arg in unknown), differ(*term.args))
        if site.head in (DIV, MOD):
            inexact = differ(MOD(*term.args), ZERO)
            for name, arg in zip(("dividend", "divisor"), term.args, strict=True):
                if arg in unknown:
                    yield f"negative {name}", conjoin(LT(arg, ZERO), inexact)


def _contexts(outputs: Sequence[Output], showing: bool) -> dict[Term, Term]:
    """For each term under the outputs, when it counts."""
    ways: dict[Term, list[Term]] = {}
    for when, output in outputs:
        ways.setdefault(output, []).append(when)
    contexts = {}
    for term in reversed(list(subterms(*ways))):
        context = contexts[term] = disjoin(*ways[term])
        for arg, condition in zip(term.args, _conditions(term, showing), strict=True):
            ways.setdefault(arg, []).append(conjoin(condition, context))
    return contexts


def _under_comparisons(outputs: Sequence[Output], terms: Collection[Term]) -> dict[Term, Term]:
    """When each condition shows that only moves a number, as in a sum or a maximum.

    The number may change and its comparison not, so this takes a copy of the outputs for each.
    """
    operands = [arg for term in terms if is_comparison(term) for arg in term.args]
    hidden = [each for each in subterms(*operands) if each.sort is Sort.BOOL and each.args]
    scalars, contexts = LIST(*(output for _, output in outputs)), {}
    for term in hidden[: _MOST_COPIED // len(terms)]:
        flipped = substitute(scalars, {term: negate(term)}).args
        changes = zip(outputs, flipped, strict=True)
        contexts[term] = disjoin(
            *(conjoin(when, differ(old, new)) for (when, old), new in changes if old is not new)
        )
    return contexts


def _conditions(term: Term, showing: bool) -> list[Term]:
    """For each argument, when the term depends on it."""
    if term.head is IF:
        test, then, otherwise = term.args
        return [differ(then, otherwise) if showing else TRUE, test, negate(test)]
    if term.head is AND or term.head is OR:
        neutral = [arg if term.head is AND else negate(arg) for arg in term.args]
        before = list(accumulate(neutral[:-1], conjoin, initial=TRUE))
        after = list(accumulate(reversed(neutral[1:]), conjoin, initial=TRUE))
        return list(map(conjoin, before, reversed(after))) if showing else before
    return [TRUE] * len(term.args)
