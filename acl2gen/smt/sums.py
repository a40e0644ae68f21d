"""Finds the lemma instances about sums over tasks that one of Z3's models violates."""

from collections.abc import Callable, Iterable, Iterator
from itertools import permutations

from acl2gen.smt.counting import MOST_SUMS, Counting
from acl2gen.smt.grounder import ANY_TASK, is_sum
from acl2gen.smt.reliance import Reliance
from acl2gen.trusted.meaning.quantifiers import Fold, Instance
from acl2gen.trusted.meaning.terms import Term, W, number

_MOST_BOUNDS = 6
_NO_TASK = number(-1)


def _fold(app: Term) -> Fold:
    assert isinstance(app.head, Fold)
    return app.head


def _two_of(tasks: Iterable[Term]) -> tuple[Term, ...]:
    return (*tasks, _NO_TASK, _NO_TASK)[:2]


class Sums:
    """Those whose arguments are no deeper than `deepest`."""

    def __init__(self, reliance: Reliance, deepest: int) -> None:
        self._reliance, self._deepest = reliance, deepest
        self._ledger, self._model = reliance.ledger, reliance.model

    def _apps(self) -> list[Term]:
        found = dict.fromkeys(filter(is_sum, self._reliance.leaves))
        return [each for each in found if self._ledger.depth(each) <= self._deepest]

    def _summand(self, app: Term, task: Term) -> Term:
        return self._ledger.grounder.inside(app, _fold(app).summand(ANY_TASK), task)

    def _summands(self, app: Term) -> dict[Term, int]:
        """The value of each known task's summand, on which the model now relies."""
        values = {}
        for task in self._reliance.tasks.values():
            summand = self._summand(app, task)
            values[task] = self._model(summand)
            self._reliance.rely_on(summand)
        return values

    def _try(self, instances: Iterable[Instance]) -> None:
        for instance in instances:
            self._reliance.try_instance(instance)
        self._reliance.follow()

    def across_writes(self) -> None:
        """Bounds how far a sum moves, each way, in a step that may write several tasks."""
        wide = filter(self._reliance.moves_widely, self._apps())
        pairs = [(app, app.head(*app.args[:-1], W)) for app in wide]
        self._try(each for pair in pairs for way in (-1, 1) for each in self._growth(*pair[::way]))

    def compare_twins(self) -> None:
        """Bounds a sum by itself for other arguments, such as those ahead of two tasks."""
        oldest = sorted(self._apps(), key=self._reliance.age)[:MOST_SUMS]
        pairs = [(a, b) for a, b in permutations(oldest, 2) if a.head is b.head]
        for pair in sorted(pairs, key=lambda each: sum(map(self._ledger.depth, each))):
            if not self._reliance.is_ruled_out:
                self._try(self._growth(*pair))

    def _growth(self, first: Term, second: Term) -> Iterator[Instance]:
        old, new = self._summands(first), self._summands(second)
        changed = (task for task in old if old[task] != new[task])
        ordered = sorted(
            changed, key=lambda task: (new[task] < old[task], self._ledger.depth(task))
        )
        rising = [task for task in ordered if new[task] > old[task]]
        if len(rising) <= 2 and all(self._ledger.depth(x) <= self._deepest + 1 for x in rising):
            yield Instance(_fold(first).sum_grows, (*first.args, *second.args, *_two_of(ordered)))

    def write_out(self, tasks: int) -> None:
        self._try(
            Instance(_fold(app).sum_in_order, (*app.args, number(task)))
            for app in self._apps()
            for task in range(tasks)
        )

    def bound_as_counts(self) -> None:
        self._try(each for app in self._apps() for each in self._bounds(app, lambda _: (0, 1)))

    def bound_by_summands(self) -> None:
        """As when all start at 5, until too many bounds have been tried."""
        for app in self._apps():
            bounded = (x for x in self._ledger.chosen.values() if x.lemma in _fold(app).sum_bounds)
            tried = {each.args[len(app.args)] for each in bounded}

            def bounds(values: Iterable[int], tried: set[Term] = tried) -> list[int]:
                return [x for x in values if number(x) in tried or len(tried) < _MOST_BOUNDS]

            self._try(self._bounds(app, bounds))

    def _bounds(
        self, app: Term, bounds: Callable[[Iterable[int]], Iterable[int]]
    ) -> Iterator[Instance]:
        """Each bound that the known summands keep to, naming the two farthest from it."""
        values = self._summands(app)
        for lemma, sign in zip(_fold(app).sum_bounds, (1, -1), strict=True):
            for bound in bounds(dict.fromkeys(values.values())):
                gaps = {task: sign * (value - bound) for task, value in values.items()}
                if min(gaps.values(), default=0) >= 0:
                    far = sorted(filter(gaps.__getitem__, gaps), key=lambda x: -gaps[x])
                    yield Instance(lemma, (*app.args, number(bound), *_two_of(far)))

    def add_up_few(self) -> None:
        """A count is 1 if only one task counts, which no bound on it says."""
        counted = {
            app: [task for task, value in self._summands(app).items() if value]
            for app in self._apps()
        }
        self._try(
            Instance(_fold(app).sum_of_two, (*app.args, *_two_of(tasks)))
            for app, tasks in counted.items()
            if 0 < len(tasks) <= 2
        )

    def relate(self, find: Callable[[Counting], Instance | None]) -> None:
        reliance = self._reliance
        sums = {self._model.point(app): app for app in reversed(self._apps())}
        if oldest := sorted(sums.values(), key=reliance.age)[:MOST_SUMS]:
            summands = {app: self._summands(app) for app in oldest}
            if found := find(Counting(self._ledger, self._model, summands, reliance.leaves)):
                self._ledger.add(found)
