"""Measures as terms, with the parts that `def-listing` repeats for each index."""

from dataclasses import dataclass
from functools import cached_property

from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import free_variables
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import POSITIONS, TableFold
from acl2gen.trusted.meaning.terms import (
    LEX_LT,
    LIST,
    TASK_COUNT,
    Sort,
    Symbol,
    Term,
    W,
    disjoin,
    substitute,
    variable,
)
from acl2gen.trusted.meaning.translate import TASK_VARIABLES, Scope, Translator

LIST_STAR = Symbol("list*", Sort.LIST)
"""Its last argument is the rest of the list."""
INDEX = variable(ir.EACH)


@dataclass(eq=False)
class Listing(Symbol):
    """The terms of `item` for each `INDEX`, and then its last argument, which follows `params`."""

    params: tuple[Term, ...]
    item: Term
    length: Term | None
    """Without one, the indices are the tasks."""
    descending: bool

    @property
    def count(self) -> Term:
        return self.length or TASK_COUNT(W)

    @cached_property
    def first(self) -> Fold | TableFold:
        """Where two lists first differ. The parameters of the right one come first."""
        twins = {each: variable(f"{each.head.name}-2", each.sort) for each in self.params}
        twin = substitute(self.item, twins)
        kind = ir.FoldKind.MAX if self.descending else ir.FoldKind.MIN
        head = (f"{self.name}/first", Sort.INT, kind, (*twins.values(), *self.params))
        differs = disjoin(LEX_LT(self.item, twin), LEX_LT(twin, self.item))
        if self.length:
            return TableFold(*head, (INDEX,), POSITIONS(self.length), differs, INDEX)
        return Fold(*head, INDEX, differs, INDEX)


def measure_term(translator: Translator, name: str, measure: ir.Measure, scope: Scope) -> Term:
    """`name` starts those of its listings."""
    scope.values[ir.EACH] = INDEX
    terms = [translator.term(each, scope) for each in measure.parts]
    end = measure.listings[-1].stop if measure.listings else 0
    result = LIST(*terms[end:])
    for nth, listing in reversed(list(enumerate(measure.listings))):
        read = (*measure.parts[listing.start : listing.stop], *filter(None, [listing.length]))
        free = free_variables(*read)
        named = (x for task, x in TASK_VARIABLES.items() if any(task in free[y] for y in read))
        params, item = (*named, W), LIST(*terms[listing.start : listing.stop])
        length = translator.term(listing.length, scope) if listing.length else None
        head = Listing(
            f"{name}/list-{nth + 1}", Sort.LIST, params, item, length, listing.descending
        )
        before = terms[measure.listings[nth - 1].stop if nth else 0 : listing.start]
        result = LIST_STAR(*before, head(*params, result)) if before else head(*params, result)
    return result
