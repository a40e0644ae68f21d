"""The obligations of one claim, under the names that the library's macros look for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from acl2gen.diagnostics import Span
from acl2gen.logic.listing import measure_term
from acl2gen.logic.obligation import Obligation, Part
from acl2gen.logic.safety import can_step
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import Defined, Term, define
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.meaning.translate import Scope


@dataclass
class Argument:
    theory: Theory
    name: str
    """Starts the names of its obligations, in the user's spelling."""
    prefix: str
    """Starts the names of its functions and theorems in the books."""
    method: str
    """Which of the library's rules closes it."""
    span: Span
    functions: list[Defined] = field(default_factory=list)
    obligations: list[Obligation] = field(default_factory=list)
    named: Mapping[Term, str] = field(default_factory=dict)
    """The tasks that its obligations are about, with the user's names for them."""

    def function(
        self, suffix: str, params: Iterable[Term], body: Term, span: Span | None = None
    ) -> Defined:
        comment = f"The {suffix.removeprefix('local-')} of {self.name}" if span else ""
        self.functions.append(define(f"{self.prefix}/{suffix}", params, body, comment, span))
        return self.functions[-1]

    def measure(
        self, suffix: str, params: Iterable[Term], measure: ir.Measure, scope: Scope
    ) -> Defined:
        body = measure_term(self.theory.translator, f"{self.prefix}/{suffix}", measure, scope)
        return self.function(suffix, params, body, measure.span)

    def require(
        self,
        suffix: str,
        summary: str,
        hypotheses: Iterable[Term],
        conclusion: Term,
        failure: str | Iterable[Part],
        *,
        span: Span | None = None,
        steps: bool = False,
        assumes_invariants: bool = True,
        shown: Mapping[str, Term] | None = None,
        tasks: tuple[Term, ...] = (),
    ) -> None:
        span = span or self.span
        self.obligations.append(
            Obligation(
                f"{self.name}/{suffix}",
                f"{self.prefix}/{suffix}",
                summary,
                span,
                (*(can_step(self.theory) if steps else ()), *hypotheses),
                conclusion,
                (Part(conclusion, span, failure),) if isinstance(failure, str) else tuple(failure),
                assumes_invariants,
                steps,
                shown=shown or {},
                tasks=(*self.named, *tasks),
                named=self.named,
            )
        )
