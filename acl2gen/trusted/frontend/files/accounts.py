"""Accounts for every claim and system: it is compiled, or a note or an error names it.

Three things are compared: what the sources spell out, what the modules made as they ran, and what
the compiled classes hold. Nothing here knows one kind of claim from another.
"""

import ast
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType

from acl2gen.diagnostics import Diagnostic
from acl2gen.language import Actor, Role, Step, claim_of, made_by
from acl2gen.trusted.frontend.assembly.systems import Compiled
from acl2gen.trusted.frontend.declarations.shapes import (
    WAYS_TO_MOVE,
    Shapes,
    function_of,
    own_bases,
)
from acl2gen.trusted.frontend.files import marks
from acl2gen.trusted.frontend.files.census import has_steps, is_system, named_classes
from acl2gen.trusted.frontend.files.overrides import at, is_claim, overridden_claims
from acl2gen.trusted.frontend.files.sources import Source


@dataclass(frozen=True)
class Loose:
    """Something that a model leaves unchecked. Another model of the same run may settle it."""

    key: Hashable
    """The same in every model that imports its module."""
    note: str
    error: Diagnostic | None = None
    """Stands for the note, unless the file is only a library for other models."""
    system: type | None = None
    """The system that the note concerns, if there is one."""


class Account:
    """Of one model: its compiled classes, and its modules, of which its own comes first."""

    def __init__(self, shapes: Shapes, units: Sequence[Compiled], modules: Sequence[ModuleType]):
        self._shapes, self._units, self._modules = shapes, units, modules
        self.loose: list[Loose] = []
        self.settled: set[Hashable] = set()
        self._bases = {base: unit for unit in reversed(units) for base in own_bases(unit.shape.cls)}
        self._made = {id(thing): (thing, key) for thing, key in reversed(list(self._all_made()))}
        self._made = dict(reversed(self._made.items()))
        classes = [thing for thing, _ in self._made.values() if isinstance(thing, type)]
        self._holders = {
            id(member): (base, name)
            for cls in (*classes, *self._bases)
            for base in own_bases(cls)
            for name, member in vars(base).items()
        }
        dropped = (x for unit in units for x, _ in overridden_claims(unit.shape, shapes.sources))
        self._named = set(map(id, dropped))
        """What some other note already speaks of."""
        self._account_for_made()
        self._account_for_written()
        self._account_for_unused()

    def _all_made(self) -> Iterator[tuple[object, Hashable]]:
        for module in self._modules:
            if file := _file_of(module):  # A notebook's record is full of earlier drafts.
                yield from ((x, (file, n)) for n, x in enumerate(made_by(vars(module))))
        for module in self._modules:
            for cls in named_classes(module):
                yield cls, (_file_of(module), cls.__qualname__)
        for each in self._named_here():
            if is_system(each) or claim_of(each):
                yield each, each
            if isinstance(each, type):
                yield from ((x, (each, id(x))) for x in vars(each).values() if is_claim(x))

    def _account_for_made(self) -> None:
        held = {id(member) for unit in self._units for member in _held(unit)}
        for thing, key in self._made.values():
            if isinstance(thing, type):
                if thing in self._bases:
                    self.settled.add(key)
                    self._check_base(thing)
                elif is_system(thing) or not thing.__subclasses__():
                    self._unused_class(thing, key)
        for thing, key in self._made.values():
            holder, _ = self._holders.get(id(thing), (None, ""))
            if id(thing) in held or (holder in self._bases and not is_claim(thing)):
                self.settled.add(key)
            elif not isinstance(thing, type) and id(thing) not in self._named:
                self._unused_member(thing, key)

    def _check_base(self, cls: type) -> None:
        """A base that the file made and named is a system too, not only a part of another."""
        unit = self._bases[cls]
        if not is_system(cls) or any(each.shape.cls is cls for each in self._units):
            return
        heirs: list[type] = cls.__subclasses__()
        is_rebound = "<locals>" not in cls.__qualname__ and any(
            each.__qualname__ == cls.__qualname__ for each in heirs
        )
        is_named = is_rebound or any(each is cls for each in self._named_here())
        if is_named and self._modules and any(x is cls for x in made_by(vars(self._modules[0]))):
            subject = f"{cls.__name__} ({at(self._shapes.span(cls))})"
            note = f"{subject} is checked only as a base of {unit.shape.cls.__name__}."
            self.loose.append(Loose(note, note, system=unit.shape.cls))

    def _unused_class(self, cls: type, key: Hashable) -> None:
        name, span = cls.__name__, self._shapes.span(cls)
        members = {k: v for base in reversed(own_bases(cls)) for k, v in vars(base).items()}
        claims = ", ".join(each for each, member in members.items() if is_claim(member))
        is_own = bool(self._modules) and cls in named_classes(self._modules[0])
        if is_system(cls):
            error = None
            why = "it is imported, or deleted. To check it, name its file too, or subclass it"
        elif issubclass(cls, Role) and has_steps(cls):
            why, help = "no `System` has this role", f"declare it in one, as `Many[{name}]`"
            error = (
                None
                if self._units
                else Diagnostic("no-system", f"`{name}` is only a role", span, help)
            )
        elif has_steps(cls):
            why = "it has steps but is not a Task"
            message = f"`{name}` has steps but is not a Task"
            error = Diagnostic("no-system", message, span, f"write `{name}(Task)`")
        elif issubclass(cls, Actor) and (is_own or claims):
            why, help = "it has no steps", WAYS_TO_MOVE
            error = Diagnostic("no-steps", f"`{name}` has no steps", span, help)
        else:
            return
        self._named |= set(map(id, members.values()))
        subject = f"{name} ({at(span)})" + (f", which claims {claims}," if claims else "")
        self.loose.append(
            Loose(key, f"{subject} is not checked: {why}.", error if is_own else None)
        )

    def _unused_member(self, member: object, key: Hashable) -> None:
        function, error, system = function_of(member), None, None
        holder, name = self._holders.get(id(member), (None, getattr(function, "__name__", "?")))
        source = function and self._shapes.sources.find(function.__code__.co_filename)
        node = source.definition(function.__code__) if source and function else None
        span = source.span(node) if source and node else None
        if holder in self._bases:
            system = self._bases[holder].shape.cls
            if isinstance(member, Step) and is_claim(self._bases[holder].shape.members[name]):
                return  # The step that overrides it claims the same.
            why = "every system overrides it"
        elif holder:
            why = f"no system inherits from {holder.__name__}"
            if self._units and any(x is holder for x in self._named_here()):
                key = (key, self)  # The model names the class: other models' use is no excuse.
        else:
            why = "it is replaced, wrapped or deleted, or is outside every system"
            if source and node in source.tree.body and self._is_own(source):
                message = f"`{name}` is outside every class, so it would be ignored"
                error = Diagnostic("stray-method", message, span, "indent it")
        subject = f"The {'claim' if is_claim(member) else 'step'} {name}"
        note = f"{subject}{f' ({at(span)})' if span else ''} is not checked: {why}."
        self.loose.append(Loose(key, note, error, system))

    def _named_here(self) -> list[object]:
        return list(vars(self._modules[0]).values()) if self._modules else []

    def _is_own(self, source: Source) -> bool:
        return bool(self._modules) and _file_of(self._modules[0]) == source.path.resolve()

    def _account_for_written(self) -> None:
        members = [x for base in self._bases for x in vars(base).values() if _is_marked(x)]
        things = (*members, *(thing for thing, _ in self._made.values()))
        functions = [each for each in map(function_of, things) if each]
        ran = {_place(each.__code__) for function in functions for each in _wrapped(function)}
        used = {
            _place(x.__code__) for unit in self._units for x in map(function_of, unit.called) if x
        }
        self.settled |= ran
        for source, tree, scope in self._trees():
            path, idle = source.path.resolve(), self._idle_classes(source, tree, scope)
            for each in marks.written_in(tree, scope):
                key = (path, marks.first_line(each.node), getattr(each.node, "name", "<lambda>"))
                if key in ran:
                    continue
                span, outer = source.span(each.node), each.within[-1] if each.within else None
                if isinstance(outer, ast.FunctionDef | ast.AsyncFunctionDef) and (
                    (path, marks.first_line(outer), outer.name) in used
                ):
                    message = f"`{each.name}` is inside `{outer.name}`, so it would be ignored"
                    help = "indent it as a method of the class"
                    note = f"{each.name} ({at(span)}) is not checked: it is inside {outer.name}."
                    self.loose.append(
                        Loose(key, note, Diagnostic("stray-method", message, span, help))
                    )
                elif outer in idle:
                    idle[outer].append(each.name)
                else:
                    note = f"{each.name} ({at(span)}) is not checked: its decorator never ran."
                    self.loose.append(Loose(key, note))
            for node, names in idle.items():
                assert isinstance(node, ast.ClassDef)
                having = f", with {', '.join(names)}," if names else ""
                subject = f"{node.name} ({at(source.span(node))}){having}"
                note = f"{subject} is not checked: its class statement never ran."
                self.loose.append(Loose((path, node.lineno, node.name), note))

    def _trees(self) -> Iterator[tuple[Source, ast.AST, marks.Scope]]:
        """The modules' files, and the statements of the classes that come from elsewhere."""
        whole = []
        for module in self._modules:
            if _file_of(module) and (source := self._shapes.sources.find(str(module.__file__))):
                whole.append(source)
                yield source, source.tree, vars(module)
        for base in self._bases:
            if (found := self._shapes.locate(base)) and found[0] not in whole:
                functions = filter(None, map(function_of, vars(base).values()))
                yield *found, next((each.__globals__ for each in functions), {})

    def _idle_classes(
        self, source: Source, tree: ast.AST, scope: marks.Scope
    ) -> dict[ast.AST | None, list[str]]:
        """The statements that would have made a system, had they run."""
        classes = (*self._bases, *(x for x, _ in self._made.values() if isinstance(x, type)))
        ran = {found[1] for found in map(self._shapes.locate, classes) if found}
        names = {name for cls in classes for name in (cls.__name__, _statement_name(cls))}
        idle: dict[ast.AST | None, list[str]] = {}
        for node in ast.walk(tree):
            if not isinstance(node, ast.ClassDef):
                continue
            bases = [marks.value_of(base, scope) for base in node.bases]
            if node in ran or node in source.tree.body:
                self.settled.add((source.path.resolve(), node.lineno, node.name))
            elif node.name not in names and any(map(is_system, bases)):
                idle[node] = []
        return idle

    def _account_for_unused(self) -> None:
        """A method that nothing calls may be a claim that has lost its decorator."""
        called = {each for unit in self._units for each in unit.called}
        mentioned = {
            name for source in self._shapes.sources for name in marks.mentions(source.tree)
        }
        compiled = {unit.shape.cls: unit for unit in self._units}
        for base, unit in reversed(self._bases.items()):
            unit = compiled.get(base, unit)
            for name, member in vars(base).items():
                if not isinstance(member, FunctionType) or name.startswith("__") or name == "init":
                    continue
                key = (_place(member.__code__), "unused")
                source = self._shapes.sources.find(member.__code__.co_filename)
                node = source and source.definition(member.__code__)
                if member in called or claim_of(member) or name in mentioned:
                    self.settled.add(key)
                elif source and node and unit.shape.members[name] is member:
                    is_here = source.file == unit.shape.span.file
                    place = f"line {node.lineno}" if is_here else at(source.span(node))
                    note = (
                        f"Nothing uses {name} ({place}), so it is not checked."
                        " If it is a claim, put @invariant above it."
                    )
                    self.loose.append(Loose(key, note, system=unit.shape.cls))


