"""The obligations of `def-valid-tr-system` and `def-valid-system`: no deadlock, no starvation."""

from collections.abc import Iterator

from acl2gen.logic.argument import Argument
from acl2gen.logic.safety import IS_PEER, IS_TASK, next_world
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed
from acl2gen.trusted.meaning.dynamics import PAIR, on_pair
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    FALSE,
    LEX_LT,
    OTHER,
    SELF,
    TASK_AT,
    TASK_P,
    ZERO,
    Defined,
    Term,
    W,
    conjoin,
    differ,
    disjoin,
    negate,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.meaning.translate import Scope, local_scope


def _argument(theory: Theory, kind: ir.ClaimKind, method: str) -> Argument:
    return Argument(theory, kind.value, f"{theory.key}/{kind}", method, theory.system.span)


def _blocker(theory: Theory) -> Defined:
    assert theory.blocks, "only a pairwise system has task-level measures"
    return theory.blocks


def _blocks(theory: Theory) -> Term:
    return on_pair(_blocker(theory), SELF, OTHER)


def _require_nlock(argument: Argument, measure: ir.Measure) -> None:
    nlock = argument.measure("nlock", (SELF, W), measure, Scope())
    argument.require(
        "nlock-falls",
        "a task's blocker has a lower nlock",
        (IS_TASK, *IS_PEER, _blocks(argument.theory)),
        LEX_LT(nlock(OTHER, W), nlock(SELF, W)),
        "other blocks self, and its nlock is not lower",
        span=measure.span,
        shown={"self.nlock()": nlock(SELF, W), "other.nlock()": nlock(OTHER, W)},
    )


def deadlock_by_nlock(theory: Theory, nlock: ir.Measure) -> Argument:
    argument = _argument(theory, ir.ClaimKind.DEADLOCK, "nlock")
    _require_nlock(argument, nlock)
    return argument


def is_no_deadlock(theory: Theory) -> Term:
    finished = theory.finishing.all_finished(W) if theory.finishing else FALSE
    return disjoin(negate(theory.all_halted(W)), finished)


def _awaited_tasks(theory: Theory) -> Iterator[Term]:
    """The shared fields that a wait compares with an index, such as whose turn it is."""
    waits = nodes(*(step.unblocked for step in theory.system.steps))
    for sides in ([*map(unnamed, children(x))] for x in waits if is_op(x, ir.Operator.EQ)):
        if any(isinstance(each, ir.Var) for each in sides):
            yield from (theory.translator.term(x) for x in sides if isinstance(x, ir.ReadShared))


def deadlock_directly(theory: Theory) -> Argument:
    argument = _argument(theory, ir.ClaimKind.DEADLOCK, "direct")
    argument.require(
        "some-task-runs",
        "some task is not blocked",
        (),
        is_no_deadlock(theory),
        "every task is blocked" + " or has finished, and not all have" * bool(theory.finishing),
        tasks=(ZERO, *_awaited_tasks(theory)),
    )
    return argument


def deadlock_by_progress(theory: Theory) -> Argument:
    method = "progress" if theory.system.brisk else "resting"
    return _argument(theory, ir.ClaimKind.DEADLOCK, "finishing" if theory.finishing else method)


def task_level_progress(
    theory: Theory, nlock: ir.Measure, free: ir.Expr, countdown: ir.Measure
) -> Argument:
    argument, after = _argument(theory, ir.ClaimKind.STARVATION, "task-level"), next_world(theory)
    _require_nlock(argument, nlock)
    body = theory.translator.term(free, local_scope())
    noblk = argument.function("noblk", PAIR, body, free.span)
    nstrv = argument.measure("nstrv", PAIR, countdown, local_scope())
    was_free, is_free = (on_pair(noblk, OTHER, SELF, world) for world in (W, after))
    old, new = (on_pair(nstrv, OTHER, SELF, world) for world in (W, after))
    argument.require(
        "noblk-unblocks",
        "a task is not blocked by one for which its noblk holds",
        (IS_TASK, *IS_PEER, on_pair(noblk, SELF, OTHER)),
        negate(_blocks(theory)),
        "self.noblk(other) holds, yet other blocks self",
        span=free.span,
    )
    argument.require(
        "noblk-stays",
        "noblk stays true while the other task steps",
        (*IS_PEER, was_free),
        is_free,
        "other.noblk(self) holds before the step and not after it",
        span=free.span,
        steps=True,
    )
    rests = [] if theory.system.brisk else [EQUAL(TASK_AT(SELF, W), theory.step_task(*STEP))]
    if rests:
        argument.require(
            "rests-aside",
            "a task that may rest blocks nobody",
            (*IS_PEER, *rests),
            negate(on_pair(_blocker(theory), OTHER, SELF)),
            "self may stay where it is for ever, and it blocks other",
            steps=True,
        )
    argument.require(
        "nstrv-falls",
        "nstrv falls at each step of the other task until noblk holds",
        (*IS_PEER, negate(was_free), negate(is_free), *map(negate, rests)),
        LEX_LT(new, old),
        "other.noblk(self) is still false after the step, and other.nstrv(self) did not fall",
        span=countdown.span,
        steps=True,
        shown={"nstrv before": old, "nstrv after": new},
    )
    return argument


def falls_or_waits(old: Term, new: Term, was: Term, now: Term) -> Term:
    """A measure falls, or it stays while the task that it waits for neither steps nor changes."""
    waits = conjoin(negate(LEX_LT(old, new)), differ(SELF, was), EQUAL(now, was))
    return disjoin(LEX_LT(new, old), waits)


def system_level_progress(
    theory: Theory, free: ir.Expr, countdown: ir.Measure, culprit: ir.Expr
) -> Argument:
    argument, after = _argument(theory, ir.ClaimKind.STARVATION, "system-level"), next_world(theory)
    noblk = argument.function("noblk", (SELF, W), theory.translator.term(free), free.span)
    nstrv = argument.measure("nstrv", (SELF, W), countdown, Scope())
    starver = argument.function("starver", (SELF, W), theory.translator.term(culprit), culprit.span)
    argument.require(
        "noblk-unblocks",
        "a task for which noblk holds is not blocked",
        (IS_TASK, noblk(SELF, W)),
        negate(theory.blocked(SELF, W)),
        "self.noblk() holds, yet self is blocked",
        span=free.span,
    )
    argument.require(
        "noblk-stays",
        "noblk stays true while other tasks step",
        (*IS_PEER, noblk(OTHER, W)),
        noblk(OTHER, after),
        "other.noblk() holds before the step and not after it",
        span=free.span,
        steps=True,
    )
    argument.require(
        "starver-runs",
        "until noblk holds, the starver is a task that is not blocked",
        (IS_TASK, negate(noblk(SELF, W))),
        conjoin(TASK_P(starver(SELF, W), W), negate(theory.blocked(starver(SELF, W), W))),
        "self.noblk() is false, and self.starver() is blocked or is no task",
        span=culprit.span,
        shown={"self.starver()": starver(SELF, W)},
    )
    old, new = nstrv(OTHER, W), nstrv(OTHER, after)
    was, now = starver(OTHER, W), starver(OTHER, after)
    argument.require(
        "nstrv-falls",
        "nstrv falls when the starver steps or changes, and never rises",
        (*IS_PEER, negate(noblk(OTHER, W)), negate(noblk(OTHER, after))),
        falls_or_waits(old, new, was, now),
        "other.nstrv() rose, or it did not fall although other.starver() stepped or changed",
        span=countdown.span,
        steps=True,
        shown={
            "nstrv before": old,
            "nstrv after": new,
            "starver before": was,
            "starver after": now,
        },
    )
    return argument
