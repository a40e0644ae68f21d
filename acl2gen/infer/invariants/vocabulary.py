"""The atoms of which invariants are made, in ever richer sets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice, permutations, product

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.invariants import linear
from acl2gen.infer.invariants.phrases import TASKS, Phrases, size, tasks_in
from acl2gen.infer.invariants.samples import all_values, are_few
from acl2gen.search import States
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY
from acl2gen.trusted.ir.walk import has_fold

_SMALL_RANGE = 12
_MOST_OFFSETS = 3
_MOST_CONSTANTS = 8
_MOST_ATOMS = 2_500
_MOST_WITNESS_TESTS = 40
_COST_THROUGH = 1.4
_NONE = build.number(NOBODY)


@dataclass(frozen=True)
class Atom:
    expr: ir.Expr
    cost: float
    """About 1. A clause of cheaper atoms is preferred."""
    steers: bool = False
    """Whether progress is likely to depend on it."""
    is_basic: bool = False
    """Whether it is a flag, one of the model's own tests, or tells which task is which."""


@dataclass(frozen=True)
class Selection:
    """Atoms of which a clause can name any set for one cost: that `subject` has one of `values`.

    With a `witness` test, it is some task that passes the test which has one of them.
    """

    subject: ir.Expr
    values: tuple[int, ...]
    cost: float
    witness: ir.Expr | None = None
    """Speaks of that task as `third`, as does `subject`."""
    provided: ir.Expr = build.TRUE
    """Where this is false, it has none of them."""

    def among(self, values: Iterable[int]) -> ir.Expr:
        test = build.and_(self.provided, build.one_of(self.subject, values))
        if self.witness is None:
            return test
        return build.fold(ir.FoldKind.ANY, ir.THIRD, build.TRUE, build.and_(test, self.witness))


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """What can be said of `arity` distinct tasks. Their locations are the first selections."""

    arity: int
    selections: Sequence[Selection]
    atoms: Sequence[Atom]


def _of(expr: ir.Expr, *tasks: str) -> ir.Expr:
    return build.substitute(expr, dict(zip(TASKS, map(build.var, tasks), strict=False)))


def _comparisons(left: ir.Expr, right: ir.Expr, offsets: Iterable[int]) -> Iterator[Atom]:
    yield from (Atom(build.less(left, right), 1), Atom(build.less(right, left), 1))
    yield Atom(build.equal(left, right), 1.05)
    for offset in offsets:
        for low, high in ((left, right), (right, left)):
            yield Atom(build.less(build.shifted(low, offset), high), 1.25)
            yield Atom(build.equal(high, build.shifted(low, offset)), 1.15)


