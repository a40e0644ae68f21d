"""Infers the invariants, measures and ranks that the user left out. Nothing trusts the result."""

from collections.abc import Iterable
from dataclasses import replace

from acl2gen import clock
from acl2gen.diagnostics import Progress, quiet
from acl2gen.infer.additions import Additions
from acl2gen.infer.cache import Entry
from acl2gen.infer.outcome import Cause, Inference, Obstacle, Prove
from acl2gen.infer.source import as_python
from acl2gen.smt.proof import Advice, SystemProof, prove_system
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theories

__all__ = ["Cause", "Inference", "Obstacle", "infer", "is_complete_in_cache"]


def infer(
    system: ir.System,
    claims: Iterable[ir.Claim],
    *,
    budget: float = 1.0,
    cache: bool = True,
    progress: Progress = quiet,
    prove: Prove | None = None,
) -> Inference:
    """Completes the proofs of the claims as far as it can. Only invariants among them are used.

    A `budget` of 1 is about half a minute of work. It is counted, so the result is always the same,
    unless the clock ends the work first. Such a result is not kept. Inference checks its result
    with `prove`, so that a caller who passes its own way of proving need not prove it again.
    """
    wanted = tuple(claims)
    entry = Entry(system, wanted, budget)
    found, proof = entry.load() if cache else None, None

    def prove_alone(completed: ir.System, advice: Advice) -> SystemProof:
        return prove_system(Theories()(completed), progress, only=wanted, advice=advice)

    if found is None:
        from acl2gen.infer.scheduler import schedule

        with clock.within(clock.left()) as limit:
            found, proof = schedule(system, wanted, budget, progress, prove or prove_alone)
        found = entry.store(found, keep=cache and not limit.reached)
    completed = found.additions.added_to(system)
    added = replace(Additions.between(system, completed), timestamp=found.additions.timestamp)
    source = as_python(system, added)
    return Inference(completed, source, found.obstacles, Advice(found.supports), proof)


def is_complete_in_cache(system: ir.System, claims: Iterable[ir.Claim], budget: float) -> bool:
    """Whether `infer` will answer at once, and with no obstacle."""
    found = Entry(system, tuple(claims), budget).load()
    return found is not None and not found.obstacles
