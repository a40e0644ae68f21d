"""Finds lemma instances that one of Z3's models violates.

Only the leaves that the model relies on are looked at, and the cheapest remedy comes first: what
folds say of the tasks already named; then arithmetic; then new witnesses, which bring new tasks.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations

from acl2gen.smt.boundaries import boundaries
from acl2gen.smt.counting import Counting, relations_in
from acl2gen.smt.grounder import (
    ANY_TASK,
    Ledger,
    divides_by_unknown,
    for_witness,
    is_quantifier,
    is_sum,
    says_every,
    says_some,
)
from acl2gen.smt.reliance import DEEPEST_WITNESS, Reliance
from acl2gen.smt.row_sums import RowSums, size_relations
from acl2gen.smt.solver import Model
from acl2gen.smt.sums import Sums
from acl2gen.trusted.meaning.quantifiers import DIVISION_FACTS, DIVISION_NEARBY, Fold, Instance
from acl2gen.trusted.meaning.tables import SIZE, TableFold
from acl2gen.trusted.meaning.terms import (
    ADD,
    ONE,
    SUB,
    TASK_COUNT,
    ZERO,
    Sort,
    Term,
    W,
    substitute,
)

_WITNESSES_AT_ONCE = 2
_SHALLOW_WITNESS = 2
_MOST_SEEDS = 8
_CROWD = 4

Remedy = Callable[[], object]


class Examination:
    def __init__(self, ledger: Ledger, model: Model, seeds: list[Term], listed: int) -> None:
        """`seeds` are tasks to consider besides those that are read. It may add to them.

        `listed` is the number of tasks if it is fixed and small, and otherwise 0.
        """
        self._ledger, self._model, self._seeds, self._listed = ledger, model, seeds, listed
        self.reliance = Reliance(ledger, model, seeds)
        self._sums = Sums(self.reliance, DEEPEST_WITNESS)
        self._near_sums = Sums(self.reliance, _SHALLOW_WITNESS - 1)
        self._of_goal: list[Term] = []

    def rules_out(self, premises: Sequence[Term], remedies: Iterable[Remedy]) -> bool:
        """The reliance must have the goal already."""
        reliance = self.reliance
        reliance.follow()
        self._of_goal = list(reliance.leaves)
        reliance.follow((*premises, *relations_in(self._ledger), *size_relations(self._ledger)))
        for remedy in remedies:
            if reliance.is_ruled_out or reliance.is_crowded:
                break
            remedy()
        return reliance.is_ruled_out

    def _first_remedies(self) -> Iterator[Remedy]:
        yield self._add_divisions
        yield partial(self._sums.write_out, self._listed)
        yield self._sums.across_writes
        yield partial(self._of_rows, RowSums.across_step, _SHALLOW_WITNESS)
        yield self._meet_majorities
        yield partial(self._add_witnesses, _SHALLOW_WITNESS)

    def depth_first(self) -> Iterator[Remedy]:
        """Follows witnesses far before it tries what seldom helps. This suits most proofs."""
        sums = self._sums
        yield from self._first_remedies()
        yield partial(self._force, sums, (1,))
        yield partial(self._of_rows, RowSums.relate_sizes, _SHALLOW_WITNESS - 1)
        yield self._near_sums.compare_twins
        yield sums.bound_as_counts
        yield partial(self._relate, sums, Counting.overlap)
        yield partial(self._add_witnesses, _SHALLOW_WITNESS + 1)
        yield partial(self._force, self._near_sums, (2,))
        yield partial(self._add_boundaries, self._of_goal)
        yield partial(self._add_witnesses, DEEPEST_WITNESS)
        yield self.reliance.follow_farther
        yield from (sums.add_up_few, sums.compare_twins)
        yield partial(self._of_rows, RowSums.bound, DEEPEST_WITNESS)
        yield sums.bound_by_summands
        yield partial(self._add_witnesses, DEEPEST_WITNESS, doubted=True)
        yield partial(self._relate, sums, Counting.any_relation)
        yield self._add_tasks

    def breadth_first(self, end_chain: Remedy) -> Iterator[Remedy]:
        """Tries all that can be said of the nearest tasks before it names farther ones."""
        yield from self._first_remedies()
        for deepest in range(_SHALLOW_WITNESS, DEEPEST_WITNESS + 1):
            sums = Sums(self.reliance, deepest - 1)
            yield partial(self._add_witnesses, deepest)
            yield partial(self._force, sums, (2, 1))
            yield partial(self._add_boundaries, self._of_goal, deepest - 1)
            yield from (sums.compare_twins, sums.bound_as_counts, sums.add_up_few)
            yield partial(self._relate, sums, Counting.overlap)
            yield partial(self._of_rows, RowSums.bound, deepest)
            yield partial(self._of_rows, RowSums.relate_sizes, deepest - 1)
            yield sums.bound_by_summands
            yield partial(self._add_witnesses, deepest, doubted=True)
            if deepest > _SHALLOW_WITNESS:
                yield end_chain
                yield partial(self._add_boundaries, self.reliance.leaves, deepest - 3)
                yield partial(self._relate, sums, Counting.any_relation)
                yield self._add_tasks
        yield self.reliance.follow_farther

    def _add_divisions(self) -> None:
        """The general facts bring in a product, so they wait until a dividend is far from zero."""
        model, leaves = self._model, self.reliance.leaves
        divisions = dict.fromkeys(leaf.args for leaf in leaves if divides_by_unknown(leaf))
        far = [(a, b) for a, b in divisions if not -model(b) <= model(a) < 3 * model(b)]
        for args in far:
            self._ledger.add(Instance(DIVISION_FACTS, args))
        for (a, b), (c, d) in combinations(divisions, 2):
            if a is not c and model(b) == model(d) and ((a, b) in far or (c, d) in far):
                self.reliance.try_instance(Instance(DIVISION_NEARBY, (a, c, b)))

    def _add_witnesses(self, deepest: int, doubted: bool = False) -> None:
        """Names the tasks that the shallowest folds speak of.

        A known task that will do is taken at its word, unless it is `doubted`.
        """
        ledger, depth = self._ledger, self._ledger.depth
        wanting = [
            app
            for app in filter(is_quantifier, self.reliance.leaves)
            if says_some(app, bool(self._model(app)))
            and for_witness(app) not in ledger
            and depth(app) < deepest
            and (doubted or not self._is_witnessed(app))
        ]
        named = [(app, for_witness(app)) for app in wanting]
        rows = self.reliance.known_rows().witnesses()
        named += (
            (leaf, each) for leaf, each in rows if each not in ledger and depth(leaf) < deepest
        )
        named.sort(key=lambda each: (depth(each[0]), self.reliance.age(each[0])))
        for _, instance in named[:_WITNESSES_AT_ONCE]:
            ledger.add(instance)

    def _is_witnessed(self, app: Term) -> bool:
        """A deeper task does not count, or the model could escape to ever deeper ones."""
        return isinstance(app.head, Fold) and any(
            self.reliance.holds(self._ledger.grounder.formula(for_witness(app), task))
            for task in self.reliance.tasks.values()
            if self._ledger.depth(task) <= self._ledger.depth(app) + 1
        )

    def _add_boundaries(self, leaves: Sequence[Term], deepest: int = 1) -> None:
        """Tries a fold that speaks of every task on those that it singles out."""
        reliance = self.reliance
        for app in filter(is_quantifier, dict.fromkeys(() if self._listed else leaves)):
            fold, is_near = app.head, self._ledger.depth(app) <= deepest
            if is_near and isinstance(fold, Fold) and says_every(app, bool(self._model(app))):
                said = substitute(fold.at.formula, {fold.var: ANY_TASK})
                found = boundaries(
                    self._ledger.grounder.inside(app, said, ANY_TASK), ANY_TASK, reliance.unfold
                )
                near = (x for x in found if self._ledger.lineage.hops(x) <= deepest + 1)
                for value, task in reliance.in_range(near).items():
                    if value not in reliance.tasks and not reliance.is_ruled_out:
                        reliance.try_instance(Instance(fold.at, (*app.args, task)))
                        reliance.follow()

    def _of_rows(self, remedy: Callable[[RowSums], None], deepest: int) -> None:
        if any(
            each.head is SIZE or isinstance(each.head, TableFold) for each in self.reliance.leaves
        ):
            remedy(RowSums(self.reliance, deepest))

    def _meet_majorities(self) -> None:
        """Ahead of its turn, where witnesses might use up the tasks before that comes."""
        for formula in relations_in(self._ledger):
            for app in filter(is_quantifier, self._model.reasons(formula, set())):
                if (
                    says_some(app, bool(self._model(app)))
                    and self._ledger.depth(app) < DEEPEST_WITNESS
                ):
                    self._ledger.add(for_witness(app))
        if len(self.reliance.tasks) >= _CROWD and not self.reliance.is_ruled_out:
            self._relate(self._sums, Counting.majorities)

    def _force(self, sums: Sums, worlds: Sequence[int]) -> None:
        if any(map(is_sum, self.reliance.leaves)):
            comparisons = self.reliance.comparisons
            self._relate(sums, lambda counting: counting.forced(comparisons, worlds))

    def _relate(self, sums: Sums, find: Callable[[Counting], Instance | None]) -> None:
        if not self._listed:
            sums.relate(find)

    def _add_tasks(self) -> None:
        """Brings in tasks that nothing has read: the ends, neighbours, and indices in fields."""
        reliance = self.reliance
        unfold, known = reliance.unfold, reliance.tasks
        hops = self._ledger.lineage.hops
        near = [each for each in known.values() if not hops(each)]
        candidates = (
            *(leaf for leaf in reliance.leaves if leaf.sort is Sort.INT),
            ZERO,
            unfold(SUB(TASK_COUNT(W), ONE)),
            *(unfold(shift(task, ONE)) for task in near for shift in (SUB, ADD)),
            ONE,
        )
        for value, term in reliance.in_range(candidates).items():
            if value not in known and len(self._seeds) < _MOST_SEEDS:
                self._seeds.append(term)
                reliance.follow()
                if reliance.is_ruled_out:
                    return
                self._seeds.pop()
