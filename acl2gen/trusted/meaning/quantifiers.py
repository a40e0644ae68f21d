"""Functions that proofs never open, and the library's lemmas that stand in for them.

The lemmas restate those of books/folds.lisp, books/system.lisp and books/division.lisp for Z3.
ACL2 uses its own, so a slip here can fail a proof but cannot make one.
"""

from dataclasses import dataclass
from functools import cached_property

from acl2gen.diagnostics import Span
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    CHOICES,
    DIV,
    EQUAL,
    IF,
    IMPLIES,
    LE,
    LT,
    MOD,
    MUL,
    NOT,
    ONE,
    OR,
    SUB,
    TASK_COUNT,
    TASK_P,
    ZERO,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    differ,
    implies,
    ite,
    negate,
    number,
    substitute,
    variable,
)

WITNESS = variable("%witness")
"""Stands in a lemma's formula for its `witness`."""
KNOWN_TASK = variable("%known")
"""Stands in a guess for each task that a proof has named."""
BOUND, J1, J2 = map(variable, ("bound", "j1", "j2"))


@dataclass(frozen=True, eq=False)
class Lemma:
    name: str
    variables: tuple[Term, ...]
    formula: Term
    witness: Term | None = None
    """The task that the lemma says exists, as a term in its variables."""


@dataclass(frozen=True)
class Instance:
    lemma: Lemma
    args: tuple[Term, ...]


