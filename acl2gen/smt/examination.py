"""Finds lemma instances that one of Z3's models violates.

Only the leaves that the model relies on are looked at, and the cheapest remedy comes first: what
folds say of the tasks already named; then arithmetic; then new witnesses, which bring new tasks.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from acl2gen.smt.counting import MOST_SUMS, Counting, relations_in
from acl2gen.smt.grounder import (
    Ledger,
    divides_by_unknown,
    for_each,
    for_witness,
    is_quantifier,
    is_sum,
    says_every,
    says_some,
)
from acl2gen.smt.rows import KnownRows
from acl2gen.smt.solver import Model
from acl2gen.trusted.meaning.quantifiers import (
    DIVISION_FACTS,
    DIVISION_NEARBY,
    Fold,
    Instance,
    SomeChoices,
)
from acl2gen.trusted.meaning.roles import PartMap
from acl2gen.trusted.meaning.tables import SIZE, TableFold, Witness
from acl2gen.trusted.meaning.terms import (
    ADD,
    DIV,
    MOD,
    MUL,
    ONE,
    PUT_TASK,
    SELF,
    SUB,
    TASK_COUNT,
    ZERO,
    Sort,
    Term,
    Variable,
    W,
    WorldMap,
    number,
    variable,
)

_WITNESSES_AT_ONCE = 2
_SHALLOW_WITNESS = 2
_DEEPEST_WITNESS = 5
"""Ends chains such as the blocker of the blocker, which no finite set of instances closes."""
_MOST_TASKS = 16
_MOST_SEEDS = 8
_MOST_BOUNDS = 6
_CROWD = 4
_ANY_TASK = variable("%task")
_NO_TASK = number(-1)


class Examination:
    def __init__(self, ledger: Ledger, model: Model, seeds: list[Term], listed: int) -> None:
        """`seeds` are tasks to consider besides those that are read. It may add to them.

        `listed` is the number of tasks if it is fixed and small, and otherwise 0.
        """
        self._listed = listed
        self._ledger, self._model, self._seeds = ledger, model, seeds
        self._unfold = ledger.grounder.unfold
        self._before = len(ledger.chosen)
        self._seen: set[Term] = set()
        self._tried: set[Instance] = set()
        self._leaves: list[Term] = []
        self._tasks: dict[int, Term] = {}
        """One term for each task of the model that has a name."""

    @property
    def _found(self) -> bool:
        return len(self._ledger.chosen) > self._before

    def rules_out(self, goal: Sequence[Term], invariants: Sequence[Term]) -> bool:
        self._follow(goal)
        self._follow((*invariants, *relations_in(self._ledger)))
        for remedy in (
            self._add_divisions,
            self._write_out_sums,
            self._compare_sums,
            self._meet_majorities,
            lambda: self._add_witnesses(_SHALLOW_WITNESS),
            lambda: self._bound_sums(lambda *_: (0, 1)),
            lambda: self._relate_sums(Counting.overlap),
            lambda: self._add_witnesses(_DEEPEST_WITNESS),
            self._sum_few,
            self._bound_sums_of_rows,
            lambda: self._bound_sums(self._other_bounds),
            lambda: self._add_witnesses(_DEEPEST_WITNESS, doubted=True),
            lambda: self._relate_sums(Counting.any_relation),
            self._add_tasks,
        ):
            if self._found or len(self._tasks) > _MOST_TASKS:
                break
            remedy()
        return self._found

    def _follow(self, formulas: Iterable[Term]) -> None:
        """Follows what the model relies on, adding each instance about known tasks that fails."""
        for formula in formulas:
            self._leaves += self._model.reasons(formula, self._seen)
        while True:
            self._tasks = self._in_range((*self._seeds, *self._ledger.tasks_in(self._leaves)))
            fresh = [each for each in self._about_leaves() if each not in self._tried]
            # What is said of one task may name its neighbour, and so on round a huge ring.
            if not fresh or len(self._tasks) > _MOST_TASKS:
                return
            self._tried.update(fresh)
            for instance in fresh:
                self._try(instance)

    def _try(self, instance: Instance) -> None:
        formula = self._ledger.formula(instance)
        if self._holds(formula):
            self._leaves += self._model.reasons(formula, self._seen)
        else:
            self._ledger.add(instance)

    def _holds(self, formula: Term) -> bool:
        """Whether it is true, and not just by a value that Z3 has not been asked to respect."""
        return bool(self._model(formula)) and (
            formula in self._ledger.chosen
            or not any(
                isinstance(leaf.head, Fold | SomeChoices | Variable | TableFold | Witness)
                or leaf.head in (DIV, MOD, MUL, SIZE)
                for leaf in self._model.reasons(formula, set())
                if leaf not in self._ledger.ages
            )
        )

    def _in_range(self, terms: Iterable[Term]) -> dict[int, Term]:
        """The simplest term for each task, so that what is learnt of it serves in later models."""
        ledger, model = self._ledger, self._model
        count, found = model(self._unfold(TASK_COUNT(W))), dict[int, Term]()
        for term in sorted(terms, key=lambda each: (ledger.depth(each), ledger.ages.get(each, 0))):
            if 0 <= model(term) < count:
                found.setdefault(model(term), term)
        return found

    def _known_rows(self) -> KnownRows:
        return KnownRows(self._ledger, self._model, self._leaves, self._tasks.values())

    def _about_leaves(self) -> Iterator[Instance]:
        rows = self._known_rows()
        yield from rows.instances()
        for leaf in self._leaves:
            if is_sum(leaf):
                yield from self._about_changes(leaf)
            elif is_quantifier(leaf):
                truth = bool(self._model(leaf))
                if says_every(leaf, truth):
                    yield from for_each(
                        leaf, self._tasks_for(leaf), lambda table, _: rows.of(self._unfold(table))
                    )
                if says_some(leaf, truth) and for_witness(leaf) in self._ledger:
                    yield for_witness(leaf)

    def _tasks_for(self, app: Term) -> Iterable[Term]:
        """The known tasks, as the world of a quantifier numbers them."""
        world = self._unfold.open(app.args[-1])
        if not isinstance(world.head, PartMap):
            return self._tasks.values()
        first = self._unfold(world.head.first(world.args[0]))
        return [self._unfold.apply(SUB, each, first) for each in self._tasks.values()]

    def _about_changes(self, app: Term) -> Iterator[Instance]:
        """Compares a sum with its value before the step, and with itself for other arguments."""
        assert isinstance(app.head, Fold)
        *params, world = app.args
        if self._follows_step(world):
            yield Instance(app.head.sum_moves, (*params, W, *app.args, SELF))
        for twin in self._leaves:
            if twin.head is app.head and self._age(twin) < self._age(app):
                pair = (app, twin) if world is W else (twin, app)
                yield Instance(app.head.sum_moves, (*pair[0].args, *pair[1].args, SELF))

    def _age(self, leaf: Term) -> int:
        return self._ledger.ages.get(leaf, len(self._ledger.ages))

    def _add_divisions(self) -> None:
        """The general facts bring in a product, so they wait until a dividend is far from zero."""
        model = self._model
        divisions = dict.fromkeys(leaf.args for leaf in self._leaves if divides_by_unknown(leaf))
        far = [(a, b) for a, b in divisions if not -model(b) <= model(a) < 3 * model(b)]
        for args in far:
            self._ledger.add(Instance(DIVISION_FACTS, args))
        for (a, b), (c, d) in combinations(divisions, 2):
            if a is not c and model(b) == model(d) and ((a, b) in far or (c, d) in far):
                self._try(Instance(DIVISION_NEARBY, (a, c, b)))

    def _add_witnesses(self, deepest: int, doubted: bool = False) -> None:
        """Names the tasks that the shallowest folds speak of.

        A known task that will do is taken at its word, unless it is `doubted`.
        """
        ledger, depth = self._ledger, self._ledger.depth
        wanting = [
            app
            for app in filter(is_quantifier, self._leaves)
            if says_some(app, bool(self._model(app)))
            and for_witness(app) not in ledger
            and depth(app) < deepest
            and (doubted or not self._is_witnessed(app))
        ]
        named = [(app, for_witness(app)) for app in wanting]
        rows = self._known_rows().witnesses()
        named += (
            (leaf, each) for leaf, each in rows if each not in ledger and depth(leaf) < deepest
        )
        named.sort(key=lambda each: (depth(each[0]), self._age(each[0])))
        for _, instance in named[:_WITNESSES_AT_ONCE]:
            ledger.add(instance)

    def _bound_sums_of_rows(self) -> None:
        for instance in list(self._known_rows().about_sums()):
            self._try(instance)
        self._follow(())

    def _is_witnessed(self, app: Term) -> bool:
        """A deeper task does not count, or the model could escape to ever deeper ones."""
        return isinstance(app.head, Fold) and any(
            self._holds(self._ledger.grounder.formula(for_witness(app), task))
            for task in self._tasks.values()
            if self._ledger.depth(task) <= self._ledger.depth(app) + 1
        )

    def _bound_sums(self, bounds: Callable[[Term, Iterable[int]], Iterable[int]]) -> None:
        """Tries each bound that the known summands keep to, naming the two farthest from it."""
        for app in filter(is_sum, self._leaves):
            assert isinstance(app.head, Fold)
            values = self._summands(app)
            for lemma, sign in zip(app.head.sum_bounds, (1, -1), strict=True):
                for bound in bounds(app, values.values()):
                    gaps = {task: sign * (value - bound) for task, value in values.items()}
                    if min(gaps.values(), default=0) >= 0:
                        far = sorted(filter(gaps.__getitem__, gaps), key=lambda x: -gaps[x])
                        pair = (*far, _NO_TASK, _NO_TASK)[:2]
                        self._try(Instance(lemma, (*app.args, number(bound), *pair)))
        self._follow(())

    def _summands(self, app: Term) -> dict[Term, int]:
        """The value of each known task's summand, on which the model now relies."""
        assert isinstance(app.head, Fold)
        bindings, values = dict(zip(app.head.params, app.args, strict=True)), {}
        for task in self._tasks.values():
            summand = self._unfold(app.head.summand(_ANY_TASK), {**bindings, _ANY_TASK: task})
            values[task] = self._model(summand)
            self._leaves += self._model.reasons(summand, self._seen)
        return values

    def _sum_few(self) -> None:
        """A count is 1 if only one task counts, which no bound on it says."""
        for app in list(filter(is_sum, self._leaves)):
            assert isinstance(app.head, Fold)
            counted = [task for task, value in self._summands(app).items() if value]
            if 0 < len(counted) <= 2:
                self._try(Instance(app.head.sum_of_two, (*app.args, *(*counted, _NO_TASK)[:2])))
        self._follow(())

    def _meet_majorities(self) -> None:
        """Ahead of its turn, where witnesses might use up the tasks before that comes."""
        for formula in relations_in(self._ledger):
            for app in filter(is_quantifier, self._model.reasons(formula, set())):
                if (
                    says_some(app, bool(self._model(app)))
                    and self._ledger.depth(app) < _DEEPEST_WITNESS
                ):
                    self._ledger.add(for_witness(app))
        if len(self._tasks) >= _CROWD and not self._found:
            self._relate_sums(Counting.majorities)

    def _relate_sums(self, find: Callable[[Counting], Instance | None]) -> None:
        sums = {self._model.point(app): app for app in reversed(self._leaves) if is_sum(app)}
        if sums and not self._listed:
            oldest = sorted(sums.values(), key=self._age)[:MOST_SUMS]
            summands = {app: self._summands(app) for app in oldest}
            if found := find(Counting(self._ledger, self._model, summands, self._leaves)):
                self._ledger.add(found)

    def _write_out_sums(self) -> None:
        for app in list(filter(is_sum, self._leaves)):
            assert isinstance(app.head, Fold)
            for task in range(self._listed):
                self._try(Instance(app.head.sum_in_order, (*app.args, number(task))))
        self._follow(())

    def _compare_sums(self) -> None:
        """Bounds how far a sum moves, each way, in a step that may write several tasks."""
        for app in list(filter(is_sum, self._leaves)):
            if self._follows_writes(app.args[-1]):
                before = app.head(*app.args[:-1], W)
                self._bound_growth(before, app)
                self._bound_growth(app, before)
        self._follow(())

    def _bound_growth(self, first: Term, second: Term) -> None:
        assert isinstance(first.head, Fold)
        old, new = self._summands(first), self._summands(second)
        changed = sorted((x for x in old if old[x] != new[x]), key=lambda x: old[x] - new[x])
        if not any(new[each] > old[each] for each in changed[2:]):
            pair = (*changed, _NO_TASK, _NO_TASK)[:2]
            self._try(Instance(first.head.sum_grows, (*first.args, *second.args, *pair)))

    def _follows_step(self, world: Term) -> bool:
        return self._unfold.open(world).head is PUT_TASK

    def _follows_writes(self, world: Term) -> bool:
        # A refinement's image is a map too, but of the world alone.
        opened = self._unfold.open(world)
        return type(opened.head) is WorldMap and len(opened.args) > 1

    def _other_bounds(self, app: Term, summands: Iterable[int]) -> list[int]:
        """The values of the summands, as when all start at 5, until too many have been tried."""
        assert isinstance(app.head, Fold)
        tried = {
            each.args[len(app.args)]
            for each in self._ledger.chosen.values()
            if each.lemma in app.head.sum_bounds
        }
        return [
            x for x in dict.fromkeys(summands) if number(x) in tried or len(tried) < _MOST_BOUNDS
        ]

    def _add_tasks(self) -> None:
        """Brings in tasks that nothing has read: the ends, neighbours, and indices in fields."""
        unfold, known = self._unfold, self._tasks
        candidates = (
            *(leaf for leaf in self._leaves if leaf.sort is Sort.INT),
            ZERO,
            unfold(SUB(TASK_COUNT(W), ONE)),
            *(unfold(shift(task, ONE)) for task in known.values() for shift in (SUB, ADD)),
            ONE,
        )
        for value, term in self._in_range(candidates).items():
            if value not in known and len(self._seeds) < _MOST_SEEDS:
                self._seeds.append(term)
                self._follow(())
                if self._found:
                    return
                self._seeds.pop()
