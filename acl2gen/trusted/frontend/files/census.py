"""Which of the classes that a module made are its systems."""

import ast
from collections import Counter
from types import ModuleType
from typing import TypeGuard

from acl2gen.language import Actor, Step, System, Task, claim_of, made_by
from acl2gen.trusted.frontend.declarations.annotating import annotations_of
from acl2gen.trusted.frontend.declarations.shapes import Shapes, has_run, own_bases
from acl2gen.trusted.frontend.files.sources import Source
from acl2gen.trusted.frontend.refusal import Refusal


def has_steps(cls: type) -> bool:
    members = (each for base in cls.__mro__ for each in vars(base).values())
    return any(isinstance(each, Step) for each in members) or (
        issubclass(cls, Actor) and has_run(cls)
    )


def is_system(thing: object) -> TypeGuard[type]:
    """A base with no steps, or with no roles, only lends fields, helpers and claims."""
    if not isinstance(thing, type) or thing is System:
        return False
    if issubclass(thing, System):
        return not thing.__subclasses__() or _declares_roles(thing)
    return issubclass(thing, Task) and has_steps(thing)


def _declares_roles(cls: type) -> bool:
    """A role is the one kind of annotation that must come with no value."""
    declared = (name for base in own_bases(cls) for name in annotations_of(base))
    return any(not hasattr(cls, name) for name in declared)


def named_classes(module: ModuleType) -> list[type]:
    """The classes that the module defines and still has a name for."""
    classes = [each for each in vars(module).values() if isinstance(each, type)]
    return list(dict.fromkeys(cls for cls in classes if cls.__module__ == module.__name__))


def systems_in(module: ModuleType, source: Source | None, shapes: Shapes) -> list[type]:
    """The systems that it defines and names, then all others that it made and put to no use.

    A notebook has no `source`. There, a class that has lost its name is an earlier draft.
    """
    named = [cls for cls in named_classes(module) if is_system(cls)]
    made = [cls for cls in made_by(vars(module)) if is_system(cls)]
    specs = {
        claim.spec
        for cls in (*named, *made)
        for base in cls.__mro__
        for claim in map(claim_of, vars(base).values())
        if claim
    }
    bound = {id(each) for each in vars(module).values()}
    deleted = _deleted_names(source) - vars(module).keys() if source else set()
    others = [
        cls
        for cls in made
        if cls not in named and cls not in specs and not cls.__subclasses__()
        if id(cls) in bound or (source and cls.__name__ not in deleted)
    ]
    systems = [*named, *others]
    if not (source and _refuse_redefinitions(module, source, shapes)):
        _refuse_namesakes(systems, shapes)
    return systems


def _deleted_names(source: Source) -> set[str]:
    names = (node for node in ast.walk(source.tree) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Del)}


def _refuse_redefinitions(module: ModuleType, source: Source, shapes: Shapes) -> bool:
    before, seen = shapes.errors.count, dict[str, int]()
    for node in source.tree.body:
        cls = vars(module).get(node.name) if isinstance(node, ast.ClassDef) else None
        if isinstance(node, ast.ClassDef) and isinstance(cls, type) and has_steps(cls):
            if node.name in seen:
                message = f"`{node.name}` is already defined on line {seen[node.name]}"
                help = "rename one of them"
                shapes.errors.add(Refusal("duplicate", message, source.span(node), help))
            seen[node.name] = node.lineno
    return shapes.errors.count > before


def _refuse_namesakes(systems: list[type], shapes: Shapes) -> None:
    counts = Counter(cls.__name__ for cls in systems)
    for name, cls in {cls.__name__: cls for cls in systems if counts[cls.__name__] > 1}.items():
        message = f"{'two' if counts[name] == 2 else counts[name]} systems are called `{name}`"
        help = "make them in a function, and name each with `class Name(make(...)): pass`"
        shapes.errors.add(Refusal("duplicate", message, shapes.span(cls), help))