@dataclass(eq=False)
class Fold(Symbol):
    """A fold over every task of the world, which is its last parameter."""

    kind: FoldKind
    params: tuple[Term, ...]
    var: Term
    where: Term
    body: Term
    comment: str = ""
    span: Span | None = None

    def _included(self, index: Term) -> Term:
        return conjoin(TASK_P(index, W), substitute(self.where, {self.var: index}))

    def _value(self, index: Term) -> Term:
        return substitute(self.body, {self.var: index})

    def _helper(self, suffix: str, *args: Term) -> Term:
        return Symbol(f"{self.name}/{suffix}", Sort.INT)(*args)

    @cached_property
    def _witness(self) -> Term:
        return self._helper("witness", *self.params)

    @cached_property
    def at(self) -> Lemma:
        """What the fold's value says of any one task."""
        whole, included, witness = self(*self.params), self._included(self.var), None
        if self.kind is FoldKind.ALL:
            formula = implies(conjoin(whole, included), self.body)
        elif self.kind is FoldKind.ANY:
            formula = implies(conjoin(negate(whole), included), negate(self.body))
        else:
            order = (self.body, whole) if self.kind is FoldKind.MAX else (whole, self.body)
            formula = implies(included, conjoin(LE(*order), self._included(WITNESS)))
            witness = self._witness
        return Lemma(f"{self.name}/at", (*self.params, self.var), formula, witness)

    @cached_property
    def attained(self) -> Lemma:
        """Some task accounts for the fold's value."""
        whole, included, value = self(*self.params), self._included(WITNESS), self._value(WITNESS)
        if self.kind is FoldKind.ALL:
            formula = OR(whole, conjoin(included, negate(value)))
        elif self.kind is FoldKind.ANY:
            formula = OR(NOT(whole), conjoin(included, value))
        else:
            formula = IF(included, EQUAL(whole, value), EQUAL(whole, ZERO))
        return Lemma(f"{self.name}/attained", self.params, formula, self._witness)

    def summand(self, index: Term) -> Term:
        return substitute(ite(self.where, self.body, ZERO), {self.var: index})

    @cached_property
    def sum_bounds(self) -> tuple[Lemma, Lemma]:
        """A bound on every summand bounds the sum; two summands count exactly."""
        whole, count = self(*self.params), TASK_COUNT(W)
        first = IF(TASK_P(J1, W), SUB(self.summand(J1), BOUND), ZERO)
        second = IF(AND(TASK_P(J2, W), differ(J1, J2)), SUB(self.summand(J2), BOUND), ZERO)
        estimate, stray = ADD(ADD(MUL(BOUND, count), first), second), self.summand(WITNESS)

        def lemma(name: str, helper: str, strays: Term, bounded: Term) -> Lemma:
            formula = IMPLIES(LE(ZERO, count), OR(bounded, AND(TASK_P(WITNESS, W), strays)))
            witness = self._helper(helper, BOUND, *self.params)
            return Lemma(f"{self.name}/{name}", (*self.params, BOUND, J1, J2), formula, witness)

        return (
            lemma("at-least", "below", LT(stray, BOUND), LE(estimate, whole)),
            lemma("at-most", "above", LT(BOUND, stray), LE(whole, estimate)),
        )

    @cached_property
    def sum_of_two(self) -> Lemma:
        """Two summands are the whole sum, unless another is not 0."""
        first = IF(TASK_P(J1, W), self.summand(J1), ZERO)
        second = IF(AND(TASK_P(J2, W), differ(J1, J2)), self.summand(J2), ZERO)
        elsewhere = AND(TASK_P(WITNESS, W), differ(WITNESS, J1), differ(WITNESS, J2))
        formula = OR(
            EQUAL(self(*self.params), ADD(first, second)),
            AND(elsewhere, differ(self.summand(WITNESS), ZERO)),
        )
        witness = self._helper("stray", J1, J2, *self.params)
        return Lemma(f"{self.name}/only", (*self.params, J1, J2), formula, witness)

    @cached_property
    def sum_in_order(self) -> Lemma:
        """One step from a partial sum to the next. Those for every task write the sum out."""
        loop = Symbol(f"{self.name}/loop", Sort.INT)
        none, some, more, whole = (
            loop(count, *self.params) for count in (ZERO, J1, ADD(J1, ONE), TASK_COUNT(W))
        )
        facts = AND(
            EQUAL(none, ZERO),
            EQUAL(more, ADD(self.summand(J1), some)),
            EQUAL(self(*self.params), whole),
        )
        return Lemma(f"{self.name}/in-order", (*self.params, J1), IMPLIES(TASK_P(J1, W), facts))

    @cached_property
    def _twins(self) -> dict[Term, Term]:
        return {each: variable(f"{each.head.name}-2", each.sort) for each in self.params}

    def _change(self, term: Term) -> Term:
        return SUB(substitute(term, self._twins), term)

    @cached_property
    def sum_grows(self) -> Lemma:
        """A sum grows by no more than two of its summands do, unless another one grows."""
        first, second, stray = (self._change(self.summand(each)) for each in (J1, J2, WITNESS))
        most = ADD(
            IF(TASK_P(J1, W), first, ZERO), IF(AND(TASK_P(J2, W), differ(J1, J2)), second, ZERO)
        )
        elsewhere = AND(TASK_P(WITNESS, W), differ(WITNESS, J1), differ(WITNESS, J2))
        formula = IMPLIES(
            EQUAL(self._change(TASK_COUNT(W)), ZERO),
            OR(LE(self._change(self(*self.params)), most), AND(elsewhere, LT(ZERO, stray))),
        )
        both = (*self.params, *self._twins.values())
        witness = self._helper("rises", J1, J2, *both)
        return Lemma(f"{self.name}/grows", (*both, J1, J2), formula, witness)

    @cached_property
    def sum_moves(self) -> Lemma:
        """Two sums that differ in one summand differ by as much."""
        twins, change = self._twins, self._change
        elsewhere = AND(
            TASK_P(WITNESS, W), differ(WITNESS, J1), differ(change(self.summand(WITNESS)), ZERO)
        )
        formula = IMPLIES(
            AND(EQUAL(change(TASK_COUNT(W)), ZERO), TASK_P(J1, W)),
            OR(EQUAL(change(self(*self.params)), change(self.summand(J1))), elsewhere),
        )
        both = (*self.params, *twins.values())
        return Lemma(f"{self.name}/moves", (*both, J1), formula, self._helper("differs", J1, *both))


