"""All the books of one system."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from acl2gen.emitter.claims import ClaimBooks
from acl2gen.emitter.drafts import Draft, Drafter, book_name
from acl2gen.emitter.ghosts import GhostBooks
from acl2gen.emitter.graph.books import GraphBooks
from acl2gen.emitter.invariants import InvariantBooks, invariant_uses
from acl2gen.emitter.returning import last_map_returns
from acl2gen.emitter.samples import Sampler
from acl2gen.finite.proof import GraphProof
from acl2gen.results import Verdict
from acl2gen.smt.proof import Analysis, SystemProof
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Mapping
from acl2gen.trusted.stating import statements, theorems
from acl2gen.trusted.stating.entries import Offer
from acl2gen.trusted.stating.events import Event, call
from acl2gen.trusted.stating.systems import Corollary, Reading, Route, StatedSystem
from acl2gen.trusted.stating.theorems import Theorem

_PASSED = (Verdict.PROVED, Verdict.BOUNDED)


def reading_of(proof: SystemProof) -> Reading:
    real = proof.theory.real
    with_ghosts = real is not proof.theory
    return Reading(real.key, real.system.strict, bool(real.fairness), with_ghosts, proof.example)


@dataclass(frozen=True)
class _CorollaryProof:
    corollary: Corollary
    theorem: Theorem
    events: list[Event]
    include: Draft


class SystemBooks:
    def __init__(
        self,
        drafter: Drafter,
        stated: StatedSystem,
        analysis: Analysis,
        books_of: Callable[[ir.System], "SystemBooks"],
        unchecked: bool,
    ) -> None:
        proof, self._result = analysis.proof, analysis.result
        self.drafter, self.proof, self._stated = drafter, proof, stated
        self.theory, self.real = proof.theory, proof.theory.real
        """The proofs may be about ghost fields too. The definitions and theorems never are."""
        self.system = self.real.system
        self.specs = {each: books_of(each.source.spec) for each in self.theory.mappings}
        self.passed = {(x.kind, x.name) for x in self._result.claims if x.verdict in _PASSED}
        self.definitions = self._definitions()
        self._add_samples()
        self._corollaries: list[Corollary] = []
        self._ghosts = None
        if self.real is not self.theory:
            self._ghosts = GhostBooks(drafter, self.real, self.definitions)
        self.graph: GraphBooks | None = None
        if isinstance(proof, GraphProof):
            self.graph = GraphBooks(drafter, proof, self.definitions, unchecked)
            self._routes = {claim: _route(x.theorem) for claim, x in self.graph.books.items()}
            return
        basis = self._ghosts.draft if self._ghosts else self.definitions
        self.invariants = InvariantBooks(drafter, proof, basis, unchecked)
        self.claims = ClaimBooks(drafter, proof, self.invariants)
        self._routes = {
            claim: self._prove(claim)
            for claim in stated.claims
            if unchecked or (claim.kind, claim.name) in self.passed
            if claim == self.system.well_formed or not proof.claims[claim].barred
        }

    def _definitions(self) -> Draft:
        stated, includes = self._stated.definitions, [x.definitions for x in self.specs.values()]
        definer = self.drafter.definer(includes, self.real)
        definer.known |= stated.names
        return self.drafter.add_section(
            "definitions",
            "definitions",
            definer,
            includes,
            stated.library,
            key=self.real.key,
            doc=self.system.doc.strip().partition("\n\n")[0],
            state=stated.state,
            steps=stated.steps,
            system=stated.system,
            moves=stated.moves,
            run=stated.run,
            claims=stated.claims,
        )

    def _add_samples(self) -> None:
        includes = [self.definitions]
        definer, sampler = self.drafter.definer(includes, self.real), Sampler(self.real)
        samples = list(sampler.events())
        self.gaps: list[str] = [*sampler.notes, *(x for y in self.specs.values() for x in y.gaps)]
        self.drafter.add_section(
            "samples", "samples", definer, includes, ("samples",), samples=samples
        )

    def _prove(self, claim: ir.Claim) -> Route:
        is_basis = claim == self.system.well_formed
        if claim.kind is ir.ClaimKind.INVARIANT and not is_basis:
            proved = self.invariants.theorems[claim.name]
        else:
            proved = self.claims.book(claim).theorem
        route = _route(proved)
        if self._ghosts and is_basis:
            book, proof = self.claims.book(claim), self.proof.claims[claim]
            self._ghosts.carry_well_formed(book, proof, self._stated.theorem(claim, route))
        elif self._ghosts:
            self._ghosts.carry(proved, self._stated.theorem(claim, route))
        return route

    def _corollary(
        self,
        maps: Sequence[Mapping],
        invariant: str | None,
        theorem: Theorem,
        events: list[Event],
        include: Draft,
    ) -> _CorollaryProof:
        whole, joining = theorems.and_returns(theorem, self.theory, maps)
        corollary = Corollary(tuple(each.source.name for each in maps), invariant, whole.book)
        return _CorollaryProof(corollary, whole, [*events, *joining], include)

    def _following(
        self, maps: Sequence[Mapping], spec: "SystemBooks", book: str
    ) -> Iterator[_CorollaryProof]:
        """What `spec`'s claims say of this system, whose image is a run of `spec`."""
        if spec.graph or spec.real is not spec.theory:
            return  # Its invariants are known only of its own run, or of runs with its ghosts.
        prefix, layer = theorems.chain_prefix(maps), spec.invariants.layers[0]
        span, at = maps[0].source.span, statements.world(self.theory, "time", maps)
        run, always = f"{prefix}/refines", f"{prefix}/invariants-always"
        holds = [call("def-run-invariant", always, run, layer.predicate.name)]
        if maps[0].role:
            names = (self.theory.key, spec.theory.key, prefix, layer.predicate.name)
            holds = [call("def-role-invariant", always, run, *names)]
        for each in spec.theory.declared:
            if each in layer.covers:
                theorem = theorems.mapped_invariant(self.theory, maps, each, book)
                events, holds = [*holds, theorem.decided(*invariant_uses(each, always, at))], []
                yield self._corollary(maps, each.name, theorem, events, layer.draft)
        for mapping, higher in spec.specs.items():
            claim = ir.Claim(ir.ClaimKind.REFINEMENT, mapping.source.name, span)
            if (claim.kind, claim.name) not in spec.passed or maps[0].role:
                continue
            proved, chain = spec.claims.book(claim), [*maps, mapping]
            first = self.proof.claims[ir.Claim(claim.kind, maps[0].source.name, span)]
            may_rest = not self.system.brisk if self.graph else first.ending
            if statements.keeps_moving(chain) and (may_rest or spec.proof.claims[claim].ending):
                continue
            theorem = theorems.chained_refinement(self.theory, chain, book)
            inv = proved.layer.predicate.name
            rule = "refinement" if statements.keeps_moving(chain) else "simulation"
            events = [
                call(f"def-run-{rule}", theorem.name, run, higher.real.key, inv, mapping.prefix),
                *last_map_returns(self.theory, chain, run, inv),
            ]
            yield self._corollary(chain, None, theorem, events, proved.draft)
            yield from self._following(chain, higher, book)

    def _add_corollaries(self, mapping: Mapping) -> list[Corollary]:
        claim = ir.Claim(ir.ClaimKind.REFINEMENT, mapping.source.name, mapping.source.span)
        if (claim.kind, claim.name) not in self.passed:
            return []
        proved = self.graph.books[claim] if self.graph else self.claims.book(claim)
        book = self.drafter.path(f"corollaries-{mapping.prefix.rpartition('.')[2]}")
        found = list(self._following([mapping], self.specs[mapping], book))
        if found:
            includes = [proved.draft, *(each.include for each in found)]
            self.drafter.add_section(
                "corollaries",
                book_name(book),
                self.drafter.definer(includes),
                includes,
                (),
                claim=claim.name,
                theorems=[event for each in found for event in each.events],
            )
        if self._ghosts:
            for each in found:
                self._ghosts.carry(each.theorem, self._stated.corollary(each.corollary))
        return [each.corollary for each in found]

    def add_theorems(self) -> None:
        """The books that only a reported system needs: corollaries, and every theorem restated."""
        self._corollaries = [x for mapping in self.specs for x in self._add_corollaries(mapping)]
        passed = (each for each in self._routes if (each.kind, each.name) in self.passed)
        stated = [
            *(self._stated.theorem(each, self._routes[each]) for each in passed),
            *map(self._stated.corollary, self._corollaries),
        ]
        if stated:
            includes = [Draft(each.book) for each in stated]
            restated = [each.restated() for each in stated]
            definer = self.drafter.definer(())
            self.drafter.add_section(
                "theorems", "theorems", definer, includes, (), theorems=restated
            )

    def offer(self) -> Offer:
        notes = (*self._result.notes, *dict.fromkeys(self.gaps))
        return Offer(replace(self._result, notes=notes), self._routes, self._corollaries)


def _route(proved: Theorem) -> Route:
    return Route(proved.book, proved.by_moves)
