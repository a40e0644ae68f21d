"""The obligations of `def-ending` and `def-eventually`: something pending comes to an end.

While it is pending, a rank never rises. It falls when a helper takes a move, and that move is
demanded, or else an earlier claim is pending, which cannot last.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from acl2gen.logic.argument import Argument
from acl2gen.logic.obligation import Part
from acl2gen.logic.safety import next_world
from acl2gen.trusted.meaning.endings import Ending
from acl2gen.trusted.meaning.fairness import FairMoves
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    EQUAL,
    FALSE,
    LEX_LT,
    SELF,
    TASK_P,
    N,
    Term,
    W,
    conjoin,
    differ,
    disjoin,
    negate,
    number,
    substitute,
    subterms,
    variable,
)

ANY_STEP, NO_MOVE = number(-1), number(-2)
"""In place of a move. That the helper steps at all is starvation freedom's to say."""
J = variable("j")


def are_distinct(tasks: Sequence[Term]) -> list[Term]:
    return [*(TASK_P(each, W) for each in tasks), *(differ(*x) for x in combinations(tasks, 2))]


@dataclass(frozen=True)
class Plan:
    """The parts of an argument, as terms in the claim's tasks and `w`."""

    rank: Term
    helper: Term
    move: Term
    awaited: Term
    """A position in `earlier`."""
    earlier: tuple[Ending, ...]

    @property
    def needs_freedom(self) -> bool:
        return ANY_STEP in subterms(self.move)


def argument_for(ending: Ending) -> Argument:
    argument = Argument(ending.theory, ending.name, ending.prefix, "moves", ending.span)
    argument.functions.append(ending.pending)
    argument.named = dict(zip(ending.subjects, (x.head.name for x in ending.tasks), strict=True))
    return argument


def require_pending(argument: Argument, ending: Ending) -> None:
    """That what is pending covers every state from the trigger to the goal."""
    theory, outcome, tasks = ending.theory, ending.outcome, ending.subjects
    assert outcome

    def covered(world: Term) -> Term:
        return disjoin(outcome.goal(*tasks, world), ending.pending(*tasks, world))

    if outcome.raises:
        parts = (
            Part(negate(substitute(when, dict(zip(ending.tasks, tasks, strict=True)))), span, why)
            for when, span, why in outcome.hazards
        )
        returns = negate(outcome.raises(*tasks, W))
        argument.require("returns", "the claim does not raise", are_distinct(tasks), returns, parts)
    argument.require(
        "begins",
        "the claim is met or pending when it begins",
        (*are_distinct(tasks), outcome.trigger(*tasks, W) if outcome.trigger else theory.init(W)),
        covered(W),
        "the claim begins here, and is neither met nor pending",
    )
    argument.require(
        "pends",
        "the claim stays pending until it is met",
        (ending.pending(*tasks, W),),
        covered(next_world(theory)),
        "the claim was pending, and after the step it is neither met nor pending",
        steps=True,
    )


def require_lasting(argument: Argument, ending: Ending, lapses: Term) -> None:
    """For `stays=True`: the goal turns false only so often."""
    outcome, tasks, after = ending.outcome, ending.subjects, next_world(ending.theory)
    assert outcome
    count = argument.function("lapses", ending.pending.params, lapses)
    old, new = count(*tasks, W), count(*tasks, after)
    was_met, is_met = outcome.goal(*tasks, W), outcome.goal(*tasks, after)
    argument.require(
        "lasts",
        "the rank never rises, and falls when the claim stops being met",
        (*are_distinct(tasks), disjoin(was_met, ending.pending(*tasks, W))),
        conjoin(
            disjoin(is_met, ending.pending(*tasks, after)),
            negate(LEX_LT(old, new)),
            disjoin(negate(was_met), is_met, LEX_LT(new, old)),
        ),
        "the claim stops being met, and the rank does not fall; or the rank rises",
        steps=True,
        shown={"rank before": old, "rank after": new},
    )


def require_end(argument: Argument, ending: Ending, plan: Plan, fairness: FairMoves) -> None:
    params, tasks, after = ending.pending.params, ending.subjects, next_world(ending.theory)
    rank = argument.function("rank", params, plan.rank, ending.span)
    helper, move, awaited = (
        argument.function(name, params, body)
        for name, body in (("helper", plan.helper), ("move", plan.move), ("awaited", plan.awaited))
    )
    cases = (
        conjoin(EQUAL(N, number(place)), each.pending(*each.arguments_in(J, ending.tasks), W))
        for place, each in enumerate(plan.earlier)
    )
    waits = argument.function("waits", (N, J, *params), disjoin(*cases))
    h, m, n = (each(*tasks, W) for each in (helper, move, awaited))
    any_step = EQUAL(m, ANY_STEP) if plan.needs_freedom else FALSE
    can_wait = disjoin(EQUAL(m, NO_MOVE), fairness.is_strong(m))
    is_due = disjoin(
        any_step, fairness.demanded(h, m, W), conjoin(waits(n, h, *tasks, W), can_wait)
    )
    argument.require(
        "has-helper",
        "while the claim is pending, its helper must move, or waits for an earlier claim",
        (ending.pending(*tasks, W),),
        conjoin(TASK_P(h, W), is_due),
        "the claim is pending, and nothing makes its helper move",
        shown={"helper": h},
        tasks=(h,),
    )
    old, new = rank(*tasks, W), rank(*tasks, after)
    taken = conjoin(fairness.takes(SELF, m, CHOICES, W), fairness.changes(*STEP))
    moved = conjoin(EQUAL(SELF, tasks[0]), ending.is_end(*STEP)) if ending.is_end else FALSE
    waiting = conjoin(
        negate(LEX_LT(old, new)),
        *(EQUAL(each(*tasks, after), each(*tasks, W)) for each in (helper, move, awaited)),
        negate(conjoin(EQUAL(SELF, h), disjoin(any_step, taken))),
    )
    argument.require(
        "rank-falls",
        "the rank falls when the helper takes its move or changes, and never rises",
        (ending.pending(*tasks, W), ending.pending(*tasks, after), negate(moved)),
        disjoin(LEX_LT(new, old), waiting),
        "the rank rose, or it did not fall although the helper, or its move, was taken or changed",
        steps=True,
        shown={
            "rank before": old,
            "rank after": new,
            "helper before": h,
            "helper after": helper(*tasks, after),
        },
    )
