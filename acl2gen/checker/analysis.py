"""Takes each system through proof, search and inference, doing no more than it needs."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from acl2gen import ir
from acl2gen.checker.verdicts import verdict_on
from acl2gen.diagnostics import Diagnostic, ModelError, Progress, quiet
from acl2gen.logic.theory import Theories
from acl2gen.results import ClaimResult, Exploration, SystemResult, Verdict
from acl2gen.smt.proof import Analysis, SystemProof, prove_system

_HURRIED_SHARE = 0.04


@dataclass
class Checker:
    budget: float = 1.0
    """For inference; 0 turns it off."""
    cache: bool = True
    for_books: bool = True
    """Books need a proof of each claim. Without them, the aim is a quick answer."""
    seed: int = 0
    progress: Progress = quiet
    theories: Theories = field(default_factory=Theories)
    _done: dict[type, Analysis] = field(default_factory=dict)

    def __call__(self, system: ir.System) -> Analysis:
        if system.origin not in self._done:
            self._done[system.origin] = _Inquiry(self, system).analysis()
        return self._done[system.origin]


class _Inquiry:
    def __init__(self, checker: Checker, system: ir.System) -> None:
        self.checker, self.system = checker, system
        self.proof = self._prove(system)
        self.decided: dict[ir.Claim, ClaimResult] = {}
        """Verdicts that the search reached."""
        self.obstacles: dict[ir.Claim, ClaimResult] = {}
        self.explored: dict[int, Exploration] = {}
        self.notes: tuple[str, ...] = ()
        self.inferred: str | None = None

    def _prove(self, system: ir.System) -> SystemProof:
        return prove_system(self.checker.theories(system), self.checker.progress)

    def _open(self) -> list[ir.Claim]:
        """The claims with no proof and no violating run."""
        settled = (Verdict.REFUTED,) if self.checker.for_books else tuple(Verdict)
        return [
            claim
            for claim in self.proof.claims
            if not self.proof.proves(claim)
            and not (claim in self.decided and self.decided[claim].verdict in settled)
        ]

    def _record(self, found: SystemResult) -> None:
        for each in found.claims:
            claim = ir.Claim(each.kind, each.name, self.system.span)
            if each.verdict is Verdict.REFUTED:
                self.decided[claim] = each
            elif each.verdict is Verdict.PROVED:
                self.decided.setdefault(claim, each)
        for search in found.explored:
            earlier = self.explored.get(search.tasks, search)
            self.explored[search.tasks] = max(search, earlier, key=lambda each: each.states)
        self.notes = found.notes or self.notes

    def _search(self, claims: Iterable[ir.Claim], thorough: bool = False) -> None:
        from acl2gen import search

        checker = self.checker
        wanted = [each for each in claims if each != self.system.well_formed]
        effort = search.THOROUGH if thorough else 1
        found = search.hunt(
            self.system, wanted, effort=effort, seed=checker.seed, progress=checker.progress
        )
        if any(each.stopped_by == search.INTERRUPT for each in found.explored):
            raise KeyboardInterrupt
        self._record(found)
        wanted = [each for each in self._open() if each != self.system.well_formed]
        if self._open() and not thorough:
            self._record(
                search.decide_for_every_count(self.system, wanted, progress=checker.progress)
            )

    def _infer(self, kinds: Collection[ir.ClaimKind], budget: float) -> None:
        checker = self.checker
        refuted = {claim for claim, x in self.decided.items() if x.verdict is Verdict.REFUTED}
        hopeless = [
            claim
            for claim, proof in self.proof.claims.items()
            if claim in refuted or refuted.intersection(proof.rests_on) or claim.kind not in kinds
        ]
        if all(claim in hopeless for claim in self._open()):
            return
        from acl2gen.infer import infer

        claims = [claim for claim in self.proof.claims if claim not in hopeless]
        inference = infer(
            self.system,
            claims,
            budget=budget,
            cache=checker.cache,
            progress=checker.progress,
        )
        self.inferred = inference.source or None
        self.proof = self._prove(inference.system)
        for claim, obstacle in inference.obstacles.items():
            self.obstacles[claim] = ClaimResult(
                claim.kind,
                claim.name,
                claim.span.file,
                claim.span.line,
                Verdict.UNPROVED,
                obstacle.text,
                counterexample=obstacle.counterexample,
            )

    def _refuted(self) -> bool:
        return any(each.verdict is Verdict.REFUTED for each in self.decided.values())

    def _persist(self) -> None:
        if self.checker.budget:
            self._infer(tuple(ir.ClaimKind), self.checker.budget)
        if self._open():
            self._search(self._open(), thorough=True)

    def _hurry(self) -> None:
        """Someone who is shown a bug wants it at once, and will then change the model."""
        if not self.checker.budget:
            return
        if all(each.complete for each in self.explored.values()):
            quick = (ir.ClaimKind.INVARIANT, ir.ClaimKind.DEADLOCK)
            self._infer(quick, self.checker.budget * _HURRIED_SHARE)
            self.obstacles.clear()
        if self._open():
            self.notes += ("Inference was cut short, as a claim is refuted; `emit` goes on.",)

    def analysis(self) -> Analysis:
        checker, system = self.checker, self.system
        self._check_hints()
        if not checker.for_books:
            self._search(system.claims)
        elif self._open():
            self._search(self._open())
        if checker.for_books or not self._refuted():
            self._persist()
        else:
            self._hurry()
        results: dict[ir.Claim, ClaimResult] = {}
        for claim in self.proof.claims:
            results[claim] = self._verdict(claim, results)
        return Analysis(
            self.proof,
            SystemResult(
                system.name,
                system.span.file,
                tuple(results[claim] for claim in (system.well_formed, *system.claims)),
                tuple(self.explored[tasks] for tasks in sorted(self.explored)),
                theory="task-level" if self.proof.theory.system.task_level else "system-level",
                notes=(*system.notes, *self.notes),
                inferred=self.inferred,
                tasks=system.tasks,
            ),
        )

    def _verdict(self, claim: ir.Claim, known: dict[ir.Claim, ClaimResult]) -> ClaimResult:
        searched = self.decided.get(claim)
        if searched and searched.verdict is Verdict.REFUTED:
            return searched
        result = verdict_on(claim, self.proof, known)
        if result.verdict is not Verdict.UNPROVED:
            return self._with_specification(claim, result)
        if searched and not self.checker.for_books:
            return searched
        reasons = [result.reason]
        if obstacle := self.obstacles.get(claim):
            reasons.append(obstacle.reason)
            example = result.counterexample or obstacle.counterexample
            result = replace(result, counterexample=example)
        if searched:
            reasons.append(f"It is true all the same ({searched.reason}).")
        return replace(result, reason="\n".join(filter(None, reasons)))

    def _with_specification(self, claim: ir.Claim, result: ClaimResult) -> ClaimResult:
        """A step of the specification that raises is no step, so none may."""
        for mapping in self.proof.theory.mappings:
            named = (claim.kind, claim.name) == (ir.ClaimKind.REFINEMENT, mapping.source.name)
            if named and mapping.spec.may_raise:
                proper = self.checker(mapping.source.spec).result.claims[0]
                if proper.verdict in (Verdict.REFUTED, Verdict.UNPROVED):
                    reason = (
                        f"it rests on {ir.WELL_FORMED} of {mapping.spec.system.name}, which is"
                        f" {proper.verdict}: {proper.reason}"
                    )
                    return replace(result, verdict=Verdict.UNPROVED, reason=reason)
        return result

    def _check_hints(self) -> None:
        proofs = (*self.proof.invariants.values(), *self.proof.claims.values())
        names = [attempt.obligation.name for proof in proofs for attempt in proof.attempts]
        problems = [
            Diagnostic(
                "unknown-obligation",
                f"{self.system.name} has hints for {name!r}, which is not one of its obligations",
                self.system.span,
                "".join(f"did you mean {each!r}? " for each in get_close_matches(name, names, 1))
                + "`acl2gen explain` lists them",
            )
            for name in self.system.hints
            if name not in names
        ]
        if problems:
            raise ModelError(problems)
