"""The order of the work: safety, then measures, then one proof of what was found."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import build, tuning
from acl2gen.infer.additions import Additions
from acl2gen.infer.budget import PATIENCE, Budget
from acl2gen.infer.invariants import Goal, InvariantSearch
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.merge import merged
from acl2gen.infer.measures.synthesis import Synthesis
from acl2gen.infer.outcome import INVARIANT, Cause, Obstacle
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.refinement import refinement, simulation
from acl2gen.logic.safety import well_formed_obligations
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.smt.proof import prove_system
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.reach import barred
from acl2gen.trusted.meaning.theory import Theories

_TOO_MANY_TASKS = Obstacle(
    Cause.BUDGET,
    INVARIANT,
    f"with more than {tuning.MOST_FIXED_TASKS} tasks, only what holds for any number is"
    " inferred, and that was not enough; leave out `tasks=`, or write the invariants and measures",
)
_NO_SMALL_INSTANCE = Obstacle(
    Cause.BUDGET,
    INVARIANT,
    f"inference learns from instances of up to {tuning.MOST_TASKS_AT_FIRST} tasks, and the roles"
    " or the assumptions allow none; leave the numbers open, or write the invariants and measures",
)


def schedule(
    system: ir.System, claims: Sequence[ir.Claim], budget: float, progress: Progress
) -> tuple[Additions, dict[ir.Claim, Obstacle]]:
    claims = [each for each in claims if not barred(system, each)]
    if fewest_tasks(_studied(system)) > tuning.MOST_TASKS_AT_FIRST:
        return Additions(), dict.fromkeys(claims, _NO_SMALL_INSTANCE)
    return _Scheduler(system, claims, budget, progress).result()


def _is_of_rank(obligation: Obligation) -> bool:
    return obligation.name.rpartition("/")[2].startswith("rank")


def _studied(system: ir.System) -> ir.System:
    """What holds for every number of tasks holds for a large one, and shows with few."""
    if (system.tasks or 0) > tuning.MOST_FIXED_TASKS and not (
        system.has_roles or system.assumptions
    ):
        return replace(system, tasks=None, prefers_system_theory=True)
    return system


class _Scheduler:
    def __init__(
        self, system: ir.System, claims: Sequence[ir.Claim], budget: float, progress: Progress
    ) -> None:
        self._written, self._claims, self._progress = system, claims, progress
        self._system = system = _studied(system)
        self._budget = Budget(tuning.UNITS * budget)
        self._reserve = Budget(tuning.UNITS_TO_MINIMISE * budget)
        self._search = InvariantSearch(Theories()(system), claims, progress)
        self._obstacles: dict[ir.Claim, Obstacle] = {}

    def result(self) -> tuple[Additions, dict[ir.Claim, Obstacle]]:
        search, claims, safety = self._search, self._claims, dict(self._safety())
        others = [each for each in claims if each.kind is not ir.ClaimKind.INVARIANT]
        with clock.within(clock.left() * tuning.SHARE_OF_TIME):
            share = tuning.SHARE_FOR_SAFETY if others else 1
            search.prove([*safety.values()], self._budget.share(share))
            done = Synthesis(self._system, others, search, self._progress).run(self._budget)
            # What was proved for the measures may have completed these.
            search.retry([*safety.values()], self._reserve)
            unproved = {x: goal for x, goal in safety.items() if not search.is_proved(goal)}
            self._obstacles = done.obstacles | {x: search.obstacle(y) for x, y in unproved.items()}
            proved = filter(search.is_proved, safety.values())
            lemmas = search.needed([*done.goals, *proved], self._reserve)
        found = {each: self._obstacles[each] for each in claims if each in self._obstacles}
        if self._system is not self._written:
            found = dict.fromkeys(found, _TOO_MANY_TASKS)
        return self._provable(done.measures, lemmas), found

    def _safety(self) -> Iterator[tuple[ir.Claim, Goal]]:
        """The obligations that no measure occurs in."""
        theory = self._search.theory
        named = {each.name: each for each in self._claims if each.kind is ir.ClaimKind.INVARIANT}
        yield from ((named[each.invariant.name], each) for each in self._search.written)
        if theory.system.well_formed in self._claims:
            yield theory.system.well_formed, Goal(tuple(well_formed_obligations(theory)))
        for mapping in theory.mappings:
            claim = ir.Claim(ir.ClaimKind.REFINEMENT, mapping.source.name, mapping.source.span)
            if claim in self._claims:
                moves, rank = mapping.source.progress, build.measure(build.number(0))
                rule = refinement(theory, mapping, rank) if moves else simulation(theory, mapping)
                kept = (x for x in rule.obligations if not _is_of_rank(x))
                yield claim, Goal(tuple(kept))

    def _provable(self, measures: Additions, lemmas: Sequence[Lemma]) -> Additions:
        """The lemmas merged, unless Z3 then loses track; and never one that it cannot prove."""
        self._progress(f"{self._system.name}: checking what was inferred")
        options = []
        apart = [each.invariant(self._system) for each in lemmas]
        for invariants in (merged(self._system, lemmas), apart) if lemmas else ():
            system = replace(measures, invariants=tuple(invariants)).added_to(self._written)
            proof = prove_system(Theories()(system), patience=1.5 * PATIENCE, only=self._claims)
            stated = zip(invariants, proof.theory.inferred, strict=True)
            sound = tuple(invariant for invariant, each in stated if each in proof.sound)
            proved = [each for each in self._claims if proof.proves(each)]
            options.append((len(proved), replace(measures, invariants=sound)))
            expected = all(each in proved or self._is_hindered(each) for each in self._claims)
            if expected and len(sound) == len(invariants):
                break
        return max(options, key=lambda each: each[0], default=(0, measures))[1]

    def _is_hindered(self, claim: ir.Claim) -> bool:
        return claim in self._obstacles or self._system.well_formed in self._obstacles
