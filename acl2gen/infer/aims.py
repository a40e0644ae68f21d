"""The obligations of a system's claims, grouped by the measures that they are about."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from acl2gen.infer import build
from acl2gen.infer.invariants.ledger import Goal
from acl2gen.infer.outcome import INVARIANT, NLOCK, NSTRV, RANK
from acl2gen.infer.rules import has_nlock_rule, needs_progress
from acl2gen.logic import progress
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.refinement import recurrence, refinement, simulation
from acl2gen.logic.safety import well_formed_obligations
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theory

_NO_RANK = build.measure(build.number(0))


@dataclass(frozen=True)
class Aim:
    part: str
    claims: tuple[ir.Claim, ...]
    """Those that need it."""
    goal: Goal | None
    """None while a measure is missing."""


def _is_about(obligation: Obligation, measure: str) -> bool:
    return obligation.name.rpartition("/")[2].startswith(measure)


def _goal(obligations: Iterable[Obligation], measure: str = "", wanted: bool = True) -> Goal:
    return Goal(tuple(each for each in obligations if _is_about(each, measure) == wanted))


def of_kind(claims: Iterable[ir.Claim], *kinds: ir.ClaimKind) -> tuple[ir.Claim, ...]:
    return tuple(each for each in claims if each.kind in kinds)


def without_measures(theory: Theory, claims: Sequence[ir.Claim]) -> Iterator[Aim]:
    if theory.system.well_formed in claims:
        yield Aim(INVARIANT, (theory.system.well_formed,), _goal(well_formed_obligations(theory)))
    for claim in of_kind(claims, ir.ClaimKind.REFINEMENT):
        mapping = next(each for each in theory.mappings if each.source.name == claim.name)
        moves = mapping.source.progress
        argument = refinement(theory, mapping, _NO_RANK) if moves else simulation(theory, mapping)
        yield Aim(INVARIANT, (claim,), _goal(argument.obligations, "rank", wanted=False))


def some_task_runs(theory: Theory, claims: Sequence[ir.Claim]) -> Aim:
    goal = _goal(progress.deadlock_directly(theory).obligations)
    return Aim(INVARIANT, of_kind(claims, ir.ClaimKind.DEADLOCK), goal)


def with_measures(theory: Theory, system: ir.System, claims: Sequence[ir.Claim]) -> Iterator[Aim]:
    """The measures are those of `system`, which is the theory's but for them."""
    task, whole = system.task_measures, system.system_measures
    resting = tuple(each for each in claims if needs_progress(system, each))
    deadlock = of_kind(claims, ir.ClaimKind.DEADLOCK)
    ordered = (*deadlock * has_nlock_rule(system), *resting * system.task_level)
    if ordered and task.nlock:
        goal = _goal(progress.deadlock_by_nlock(theory, task.nlock).obligations)
        yield Aim(NLOCK, ordered, goal)
    elif ordered and system.task_level:
        yield Aim(NLOCK, ordered, None)
    if resting and system.task_level and task.noblk and task.nstrv:
        argument = progress.task_level_progress(theory, _NO_RANK, task.noblk, task.nstrv)
        yield Aim(NSTRV, resting, _goal(argument.obligations, "nlock", wanted=False))
    elif resting and not system.task_level and whole.noblk and whole.nstrv and whole.starver:
        argument = progress.system_level_progress(theory, whole.noblk, whole.nstrv, whole.starver)
        yield Aim(NSTRV, resting, _goal(argument.obligations))
    elif resting:
        yield Aim(NSTRV, resting, None)
    for claim in of_kind(claims, ir.ClaimKind.RECURS):
        place = [each.name for each in system.steps].index(claim.name)
        rank = system.steps[place].rank
        falls = _goal(recurrence(theory, place, rank).obligations) if rank else None
        yield Aim(RANK, (claim,), falls)
    for claim in of_kind(resting, ir.ClaimKind.REFINEMENT):
        place = [each.name for each in system.refinements].index(claim.name)
        rank, mapping = system.refinements[place].rank, theory.mappings[place]
        falls = _goal(refinement(theory, mapping, rank).obligations, "rank") if rank else None
        yield Aim(RANK, (claim,), falls)
