"""The states that stand for Python values, and random changes that keep them so."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from random import Random
from typing import Any

from acl2gen.emitter.sampling.subject import Sample
from acl2gen.emitter.sampling.tabular import any_rows
from acl2gen.emitter.sampling.values import Evaluation, Fields
from acl2gen.logic.unfold import Unfolder
from acl2gen.results import State, Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes
from acl2gen.trusted.meaning.terms import SELF, Term, number, substitute
from acl2gen.trusted.meaning.theory import Theory

Cell = tuple[int | str, int | str]
"""A task's index or `SHARED`, and a field; or `CHOSEN` and a slot."""
SHARED, CHOSEN = "shared", "choice"
SMALL = (-3, -2, -1, 0, 1, 2, 3, 4)
_DRAWS = 3
"""How often a value is drawn for a field before it is left as it is."""


def cells(sample: Sample) -> dict[Cell, Value]:
    holders: list[tuple[int | str, Mapping[str, Value]]] = list(enumerate(sample.state.tasks))
    holders.append((SHARED, sample.state.shared))
    found: dict[Cell, Value] = {
        (holder, name): value for holder, fields in holders for name, value in fields.items()
    }
    return found | {(CHOSEN, slot): value for slot, value in enumerate(sample.choices)}


def changed(sample: Sample, changes: Mapping[Cell, Any]) -> Sample:
    def fields(holder: int | str, old: Mapping[str, Value]) -> dict[str, Value]:
        return {name: changes.get((holder, name), value) for name, value in old.items()}

    tasks = tuple(fields(*each) for each in enumerate(sample.state.tasks))
    choices = (changes.get((CHOSEN, slot), value) for slot, value in enumerate(sample.choices))
    state = State(tasks, fields(SHARED, sample.state.shared))
    return replace(sample, state=state, choices=tuple(choices))


def tasks_of_roles(system: ir.System) -> int:
    """By the roles, and not by what the books say."""
    return sum(each.size if isinstance(each.size, int) else 1 for each in system.roles)


def any_value(kind: ir.Type, old: Value, random: Random, numbers: tuple[int, ...] = SMALL) -> Value:
    if isinstance(kind, ir.TableType):
        return any_rows(kind, old if isinstance(old, tuple) else (), random, numbers)
    if isinstance(kind, ir.EnumType):
        return random.choice(kind.members)
    return random.choice((False, True) if kind == ir.BOOL else numbers)


class ValidStates:
    """Those of one number of tasks."""

    def __init__(self, theory: Theory, count: int) -> None:
        system, unfold = theory.system, Unfolder(count)
        self.fields, self._fixed = Fields(system), {each.field for each in system.parameters}
        self._about: dict[Cell, dict[Term, None]] = {}
        self._all: dict[Term, None] = {}
        for fact in system.facts:
            read = {each.field for each in nodes(fact) if isinstance(each, ir.Read | ir.ReadShared)}
            for task in range(count):
                term = substitute(theory.translator.term(fact), {SELF: number(task)})
                self._all[term] = None
                for cell in ((holder, name) for holder in (task, SHARED) for name in read):
                    self._about.setdefault(cell, {})[term] = None
        self.facts = list(map(unfold, self._all))
        """For Z3."""

    def is_bound(self, cell: Cell) -> bool:
        """Whether some values of its type may not do for it."""
        return cell in self._about

    def allow(self, state: State, touched: Collection[Cell] | None = None) -> bool:
        """`touched` is all that sets it apart from a state that they allow."""
        facts = (x for cell in touched or () for x in self._about.get(cell, ()))
        value = Evaluation(self.fields, Sample(state, ()), ())
        return all(map(value, self._all if touched is None else facts))

    def varied(
        self, state: State, free: Collection[Cell], random: Random, numbers: tuple[int, ...] = SMALL
    ) -> State:
        """With random values in those cells. Parameters stay, as CPython is slow to change them."""
        tasks, shared = tuple(map(dict, state.tasks)), dict(state.shared)
        found = State(tasks, shared)
        holders: list[tuple[int | str, dict[str, Value]]] = [*enumerate(tasks), (SHARED, shared)]
        for holder, fields in holders:
            for name, old in fields.items():
                if (holder, name) in free and name not in self._fixed:
                    for _ in range(_DRAWS):
                        fields[name] = any_value(self.fields.types[name], old, random, numbers)
                        if self.allow(found, [(holder, name)]):
                            break
                        fields[name] = old
        return found
