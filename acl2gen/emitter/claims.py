"""The proofs of well-formedness, progress and refinement.

Starting ACL2 costs more than most proofs, so those that Z3 has completed share a book. One that may
fail has its own, so that its failure reaches only what rests on it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from acl2gen.emitter import endings, lemmas
from acl2gen.emitter.drafts import Draft, Drafter, book_name
from acl2gen.emitter.invariants import InvariantBooks, Layer
from acl2gen.emitter.proofs import ProofWriter
from acl2gen.emitter.returning import last_map_returns
from acl2gen.logic.argument import Argument
from acl2gen.smt.liveness import Found
from acl2gen.smt.proof import Proof, SystemProof
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import W
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating import statements, theorems
from acl2gen.trusted.stating.definitions import define_system
from acl2gen.trusted.stating.events import Event
from acl2gen.trusted.stating.layout import Form
from acl2gen.trusted.stating.theorems import Theorem, and_returns


@dataclass(frozen=True)
class ClaimBook:
    draft: Draft
    layer: Layer
    theorem: Theorem


def _match(argument: Argument, spec: Theory) -> dict[str, str]:
    return {
        "method": argument.method,
        "prefix": argument.prefix,
        "spec": spec.key,
        "spec_prefix": f"{argument.prefix}/spec",
    }


class ClaimBooks:
    def __init__(self, drafter: Drafter, proof: SystemProof, invariants: InvariantBooks) -> None:
        self.drafter, self.proof, self.invariants = drafter, proof, invariants
        self.theory, self.system = proof.theory, proof.theory.system
        self.books: dict[ir.Claim, ClaimBook] = {}

    def book(self, claim: ir.Claim) -> ClaimBook:
        if claim not in self.books:
            draw = {
                ir.ClaimKind.INVARIANT: self._well_formed,
                ir.ClaimKind.DEADLOCK: self._deadlock,
                ir.ClaimKind.STARVATION: self._starvation,
                ir.ClaimKind.RECURS: self._recurs,
                ir.ClaimKind.REFINEMENT: self._refinement,
                ir.ClaimKind.EVENTUALLY: self._eventually,
            }
            self.books[claim] = draw[claim.kind](claim, self.proof.claims[claim])
        return self.books[claim]

    def _progress(self) -> ClaimBook:
        return self.book(ir.Claim(ir.ClaimKind.STARVATION, "starvation", self.system.span))

    def _home(self, claim: ir.Claim, shared: str, own: str) -> str:
        """The name of the book for a claim's proof."""
        hinted = any(x.obligation.name in self.system.hints for x in self.proof.attempts(claim))
        return shared if self.proof.proves(claim) and not hinted else own

    def _path(self, claim: ir.Claim, own: str) -> str:
        return self.drafter.path(self._home(claim, "progress", own))

    def _obligations(self, definer: ProofWriter, proof: Proof, layer: Layer) -> list[Event]:
        events = definer.define(*proof.argument.functions) if proof.argument else []
        for attempt in proof.attempts:
            given = [layer.predicate(W)] * attempt.obligation.assumes_invariants
            events += definer.theorem(
                attempt, given, self.system.hints.get(attempt.obligation.name)
            )
        return events

    def _well_formed(self, claim: ir.Claim, proof: Proof) -> ClaimBook:
        theory, layer = self.theory, self.invariants.lowest(proof.attempts)
        definer, at = self.drafter.definer([layer.draft]), statements.world(theory)
        home = self._home(claim, "invariants", "well-formed")
        theorem = theorems.well_formed(theory, self.drafter.path(home))
        uses: list[Form] = [f"{layer.predicate.name}/always"]
        changes = [lemmas.after_changes(theory)] if self.system.brisk else []
        uses += ((each.name, ("w", at)) for each in changes)
        for attempt in proof.attempts:
            of_run = (
                ("w", at) if attempt.obligation.assumes_invariants else ("n", ("task-count", at))
            )
            uses.append((attempt.obligation.theorem, of_run))
        draft = self.drafter.add_section(
            "well-formed",
            home,
            definer,
            [layer.draft],
            (),
            obligations=[*self._obligations(definer, proof, layer), *changes],
            brisk=self.system.brisk,
            theorems=[theorem.decided(*uses)],
        )
        return ClaimBook(draft, layer, theorem)

    def _finish(
        self,
        claim: ir.Claim,
        argument: Argument,
        definer: ProofWriter,
        layer: Layer,
        theorem: Theorem,
        includes: list[Draft],
        library: tuple[str, ...],
        **context: object,
    ) -> ClaimBook:
        draft = self.drafter.add_section(
            "eventually"
            if argument.method == "moves" and "match" not in context
            else claim.kind.value,
            book_name(theorem.book),
            definer,
            includes,
            library,
            claim=claim.name,
            method=argument.method,
            prefix=argument.prefix,
            inv=layer.predicate.name,
            theorem=theorem.name,
            # A macro proves it. This tells the manifest where it comes from.
            closing=[theorem.restated()],
            **context,
        )
        return ClaimBook(draft, layer, theorem)

    def _deadlock(self, claim: ir.Claim, proof: Proof) -> ClaimBook:
        assert proof.argument
        theory, layer = self.theory, self.invariants.lowest(proof.attempts)
        by_progress = proof.argument.method in ("progress", "resting", "finishing")
        progress = self._progress() if by_progress else None
        includes = [progress.draft if progress else layer.draft]
        definer = self.drafter.definer(includes)
        theorem = theorems.deadlock(theory, self._path(claim, "deadlock"))
        uses = [
            (each.obligation.theorem, ("w", statements.world(theory))) for each in proof.attempts
        ]
        obligations, library = self._obligations(definer, proof, layer), "deadlock"
        if proof.argument.method == "finishing":
            obligations.append(lemmas.finished_stays(theory, proof.argument.prefix))
            library = "resting-finishing"
        return self._finish(
            claim, proof.argument, definer, layer, theorem, includes, (library,),
            obligations=obligations,
            theorems=[theorem.decided(f"{layer.predicate.name}/always", *uses)],
            progress=progress and progress.theorem.name,
        )  # fmt: skip

    def _beneath(self, proof: Proof) -> list[Draft]:
        return [self.book(each).draft for each in proof.rests_on if each != self.system.well_formed]

    def _ends(self, found: Found, invariant: str) -> Event:
        freedom = self._progress().theorem.name if found.plan.needs_freedom else None
        return endings.ends(found, invariant, freedom)

    def _ending(
        self, claim: ir.Claim, proof: Proof, theorem: Theorem, closing: Callable[[str], list[Event]]
    ) -> ClaimBook:
        """`closing` gives, for an invariant, the events that follow from `def-ending`."""
        assert proof.argument and proof.ending
        layer = self.invariants.lowest(proof.attempts)
        includes = [layer.draft, *self._beneath(proof)]
        definer, inv = self.drafter.definer(includes), layer.predicate.name
        return self._finish(
            claim, proof.argument, definer, layer, theorem, includes, ("leads-to",),
            obligations=self._obligations(definer, proof, layer),
            theorems=[self._ends(proof.ending, inv), *closing(inv)],
        )  # fmt: skip

    def _eventually(self, claim: ir.Claim, proof: Proof) -> ClaimBook:
        assert proof.ending
        ending = proof.ending.ending
        book = self._path(claim, f"eventually-{ending.prefix.rpartition('.')[2]}")
        theorem = theorems.eventually(ending, book)
        returns, lemma = statements.never_raises(ending), f"{ending.prefix}/returns-always"
        whole, joining = theorems.and_claim_returns(theorem, ending)

        def closing(inv: str) -> list[Event]:
            events = [endings.eventually(ending, theorem.name, inv)]
            if returns:
                at = statements.world(self.theory)
                uses = (f"{inv}/always", (":instance", f"{ending.prefix}/returns", ("w", at)))
                events += (lemmas.by_rules(lemma, returns, uses), *joining)
            return events

        return replace(self._ending(claim, proof, theorem, closing), theorem=whole)

    def _repeating(self, claim: ir.Claim, proof: Proof, usual: Theorem) -> ClaimBook:
        assert proof.ending
        ending = proof.ending.ending
        theorem = theorems.by_moves(usual, ending)
        return self._ending(
            claim, proof, theorem, lambda _: [endings.repeating(ending, usual.name)]
        )

    def _starvation(self, claim: ir.Claim, proof: Proof) -> ClaimBook:
        assert proof.argument
        theorem = theorems.starvation(self.theory, self._path(claim, "starvation"))
        if proof.ending:
            return self._repeating(claim, proof, theorem)
        proper = self.proof.claims[self.system.well_formed].attempts
        layer = self.invariants.lowest((*proof.attempts, *proper))
        includes = [layer.draft, self.book(self.system.well_formed).draft]
        definer = self.drafter.definer(includes)
        is_brisk = self.system.brisk
        obligations, method = self._obligations(definer, proof, layer), proof.argument.method
        if is_brisk:
            obligations.append(lemmas.changes(definer, layer.predicate, proper[0].obligation))
        return self._finish(
            claim, proof.argument, definer, layer, theorem, includes,
            (f"{method}-progress" if is_brisk else f"resting-{method}",),
            obligations=obligations, brisk=is_brisk,
        )  # fmt: skip

    def _recurs(self, claim: ir.Claim, proof: Proof) -> ClaimBook:
        assert proof.argument
        theory, place = self.theory, [step.name for step in self.system.steps].index(claim.name)
        own = f"recurs-{theory.step_names[place].rpartition('.')[2]}"
        theorem = theorems.recurs(theory, place, self._path(claim, own))
        if proof.ending:
            return self._repeating(claim, proof, theorem)
        progress = self._progress()
        attempts = (*proof.attempts, *(proof.cycle[1].attempts if proof.cycle else ()))
        layer = self.invariants.lowest(attempts)
        includes = [layer.draft, progress.draft]
        definer = self.drafter.definer(includes)
        obligations, cycle, match = self._obligations(definer, proof, layer), [], None
        if proof.cycle:
            spec, matched = proof.cycle
            assert matched.argument
            state, steps, system = define_system(spec, definer)
            cycle = [*state, *steps, system, *self._obligations(definer, matched, layer)]
            match = _match(matched.argument, spec)
        return self._finish(
            claim, proof.argument, definer, layer, theorem, includes,
            ("recurrence", *(["task-level-match"] if match else [])),
            obligations=obligations, cycle=cycle, match=match, progress=progress.theorem.name,
        )  # fmt: skip

    def _refinement(self, claim: ir.Claim, proof: Proof) -> ClaimBook:
        assert proof.argument
        theory, method = self.theory, proof.argument.method
        mapping = next(each for each in theory.mappings if each.source.name == claim.name)
        progress = self._progress() if mapping.source.progress and not proof.ending else None
        layer, spec = self.invariants.lowest(proof.attempts), mapping.spec
        includes = [layer.draft, *self._beneath(proof)]
        definer = self.drafter.definer(includes)
        path = self.drafter.path(f"refines-{mapping.prefix.rpartition('.')[2]}")
        theorem = theorems.refinement(theory, mapping, path, may_stop=not progress)
        library: dict[str, tuple[str, ...]] = (
            {"helped": ("refinement",)} if progress else {method: (method,)}
        )
        returns = last_map_returns(theory, [mapping], theory.key, layer.predicate.name)
        whole = theorem
        if found := proof.ending:
            library, moves = {method: ("simulation", "leads-to")}, f"{mapping.prefix}/keeps-moving"
            whole, both = theorems.and_moves(theorem, found.ending, mapping)
            ends = self._ends(found, layer.predicate.name)
            returns += (ends, endings.repeating(found.ending, moves, mapping.image), both)
        whole, joining = and_returns(whole, theory, [mapping])
        book = self._finish(
            claim, proof.argument, definer, layer, theorem, includes,
            library.get(method, (f"{method}-match", "refinement")),
            obligations=self._obligations(definer, proof, layer),
            match=_match(proof.argument, spec), spec_name=spec.system.name,
            progress=progress and progress.theorem.name, returns=[*returns, *joining],
        )  # fmt: skip
        return replace(book, theorem=whole)
