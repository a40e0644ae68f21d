"""Says when a claim that passes means less than it seems to."""

from dataclasses import replace
from functools import lru_cache
from itertools import permutations

from acl2gen import ir, presentation
from acl2gen.ir import walk
from acl2gen.results import VACUOUS, ClaimResult, SystemResult, Verdict


def with_caveats(system: ir.System, result: SystemResult) -> SystemResult:
    claims, notes = [], list(result.notes)
    for claim in result.claims:
        if claim.verdict is not Verdict.REFUTED and (why := _vacuity(system, claim, result.tasks)):
            notes.append(f"The invariant {claim.name} is vacuous: {why}.")
            if claim.verdict is not Verdict.UNPROVED:
                claim = replace(claim, reason=VACUOUS + why)
        if claim.counterexample:
            example = presentation.presented(system, claim.counterexample)
            claim = replace(claim, counterexample=example)
        claims.append(claim)
    may_mislead = any(
        each.kind is ir.ClaimKind.STARVATION and each.verdict is not Verdict.REFUTED
        for each in claims
    )
    claims_more = system.refinements or any(step.recurs for step in system.steps)
    if may_mislead and not claims_more and (polls := _polling_steps(system)):
        notes.append(
            f"A task polls at {', '.join(polls)}. Each retry is a step, so a task that polls for"
            " ever still keeps stepping. To claim that it gets through, put recurs=True on the"
            " step that it is after."
        )
    assumed = (f"{each.name} ({each.span.file}:{each.span.line})" for each in system.assumptions)
    return replace(result, claims=tuple(claims), notes=tuple(notes), assumptions=tuple(assumed))


def _vacuity(system: ir.System, claim: ClaimResult, tasks: int | None) -> str | None:
    for invariant in system.invariants if claim.kind is ir.ClaimKind.INVARIANT else ():
        if invariant.name != claim.name:
            continue
        if tasks and len(invariant.tasks) > tasks:
            there = "is only one" if tasks == 1 else f"are only {tasks}"
            return f"it is about {len(invariant.tasks)} distinct tasks, and there {there}"
        clauses = map(walk.unnamed, invariant.clauses)
        if all(isinstance(each, ir.Const) and each.value for each in clauses):
            return "it is true whatever the state"
    return None


@lru_cache(maxsize=64)
def _polling_steps(system: ir.System) -> tuple[str, ...]:
    """Those that may go round again, or on, according to what other tasks have done."""
    moves = [step.action.updates[ir.LOC] for step in system.steps]
    targets = [_values(each) for each in moves]
    copies = _copies_of_others(system)

    def reaches(start: int, goal: int, *avoided: int) -> bool:
        seen = [start] * (start not in avoided)
        for place in seen:
            seen += targets[place] - {*avoided, *seen}
        return goal in seen

    def retries(place: int) -> bool:
        """Whether one way on leads back here, and not just by starting the program again."""
        return any(
            reaches(back, place, out) if back <= place < out else reaches(back, place, out, 0)
            for back, out in permutations(targets[place], 2)
        )

    return tuple(
        step.name
        for place, step in enumerate(system.steps)
        if retries(place) and _reads_others(moves[place], copies)
    )


def _values(expr: ir.Expr) -> set[int]:
    """The steps that an expression may give."""

    values: dict[ir.Expr, set[int]] = {}
    for each in walk.nodes(expr):
        match each:
            case ir.Const():
                values[each] = {each.value}
            case ir.Named():
                values[each] = values[each.value]
            case ir.Op(operator=ir.Operator.IF):
                values[each] = values[each.args[1]] | values[each.args[2]]
            case _:
                values[each] = set()
    return values[expr]


def _copies_of_others(system: ir.System) -> set[str]:
    """The task's own fields that depend on shared ones or on other tasks."""
    updates = [each for step in system.steps for each in step.action.updates.items()]
    copies: set[str] = set()
    while more := {
        name
        for name, value in updates
        if name not in (ir.LOC, *copies) and _reads_others(value, copies)
    }:
        copies |= more
    return copies


def _reads_others(expr: ir.Expr, copies: set[str]) -> bool:
    def is_own(read: ir.Read) -> bool:
        task = walk.unnamed(read.task)
        return isinstance(task, ir.Var) and task.name == ir.SELF and read.field not in copies

    return any(
        isinstance(each, ir.ReadShared) or (isinstance(each, ir.Read) and not is_own(each))
        for each in walk.nodes(expr)
    )
