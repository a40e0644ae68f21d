"""Which claims the library's rules can state and prove.

The books' fair run picks each task again and again, and a picked task that is not blocked takes a
step, which may be a rest. A claim is left alone where that is not what the language means by it.
"""

from acl2gen import ir
from acl2gen.ir.walk import nodes

_SEARCHED = "; `acl2gen check --tasks N` decides it for N tasks"


def out_of_reach(system: ir.System, claim: ir.Claim) -> str | None:
    """Why no proof of the claim is attempted."""
    why = _why(system, claim)
    return why and f"no proof for every number of tasks is attempted, as {why}{_SEARCHED}"


def rests_on_progress(system: ir.System, claim: ir.Claim) -> bool:
    """Whether its proof needs that of starvation freedom."""
    if claim.kind is ir.ClaimKind.REFINEMENT:
        return next(each.progress for each in system.refinements if each.name == claim.name)
    return claim.kind in (ir.ClaimKind.STARVATION, ir.ClaimKind.RECURS)


def unused_fairness(system: ir.System) -> str | None:
    """What the language grants, and a proof of progress cannot use."""
    for _, move in system.moves:
        if move.fair is ir.Fairness.STRONG:
            return f"The proof takes `{move.shown}` to be weakly fair, and not strongly."
        passes = move.action.passes
        if passes and any(isinstance(each, ir.Chosen) for each in nodes(passes)):
            return f"The proof lets `{move.shown}` go on making choices that its wait rejects."
    return None


def _why(system: ir.System, claim: ir.Claim) -> str | None:
    if claim.kind is ir.ClaimKind.EVENTUALLY:
        return "the books have no rule for `@eventually`"
    if claim.kind is ir.ClaimKind.DEADLOCK:
        return _inexact(system)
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
            return f"the books are fair to tasks, not to `{fair[0]}` and `{fair[1]}` apart"
    name = next((move.shown for _, move in system.moves if ir.LOC in move.action.writes), None)
    return name and f"the books are fair to tasks, and `{name}` changes another's next step"
