"""Which of the library's rules can state and prove a claim.

The books' fair run picks each task again and again, and a picked task that is not blocked takes a
step, which may be a rest. Where that is not what the language means by a claim, it is stated of a
run that is fair to each move.
"""

from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes


def is_by_moves(system: ir.System, claim: ir.Claim) -> bool:
    """Whether the rules that need only fairness to tasks cannot even state it."""
    is_inexact = not all(move.exact for _, move in system.moves)
    if claim.kind is ir.ClaimKind.DEADLOCK:
        return is_inexact
    if not rests_on_progress(system, claim):
        return claim.kind is ir.ClaimKind.EVENTUALLY
    may_idle = claim.kind is not ir.ClaimKind.STARVATION and not system.brisk
    return is_inexact or may_idle or _is_unfair_to_tasks(system)


def is_fair_to_moves(system: ir.System) -> bool:
    """Whether a proof may need more of the run than fairness to tasks."""
    is_finer = any(step.actions or step.fair is ir.Fairness.STRONG for step in system.steps)
    return any(
        is_by_moves(system, each) or (is_finer and rests_on_progress(system, each))
        for each in system.claims
    )


def rests_on_progress(system: ir.System, claim: ir.Claim) -> bool:
    """Whether it is starvation freedom, or says more."""
    if claim.kind is ir.ClaimKind.REFINEMENT:
        return next(each.progress for each in system.refinements if each.name == claim.name)
    return claim.kind in (ir.ClaimKind.STARVATION, ir.ClaimKind.RECURS)


def unused_fairness(system: ir.System) -> str | None:
    """What the language grants, and a proof of progress cannot use."""
    for _, move in system.moves:
        if move.fair is ir.Fairness.STRONG:
            return (
                f"This argument takes `{move.shown}` to be weakly fair. To use more, claim with"
                " `@eventually` that a task which waits there goes on."
            )
        passes = move.action.passes
        if passes and any(isinstance(each, ir.Chosen) for each in nodes(passes)):
            return f"The proof lets `{move.shown}` go on making choices that its wait rejects."
    return None


def _is_unfair_to_tasks(system: ir.System) -> bool:
    """Fairness to each move does not make a task move, if its moves are unblocked by turns."""
    fair = ([x for x in step.actions if x.fair is not ir.Fairness.NONE] for step in system.steps)
    return system.redirects or any(len(each) > 1 for each in fair)
