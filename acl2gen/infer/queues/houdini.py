"""Houdini, on demand: a conjecture is proved only once a proof rests on it."""

from collections.abc import Sequence

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import tuning
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.safety import invariant_obligations
from acl2gen.smt.prover import Prover, Status
from acl2gen.trusted.meaning.theory import Property, Theory


def supports(
    theory: Theory,
    goals: Sequence[Obligation],
    claimed: Sequence[Property],
    effort: float,
    progress: Progress,
) -> dict[str, list[str]] | None:
    """The invariants that each obligation of a whole proof rests on, if `effort` finds one."""
    prover, alive = Prover(theory), [*theory.given, *claimed, *theory.inferred]
    owed = {each: invariant_obligations(theory, each) for each in (*claimed, *theory.inferred)}
    rests_on: dict[Obligation, tuple[Property, ...]] = {}
    while True:
        needed, unproved = list(claimed), list[tuple[Obligation, Property | None]]()
        pending: list[tuple[Obligation, Property | None]] = [(each, None) for each in goals]
        pending += ((x, each) for each in claimed for x in owed[each])
        for obligation, owner in pending:
            if obligation not in rests_on:
                unproved.append((obligation, owner))
            for each in (x for x in rests_on.get(obligation, ()) if x not in needed):
                needed.append(each)
                pending += ((x, each) for x in owed.get(each, ()))
        if not unproved:
            return {each.name: [x.name for x in rests_on[each]] for each, _ in pending}
        if effort <= 0 or clock.expired():
            return None
        progress(f"{theory.system.name}: proving what holds along the queue")
        obligation, owner = unproved[-1]
        # A core drops the last first, so a proof prefers those that are needed anyway.
        usable = sorted(alive, key=lambda each: each not in needed)
        # The model's own invariants may lead the prover astray, so they are a second resort.
        own = [each for each in usable if each is owner or each not in claimed]
        for given in dict.fromkeys(map(tuple, (own, usable))):
            attempt = prover.prove(obligation, given, tuning.PATIENCE_ALONG_QUEUE)
            effort -= attempt.cost
            if attempt.status is Status.PROVED:
                break
        if attempt.status is Status.PROVED:
            rests_on[obligation] = attempt.assumed
        elif owner and owner not in claimed:
            alive.remove(owner)
            rests_on = {each: used for each, used in rests_on.items() if owner not in used}
        else:
            return None
