"""A system's obligations, listed for a proof engineer."""

from collections.abc import Iterator
from dataclasses import dataclass

from acl2gen.smt.proof import SystemProof
from acl2gen.smt.prover import Attempt
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import W, conjoin, implies
from acl2gen.trusted.stating.forms import Printer
from acl2gen.trusted.stating.layout import layout


@dataclass(frozen=True)
class Explanation:
    name: str
    """As `hints` and `repl` take it."""
    theorem: str
    summary: str
    line: int
    status: str
    formula: str
    rests_on: tuple[str, ...]
    """The invariants that it assumes."""
    claims: tuple[str, ...]
    """The claims that need it."""
    instances: int
    z3_cost: int
    """Z3's own count of its work, which is the same on every run."""


def explain(proof: SystemProof) -> Iterator[Explanation]:
    needs: dict[Attempt, list[ir.Claim]] = {
        attempt: [] for each in proof.invariants.values() for attempt in each.attempts
    }
    for claim in proof.claims:
        for attempt in proof.attempts(claim):
            needs.setdefault(attempt, []).append(claim)
    printer = Printer(proof.theory.translator.labels)
    for attempt, claims in needs.items():
        obligation = attempt.obligation
        given = conjoin(*(each.holds(W) for each in attempt.assumed), *obligation.hypotheses)
        yield Explanation(
            obligation.name,
            obligation.theorem,
            obligation.summary,
            obligation.span.line,
            "left to ACL2" if proof.is_hinted(attempt) else attempt.status.name.lower(),
            layout(printer.form(implies(given, obligation.conclusion)), 1).replace("\n ", "\n"),
            tuple(each.name for each in attempt.assumed),
            tuple(each.name for each in claims),
            len(attempt.instances),
            attempt.cost,
        )
