"""The leaves and the tasks that one of Z3's models relies on, and what folds say of those tasks."""

from collections.abc import Iterable, Iterator

from acl2gen.logic.unfold import is_leaf
from acl2gen.smt.grounder import (
    Ledger,
    for_each,
    for_witness,
    is_quantifier,
    is_sum,
    says_every,
    says_some,
)
from acl2gen.smt.rows import KnownRows
from acl2gen.smt.solver import Model
from acl2gen.trusted.meaning.quantifiers import Fold, Instance, SomeChoices
from acl2gen.trusted.meaning.roles import PartMap
from acl2gen.trusted.meaning.tables import SAME, SIZE, TableFold, Witness
from acl2gen.trusted.meaning.terms import (
    DIV,
    EQUAL,
    LE,
    LT,
    MOD,
    MUL,
    PUT_TASK,
    SELF,
    SUB,
    TASK_COUNT,
    Sort,
    Term,
    Variable,
    W,
    WorldMap,
    subterms,
)

DEEPEST_WITNESS = 5
"""Ends chains such as the blocker of the blocker, which no finite set of instances closes."""
_MOST_TASKS = 16
_NEAR = 2
"""In hops. What is said of one task may name its neighbour, and so on round a huge ring."""


class Reliance:
    def __init__(self, ledger: Ledger, model: Model, seeds: list[Term]) -> None:
        """`seeds` are tasks to consider besides those that are read."""
        self.ledger, self.model, self.unfold = ledger, model, ledger.grounder.unfold
        self.leaves: list[Term] = []
        self.tasks: dict[int, Term] = {}
        """One term for each task of the model that has a name."""
        self._seeds, self._reach = seeds, _NEAR
        self._before = len(ledger.chosen)
        self._seen: set[Term] = set()
        self._formulas: list[Term] = []
        self._tried: set[Instance] = set()

    @property
    def is_ruled_out(self) -> bool:
        return len(self.ledger.chosen) > self._before

    @property
    def is_crowded(self) -> bool:
        return len(self.tasks) > _MOST_TASKS

    @property
    def comparisons(self) -> list[Term]:
        """Those that the model relies on."""
        terms = subterms(*self._formulas, descend=self._seen.__contains__)
        return [
            x for x in terms if x.head in (LT, LE, EQUAL) and x in self._seen and not is_leaf(x)
        ]

    def rely_on(self, term: Term) -> None:
        self._formulas.append(term)
        self.leaves += self.model.reasons(term, self._seen)

    def name_what_exists(self, goal: Iterable[Term]) -> list[Term] | None:
        """Adds the witnesses that the goal asks for by itself. Nearly every proof needs them.

        If it had them all, gives the folds that ask.
        """
        pending, done = list(goal), set[Instance]()
        while pending:
            for formula in pending:
                self.rely_on(formula)
            apps = (
                x for x in filter(is_quantifier, self.leaves) if says_some(x, bool(self.model(x)))
            )
            wanted = (*map(for_witness, apps), *(x for _, x in self.known_rows().witnesses(False)))
            fresh = [each for each in dict.fromkeys(wanted) if each not in done]
            done.update(fresh)
            pending = [self.ledger.formula(each) for each in fresh if each in self.ledger]
            for instance in fresh:
                if instance not in self.ledger:
                    self.ledger.add_for_goal(instance)
        if self.is_ruled_out:
            return None
        return [
            leaf
            for leaf in self.leaves
            if isinstance(leaf.head, Fold | TableFold)
            and leaf.sort is Sort.BOOL
            and Instance(leaf.head.attained, leaf.args) in done
        ]

    def follow(self, formulas: Iterable[Term] = ()) -> None:
        """Follows what the model relies on, adding each instance about known tasks that fails."""
        for formula in formulas:
            self.rely_on(formula)
        hops = self.ledger.lineage.hops
        while True:
            read = [each for each in self.ledger.tasks_in(self.leaves) if hops(each) <= self._reach]
            self.tasks = self.in_range((*self._seeds, *read))
            fresh = [each for each in self._about_leaves() if each not in self._tried]
            if not fresh or self.is_crowded:
                return
            self._tried.update(fresh)
            for instance in fresh:
                self.try_instance(instance)

    def follow_farther(self) -> None:
        for self._reach in (2 * _NEAR, _MOST_TASKS):
            if not self.is_ruled_out:
                self.follow()

    def try_instance(self, instance: Instance) -> None:
        formula = self.ledger.formula(instance)
        if self.holds(formula):
            self.rely_on(formula)
        else:
            self.ledger.add(instance)

    def holds(self, formula: Term) -> bool:
        """Whether it is true, and not just by a value that Z3 has not been asked to respect."""
        return bool(self.model(formula)) and (
            formula in self.ledger.chosen
            or not any(
                isinstance(leaf.head, Fold | SomeChoices | Variable | TableFold | Witness)
                or leaf.head in (DIV, MOD, MUL, SAME, SIZE)
                for leaf in self.model.reasons(formula, set())
                if leaf not in self.ledger.ages
            )
        )

    def in_range(self, terms: Iterable[Term]) -> dict[int, Term]:
        """The simplest term for each task, so that what is learnt of it serves in later models."""
        ledger, model = self.ledger, self.model
        count, found = model(self.unfold(TASK_COUNT(W))), dict[int, Term]()
        for term in sorted(terms, key=lambda each: (ledger.depth(each), ledger.ages.get(each, 0))):
            if 0 <= model(term) < count:
                found.setdefault(model(term), term)
        return found

    def age(self, leaf: Term) -> int:
        return self.ledger.ages.get(leaf, len(self.ledger.ages))

    def known_rows(self) -> KnownRows:
        return KnownRows(
            self.ledger, self.model, self.leaves, self.tasks.values(), self._reach > _NEAR
        )

    def _about_leaves(self) -> Iterator[Instance]:
        rows = self.known_rows()
        yield from rows.instances()
        for leaf in self.leaves:
            if is_sum(leaf):
                yield from self._across_step(leaf)
            elif is_quantifier(leaf):
                truth = bool(self.model(leaf))
                if says_every(leaf, truth):
                    yield from for_each(
                        leaf, self._tasks_for(leaf), lambda table, _: rows.of(self.unfold(table))
                    )
                if says_some(leaf, truth) and for_witness(leaf) in self.ledger:
                    yield for_witness(leaf)

    def _across_step(self, app: Term) -> Iterator[Instance]:
        """A step that writes one task changes a sum by that task's summand."""
        assert isinstance(app.head, Fold)
        *params, world = app.args
        is_near = self.ledger.depth(app) < DEEPEST_WITNESS
        if is_near and self.unfold.open(world).head is PUT_TASK and not self.moves_widely(app):
            yield Instance(app.head.sum_moves, (*params, W, *app.args, SELF))

    def moves_widely(self, app: Term) -> bool:
        """Whether a sum follows a step that may change other summands than its task's."""
        world, singled_out = self.unfold.open(app.args[-1]), self.ledger.grounder.singled_out
        if world.head is PUT_TASK:
            return not {SELF, *singled_out(app.head(*app.args[:-1], W))} >= {*singled_out(app)}
        # A refinement's image is a map too, but of the world alone.
        return type(world.head) is WorldMap and len(world.args) > 1

    def _tasks_for(self, app: Term) -> Iterable[Term]:
        """The known tasks, as the world of a quantifier numbers them."""
        world = self.unfold.open(app.args[-1])
        if not isinstance(world.head, PartMap):
            return self.tasks.values()
        first = self.unfold(world.head.first(world.args[0]))
        return [self.unfold.apply(SUB, each, first) for each in self.tasks.values()]
