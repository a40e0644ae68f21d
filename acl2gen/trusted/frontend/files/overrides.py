"""The claims that a class loses by inheritance."""

import ast
from collections.abc import Iterator

from acl2gen.diagnostics import Span
from acl2gen.language import Step, claim_of
from acl2gen.trusted.frontend.declarations.shapes import Shape, function_of, own_bases
from acl2gen.trusted.frontend.files.sources import Sources


def at(span: Span) -> str:
    return f"{span.file}:{span.line}"


def is_claim(member: object) -> bool:
    return bool(member.recurs if isinstance(member, Step) else claim_of(member))


def overridden_claims(shape: Shape, sources: Sources) -> Iterator[tuple[object, str]]:
    """Each claim of a base that the class drops without stating it anew, and a note on it."""
    bases = own_bases(shape.cls)
    for name, member in shape.members.items():
        owner, *hidden = (base for base in bases if name in vars(base))
        for base in hidden:
            lost = vars(base)[name]
            is_restated = issubclass(owner, base) and _kind(lost) == _kind(member)
            if not is_claim(lost) or lost is member or is_restated:
                continue
            if isinstance(lost, Step) and isinstance(member, Step):
                between = (
                    vars(each)[name] for each in bases[: bases.index(base)] if name in vars(each)
                )
                if member.recurs or any(_says_recurs(each, sources) for each in between):
                    continue
                what, advice = f"that {name} recurs", "Give it recurs=True, or recurs=False."
            else:
                what, advice = name, "Rename one of them."
            yield (
                lost,
                (
                    f"{base.__name__}'s claim {what} is not checked of {shape.cls.__name__}:"
                    f" {owner.__name__}.{name} ({at(shape.spans[name])}) overrides it. {advice}"
                ),
            )


def _kind(member: object) -> object:
    claim = claim_of(member)
    return (type(claim), claim.spec) if claim else is_claim(member)


def _says_recurs(member: object, sources: Sources) -> bool:
    function = function_of(member)
    source = function and sources.find(function.__code__.co_filename)
    node = source.definition(function.__code__) if source and function else None
    calls = [each for each in getattr(node, "decorator_list", ()) if isinstance(each, ast.Call)]
    return any(keyword.arg == "recurs" for call in calls for keyword in call.keywords)
