"""Ends a chain of tasks, such as the blocker of the blocker, by naming the last that can be in it.

No finite set of instances closes such a chain. But if something falls along it, then among the
tasks that are like its members one has the least, and that one can have no successor. This is
induction, on the index or on a field, and it needs only a fold that takes a minimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from acl2gen.logic.unfold import is_leaf
from acl2gen.smt.grounder import ANY_TASK
from acl2gen.smt.reliance import Reliance
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    AND,
    EQUAL,
    IF,
    IFF,
    NOT,
    OR,
    Accessor,
    Sort,
    Term,
    Variable,
    W,
    conjoin,
    negate,
    substitute,
    subterms,
    value_of,
    variable,
)

_LINKS = 3
"""How many of a chain's tasks are compared."""
_MOST_LITERALS = 24
_INDEX = variable("j")


@dataclass(frozen=True)
class Extreme:
    """The least or the greatest `key` of the tasks that meet `where`. Both are in `ANY_TASK`."""

    kind: FoldKind
    key: Term
    where: frozenset[Term]


class Extremes:
    """Those of one obligation."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self.apps: dict[Extreme, Term] = {}
        """Those of the case at hand."""
        self.folds: list[Fold] = []

    def add_one(self, reliance: Reliance, formulas: Sequence[Term]) -> None:
        """`formulas` have the atoms by which tasks may be alike."""
        for narrow in (False, True):
            for chain in self._chains(reliance):
                pool = _Pool(reliance, chain, formulas)
                ties = [EQUAL(each.key, app) for each, app in self.apps.items()]
                where = pool.shared([*ties, *(pool.atoms() if narrow else ())])
                where = [each for each in where if each not in map(negate, ties)]
                for kind, key in pool.monotonic():
                    extreme = Extreme(kind, key, frozenset(where))
                    if extreme not in self.apps:
                        self.apps[extreme] = self._define(kind, key, conjoin(*where))
                        return

    @staticmethod
    def _chains(reliance: Reliance) -> Iterator[list[Term]]:
        """The newest first, since those start from the extremes that failed to end the older."""
        lineage, model = reliance.ledger.lineage, reliance.model
        for task in reversed(dict.fromkeys(reliance.ledger.tasks_in(reliance.leaves))):
            chain = lineage.chain(task)
            if len({model(each) for each in chain[-_LINKS:]} & reliance.tasks.keys()) == _LINKS:
                yield chain

    def _define(self, kind: FoldKind, key: Term, where: Term) -> Term:
        inside = subterms(key, where)
        free = [x for x in inside if isinstance(x.head, Variable) and x not in (ANY_TASK, W)]
        names = {each: variable(f"p{place}", each.sort) for place, each in enumerate(free, 1)}
        params = (*names.values(), W)
        key, where = (substitute(each, {**names, ANY_TASK: _INDEX}) for each in (key, where))
        name = f"{self._prefix}/{kind}-{len(self.folds) + 1}"
        comment = "Picks the task at which a chain of tasks must end"
        self.folds.append(Fold(name, Sort.INT, kind, params, _INDEX, where, key, comment))
        return self.folds[-1](*free, W)


class _Pool:
    """What can be said of each task in a chain, as terms in `ANY_TASK`."""

    def __init__(self, reliance: Reliance, chain: list[Term], formulas: Sequence[Term]) -> None:
        self._reliance, self._chain, self._formulas = reliance, chain, formulas
        self._members = chain[-_LINKS:]
        self._relied = set(map(reliance.model.point, reliance.leaves))

    def _abstracted(self, terms: Sequence[Term]) -> Iterator[Term]:
        """Those about one task of the chain, and about no witness, which a later try may lack."""
        witnesses = set(self._reliance.ledger.witnesses.values())
        for member in (each for each in self._chain if value_of(each) is None):
            for term in terms:
                general = substitute(term, {member: ANY_TASK})
                if general is not term and witnesses.isdisjoint(subterms(general)):
                    yield general

    def _values(self, term: Term) -> list[int] | None:
        """At each member, unless one is a value that nothing asks for."""
        model, unfold = self._reliance.model, self._reliance.unfold
        each = [unfold(term, {ANY_TASK: member}) for member in self._members]
        leaves = (x for one in each for x in model.reasons(one, set()) if x.args)
        return list(map(model, each)) if self._relied.issuperset(map(model.point, leaves)) else None

    def atoms(self) -> list[Term]:
        inside = subterms(*self._formulas, descend=lambda each: not is_leaf(each))
        atoms = [x for x in inside if x.sort is Sort.BOOL and x.head not in (AND, OR, NOT, IF, IFF)]
        return [each for each in self._abstracted(atoms) if self._reads_task(each)]

    @staticmethod
    def _reads_task(atom: Term) -> bool:
        """Only its own fields: a neighbour's say no more of a chain, and bring further tasks."""
        reads = [x for x in subterms(atom) if x.sort is Sort.RECORD and ANY_TASK in subterms(x)]
        folds = (x for x in subterms(atom) if isinstance(x.head, Fold) and ANY_TASK in subterms(x))
        return bool(reads) and all(x.args[0] is ANY_TASK for x in reads) and not any(folds)

    def shared(self, atoms: Sequence[Term]) -> list[Term]:
        """Each atom, or its negation, that holds of every member."""
        values = {each: self._values(each) for each in dict.fromkeys(atoms)}
        same = {each: found[0] for each, found in values.items() if found and len({*found}) == 1}
        return [each if truth else negate(each) for each, truth in same.items()][:_MOST_LITERALS]

    def monotonic(self) -> Iterator[tuple[FoldKind, Term]]:
        """Each field that moves one way along the chain, and then the index if it does."""
        leaves = dict.fromkeys(self._reliance.leaves)
        fields = [x for x in leaves if isinstance(x.head, Accessor) and x.sort is Sort.INT]
        own = filter(self._reads_task, self._abstracted(fields))
        for key in dict.fromkeys((*own, ANY_TASK)):
            moves = {b < a for a, b in pairwise(self._values(key) or ()) if a != b}
            if len(moves) == 1:
                yield FoldKind.MIN if moves.pop() else FoldKind.MAX, key
