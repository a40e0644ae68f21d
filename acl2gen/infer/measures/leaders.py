"""Tasks that may be the one on which the others depend, for any number of tasks."""

from collections.abc import Iterator, Sequence
from itertools import product

from acl2gen.infer import build
from acl2gen.infer.build import COUNT, SELF
from acl2gen.infer.measures.mining import Mine, compares_numbers, conditions, is_chosen, variables
from acl2gen.infer.measures.orderings import due, unblocked
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import has_fold, nodes

_MOST_STRETCHES = 10
_BEST_STRETCHES = 3
_MOST_BRANCHES = 3
_MOST_NAMED = 4
_ONE = build.number(1)
_ENDS = (ir.FoldKind.MIN, ir.FoldKind.MAX)
_TASK = build.var("task")


def leaders(mine: Mine, samples: Sequence[StepSamples]) -> list[ir.Expr]:
    """The likeliest first."""
    stretches, system = _stretches(mine), mine.system
    running = [due(system, _TASK, places) for places in stretches]
    inside = [build.at(system, places, _TASK) for places in stretches[:_BEST_STRETCHES]]
    oldest = [_oldest(among, field) for among, field in product(inside, _priorities(mine))]
    passing = [build.and_(among, test) for among, test in product(inside, _branches(mine))]
    favoured = [
        _preferring(_oldest(build.and_(among, test), field), _oldest(among, field))
        for among, test, field in product(inside[:1], _classes(mine), _priorities(mine))
    ]
    past = (range(gate + 1, len(system.steps)) for gate in mine.gates[-1:])
    holders = [build.at(system, places, _TASK) for places in past]
    found = (
        *map(_first, oldest),
        *(_preferring(holding, waiting) for holding, waiting in product(holders, oldest[:1])),
        *favoured,
        *map(_first, (*running, *passing)),
    )
    lone = (mine.glossary.start(at) for at, role in enumerate(system.roles) if role.lone)
    return list(dict.fromkeys((*lone, *_pointers(mine, samples), *found)))


def named_tasks(mine: Mine) -> list[ir.Expr]:
    """The lone tasks, and those that a shared field or one of `self` may name."""
    roles = enumerate(mine.system.roles)
    lone = (mine.glossary.start(at) for at, role in roles if role.lone)
    fields = (x for x in (*mine.shared_numbers, *mine.numbers(SELF)[:-1]) if mine.names_task(x))
    read = (each.task for each in nodes(*mine.code) if isinstance(each, ir.Read))
    computed = (x for x in read if x is not SELF and variables(x) <= {ir.SELF} and not is_chosen(x))
    return list(dict.fromkeys((*lone, *fields, *computed)))[:_MOST_NAMED]


def extremes(mine: Mine) -> list[ir.Expr]:
    """The tasks that come first or last by a field on which tasks are compared.

    Where the field spreads from task to task, also those at the front of its extreme value.
    """
    groups = [build.at(mine.system, mine.waits, _TASK), build.TRUE]
    found = [
        build.fold(kind, "task", _oldest(among, field, kind), _TASK)
        for field, among, kind in product(_priorities(mine), groups, _ENDS)
    ]
    spreading = (each for each in _priorities(mine) if mine.is_copied(build.read(each)))
    for field, kind in product(spreading, _ENDS):
        inside = _oldest(build.TRUE, field, kind)
        found += (*_edges(inside), *_edges(build.not_(inside)))
    return found


def _edges(inside: ir.Expr) -> tuple[ir.Expr, ir.Expr]:
    """Of some tasks on a ring, but not all: one that follows an outsider, and one that precedes."""
    (first, last), (first_out, last_out) = (
        [build.fold(kind, "task", among, _TASK) for kind in _ENDS]
        for among in (inside, build.not_(inside))
    )
    # A stretch that passes from the last task to the first begins and ends beside the outsiders.
    wraps = build.and_(build.less(first, first_out), build.less(last_out, last))
    return (
        build.if_(wraps, build.shifted(last_out, 1), first),
        build.if_(wraps, build.shifted(first_out, -1), last),
    )


def obstructions(guards: Sequence[ir.Expr]) -> Iterator[ir.Expr]:
    """How many tasks make each `any` of the waits true, or each `all` false."""
    for each in nodes(*guards):
        if isinstance(each, ir.Fold) and each.type is ir.BOOL and variables(each) <= {ir.SELF}:
            body = each.body if each.kind is ir.FoldKind.ANY else build.not_(each.body)
            yield build.fold(
                ir.FoldKind.SUM, each.var, build.and_(each.where, body), _ONE, each.over
            )


