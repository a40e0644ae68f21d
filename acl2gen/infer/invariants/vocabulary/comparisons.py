"""Atoms that test the fields of a lemma's own tasks, and the shared ones."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations

from acl2gen.infer import build, tuning
from acl2gen.infer.invariants.syntax import TASKS, of, size, tasks_in
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY
from acl2gen.trusted.ir.walk import children, has_fold, is_op

_NONE = build.number(NOBODY)
_CHANCE = tuning.COST_OF_CHANCE


def compared(left: ir.Expr, right: ir.Expr, offsets: Iterable[int] = ()) -> Iterator[Atom]:
    yield from (Atom(build.less(left, right), 1), Atom(build.less(right, left), 1))
    yield Atom(build.equal(left, right), 1.05)
    for offset in offsets:
        for low, high in ((left, right), (right, left)):
            yield Atom(build.less(build.shifted(low, offset), high), 1.25)
            yield Atom(build.equal(high, build.shifted(low, offset)), 1.15, denial=_CHANCE)


def conditions(phrases: Phrases, tasks: Sequence[str], is_rich: bool) -> Iterator[Atom]:
    """Flags, the model's own tests, and which task is which."""
    values, fixed = (*phrases.values.values(), *phrases.of_lone_tasks), phrases.system.tasks or 0
    flags = [each for each in values if each.type is ir.BOOL]
    for condition in (*flags, *phrases.conditions):
        if is_rich or not has_fold(condition):
            cost = 0.92 + 0.025 * size(condition) + 0.2 * has_fold(condition)
            for chosen in permutations(tasks, len(tasks_in(condition))):
                yield Atom(of(condition, *chosen), cost, steers=True, is_basic=True)
    indices = [build.var(each) for each in tasks]
    telling = [build.less(*pair) for pair in combinations(indices, 2) if phrases.orders_tasks]
    if len(indices) == len(TASKS) and phrases.is_ring:
        turns = (indices[at:] + indices[:at] for at in range(len(indices)))
        rising = (build.and_(build.less(a, b), build.less(b, c)) for a, b, c in turns)
        telling.append(build.or_(*rising))
    if fixed <= tuning.SMALL_RANGE and phrases.tells_tasks_apart:
        telling += [build.equal(x, build.number(each)) for each in range(fixed) for x in indices]
    yield from (Atom(each, 0.99, steers=True, is_basic=True) for each in telling)
    if len(flags) <= tuning.MOST_FLAGS:
        every = dict.fromkeys(of(flag, task) for task in tasks for flag in flags)
        yield from (Atom(build.equal(*pair), 1.6) for pair in combinations(every, 2))
    enums = (x for x in values[1:] if isinstance(x.type, ir.EnumType))
    for left, right in combinations(dict.fromkeys(of(x, y) for x in enums for y in tasks), 2):
        if left.type == right.type:
            yield Atom(build.equal(left, right), 1.5)


def of_quantities(
    phrases: Phrases, small: Container[ir.Expr], tasks: Sequence[str], is_rich: bool
) -> Iterator[Atom]:
    """Each against constants and N, and against those that it meets; if rich, against all."""
    origin = {of(each, task): each for task in tasks for each in phrases.quantities}
    data = set(filter(phrases.is_data, phrases.quantities))

    def weighed(atoms: Iterable[Atom], extra: float, *terms: ir.Expr) -> Iterator[Atom]:
        extra += sum(0.05 * (size(each) - 2) for each in terms)
        steers = all(origin[each] in phrases.steering for each in terms)
        # Where a cursor stands is no accident, nor are neighbours in a model that has them.
        has_cursor = phrases.has_neighbours or not all(isinstance(x, ir.Var) for x in terms)
        doubt = not (has_cursor and all(phrases.is_index(origin[each]) for each in terms))
        return (Atom(x.expr, x.cost + extra, steers, denial=x.denial * doubt) for x in atoms)

    for term, quantity in origin.items():
        if phrases.glossary.reference(quantity):
            yield Atom(build.equal(term, _NONE), 1, steers=True, is_basic=True)
        elif phrases.tells_tasks_apart or not isinstance(quantity, ir.Var):
            yield from weighed(_bounds(phrases, term, quantity, quantity in small), 0.02, term)
    for left, right in combinations(origin, 2):
        first, second = origin[left], origin[right]
        akin = phrases.are_akin(first, second)
        if phrases.is_name(first) or phrases.is_name(second):
            are_distinct = isinstance(left, ir.Var) and isinstance(right, ir.Var)
            if not are_distinct and may_be_same(phrases, first, second):
                yield Atom(build.equal(left, right), 1, steers=True, is_basic=True)
        elif _is_part(left, right) or _is_part(right, left):
            continue
        elif akin or (is_rich and len(tasks) < len(TASKS)):
            offsets = {1, *phrases.offsets[first], *phrases.offsets[second]} - {0}
            if first in data or any(map(phrases.glossary.reference, (left, right))):
                offsets -= {1}
            atoms = compared(left, right, sorted(offsets)[: tuning.MOST_OFFSETS * akin])
            if phrases.wraps(first):
                same = build.equal(left, right)
                atoms = (x if x.expr is same else replace(x, cost=x.cost + 1) for x in atoms)
            yield from weighed(atoms, 0 if akin else 0.3, left, right)


def _is_part(part: ir.Expr, whole: ir.Expr) -> bool:
    """To compare the two would be a roundabout way to speak of the rest."""
    return is_op(whole, ir.Operator.ADD, ir.Operator.MUL) and part in children(whole)


def _bounds(phrases: Phrases, term: ir.Expr, quantity: ir.Expr, is_small: bool) -> Iterator[Atom]:
    constants = phrases.constants(quantity)
    for constant in constants[: tuning.MOST_CONSTANTS]:
        yield from compared(term, build.number(constant))
    if phrases.system.tasks is None and not (is_small or phrases.is_data(quantity)):
        offsets = [] if phrases.is_name(quantity) else [1]
        yield from (replace(x, cost=x.cost + 0.1) for x in compared(term, build.COUNT, offsets))
    for stride in phrases.strides(quantity)[: tuning.MOST_OFFSETS]:
        rest = build.arithmetic(ir.Operator.MOD, term, build.number(stride))
        yield from (Atom(build.equal(rest, build.number(x % stride)), 1.3) for x in constants)


def may_be_same(phrases: Phrases, left: ir.Expr, right: ir.Expr) -> bool:
    """Of two quantities, one of which names a task."""
    kinds = [phrases.glossary.reference(each) for each in (left, right)]
    if kinds[0] and kinds[1]:
        return kinds[0].role == kinds[1].role
    plain = all(isinstance(x, ir.Var | ir.Read | ir.ReadShared | ir.Get) for x in (left, right))
    return plain and phrases.are_akin(left, right)
