"""`Spec(loc=..., field=...)`: what a refinement maps a task to."""

from collections.abc import Mapping, Sequence

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.data import encoding, scalars
from acl2gen.trusted.frontend.declarations.layout import Layout
from acl2gen.trusted.frontend.declarations.shapes import Form
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Value


def image(
    m: Machine, spec: type, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
) -> Value:
    if spec not in m.unit.specs:
        message = f"a `{spec.__name__}` can be made only as the image of a task"
        raise Refusal("type", message, span, f"in a method under `@refines({spec.__name__})`")
    layout = m.unit.specs[spec]
    if layout is None:
        raise AlreadyRefused
    part = layout.parts[0]
    known = (*([] if part.shape.form is Form.ACTIONS else [ir.LOC]), *part.variables)
    for name in keywords.keys() - known:
        help = "the index carries over" if name == "index" else did_you_mean(name, known)
        raise Refusal("unknown-field", f"`{spec.__name__}` has no field `{name}`", span, help)
    if args or (ir.LOC in known and ir.LOC not in keywords):
        help = f"write {spec.__name__}({', '.join(f'{name}=...' for name in known)})"
        raise Refusal("arguments", "name each field, `loc` among them", span, help)
    fields = {name: layout.declared_value(name, span) for name in layout.fields}
    if ir.LOC in keywords:
        fields[ir.LOC] = _location(m, layout, keywords[ir.LOC], span)
    for name, variable in part.variables.items():
        if name in keywords:
            parts = encoding.encode(m, keywords[name], variable.kind, f"for `{name}`", span)
            fields.update(zip(variable.fields, parts, strict=True))
        elif not layout.fixed_fields.isdisjoint(variable.fields):
            message = f"`{name}` is a parameter of `{spec.__name__}`, and has no declared value"
            raise Refusal("arguments", message, span, f"add `{name}=...`")
    return values.Image(spec, fields)


def _location(m: Machine, spec: Layout, value: Value, span: Span) -> ir.Expr:
    def by_name(option: Value) -> ir.Expr:
        given = getattr(option, "value", None) if isinstance(option, values.Static) else None
        name = given.name if isinstance(given, language.Step) else given
        if not isinstance(name, str):
            return scalars.exactly(m, option, spec.loc, "for `loc`", span)
        places = [each for each in spec.parts[0].places if each.name == name]
        if not places:
            help = did_you_mean(name, spec.loc.members)
            raise Refusal(
                "unknown-step", f"`{name}` is not a step of `{spec.loc.name}`", span, help
            )
        if places[0].stored:
            message = f"at `{name}`, `{spec.loc.name}` has a local, which no map can give"
            raise Refusal("unsupported", message, span, "keep that value in a field")
        return ir.Const(spec.loc, span, places[0].number)

    return values.each_option(value, by_name, span)
