"""Infers the invariants, measures and ranks that the user left out. Nothing trusts the result."""

from collections.abc import Iterable

from acl2gen import clock
from acl2gen.diagnostics import Progress, quiet
from acl2gen.infer.additions import Additions
from acl2gen.infer.cache import Entry
from acl2gen.infer.outcome import Cause, Inference, Obstacle
from acl2gen.infer.source import as_python
from acl2gen.trusted import ir

__all__ = ["Cause", "Inference", "Obstacle", "infer", "is_complete_in_cache"]


def infer(
    system: ir.System,
    claims: Iterable[ir.Claim],
    *,
    budget: float = 1.0,
    cache: bool = True,
    progress: Progress = quiet,
) -> Inference:
    """Completes the proofs of the claims as far as it can. Only invariants among them are used.

    A `budget` of 1 is about half a minute of work. It is counted, so the result is always the same,
    unless the clock ends the work first. Such a result is not kept.
    """
    wanted = tuple(claims)
    entry = Entry(system, wanted, budget)
    found = entry.load() if cache else None
    if found is None:
        from acl2gen.infer.scheduler import schedule

        with clock.within(clock.left()) as limit:
            found = schedule(system, wanted, budget, progress)
        found = entry.store(found, keep=cache and not limit.reached)
    additions, obstacles = found
    completed = additions.added_to(system)
    return Inference(completed, as_python(system, Additions.between(system, completed)), obstacles)


def is_complete_in_cache(system: ir.System, claims: Iterable[ir.Claim], budget: float) -> bool:
    """Whether `infer` will answer at once, and with no obstacle."""
    found = Entry(system, tuple(claims), budget).load()
    return found is not None and not found[1]