@dataclass(eq=False)
class SomeChoices(Symbol):
    """Whether some list of choices makes `body` true."""

    params: tuple[Term, ...]
    body: Term
    guesses: tuple[Term, ...]
    """Lists of choices worth trying, as terms in the parameters."""

    @cached_property
    def at(self) -> Lemma:
        formula = OR(self(*self.params), NOT(self.body))
        return Lemma(f"{self.name}/at", (*self.params, CHOICES), formula)

    @cached_property
    def attained(self) -> Lemma:
        chosen = Symbol(f"{self.name}/witness", Sort.LIST)(*self.params)
        formula = IMPLIES(self(*self.params), substitute(self.body, {CHOICES: chosen}))
        return Lemma(f"{self.name}/attained", self.params, formula)


def _arithmetic() -> tuple[Lemma, ...]:
    a, b, c = map(variable, "abc")
    q, r, p = DIV(a, b), MOD(a, b), MUL(a, b)
    minus_one = number(-1)

    def times(factor: int) -> Term:
        return MUL(number(factor), b)

    def shifted(quotient: Term, remainder: Term, by: int, of: Term) -> Term:
        return AND(
            EQUAL(DIV(of, b), ADD(quotient, number(by))),
            EQUAL(MOD(of, b), SUB(remainder, times(by))),
        )

    division = AND(
        EQUAL(a, ADD(MUL(b, q), r)),
        IMPLIES(LT(ZERO, b), AND(LE(ZERO, r), LT(r, b))),
        IMPLIES(LT(b, ZERO), AND(LT(b, r), LE(r, ZERO))),
        IMPLIES(EQUAL(b, ZERO), EQUAL(q, ZERO)),
        # Z3 does not take DIV and MOD for functions. It does take their namesakes.
        *(EQUAL(each, Symbol(each.head.name, Sort.INT)(a, b)) for each in (q, r)),
    )
    bands = {k: AND(LE(times(k), a), LT(a, times(k + 1))) for k in (-1, 0, 1, 2)}
    small_quotient = AND(
        *(IMPLIES(band, EQUAL(q, number(k))) for k, band in bands.items()),
        IMPLIES(LE(ZERO, a), AND(LE(ZERO, q), LE(q, a))),
    )
    small_remainder = AND(*(IMPLIES(band, EQUAL(r, SUB(a, times(k)))) for k, band in bands.items()))
    gap = SUB(c, a)
    nearby = IMPLIES(
        AND(LT(ZERO, b), LE(times(-1), gap), LE(gap, b)),
        OR(*(shifted(q, ADD(r, gap), k, c) for k in (0, 1, -1))),
    )
    product = AND(
        IMPLIES(OR(EQUAL(a, ZERO), EQUAL(b, ZERO)), EQUAL(p, ZERO)),
        IMPLIES(EQUAL(a, ONE), EQUAL(p, b)),
        IMPLIES(EQUAL(b, ONE), EQUAL(p, a)),
        IMPLIES(AND(LE(ONE, a), LE(ONE, b)), LE(SUB(ADD(a, b), ONE), p)),
        IMPLIES(AND(LT(a, ZERO), LT(b, ZERO)), LE(SUB(minus_one, ADD(a, b)), p)),
        IMPLIES(AND(LE(ONE, a), LT(b, ZERO)), LE(p, ADD(SUB(b, a), ONE))),
        IMPLIES(AND(LE(ONE, b), LT(a, ZERO)), LE(p, ADD(SUB(a, b), ONE))),
    )
    return (
        Lemma("division-facts", (a, b), division),
        # One theorem in two halves, so that a remainder does not burden Z3 with its quotient.
        Lemma("division-near-zero", (a, b), IMPLIES(LT(ZERO, b), small_quotient)),
        Lemma("division-near-zero", (a, b), IMPLIES(LT(ZERO, b), small_remainder)),
        Lemma("division-nearby", (a, c, b), nearby),
        Lemma("product-facts", (a, b), product),
    )


DIVISION_FACTS, SMALL_QUOTIENT, SMALL_REMAINDER, DIVISION_NEARBY, PRODUCT_FACTS = _arithmetic()
