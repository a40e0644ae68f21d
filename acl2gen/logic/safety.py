"""The obligations of `def-tr-system-props`: invariants are inductive, and steps are proper."""

from acl2gen.logic.ghosts import real_change
from acl2gen.logic.obligation import Obligation, Part
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    EQUAL,
    FALSE,
    INTEGERP,
    LE,
    LT,
    ONE,
    OTHER,
    SELF,
    SHARED_OF,
    SUB,
    TASK_AT,
    TASK_COUNT,
    TASK_P,
    ZERO,
    N,
    Term,
    W,
    conjoin,
    differ,
    disjoin,
    negate,
    substitute,
    variable,
)
from acl2gen.trusted.meaning.theory import Property, Theory

IS_TASK = TASK_P(SELF, W)
IS_PEER = (TASK_P(OTHER, W), differ(OTHER, SELF))
LAST_TASK = SUB(TASK_COUNT(W), ONE)
"""Its `init` sets the shared variables."""
CHANGES = f"{ir.WELL_FORMED}/changes"


def can_step(theory: Theory) -> tuple[Term, Term]:
    return (IS_TASK, negate(theory.blocked(SELF, W)))


def _may_act(theory: Theory) -> tuple[Term, ...]:
    """An action tests its own waits, so it does not matter that some action is unblocked."""
    places = [place for place, step in enumerate(theory.system.steps) if step.actions]
    if len(places) == len(theory.system.steps):
        return (IS_TASK,)
    acts = (theory.at(place, TASK_AT(SELF, W)) for place in places)
    return (IS_TASK, disjoin(*acts, negate(theory.blocked(SELF, W))))


def next_world(theory: Theory) -> Term:
    return theory.after(SELF, CHOICES, W)


def is_index(theory: Theory) -> tuple[Term, ...]:
    """`self` is the number of one of `n` tasks."""
    return (INTEGERP(SELF), INTEGERP(N), LE(ZERO, SELF), LT(SELF, N), *theory.allows_count(N)[1:])


def invariant_obligations(theory: Theory, invariant: Property) -> tuple[Obligation, Obligation]:
    subjects = tuple(variable(f"%{task.head.name}") for task in invariant.tasks)

    reads_shared = theory.system.shared or invariant is theory.typed

    def obligation(suffix: str, claim: str, failure: str, steps: bool) -> Obligation:
        world = next_world(theory) if steps else W
        renamed = {W: world, **dict(zip(invariant.tasks, subjects, strict=True))}
        return Obligation(
            f"{invariant.name}/{suffix}",
            f"{invariant.prefix}/{suffix}",
            f"{invariant.name} {claim}",
            invariant.span,
            can_step(theory) if steps else (theory.init(W),),
            invariant.holds(world),
            tuple(
                Part(substitute(clause, renamed), span, f"{invariant.name} {failure}")
                for span, clause in invariant.clauses
            ),
            assumes_invariants=steps,
            steps=steps,
            subjects=subjects,
            tasks=(LAST_TASK,) if reads_shared and not steps else (),
            sufficient=_may_act(theory) if steps else None,
        )

    return (
        obligation("initially", "holds at the start", "is false in an initial state", False),
        obligation("preserved", "is kept by every step", "is false after the step", True),
    )


def well_formed_obligations(theory: Theory) -> list[Obligation]:
    key, span = theory.key, theory.system.span
    same = [EQUAL(TASK_AT(SELF, W), theory.step_task(SELF, CHOICES, W))]
    if theory.system.shared:
        same.append(EQUAL(SHARED_OF(W), theory.step_shared(SELF, CHOICES, W)))
    changes = negate(conjoin(*same))

    def raising(hazards: list[tuple[ir.Hazard, Term]]) -> tuple[Part, ...]:
        return tuple(
            Part(negate(when), hazard.span, f"Python raises: {hazard.reason}")
            for hazard, when in hazards
        )

    found = []
    if theory.system.brisk:
        found.append(
            Obligation(
                CHANGES, f"{key}/steps-change", "every step changes something", span,
                can_step(theory), changes, (Part(changes, span, "the step changes nothing"),),
                steps=True,
            )
        )  # fmt: skip
    if theory.system.brisk and theory.system.plain:
        found.append(real_change(theory, can_step(theory)))
    if theory.raises.body is not FALSE:
        found.append(
            Obligation(
                f"{ir.WELL_FORMED}/steps-return", f"{key}/steps-return", "no step raises", span,
                (IS_TASK,), negate(theory.raises(SELF, CHOICES, W)), raising(theory.hazards),
            )
        )  # fmt: skip
    if theory.init_raises.body is not FALSE:
        found.append(
            Obligation(
                f"{ir.WELL_FORMED}/init-returns", f"{key}/init-returns", "init does not raise",
                span, is_index(theory), negate(theory.init_raises(SELF, CHOICES, N)),
                raising(theory.init_hazards), assumes_invariants=False,
            )
        )  # fmt: skip
    return found
