"""Obligations as theorems, with the lemma instances that prove them."""

from collections.abc import Iterable, Iterator

from acl2gen.logic.counting import SumRelation
from acl2gen.logic.listing import INDEX, Listing
from acl2gen.smt.prover import Attempt
from acl2gen.trusted.meaning.names import Namespace
from acl2gen.trusted.meaning.terms import (
    Sort,
    Symbol,
    Term,
    Variable,
    conjoin,
    implies,
    substitute,
    subterms,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.events import Definer, Event, call
from acl2gen.trusted.stating.layout import Form, layout


class ProofWriter(Definer):
    def __init__(self, theory: Theory, known: Iterable[str] = ()) -> None:
        super().__init__(theory, known)
        self.relations: list[Event] = []
        """Those among sums that it has defined."""
        self.library: list[str] = []
        """The books that its listings need."""

    def _define(self, symbol: Symbol) -> Iterator[Event]:
        if not isinstance(symbol, Listing) or symbol.name in self.known:
            yield from super()._define(symbol)
            return
        self.known.add(symbol.name)
        self.library += ["listing", *["table-folds"] * bool(symbol.length)]
        form = self._body_printer.form
        yield from self.define_used(symbol.item, symbol.count)
        yield call(
            "def-listing", symbol.name, tuple(map(form, symbol.params)), form(INDEX),
            tuple(map(form, symbol.item.args)),
            *((":count", form(symbol.length)) if symbol.length else ()),
            *(":descending", "t") * symbol.descending,
        )  # fmt: skip

    def theorem(self, attempt: Attempt, given: Iterable[Term], hints: str | None) -> list[Event]:
        """The obligation as a theorem, under the invariants `given`, after what it uses."""
        obligation = attempt.obligation
        statement = implies(conjoin(*given, *obligation.hypotheses), obligation.conclusion)
        formula = self.printer.form(statement)
        if hints and not is_use_hint(hints):
            proof = (":rule-classes", "nil", ":hints", hints)
            event: Form = ("defthm", obligation.theorem, formula, *proof)
        else:
            event = ("defthm-decided", obligation.theorem, formula, *self._uses(attempt, hints))
        summary = f"{obligation.name}: {obligation.summary}"
        theorem = Event(obligation.theorem, layout(event), summary, obligation.span)
        folds = (each for each in attempt.folds if f"{each.name}/" in theorem.lisp)
        used = [*self.define_used(statement), *self.define(*folds)]
        return [*used, *self._relate_sums(attempt), theorem]

    def _relate_sums(self, attempt: Attempt) -> Iterator[Event]:
        for lemma in (each.lemma for each in attempt.instances):
            if isinstance(lemma, SumRelation) and lemma.prefix not in self.known:
                self.known.add(lemma.prefix)
                yield from self.define_used(*lemma.sums)
                sums = ((x.head.name, *(arg.head.name for arg in x.args)) for x in lemma.sums)
                self.relations.append(call("def-sum-relation", lemma.prefix, *sums))
                yield self.relations[-1]

    def _uses(self, attempt: Attempt, hints: str | None) -> tuple[Form, ...]:
        resolved: dict[Term, Term] = {}
        for name, witness in attempt.witnesses.items():
            resolved[name] = substitute(witness, resolved)
        pairs = [
            [
                (variable.head.name, substitute(arg, resolved))
                for variable, arg in zip(each.lemma.variables, each.args, strict=True)
                if arg is not variable
            ]
            for each in attempt.instances
        ]
        args = [arg for each in pairs for _, arg in each]
        used = set(subterms(*args))
        witnesses = [each for each in resolved.values() if each in used]
        names = {each: f"task-{place}" for place, each in enumerate(witnesses, 1)}
        names |= _world_names(args)
        bindings, forms = self.printer.shared(args, names)
        spelt = iter(forms)
        uses: list[Form] = [
            (each.lemma.name, *((name, next(spelt)) for name, _ in bound))
            if bound
            else each.lemma.name
            for each, bound in zip(attempt.instances, pairs, strict=True)
        ]
        if hints:
            uses.append(hints.strip()[1:-1].strip().removeprefix(":use").strip() + "\n")
        return (
            *((":let", tuple(bindings)) if bindings else ()),
            *((":use", tuple(uses)) if uses else ()),
        )


def is_use_hint(hints: str) -> bool:
    """`(:use instance ...)` adds to the generated instances; other hints replace the proof."""
    return hints.strip()[1:].lstrip().startswith(":use")


def _world_names(terms: Iterable[Term]) -> dict[Term, str]:
    worlds = (
        each
        for each in subterms(*terms)
        if each.sort is Sort.WORLD and not isinstance(each.head, Variable)
    )
    names = Namespace()
    return {each: names.claim(f"{each.head.name.rpartition('/')[2]}.w") for each in worlds}
