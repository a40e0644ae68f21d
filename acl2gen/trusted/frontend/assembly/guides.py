"""Compiles what a model writes to guide the proof of an `@eventually` claim."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly import measures, methods
from acl2gen.trusted.frontend.data import roles
from acl2gen.trusted.frontend.declarations.layout import Holder
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.frontend.symbolic.machine import Machine, Unit
from acl2gen.trusted.frontend.symbolic.values import Value


def of_claim(unit: Unit, holder: Holder, name: str, tasks: int) -> ir.Guide:
    def written(prefix: str) -> tuple[Machine, Value, Span] | None:
        function = holder.shape.members.get(prefix + name)
        if function is None:
            return None
        span = holder.shape.spans[prefix + name]
        count = methods.arity(unit, function, range(1, tasks + 1), span)
        return (*methods.pure(unit, holder, function, count, span), span)

    pending = rank = helper = None
    by: tuple[tuple[ir.Expr, str], ...] = ()
    if found := written(language.PENDING_OF):
        m, value, span = found
        pending = methods.condition(m, language.PENDING_OF + name, value, span)
        methods.check_depth((pending,), span)
    if found := written(language.RANK_OF):
        rank = methods.as_measure(*found)
    if found := written(language.HELPER_OF):
        helper, by = methods.as_helper(*found, language.HELPER_OF + name)
    return ir.Guide(pending, rank, helper, by)


def of_starvation(unit: Unit) -> ir.Guide:
    """Each role writes its own."""
    parts, span = unit.layout.parts, unit.layout.shape.span
    found = [of_claim(unit, part, ir.ClaimKind.STARVATION.value, 1) for part in parts]
    helpers, me = [each.helper for each in found], roles.me(span)
    by = (
        (build.and_(span, unit.layout.at(me, part.places, span), when), name)
        for part, guide in zip(parts, found, strict=True)
        for when, name in guide.by
    )
    return ir.Guide(
        rank=measures.measure_by_role(unit, [each.rank for each in found]),
        helper=measures.by_role(unit, helpers, me) if any(helpers) else None,
        by=tuple(by),
    )


def in_order(claims: Sequence[ir.Eventuality]) -> tuple[ir.Eventuality, ...]:
    """As they are written, but each after those that its guide names."""
    done: dict[str, ir.Eventuality] = {}

    def visit(claim: ir.Eventuality, above: tuple[str, ...]) -> None:
        names = {name for _, name in claim.guide.by}
        for named in claims:
            if named.shown in names and named.name not in (*done, *above):
                visit(named, (*above, named.name))
        done.setdefault(claim.name, claim)

    for each in claims:
        visit(each, (each.name,))
    return tuple(done.values())


def check_names(
    steps: Iterable[ir.Step],
    claims: Sequence[ir.Eventuality],
    *others: ir.Guide | ir.Measure | None,
) -> None:
    moves = [move for step in steps for move in step.moves]
    known = [each.shown for each in moves if each.fair is not ir.Fairness.NONE]
    known += (each.shown for each in claims)
    for named in (*(each.guide for each in claims), *others):
        for when, name in named.by if named else ():
            if name not in known:
                message = f"`{name}` is neither a fair move nor an `@eventually` claim"
                close = "".join(f"did you mean `{x}`?" for x in get_close_matches(name, known, 1))
                raise Refusal("unknown-step", message, when.span, close or None)
