"""Terms of ACL2's logic. Equal terms are one object, so they compare and hash by identity."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from weakref import WeakValueDictionary

from acl2gen.diagnostics import Span


class Sort(Enum):
    INT = auto()
    BOOL = auto()
    RECORD = auto()
    WORLD = auto()
    LIST = auto()
    TABLE = auto()


class Term:
    __slots__ = ("__weakref__", "args", "head", "sort")

    def __init__(self, head: "Symbol", args: tuple["Term", ...]) -> None:
        self.head = head
        self.args = args
        self.sort: Sort = args[1].sort if head is IF else head.sort

    def __repr__(self) -> str:
        if not self.args:
            return self.head.name
        return f"({self.head.name} {' '.join(map(repr, self.args))})"


_TERMS: WeakValueDictionary[tuple["Symbol", tuple[Term, ...]], Term] = WeakValueDictionary()


@dataclass(eq=False)
class Symbol:
    """A function that ACL2 or the library defines."""

    name: str
    sort: Sort

    def __call__(self, *args: Term) -> Term:
        key = (self, args)
        term = _TERMS.get(key)
        if term is None:
            term = _TERMS[key] = Term(self, args)
        return term


class Variable(Symbol):
    pass


@dataclass(eq=False)
class Literal(Symbol):
    value: int | None


class Constant(Literal):
    """An integer with a name: a step, or a member of an enum."""


@dataclass(eq=False)
class Defined(Symbol):
    """A function that proofs always open."""

    params: tuple[Term, ...]
    body: Term
    comment: str = ""
    span: Span | None = None


@dataclass(eq=False)
class Accessor(Symbol):
    position: int
    field: str
    columns: tuple[int, int] = (0, 0)
    """How many keys and values it has, if it is a table."""


@dataclass(eq=False)
class Constructor(Symbol):
    accessors: tuple[Accessor, ...]


@dataclass(eq=False)
class WorldMap(Symbol):
    """The world whose tasks and shared variables two functions give."""

    task: Defined
    shared: Defined


IF = Symbol("if", Sort.BOOL)
NOT = Symbol("not", Sort.BOOL)
AND = Symbol("and", Sort.BOOL)
OR = Symbol("or", Sort.BOOL)
IMPLIES = Symbol("implies", Sort.BOOL)
IFF = Symbol("iff", Sort.BOOL)
EQUAL = Symbol("equal", Sort.BOOL)
LT = Symbol("<", Sort.BOOL)
LE = Symbol("<=", Sort.BOOL)
INTEGERP = Symbol("integerp", Sort.BOOL)
ADD = Symbol("+", Sort.INT)
SUB = Symbol("-", Sort.INT)
MUL = Symbol("*", Sort.INT)
DIV = Symbol("py-div", Sort.INT)
MOD = Symbol("py-mod", Sort.INT)
LIST = Symbol("list", Sort.LIST)
LEX_LT = Symbol("lex<", Sort.BOOL)
CHOICE = Symbol("choice", Sort.INT)
TASK_COUNT = Symbol("task-count", Sort.INT)
TASK_AT = Symbol("task-at", Sort.RECORD)
SHARED_OF = Symbol("shared-of", Sort.RECORD)
PUT_TASK = Symbol("put-task", Sort.WORLD)
MAKE_WORLD = Symbol("make-world", Sort.WORLD)

TRUE = Literal("t", Sort.BOOL, True)()
FALSE = Literal("nil", Sort.BOOL, False)()
NO_RECORD = Literal("nil", Sort.RECORD, None)()


@cache
def number(value: int) -> Term:
    return Literal(str(value), Sort.INT, value)()


@cache
def variable(name: str, sort: Sort = Sort.INT) -> Term:
    return Variable(name, sort)()


ZERO, ONE = number(0), number(1)
SELF, OTHER, N = map(variable, ("self", "other", "n"))
TARGET = variable("target")
A, B, TASK, SHARED = (variable(name, Sort.RECORD) for name in ("a", "b", "task", "shared"))
W = variable("w", Sort.WORLD)
CHOICES = variable("choices", Sort.LIST)


def value_of(term: Term) -> int | None:
    return term.head.value if isinstance(term.head, Literal) else None


def negate(term: Term) -> Term:
    if term.head is NOT:
        return term.args[0]
    return FALSE if term is TRUE else TRUE if term is FALSE else NOT(term)


def _connect(head: Symbol, unit: Term, zero: Term, terms: Iterable[Term]) -> Term:
    kept = {term: None for term in terms if term is not unit}
    if zero in kept:
        return zero
    return head(*kept) if len(kept) > 1 else next(iter(kept), unit)


def conjoin(*terms: Term) -> Term:
    return _connect(AND, TRUE, FALSE, terms)


def disjoin(*terms: Term) -> Term:
    return _connect(OR, FALSE, TRUE, terms)


def implies(premise: Term, conclusion: Term) -> Term:
    if premise is FALSE or conclusion is TRUE:
        return TRUE
    return conclusion if premise is TRUE else IMPLIES(premise, conclusion)


def ite(test: Term, then: Term, otherwise: Term) -> Term:
    if test is TRUE or then is otherwise:
        return then
    return otherwise if test is FALSE else IF(test, then, otherwise)


def equal(left: Term, right: Term) -> Term:
    return (IFF if left.sort is Sort.BOOL else EQUAL)(left, right)


def differ(left: Term, right: Term) -> Term:
    return NOT(equal(left, right))


def define(
    name: str, params: Iterable[Term], body: Term, comment: str = "", span: Span | None = None
) -> Defined:
    return Defined(name, body.sort, tuple(params), body, comment, span)


TASK_P = define("task-p", (SELF, W), AND(INTEGERP(SELF), LE(ZERO, SELF), LT(SELF, TASK_COUNT(W))))


def subterms(*roots: Term, descend: Callable[[Term], bool] = lambda _: True) -> Iterator[Term]:
    """Every term under the roots, once, arguments first."""
    seen: set[Term] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        term, expanded = stack.pop()
        if expanded:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            if descend(term):
                stack.extend([(arg, False) for arg in reversed(term.args)])


def substitute(root: Term, replacements: Mapping[Term, Term]) -> Term:
    done = dict(replacements)
    for term in subterms(root, descend=lambda each: each not in replacements):
        if term not in done:
            done[term] = term.head(*[done[arg] for arg in term.args])
    return done[root]