class Vocabularies:
    def __init__(self, system: ir.System, samples: Sequence[States]) -> None:
        self.system, self.samples = system, samples
        self.phrases = Phrases(system)

    @cached_property
    def plain(self) -> list[Vocabulary]:
        """Of one and two tasks."""
        return [self._vocabulary(each, rich=False) for each in (1, 2)[: self.system.tasks]]

    @cached_property
    def rich(self) -> list[Vocabulary]:
        """Also of what some task does, and of quantities that never meet in the model."""
        return [self._vocabulary(each, rich=True) for each in (1, 2)[: self.system.tasks]]

    @cached_property
    def wide(self) -> list[Vocabulary]:
        """Also of three tasks and, when their number is fixed, of all of them at once."""
        count = self.system.tasks or len(TASKS)
        three = [self._vocabulary(len(TASKS), rich=False)] if count >= len(TASKS) else []
        return [*self.rich, *three, *([self._whole(count)] if count > len(TASKS) else [])]

    @cached_property
    def _ranges(self) -> dict[ir.Expr, tuple[int, ...]]:
        """The values of each field that has few, however many tasks there are."""
        found, phrases = {}, self.phrases
        few = [each for each in self.samples if are_few(self.system, each.tasks)] or self.samples
        endless = [phrases.values[x.field] for x in self.system.parameters if x.high is None]
        for value in (*phrases.values.values(), *phrases.of_lone_tasks):
            if isinstance(value.type, ir.EnumType):
                found[value] = tuple(range(len(value.type.members)))
            elif value.type is ir.INT and value not in endless:
                seen = np.unique(all_values([value], self.samples, 1))
                early = np.unique(all_values([value], few, 1))
                if len(seen) == len(early) <= _SMALL_RANGE:
                    found[value] = tuple(map(int, seen))
        return found

    @cached_property
    def _equations(self) -> list[ir.Expr]:
        return [
            *linear.with_sums(self.phrases, self.samples),
            *linear.among_fields(self.phrases, self.samples),
        ]

    def _vocabulary(self, arity: int, rich: bool) -> Vocabulary:
        tasks = TASKS[:arity]
        selections = [
            Selection(_of(value, task), values, 0 if value is self.phrases.values[ir.LOC] else 1)
            for value, values in self._ranges.items()
            for task in (tasks if tasks_in(value) else tasks[:1])
        ]
        if rich:
            selections += (*self._witnesses(arity), *self._selections_through(tasks))
        atoms: dict[ir.Expr, Atom] = {}
        found = (*self._conditions(tasks, rich), *self._relations(tasks, rich))
        found += tuple(self._atoms_through(tasks)) if rich else ()
        for atom in sorted(found, key=lambda each: each.cost):
            if not isinstance(atom.expr, ir.Const):
                atoms.setdefault(atom.expr, atom)
        return Vocabulary(arity, selections, list(atoms.values())[:_MOST_ATOMS])

    def _conditions(self, tasks: Sequence[str], rich: bool) -> Iterator[Atom]:
        values = (*self.phrases.values.values(), *self.phrases.of_lone_tasks)
        flags = [each for each in values if each.type is ir.BOOL]
        for condition in (*flags, *self.phrases.conditions):
            if has_fold(condition) and not rich:
                continue
            cost = 0.95 + 0.01 * size(condition) + 0.4 * has_fold(condition)
            for chosen in permutations(tasks, len(tasks_in(condition))):
                yield Atom(_of(condition, *chosen), cost, steers=True, is_basic=True)
        indices = [build.var(each) for each in tasks]
        pairs = combinations(indices, 2) if self.phrases.tells_tasks_apart else ()
        telling = [build.less(*pair) for pair in pairs]
        if (self.system.tasks or 0) <= _SMALL_RANGE:
            named = map(build.number, range(self.system.tasks or 0))
            telling += [build.equal(index, each) for each in named for index in indices]
        yield from (Atom(each, 0.99, steers=True, is_basic=True) for each in telling)
        for equation in self._equations:
            yield from (Atom(_of(equation, task), 1, steers=True) for task in tasks)
        if len(flags) <= _MOST_CONSTANTS:
            every = dict.fromkeys(_of(flag, task) for task in tasks for flag in flags)
            yield from (Atom(build.equal(*pair), 1.6) for pair in combinations(every, 2))

    def _relations(self, tasks: Sequence[str], rich: bool) -> Iterator[Atom]:
        phrases = self.phrases
        origin = {_of(each, task): each for task in tasks for each in phrases.quantities}

        def weighed(atoms: Iterable[Atom], extra: float, *terms: ir.Expr) -> Iterator[Atom]:
            extra += sum(0.02 * (size(each) - 2) for each in terms)
            steers = all(origin[each] in phrases.steering for each in terms)
            return (Atom(each.expr, each.cost + extra, steers) for each in atoms)

        for term, quantity in origin.items():
            if phrases.glossary.reference(quantity):
                yield Atom(build.equal(term, _NONE), 1, steers=True, is_basic=True)
            if phrases.is_name(quantity) or phrases.glossary.reference(quantity):
                continue
            constants = phrases.constants(quantity)
            for constant in constants[:_MOST_CONSTANTS]:
                yield from weighed(_comparisons(term, build.number(constant), ()), 0.02, term)
            if self.system.tasks is None and quantity not in self._ranges:
                yield from weighed(_comparisons(term, build.COUNT, [1]), 0.1, term)
            for stride in phrases.strides(quantity)[:_MOST_OFFSETS]:
                rest = build.arithmetic(ir.Operator.MOD, term, build.number(stride))
                tests = (build.equal(rest, build.number(each % stride)) for each in constants)
                yield from weighed((Atom(each, 1.3) for each in tests), 0, term)
        for left, right in combinations(origin, 2):
            akin = phrases.are_akin(origin[left], origin[right])
            if phrases.is_name(origin[left]) or phrases.is_name(origin[right]):
                are_distinct = isinstance(left, ir.Var) and isinstance(right, ir.Var)
                if not are_distinct and self._may_be_same(origin[left], origin[right]):
                    yield Atom(build.equal(left, right), 1, steers=True, is_basic=True)
            elif akin or (rich and len(tasks) < len(TASKS)):
                offsets = {1, *phrases.offsets[origin[left]], *phrases.offsets[origin[right]]} - {0}
                if any(map(phrases.glossary.reference, (left, right))):
                    offsets -= {1}
                atoms = _comparisons(left, right, sorted(offsets)[: _MOST_OFFSETS * akin])
                if phrases.wraps(origin[left]):
                    same = build.equal(left, right)
                    atoms = (x if x.expr is same else replace(x, cost=x.cost + 1) for x in atoms)
                yield from weighed(atoms, 0 if akin else 0.6, left, right)

    def _may_be_same(self, left: ir.Expr, right: ir.Expr) -> bool:
        """Of two quantities, one of which names a task."""
        kinds = [self.phrases.glossary.reference(each) for each in (left, right)]
        if kinds[0] and kinds[1]:
            return kinds[0].role == kinds[1].role
        plain = all(isinstance(x, ir.Var | ir.Read | ir.ReadShared) for x in (left, right))
        return plain and self.phrases.are_akin(left, right)

    def _through(self, tasks: Sequence[str]) -> Iterator[tuple[ir.Expr, ir.Expr, ir.Expr]]:
        """A field of `self`, the same of a task that some field names, and that it names one."""
        glossary = self.phrases.glossary
        for value in (*self.phrases.values.values(), *self.phrases.of_lone_tasks):
            if kind := glossary.reference(value):
                moves = len(self.system.roles[kind.role].places) > 1
                fields = (*self.system.fields[:moves], *glossary.fields_of(kind.role))
                for named in dict.fromkeys(_of(value, task) for task in tasks):
                    exists = build.not_(build.equal(named, _NONE))
                    yield from ((build.read(x), build.read(x, named), exists) for x in fields)

    def _selections_through(self, tasks: Sequence[str]) -> Iterator[Selection]:
        for own, theirs, exists in self._through(tasks):
            if isinstance(own.type, ir.EnumType):
                yield Selection(theirs, self._ranges[own], _COST_THROUGH, provided=exists)

    def _atoms_through(self, tasks: Sequence[str]) -> Iterator[Atom]:
        phrases = self.phrases
        plain = [x for x in phrases.quantities if isinstance(x, ir.Var | ir.Read | ir.ReadShared)]
        for own, theirs, exists in self._through(tasks):
            tests = [theirs] * (own.type is ir.BOOL)
            tests += [build.equal(theirs, _NONE)] * bool(phrases.glossary.reference(own))
            for quantity in plain if own.type is ir.INT else ():
                for term in dict.fromkeys(_of(quantity, task) for task in tasks):
                    if phrases.is_name(own) or phrases.is_name(quantity):
                        tests += [build.equal(theirs, term)] * self._may_be_same(own, quantity)
                    elif phrases.are_akin(own, quantity):
                        tests += (each.expr for each in _comparisons(theirs, term, ()))
            for test in tests:
                yield Atom(build.and_(exists, test), _COST_THROUGH)
                yield Atom(build.and_(exists, build.not_(test)), _COST_THROUGH)

    def _witnesses(self, arity: int) -> list[Selection]:
        """That some task, at one of some locations, passes a test."""
        phrases, tests = self.phrases, [build.TRUE]
        for condition in phrases.conditions if arity == 1 else ():
            tasks = len(tasks_in(condition))
            if 0 < tasks < len(TASKS) and not has_fold(condition):
                roles = [(ir.THIRD, ir.SELF), (ir.SELF, ir.THIRD)][:tasks]
                tests += [_of(condition, *each) for each in roles]
        for theirs in phrases.quantities if arity == 1 else ():
            for mine in phrases.quantities if isinstance(theirs, ir.Read | ir.Var) else ():
                if phrases.are_akin(theirs, mine) and not has_fold(mine):
                    offsets = (0,) if phrases.is_name(mine) else (0, 1, -1)
                    shifts = (build.shifted(mine, by) for by in offsets)
                    tests += [build.equal(_of(theirs, ir.THIRD), each) for each in shifts]
        tests += [build.not_(each) for each in tests if isinstance(each, ir.Read)]
        tests = list(dict.fromkeys(tests))[:_MOST_WITNESS_TESTS]
        tests += islice(self._on_one_side(), _MOST_WITNESS_TESTS * (arity == 1))
        subjects = [(phrases.values[ir.LOC], each) for each in tests]
        subjects += ((build.read(each), build.TRUE) for each in self.phrases.modes)
        return [
            Selection(_of(subject, ir.THIRD), self._ranges[subject], 1.4 + 0.02 * size(test), test)
            for subject, test in subjects
        ]

    def _on_one_side(self) -> Iterator[ir.Expr]:
        """That a flag is set in a task that a sweep has passed, or has yet to."""
        flags = [build.read(x, build.THIRD) for x in self.system.fields if x.type is ir.BOOL]
        for mark in filter(self.phrases.sweeps, self.phrases.quantities):
            for compare, flag in product((build.at_most, build.less), flags):
                for side in (compare(build.THIRD, mark), compare(mark, build.THIRD)):
                    yield from (build.and_(side, flag), build.and_(side, build.not_(flag)))

    def _whole(self, count: int) -> Vocabulary:
        """Names each of a fixed number of tasks, so that it can describe any finite state."""
        single = self._vocabulary(1, rich=False)
        selections, atoms = list(single.selections), list(single.atoms)
        for index in map(build.number, range(count)):
            for each in self.system.fields:
                if values := self._ranges.get(build.read(each)):
                    selections.append(Selection(build.read(each, index), values, 1))
                elif each.type is ir.BOOL:
                    atoms.append(Atom(build.read(each, index), 1))
        return Vocabulary(1, selections, atoms)
