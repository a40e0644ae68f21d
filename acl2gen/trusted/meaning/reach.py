"""Which claims the library's rules can state and prove.

The books' fair run picks each task again and again, and a picked task that is not blocked takes a
step, which may be a rest. A claim is left alone where that is not what the language means by it.
"""

from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes

_SEARCHED = "; `acl2gen check --tasks N` decides it for N tasks"


def barred(system: ir.System, claim: ir.Claim) -> str | None:
    """Why no proof of the claim is attempted."""
    return None if is_by_moves(system, claim) else out_of_reach(system, claim)


def out_of_reach(system: ir.System, claim: ir.Claim) -> str | None:
    """Why the rules that need only fairness to tasks cannot prove the claim."""
    why = _why(system, claim)
    return why and f"no proof for every number of tasks is attempted, as {why}{_SEARCHED}"


def is_by_moves(system: ir.System, claim: ir.Claim) -> bool:
    """Whether only the rule for `@eventually` can prove it."""
    is_starvation = claim.kind is ir.ClaimKind.STARVATION and claim in system.claims
    return claim.kind is ir.ClaimKind.EVENTUALLY or (is_starvation and bool(_why(system, claim)))


def is_fair_to_moves(system: ir.System) -> bool:
    """Whether a proof may need more of the run than fairness to tasks."""
    is_finer = any(step.actions or step.fair is ir.Fairness.STRONG for step in system.steps)
    return any(
        is_by_moves(system, each) or (is_finer and each.kind is ir.ClaimKind.STARVATION)
        for each in system.claims
    )


def rests_on_progress(system: ir.System, claim: ir.Claim) -> bool:
    """Whether its proof needs that of starvation freedom."""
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


def _why(system: ir.System, claim: ir.Claim) -> str | None:
    if claim.kind is ir.ClaimKind.EVENTUALLY:
        return "it needs fairness to each move"
    if claim.kind is ir.ClaimKind.DEADLOCK:
        return _inexact(system)
    if claim.kind is ir.ClaimKind.REFINEMENT:
        stated = next(each for each in system.refinements if each.name == claim.name)
        if stated.spec.has_tables:
            return "its specification has a collection"
        if stated.owner and stated.progress:
            return "a role's refinement is proved only with `progress=False`"
    if not rests_on_progress(system, claim):
        return None
    if why := _inexact(system) or _unfair_to_tasks(system):
        return why
    idle = next((step for step in system.steps if not step.brisk), None)
    if idle and claim.kind is not ir.ClaimKind.STARVATION:
        does = "finish" if idle.final else f"stay at `{idle.shown}` for ever"
        return f"its rule needs every task to keep moving, and a task may {does}"
    return None


def _inexact(system: ir.System) -> str | None:
    name = next((move.shown for _, move in system.moves if not move.exact), None)
    return name and f"there is no formula for when some choice lets `{name}` go on"


def _unfair_to_tasks(system: ir.System) -> str | None:
    """Fairness to each move does not make a task move, if its moves are unblocked by turns."""
    for step in system.steps:
        fair = [each.shown for each in step.actions if each.fair is not ir.Fairness.NONE]
        if len(fair) > 1:
            return f"its rule is fair to tasks, not to `{fair[0]}` and `{fair[1]}` apart"
    name = next((move.shown for _, move in system.moves if ir.LOC in move.action.writes), None)
    return name and f"its rule is fair to tasks, and `{name}` changes another's next step"
