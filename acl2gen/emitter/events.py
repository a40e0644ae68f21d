"""The events of a book: definitions, and theorems with what proves them."""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath

from acl2gen.diagnostics import Span
from acl2gen.emitter.forms import Printer
from acl2gen.emitter.layout import Form, comment, layout
from acl2gen.logic.counting import SumRelation
from acl2gen.logic.listing import INDEX, Listing
from acl2gen.smt.prover import Attempt
from acl2gen.trusted.meaning.names import Namespace
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import TableFold
from acl2gen.trusted.meaning.terms import (
    OTHER,
    SELF,
    TASK_AT,
    TASK_P,
    TRUE,
    Constant,
    Constructor,
    Defined,
    Sort,
    Symbol,
    Term,
    Variable,
    W,
    WorldMap,
    conjoin,
    implies,
    substitute,
    subterms,
)
from acl2gen.trusted.meaning.theory import Theory

_LARGE = 300
"""ACL2 is slow to find the type of a larger body, unless `hide`, the identity, wraps it."""
_OWN_STATES = {TASK_AT(SELF, W): "me", TASK_AT(OTHER, W): "them"}


@dataclass(frozen=True)
class Event:
    name: str
    lisp: str
    summary: str = ""
    span: Span | None = None

    def __str__(self) -> str:
        """The event under its comment, as a template shows it."""
        if not self.summary:
            return self.lisp
        place = f" ({PurePath(self.span.file).name}:{self.span.line})" if self.span else ""
        return f"{comment(f'{self.summary}{place}.')}\n{self.lisp}"


def call(*form: Form) -> Event:
    """A macro's call, whose first argument names it."""
    return Event(str(form[1]), layout(form))


def record(constructor: Constructor, summary: str, span: Span) -> Event:
    kinds = {Sort.INT: ":int", Sort.BOOL: ":bool", Sort.TABLE: ":table"}
    fields = ((each.name, kinds[each.sort]) for each in constructor.accessors)
    return Event(constructor.name, layout(("def-record", constructor.name, *fields)), summary, span)


