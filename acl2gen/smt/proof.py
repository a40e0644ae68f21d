"""Proves all of a system's claims, each from the invariants that can be proved."""

import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from math import inf

from acl2gen import clock
from acl2gen.diagnostics import Progress, quiet
from acl2gen.logic import progress as progress_rules
from acl2gen.logic.argument import Argument
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.refinement import recurrence, refinement, simulation, two_state_refinement
from acl2gen.logic.safety import invariant_obligations, well_formed_obligations
from acl2gen.results import SystemResult
from acl2gen.smt.example import NO_EXAMPLE, Example, first_choices
from acl2gen.smt.liveness import Found, Liveness, written_guide
from acl2gen.smt.prover import SHARE_OF_TIME, Attempt, Prover, Status
from acl2gen.smt.relevance import Relevance
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.endings import Ending
from acl2gen.trusted.meaning.reach import is_by_moves, rests_on_progress
from acl2gen.trusted.meaning.theory import Property, Theory

_PATIENCE = 100_000_000
"""For one obligation, in the units of `Attempt.cost`: about a minute."""
_BRIEF_PATIENCE = 1_000_000
"""For a try that may well be hopeless. With no nlock, Z3 may follow blockers for ever."""
_FEW_INVARIANTS = 12
"""Leaving out no more than these is not worth a try of its own."""
_HOPEFUL_SECONDS = 2.5
_BY_MOVES = "it can be proved only from the fairness of moves"


class Setback(Exception):
    """A hopeful proof has turned out both slow and doubtful, or tentative advice wrong."""


@dataclass(frozen=True)
class Advice:
    """What inference has learnt of a proof."""

    supports: Mapping[str, Collection[str]] = field(default_factory=dict)
    """By the name of an obligation, the invariants that are likely to prove it."""
    patience: float = inf
    """If it has an end, one of those obligations that is not proved within it is a `Setback`."""
    doubted: Sequence[int] | None = None
    """The numbers of tasks with which they have not been seen to hold."""


@dataclass(frozen=True, eq=False)
class Proof:
    """How far one claim, or one invariant, got by its own obligations."""

    attempts: tuple[Attempt, ...]
    argument: Argument | None = None
    rests_on: tuple[ir.Claim, ...] = ()
    """Other claims that it needs, invariants aside."""
    missing: tuple[str, ...] = ()
    """The measures that it lacks. Its obligations then hold zeros in their place."""
    lacks: tuple[Property, ...] = ()
    """Unproved invariants that would complete it."""
    cycle: "tuple[Theory, Proof] | None" = None
    """For `recurs`: the two-state specification, and the refinement of it."""
    ending: Found | None = None
    """For what is proved from the fairness of moves."""
    is_guessed: bool = False
    """Whether it fails with a plan that the model did not write."""
    barred: str | None = None
    """Why there can be no proof, whatever invariants and measures are added."""


@dataclass(frozen=True, eq=False)
class SystemProof:
    theory: Theory
    invariants: Mapping[Property, Proof]
    sound: tuple[Property, ...]
    """The invariants that are inductive together."""
    claims: Mapping[ir.Claim, Proof]
    """`well_formed` comes first."""
    example: Example | None = None
    """Shows that some initial state meets the assumptions."""

    def is_hinted(self, attempt: Attempt) -> bool:
        return _is_hinted(self.theory.system, attempt)

    def open_attempt(self, proof: Proof) -> Attempt | None:
        return _open_attempt(self.theory.system, proof.attempts)

    def proves(self, claim: ir.Claim) -> bool:
        """Whether Z3 proved, or the user's hints cover, all that the claim needs."""
        proof = self.claims[claim]
        return not (proof.barred or proof.missing or self.open_attempt(proof)) and all(
            map(self.proves, proof.rests_on)
        )

    def attempts(self, claim: ir.Claim) -> list[Attempt]:
        """All that the claim's proof is made of, through invariants and other claims."""
        proof = self.claims[claim]
        own = [*proof.attempts, *(proof.cycle[1].attempts if proof.cycle else ())]
        beneath = [each for other in proof.rests_on for each in self.attempts(other)]
        helpers = [each for used in self.assumed(own) for each in self.invariants[used].attempts]
        return list(dict.fromkeys((*own, *helpers, *beneath)))

    def assumed(self, attempts: Iterable[Attempt]) -> list[Property]:
        """The invariants that the attempts rest on, directly or not."""
        found = dict.fromkeys(each for attempt in attempts for each in attempt.assumed)
        pending = list(found)
        while pending:
            for attempt in self.invariants[pending.pop()].attempts:
                fresh = [each for each in attempt.assumed if each not in found]
                found.update(dict.fromkeys(fresh))
                pending += fresh
        return [each for each in self.invariants if each in found]


