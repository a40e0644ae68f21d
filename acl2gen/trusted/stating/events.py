"""The events of a book, and those among them that define functions."""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath

from acl2gen.diagnostics import Span
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import TableFold
from acl2gen.trusted.meaning.terms import (
    OTHER,
    SELF,
    TASK_AT,
    TASK_P,
    TRUE,
    Accessor,
    Constant,
    Constructor,
    Defined,
    Sort,
    Symbol,
    Term,
    W,
    WorldMap,
    subterms,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.forms import Printer
from acl2gen.trusted.stating.layout import Form, comment, layout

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
    def kind(field: Accessor) -> tuple[str, ...]:
        if field.sort is Sort.TABLE:
            return (":table", *map(str, field.columns))
        return (":bool" if field.sort is Sort.BOOL else ":int",)

    fields = ((each.name, *kind(each)) for each in constructor.accessors)
    return Event(constructor.name, layout(("def-record", constructor.name, *fields)), summary, span)


class Definer:
    """Defines, once each, the functions that terms use. `known` names those that exist."""

    def __init__(self, theory: Theory, known: Iterable[str] = ()) -> None:
        self.printer = Printer(theory.translator.labels)
        self._body_printer = Printer(ChainMap(theory.translator.labels, _OWN_STATES))
        self.known = {TASK_P.name, *known}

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
