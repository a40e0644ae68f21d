"""Chooses the lemma instances that make an obligation a quantifier-free formula.

A proof starts with none. Each time that Z3 finds a model, instances that this model violates are
added, until it has none. Where no model is consulted, the obligation's shape gives a first set.
"""

from collections.abc import Iterable, Sequence
from itertools import takewhile

from acl2gen.smt.examination import Examination
from acl2gen.smt.extremes import Extremes
from acl2gen.smt.grounder import (
    Grounder,
    Ledger,
    divides_by_unknown,
    for_each,
    for_witness,
    is_quantifier,
    says_every,
    says_some,
)
from acl2gen.smt.solver import Model
from acl2gen.trusted.meaning.quantifiers import DIVISION_FACTS, Instance, SomeChoices
from acl2gen.trusted.meaning.tables import Row
from acl2gen.trusted.meaning.terms import Sort, Term, number

_FIRST_SET = 500
"""About the most instances in a first set."""
_FIRST_GUESSES = 8
_MOST_LISTED_TASKS = 8
_MOST_EXTREMES = 10


class Instances(Ledger):
    """The instances for one obligation, of a system with a `fixed` task count or with any."""

    def __init__(
        self,
        grounder: Grounder,
        goal: Sequence[Term],
        tasks: Iterable[Term],
        fixed: int | None,
        invariants: Sequence[Term] = (),
        witnesses: dict[Term, Term] | None = None,
    ) -> None:
        super().__init__(grounder, {} if witnesses is None else witnesses)
        self.goal, self.invariants = goal, invariants
        self._listed = fixed if fixed and fixed <= _MOST_LISTED_TASKS else 0
        self._seeds = [*map(number, range(self._listed))] or [*tasks]
        for formula in (*goal, *invariants):
            self.note(formula)
        self.lineage.begin_with((*self._seeds, *self.tasks_in(self.ages)))
        self._extremes: Extremes | None = None
        self._about_extremes: list[Term] = []
        self.existing: list[Term] | None = None
        """The folds for which the goal needs a witness in the last model, if all have one."""

    def go_breadth_first(self, extremes: Extremes) -> None:
        self._extremes = extremes
        for instance in map(for_witness, extremes.apps.values()):
            self.add(instance)
            self._about_extremes.append(self.formula(instance))

    @property
    def lacks_extreme(self) -> bool:
        """Whether `refine` has found one. The chain that it ends is best forgotten."""
        return self._extremes is not None and len(self._extremes.apps) > len(self._about_extremes)

    def refine(self, model: Model) -> bool:
        """Adds instances that rule the model out. False when none is found."""
        examination, extremes = Examination(self, model, self._seeds, self._listed), self._extremes
        premises = (*self._about_extremes, *self.invariants)
        if extremes is None and self._are_tasks_dear():
            examination.reliance.follow(self.goal)
            return examination.rules_out(premises, examination.depth_first())
        self.existing = examination.reliance.name_what_exists(self.goal)
        if self.existing is None:
            return True
        if extremes is None:
            return examination.rules_out(premises, examination.depth_first())

        def end_chain() -> None:
            if len(extremes.apps) < _MOST_EXTREMES and not self.lacks_extreme:
                extremes.add_one(examination.reliance, (*self.goal, *self.chosen))

        remedies = takewhile(lambda _: not self.lacks_extreme, examination.breadth_first(end_chain))
        if not examination.rules_out(premises, remedies):
            end_chain()
        return examination.reliance.is_ruled_out or self.lacks_extreme

    def _are_tasks_dear(self) -> bool:
        """Each may bring remainders by N, which slow Z3, so none is named before it is needed."""
        has_rows = any(arg.sort is Sort.TABLE for leaf in self.ages for arg in leaf.args)
        return not has_rows and any(map(divides_by_unknown, self.ages))

    def _slots(self, table: Term, arity: int) -> list[Row]:
        """Only for a fixed count are a table's rows known without a model."""
        unfold = self.grounder.unfold
        return [row for _, row in unfold.tables.rows(unfold(table), arity)] if unfold.tasks else []

    def start(self, exhaustive: bool = False) -> None:
        """Adds the first set. For a fixed count, an `exhaustive` one is all that there is."""
        tasks = dict.fromkeys(self._seeds)
        done: set[tuple[Term, object]] = set()

        def name_witnesses(wanted: bool) -> None:
            while fresh := [
                app
                for app, sign in self.signed
                if is_quantifier(app)
                and says_some(app, sign)
                and (app, None) not in done
                and (wanted or len(app.args) == 1 or isinstance(app.head, SomeChoices))
                and (wanted or len(self.witnesses) < _MOST_LISTED_TASKS)
            ]:
                done.add((fresh[0], None))
                self.add(for_witness(fresh[0]))
            if not self._listed:
                tasks.update(dict.fromkeys(self.tasks_in(self.ages)))

        def speak_of_tasks() -> None:
            known, mark = list(tasks)[: _MOST_LISTED_TASKS + 1], len(done)
            while fresh := [
                app
                for app, sign in self.signed
                if is_quantifier(app) and says_every(app, sign) and (app, mark) not in done
            ]:
                for app in fresh:
                    done.add((app, mark))
                    for place, instance in enumerate(for_each(app, known, self._slots)):
                        if exhaustive or (len(self.chosen) < _FIRST_SET and place < _FIRST_GUESSES):
                            self.add(instance)

        name_witnesses(True)
        speak_of_tasks()
        name_witnesses(exhaustive)
        speak_of_tasks()
        for leaf in list(filter(divides_by_unknown, self.ages)):
            self.add(Instance(DIVISION_FACTS, leaf.args))
