"""What lemmas can say of a system: its templates, each made when it is first needed."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.invariants import views
from acl2gen.infer.invariants.reachable import ReachableSamples
from acl2gen.infer.invariants.syntax import TASKS, of, tasks_in
from acl2gen.infer.invariants.vocabulary import (
    comparisons,
    counts,
    linear,
    pointers,
    rows,
    witnesses,
)
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom, Selection, Shape, Template
from acl2gen.trusted import ir


class Vocabulary:
    def __init__(self, phrases: Phrases, samples: ReachableSamples) -> None:
        self.system, self._phrases, self._samples = phrases.system, phrases, samples

    @cached_property
    def shapes(self) -> list[Shape]:
        """The cheapest first."""
        count, costs = self.system.tasks or len(TASKS), tuning.COST_OF_TASKS
        extra = tuning.COST_BESIDE_LINKS * self._phrases.glossary.links_tasks
        three = tuning.COST_OF_THREE_ON_RING if self._phrases.is_ring else costs[3] + extra
        found = [Shape(1, costs[1]), Shape(2, costs[2]), Shape(3, three, least=1)]
        riches = tuning.COST_OF_RICHES + extra
        found += (Shape(x, costs[x] + riches, 1.3, is_rich=True) for x in (1, 2))
        found += rows.shapes(self._phrases)
        found += [Shape(1, tuning.COST_OF_NAMING_ALL, 2, names_all=True)] * (count > len(TASKS))
        return sorted((x for x in found if x.arity <= count), key=lambda x: x.cost + x.least)

    @cached_property
    def _ranges(self) -> dict[ir.Expr, tuple[int, ...]]:
        """The values of each field that has few, however many tasks there are."""
        found, phrases, states = {}, self._phrases, self._samples.states
        early = [
            each.take(
                np.arange(
                    len(each) * 2 // 3 + 1 if len(each) > tuning.FIRST_VIEWS // 4 else len(each)
                )
            )
            for each in states[:-1] or states
        ]
        for value in (*phrases.values.values(), *phrases.of_lone_tasks):
            if isinstance(value.type, ir.EnumType):
                found[value] = tuple(range(len(value.type.members)))
            elif value.type is ir.INT and not self._grows(value):
                seen, first = (
                    np.unique(views.sampled([value], each, tuning.FIRST_VIEWS))
                    for each in (states, early)
                )
                if len(seen) == len(first) <= tuning.SMALL_RANGE:
                    found[value] = tuple(map(int, seen))
        return found

    def _grows(self, value: ir.Expr) -> bool:
        """Whether it has more values than the samples can show."""
        phrases = self._phrases
        is_count = phrases.is_count(value) and not self.system.tasks
        return is_count or phrases.is_endless(value) or phrases.only_rises(value)

    @cached_property
    def _relations(self) -> list[Atom]:
        return list(linear.relations(self._phrases, self._samples))

    def template(self, shape: Shape) -> Template:
        phrases, ranges, tasks = self._phrases, self._ranges, TASKS[: shape.arity]
        selections = [
            Selection(of(value, task), values, 0 if value is phrases.values[ir.LOC] else 1)
            for value, values in ranges.items()
            for task in (tasks if tasks_in(value) else tasks[:1])
        ]
        found: list[Atom | Selection] = [
            *comparisons.conditions(phrases, tasks, shape.is_rich),
            *comparisons.of_quantities(phrases, ranges, tasks, shape.is_rich),
            *pointers.as_written(phrases, tasks),
            *rows.atoms(phrases, tasks, shape),
        ]
        if shape.arity == 1 or shape.is_rich:
            found += (Atom(of(x.expr, y), x.cost, x.steers) for x in self._relations for y in tasks)
            found += counts.atoms(phrases, tasks)
        if shape.is_rich:
            found += witnesses.selections(phrases, ranges, shape.arity)
            found += pointers.atoms(phrases, ranges, tasks)
        if shape.names_all:
            found += self._of_each_task()
        selections += (each for each in found if isinstance(each, Selection))
        return Template(shape.arity, shape.rows, selections, _distinct(found), phrases.dead)

    def _of_each_task(self) -> Iterator[Atom | Selection]:
        """With these, lemmas can describe any finite state."""
        for index in map(build.number, range(self.system.tasks or 0)):
            for each in self.system.fields:
                if values := self._ranges.get(build.read(each)):
                    yield Selection(build.read(each, index), values, 1)
                elif each.type is ir.BOOL:
                    yield Atom(build.read(each, index), 1)


def _distinct(found: Sequence[Atom | Selection]) -> list[Atom]:
    atoms: dict[ir.Expr, Atom] = {}
    for atom in sorted((x for x in found if isinstance(x, Atom)), key=lambda x: x.cost):
        if not isinstance(atom.expr, ir.Const):
            atoms.setdefault(atom.expr, atom)
    return list(atoms.values())[: tuning.MOST_ATOMS]
