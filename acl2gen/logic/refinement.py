"""The obligations of `def-match-tr-systems` and `def-match-systems`, for refinement and recurs."""

from acl2gen.logic.argument import Argument
from acl2gen.logic.obligation import Part
from acl2gen.logic.progress import falls_or_waits
from acl2gen.logic.safety import IS_PEER, IS_TASK, LAST_TASK, is_index, next_world
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    IFF,
    LEX_LT,
    NO_RECORD,
    OTHER,
    SELF,
    SHARED_OF,
    TASK_AT,
    TASK_COUNT,
    TASK_P,
    TRUE,
    ZERO,
    A,
    Defined,
    N,
    Term,
    W,
    conjoin,
    differ,
    disjoin,
    implies,
    negate,
)
from acl2gen.trusted.meaning.theory import Mapping, Theory, is_local
from acl2gen.trusted.meaning.translate import Scope, local_scope


def _is_own(rank: ir.Measure) -> bool:
    return is_local(rank.parts) and not (rank.helper or rank.listings)


def refinement(theory: Theory, mapping: Mapping, measure: ir.Measure) -> Argument:
    source, after = mapping.source, next_world(theory)
    local = mapping.local_task if _is_own(measure) else None
    # Sumners' theory has no helpers, so only the theorem about runs is proved of a rank with one.
    method = "helped" if measure.helper else "task-level" if local else "system-level"
    argument = Argument(theory, source.name, mapping.prefix, method, source.span)
    if local:
        own = argument.measure("local-rank", (SELF, A, N), measure, local_scope())
        rank = argument.function("rank", (SELF, W), own(SELF, TASK_AT(SELF, W), TASK_COUNT(W)))
    else:
        rank = argument.measure("rank", (SELF, W), measure, Scope())
    same = _require_simulation(argument, mapping, local)
    if measure.helper:
        _require_helped(argument, rank, measure.helper, same)
        return argument
    argument.require(
        "rank-falls",
        "the rank falls at each step that leaves the image alone",
        (same,),
        LEX_LT(rank(SELF, after), rank(SELF, W)),
        "the step leaves the image alone, and the rank does not fall",
        span=measure.span,
        steps=True,
        shown={"rank before": rank(SELF, W), "rank after": rank(SELF, after)},
    )
    _require_stable(argument, rank, measure)
    return argument


def simulation(theory: Theory, mapping: Mapping) -> Argument:
    """The part of a refinement that is about safety."""
    source = mapping.source
    method = "role-simulation" if mapping.role else "simulation"
    argument = Argument(theory, source.name, mapping.prefix, method, source.span)
    _require_simulation(argument, mapping, None)
    return argument


def _require_simulation(argument: Argument, mapping: Mapping, local: Defined | None) -> Term:
    """Gives the test that a step leaves the image alone."""
    theory, source, spec = argument.theory, mapping.source, mapping.spec
    after, target = next_world(theory), spec.system.name
    task, shared, image = mapping.image.task, mapping.image.shared, mapping.seen(W)
    images = {"image before": task(SELF, W), "image after": task(SELF, after)}
    others = {"image before": task(OTHER, W), "image after": task(OTHER, after)}
    peer: tuple[Term, ...] = IS_PEER
    mover, is_seen, kept = SELF, TRUE, EQUAL(task(OTHER, after), task(OTHER, W))
    old, new, old_shared, new_shared = task(SELF, W), task(SELF, after), shared(W), shared(after)
    if role := mapping.role:
        mover, later, peer, others = role.mover(SELF, W), role.image(after), (), {}
        is_seen, is_peer = TASK_P(mover, image), conjoin(TASK_P(OTHER, image), differ(OTHER, mover))
        kept = conjoin(
            EQUAL(TASK_COUNT(later), TASK_COUNT(image)),
            implies(is_peer, EQUAL(TASK_AT(OTHER, later), TASK_AT(OTHER, image))),
        )
        old, new = TASK_AT(mover, image), TASK_AT(mover, later)
        old_shared, new_shared = SHARED_OF(image), SHARED_OF(later)
    same = conjoin(implies(is_seen, EQUAL(new, old)), EQUAL(new_shared, old_shared))
    if spec.system.shared:
        images |= {"shared image before": shared(W), "shared image after": shared(after)}
    if mapping.raises:
        parts = (
            Part(negate(theory.translator.term(each.condition)), each.span, each.reason)
            for each in source.hazards
        )
        returns = negate(mapping.raises(SELF, W))
        argument.require("returns", "the map does not raise", (IS_TASK,), returns, parts)
    starts = f"an initial state maps to an initial state of {target}"
    misplaced = f"an initial state maps to a state that {target} does not start in"
    argument.require(
        "starts",
        starts,
        (theory.init(W),),
        spec.init(image),
        misplaced,
        assumes_invariants=False,
        shown={"image of task 0": task(role.first(W) if role else ZERO, W)},
        tasks=(LAST_TASK,),
    )
    if local:
        argument.require(
            "local-starts",
            starts,
            (*is_index(theory), theory.starts(SELF, A, NO_RECORD, N)),
            spec.starts(SELF, local(SELF, A, N), NO_RECORD, N),
            misplaced,
            assumes_invariants=False,
        )
    argument.require(
        "keeps-others",
        "a step leaves the images of the other tasks alone",
        peer,
        kept,
        f"the step changes the image of {'another task' if role else 'other'}, which does not step",
        steps=True,
        shown=others,
    )
    argument.require(
        "matches",
        f"a step that changes the image is a step of {target}",
        (negate(same),),
        conjoin(is_seen, spec.moves(mover, new, new_shared, image)),
        f"the image changes in a way that no step of {target} does",
        steps=True,
        shown=images,
    )
    argument.require(
        "unblocked",
        f"a step that changes the image is not blocked in {target}",
        (negate(same),),
        negate(spec.blocked(mover, image)),
        f"the image takes a step that is blocked in {target}",
        steps=True,
        shown=images,
    )
    return same


