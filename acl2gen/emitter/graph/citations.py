"""The instances of lemmas about folds that show that options stand for all choices."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from acl2gen.finite.narrowing import Citation
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, nodes
from acl2gen.trusted.meaning.quantifiers import Fold, Lemma
from acl2gen.trusted.meaning.tables import TableFold
from acl2gen.trusted.meaning.terms import SELF, ZERO, Term, substitute
from acl2gen.trusted.meaning.translate import Name, Scope, Translator

Use = tuple[str, Mapping[str, Term]]
"""A lemma, with a term for each of its variables."""


def _fold(app: Term) -> Fold | TableFold:
    assert isinstance(app.head, Fold | TableFold)
    return app.head


def _use(lemma: Lemma, *args: Term) -> Use:
    return lemma.name, dict(zip((each.head.name for each in lemma.variables), args, strict=True))


def _witness(app: Term) -> Sequence[Term]:
    fold = _fold(app)
    row = fold.witness if isinstance(fold, TableFold) else (fold.attained.witness,)
    return [substitute(x, dict(zip(fold.params, app.args, strict=True))) for x in row if x]


def _inside(fold: ir.Fold, row: Sequence[Term], scope: Scope) -> Scope:
    bound: dict[Name, Term] = {
        (fold.var, column) if fold.over else fold.var: each for column, each in enumerate(row)
    }
    return replace(scope, values={**scope.values, **bound}, done={})


def cited(translator: Translator, citation: Citation, scope: Scope) -> Use:
    for outer in citation.inside:
        scope = _inside(outer, _witness(translator.term(outer, scope)), scope)
    app = translator.term(citation.fold, scope)
    if isinstance(citation.row, ir.Fold):
        row = _witness(translator.term(citation.row, scope))
    else:
        row = [translator.term(each, scope) for each in citation.row or ()]
    return _use(_fold(app).at if row else _fold(app).attained, *app.args, *row)


def _outermost_folds(roots: Iterable[ir.Expr], slots: Collection[int]) -> Iterator[ir.Fold]:
    """Those that read one of the choices."""
    pending = list(dict.fromkeys(roots))
    seen = set(pending)
    for expr in pending:
        if not isinstance(expr, ir.Fold):
            fresh = [each for each in dict.fromkeys(children(expr)) if each not in seen]
            seen.update(fresh)
            pending += fresh
        elif any(isinstance(each, ir.Chosen) and each.slot in slots for each in nodes(expr)):
            yield expr


def alike(
    translator: Translator,
    roots: Iterable[ir.Expr],
    slots: Collection[int],
    scopes: Sequence[Scope],
) -> Iterator[Use]:
    """That each fold is the same in two scopes, whose pairs of choices have the same difference."""
    for fold in _outermost_folds(roots, slots):
        apps = [translator.term(fold, each) for each in scopes]
        head = _fold(apps[0])
        if fold.kind is ir.FoldKind.SUM:
            row = [ZERO] * len(head.keys) if isinstance(head, TableFold) else [SELF]
            yield _use(head.sum_moves, *apps[0].args, *apps[1].args, *row)
        elif fold.kind is not ir.FoldKind.UNION:
            for one, other in (apps, apps[::-1]):
                yield _use(head.attained, *one.args)
                yield _use(head.at, *other.args, *_witness(one))
                inner = [_inside(fold, _witness(one), each) for each in scopes]
                yield from alike(translator, (fold.where, fold.body), slots, inner)
