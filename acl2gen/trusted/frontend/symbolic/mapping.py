"""Changes each scalar in a value."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.values import (
    Bound,
    Flat,
    Group,
    Held,
    Home,
    Image,
    Items,
    Locals,
    Mixed,
    Super,
    Table,
    TaskRef,
    Value,
)
from acl2gen.trusted.ir import (
    INT,
    Expr,
    Var,
)


def mapped(value: Value, change: Callable[[Expr], Expr]) -> Value:
    """The value with `change` applied to each of its scalars."""
    found = _mapped(value, change)
    return values.frozen(found) if values.is_frozen(value) else found


def _mapped(value: Value, change: Callable[[Expr], Expr]) -> Value:
    match value:
        case Expr():
            return change(value)
        case TaskRef():
            return replace(value, index=change(value.index), live=change(value.live))
        case Items():
            return replace(value, items=tuple(mapped(each, change) for each in value.items))
        case Table():
            entries = tuple((mapped(k, change), mapped(v, change)) for k, v in value.entries)
            return replace(value, entries=entries)
        case Flat():
            parts = mapped(value.parts, change)
            assert isinstance(parts, Items | Group)
            return replace(value, parts=parts)
        case Image():
            return Image(value.spec, {name: change(each) for name, each in value.fields.items()})
        case Bound() | Super():
            return replace(value, receiver=mapped(value.receiver, change))
        case values.Tally():
            return values.Tally(mapped(value.counted, change))
        case values.Quotient():
            return replace(value, top=change(value.top))
        case Locals():
            return Locals(replace(value.task, index=change(value.task.index)))
        case Mixed():
            return Mixed(tuple((change(w), mapped(each, change)) for w, each in value.options))
        case Group(element=element, keeps=keeps, is_first=is_first, value_at=value_at):
            return replace(
                value,
                start=change(value.start),
                stop=change(value.stop),
                element=lambda number: _mapped_at(element, number, change),
                skip=value.skip and change(value.skip),
                keeps=(lambda i: cast(Expr, _mapped_at(keeps, i, change))) if keeps else None,
                size=value.size and change(value.size),
                domain=value.domain and change(value.domain),
                is_first=(lambda i: cast(Expr, _mapped_at(is_first, i, change)))
                if is_first
                else None,
                value_at=(lambda i: _mapped_at(value_at, i, change)) if value_at else None,
            ).rooted(*_mapped_roots(value.held, value.home, change))
    return value


def _mapped_roots(
    held: Held | None, home: Home | None, change: Callable[[Expr], Expr]
) -> tuple[Held | None, Home | None]:
    if held:
        tables, prefix = (tuple(map(change, each)) for each in (held.tables, held.prefix))
        held = Held(held.kind, held.length and change(held.length), tables, prefix)
    if home:
        task = home.task and cast(TaskRef, mapped(home.task, change))
        home = replace(home, task=task, path=tuple(tuple(map(change, x)) for x in home.path))
    return held, home


def _mapped_at(
    make: Callable[[Expr], Value], number: Expr, change: Callable[[Expr], Expr]
) -> Value:
    """The change is not for the number, which comes from elsewhere."""
    if change(number) is number:
        return mapped(make(number), change)
    hole = Var(INT, number.span, f"hole#{id(number)}")
    return mapped(make(hole), lambda each: build.substitute(change(each), hole.name, number))
