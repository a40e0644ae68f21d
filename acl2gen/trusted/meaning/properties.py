"""Invariants and assumptions, as predicates."""

from dataclasses import dataclass

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import Defined, Sort, Symbol, Term, W, conjoin, define, differ
from acl2gen.trusted.meaning.translate import TASK_VARIABLES, Scope, Translator

_DEPTHS = ("holds", "for-one", "for-two", "for-three", "for-four", "for-five")


@dataclass(frozen=True, eq=False)
class Property:
    """An invariant, as a predicate of its tasks and as one of the whole world."""

    name: str
    prefix: str
    span: Span
    tasks: tuple[Term, ...]
    clauses: tuple[tuple[Span, Term], ...]
    predicate: Defined
    holds: Symbol


def stated(translator: Translator, prefix: str, invariant: ir.Invariant, role: str) -> Property:
    scope, tasks = Scope(), tuple(TASK_VARIABLES[name] for name in invariant.tasks)
    clauses = tuple((each.span, translator.term(each, scope)) for each in invariant.clauses)
    body = conjoin(*(term for _, term in clauses))
    span = None if invariant.inferred else invariant.span
    predicate = define(prefix, (*tasks, W), body, f"The {role} {invariant.name}", span)
    holds: Symbol = predicate
    for depth in reversed(range(len(tasks))):
        outer, var = tasks[:depth], tasks[depth]
        holds = Fold(
            f"{prefix}/{_DEPTHS[depth]}", Sort.BOOL, ir.FoldKind.ALL, (*outer, W), var,
            conjoin(*(differ(var, each) for each in outer)), holds(*outer, var, W),
        )  # fmt: skip
    return Property(invariant.name, prefix, invariant.span, tasks, clauses, predicate, holds)
