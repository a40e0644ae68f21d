"""What seems to hold of a task by its position in a queue, and of a task and the one behind it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.build import FALSE, OTHER, SELF, TRUE, and_, equal, not_, or_
from acl2gen.infer.queues.order import Queue
from acl2gen.oracle.encoding import variables_of
from acl2gen.search.states import Array
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY
from acl2gen.trusted.ir.walk import children, free_variables, has_fold, is_op, nodes


def conjectures(queue: Queue) -> Iterator[ir.Invariant]:
    """Each is one clause, and is true in the random runs."""
    clauses = (*_of_numbers(queue), *_of_one(queue), *_of_two(queue))
    for number, clause in enumerate(x for x in dict.fromkeys(clauses) if x is not TRUE):
        tasks = ir.TASKS[: 1 + (ir.OTHER in free_variables(clause)[clause])]
        yield ir.Invariant(f"conjecture_{number}", build.SPAN, tasks, (clause,), inferred=True)


def _is_last(queue: Queue) -> ir.Expr:
    return equal(queue.stamp(), queue.clock)


def _of_numbers(queue: Queue) -> Iterator[ir.Expr]:
    """The tasks in the queue have the latest stamps, one each."""
    mine, theirs, both = queue.stamp(), queue.stamp(OTHER), and_(queue.has(), queue.has(OTHER))
    yield build.at_most(mine, queue.clock)
    yield _clause(not_(both), not_(equal(mine, theirs)))
    yield or_(not_(queue.has()), _is_last(queue), queue.has_stamp(build.shifted(mine, 1)))
    yield or_(not_(queue.has()), queue.has_stamp(queue.clock))


def _of_one(queue: Queue) -> Iterator[ir.Expr]:
    last, first = _is_last(queue), equal(queue.stamp(), queue.first)
    positions = [and_(queue.has(), x) for x in (last, not_(last), first, not_(first))]
    nobody = not_(queue.fold(ir.FoldKind.ANY, TRUE))
    atoms = _atoms(queue, SELF)
    shared = [each for each in atoms if not free_variables(each)[each]]
    own = [each for each in atoms if each not in shared]
    yield from _Clauses(queue, 1, SELF).of([TRUE, *positions], [FALSE, *own])
    literals = [x for each in shared for x in (each, not_(each))]
    for case in (TRUE, nobody, not_(nobody)):
        given, *values = queue.runs.values([case, *literals])
        true = [x for x, value in zip(literals, values, strict=True) if value[given].all()]
        yield from (or_(not_(case), each) for each in true)
        literals = [each for each in literals if each not in true]


def _of_two(queue: Queue) -> Iterator[ir.Expr]:
    """`other` is right behind `self`, or is not."""
    follows = equal(queue.stamp(OTHER), build.shifted(queue.stamp(), 1))
    adjacent = and_(queue.has(), queue.has(OTHER), follows)
    between = list(_atoms_of_two(queue))
    ahead = [each for each in _atoms(queue, SELF) if free_variables(each)[each]]
    clauses = _Clauses(queue, 2, OTHER)
    yield from clauses.of([TRUE, adjacent, not_(adjacent)], between)
    yield from clauses.of([adjacent], ahead, anyway=queue.has())


def _scalars(queue: Queue, task: ir.Expr) -> tuple[list[ir.Expr], list[ir.Expr]]:
    """The task's fields and the shared ones, but for locations, ghosts and tables."""
    real = queue.system.real
    own = [build.read(each, task) for each in real.fields[1:]]
    shared = [build.read_shared(each) for each in real.shared]
    return (
        [each for each in own if not isinstance(each.type, ir.TableType)],
        [each for each in shared if not isinstance(each.type, ir.TableType)],
    )


def _atoms(queue: Queue, task: ir.Expr) -> list[ir.Expr]:
    own, shared = _scalars(queue, task)
    numbers = [each for each in (*own, *shared) if each.type is ir.INT]
    flags = [each for each in (*own, *shared) if each.type is ir.BOOL]
    found = [*flags, *(equal(*pair) for pair in combinations(flags, 2))]
    for each in (*own, *shared):
        members = each.type.members if isinstance(each.type, ir.EnumType) else ()
        found += (equal(each, build.const(each.type, at)) for at in range(len(members)))
    for each in numbers:
        found += (equal(each, x) for x in (build.number(NOBODY), build.COUNT, task))
    found += (equal(*pair) for pair in combinations(numbers, 2))
    return list(dict.fromkeys((*found, *_through_pointers(queue, numbers, flags))))


def _waits(queue: Queue) -> Iterator[ir.Expr]:
    return nodes(*(build.canonical(each.unblocked) for each in queue.system.steps))


