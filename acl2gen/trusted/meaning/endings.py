"""What a claim that rests on the fairness of moves says must come to an end."""

from collections.abc import Sequence
from dataclasses import dataclass

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    FALSE,
    SELF,
    TASK_AT,
    TASK_P,
    Defined,
    Term,
    W,
    conjoin,
    define,
    disjoin,
    negate,
    variable,
)
from acl2gen.trusted.meaning.theory import Outcome, Theory


def subjects(count: int) -> tuple[Term, ...]:
    """In obligations, `self` is the task that steps."""
    return tuple(variable(f"i{place + 1}") for place in range(count))


@dataclass(frozen=True, eq=False)
class Ending:
    """What is pending of some tasks, and is to end."""

    theory: Theory
    name: str
    prefix: str
    span: Span
    pending: Defined
    outcome: Outcome | None
    region: ir.Expr | None = None
    """Where the outcome is pending, unless it is met."""
    is_end: Defined | None = None
    """In place of an outcome: the steps of the task that it is to take again and again."""
    excused: Term = FALSE
    """Where it need not."""

    @property
    def tasks(self) -> tuple[Term, ...]:
        return self.pending.params[:-1]

    @property
    def subjects(self) -> tuple[Term, ...]:
        return subjects(len(self.tasks))

    def arguments_in(self, helper: Term, tasks: Sequence[Term]) -> tuple[Term, ...]:
        """When a later claim, of those tasks, waits for this one."""
        return (helper,) if len(self.tasks) == 1 else tuple(tasks[: len(self.tasks)])


def awaiting(theory: Theory, claim: ir.Claim) -> Ending:
    """Of an `@eventually` claim, with no more than its theorem needs."""
    outcome = next(each for each in theory.outcomes if each.source.name == claim.name)
    return Ending(theory, claim.name, outcome.prefix, outcome.source.span, outcome.goal, outcome)


def repeating(theory: Theory, claim: ir.Claim) -> Ending:
    """Of a claim that each task takes some steps again and again, unless it is excused."""
    fairness, me = theory.fairness, TASK_AT(SELF, W)
    assert fairness
    prefix, is_end, excused = f"{theory.key}/starvation", fairness.changes, FALSE
    if claim.kind is ir.ClaimKind.RECURS:
        place = [each.name for each in theory.system.steps].index(claim.name)
        prefix = f"{theory.step_names[place]}/recurs"
        is_end = define(f"{prefix}/is-end", STEP, conjoin(theory.at(place, me), is_end(*STEP)))
        excused = disjoin(*(theory.at(each, me) for each in theory.system.places_apart(place)))
    elif claim.kind is ir.ClaimKind.REFINEMENT:
        mapping = next(each for each in theory.mappings if each.source.name == claim.name)
        prefix, image, after = mapping.prefix, mapping.image, theory.after(*STEP)
        same = (
            EQUAL(x(*y, after), x(*y, W)) for x, y in ((image.task, [SELF]), (image.shared, []))
        )
        is_end = define(f"{prefix}/is-end", STEP, negate(conjoin(*same)))
        if (ease := mapping.spec.surely_at_ease).body is not FALSE:
            excused = conjoin(fairness.at_ease(SELF, W), ease(SELF, image(W)))
    else:
        excused = fairness.at_ease(SELF, W)
    pending = define(f"{prefix}/pending", (SELF, W), conjoin(TASK_P(SELF, W), negate(excused)))
    return Ending(theory, claim.name, prefix, claim.span, pending, None, None, is_end, excused)
