"""What inference finds, and what stops it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from acl2gen.infer.additions import Additions
from acl2gen.results import Counterexample
from acl2gen.smt.proof import Advice, SystemProof
from acl2gen.trusted import ir

INVARIANT, NLOCK, NSTRV, RANK = "invariant", "nlock", "nstrv", "rank"
"""The parts of a proof. `NSTRV` includes the measures that go with it."""
RAISE_BUDGET = ", or raise --budget"


class Cause(StrEnum):
    FALSE = "false"
    WRONG_MEASURE = "wrong measure"
    """A reachable state breaks an obligation of a measure that the user wrote."""
    WEAK_INVARIANT = "needs a stronger invariant"
    OUTSIDE_THEORY = "outside the task-level theory"
    NO_MEASURE = "needs a measure"
    UNDECIDED = "undecided"
    BUDGET = "out of budget"


@dataclass(frozen=True)
class Obstacle:
    """Why a claim is still unproved."""

    cause: Cause
    part: str
    """What is missing or wrong: `invariant`, or the name of a measure."""
    detail: str
    """A sentence in the user's terms, without a final stop."""
    counterexample: Counterexample | None = None

    @property
    def text(self) -> str:
        return f"{self.cause}: {self.detail}"

    @property
    def advice(self) -> str:
        """What is worth saying of a search for invariants that the clock cut short."""
        is_search = self.part == INVARIANT and self.detail.endswith(RAISE_BUDGET)
        return self.detail.removesuffix(RAISE_BUDGET) if is_search else ""


Prove = Callable[[ir.System, Advice], SystemProof]


@dataclass(frozen=True)
class Found:
    """What the cache keeps."""

    additions: Additions
    obstacles: Mapping[ir.Claim, Obstacle]
    supports: Mapping[str, tuple[str, ...]]
    """As in `Advice`."""


@dataclass(frozen=True, eq=False)
class Inference:
    system: ir.System
    """With the inferred invariants, measures and ranks beside the user's own."""
    source: str
    """The same additions as Python, indented to paste at the end of each class."""
    obstacles: Mapping[ir.Claim, Obstacle]
    advice: Advice
    """For proving the system."""
    proof: SystemProof | None
    """That proof, if inference has made it already."""