class Definer:
    """Defines, once each, the functions that terms use. `known` names those that exist."""

    def __init__(self, theory: Theory, known: Iterable[str] = ()) -> None:
        self.printer = Printer(theory.translator.labels)
        self._body_printer = Printer(ChainMap(theory.translator.labels, _OWN_STATES))
        self.known = {TASK_P.name, *known}
        self.relations: list[Event] = []
        """Those among sums that it has defined."""
        self.library: list[str] = []
        """The books that its listings need."""

    def define(self, *symbols: Symbol) -> list[Event]:
        return [event for symbol in symbols for event in self._define(symbol)]

    def define_used(self, *terms: Term) -> list[Event]:
        return self.define(*(term.head for term in subterms(*terms)))

    def _define(self, symbol: Symbol) -> Iterator[Event]:
        name, form = symbol.name, self._body_printer.form
        if name in self.known:
            return
        self.known.add(name)
        if isinstance(symbol, Constant):
            yield call("defconst", name, str(symbol.value))
        elif isinstance(symbol, WorldMap):
            yield from self.define(symbol.task, symbol.shared)
            yield call(
                "def-world-map", name.removesuffix("/image"), *map(form, symbol.shared.params[:-1])
            )
        elif isinstance(symbol, Defined):
            yield from self.define_used(symbol.body)
            body = form(symbol.body)
            if symbol.sort is Sort.BOOL and sum(1 for _ in subterms(symbol.body)) > _LARGE:
                body = ("hide", body)
            event = ("defun-open", name, tuple(map(form, symbol.params)), body)
            yield Event(name, layout(event), symbol.comment, symbol.span)
        elif isinstance(symbol, Fold):
            yield from self.define_used(symbol.where, symbol.body)
            header = (name, tuple(map(form, symbol.params)), f":{symbol.kind}", form(symbol.var))
            where = () if symbol.where is TRUE else (":where", form(symbol.where))
            lisp = layout(("def-fold", *header, form(symbol.body), *where))
            yield Event(name, lisp, symbol.comment, symbol.span)
        elif isinstance(symbol, Listing):
            yield from self.define_used(symbol.item, symbol.count)
            yield call(
                "def-listing", name, tuple(map(form, symbol.params)), form(INDEX),
                tuple(map(form, symbol.item.args)),
                *((":count", form(symbol.length)) if symbol.length else ()),
                *(":descending", "t") * symbol.descending,
            )  # fmt: skip
            self.library += ["listing", *["table-folds"] * bool(symbol.length)]
        elif isinstance(symbol, TableFold):
            yield from self.define_used(symbol.where, symbol.body, *filter(None, [symbol.over]))
            yield Event(name, layout(self._table_fold(symbol)), symbol.comment, symbol.span)

    def _table_fold(self, fold: TableFold) -> Form:
        form = self._body_printer.form
        params, keys = (tuple(map(form, each)) for each in (fold.params, fold.keys))
        where = () if fold.where is TRUE else (":where", form(fold.where))
        if not fold.over:
            return ("def-task-union", fold.name, params, *keys, form(fold.body), *where)
        header = (fold.name, params, f":{fold.kind}", keys)
        return ("def-table-fold", *header, form(fold.body), ":over", form(fold.over), *where)

    def theorem(self, attempt: Attempt, given: Iterable[Term], hints: str | None) -> list[Event]:
        """The obligation as a theorem, under the invariants `given`, after what it uses."""
        obligation = attempt.obligation
        statement = implies(conjoin(*given, *obligation.hypotheses), obligation.conclusion)
        formula = self.printer.form(statement)
        if hints and not is_use_hint(hints):
            proof = (":rule-classes", "nil", ":hints", hints)
            event: Form = ("defthm", obligation.theorem, formula, *proof)
        else:
            event = ("defthm-decided", obligation.theorem, formula, *self._uses(attempt, hints))
        summary = f"{obligation.name}: {obligation.summary}"
        theorem = Event(obligation.theorem, layout(event), summary, obligation.span)
        folds = (each for each in attempt.folds if f"{each.name}/" in theorem.lisp)
        used = [*self.define_used(statement), *self.define(*folds)]
        return [*used, *self._relate_sums(attempt), theorem]

    def _relate_sums(self, attempt: Attempt) -> Iterator[Event]:
        for lemma in (each.lemma for each in attempt.instances):
            if isinstance(lemma, SumRelation) and lemma.prefix not in self.known:
                self.known.add(lemma.prefix)
                yield from self.define_used(*lemma.sums)
                sums = ((x.head.name, *(arg.head.name for arg in x.args)) for x in lemma.sums)
                self.relations.append(call("def-sum-relation", lemma.prefix, *sums))
                yield self.relations[-1]

    def _uses(self, attempt: Attempt, hints: str | None) -> tuple[Form, ...]:
        resolved: dict[Term, Term] = {}
        for name, witness in attempt.witnesses.items():
            resolved[name] = substitute(witness, resolved)
        pairs = [
            [
                (variable.head.name, substitute(arg, resolved))
                for variable, arg in zip(each.lemma.variables, each.args, strict=True)
                if arg is not variable
            ]
            for each in attempt.instances
        ]
        args = [arg for each in pairs for _, arg in each]
        used = set(subterms(*args))
        witnesses = [each for each in resolved.values() if each in used]
        names = {each: f"task-{place}" for place, each in enumerate(witnesses, 1)}
        names |= _world_names(args)
        bindings, forms = self.printer.shared(args, names)
        spelt = iter(forms)
        uses: list[Form] = [
            (each.lemma.name, *((name, next(spelt)) for name, _ in bound))
            if bound
            else each.lemma.name
            for each, bound in zip(attempt.instances, pairs, strict=True)
        ]
        if hints:
            uses.append(hints.strip()[1:-1].strip().removeprefix(":use").strip() + "\n")
        return (
            *((":let", tuple(bindings)) if bindings else ()),
            *((":use", tuple(uses)) if uses else ()),
        )


def is_use_hint(hints: str) -> bool:
    """`(:use instance ...)` adds to the generated instances; other hints replace the proof."""
    return hints.strip()[1:].lstrip().startswith(":use")


def _world_names(terms: Iterable[Term]) -> dict[Term, str]:
    worlds = (
        each
        for each in subterms(*terms)
        if each.sort is Sort.WORLD and not isinstance(each.head, Variable)
    )
    names = Namespace()
    return {each: names.claim(f"{each.head.name.rpartition('/')[2]}.w") for each in worlds}