def counts(mine: Mine) -> Iterator[ir.Expr]:
    """How many tasks can take each step; then how many are at each, ahead of `self` or behind."""
    system = mine.system
    places = range(len(system.steps))
    yield from (_count(unblocked(system, _TASK, [place])) for place in places)
    tests = conditions(*mine.code)
    paired = [x for x in tests if variables(x) == {ir.SELF, ir.OTHER} and _orders_tasks(x)]
    for test in paired[:_MOST_BRANCHES]:
        theirs = build.substitute(test, {ir.OTHER: _TASK})
        yield _count(theirs)
        for side, place in product((theirs, build.not_(theirs)), places):
            yield _count(build.and_(build.at(system, [place], _TASK), side))


def _orders_tasks(test: ir.Expr) -> bool:
    """Whether it compares integer fields, and reads nothing else."""
    reads = [each for each in nodes(test) if isinstance(each, ir.Read | ir.ReadShared | ir.Fold)]
    return bool(reads) and all(isinstance(x, ir.Read) and x.type is ir.INT for x in reads)


def _count(among: ir.Expr) -> ir.Expr:
    return build.fold(ir.FoldKind.SUM, "task", among, _ONE)


def _pointers(mine: Mine, samples: Sequence[StepSamples]) -> Iterator[ir.Expr]:
    """The fields that name a task. One that sometimes names none then stands for `self`."""
    for each in (*mine.shared_numbers, *mine.numbers(SELF)):
        if isinstance(each, ir.Read | ir.ReadShared) and mine.related(each, SELF):
            seen = [(x.states.columns[each.field], x.states.tasks) for x in samples]
            bounds = [
                build.at_most(build.number(0), each) for values, _ in seen if values.min() < 0
            ]
            bounds += [build.less(each, COUNT) for values, tasks in seen if values.max() >= tasks]
            yield build.if_(build.and_(*bounds), each, SELF)


def _stretches(mine: Mine) -> list[tuple[int, ...]]:
    """Runs of consecutive steps that start at a gate or just after one."""
    size = len(mine.system.steps)
    starts = [*mine.gates, *((gate + 1) % size for gate in mine.gates)]
    ranges = [range(start, size) for start in (*starts[:1], 0, *starts[1:])]
    ranges += [range(at, at + length) for length in range(size, 0, -1) for at in starts]
    distinct = dict.fromkeys(tuple(sorted(at % size for at in each)) for each in ranges)
    return list(distinct)[:_MOST_STRETCHES]


def _priorities(mine: Mine) -> list[ir.Field]:
    """The fields by which one task is compared with another."""
    compared = nodes(*filter(compares_numbers, conditions(*mine.code)))
    theirs = {x.field for x in compared if isinstance(x, ir.Read) and x.task is not SELF}
    return [each for each in mine.system.fields if each.type is ir.INT and each.name in theirs]


def _first(among: ir.Expr) -> ir.Expr:
    return build.fold(ir.FoldKind.MIN, "task", among, _TASK)


def _preferring(among: ir.Expr, otherwise: ir.Expr) -> ir.Expr:
    some = build.fold(ir.FoldKind.ANY, "task", build.TRUE, among)
    return build.if_(some, _first(among), _first(otherwise))


def _oldest(among: ir.Expr, field: ir.Field, kind: ir.FoldKind = ir.FoldKind.MIN) -> ir.Expr:
    lowest = build.fold(kind, "task", among, build.read(field, _TASK))
    return build.and_(among, build.equal(build.read(field, _TASK), lowest))


def _branches(mine: Mine) -> Iterator[ir.Expr]:
    """The tests that decide where a task goes next."""
    return _outcomes(conditions(*(each[ir.LOC] for each in mine.updates)))


def _classes(mine: Mine) -> Iterator[ir.Expr]:
    """The tests in the waits that sort the tasks into two kinds."""
    return _outcomes([each for each in conditions(*mine.guards) if not has_fold(each)])


def _outcomes(tests: Sequence[ir.Expr]) -> Iterator[ir.Expr]:
    for test in [each for each in tests if ir.OTHER not in variables(each)][:_MOST_BRANCHES]:
        theirs = build.substitute(test, {ir.SELF: _TASK})
        yield from (theirs, build.not_(theirs))
