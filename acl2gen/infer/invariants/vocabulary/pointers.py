"""Atoms about the task that a field names, whether it holds the task or its index."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

from acl2gen.infer import build
from acl2gen.infer.invariants.syntax import of, tasks_in
from acl2gen.infer.invariants.vocabulary.comparisons import compared, may_be_same
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom, Selection
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY
from acl2gen.trusted.ir.walk import nodes

_COST, _COST_AS_WRITTEN = 1.5, 1.2
_NONE = build.number(NOBODY)


def as_written(phrases: Phrases, tasks: Sequence[str]) -> Iterator[Atom]:
    """The model's own tests, but for those of the task whose turn it is in a loop."""
    for condition in phrases.followed:
        if not any(phrases.is_counter(x) and phrases.is_index(x) for x in nodes(condition)):
            for chosen in permutations(tasks, len(tasks_in(condition))):
                yield from _either_way(phrases, of(condition, *chosen), _COST_AS_WRITTEN)


def atoms(
    phrases: Phrases, ranges: Mapping[ir.Expr, tuple[int, ...]], tasks: Sequence[str]
) -> Iterator[Atom | Selection]:
    for pointer, field in _targets(phrases):
        own = build.read(field)
        for named in dict.fromkeys(of(pointer, task) for task in tasks):
            theirs = build.read(field, named)
            if isinstance(own.type, ir.EnumType):
                yield Selection(theirs, ranges[own], _COST, provided=_names_one(phrases, named))
            for test in _tests(phrases, own, theirs, tasks):
                yield from _either_way(phrases, test, _COST)


def _targets(phrases: Phrases) -> Iterator[tuple[ir.Expr, ir.Field]]:
    system, glossary = phrases.system, phrases.glossary
    for value in (*phrases.values.values(), *phrases.of_lone_tasks):
        if kind := glossary.reference(value):
            moves = len(system.roles[kind.role].places) > 1
            fields = (*system.fields[:moves], *glossary.fields_of(kind.role))
            yield from ((value, each) for each in fields)
        elif not system.has_roles and phrases.is_index(value) and not phrases.is_counter(value):
            yield from ((value, each) for each in system.fields[len(system.steps) == 1 :])


def _tests(
    phrases: Phrases, own: ir.Expr, theirs: ir.Expr, tasks: Sequence[str]
) -> Iterator[ir.Expr]:
    yield from [theirs] * (own.type is ir.BOOL)
    yield from [build.equal(theirs, _NONE)] * bool(phrases.glossary.reference(own))
    plain = (x for x in phrases.quantities if isinstance(x, ir.Var | ir.Read | ir.ReadShared))
    for quantity in plain if own.type is ir.INT else ():
        for term in dict.fromkeys(of(quantity, task) for task in tasks):
            if phrases.is_name(own) or phrases.is_name(quantity):
                yield from [build.equal(theirs, term)] * may_be_same(phrases, own, quantity)
            elif phrases.are_akin(own, quantity):
                yield from (each.expr for each in compared(theirs, term))


def _names_one(phrases: Phrases, pointer: ir.Expr) -> ir.Expr:
    if phrases.glossary.reference(pointer):
        return build.not_(build.equal(pointer, _NONE))
    return build.and_(build.at_most(build.number(0), pointer), build.less(pointer, build.COUNT))


def _either_way(phrases: Phrases, test: ir.Expr, cost: float) -> Iterator[Atom]:
    """Both are false where a field names no task."""
    named = (x.task for x in nodes(test) if isinstance(x, ir.Read))
    exist = [_names_one(phrases, x) for x in named if isinstance(x, ir.Read | ir.ReadShared)]
    return (Atom(build.and_(*exist, each), cost) for each in (test, build.opposite(test)))
