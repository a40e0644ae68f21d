"""The proof that leaves a finite system's claims to ACL2's evaluation of its graph."""

from collections.abc import Sequence
from dataclasses import dataclass

from acl2gen.finite.bounds import obligation
from acl2gen.finite.survey import Survey
from acl2gen.results import Verdict
from acl2gen.search.moves import repertoire
from acl2gen.smt.example import first_choices
from acl2gen.smt.proof import Proof, SystemProof
from acl2gen.smt.prover import Attempt, Prover, Status
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.reach import rests_on_progress
from acl2gen.trusted.meaning.theory import Theories, Theory

_UNMATCHED = "a step may match the specification only by a value of a choice that was not tried"
_UNSEEN_REST = (
    "a task and its image may both rest, and no formula says when the image does: a move of the"
    " specification has a choice that may change nothing, or that a wait constrains"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphProof(SystemProof):
    """It has no obligations. A claim that is not true of the graph is `barred`."""

    survey: Survey
    false: tuple[ir.Claim, ...]
    """The refuted claims that can be stated all the same."""
    bounded: Attempt | None
    """That initial states are within the survey's bounds, if it has any."""

    @property
    def note(self) -> str:
        return (
            f"The books prove the claims from the graph, which has {self.survey.states:,} states."
        )


def from_graph(
    system: ir.System, theories: Theories, claims: Sequence[ir.Claim], survey: Survey
) -> GraphProof | None:
    """`system` is as proofs read it. None if no initial state is found for the books to show."""
    by_moves = any(_needs_moves(system, each) for each in claims)
    theory = Theory(system, theories.key(system), theories, by_moves)
    example = first_choices(Prover(theory)) if system.restricts_init else None
    if system.restricts_init and not example:
        return None
    bounded = Prover(theory).prove(obligation(theory, survey.bounds), ()) if survey.bounds else None
    if bounded and bounded.status is not Status.PROVED:
        return None
    verdicts = {ir.Claim(x.kind, x.name, system.span): x.verdict for x in survey.result.claims}
    proofs, false = {}, []
    for claim in claims:
        why = _UNSEEN_REST if _hides_rests(system, claim) else None
        if not why and verdicts.get(claim) is Verdict.REFUTED:
            false.append(claim)
        if verdicts.get(claim) is not Verdict.HOLDS:
            why = "it is false" if claim in verdicts else _UNMATCHED
        proofs[claim] = Proof((), barred=why)
    return GraphProof(
        theory, {}, (), proofs, example, survey=survey, false=tuple(false), bounded=bounded
    )


def _needs_moves(system: ir.System, claim: ir.Claim) -> bool:
    """Whether the theorem is to speak of the fairness of moves, where a written proof might not."""
    has_others = claim.kind is ir.ClaimKind.RECURS and len(system.roles) > 1
    return has_others or (rests_on_progress(system, claim) and not system.brisk)


def _hides_rests(system: ir.System, claim: ir.Claim) -> bool:
    """Whether the search may excuse an image that the theorem does not."""
    if claim.kind is not ir.ClaimKind.REFINEMENT or not _needs_moves(system, claim):
        return False
    spec = next(each.spec for each in system.refinements if each.name == claim.name)
    fair = (x for _, x in spec.moves if x.fair is not ir.Fairness.NONE and not spec.strict)
    is_exact = all(move.exact for _, move in spec.moves)
    is_unsure = any(each.may_stutter and each.action.choices for each in fair)
    may_rest = repertoire(system).excuses and repertoire(spec).excuses
    return may_rest and (is_unsure or not is_exact)
