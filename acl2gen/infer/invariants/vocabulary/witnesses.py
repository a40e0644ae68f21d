"""Existential atoms: that some task, at one of some locations, passes a test."""

from collections.abc import Iterator, Mapping
from itertools import islice, product

from acl2gen.infer import build, tuning
from acl2gen.infer.invariants.syntax import TASKS, of, size, tasks_in
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Selection
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import has_fold

_ANOTHER = build.not_(build.equal(build.THIRD, build.SELF))


def selections(
    phrases: Phrases, ranges: Mapping[ir.Expr, tuple[int, ...]], arity: int
) -> Iterator[Selection]:
    flags = [build.read(x, build.THIRD) for x in phrases.system.fields if x.type is ir.BOOL]
    flags += [build.not_(each) for each in flags]
    tests, of_modes = [build.TRUE, *flags], [build.TRUE]
    if arity == 1:
        sides = list(_sides(phrases))
        of_modes += (_ANOTHER, *sides)
        tests += islice(dict.fromkeys((_ANOTHER, *_tests(phrases))), tuning.MOST_WITNESS_TESTS)
        beside = (build.and_(*each) for each in product(sides, (build.TRUE, *flags)))
        tests += islice(beside, tuning.MOST_WITNESS_TESTS)
    tests += (of(each, task) for each in _unscanned(phrases) for task in TASKS[:arity])
    subjects = [(phrases.values[ir.LOC], each) for each in dict.fromkeys(tests)]
    subjects += product(map(build.read, phrases.modes), of_modes)
    for subject, test in subjects:
        yield Selection(of(subject, ir.THIRD), ranges[subject], 1.3 + 0.02 * size(test), test)


def _tests(phrases: Phrases) -> Iterator[ir.Expr]:
    """The model's own, and that one of its values equals another's."""
    for condition in phrases.conditions:
        tasks = len(tasks_in(condition))
        if 0 < tasks < len(TASKS) and not has_fold(condition):
            roles = [(ir.THIRD, ir.SELF), (ir.SELF, ir.THIRD)][:tasks]
            yield from (of(condition, *each) for each in roles)
    for theirs, mine in product(phrases.quantities, repeat=2):
        is_field = isinstance(theirs, ir.Read | ir.Var)
        if is_field and phrases.are_akin(theirs, mine) and not has_fold(mine):
            offsets = (0,) if phrases.is_name(mine) else (0, 1, -1)
            yield from (build.equal(of(theirs, ir.THIRD), build.shifted(mine, x)) for x in offsets)


def _unscanned(phrases: Phrases) -> Iterator[ir.Expr]:
    """That the scan of `self` along the tasks has yet to reach this one."""
    for cursor in phrases.quantities:
        if isinstance(cursor, ir.Read) and phrases.is_index(cursor) and phrases.is_counter(cursor):
            yield build.at_most(cursor, build.THIRD)


def _sides(phrases: Phrases) -> Iterator[ir.Expr]:
    """That a token which goes along the tasks has passed this one, or has yet to."""
    for mark in phrases.quantities if phrases.orders_tasks else ():
        if isinstance(mark, ir.ReadShared) and phrases.is_index(mark) and phrases.moves_on(mark):
            for compare in (build.at_most, build.less):
                yield from (compare(build.THIRD, mark), compare(mark, build.THIRD))