@dataclass(frozen=True)
class Analysis:
    """A system's proof, and the pre-check's verdict on `well_formed` and on each claim."""

    proof: SystemProof
    result: SystemResult


def _is_hinted(system: ir.System, attempt: Attempt) -> bool:
    return attempt.status is Status.UNDECIDED and attempt.obligation.name in system.hints


def _open_attempt(system: ir.System, attempts: Iterable[Attempt]) -> Attempt | None:
    unproved = (each for each in attempts if each.status is not Status.PROVED)
    return next((each for each in unproved if not _is_hinted(system, each)), None)


def prove_system(
    theory: Theory,
    progress: Progress = quiet,
    patience: float = _PATIENCE,
    only: Collection[ir.Claim] | None = None,
    hopeful: bool = False,
    advice: Advice | None = None,
) -> SystemProof:
    """`patience` bounds the cost of each obligation.

    With `only`, the system's other claims are neither proved nor assumed. If `hopeful`, it raises
    `Setback` once one obligation takes seconds, or one has failed and all together take seconds.
    """
    wanted = [each for each in theory.system.claims if only is None or each in only]
    prover = _HopefulProver if hopeful else _SystemProver
    return prover(theory, progress, patience, wanted, advice or Advice()).result()


class _SystemProver:
    def __init__(
        self,
        theory: Theory,
        progress: Progress,
        patience: float,
        wanted: Sequence[ir.Claim],
        advice: Advice,
    ) -> None:
        self.wanted, self.advice = wanted, advice
        self.patience = patience
        self.theory, self.system, self.progress = theory, theory.system, progress
        self.prover, self.relevance, self.numbers = Prover(theory), Relevance(), count(1)
        names = {each.name for each in wanted if each.kind is ir.ClaimKind.INVARIANT}
        declared = (each for each in theory.declared if each.name in names)
        self.sound = [*theory.given, *declared, *theory.inferred]
        self.stated = tuple(self.sound)
        self.decided: dict[Obligation, Attempt] = {}
        """While plans were compared."""
        self.starvation = ir.Claim(ir.ClaimKind.STARVATION, "starvation", self.system.span)
        self.zero = ir.Const(ir.INT, self.system.span, 0)
        self.no_measure = ir.Measure((self.zero,), self.system.span)

    def _attempt(
        self, obligation: Obligation, invariants: Sequence[Property], patience: float = inf
    ) -> Attempt:
        self.progress(f"{self.system.name}: Z3 is on obligation {next(self.numbers)}")
        patience = min(patience, self.patience)
        if (names := self.advice.supports.get(obligation.name)) is not None:
            patience, given = min(patience, self.advice.patience), self.theory.given
            likely = [each for each in invariants if each in given or each.name in names]
            attempt = self.prover.prove(obligation, likely, patience, self.advice.doubted)
            if attempt.status is Status.PROVED:
                return attempt
            if self.advice.patience < inf:
                raise Setback
        related = self.relevance.related(obligation, invariants)
        if len(invariants) - len(related) > _FEW_INVARIANTS:
            attempt = self.prover.prove(obligation, related, min(patience, _BRIEF_PATIENCE))
            if attempt.status is Status.PROVED:
                return attempt
        return self.prover.prove(obligation, invariants, patience)

    def _prove_invariants(self) -> dict[Property, Proof]:
        """Drops each invariant that fails, and retries those that rested on it."""
        proofs: dict[Property, Proof] = {}
        pending = list(self.sound)
        while pending:
            invariant = pending.pop(0)
            earlier = proofs.get(invariant)
            initially, preserved = invariant_obligations(self.theory, invariant)
            # The types hold whatever else does, which lets every book rest on them.
            usable = [invariant] if invariant is self.theory.typed else self.sound
            first = earlier.attempts[0] if earlier else self._attempt(initially, ())
            proof = proofs[invariant] = Proof((first, self._attempt(preserved, usable)))
            if _open_attempt(self.system, proof.attempts):
                if earlier:
                    lacks = [x for x in earlier.attempts[1].assumed if x not in self.sound]
                    proofs[invariant] = replace(proof, lacks=tuple(lacks))
                self.sound.remove(invariant)
                pending += [
                    each
                    for each in self.sound
                    if each not in pending and invariant in proofs[each].attempts[1].assumed
                ]
        return proofs

    def _prove(self, obligations: Iterable[Obligation], complete: bool = True) -> Proof:
        patience = inf if complete else _BRIEF_PATIENCE
        attempts = tuple(
            self.decided.get(each) or self._attempt(each, self.sound, patience)
            for each in obligations
        )
        failed = _open_attempt(self.system, attempts)
        if failed and complete and len(self.sound) < len(self.stated):
            retried = self._attempt(failed.obligation, self.stated)
            if retried.status is Status.PROVED:
                lacks = tuple(each for each in retried.assumed if each not in self.sound)
                return Proof(attempts, lacks=lacks)
        return Proof(attempts)

    def _argue(self, argument: Argument, *rests_on: ir.Claim, **measures: object) -> Proof:
        missing = tuple(name for name, measure in measures.items() if measure is None)
        proof = self._prove(argument.obligations, complete=not missing)
        return replace(
            proof,
            argument=argument,
            rests_on=(self.system.well_formed, *rests_on),
            # Zeros are enough when, for instance, no task ever waits.
            missing=missing if _open_attempt(self.system, proof.attempts) else (),
        )

    def _starvation(self) -> Proof:
        if is_by_moves(self.system, self.starvation):
            return Proof((), barred=_BY_MOVES)
        theory, zeros = self.theory, self.no_measure
        always = ir.Const(ir.BOOL, self.system.span, True)
        if self.system.task_level:
            task = self.system.task_measures
            argument = progress_rules.task_level_progress(
                theory, task.nlock or zeros, task.noblk or always, task.nstrv or zeros
            )
            return self._argue(argument, **vars(task))
        whole = self.system.system_measures
        argument = progress_rules.system_level_progress(
            theory, whole.noblk or always, whole.nstrv or zeros, whole.starver or self.zero
        )
        return self._argue(argument, **vars(whole))

    def _deadlock(self, starvation: Proof) -> Proof:
        nlock = self.system.task_measures.nlock if self.system.pairwise else None
        if nlock and not self.theory.finishing:
            return self._argue(progress_rules.deadlock_by_nlock(self.theory, nlock))
        if not (starvation.barred or _open_attempt(self.system, starvation.attempts)):
            return self._argue(progress_rules.deadlock_by_progress(self.theory), self.starvation)
        needs = {"nlock": None} if self.system.task_level and not self.theory.finishing else {}
        return self._argue(progress_rules.deadlock_directly(self.theory), **needs)

    def _recurs(self, place: int) -> Proof:
        theory, step = self.theory, self.system.steps[place]
        rank = step.rank or self.no_measure
        proof = self._argue(recurrence(theory, place, rank), self.starvation, rank=step.rank)
        cycle = two_state_refinement(self.system, place, rank)
        if cycle is None or any(each.status is not Status.PROVED for each in proof.attempts):
            return proof
        spec = Theory(cycle.spec, f"{theory.step_names[place]}/cycle", lambda _: theory)
        matched = self._argue(refinement(theory, theory.mapping(cycle, spec), rank))
        if _open_attempt(self.system, matched.attempts):
            return proof
        return replace(proof, cycle=(spec, matched))

    def _add_liveness(self, claims: dict[ir.Claim, Proof]) -> None:
        """Each comes after those that it may rest on."""
        by_tasks = claims[self.starvation]
        has_freedom = not (by_tasks.barred or _open_attempt(self.system, by_tasks.attempts))
        repeating = [
            claim
            for claim in self.wanted
            if rests_on_progress(self.system, claim)
            if not has_freedom or is_by_moves(self.system, claim)
        ]

        def briefly(obligation: Obligation) -> Attempt:
            attempt = self._attempt(obligation, self.sound, _BRIEF_PATIENCE)
            if attempt.status is not Status.UNDECIDED:
                self.decided[obligation] = attempt
            return attempt

        liveness = Liveness(self.theory, briefly, lambda: has_freedom)
        argued: dict[Ending, ir.Claim] = {}

        def proof_of(found: Found, is_guided: bool) -> Proof:
            rests_on = [argued[each] for each in found.plan.earlier]
            rests_on += [self.starvation] * found.plan.needs_freedom
            proof = self._argue(found.argument, *rests_on)
            is_open = _open_attempt(self.system, proof.attempts)
            return replace(proof, ending=found, is_guessed=bool(is_open and not is_guided))

        stated = [each.claim for each in self.system.eventualities]
        while stated and not (repeating or stated[-1] in self.wanted):
            stated.pop()
        for claim, outcome in zip(stated, self.theory.outcomes, strict=False):
            liveness.accept(found := liveness.eventually(outcome))
            claims[claim] = proof_of(found, outcome.source.guide.rank is not None)
            argued[found.ending] = claim
        for claim in repeating:
            guide = written_guide(self.system, claim)
            by_moves = proof_of(liveness.repeating(claim, guide), guide.rank is not None)
            # The other rules rest on starvation freedom as Sumners' theories prove it.
            is_alone = is_by_moves(self.system, claim) or claims[self.starvation].ending
            if is_alone or guide.by or self._is_whole(by_moves, claims):
                claims.pop(claim, None)
                claims[claim] = by_moves

    def _is_whole(self, proof: Proof, claims: Mapping[ir.Claim, Proof]) -> bool:
        beneath = (claims[each] for each in proof.rests_on if each != self.system.well_formed)
        is_open = _open_attempt(self.system, proof.attempts)
        return not is_open and all(self._is_whole(each, claims) for each in beneath)

    def _refinement(self, name: str) -> Proof:
        mapping = next(each for each in self.theory.mappings if each.source.name == name)
        if not mapping.source.progress:
            return self._argue(simulation(self.theory, mapping))
        rank = mapping.source.rank
        argument = refinement(self.theory, mapping, rank or self.no_measure)
        return self._argue(argument, self.starvation, rank=rank)

    def result(self) -> SystemProof:
        theory, system = self.theory, self.system
        example = first_choices(self.prover) if system.restricts_init else None
        invariants = self._prove_invariants()
        proper = self._prove(well_formed_obligations(theory))
        if system.restricts_init and not example:
            proper = replace(proper, barred=NO_EXAMPLE)
        claims = {system.well_formed: proper}
        if any(
            claim.kind in (ir.ClaimKind.DEADLOCK, ir.ClaimKind.EVENTUALLY)
            or rests_on_progress(system, claim)
            for claim in self.wanted
        ):
            claims[self.starvation] = by_tasks = self._starvation()
            if theory.fairness:
                self._add_liveness(claims)
        for claim in self.wanted:
            if claim in claims:
                continue
            if claim.kind is ir.ClaimKind.INVARIANT:
                stated = next(each for each in theory.declared if each.name == claim.name)
                claims[claim] = replace(invariants[stated], rests_on=(system.well_formed,))
            elif claim.kind is ir.ClaimKind.DEADLOCK:
                claims[claim] = self._deadlock(by_tasks)
            elif claim.kind is ir.ClaimKind.RECURS:
                claims[claim] = self._recurs([s.name for s in system.steps].index(claim.name))
            elif claim.kind is ir.ClaimKind.REFINEMENT:
                claims[claim] = self._refinement(claim.name)
        return SystemProof(theory, invariants, tuple(self.sound), claims, example)


class _HopefulProver(_SystemProver):
    _start: float | None = None
    _has_failed = False

    def _attempt(
        self, obligation: Obligation, invariants: Sequence[Property], patience: float = inf
    ) -> Attempt:
        self._start = self._start or time.process_time()
        with clock.within(_HOPEFUL_SECONDS / SHARE_OF_TIME) as limit:
            attempt = super()._attempt(obligation, invariants, patience)
        self._has_failed |= attempt.status is not Status.PROVED
        is_slow = time.process_time() - self._start > _HOPEFUL_SECONDS
        if limit.reached or (self._has_failed and is_slow):
            raise Setback
        return attempt