def _held(unit: Compiled) -> Iterator[object]:
    """The class's members, and the claims that its own claims wrap or extend."""
    members = unit.shape.members
    yield from members.values()
    for name, member in members.items():
        if claim_of(member) and isinstance(member, FunctionType):
            hidden = (vars(base).get(name) for base in own_bases(unit.shape.cls))
            inner = (*_wrapped(member), *filter(claim_of, hidden))
            yield from (each for each in inner if each in unit.called)


def _wrapped(function: FunctionType) -> list[FunctionType]:
    """The function, and those that it closes over, as a decorator's wrapper does."""
    found = [function]
    for each in found:
        cells = (cell for cell in each.__closure__ or () if cell != CellType())
        inner = (vars(each).get("__wrapped__"), *(cell.cell_contents for cell in cells))
        found += [x for x in inner if isinstance(x, FunctionType) and x not in found]
    return found


def _is_marked(member: object) -> bool:
    return isinstance(member, Step) or is_claim(member)


def _statement_name(cls: type) -> str:
    """A factory may have changed `__name__`."""
    return cls.__qualname__.rpartition(".")[2]


def _file_of(module: ModuleType) -> Path | None:
    file = vars(module).get("__file__")
    return Path(file).resolve() if isinstance(file, str) else None


def _place(code: CodeType) -> Hashable:
    return Path(code.co_filename).resolve(), code.co_firstlineno, code.co_name
