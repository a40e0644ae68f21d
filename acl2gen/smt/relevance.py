"""Which invariants speak of the same fields as an obligation. Most proofs need no others."""

from collections.abc import Sequence

from acl2gen.logic.obligation import Obligation
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import TableFold
from acl2gen.trusted.meaning.terms import Accessor, Defined, Sort, Symbol, Term, subterms
from acl2gen.trusted.meaning.theory import Property


class Relevance:
    def __init__(self) -> None:
        self._read: dict[Symbol, frozenset[str]] = {}

    def _fields(self, *terms: Term) -> frozenset[str]:
        """Those that the terms read, `loc` aside, leaving out the step that gives a world."""
        heads = (each.head for each in subterms(*terms))
        return frozenset[str]().union(*map(self._read_by, heads))

    def _read_by(self, symbol: Symbol) -> frozenset[str]:
        if symbol not in self._read:
            found: frozenset[str] = frozenset()
            if isinstance(symbol, Accessor):
                found = frozenset({symbol.field}) - {ir.LOC}
            elif isinstance(symbol, Fold):
                found = self._fields(symbol.where, symbol.body)
            elif isinstance(symbol, TableFold):
                found = self._fields(symbol.where, symbol.body, *filter(None, [symbol.over]))
            elif isinstance(symbol, Defined) and symbol.sort is not Sort.WORLD:
                found = self._fields(symbol.body)
            self._read[symbol] = found
        return self._read[symbol]

    def related(self, obligation: Obligation, invariants: Sequence[Property]) -> list[Property]:
        """Those linked to the conclusion by a chain of common fields, and those with no field."""
        wanted, read = self._fields(obligation.conclusion), self._read_by
        while True:
            found = [x for x in invariants if not read(x.holds) or read(x.holds) & wanted]
            wider = wanted.union(*(read(each.holds) for each in found))
            if wider == wanted:
                return found
            wanted = wider
