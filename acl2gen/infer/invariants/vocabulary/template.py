"""A template: the variables of a lemma, and the atoms that it can say of them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.invariants.syntax import ties
from acl2gen.infer.invariants.views import Row
from acl2gen.search.states import Array
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import free_variables, has_fold, nodes


@dataclass(frozen=True)
class Atom:
    expr: ir.Expr
    cost: float
    """About 1. A clause of cheaper atoms is preferred."""
    steers: bool = False
    """Whether progress is likely to depend on it."""
    is_basic: bool = False
    """Whether it is a flag, one of the model's own tests, or tells which task is which."""
    denial: float = 0
    """How much more it costs to say that it is false."""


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


@dataclass(frozen=True)
class Shape:
    """Names a template, which may never need to be made."""

    arity: int
    """The number of distinct tasks."""
    cost: float
    """What a lemma pays for using it."""
    least: float = 0
    """The least that the atoms of a lemma cost which no cheaper template has."""
    is_rich: bool = False
    """Whether it also speaks of tasks that no variable stands for."""
    rows: tuple[Row, ...] = ()
    names_all: bool = False
    """Whether it names each of a fixed number of tasks."""


@dataclass(frozen=True, eq=False)
class Template:
    """The locations of its tasks are the first selections."""

    arity: int
    rows: Sequence[Row]
    selections: Sequence[Selection]
    atoms: Sequence[Atom]
    dead: Mapping[str, frozenset[int]]
    """The locations at which each field no longer matters."""

    @cached_property
    def items(self) -> list[list[ir.Expr]]:
        members = [[each.among([value]) for value in each.values] for each in self.selections]
        return [*members, *([atom.expr] for atom in self.atoms)]

    @cached_property
    def _reads(self) -> tuple[list[tuple[str, str]], Array, Array]:
        """The fields by task, which items read each, and which items have a fold."""
        reads = [set(_reads(item[0])) for item in self.items]
        every = sorted(set().union(*reads))
        readers = np.array([[each in item for each in every] for item in reads])
        return every, readers, np.array([has_fold(item[0]) for item in self.items])

    @cached_property
    def _ties(self) -> list[frozenset[object]]:
        return [ties(*item) for item in self.items]

    @cached_property
    def _costs(self) -> Array:
        return np.array([x.cost for x in self.selections] + [x.cost for x in self.atoms])

    @cached_property
    def denials(self) -> Array:
        return np.array([0] * len(self.selections) + [x.denial for x in self.atoms])

    def costs(
        self,
        relevant: Collection[tuple[str, int | None]],
        tasks: Mapping[str, int],
        shunned: frozenset[object],
    ) -> Array:
        """Of each item, for these tasks. A fold is relevant if any of its fields is."""
        fields, readers, folds = self._reads
        idle = np.array([bool(relevant) and (x, tasks.get(y)) not in relevant for x, y in fields])
        strays = np.where(folds, ~readers[:, ~idle].any(axis=1), readers[:, idle].any(axis=1))
        costs: Array = self._costs + tuning.COST_OF_IRRELEVANCE * strays
        if shunned:
            costs[[bool(each & shunned) for each in self._ties]] = np.inf
        return costs

    def idle_places(self, options: Sequence[ir.Expr], task: str) -> frozenset[int]:
        """Those at which the options read a dead field of the task."""
        read = (name for each in options for name, owner in _reads(each) if owner == task)
        return frozenset[int]().union(*(self.dead.get(each, ()) for each in read))

    def closed(self, options: Sequence[ir.Expr]) -> tuple[ir.Expr, ...]:
        """That one of the options holds, whichever the rows are."""
        for row in reversed(self.rows):
            free = free_variables(*options)
            inside = build.or_(*(each for each in options if row.name in free[each]))
            every = build.fold(ir.FoldKind.ALL, row.name, build.TRUE, inside, row.table)
            options = [*(each for each in options if row.name not in free[each]), every]
        return tuple(options)


def _reads(expr: ir.Expr) -> Iterator[tuple[str, str]]:
    for each in nodes(expr):
        if isinstance(each, ir.ReadShared):
            yield each.field, ""
        elif isinstance(each, ir.Read):
            yield each.field, each.task.name if isinstance(each.task, ir.Var) else ""
