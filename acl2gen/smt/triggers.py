"""Where a fold over positions reads tables, so that it is tried only where something else does."""

from collections.abc import Iterator
from dataclasses import dataclass

from acl2gen.logic.unfold import Unfolder, is_leaf
from acl2gen.smt.boundaries import solved, turning_points
from acl2gen.smt.solver import Model
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import GET, HAS, TableFold
from acl2gen.trusted.meaning.terms import EQUAL, Term, subterms, variable

_POSITION = variable("%position")
_INNER = variable("%inner")
"""Stands for what an inner fold ranges over, and so matches anything."""


@dataclass(frozen=True)
class _Read:
    table: Term
    key: tuple[Term, ...]
    """Its last part has the position."""
    fixed: tuple[int, ...]
    """The columns whose keys are known."""
    is_table_known: bool


class Triggers:
    def __init__(self, app: Term, unfold: Unfolder) -> None:
        self._unfold = unfold
        self._reads: list[_Read] = []
        self.singled_out: list[Term] = []
        """The positions that the body tests for, such as that of an item just appended."""
        self._look_into(app, _POSITION)

    def __bool__(self) -> bool:
        return bool(self._reads)

    @property
    def unions(self) -> Iterator[Term]:
        """The tables that it reads at the position itself, and that are built from others."""
        plain = (x.table for x in self._reads if x.is_table_known and x.key == (_POSITION,))
        return (each for each in plain if isinstance(each.head, TableFold))

    def _look_into(self, app: Term, each: Term) -> None:
        fold = app.head
        assert isinstance(fold, Fold | TableFold)
        bound = dict.fromkeys((fold.var,) if isinstance(fold, Fold) else fold.keys, each)
        bindings = {**dict(zip(fold.params, app.args, strict=True)), **bound}
        for part in (self._unfold(x, bindings) for x in (fold.where, fold.body)):
            self.singled_out += filter(
                _is_known, turning_points(part, _POSITION, self._unfold, EQUAL)
            )
            for leaf in filter(is_leaf, subterms(part)):
                if leaf.head in (HAS, GET) and _POSITION in subterms(leaf.args[-2].args[-1]):
                    table, key = leaf.args[-1], leaf.args[-2].args
                    fixed = tuple(place for place, x in enumerate(key) if _is_known(x))
                    self._reads.append(_Read(table, key, fixed, _is_known(table)))
                elif isinstance(leaf.head, Fold | TableFold) and _POSITION in subterms(leaf):
                    self._look_into(leaf, _INNER)

    def matching(self, leaf: Term, model: Model) -> Iterator[Term]:
        """The positions at which the fold reads what the leaf reads."""
        table, key = leaf.args[-1], leaf.args[-2].args
        for read in self._reads:
            if (
                read.table.head is table.head
                and all(model(read.key[place]) == model(key[place]) for place in read.fixed)
                and not (
                    read.is_table_known
                    and model.table_point(read.table) != model.table_point(table)
                )
            ):
                yield from filter(_is_known, solved(read.key[-1], key[-1], _POSITION, self._unfold))


def _is_known(term: Term) -> bool:
    return {_POSITION, _INNER}.isdisjoint(subterms(term))
