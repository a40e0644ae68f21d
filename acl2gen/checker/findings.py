"""What is known of one system's claims, and the verdicts that it comes to."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acl2gen.checker.verdicts import is_proved, verdict_on
from acl2gen.finite.proof import GraphProof
from acl2gen.infer import Cause, Obstacle
from acl2gen.infer.outcome import INVARIANT
from acl2gen.logic.safety import CHANGES
from acl2gen.results import (
    INTERRUPTED,
    TIME_LIMIT,
    ClaimResult,
    Exploration,
    SystemResult,
    Verdict,
)
from acl2gen.search.judge import result
from acl2gen.smt.proof import SystemProof
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.reach import is_by_moves, rests_on_progress, unused_fairness
from acl2gen.trusted.meaning.theory import Theory

_CONTRADICTION = (
    "Z3 proved {}, which a real run violates, so no proof of this system is trusted. This is a bug"
    " in acl2gen: please report it"
)


@dataclass
class _Coverage:
    explored: dict[int, Exploration] = field(default_factory=dict)
    notes: tuple[str, ...] | None = None
    """On what never came into play. None until a search has been through all its counts."""

    def add(self, found: SystemResult, is_whole: bool) -> None:
        for search in found.explored:
            earlier = self.explored.get(search.tasks, search)
            self.explored[search.tasks] = max(search, earlier, key=lambda x: (x.complete, x.states))
        if is_whole and self.notes != ():
            self.notes = found.notes


class Findings:
    def __init__(
        self, theory: Theory, wanted: Sequence[ir.Claim], for_books: bool, seconds: float
    ) -> None:
        self.system, self.wanted = theory.system, tuple(wanted)
        self._for_books, self._seconds = for_books, seconds
        self.proof: SystemProof | None = None
        self._inferred: str | None = None
        self._decided: dict[ir.Claim, ClaimResult] = {}
        """Verdicts that a search reached."""
        self.obstacles: Mapping[ir.Claim, Obstacle] = {}
        self._first, self._all = _Coverage(), _Coverage()
        self._further_mattered = False
        self.raising_specs = {
            each.source.name: each.source.spec
            for each in theory.mappings
            if each.spec.may_raise
            and ir.Claim(ir.ClaimKind.REFINEMENT, each.source.name, each.source.span) in wanted
        }
        """By refinement. A step of a specification that raises is no step, so none may."""
        self.spec_verdicts: dict[str, ClaimResult] = {}
        """On `well_formed`, for each of those."""
        self.is_out_of_time = self.was_hurried = False

    def needed(self) -> list[ir.Claim]:
        """The claims that were selected, and those that they rest on."""
        system = self.system
        starvation = ir.Claim(ir.ClaimKind.STARVATION, "starvation", system.span)
        provable = (x for x in self.wanted if not is_by_moves(system, x))
        rests = any(rests_on_progress(system, each) for each in provable)
        return list(dict.fromkeys((system.well_formed, *[starvation] * rests, *self.wanted)))

    def open(self) -> list[ir.Claim]:
        """The claims that still want a proof."""
        if not self._for_books:
            return self.undecided()
        return [x for x in self.needed() if not self._has_proof(x) and not self._is_refuted(x)]

    def undecided(self) -> list[ir.Claim]:
        """The claims that may be true or false."""
        return [x for x in self.needed() if not self._has_proof(x) and x not in self._decided]

    def real(self, claims: Sequence[ir.Claim]) -> list[ir.Claim]:
        """Without the invariants that read ghost fields."""
        of_ghosts = set(self.system.claims) - set(self.system.real.claims)
        return [each for each in claims if each not in of_ghosts]

    def undecided_of_ghosts(self) -> list[ir.Claim]:
        real = self.real(undecided := self.undecided())
        return [each for each in undecided if each not in real]

    def hopeful(
        self, kinds: Collection[ir.ClaimKind], helpers: Sequence[ir.Claim]
    ) -> list[ir.Claim]:
        """The claims to give to inference; none, if it could settle nothing."""
        if not self.proof:
            return []
        rests_on = {claim: proof.rests_on for claim, proof in self.proof.claims.items()}
        claims = [
            claim
            for claim in (*self.needed(), *helpers)
            if claim.kind in kinds
            and not any(map(self._is_refuted, (claim, *rests_on.get(claim, ()))))
        ]
        return claims if set(claims) & set(self.open()) else []

    @property
    def refuted(self) -> list[ir.Claim]:
        return [each for each in self._decided if self._is_refuted(each)]

    @property
    def has_bug(self) -> bool:
        return any(map(self._is_refuted, (self.system.well_formed, *self.wanted)))

    @property
    def may_stutter(self) -> bool:
        """Whether the proof failed to show that each step changes something."""
        proper = self.system.well_formed
        if not self.proof or self._is_refuted(proper):
            return False
        attempt = self.proof.open_attempt(self.proof.claims[proper])
        return bool(attempt and attempt.obligation.name == CHANGES)

    @property
    def looks_finite(self) -> bool:
        return all(each.complete for each in self._first.explored.values())

    @property
    def is_all_in_play(self) -> bool:
        """Whether the first search has seen each move taken and each claim apply."""
        return self._first.notes == ()

    def record(self, found: SystemResult, further: bool = False, is_whole: bool = False) -> None:
        """A `further` search is one that a proof in the cache would have spared."""
        for each in found.claims:
            claim = ir.Claim(each.kind, each.name, self.system.span)
            if each.verdict is Verdict.HOLDS:
                states = f"{found.explored[-1].states:,}"
                reason = f"the number of tasks is fixed, and all {states} states were searched"
                each = replace(each, verdict=Verdict.PROVED, reason=reason)
            is_new = claim not in self._decided and each.verdict is Verdict.PROVED
            if is_new or (each.verdict is Verdict.REFUTED and not self._is_refuted(claim)):
                self._decided[claim] = each
                is_shown = each.verdict is Verdict.REFUTED or not self._for_books
                self._further_mattered |= further and is_shown
        for coverage in (self._all,) if further else (self._first, self._all):
            coverage.add(found, is_whole)

    def offer(
        self, proof: SystemProof, inferred: str | None = None, unless_worse: bool = False
    ) -> None:
        stated = (each for each in self.needed() if each in proof.claims)
        if unless_worse and any(self._has_proof(x) and not proof.proves(x) for x in stated):
            return
        self.proof, self._inferred = proof, inferred

    def so_far(self) -> SystemResult:
        """What to report if the work stops now."""
        return replace(
            self._summary(self._sketches("interrupted before a verdict")), stopped_by=INTERRUPTED
        )

    def unexplained(self) -> SystemResult:
        self.is_out_of_time = True
        return self._summary(self._sketches(self._out_of_time()))

    def explained(self) -> SystemResult:
        if not self.proof or self._contradiction():
            return self._summary(self._sketches(self._out_of_time()))
        results: dict[ir.Claim, ClaimResult] = {}
        for claim in self.proof.claims:
            results[claim] = self._settled(claim) or self._shortfall(claim, self.proof, results)
        return self._summary(results)

    def _has_proof(self, claim: ir.Claim) -> bool:
        return bool(self.proof and claim in self.proof.claims and self.proof.proves(claim))

    def _is_refuted(self, claim: ir.Claim) -> bool:
        return claim in self._decided and self._decided[claim].verdict is Verdict.REFUTED

    def _raising_spec(self, claim: ir.Claim) -> ir.System | None:
        return self.raising_specs.get(claim.name) if claim.kind is ir.ClaimKind.REFINEMENT else None

    def _contradiction(self) -> str | None:
        for claim in self.needed():
            is_plain = self._is_refuted(claim) and not self._raising_spec(claim)
            if is_plain and self.proof and is_proved(claim, self.proof):
                return _CONTRADICTION.format(claim.name)
        return None

    def _settled(self, claim: ir.Claim) -> ClaimResult | None:
        """The verdict, if a run, a proof or a search gives one."""
        searched = self._decided.get(claim)
        if self._is_refuted(claim):
            return searched
        if contradiction := self._contradiction():
            return result(claim, Verdict.UNPROVED, contradiction)
        if self.proof and is_proved(claim, self.proof):
            return self._with_specification(claim, result(claim, Verdict.PROVED, None))
        if searched and not self._for_books:
            return self._with_specification(claim, searched)
        return None

    def _sketches(self, otherwise: str) -> dict[ir.Claim, ClaimResult]:
        claims = self.needed()
        return {x: self._settled(x) or result(x, Verdict.UNPROVED, otherwise) for x in claims}

    def _shortfall(
        self, claim: ir.Claim, proof: SystemProof, known: Mapping[ir.Claim, ClaimResult]
    ) -> ClaimResult:
        found = verdict_on(claim, proof, known)
        if found.verdict is not Verdict.UNPROVED:
            return self._with_specification(claim, found) or found
        reasons, obstacle = [found.reason], self.obstacles.get(claim)
        if obstacle and not (self.is_out_of_time and obstacle.cause is Cause.BUDGET):
            reasons.append(obstacle.text)
            example = found.counterexample or obstacle.counterexample
            if obstacle.cause in (Cause.FALSE, Cause.WRONG_MEASURE) and obstacle.counterexample:
                example = replace(obstacle.counterexample, reachable=True)
            elif obstacle.cause is Cause.WEAK_INVARIANT and obstacle.counterexample:
                # Inference has got past the state at which the proof as written fails.
                reasons, example = [obstacle.text], obstacle.counterexample
            elif obstacle.cause is Cause.UNDECIDED and obstacle.part == INVARIANT:
                reasons, example = [obstacle.text], None
            found = replace(found, counterexample=example)
        elif obstacle:
            reasons.append(obstacle.advice)
        if claim.kind is ir.ClaimKind.STARVATION and not proof.claims[claim].ending:
            reasons.append(unused_fairness(self.system))
        if self.is_out_of_time:
            reasons.append(self._out_of_time())
        if searched := self._decided.get(claim):
            reasons.append(f"It is true all the same ({searched.reason}).")
        return replace(found, reason="\n".join(filter(None, reasons)))

    def _with_specification(self, claim: ir.Claim, found: ClaimResult) -> ClaimResult | None:
        """None while the verdict on the specification is still to come."""
        if not (spec := self._raising_spec(claim)):
            return found
        proper = self.spec_verdicts.get(claim.name)
        if proper and proper.verdict in (Verdict.REFUTED, Verdict.UNPROVED):
            reason = (
                f"it rests on {ir.WELL_FORMED} of {spec.name}, which is"
                f" {proper.verdict}: {proper.reason}"
            )
            return replace(found, verdict=Verdict.UNPROVED, reason=reason)
        return proper and found

    def _out_of_time(self) -> str:
        return f"out of time: the time limit of {self._seconds:g} CPU seconds ended the work"

    def _summary(self, results: Mapping[ir.Claim, ClaimResult]) -> SystemResult:
        system, proof = self.system, self.proof
        real, failed = self.real(self.wanted), (Verdict.UNPROVED, Verdict.REFUTED)
        listed = (x for x in self.wanted if x in real or results[x].verdict in failed)
        claims = tuple(results[claim] for claim in (system.well_formed, *listed))
        # So that the report is the same with and without the cache.
        is_open = any(each.verdict is Verdict.UNPROVED for each in claims)
        coverage = self._all if is_open or self._further_mattered else self._first
        notes = [*system.notes, *(coverage.notes or ())]
        if isinstance(proof, GraphProof):
            notes.append(proof.note)
        if self.was_hurried:
            notes.append("Inference was cut short, as a claim is refuted; `emit` goes on.")
        if self.is_out_of_time:
            notes.append(
                f"The time limit of {self._seconds:g} CPU seconds, and not the budget, cut the work"
                " short, so another machine may get further. --time-limit raises it."
            )
        task_level = (proof.theory.system if proof else system).task_level
        return SystemResult(
            system.name,
            system.span.file,
            claims,
            tuple(each for _, each in sorted(coverage.explored.items())),
            theory="task-level" if task_level else "system-level",
            notes=tuple(notes),
            inferred=self._inferred,
            tasks=system.tasks,
            stopped_by=TIME_LIMIT if self.is_out_of_time else None,
        )
