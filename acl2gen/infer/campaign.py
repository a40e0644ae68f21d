"""The order of the work: safety, then the user's measures, then the missing ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import aims
from acl2gen.infer.additions import Additions
from acl2gen.infer.aims import Aim
from acl2gen.infer.budget import PATIENCE, Budget
from acl2gen.infer.invariants.finder import Finder
from acl2gen.infer.invariants.ledger import Goal
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.merge import merged
from acl2gen.infer.measures import infer_measures
from acl2gen.infer.outcome import INVARIANT, NLOCK, NSTRV, Cause, Obstacle
from acl2gen.infer.rules import has_nlock_rule
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.smt.proof import prove_system
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.reach import out_of_reach
from acl2gen.trusted.meaning.theory import Theories

_UNITS = 32_000
_UNITS_FOR_FIRST_SURVEY = 1_800
_UNITS_FOR_PRUNING = 5_000
_SHARE_OF_TIME = 0.9
"""For finding things. The rest is for proving what was found, without which it is lost."""
_MOST_FIXED_TASKS = 8
_TOO_MANY_TASKS = Obstacle(
    Cause.BUDGET,
    INVARIANT,
    f"with more than {_MOST_FIXED_TASKS} tasks, only what holds for any number is inferred, and"
    " that was not enough; leave out `tasks=`, or write the invariants and measures",
)
_MOST_TASKS_AT_FIRST = 10
_NO_SMALL_INSTANCE = Obstacle(
    Cause.BUDGET,
    INVARIANT,
    f"inference learns from instances of up to {_MOST_TASKS_AT_FIRST} tasks, and the roles or the"
    " assumptions allow none; leave the numbers open, or write the invariants and measures",
)


def conduct(
    system: ir.System, claims: Sequence[ir.Claim], budget: float, progress: Progress
) -> tuple[Additions, dict[ir.Claim, Obstacle]]:
    claims = [each for each in claims if not out_of_reach(system, each)]
    if fewest_tasks(_studied(system)) > _MOST_TASKS_AT_FIRST:
        return Additions(), dict.fromkeys(claims, _NO_SMALL_INSTANCE)
    return Campaign(system, claims, budget, progress).result()


def _studied(system: ir.System) -> ir.System:
    """What holds for every number of tasks holds for a large one, and shows with few."""
    if (system.tasks or 0) > _MOST_FIXED_TASKS and not (system.has_roles or system.assumptions):
        return replace(system, tasks=None, prefers_system_theory=True)
    return system


class Campaign:
    def __init__(
        self, system: ir.System, claims: Sequence[ir.Claim], budget: float, progress: Progress
    ) -> None:
        self._written, self._claims, self._progress = system, claims, progress
        self._system = system = _studied(system)
        self._budget, self._pruning = Budget(_UNITS * budget), Budget(_UNITS_FOR_PRUNING * budget)
        self._theory = Theories()(system)
        self._finder = Finder(self._theory, claims, progress)
        self._goals: list[Goal] = []
        self._obstacles: dict[ir.Claim, Obstacle] = {}

    def result(self) -> tuple[Additions, dict[ir.Claim, Obstacle]]:
        theory, claims = self._theory, self._claims
        named = {each.name: each for each in aims.of_kind(claims, ir.ClaimKind.INVARIANT)}
        written = [Aim(INVARIANT, (named[x.invariant.name],), x) for x in self._finder.written]
        measured = list(aims.with_measures(theory, self._system, claims))
        is_all = len(named) == len(claims)
        safety = [*written, *aims.without_measures(theory, claims)]
        with clock.within(clock.left() * _SHARE_OF_TIME):
            self._pursue(safety, 1 if is_all else 0.6)
            self._pursue(measured, 0.6 if any(each.goal is None for each in measured) else 0.9)
            measures = self._fill(measured)
            # What was proved for the measures may have completed these.
            self._finder.retry([x.goal for x in (*safety, *measured) if x.goal], self._pruning)
            self._conclude([*safety, *measured], {})
            lemmas = self._finder.needed(self._goals, self._pruning)
        found = {each: self._obstacles[each] for each in claims if each in self._obstacles}
        if self._system is not self._written:
            found = dict.fromkeys(found, _TOO_MANY_TASKS)
        return self._provable(measures, lemmas), found

    def _is_met(self, aim: Aim) -> bool:
        return aim.goal in self._finder.reached

    def _pursue(self, wanted: Sequence[Aim], share: float) -> None:
        self._finder.pursue([each.goal for each in wanted if each.goal], self._budget.share(share))

    def _conclude(self, wanted: Iterable[Aim], hindered: Mapping[ir.Claim, Obstacle]) -> None:
        """Keeps what the aims that were met rest on, and notes the obstacles of the others."""
        for aim in wanted:
            if aim.goal and self._is_met(aim):
                self._goals.append(aim.goal)
                continue
            own = aim.goal and replace(self._finder.obstacles[aim.goal], part=aim.part)
            if own and own.cause is Cause.FALSE and aim.part != INVARIANT:
                own = replace(own, cause=Cause.WRONG_MEASURE)
            for claim in aim.claims:
                if obstacle := hindered.get(claim, own):
                    self._obstacles[claim] = obstacle

    def _fill(self, measured: Sequence[Aim]) -> Additions:
        """The missing measures that can be proved."""
        runs = aims.some_task_runs(self._theory, self._claims)
        is_moot = any(each.part == NSTRV and self._is_met(each) for each in measured)
        is_ordered = self._system.task_level and has_nlock_rule(self._system)
        if runs.claims and not is_ordered and not is_moot:
            # That some task can always step is most of what such a system's starver rests on.
            self._pursue([runs], 0.4)
        filled, hindered, guessed = self._system, dict[ir.Claim, Obstacle](), list[Aim]()
        # Few facts are often enough, and all that the samples suggest can take long to prove.
        for most, share in ((_UNITS_FOR_FIRST_SURVEY, 0.35), (inf, 0.7)):
            if any(each.goal is None for each in measured) and not (guessed and clock.expired()):
                is_last = self._finder.survey(self._budget.share(0.4, most))
                filled, hindered, guessed = self._guess(measured, 0.7 if is_last else share)
                if is_last or all(map(self._is_met, guessed)):
                    break
        self._conclude(guessed, hindered)
        for aim in guessed:
            filled = filled if self._is_met(aim) else self._without(filled, aim)
        met = {each.part for each in (*measured, *guessed) if self._is_met(each)}
        progresses = NSTRV in met and (NLOCK in met or not filled.task_level)
        if runs.claims and not (has_nlock_rule(self._written) and filled.task_measures.nlock):
            self._obstacles.pop(runs.claims[0], None)
            if not progresses:
                self._pursue([runs] * is_ordered, 1)
                self._conclude([runs], hindered)
        return Additions.between(self._system, filled)

    def _guess(
        self, measured: Sequence[Aim], share: float
    ) -> tuple[ir.System, dict[ir.Claim, Obstacle], list[Aim]]:
        """The system with guesses for the missing measures, their obstacles, and their aims."""
        missing = [claim for each in measured if each.goal is None for claim in each.claims]
        lacking = [each for each in self._claims if each in missing]
        known = replace(self._system, invariants=self._known())
        filled, hindered = infer_measures(known, lacking, self._budget.share(share), self._progress)
        given = [(each.part, each.claims) for each in measured if each.goal]
        every = aims.with_measures(self._theory, filled, self._claims)
        guessed = [each for each in every if (each.part, each.claims) not in given]
        self._pursue(guessed, share)
        return filled, hindered, guessed

    def _known(self) -> tuple[ir.Invariant, ...]:
        proved = self._finder.proved
        lemmas = merged(self._system, (each.lemma for each in proved if each.lemma))
        inferred = (replace(each, name=f"lemma_{place}") for place, each in enumerate(lemmas))
        return (*(each.invariant for each in proved if not each.lemma), *inferred)

    def _without(self, filled: ir.System, aim: Aim) -> ir.System:
        """With the aim's measures as the user left them."""
        written, name = self._system, aim.claims[0].name
        if aim.part == NLOCK:
            return replace(filled, task_measures=replace(filled.task_measures, nlock=None))
        if aim.part == NSTRV:
            task = replace(written.task_measures, nlock=filled.task_measures.nlock)
            return replace(
                filled,
                task_measures=task,
                system_measures=written.system_measures,
                prefers_system_theory=written.prefers_system_theory,
            )
        return replace(
            filled,
            steps=tuple(replace(x, rank=None) if x.name == name else x for x in filled.steps),
            refinements=tuple(
                replace(x, rank=None) if x.name == name else x for x in filled.refinements
            ),
        )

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
