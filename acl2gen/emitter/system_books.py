"""All the books of one system, and its entry in the manifest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from acl2gen.emitter.claims import ClaimBooks
from acl2gen.emitter.drafts import Draft, Drafter
from acl2gen.emitter.ghosts import GhostBooks
from acl2gen.emitter.graph.books import GraphBooks
from acl2gen.emitter.invariants import InvariantBooks, invariant_uses
from acl2gen.emitter.returning import last_map_returns
from acl2gen.emitter.samples import Sampler
from acl2gen.finite.proof import GraphProof
from acl2gen.results import ClaimResult, SystemResult, Verdict
from acl2gen.smt.proof import SystemProof
from acl2gen.trusted import ir
from acl2gen.trusted.manifest import ClaimEntry, SystemEntry
from acl2gen.trusted.meaning.tables import POSITIONS, PUT
from acl2gen.trusted.meaning.theory import Mapping
from acl2gen.trusted.stating import statements
from acl2gen.trusted.stating.definitions import (
    define_claims,
    define_moves,
    define_run,
    define_system,
)
from acl2gen.trusted.stating.events import Definer, Event, call
from acl2gen.trusted.stating.layout import layout
from acl2gen.trusted.stating.theorems import Theorem, and_returns

_VOCABULARY = ("records", "folds", "division", "lex", "system", "world-map", "fair-run")
_PASSED = (Verdict.PROVED, Verdict.BOUNDED)


def _uses_tables(system: ir.System, definer: Definer) -> bool:
    return system.has_tables or any(each.name in definer.known for each in (PUT, POSITIONS))


@dataclass(frozen=True)
class _Corollary:
    kind: ir.ClaimKind
    name: str
    theorem: Theorem
    events: list[Event]
    includes: list[Draft]
    requires: list[str]


class SystemBooks:
    def __init__(
        self,
        drafter: Drafter,
        proof: SystemProof,
        result: SystemResult,
        books_of: Callable[[ir.System], "SystemBooks"],
        unchecked: bool,
    ) -> None:
        self.drafter, self.proof, self.result = drafter, proof, result
        self.theory, self.real = proof.theory, proof.theory.real
        """The proofs may be about ghost fields too. The definitions and theorems never are."""
        self.system = self.real.system
        self.specs = {each: books_of(each.source.spec) for each in self.theory.mappings}
        self.passed = {(x.kind, x.name) for x in result.claims if x.verdict in _PASSED}
        self.trusted: list[str] = [x for spec in self.specs.values() for x in spec.trusted]
        self.definitions = self._definitions()
        self.samples = self._samples()
        self._ghosts = None
        if self.real is not self.theory:
            self._ghosts = GhostBooks(drafter, self.real, self.definitions)
        self.graph: GraphBooks | None = None
        if isinstance(proof, GraphProof):
            self.graph = GraphBooks(drafter, proof, self.definitions, unchecked)
            self.theorems = {claim: each.theorem for claim, each in self.graph.books.items()}
            return
        basis = self._ghosts.draft if self._ghosts else self.definitions
        self.invariants = InvariantBooks(drafter, proof, basis, unchecked)
        self.claims = ClaimBooks(drafter, proof, self.invariants)
        self.theorems = {
            claim: self._theorem(claim)
            for claim in (self.system.well_formed, *self.system.claims)
            if unchecked or (claim.kind, claim.name) in self.passed
            if claim == self.system.well_formed or not proof.claims[claim].barred
        }

    def _definitions(self) -> Draft:
        includes = [each.definitions for each in self.specs.values()]
        definer = self.drafter.definer(includes, self.real)
        state, steps, system = define_system(self.real, definer)
        moves = define_moves(self.real, definer)
        run = define_run(self.real, self.proof.example)
        claims = define_claims(self.real, definer)
        self.trusted += [each.lisp for each in (*state, *steps, system, *moves, run, *claims)]
        return self.drafter.add_section(
            "definitions",
            "definitions",
            definer,
            includes,
            (
                *_VOCABULARY,
                *["fair-moves"] * bool(moves),
                *["table-folds"] * _uses_tables(self.system, definer),
            ),
            key=self.real.key,
            doc=self.system.doc.strip().partition("\n\n")[0],
            state=state,
            steps=steps,
            system=system,
            moves=moves,
            run=run,
            claims=claims,
        )

    def _samples(self) -> Draft:
        includes = [self.definitions]
        definer, sampler = self.drafter.definer(includes, self.real), Sampler(self.real)
        samples = list(sampler.events())
        self.gaps: list[str] = [*sampler.notes, *(x for y in self.specs.values() for x in y.gaps)]
        return self.drafter.add_section(
            "samples", "samples", definer, includes, ("samples",), samples=samples
        )

    def _theorem(self, claim: ir.Claim) -> Theorem:
        if self._ghosts and claim == self.system.well_formed:
            book, proof = self.claims.book(claim), self.proof.claims[claim]
            return self._ghosts.carried_well_formed(book, proof)
        if claim.kind is ir.ClaimKind.INVARIANT and claim != self.system.well_formed:
            return self._without_ghosts(self.invariants.theorems[claim.name])
        return self._without_ghosts(self.claims.book(claim).theorem)

    def _without_ghosts(self, theorem: Theorem) -> Theorem:
        return self._ghosts.carried(theorem) if self._ghosts else theorem

    def _requires(self, claim: ir.Claim) -> list[str]:
        """The books that show the theorem to be about what the Python does."""
        books = [self.samples.path, self.theorems[self.system.well_formed].book]
        for mapping, spec in self.specs.items():
            if (claim.kind, claim.name) == (ir.ClaimKind.REFINEMENT, mapping.source.name):
                books.append(spec.samples.path)
                if spec.theory.may_raise:
                    books.append(spec.theorems[spec.system.well_formed].book)
        return books

    def _corollary(
        self,
        maps: Sequence[Mapping],
        kind: ir.ClaimKind,
        name: str,
        theorem: Theorem,
        events: list[Event],
        include: Draft,
        requires: list[str],
    ) -> _Corollary:
        whole, joining = and_returns(theorem, self.theory, maps)
        return _Corollary(kind, name, whole, [*events, *joining], [include], requires)

    def _corollaries(
        self, maps: Sequence[Mapping], spec: "SystemBooks", run: str, requires: list[str]
    ) -> Iterator[_Corollary]:
        """What `spec`'s claims say of this system, whose image `run` is a run of `spec`."""
        if spec.graph or spec.real is not spec.theory:
            return  # Its invariants are known only of its own run, or of runs with its ghosts.
        through = ".".join(each.source.name for each in maps)
        prefix = ".".join((maps[0].prefix, *(x.prefix.rpartition(".")[2] for x in maps[1:])))
        span, at = maps[0].source.span, statements.world(self.theory, "time", maps)
        book = self.drafter.path(f"corollaries-{maps[0].prefix.rpartition('.')[2]}")
        layer = spec.invariants.layers[0]
        always = f"{prefix}/invariants-always"
        holds = [call("def-run-invariant", always, run, layer.predicate.name)]
        if maps[0].role:
            names = (self.theory.key, spec.theory.key, prefix, layer.predicate.name)
            holds = [call("def-role-invariant", always, run, *names)]
        for each in spec.theory.declared:
            if each in layer.covers:
                theorem = Theorem(
                    f"{prefix}.{each.prefix.rpartition('.')[2]}/always",
                    statements.invariant_holds(each, at),
                    f"Seen through {through}, {spec.system.name}.{each.name} holds at every time",
                    span,
                    book,
                )
                events = [*holds, theorem.decided(*invariant_uses(each, always, at))]
                name, holds = f"{through}.{each.name}", []
                yield self._corollary(
                    maps, ir.ClaimKind.INVARIANT, name, theorem, events, layer.draft, requires
                )
        for mapping, higher in spec.specs.items():
            claim = ir.Claim(ir.ClaimKind.REFINEMENT, mapping.source.name, span)
            if (claim.kind, claim.name) not in spec.passed or maps[0].role:
                continue
            proved, chain = spec.claims.book(claim), [*maps, mapping]
            name = f"{prefix}.{mapping.prefix.rpartition('.')[2]}/refines"
            first = self.proof.claims[ir.Claim(claim.kind, maps[0].source.name, span)]
            may_rest = not self.system.brisk if self.graph else first.ending
            if statements.keeps_moving(chain) and (may_rest or spec.proof.claims[claim].ending):
                continue
            theorem = Theorem(
                name,
                statements.image_is_valid_run(self.theory, name, chain),
                statements.refines_in_words(f"{through}.{claim.name}", chain),
                span,
                book,
            )
            inv, needs = proved.layer.predicate.name, [*requires, *spec._requires(claim)]
            rule = "refinement" if statements.keeps_moving(chain) else "simulation"
            events = [
                call(f"def-run-{rule}", name, run, higher.real.key, inv, mapping.prefix),
                *last_map_returns(self.theory, chain, run, inv),
            ]
            yield self._corollary(
                chain, claim.kind, f"{through}.{claim.name}", theorem, events, proved.draft, needs
            )
            yield from self._corollaries(chain, higher, name, needs)

    def _corollary_books(self) -> list[_Corollary]:
        every: list[_Corollary] = []
        for mapping, spec in self.specs.items():
            claim = ir.Claim(ir.ClaimKind.REFINEMENT, mapping.source.name, mapping.source.span)
            if (claim.kind, claim.name) not in self.passed:
                continue
            proved = self.graph.books[claim] if self.graph else self.claims.book(claim)
            run = f"{mapping.prefix}/refines"
            found = list(self._corollaries([mapping], spec, run, self._requires(claim)))
            if found:
                includes = [proved.draft, *(draft for each in found for draft in each.includes)]
                self.drafter.add_section(
                    "corollaries",
                    f"corollaries-{mapping.prefix.rpartition('.')[2]}",
                    self.drafter.definer(includes),
                    includes,
                    (),
                    claim=claim.name,
                    theorems=[event for each in found for event in each.events],
                )
            every += (replace(x, theorem=self._without_ghosts(x.theorem)) for x in found)
        return every

    def _claim_entry(self, result: ClaimResult) -> ClaimEntry:
        claim = ir.Claim(result.kind, result.name, self.system.span)
        theorem = self.theorems.get(claim)
        return ClaimEntry(
            result.kind,
            result.name,
            self.drafter.place(result.file),
            result.line,
            result.verdict,
            result.reason,
            theorem.book if theorem else None,
            theorem.name if theorem else None,
            layout(theorem.statement) if theorem else None,
            tuple(self._requires(claim)) if theorem else (),
        )

    def entry(self) -> SystemEntry:
        """Adds the books that only a reported system needs."""
        corollaries = self._corollary_books()
        theorems = [
            *(
                each
                for claim, each in self.theorems.items()
                if (claim.kind, claim.name) in self.passed
            ),
            *(each.theorem for each in corollaries),
        ]
        if theorems:
            includes = [Draft(each.book) for each in theorems]
            restated = [each.restated() for each in theorems]
            definer = self.drafter.definer(())
            self.drafter.add_section(
                "theorems", "theorems", definer, includes, (), theorems=restated
            )
        return SystemEntry(
            self.real.key,
            self.system.name,
            self.drafter.place(self.result.file),
            self.result.theory or "",
            tuple(dict.fromkeys(self.trusted)),
            tuple(map(self._claim_entry, self.result.claims)),
            tuple(
                ClaimEntry(
                    each.kind,
                    each.name,
                    self.drafter.place(each.theorem.span.file),
                    each.theorem.span.line,
                    Verdict.PROVED,
                    None,
                    each.theorem.book,
                    each.theorem.name,
                    layout(each.theorem.statement),
                    tuple(each.requires),
                )
                for each in corollaries
            ),
            notes=(*self.result.notes, *dict.fromkeys(self.gaps)),
            assumptions=self.result.assumptions,
        )
