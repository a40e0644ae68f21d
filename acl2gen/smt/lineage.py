"""How each task of a proof came to be named: as a witness for another, or as its neighbour."""

from collections.abc import Iterable

from acl2gen.trusted.meaning.terms import Term, number, subterms, value_of


class Lineage:
    def __init__(self) -> None:
        self._hops: dict[Term, int] = {}
        self._parents: dict[Term, Term] = {}

    def begin_with(self, tasks: Iterable[Term]) -> None:
        self._hops.update(dict.fromkeys(tasks, 0))

    def name_witness(self, name: Term, witness: Term) -> None:
        self._descend(name, self._nearest_ancestor(witness), 0)

    def hops(self, task: Term) -> int:
        """How many fields or offsets lead to it, as in `self.next.next`."""
        if task not in self._hops:
            before = number((value_of(task) or 0) - 1)
            is_numeral = value_of(task) is not None
            known = before if before in self._hops else None
            self._descend(task, known if is_numeral else self._nearest_ancestor(task), 1)
        return self._hops[task]

    def chain(self, task: Term) -> list[Term]:
        """Its ancestors, the oldest first, and then the task."""
        found = [task]
        while found[0] in self._parents:
            found.insert(0, self._parents[found[0]])
        return found

    def _nearest_ancestor(self, term: Term) -> Term | None:
        inside = (x for x in subterms(*term.args) if x in self._hops and value_of(x) is None)
        return max(inside, key=lambda each: len(self.chain(each)), default=None)

    def _descend(self, task: Term, parent: Term | None, hops: int) -> None:
        self._hops[task] = 0 if parent is None else self._hops[parent] + hops
        if parent is not None:
            self._parents[task] = parent
