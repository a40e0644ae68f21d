"""Totals that are added up task by task: a tally is about a sum on one side of its cursor."""

from collections.abc import Iterator
from dataclasses import dataclass

from acl2gen.infer import build
from acl2gen.infer.invariants.syntax import operator_of
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, nodes

_MOST_BRANCHES = 64


@dataclass(frozen=True)
class Tally:
    """Where the task `third` passes the test `where`, the field `total` grows by `amount`."""

    total: ir.Expr
    cursor: ir.Expr
    where: ir.Expr
    amount: ir.Expr

    def over(self, tasks: ir.Expr = build.TRUE) -> ir.Expr:
        return build.fold(ir.FoldKind.SUM, ir.THIRD, build.and_(tasks, self.where), self.amount)

    def visited(self, falls: bool) -> Iterator[ir.Expr]:
        """Tests for the tasks behind the cursor. A token is passed on at once, a scan maybe not."""
        ends = (self.cursor, build.THIRD) if falls else (build.THIRD, self.cursor)
        yield build.less(*ends)
        yield from [build.at_most(*ends)] * isinstance(self.cursor, ir.Read)


def tallies(total: ir.Expr, update: ir.Expr) -> Iterator[Tally]:
    """Those in the new value of a field."""
    for tests, value in _branches(update):
        if operator_of(value) is ir.Operator.ADD and total in children(value):
            amount = children(value)[children(value)[0] is total]
            for cursor, task in _cursors(total, amount, tests):
                where = (_visited(x, task) for x in tests if _is_about(x, task, cursor))
                yield Tally(total, cursor, build.and_(*where), _visited(amount, task))


def _branches(update: ir.Expr) -> Iterator[tuple[tuple[ir.Expr, ...], ir.Expr]]:
    pending: list[tuple[tuple[ir.Expr, ...], ir.Expr]] = [((), update)]
    for _ in range(_MOST_BRANCHES):
        if not pending:
            return
        tests, value = pending.pop()
        if operator_of(value) is not ir.Operator.IF:
            yield tests, value
            continue
        test, then, otherwise = children(value)
        pending += [((*tests, *_conjuncts(test)), then), ((*tests, build.not_(test)), otherwise)]


def _conjuncts(test: ir.Expr) -> Iterator[ir.Expr]:
    if operator_of(test) is ir.Operator.AND:
        yield from (x for each in children(test) for x in _conjuncts(each))
    else:
        yield test


def _cursors(
    total: ir.Expr, amount: ir.Expr, tests: tuple[ir.Expr, ...]
) -> Iterator[tuple[ir.Expr, ir.Expr]]:
    """Each with the task that is visited: one that a field names, or the holder of a token."""
    read = (x.task for x in nodes(amount, *tests) if isinstance(x, ir.Read))
    yield from ((x, x) for x in dict.fromkeys(read) if isinstance(x, ir.Read | ir.ReadShared))
    if isinstance(total, ir.ReadShared) and not isinstance(amount, ir.Const):
        holds = (children(x) for x in tests if operator_of(x) is ir.Operator.EQ)
        sides = (x for each in holds if build.SELF in each for x in each)
        yield from ((x, build.SELF) for x in sides if isinstance(x, ir.ReadShared))


def _is_about(test: ir.Expr, task: ir.Expr, cursor: ir.Expr) -> bool:
    """A token waits for its holder's other tests, and so they leave no task out."""
    return task is cursor and any(isinstance(x, ir.Read) and x.task is task for x in nodes(test))


def _visited(expr: ir.Expr, task: ir.Expr) -> ir.Expr:
    return build.replaced(expr, task, build.THIRD)
