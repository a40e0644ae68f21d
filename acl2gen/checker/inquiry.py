"""The stages of the work on one system. Each runs on the system's clock, and only if needed."""

import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from math import inf

from acl2gen import clock
from acl2gen.checker.findings import Findings
from acl2gen.checker.reading import for_proofs, with_ghosts
from acl2gen.diagnostics import Diagnostic, ModelError, Progress
from acl2gen.finite.proof import from_graph
from acl2gen.finite.survey import Survey, survey
from acl2gen.infer import Cause, infer, is_complete_in_cache
from acl2gen.results import SystemResult, Verdict
from acl2gen.search import decide_for_every_count, plans
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.search.verdicts import hunts
from acl2gen.smt.proof import Advice, Setback, SystemProof, prove_system
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theories, Theory

Tell = Callable[[], None]
"""Called when more may be known."""
Planner = Callable[[ir.System], plans.Plans]

_SHARE_FOR_SEARCH = 0.15
"""Of the time limit, for each search that comes before inference."""
_SHARE_FOR_FIXED_COUNT = 0.4
_SHARE_FOR_INFERENCE = 0.96
"""Of the time that is left. What was inferred has then to be proved once more."""
_SHARE_FOR_BOOKS = 0.05
_SHARE_BEFORE_SEARCH = 0.06
"""For inference before the wide search, which a quick proof spares."""
_SECONDS_TO_EXPLAIN = 0.5

_HURRIED_BUDGET = 0.04
_HURRIED_EFFORT = 0.1
_EFFORT_TO_SETTLE = 4
"""With a fixed count, a complete search is all that `check` needs."""


class _Overtaken(Exception):
    """The search has refuted a claim while inference was at work on it."""


@dataclass(frozen=True)
class Settings:
    budget: float
    cache: bool
    for_books: bool
    seed: int
    progress: Progress
    seconds: float
    from_graph: bool = False


