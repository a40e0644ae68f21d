"""Calls that take any number of arguments: `max(0, *xs)`, `set.union(*sets)`."""

import ast

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import algebra, filling, folds
from acl2gen.trusted.frontend.data import comparisons, fitting, scalars
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Flat, Group, Items, Value
from acl2gen.trusted.frontend.syntax import calls, lookups, output


def extreme(m: Machine, folder: "folds.Folding", node: ast.Call) -> Value:
    span = m.span(node)
    given = calls.display(m, node.args, list, span)
    if isinstance(given, Items) and len(given.items) == 1:
        given = given.items[0]
    elif not isinstance(given, Items):  # One argument alone would be taken for the items.
        for each in fitting.contents_of(m, given, span)[0]:
            scalars.number(m, each, span)
        is_alone = build.less(lookups.length(m, given, span), build.integer(2, span), span)
        m.hazard(is_alone, f"`{folder.kind}` has fewer than two arguments", span)
    found = folder.of_source(given)
    m.hazard(build.not_(found.present, span), f"`{folder.kind}` has nothing to choose from", span)
    return found.value


def sources(m: Machine, node: ast.expr, span: Span) -> Items | Group:
    found = filling.as_group(m, m.evaluate(output.as_list(node)), span)
    if not isinstance(found, Items | Group):
        raise wording.mismatch("collections to join", found, span)
    return found


def of_sets(m: Machine, name: str, owner: Value | None, node: ast.expr, span: Span) -> Value:
    """`owner.name(*sets)`, or `set.name(*sets)`."""
    sets = sources(m, node, span)
    if owner is None:
        for each in fitting.contents_of(m, sets, span)[0]:
            if values.container_of(each) is not set or values.is_frozen(each):
                raise wording.mismatch("a set", each, span, "write `set().union(...)`")
        m.hazard(build.not_(scalars.truth(m, sets, span), span), "there is no set", span)
        owner = algebra.as_set(m, Flat(sets, list), span)
    if name == "union":
        return owner

    def is_common(item: Value) -> ir.Expr:
        return algebra.every(m, sets, lambda each: comparisons.contains(m, each, item, span), span)

    return values.frozen(algebra.filtered(m, owner, is_common, span), values.is_frozen(owner))
