"""What a proof says of each claim, in the user's terms."""

from collections.abc import Mapping
from dataclasses import replace

from acl2gen.results import ClaimResult, Verdict
from acl2gen.smt.counterexample import explain
from acl2gen.smt.proof import SystemProof
from acl2gen.smt.prover import Status
from acl2gen.trusted import ir

_TITLES = {
    ir.ClaimKind.INVARIANT: "the invariant {}",
    ir.ClaimKind.DEADLOCK: "freedom from deadlock",
    ir.ClaimKind.STARVATION: "freedom from starvation",
    ir.ClaimKind.EVENTUALLY: "the claim {}",
}
_GUIDE = (
    "No plain argument works. Write `rank_of_{0}`, and `helper_of_{0}` if another task lowers it;"
    " or first claim a step on the way, with another `@eventually`"
)


def is_proved(claim: ir.Claim, system: SystemProof) -> bool:
    """Whether Z3 proved it, with nothing left to the model's hints."""
    if claim not in system.claims or not system.proves(claim):
        return False
    return not any(map(system.is_hinted, system.attempts(claim)))


def verdict_on(
    claim: ir.Claim, system: SystemProof, known: Mapping[ir.Claim, ClaimResult]
) -> ClaimResult:
    """`known` has the verdicts on the claims that this one rests on."""
    proof, span = system.claims[claim], claim.span
    result = ClaimResult(claim.kind, claim.name, span.file, span.line, Verdict.UNPROVED)
    if system.proves(claim):
        hinted = [each.obligation.name for each in system.attempts(claim) if system.is_hinted(each)]
        if not hinted:
            return replace(result, verdict=Verdict.PROVED)
        reason = f"Z3 cannot decide {', '.join(hinted)}; left to ACL2, with the model's hints"
        return replace(result, verdict=Verdict.BOUNDED, reason=reason)
    if proof.barred:
        return replace(result, reason=proof.barred)
    attempt = system.open_attempt(proof)
    failed = next((each for each in proof.rests_on if not system.proves(each)), None)
    # Past a step that raises, a counterexample would show values that Python never computes.
    if failed and (attempt is None or proof.missing or known[failed].verdict is Verdict.REFUTED):
        cause = known[failed]
        title = "" if failed.name == ir.WELL_FORMED else _TITLES[failed.kind].format(failed.name)
        reason = f"it rests on {title or failed.name}, which is {cause.verdict}"
        if failed in system.theory.system.claims or failed.name == ir.WELL_FORMED:
            return replace(result, reason=reason)
        # With progress=False, that claim is not reported by itself.
        reason += f": {cause.reason}"
        return replace(result, reason=reason, counterexample=cause.counterexample)
    if proof.missing:
        return replace(
            result, reason=f"its proof needs {_listed(proof.missing)}, written or inferred"
        )
    if proof.lacks:
        names = _listed(tuple(each.name for each in proof.lacks))
        return replace(result, reason=f"it rests on {names}, which could not be proved")
    assert attempt
    obligation = attempt.obligation
    if attempt.status is Status.UNDECIDED or attempt.failure is None:
        reason = (
            f"Z3 cannot decide {obligation.name} ({obligation.summary}): it found no proof within"
            " its limits, and no small counterexample. Arithmetic that is not linear or an"
            " argument by induction over the tasks can cause this; `hints` can leave it to ACL2"
        )
        return replace(result, reason=reason)
    example = explain(system.theory, obligation, attempt.failure)
    reason = f"the obligation {obligation.name} fails: {example.summary}"
    if proof.is_guessed:
        outcome = proof.ending and proof.ending.ending.outcome
        reason += "\n" + _GUIDE.format(outcome.shown if outcome else claim.name.rpartition(".")[2])
    return replace(result, reason=reason, counterexample=example)


def _listed(names: tuple[str, ...]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