def _require_stable(
    argument: Argument, rank: Defined, measure: ir.Measure, at: Defined | None = None
) -> None:
    after = next_world(argument.theory)
    stable = negate(LEX_LT(rank(OTHER, W), rank(OTHER, after)))
    argument.require(
        "rank-stable",
        "a step does not raise the rank of another task",
        IS_PEER,
        conjoin(IFF(at(OTHER, after), at(OTHER, W)), stable) if at else stable,
        "the step raises the rank of other",
        span=measure.span,
        steps=True,
        shown={"rank before": rank(OTHER, W), "rank after": rank(OTHER, after)},
    )


def _require_helped(
    argument: Argument, rank: Defined, awaited: ir.Expr, idle: Term, at: Defined | None = None
) -> None:
    """For a task that polls. Its own steps are `idle` when they do not reach the goal."""
    theory, span = argument.theory, awaited.span
    after = next_world(theory)
    helper = argument.function("helper", (SELF, W), theory.translator.term(awaited), span)
    argument.require(
        "rank-has-helper",
        "the helper is a task",
        (IS_TASK,),
        TASK_P(helper(SELF, W), W),
        "the helper of self is no task",
        span=span,
        shown={"helper": helper(SELF, W)},
    )
    for suffix, task, given in (("rank-falls", SELF, (idle,)), ("rank-stable", OTHER, IS_PEER)):
        old, new, was, now = rank(task, W), rank(task, after), helper(task, W), helper(task, after)
        helped = falls_or_waits(old, new, was, now)
        if at and task is OTHER:
            helped = conjoin(IFF(at(OTHER, after), at(OTHER, W)), disjoin(at(OTHER, W), helped))
        argument.require(
            suffix,
            "the rank falls when the helper steps or changes, and never rises",
            given,
            helped,
            f"the rank of {task} rose, or it did not fall although its helper stepped or changed",
            span=span,
            steps=True,
            shown={
                "rank before": old,
                "rank after": new,
                "helper before": was,
                "helper after": now,
            },
        )


def recurrence(theory: Theory, place: int, measure: ir.Measure) -> Argument:
    step, after = theory.system.steps[place], next_world(theory)
    argument = Argument(theory, step.name, f"{theory.step_names[place]}/recurs", "rank", step.span)
    at = theory.at_recurring[place]
    rank = argument.measure("rank", (SELF, W), measure, Scope())
    if measure.helper:
        away = conjoin(negate(at(SELF, W)), negate(at(SELF, after)))
        _require_helped(argument, rank, measure.helper, away, at)
        return argument
    argument.require(
        "rank-falls",
        f"the rank falls at each step on the way to {step.name}",
        (negate(at(SELF, W)),),
        disjoin(at(SELF, after), LEX_LT(rank(SELF, after), rank(SELF, W))),
        f"the step does not lead to {step.name}, and the rank does not fall",
        span=measure.span,
        steps=True,
        shown={"rank before": rank(SELF, W), "rank after": rank(SELF, after)},
    )
    _require_stable(argument, rank, measure, at)
    return argument


def two_state_refinement(system: ir.System, place: int, rank: ir.Measure) -> ir.Refinement | None:
    """`recurs` as a refinement of a task that goes back and forth between `away` and `there`.

    There is none when the step may lead to itself, as taking it would then not show.
    """
    step, own = system.steps[place], system.fields[0].type
    span = step.span
    if not (system.pairwise and _is_own(rank)) or any(
        isinstance(node, ir.Read | ir.ReadShared)
        and node.type == own
        or isinstance(node, ir.Const)
        and (node.type, node.value) == (own, place)
        for node in nodes(step.action.updates[ir.LOC])
    ):
        return None
    loc = ir.EnumType(f"{step.name} cycle", ("away", "there"))
    away, there = (ir.Const(loc, span, value) for value in range(2))
    zero, one = (ir.Const(ir.INT, span, value) for value in range(2))
    never, always = (ir.Const(ir.BOOL, span, value) for value in (False, True))

    def there_if(left: ir.Expr, right: ir.Expr) -> dict[str, ir.Expr]:
        test = ir.Op(ir.BOOL, span, ir.Operator.EQ, (left, right))
        return {ir.LOC: ir.Op(loc, span, ir.Operator.IF, (test, there, away))}

    either = ir.Choice(always, zero, one, span)
    spec = ir.System(
        name=f"the cycle of {step.name}",
        span=span,
        doc="",
        origin=object,
        fields=(ir.Field(ir.LOC, loc, span),),
        shared=(),
        init=ir.Action((either,), there_if(ir.Chosen(ir.INT, span, 0), one), ()),
        steps=tuple(
            ir.Step(name, span, always, (), never, ir.Action((), {ir.LOC: to}, ()))
            for name, to in zip(loc.members, (there, away), strict=True)
        ),
        invariants=(),
        refinements=(),
        progress=False,
        tasks=None,
    )
    where = ir.Read(own, span, ir.Var(ir.INT, span, ir.SELF), ir.LOC)
    image = there_if(where, ir.Const(own, span, place))
    return ir.Refinement(f"{step.name}_cycle", span, spec, image, (), rank)
