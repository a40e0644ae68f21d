"""The books that prove invariants.

Those that Z3 proved share one book. Those that rest on the user's hints share a second, and under
`--unchecked` each false one has its own, so that a failure reaches only what rests on it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from acl2gen.emitter.drafts import Draft, Drafter
from acl2gen.logic.safety import can_step, next_world
from acl2gen.smt.proof import SystemProof
from acl2gen.smt.prover import Attempt
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    NO_RECORD,
    SHARED_OF,
    Defined,
    Term,
    W,
    conjoin,
    define,
    implies,
)
from acl2gen.trusted.meaning.theory import Property
from acl2gen.trusted.stating import statements
from acl2gen.trusted.stating.events import Event
from acl2gen.trusted.stating.layout import Form, layout
from acl2gen.trusted.stating.theorems import Theorem
from acl2gen.trusted.stating.theorems import invariant as invariant_theorem


@dataclass(frozen=True)
class Layer:
    """A book of invariants. `predicate` joins them to those of the layer below."""

    draft: Draft
    predicate: Defined
    covers: frozenset[Property]


def invariant_uses(invariant: Property, always: str, at: Form) -> list[Form]:
    """The instances that take an invariant from every task to the named ones."""
    uses: list[Form] = [always]
    holds = invariant.holds
    while isinstance(holds, Fold):
        uses.append((holds.at.name, ("w", at)))
        holds = holds.body.head
    return uses


class InvariantBooks:
    def __init__(
        self, drafter: Drafter, proof: SystemProof, definitions: Draft, unchecked: bool
    ) -> None:
        self.drafter, self.proof, self.theory = drafter, proof, proof.theory
        self.definitions = definitions
        self.theorems: dict[str, Theorem] = {}
        """By the name of the invariant."""
        self.layers: list[Layer] = []
        hinted = [each for each in proof.sound if self._rests_on_hints(each)]
        plain = [each for each in proof.sound if each not in hinted]
        for name, members in (("invariants", plain), ("hinted-invariants", hinted)):
            if members:
                self.layers.append(self._layer(name, f"{self.theory.key}/{name}", members))
        for each in self.theory.declared:
            if unchecked and each not in proof.sound:
                name = f"invariant-{each.prefix.rpartition('.')[2]}"
                self._layer(name, f"{each.prefix}/invariants", [each])

    def _rests_on_hints(self, invariant: Property) -> bool:
        own = self.proof.invariants[invariant].attempts
        return any(
            attempt.obligation.name in self.theory.system.hints
            for each in (invariant, *self.proof.assumed(own))
            for attempt in self.proof.invariants[each].attempts
        )

    def lowest(self, attempts: Iterable[Attempt]) -> Layer:
        """The first layer that has the invariants that the attempts rest on."""
        needed = {each for attempt in attempts for each in attempt.assumed}
        return next((each for each in self.layers if needed <= each.covers), self.layers[-1])

    def _layer(self, name: str, predicate_name: str, members: Sequence[Property]) -> Layer:
        theory, below = self.theory, self.layers[-1:]
        includes = [each.draft for each in below] or [self.definitions]
        definer = self.drafter.definer(includes)
        covers = frozenset(members).union(*(each.covers for each in below))
        obligations = definer.define(*(each.holds for each in members))
        for member in members:
            for attempt in self.proof.invariants[member].attempts:
                given = [each.holds(W) for each in attempt.assumed if each in covers]
                hints = theory.system.hints.get(attempt.obligation.name)
                obligations += definer.theorem(attempt, given, hints)
        parts = [*(each.predicate(W) for each in below), *(each.holds(W) for each in members)]
        predicate = define(predicate_name, (W,), conjoin(*parts))
        prefixes = [*(each.predicate.name for each in below), *(each.prefix for each in members)]

        def lemma(suffix: str, premise: Term, conclusion: Term, joins: bool = True) -> Event:
            formula = definer.printer.form(implies(premise, conclusion))
            uses = (":use", tuple(f"{each}/{suffix}" for each in prefixes)) if joins else ()
            name = f"{predicate_name}/{suffix}"
            return Event(name, layout(("defthm-decided", name, formula, *uses)))

        together = [
            *definer.define(predicate),
            lemma("initially", theory.init(W), predicate(W)),
            lemma(
                "preserved", conjoin(predicate(W), *can_step(theory)), predicate(next_world(theory))
            ),
        ]
        if not theory.system.shared:
            together.append(lemma("unshared", predicate(W), EQUAL(SHARED_OF(W), NO_RECORD), False))
        theorems, at = [], statements.world(theory)
        for each in members:
            if each in theory.declared:
                theorem = invariant_theorem(theory, each, self.drafter.path(name))
                self.theorems[each.name] = theorem
                theorems.append(
                    theorem.decided(*invariant_uses(each, f"{predicate_name}/always", at))
                )
        draft = self.drafter.add_section(
            "invariants",
            name,
            definer,
            includes,
            ("invariance",),
            obligations=obligations,
            together=together,
            theorems=theorems,
            inv=predicate_name,
        )
        return Layer(draft, predicate, covers)
