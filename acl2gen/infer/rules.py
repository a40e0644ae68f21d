"""Which of the library's rules can prove a system's claims of progress."""

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.reach import is_by_moves


def has_nlock_rule(system: ir.System) -> bool:
    """Whether `nlock` alone shows that it is free of deadlock."""
    return system.pairwise and not any(step.final for step in system.steps)


def has_progress_rule(system: ir.System) -> bool:
    return not is_by_moves(system, ir.Claim(ir.ClaimKind.STARVATION, "starvation", system.span))


def is_bound_to_move(step: ir.Step) -> bool:
    """Whether a task there that is not blocked may be a starver: the rules let it take no rest."""
    return not (step.final or step.actions or step.fair is ir.Fairness.NONE)
