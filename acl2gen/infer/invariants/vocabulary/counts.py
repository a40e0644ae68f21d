"""Atoms that count tasks: against the model's thresholds, and beside its tallies."""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

from acl2gen.infer import build
from acl2gen.infer.invariants.syntax import of, tasks_in
from acl2gen.infer.invariants.vocabulary.comparisons import compared
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, is_op, nodes

_COST_OF_THRESHOLD = 0.95
_ZERO, _ONE = build.number(0), build.number(1)


def atoms(phrases: Phrases, tasks: Sequence[str]) -> Iterator[Atom]:
    for atom in (*_thresholds(phrases), *_tallies(phrases)):
        for task in tasks if tasks_in(atom.expr) else tasks[:1]:
            yield Atom(of(atom.expr, task), atom.cost)


def _thresholds(phrases: Phrases) -> Iterator[Atom]:
    """What the model asks of one count, such as a majority, of each count that is akin to it."""
    for test, (operand, count) in phrases.thresholds.items():
        olds = dict.fromkeys((operand, count))
        for each in phrases.quantities:
            if not isinstance(each, ir.Op | ir.Var) and phrases.are_akin(each, count):
                for old, new in product(olds, (each, *_or_later(phrases, each))):
                    yield Atom(build.replaced(test, old, new), _COST_OF_THRESHOLD)


def _or_later(phrases: Phrases, count: ir.Expr) -> Iterator[ir.Expr]:
    """A count of the tasks in some round shrinks, unless those that have moved on still count."""
    if not isinstance(count, ir.Fold) or count.over:
        return
    counted, task = count.where, build.var(count.var)
    if is_op(count.body, ir.Operator.IF) and children(count.body)[1:] == (_ONE, _ZERO):
        counted = children(count.body)[0]
    elif count.body is not _ONE:
        return
    for test in (each for each in nodes(counted) if is_op(each, ir.Operator.EQ)):
        for theirs, now in permutations(children(test)):
            if isinstance(theirs, ir.Read) and theirs.task is task and theirs.type is ir.INT:
                field = phrases.values[theirs.field]
                if not (phrases.is_index(field) or isinstance(now, ir.Const)):
                    wider = build.or_(counted, build.less(now, theirs))
                    where = build.and_(wider, build.TRUE if count.body is _ONE else count.where)
                    yield build.fold(ir.FoldKind.SUM, count.var, where, _ONE)


def _tallies(phrases: Phrases) -> Iterator[Atom]:
    for tally in phrases.tallies:
        is_count = isinstance(tally.amount, ir.Const)
        for visited in tally.visited(tally.cursor in phrases.falling):
            yield from compared(tally.total, tally.over(visited), [1] * is_count)
            if not is_count:
                rest = tally.over(build.opposite(visited))
                yield from compared(build.add(tally.total, rest), _ZERO)
