"""The bounds that a system's assumptions put on its initial state, and so on the choices of `init`.

Z3 finds them, and ACL2 proves them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from acl2gen.finite.narrowing import MOST_VALUES, Narrowed, is_wide, narrowed
from acl2gen.logic.obligation import Obligation
from acl2gen.smt.example import initial_states
from acl2gen.smt.prover import Prover
from acl2gen.smt.solver import Answer, Solver
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.ir.walk import nodes
from acl2gen.trusted.meaning.terms import (
    LE,
    LT,
    SELF,
    SHARED,
    SHARED_OF,
    SUB,
    TASK,
    TASK_AT,
    TASK_P,
    ZERO,
    Term,
    W,
    conjoin,
    define,
    disjoin,
    number,
)
from acl2gen.trusted.meaning.theory import Theories, Theory

Bounds = Mapping[str, tuple[int, int]]
"""The least and the greatest first value of a field."""
_FEW_OPTIONS = 50_000
"""The tasks' choices together may make so many states for the assumptions to sift."""


def _slots(exprs: Iterable[ir.Expr | None]) -> set[int]:
    return {each.slot for each in nodes(*filter(None, exprs)) if isinstance(each, ir.Chosen)}


def _are_few(system: ir.System, choices: Sequence[ir.Choice]) -> bool:
    options = 1
    for slot, each in enumerate(choices):
        if not (each.high or each.among):
            return False
        if isinstance(each.low, ir.Const) and isinstance(each.high, ir.Const):
            takers = 1 if slot < len(system.parameters) else system.tasks or 0
            options *= (each.high.value - each.low.value + 1) ** takers
    return options <= _FEW_OPTIONS


def _greatest(solver: Solver, values: Sequence[Term]) -> int | None:
    """That any of them takes, if there is one and it is within reach."""

    def exceeds(bound: int) -> bool:
        test = disjoin(*(LT(number(bound), each) for each in values))
        return solver.check([test]) is not Answer.UNSAT

    if solver.check() is not Answer.SAT:
        return None
    low = max(map(solver.model(), values)) - 1
    if exceeds(high := low + MOST_VALUES):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if exceeds(middle) else (low, middle)
    return high


def initial_bounds(system: ir.System) -> Bounds:
    """Of a system with a fixed count. There are none if its choices are few without them."""
    choices = narrowed(system.init, len(system.parameters)).choices
    if not system.assumptions or _are_few(system, choices):
        return {}
    wide = {slot for slot, each in enumerate(choices) if is_wide(each)}
    count, prover = system.tasks or 0, Prover(Theories()(system))
    solver, unfold = initial_states(prover, count), prover.grounder(count).unfold
    found: dict[str, tuple[int, int]] = {}
    for fields, records in (
        (system.fields, [TASK_AT(number(task), W) for task in range(count)]),
        (system.shared, [SHARED_OF(W)]),
    ):
        for name in (each.name for each in fields if each.type is ir.INT):
            if wide & _slots([system.init.updates.get(name)]):
                values = [unfold(prover.theory.translator.accessors[name](x)) for x in records]
                sides = ([SUB(ZERO, each) for each in values], values)
                low, high = (_greatest(solver, each) for each in sides)
                found |= {} if low is None or high is None else {name: (-low, high)}
    return found


def narrowed_init(system: ir.System, bounds: Bounds) -> Narrowed:
    """As if it waited for the bounds."""
    init, span, choices = system.init, system.span, list(system.init.choices)
    for slot, parameter in enumerate(system.parameters):
        if parameter.field in bounds:
            high = build.integer(bounds[parameter.field][1], span)
            choices[slot] = replace(choices[slot], high=high)
    # Of most shared fields only the last task's value counts.
    lasts = {each.name for each in system.shared}.difference(system.common)
    counted = _slots(
        (
            init.passes,
            *(value for name, value in init.updates.items() if name not in lasts),
            *(each.condition for each in init.hazards),
            *(x for each in choices for x in each.exprs),
        )
    )
    last = build.integer((system.tasks or 0) - 1, span)
    is_last = build.equal(ir.Var(ir.INT, span, ir.SELF), last, span)
    waits = [init.passes] if init.passes else []
    for name, ends in bounds.items():
        value, (low, high) = init.updates[name], (build.integer(each, span) for each in ends)
        sides = (build.less(a, b, span, or_equal=True) for a, b in ((low, value), (value, high)))
        within = build.and_(span, *sides)
        is_mixed = name in lasts and counted & _slots([value])
        waits.append(build.implies(is_last, within, span) if is_mixed else within)
    passes = build.and_(span, *waits) if bounds else init.passes
    return narrowed(replace(init, choices=tuple(choices), passes=passes), len(system.parameters))


def obligation(theory: Theory, bounds: Bounds) -> Obligation:
    shared, parts = {each.name for each in theory.system.shared}, list[Term]()
    for name, (low, high) in bounds.items():
        value = theory.translator.accessors[name](SHARED if name in shared else TASK)
        parts += (LE(number(low), value), LE(value, number(high)))
    comment = "The bounds that the assumptions put on a first world"
    within = define(f"{theory.key}/first-bounds", (TASK, SHARED), conjoin(*parts), comment)
    return Obligation(
        "graph/first-bounds",
        f"{within.name}/hold",
        "every initial state is within the bounds",
        theory.system.span,
        (theory.init(W), TASK_P(SELF, W)),
        within(TASK_AT(SELF, W), SHARED_OF(W)),
        (),
        assumes_invariants=False,
    )
