"""The words from which each kind of measure is built, the plainest first.

Each `for_` method yields one vocabulary after another, to be tried in turn.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, product

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.build import COUNT, OTHER, SELF
from acl2gen.infer.measures.abstraction import Use, Word
from acl2gen.infer.measures.leaders import counts, leaders, obstructions
from acl2gen.infer.measures.mining import Mine, compares_numbers, conditions, fields_read, variables
from acl2gen.infer.measures.orderings import due
from acl2gen.infer.measures.pending import EACH, Help, Pending
from acl2gen.infer.measures.rosters import positions
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.search import evaluate
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, is_op
from acl2gen.trusted.meaning.theory import is_local

_MOST_VALUES = 8
"""An integer that takes no more values than these is also tested against each."""
_PLAINEST = 12
_FEW_TASKS = 3
_ZERO, _ONE = build.number(0), build.number(1)


def _tests(exprs: Iterable[ir.Expr]) -> list[Word]:
    return [Word(Use.TEST, each) for each in exprs]


def _terms(exprs: Iterable[ir.Expr]) -> list[Word]:
    return [Word(Use.TERM, each) for each in exprs]


def _tidy(helpers: Iterable[ir.Expr], words: Iterable[Word]) -> list[Word]:
    varying = dict.fromkeys(each for each in words if not isinstance(each.expr, ir.Const))
    return [*(Word(Use.HELPER, each) for each in helpers), *list(varying)[: tuning.MOST_WORDS]]


def _alone(words: Iterable[Word]) -> list[Word]:
    return [each for each in words if ir.OTHER not in variables(each.expr)]


def _local(words: Iterable[Word]) -> list[Word]:
    return [each for each in words if is_local([each.expr])]


def _about(task: ir.Expr, words: Iterable[Word]) -> list[Word]:
    return [Word(use, build.substitute(expr, {ir.OTHER: task})) for use, expr in words]


def _for(task: ir.Expr, words: Iterable[Word]) -> list[Word]:
    return [Word(use, build.substitute(expr, {ir.SELF: task})) for use, expr in words]


def _equates_numbers(test: ir.Expr) -> bool:
    return compares_numbers(test) and is_op(test, ir.Operator.EQ)


def _ordered(pairs: Iterable[Sequence[ir.Expr]]) -> Iterator[ir.Expr]:
    for left, right in pairs:
        yield from (build.less(left, right), build.at_most(left, right))


def _distances(tests: Iterable[ir.Expr]) -> Iterator[ir.Expr]:
    """How far each comparison is from changing. Those that read one task come first."""
    for test in sorted(filter(compares_numbers, tests), key=lambda each: len(variables(each))):
        left, right = children(test)
        for gap in (build.subtract(right, left), build.subtract(left, right)):
            yield from (gap, build.shifted(gap, 1))


def _held(mine: Mine) -> Iterator[ir.Expr]:
    """Of each collection of `self` or of the system: how much it holds, and whether `self`."""
    system = mine.system
    for table in (*map(build.read, system.fields), *map(build.read_shared, system.shared)):
        if not isinstance(kind := table.type, ir.TableType):
            continue
        yield build.size_of(table)
        if kind.keys == (ir.INT,):
            key = build.canonical(ir.Key(ir.INT, build.SPAN, "row", 0))
            yield build.has(table, [SELF])
            item = build.item(table, [key]) if kind.values == (ir.INT,) else key
            if item is not key:
                yield build.fold(ir.FoldKind.MIN, "row", build.equal(item, SELF), key, table)
            for own in (*mine.numbers(SELF)[:-1], *mine.shared_numbers) if item is key else ():
                yield build.fold(ir.FoldKind.SUM, "row", build.at_most(key, own), _ONE, table)
            counted = _natural(item)
            yield build.fold(ir.FoldKind.SUM, "row", build.TRUE, build.shifted(counted, 1), table)


def _totals(mine: Mine) -> Iterator[ir.Expr]:
    """What tasks pass to each other, and how far one is from the extremes that they copy."""
    for own, theirs in zip(mine.numbers(EACH)[:-1], mine.numbers(OTHER), strict=False):
        total, top, bottom = (
            build.fold(kind, ir.OTHER, build.TRUE, body)
            for kind, body in (
                (ir.FoldKind.SUM, _natural(theirs)),
                (ir.FoldKind.MAX, theirs),
                (ir.FoldKind.MIN, theirs),
            )
        )
        yield from [total] * mine.system.writes_others
        if mine.is_copied(theirs):
            yield from (build.subtract(top, own), build.subtract(own, bottom))


def _natural(number: ir.Expr) -> ir.Expr:
    return build.if_(build.less(number, _ZERO), _ZERO, number)


class Vocabularies:
    def __init__(self, system: ir.System, samples: Sequence[StepSamples]) -> None:
        self.system, self.mine, self.samples = system, Mine(system), samples
        self._known: dict[int | None, list[Word]] = {}

    @cached_property
    def _leaders(self) -> list[ir.Expr]:
        return leaders(self.mine, self.samples)

    @cached_property
    def _counts(self) -> list[Word]:
        return _terms(counts(self.mine))

    def for_nlock(self) -> Iterator[list[Word]]:
        words = self._words(None)
        yield _tidy([SELF], _local(_alone(words)))
        for task in (_ZERO, build.shifted(COUNT, -1), *self._leaders):
            yield _tidy([SELF], [*_alone(words), *_about(task, words)])

    def for_rank(self, is_own: bool) -> Iterator[list[Word]]:
        words = self._words(None)
        if is_own:
            return iter([_tidy([SELF], _local(_alone(words)))])
        return self._either_way([SELF, *self._every_task()], words, self._led_ranks(words))

    def for_pending(self, pending: Pending, helps: Sequence[Help]) -> Iterator[list[Word | Help]]:
        """First what each task sees of itself, and then what two see of each other."""
        mine, subjects = self.mine, [build.var(each) for each in pending.subjects]
        claimed = _tests(conditions(*pending.mentions))
        if len(subjects) > 1:
            claimed = [x for x in claimed if variables(x.expr) <= {*pending.subjects}]
        flags, likely, rare = (
            [_for(task, tier) for task in (*subjects, EACH)] for tier in self._own
        )
        alike = zip(mine.numbers(EACH), mine.numbers(SELF), strict=True)
        plain: list[Word | Help] = [
            *(each for each in helps if each.helper),
            *(words[0] for words in flags[:-1]),
            *(each for each in helps if not each.helper),
            *_terms(_distances(each.expr for each in _alone(claimed))),
            *chain(*flags),
            *_tests([*mine.shared_flags, build.equal(EACH, SELF)]),
            *chain(*likely),
            *_tests(_ordered(x for a, b in alike for x in ((a, b), (b, a)))),
            *(claimed if subjects[1:] else _about(EACH, claimed)),
            *_terms(_totals(mine)),
            *chain(*rare),
        ]
        yield self._speakable(pending, plain)
        paired = self._words(None)
        theirs = [Word(use, build.swapped(expr)) for use, expr in paired]
        both = _about(EACH, (word for pair in zip(paired, theirs, strict=True) for word in pair))
        of_each = _for(EACH, _alone(claimed))
        rivals = _about(self._every_task()[0], paired) if self.system.tasks == 2 else []
        yield self._speakable(pending, [*plain, *of_each, *both, *rivals])

    def _speakable(self, pending: Pending, words: Iterable[Word | Help]) -> list[Word | Help]:
        """Fields that steer nothing come last: they can fit the samples only by chance."""
        steering = self.mine.bearing_on(*pending.mentions)
        names = {ir.EACH, *(() if pending.is_impersonal else pending.subjects)}
        kept = (
            each
            for each in dict.fromkeys(words)
            if isinstance(each, Help)
            or (not isinstance(each.expr, ir.Const) and variables(each.expr) <= names)
        )
        tiers = sorted(
            kept, key=lambda x: isinstance(x, Word) and not fields_read(x.expr) <= steering
        )
        return tiers[: tuning.MOST_WORDS]

    @cached_property
    def _own(self) -> tuple[list[Word], list[Word], list[Word]]:
        """What `self` sees of itself: its location and flags, likely words, and rare ones."""
        mine = self.mine
        tests = [x for x in conditions(*mine.code) if ir.OTHER not in variables(x)]
        numbers = [*mine.numbers(SELF)[:-1], *mine.shared_numbers]
        indices = [each for each in numbers if mine.related(each, SELF)]
        terms = [*positions(mine), *(build.subtract(COUNT, x) for x in indices), *numbers]
        likely = [*_terms(terms), *_tests(tests)]
        rare = [
            *_terms(_distances(tests)),
            *_tests(_ordered((SELF, each) for each in indices)),
            *(Word(Use.TEST if x.type is ir.BOOL else Use.TERM, x) for x in _held(mine)),
        ]
        return _tests(mine.flags(SELF)), likely, rare

    def for_pair(self, wait: int) -> Iterator[list[Word]]:
        yield _tidy([OTHER], _local(self._words(wait)))

    def for_system(self, wait: int, starver: ir.Expr | None) -> Iterator[list[Word]]:
        words = self._words(wait)
        if starver:
            return self._either_way([starver], words, [self._led_by([starver], starver, words)])
        return self._either_way([*self._every_task(), SELF], words, self._led_waits(wait, words))

    def _either_way(
        self, helpers: Sequence[ir.Expr], words: Sequence[Word], led: Iterable[list[Word]]
    ) -> Iterator[list[Word]]:
        """With a fixed count a table of all the tasks is sure to do, but it grows fast."""
        tasks = self.system.tasks
        if not tasks or tasks > _FEW_TASKS:
            yield from led
        if tasks:
            yield _tidy(helpers, [*_alone(words[:1]), *self._of_every_task(words)])
        if tasks and tasks <= _FEW_TASKS:
            yield from led

    def _led_by(
        self, helpers: Sequence[ir.Expr], task: ir.Expr, words: Sequence[Word]
    ) -> list[Word]:
        return _tidy(helpers, [*_about(task, words), *self._counts])

    def _led_ranks(self, words: Sequence[Word]) -> Iterator[list[Word]]:
        yield _tidy([SELF], [*_alone(words), *self._counts])
        yield from (self._led_by([SELF, task], task, words) for task in self._leaders)
        yield self._of_leaders(self._leaders, words)

    def _led_waits(self, wait: int, words: Sequence[Word]) -> Iterator[list[Word]]:
        running = (task for task in self._leaders if self._runs_during(wait, task))
        yield from (self._led_by([task, SELF], task, words) for task in running)
        yield self._of_leaders(self._leaders, words)

    def _runs_during(self, wait: int, task: ir.Expr) -> bool:
        """Whether the task must step in every sample in which a task is blocked at the wait."""
        system = self.system
        held = build.and_(build.at(system, [wait]), build.not_(self.mine.guards[wait]))
        idle = build.and_(held, build.not_(due(system, task, range(len(system.steps)))))
        samples = [each.states for each in self.samples]
        waiters = ((x, n) for x in samples for n in range(x.tasks if system.has_roles else 1))
        return not any(evaluate(idle, states, {ir.SELF: n}).any() for states, n in waiters)

    def _of_leaders(self, tasks: Sequence[ir.Expr], words: Sequence[Word]) -> list[Word]:
        """For a wait with several stages, each of which has its own leader."""
        places = _tests(build.read(self.system.fields[0], task) for task in tasks)
        if self.system.has_roles:
            every = range(len(self.system.steps))
            places += _tests(due(self.system, task, every) for task in tasks)
        return _tidy([SELF, *tasks], [*_alone(words), *places, *_terms(tasks), *self._counts])

    def _every_task(self) -> list[ir.Expr]:
        if self.system.tasks == 2:
            return [build.subtract(build.number(1), SELF)]
        return [build.number(task) for task in range(self.system.tasks or 0)]

    def _of_every_task(self, words: Sequence[Word]) -> list[Word]:
        """With a fixed count, these tell any two finite states apart."""
        tasks = self._every_task()
        indices = [build.equal(SELF, build.number(at)) for at in range(self.system.tasks or 0)]
        exact = _tests([*self.mine.flags(OTHER), *self._values(OTHER), *self._values(SELF)])
        plain = [each for each in _alone(words) if each.use is Use.TEST][:_PLAINEST]
        return [
            *_tests(build.read(self.system.fields[0], task) for task in tasks),
            *plain,
            *_tests(indices),
            *(word for task in tasks for word in _about(task, exact)),
            *_alone(words),
            *(word for task in tasks for word in _about(task, words)),
        ]

    def _values(self, task: ir.Expr) -> Iterator[ir.Expr]:
        """Tests against each value, for integers that take the same few with any count."""
        for each in (*self.mine.numbers(task), *self.mine.shared_numbers):
            if isinstance(each, ir.Read | ir.ReadShared) and self.samples:
                seen = [np.unique(x.states.columns[each.field]).tolist() for x in self.samples]
                if len(seen[0]) <= _MOST_VALUES and seen[0] == seen[-1]:
                    yield from (build.equal(each, build.number(value)) for value in seen[0])

    def _words(self, wait: int | None) -> list[Word]:
        """About `self` and `other`, for a task at one wait or at any step."""
        if wait not in self._known:
            self._known[wait] = list(dict.fromkeys(self._gather(wait)))
        return self._known[wait]

    def _gather(self, wait: int | None) -> Iterator[Word]:
        mine, steps = self.mine, self.system.steps
        here = [] if wait is None else conditions(steps[wait].blocker or mine.guards[wait])
        waits = conditions(*(steps[at].blocker or mine.guards[at] for at in mine.waits))
        code = conditions(*mine.code)
        pairs = self._pairs()
        yield from _tests(mine.flags(SELF if wait is None else OTHER)[:1])
        yield from _tests(here)
        yield from _tests([*mine.flags(OTHER), *mine.flags(SELF)])
        yield from _tests(mine.shared_flags)
        if wait is None:
            yield from _terms(mine.numbers(SELF))
        blocking = [*map(build.swapped, waits), *waits]
        theirs = [build.swapped(each) for each in code]
        earlier = mine.before_steps([*here, *blocking])
        if not self.system.tasks:
            yield from _tests(_ordered(children(x) for x in blocking if _equates_numbers(x)))
        yield from _tests(blocking)
        yield from _terms(_distances(code if wait is None else [*theirs, *here]))
        yield from _tests(earlier)
        yield from _terms(obstructions(mine.guards if wait is None else [mine.guards[wait]]))
        yield from _terms(build.subtract(*ends) for a, b in pairs for ends in ((b, a), (a, b)))
        yield from _tests(_ordered(pairs))
        yield from _tests([*theirs, *code])
        for modulus, (a, b) in product(mine.moduli, pairs):
            gaps = (build.subtract(b, a), build.subtract(a, b))
            yield from _terms(build.arithmetic(ir.Operator.MOD, gap, modulus) for gap in gaps)
        numbers = [*mine.numbers(OTHER), *mine.numbers(SELF), *self.mine.shared_numbers]
        yield from _terms(numbers)
        yield from _terms(build.subtract(COUNT, x) for x in numbers if mine.related(x, SELF))
        yield from _terms(build.shifted(each, 1) for each in numbers)
        yield from _terms(build.shifted(build.subtract(b, a), 1) for a, b in pairs)
        claimed = conditions(*mine.claimed)
        yield from _tests([*claimed, *map(build.swapped, claimed)])
        yield from _tests([*self._values(OTHER), *self._values(SELF)])
        yield from _tests(mine.before_steps(earlier))

    def _pairs(self) -> list[tuple[ir.Expr, ir.Expr]]:
        """Integers that are worth comparing: `other`'s or the system's first, `self`'s second."""
        mine = self.mine
        own, theirs = mine.numbers(SELF), mine.numbers(OTHER)
        common = [*self.mine.shared_numbers, *mine.aggregates]
        pairs = [*product(common, own), *zip(theirs, own, strict=True), *product(theirs, own)]
        pairs += product(common, theirs)
        for group in (theirs, own, common):
            pairs += [(a, b) for place, b in enumerate(group) for a in group[:place]]
        return [pair for pair in dict.fromkeys(pairs) if mine.related(*pair)]
