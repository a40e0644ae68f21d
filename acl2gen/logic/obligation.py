"""One theorem that a claim needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from acl2gen.diagnostics import Span
from acl2gen.trusted.meaning.terms import Term


@dataclass(frozen=True)
class Part:
    """A conjunct of an obligation's conclusion, and what it means when it is false."""

    formula: Term
    span: Span
    failure: str


@dataclass(frozen=True, eq=False)
class Obligation:
    name: str
    """In the user's spelling, such as `exclusive/preserved`."""
    theorem: str
    summary: str
    span: Span
    hypotheses: tuple[Term, ...]
    conclusion: Term
    parts: tuple[Part, ...]
    assumes_invariants: bool = True
    """Whether the invariants hold of `w`, besides the hypotheses."""
    steps: bool = False
    """Whether task `self` takes a step."""
    subjects: tuple[Term, ...] = ()
    """Distinct tasks that are free in `parts` and bound in the conclusion."""
    shown: Mapping[str, Term] = field(default_factory=dict)
    """Values that help to explain a failure."""
    tasks: tuple[Term, ...] = ()
    """Further tasks that the proof is likely to need."""
    sufficient: tuple[Term, ...] | None = None
    """Weaker hypotheses that serve as well, and leave a proof less to follow."""
    named: Mapping[Term, str] = field(default_factory=dict)
    """The user's names for its tasks, where those are not `self` and `other`."""