class Inquiry:
    def __init__(
        self, settings: Settings, theories: Theories, system: ir.System, wanted: Sequence[ir.Claim]
    ) -> None:
        start = time.process_time()
        self._read = with_ghosts(for_proofs(system))
        """The system as proofs read it."""
        self._has_run_randomly = self._is_searched_widely = False
        self._settings, self._theories, self._system = settings, theories, system
        self.findings = Findings(theories(self._read), wanted, settings.for_books, settings.seconds)
        self.result: SystemResult | None = None
        self._graph: Survey | None = None
        self._for_books = settings.seconds * _SHARE_FOR_BOOKS if settings.for_books else 0
        self._left = settings.seconds - self._for_books if settings.seconds < inf else inf
        self._left -= time.process_time() - start
        invariants = (x for x in self._read.claims if x.kind is ir.ClaimKind.INVARIANT)
        self._helpers = [each for each in invariants if each not in wanted]
        """Invariants that were not selected, but that a proof may need."""

    @property
    def time_for_books(self) -> float:
        return max(self._left, 0) + self._for_books

    def glance(self, tell: Tell) -> None:
        """A search of a moment, for every claim: a run counts for more than a proof."""
        # Every search starts from that count, so finding it may take more than one search's share.
        self._timed(partial(fewest_tasks, self._system))
        self._hunt(lambda system: plans.without_runs(plans.quick(system)), tell, _SHARE_FOR_SEARCH)
        if self.findings.refuted or not self.findings.is_all_in_play:
            self._run_randomly(tell, further=False)

    def _run_randomly(self, tell: Tell, further: bool) -> None:
        """Once, beyond where the glance stopped."""
        if not (self._has_run_randomly or self.findings.looks_finite):
            self._has_run_randomly, seed = True, self._settings.seed
            self._hunt(partial(plans.quick, seed=seed), tell, _SHARE_FOR_SEARCH, further)

    def look_closer(self, tell: Tell) -> None:
        """The proof as it is written, if that is easy. Where it is not, the wide search."""
        findings, settings = self.findings, self._settings
        if findings.open() or self._system.hints:
            self._timed(self._try_proof, decisive=False)
            self._check_hints()
            tell()
        if findings.undecided_of_ghosts():
            self._timed(self._hunt_ghosts, settings.seconds * _SHARE_FOR_SEARCH, decisive=False)
        if self._system.tasks and (findings.undecided() or self._wants_graph()):
            self._timed(self._survey, settings.seconds * _SHARE_FOR_SEARCH, decisive=False)
            tell()
        if findings.undecided():
            self._timed(self._reduce, settings.seconds * _SHARE_FOR_SEARCH, decisive=False)
            tell()
        if self._system.tasks or not (findings.proof and settings.budget) or self._is_hurried():
            self.search_widely(tell)

    def search_widely(self, tell: Tell) -> None:
        """A few seconds of search, once, for what is undecided."""
        if self._is_searched_widely:
            return
        self._is_searched_widely, settings = True, self._settings
        effort, share = _HURRIED_EFFORT if self._is_hurried() else 1, _SHARE_FOR_SEARCH
        if self._system.tasks and not settings.for_books and not self._is_hurried():
            effort, share = _EFFORT_TO_SETTLE, _SHARE_FOR_FIXED_COUNT
        elif self._is_inferred_already():
            return
        self._run_randomly(tell, further=True)
        self._hunt(lambda system: plans.wide(system, effort, settings.seed), tell, share, True)

    def persist(self, tell: Tell, keeps_reading: bool) -> None:
        """If it `keeps_reading`, other proofs rest on the system as it has been read."""
        findings, budget = self.findings, self._settings.budget
        # An inductive invariant of a specification carries over to the systems that refine it.
        if not keeps_reading and self._prove_from_graph(keeps_reading):
            return
        if not findings.proof and (findings.open() or self._settings.for_books):
            self._timed(lambda: findings.offer(self._prove(self._read, findings.wanted)))
            self._check_hints()
            tell()
        if self._is_hurried():
            self._hurry(tell)
            return
        try:
            self._complete(budget, tell)
            self._catch_up(tell)
        except _Overtaken:
            self.persist(tell, keeps_reading)
            return
        if self._read.strict and findings.may_stutter and not keeps_reading:
            self._read = with_ghosts(self._system.with_specifications(for_proofs))
            self._timed(lambda: findings.offer(self._prove(self._read, findings.wanted)))
            self._complete(budget, tell)
        if budget:
            tell()
            self._retrace(tell)
        thorough = partial(plans.quick, effort=plans.THOROUGH, seed=self._settings.seed)
        self._hunt(thorough, tell, 1, further=True)
        if self._wants_graph() and not self._graph:
            self._timed(partial(self._survey, is_patient=True), decisive=False)
        self._prove_from_graph(keeps_reading)

    def _wants_graph(self) -> bool:
        return bool(self._system.tasks and self._settings.from_graph and self.findings.open())

    def _survey(self, is_patient: bool = False) -> None:
        claims = self.findings.real(self.findings.needed())
        self._graph = survey(self._system, claims, self._settings.progress, is_patient)
        if self._graph:
            self.findings.record(self._graph.result)

    def _prove_from_graph(self, keeps_reading: bool) -> bool:
        """Whether the books are now to work out the whole graph."""
        findings, graph = self.findings, self._graph
        if not (graph and self._wants_graph()) or findings.real(findings.wanted) != [
            *findings.wanted
        ]:
            return False
        read = for_proofs(self._system) if self._system.ghosted else self._read
        if read.strict and graph.stutters:
            if keeps_reading:
                return False
            read = self._system.with_specifications(for_proofs)
        claims = (read.well_formed, *findings.wanted)
        proof = from_graph(read, self._theories, claims, graph)
        if proof and any(proof.proves(each) for each in findings.open() if each in claims):
            findings.offer(proof, unless_worse=True)
        return bool(proof) and findings.proof is proof

    def _catch_up(self, tell: Tell) -> None:
        """The wide search, if it was put off. The verdicts are those of having searched first."""
        refuted = self.findings.refuted
        with clock.aside():
            self.search_widely(tell)
        if self.findings.refuted != refuted:
            raise _Overtaken

    def _complete(self, budget: float, tell: Tell) -> None:
        if budget:
            self._infer(tuple(ir.ClaimKind), budget, self._sound_helpers(), tell)
            if self._sound_helpers() != self._helpers:
                self._infer(tuple(ir.ClaimKind), budget, self._helpers, tell)

    def conclude(self, result_of: Callable[[ir.System], SystemResult]) -> None:
        findings = self.findings
        for name, spec in findings.raising_specs.items():
            findings.spec_verdicts[name] = result_of(spec).claims[0]
        if not findings.proof and self._settings.for_books:
            # Books need each obligation stated, though none was tried.
            with clock.within(0):
                findings.offer(self._prove(self._read, findings.wanted))
        explained: list[SystemResult] = []
        seconds = max(self._left, _SECONDS_TO_EXPLAIN)
        clock.supervise(lambda: explained.append(findings.explained()), seconds)
        self.result = explained[0] if explained else findings.unexplained()

    def _timed(self, work: Callable[[], object], most: float = inf, decisive: bool = True) -> None:
        """Unless the work is `decisive`, a later stage makes up for its being cut short."""
        end = time.process_time() + self._left
        try:
            is_cut = self._left <= 0 or clock.supervise(work, min(most, self._left))
        finally:
            self._left = end - time.process_time()
        self.findings.is_out_of_time |= is_cut and (decisive or self._left <= 0)

    def _is_hurried(self) -> bool:
        """Someone who is shown a bug wants it at once, and will then change the model."""
        return self.findings.has_bug and not self._settings.for_books

    def _hunt(self, plan: Planner, tell: Tell, share: float, further: bool = False) -> None:
        findings = self.findings
        claims = findings.real(findings.undecided() if further else findings.needed())

        def hunt() -> None:
            how = plan(self._system)
            for found in hunts(self._system, claims, how, self._settings.progress):
                findings.record(found, further, is_whole=len(found.explored) == len(how))
                tell()

        if claims:
            self._timed(hunt, self._settings.seconds * share, decisive=share == 1)

    def _hunt_ghosts(self) -> None:
        """A run that breaks an invariant of ghosts says more than a failed obligation does."""
        ghosted, settings = self._system.ghosted, self._settings
        assert ghosted
        how, claims = plans.quick(ghosted, seed=settings.seed), self.findings.undecided_of_ghosts()
        for found in hunts(ghosted, claims, how, settings.progress):
            refuted = tuple(x for x in found.claims if x.verdict is Verdict.REFUTED)
            self.findings.record(replace(found, claims=refuted, explored=()))

    def _reduce(self) -> None:
        claims, progress = self.findings.real(self.findings.undecided()), self._settings.progress
        self.findings.record(decide_for_every_count(self._system, claims, progress=progress))

    def _prove(
        self,
        system: ir.System,
        claims: Collection[ir.Claim],
        hopeful: bool = False,
        advice: Advice | None = None,
    ) -> SystemProof:
        # A proof takes names from its theory, so each has its own.
        theory = Theory(system, self._theories.key(system), self._theories)
        return prove_system(
            theory, self._settings.progress, only=claims, hopeful=hopeful, advice=advice
        )

    def _try_proof(self) -> None:
        findings = self.findings
        with suppress(Setback):
            findings.offer(self._prove(self._read, findings.wanted, hopeful=True))
            if self._helpers and findings.open():
                findings.offer(self._prove(self._read, (*findings.wanted, *self._helpers), True))

    def _sound_helpers(self) -> list[ir.Claim]:
        proof = self.findings.proof
        sound = {each.name for each in proof.sound} if proof else set()
        return [each for each in self._helpers if each.name in sound]

    def _is_inferred_already(self) -> bool:
        settings = self._settings
        claims = self.findings.hopeful(tuple(ir.ClaimKind), self._sound_helpers())
        is_used = settings.cache and settings.budget and claims and not self._is_hurried()
        return bool(is_used) and is_complete_in_cache(self._read, claims, settings.budget)

    def _infer(
        self,
        kinds: Collection[ir.ClaimKind],
        budget: float,
        helpers: Sequence[ir.Claim],
        tell: Tell,
    ) -> None:
        findings, settings = self.findings, self._settings
        claims = findings.hopeful(kinds, helpers)
        brief = min(settings.seconds, clock.DEFAULT_SECONDS) * _SHARE_BEFORE_SEARCH
        search_at = time.process_time() + brief

        def progress(status: str) -> None:
            if time.process_time() > search_at:
                self._catch_up(tell)
            settings.progress(status)

        def prove(system: ir.System, advice: Advice) -> SystemProof:
            return self._prove(system, (*findings.wanted, *helpers), advice=advice)

        def work() -> None:
            with clock.within(clock.left() * _SHARE_FOR_INFERENCE):
                inference = infer(
                    self._read,
                    claims,
                    budget=budget,
                    cache=settings.cache,
                    progress=progress,
                    prove=prove,
                )
            if inference.obstacles:
                self._catch_up(tell)
            findings.obstacles = dict(inference.obstacles)
            with clock.within(clock.left()) as limit:
                proof = inference.proof or prove(inference.system, inference.advice)
            findings.offer(proof, inference.source or None, unless_worse=limit.reached)

        if claims:
            self._timed(work)

    def _hurry(self, tell: Tell) -> None:
        findings, budget = self.findings, self._settings.budget * _HURRIED_BUDGET
        if not budget:
            return
        if findings.looks_finite:
            quick = (ir.ClaimKind.INVARIANT, ir.ClaimKind.DEADLOCK)
            self._infer(quick, budget, self._sound_helpers(), tell)
            self._retrace(lambda: None)
            findings.obstacles = {}
        findings.was_hurried = bool(findings.open())

    def _retrace(self, tell: Tell) -> None:
        """Finds the run to each violation that inference met among its states."""
        findings = self.findings
        for claim in findings.undecided():
            obstacle = findings.obstacles.get(claim)
            example = (
                obstacle.counterexample if obstacle and obstacle.cause is Cause.FALSE else None
            )
            if example and claim in findings.undecided():
                from acl2gen.infer.invariants.reachable import retracing

                self._hunt(partial(retracing, example=example), tell, 1, further=True)

    def _check_hints(self) -> None:
        proof, system = self.findings.proof, self._system
        if not proof or self.findings.wanted != self._read.claims:
            return
        proofs = (*proof.invariants.values(), *proof.claims.values())
        names = [attempt.obligation.name for each in proofs for attempt in each.attempts]
        problems = [
            Diagnostic(
                "unknown-obligation",
                f"{system.name} has hints for {name!r}, which is not one of its obligations",
                system.span,
                "".join(f"did you mean {each!r}? " for each in get_close_matches(name, names, 1))
                + "`acl2gen explain` lists them",
            )
            for name in system.hints
            if name not in names
        ]
        if problems:
            raise ModelError(problems)