def _through_pointers(
    queue: Queue, pointers: Sequence[ir.Expr], flags: Sequence[ir.Expr]
) -> Iterator[ir.Expr]:
    """What a wait looks up by one pointer, looked up by each."""
    fields = {each.name: each for each in queue.system.fields if each.type is ir.BOOL}
    for lookup in _waits(queue):
        is_indirect = isinstance(lookup, ir.Read) and not isinstance(lookup.task, ir.Var)
        if is_indirect and isinstance(lookup, ir.Read) and lookup.field in fields:
            for each, flag in product(pointers, (TRUE, FALSE, *flags)):
                is_task = and_(build.at_most(build.number(0), each), build.less(each, build.COUNT))
                yield and_(is_task, equal(build.read(fields[lookup.field], each), flag))
        if not (isinstance(lookup, ir.Has | ir.Get) and isinstance(lookup.table, ir.ReadShared)):
            continue
        for each in pointers if len(lookup.keys) == 1 else ():
            yield build.has(lookup.table, [each])
            if isinstance(lookup, ir.Get):
                yield equal(build.item(lookup.table, [each]), build.number(0))


def _atoms_of_two(queue: Queue) -> Iterator[ir.Expr]:
    mine, theirs = (_scalars(queue, task)[0] for task in (SELF, OTHER))
    for left, right in product((SELF, *mine), (OTHER, *theirs)):
        if left.type == right.type and (left, right) != (SELF, OTHER):
            yield equal(left, right)
    for fold in (each for each in _waits(queue) if isinstance(each, ir.Fold) and not each.over):
        test = and_(fold.where, fold.body if fold.kind is ir.FoldKind.ANY else TRUE)
        test = and_(test, not_(fold.body)) if fold.kind is ir.FoldKind.ALL else test
        if not has_fold(test) and free_variables(test)[test] == {ir.SELF, fold.var}:
            yield build.substitute(test, {ir.SELF: OTHER, fold.var: SELF})


class _Clauses:
    """Of the form: in such a case, and with `task` in such a situation, a literal holds.

    A situation is a place, and whether the task is blocked there.
    """

    def __init__(self, queue: Queue, arity: int, task: ir.Expr) -> None:
        self._queue, self._arity, self._task = queue, arity, task
        system = queue.system
        self._every = range(len(system.steps))
        place, blocked = queue.runs.values(
            [build.read(system.fields[0], task), queue.is_blocked(task, self._every)], arity
        )
        self._situations = 2 * place.astype(np.intp) + blocked
        self._possible = self._among(np.ones(len(place), bool))
        self._live = [{x for y in variables_of(step) for x in y.fields} for step in system.steps]

    def _among(self, entries: Array) -> set[int]:
        return set(np.flatnonzero(np.bincount(self._situations[entries])).tolist())

    def of(
        self, cases: Sequence[ir.Expr], atoms: Sequence[ir.Expr], anyway: ir.Expr | None = None
    ) -> Iterator[ir.Expr]:
        """Of the first case, whole places are taken. The others must say more than it does.

        With `anyway` in its place, nothing is said of that case.
        """
        first, *rest = cases = [anyway, *cases] if anyway else cases
        found = self._queue.runs.values([*cases, *atoms], self._arity)
        given = dict(zip(cases, found, strict=False))
        for atom, value in zip(atoms, found[len(cases) :], strict=True):
            readable, unread = self._readable(atom), not_(self._is_live_in_others(atom))
            for literal, truth in ((atom, value), (not_(atom), ~value))[: 1 + (atom is not FALSE)]:
                known = _whole(readable - self._among(given[first] & ~truth), self._possible)
                if known and not anyway:
                    yield _clause(unread, not_(first), not_(self._in(known)), literal)
                for case in rest:
                    true = readable - self._among(given[case] & ~truth)
                    met = true if atom is FALSE else true & self._among(given[case])
                    if where := {x for x in true if {x, x ^ 1} & (met - known)}:
                        yield _clause(unread, not_(case), not_(self._in(where)), literal)

    def _locals(self, atom: ir.Expr, task: ir.Expr) -> set[str]:
        read = {x.field for x in nodes(atom) if isinstance(x, ir.Read) and x.task is task}
        return read & set().union(*self._live)

    def _readable(self, atom: ir.Expr) -> set[int]:
        needed = self._locals(atom, self._task)
        return {each for each in self._possible if needed <= self._live[each // 2]}

    def _is_live_in_others(self, atom: ir.Expr) -> ir.Expr:
        needed = self._locals(atom, SELF) if self._task is not SELF else set()
        places = (each for each in self._every if needed <= self._live[each])
        return build.at(self._queue.system, places) if needed else TRUE

    def _in(self, situations: set[int]) -> ir.Expr:
        queue, task, rest = self._queue, self._task, self._possible - situations
        places = {each // 2 for each in situations}
        split = sorted(places & {each // 2 for each in rest})
        parts = [build.at(queue.system, places - set(split), task)]
        for place in split:
            blocked = queue.is_blocked(task, [place])
            there = build.at(queue.system, [place], task)
            parts.append(blocked if 2 * place + 1 in situations else and_(there, not_(blocked)))
        return or_(*parts)


def _whole(situations: set[int], possible: set[int]) -> set[int]:
    """Those at places of which it has all."""
    return {each for each in situations if each ^ 1 in situations or each ^ 1 not in possible}


def _clause(*parts: ir.Expr) -> ir.Expr:
    """With each negated conjunction spread out, which reads better."""

    def spread(part: ir.Expr) -> Iterable[ir.Expr]:
        if is_op(part, ir.Operator.NOT) and is_op(children(part)[0], ir.Operator.AND):
            return map(not_, children(children(part)[0]))
        return [part]

    return or_(*(each for part in parts for each in spread(part)))
