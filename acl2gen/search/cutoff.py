"""Decides claims for every N by searching a few tasks: section 6 of Sumners (2017).

When a step reads only its own task, and nothing reads an index or the task count, other tasks can
only delay a task. So any k tasks of a run, on their own, make a run of k tasks. A violation that
involves k tasks, at any N, therefore shows at N=k.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from acl2gen import clock
from acl2gen.diagnostics import Progress, quiet
from acl2gen.results import ClaimResult, SystemResult, Verdict
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.judge import Judge, result, selected
from acl2gen.search.limits import Limits, Stop
from acl2gen.search.subgraph import closure
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_ALONE = Limits(depth=300, states=300, moves=100_000)
_TOGETHER = Limits(depth=1_000, states=100_000, moves=2_000_000)
_BECAUSE = (
    "the task's state is finite, no step reads another task and nothing reads the index, so "
    "searching N up to {} decides every N (Sumners 2017, section 6)"
)


def decide_for_every_count(
    system: ir.System, claims: Iterable[ir.Claim] | None = None, *, progress: Progress = quiet
) -> SystemResult:
    """Holds only the claims that the reduction proves or refutes."""
    wanted = selected(system, claims)
    cutoffs = _cutoffs(system, wanted) if _tasks_are_independent(system) else {}
    decided: dict[ir.Claim, ClaimResult] = {}
    explored = []
    tasks = 0
    while open_ := [claim for claim in cutoffs if claim not in decided]:
        tasks += 1
        limits = _ALONE if tasks == 1 else _TOGETHER
        space = BreadthFirst(system, tasks, limits, keep_edges=tasks == 2)
        space.run(progress, clock.expired)
        # A wait that blocks a task that is alone is not one that only other tasks cause.
        if tasks == 1 and (space.stop or space.deadlock is not None or not space.initial):
            break
        if space.stop is Stop.INTERRUPT:
            break
        explored.append(space.exploration)
        decided |= Judge(space, open_).refutations()
        if space.stop or space.raises:
            break
        for claim in open_:
            if tasks == 2 and claim.kind is ir.ClaimKind.DEADLOCK:
                cutoffs[claim] = _longest_blocking_cycle(space)
            if tasks >= cutoffs[claim] and claim not in decided:
                decided[claim] = result(claim, Verdict.PROVED, _BECAUSE.format(tasks))
    results = tuple(decided[claim] for claim in wanted if claim in decided)
    return SystemResult(system.name, system.span.file, results, tuple(explored))


def _tasks_are_independent(system: ir.System) -> bool:
    """A step that blocks by changing nothing does so when its task is alone, too."""
    own = [hazard.condition for step in system.steps for hazard in step.guard_hazards]
    for action in (system.init, *(step.action for step in system.steps)):
        own += action.exprs
    blockers = [step.blocker for step in system.steps if step.blocker]
    folds = any(isinstance(expr, ir.Fold) for expr in walk.nodes(*own, *blockers))
    return (
        system.strictly().pairwise
        and not system.has_tables
        and not folds
        and _anonymous([*own, *blockers])
    )


def _anonymous(roots: Sequence[ir.Expr]) -> bool:
    """Whether tasks serve only to be read and told apart, so that renumbering changes nothing."""

    def is_task(expr: ir.Expr) -> bool:
        return isinstance(walk.unnamed(expr), ir.Var)

    def fine(expr: ir.Expr) -> bool:
        tasks = [is_task(child) for child in walk.children(expr)]
        match expr:
            case ir.Count():
                return False
            case ir.Read():
                return all(tasks)
            case ir.Op(operator=ir.Operator.EQ):
                return all(tasks) or not any(tasks)
        return isinstance(expr, ir.Named) or not any(tasks)

    return not any(map(is_task, roots)) and all(map(fine, walk.nodes(*roots)))


def _cutoffs(system: ir.System, claims: Sequence[ir.Claim]) -> dict[ir.Claim, int]:
    """How many tasks decide each claim. For deadlock, two tasks show how many more it takes."""
    cutoffs = {system.well_formed: 1}
    invariants = {each.name: each for each in system.invariants}
    for claim in claims:
        if claim.kind is ir.ClaimKind.DEADLOCK:
            cutoffs[claim] = 2
        elif claim.kind is ir.ClaimKind.INVARIANT and (invariant := invariants.get(claim.name)):
            witnesses = _witnesses(invariant.clauses)
            if _anonymous(invariant.clauses) and witnesses != np.inf:
                cutoffs[claim] = len(invariant.tasks) + int(witnesses)
    return cutoffs


def _witnesses(clauses: Sequence[ir.Expr]) -> float:
    """How many further tasks it takes to keep a false clause false when the rest are dropped.

    Infinite when no number does, as for a sum or a true `all`.
    """
    needs: dict[ir.Expr, tuple[float, float]] = {}  # to stay false, and to stay true
    for expr in walk.nodes(*clauses):
        false, true = ([needs[child][side] for child in walk.children(expr)] for side in (0, 1))
        match expr:
            case ir.Fold(kind=ir.FoldKind.ALL):
                needs[expr] = (1 + true[0] + false[1], np.inf)
            case ir.Fold(kind=ir.FoldKind.ANY):
                needs[expr] = (np.inf, 1 + true[0] + true[1])
            case ir.Named():
                needs[expr] = (false[0], true[0])
            case ir.Op(operator=ir.Operator.NOT):
                needs[expr] = (true[0], false[0])
            case ir.Op(operator=ir.Operator.AND):
                needs[expr] = (max(false), sum(true))
            case ir.Op(operator=ir.Operator.OR):
                needs[expr] = (sum(false), max(true))
            case ir.Op(operator=ir.Operator.IF):
                test = max(false[0], true[0])
                needs[expr] = (test + max(false[1:]), test + max(true[1:]))
            case _:
                plain = not isinstance(expr, ir.Fold) and not any((*false, *true))
                needs[expr] = (0, 0) if plain else (np.inf, np.inf)
    return max((needs[clause][0] for clause in clauses), default=0)


def _longest_blocking_cycle(pairs: BreadthFirst) -> int:
    """A bound on the tasks in the smallest deadlock, from the complete graph of two tasks.

    A deadlock holds a cycle of tasks, each blocked by the next. If two of more than two are in
    the same state, there is a shorter cycle. So the shortest visits no task state twice, and lies
    within one strongly connected component of the graph of who can block whom. Or else some
    task is blocked by one that has finished, and those two are a deadlock.
    """
    _, standing = pairs.graph()
    states = pairs.store.states((standing.blocked[0] & ~standing.excused[0]).nonzero()[0])
    waiters, blockers = (
        list(zip(*(column[task].tolist() for column in states.columns.values()), strict=True))
        for task in (0, 1)
    )
    numbers = {record: at for at, record in enumerate(dict.fromkeys(waiters + blockers))}
    blocks = np.zeros((len(numbers), len(numbers)), bool)
    for waiter, blocker in zip(waiters, blockers, strict=True):
        blocks[numbers[waiter], numbers[blocker]] = True
    leads = closure(blocks)
    return int((leads & leads.T).sum(axis=1).max(initial=2))
