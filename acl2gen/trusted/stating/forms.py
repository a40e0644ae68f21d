"""Terms as S-expressions, with `let*` names for what is shared, deep, or named in the model."""

from collections import Counter
from collections.abc import Mapping, Sequence

from acl2gen.trusted.meaning.names import Namespace
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    IF,
    OR,
    Literal,
    Sort,
    Term,
    Variable,
    subterms,
)
from acl2gen.trusted.stating.layout import Form

_SHORT = 12
"""The most symbols that a term may have and still be written out at each use."""
_DEEPEST = 7


class Printer:
    def __init__(self, labels: Mapping[Term, str]) -> None:
        self._labels = labels

    def form(self, term: Term) -> Form:
        bindings, (form,) = self.shared([term])
        return ("let*", tuple(bindings), form) if bindings else form

    def shared(
        self, roots: Sequence[Term], names: Mapping[Term, str] | None = None
    ) -> tuple[list[Form], list[Form]]:
        """The bindings that the roots need, and their forms. `names` are bound in any case."""
        order = list(subterms(*roots))
        uses = Counter(arg for term in order for arg in term.args) + Counter(roots)
        taken = Namespace(term.head.name for term in order if isinstance(term.head, Variable))
        bindings: list[Form] = []
        forms: dict[Term, Form] = {}
        sizes: dict[Term, int] = {}
        depths: dict[Term, int] = {}
        for term in order:
            forms[term], depth = self._build(term, forms, depths)
            size = 1 + sum(sizes[arg] for arg in term.args)
            name = (names or {}).get(term)
            label = self._labels.get(term)
            repeated = uses[term] > 1 and (size > _SHORT or (label and size + uses[term] > 5))
            inner = term not in roots or uses[term] > 1
            if not name and inner and (repeated or depth > _DEEPEST or (label and size > _SHORT)):
                name = taken.take_variable(label or ("test" if term.sort is Sort.BOOL else "value"))
            if name:
                bindings.append((name, forms[term]))
                forms[term], size, depth = name, 1, 0
            sizes[term], depths[term] = size, depth
        return bindings, [forms[root] for root in roots]

    def _build(
        self, term: Term, forms: Mapping[Term, Form], depths: Mapping[Term, int]
    ) -> tuple[Form, int]:
        head = term.head
        if isinstance(head, Variable | Literal):
            return head.name, 0
        args = [forms[arg] for arg in term.args]
        levels = [1 + depths[arg] for arg in term.args]
        if head is IF and term.args[2].head is IF and isinstance(args[2], tuple):
            name, *rest = args[2]
            later = rest if name == "cond" else [(rest[0], rest[1]), ("t", rest[2])]
            return ("cond", (args[0], args[1]), *later), max(*levels[:2], levels[2] - 1)
        if head in (AND, OR, ADD):
            merged: list[Form] = []
            for place, (arg, form) in enumerate(zip(term.args, args, strict=True)):
                inline = arg.head is head and isinstance(form, tuple) and len(form) < _SHORT
                merged += form[1:] if inline else [form]
                levels[place] -= inline
            args = merged
        return (head.name, *args), max(levels, default=0)
