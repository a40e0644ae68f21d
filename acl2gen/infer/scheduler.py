"""The order of the work: safety, then measures, then one proof of what was found."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import build, tuning
from acl2gen.infer.additions import Additions
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants import Goal, InvariantSearch
from acl2gen.infer.invariants.merge import Merged, merged
from acl2gen.infer.invariants.proof_graph import Fact
from acl2gen.infer.outcome import INVARIANT, Cause, Found, Obstacle, Prove
from acl2gen.infer.queues import QueueSearch
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.refinement import refinement, simulation
from acl2gen.logic.safety import well_formed_obligations
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.smt.proof import Advice, Setback, SystemProof
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theories

_Result = tuple[Found, SystemProof | None]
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
    system: ir.System, claims: Sequence[ir.Claim], budget: float, progress: Progress, prove: Prove
) -> _Result:
    """With the proof of the completed system, if that was made on the way."""
    if fewest_tasks(_studied(system)) > tuning.MOST_TASKS_AT_FIRST:
        return Found(Additions(), dict.fromkeys(claims, _NO_SMALL_INSTANCE), {}), None
    task = (system, claims, budget, progress, prove)
    return QueueSearch(*task).around(lambda: _Scheduler(*task).result())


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
        self,
        system: ir.System,
        claims: Sequence[ir.Claim],
        budget: float,
        progress: Progress,
        prove: Prove,
    ) -> None:
        self._written, self._claims, self._progress, self._prove = system, claims, progress, prove
        self._system = system = _studied(system)
        self._budget = Budget(tuning.UNITS * budget)
        self._reserve = Budget(tuning.UNITS_TO_MINIMISE * budget)
        self._search = InvariantSearch(Theories()(system), claims, progress)

    def result(self) -> _Result:
        search, claims, safety = self._search, self._claims, dict(self._safety())
        others = [each for each in claims if self._needs_measures(each)]
        goals, measures, obstacles = [*safety.values()], Additions(), dict[ir.Claim, Obstacle]()
        with clock.within(clock.left() * tuning.SHARE_OF_TIME):
            if others:
                search.prove(goals, self._budget.share(tuning.SHARE_FOR_SAFETY))
            else:
                # What does for few tasks mostly does for any number, and is then proved just once.
                likely = search.conjecture(goals, self._budget.share(tuning.SHARE_FOR_CONJECTURE))
                if likely == goals and (done := self._proved(measures, goals, {}, False))[1]:
                    return done
                search.prove(likely, self._budget)
            kept: list[Goal] = []
            if others:
                from acl2gen.infer.measures.synthesis import Synthesis

                found = Synthesis(self._system, others, search, self._progress).run(self._budget)
                kept, measures, obstacles = found.goals, found.measures, found.obstacles
            search.retry(goals, self._reserve)
        obstacles |= {x: search.obstacle(y) for x, y in safety.items() if not search.is_proved(y)}
        obstacles = {each: obstacles[each] for each in claims if each in obstacles}
        if self._system is not self._written:
            obstacles = dict.fromkeys(obstacles, _TOO_MANY_TASKS)
        return self._proved(measures, [*kept, *filter(search.is_proved, goals)], obstacles)

    def _needs_measures(self, claim: ir.Claim) -> bool:
        if claim.kind is ir.ClaimKind.REFINEMENT:
            return any(x.progress for x in self._system.refinements if x.name == claim.name)
        return claim.kind is not ir.ClaimKind.INVARIANT

    def _safety(self) -> Iterator[tuple[ir.Claim, Goal]]:
        """The obligations that no measure occurs in."""
        theory = self._search.theory
        named = {each.name: each for each in self._claims if each.kind is ir.ClaimKind.INVARIANT}
        if theory.system.well_formed in self._claims:
            yield theory.system.well_formed, Goal(tuple(well_formed_obligations(theory)))
        yield from ((named[each.invariant.name], each) for each in self._search.written)
        for mapping in theory.mappings:
            claim = ir.Claim(ir.ClaimKind.REFINEMENT, mapping.source.name, mapping.source.span)
            if claim in self._claims:
                moves, rank = mapping.source.progress, build.measure(build.number(0))
                rule = refinement(theory, mapping, rank) if moves else simulation(theory, mapping)
                kept = (x for x in rule.obligations if not _is_of_rank(x))
                yield claim, Goal(tuple(kept))

    def _proved(
        self,
        measures: Additions,
        goals: Sequence[Goal],
        obstacles: Mapping[ir.Claim, Obstacle],
        is_sure: bool = True,
    ) -> _Result:
        """The lemmas merged, unless Z3 then loses track of what it `is_sure` of one by one."""
        share = 1 if is_sure else tuning.SHARE_TO_MINIMISE_CONJECTURE
        system, needed = self._system, self._search.needed(goals, self._reserve.share(share))
        lemmas = [each.lemma for each in needed if isinstance(each, Fact) and each.lemma]
        found = self._found(measures, merged(system, lemmas), needed, obstacles)
        if lemmas or not is_sure:
            with suppress(Setback):
                doubted = self._search.graph.beyond(self._search.graph.counts)
                advice = Advice(found.supports, tuning.PATIENCE_WITH_MERGED, doubted)
                return found, self._prove(found.additions.added_to(self._written), advice)
        apart = [(each.invariant(system), frozenset({each})) for each in lemmas]
        return self._found(measures, apart, needed, obstacles), None

    def _found(
        self,
        measures: Additions,
        invariants: Sequence[Merged],
        goals: Sequence[Goal],
        obstacles: Mapping[ir.Claim, Obstacle],
    ) -> Found:
        additions = replace(measures, invariants=tuple(each for each, _ in invariants))
        named = additions.added_to(self._written).invariants[len(self._written.invariants) :]
        pairs = zip(named, invariants, strict=True)
        names = {lemma: each.name for each, (_, lemmas) in pairs for lemma in lemmas}

        def name(fact: Fact) -> str:
            return names[fact.lemma] if fact.lemma else fact.invariant.name

        needs: dict[str, set[str]] = {}
        for goal in goals:
            for each in goal.obligations:
                title = each.name
                if isinstance(goal, Fact):
                    title = f"{name(goal)}/{title.rpartition('/')[2]}"
                if title not in self._system.hints:
                    used = self._search.graph.uses(each)
                    own = [goal] if isinstance(goal, Fact) else []
                    needs.setdefault(title, set()).update(map(name, (*own, *used)))
        return Found(additions, obstacles, {x: tuple(sorted(y)) for x, y in needs.items()})
