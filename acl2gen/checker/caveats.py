"""Says when a claim that passes means less than it seems to."""

from collections.abc import Iterable
from dataclasses import replace

from acl2gen import presentation
from acl2gen.checker.polling import polling_steps
from acl2gen.results import VACUOUS, ClaimResult, SystemResult, Verdict
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk


def with_caveats(system: ir.System, result: SystemResult) -> SystemResult:
    claims, notes = [], list(result.notes)
    for claim in result.claims:
        if claim.verdict is not Verdict.REFUTED and (why := _vacuity(system, claim, result)):
            noun = "invariant" if claim.kind is ir.ClaimKind.INVARIANT else "claim"
            notes.append(f"The {noun} {claim.name} is vacuous: {why}.")
            if claim.verdict is not Verdict.UNPROVED:
                claim = replace(claim, reason=VACUOUS + why)
        if claim.counterexample:
            example = presentation.presented(system.ghosted or system, claim.counterexample)
            claim = replace(claim, counterexample=example)
        claims.append(claim)
    may_mislead = any(
        each.kind is ir.ClaimKind.STARVATION and each.verdict is not Verdict.REFUTED
        for each in claims
    )
    claims_more = system.refinements or system.eventualities or any(x.recurs for x in system.steps)
    if may_mislead and not claims_more and (polls := polling_steps(system)):
        awaits = any(step.stack for step in system.steps)
        advice = (
            "write an @eventually" if awaits else "put recurs=True on the step that it is after"
        )
        notes.append(
            f"A task polls at {', '.join(polls)}. Each retry is a step, so a task that polls for"
            f" ever still keeps stepping. To claim that it gets through, {advice}."
        )
    return replace(result, claims=tuple(claims), notes=tuple(notes), assumptions=system.assumed)


def _vacuity(system: ir.System, claim: ClaimResult, result: SystemResult) -> str | None:
    written: dict[ir.ClaimKind, Iterable[ir.Invariant | ir.Eventuality]] = {
        ir.ClaimKind.INVARIANT: system.invariants,
        ir.ClaimKind.EVENTUALLY: system.eventualities,
    }
    for each in (each for each in written.get(claim.kind, ()) if each.name == claim.name):
        tasks = _task_count(system, each.owner, result)
        if tasks and len(each.tasks) > tasks:
            there = "is only one" if tasks == 1 else f"are only {tasks}"
            return f"it is about {len(each.tasks)} distinct tasks, and there {there}"
        conditions = each.clauses if isinstance(each, ir.Invariant) else (each.goal,)
        if all(_is_constant(condition, True) for condition in conditions):
            return "it is true whatever the state"
        if isinstance(each, ir.Eventuality) and each.after and _is_constant(each.after, False):
            return "its `after` is false whatever the state"
    return None


def _task_count(system: ir.System, owner: ir.Owner | None, result: SystemResult) -> int | None:
    """How many tasks a claim ranges over, if the result speaks of only one number."""
    if owner is None or owner.role is None:
        return result.tasks
    role = system.roles[owner.role]
    return role.size if isinstance(role.size, int) else result.settings.get(role.name)


def _is_constant(expr: ir.Expr, value: bool) -> bool:
    found = walk.unnamed(expr)
    return isinstance(found, ir.Const) and found.value == value
