"""The steps and claims that a source spells out, whether or not their decorators ran."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from types import FunctionType, ModuleType

from acl2gen import language

Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Scope = Mapping[str, object]


@dataclass(frozen=True)
class Written:
    node: Function
    name: str
    within: tuple[ast.AST, ...]
    """The classes and functions around it, outermost first."""


def first_line(node: Function) -> int:
    """As its code object has it."""
    return min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))


def written_in(tree: ast.AST, scope: Scope) -> Iterator[Written]:
    """The functions that stand under one of the language's decorators, or are passed to one."""
    passed: dict[ast.AST | str, str] = {}
    for statement in ast.walk(tree):
        match statement:
            case ast.Assign(value=ast.Call(func=mark, args=[argument])) if _is_mark(mark, scope):
                target = ast.unparse(statement.targets[0])
                passed[argument.id if isinstance(argument, ast.Name) else argument] = target
    pending: list[tuple[ast.AST, tuple[ast.AST, ...]]] = [(tree, ())]
    while pending:
        node, within = pending.pop()
        if isinstance(node, ast.Lambda) and node in passed:
            yield Written(node, passed[node], within)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            is_marked = any(_is_mark(each, scope) for each in node.decorator_list)
            if is_marked or node.name in passed:
                yield Written(node, passed.get(node.name, node.name), within)
        if isinstance(node, Function | ast.ClassDef):
            within = (*within, node)
        pending += ((child, within) for child in reversed(list(ast.iter_child_nodes(node))))


def value_of(node: ast.expr, scope: Scope) -> object:
    """What a name or a dotted name stands for in the module, or None."""
    match node:
        case ast.Name(id=name):
            return scope.get(name)
        case ast.Attribute(attr=name) if isinstance(x := value_of(node.value, scope), ModuleType):
            return getattr(x, name, None)
    return None


def _is_mark(node: ast.expr, scope: Scope) -> bool:
    if isinstance(node, ast.Call):
        return _is_mark(node.func, scope)
    value = value_of(node, scope)
    if value is None:  # Perhaps imported in a function.
        return getattr(node, "id", getattr(node, "attr", None)) in language.MARKS
    return _marks(value, set())


def _marks(value: object, seen: set[object]) -> bool:
    """Whether it is one of the decorators, under any name, or a function that may apply one."""
    if isinstance(value, partial):
        return _marks(value.func, seen)
    if not isinstance(value, FunctionType) or value in seen:
        return False
    seen.add(value)
    if value.__module__ == language.__name__:
        return value.__qualname__.partition(".")[0] in language.MARKS
    used = (value.__globals__.get(name) for name in value.__code__.co_names)
    return any(_marks(each, seen) for each in used)


def mentions(tree: ast.Module) -> Iterator[str]:
    """The names by which a file may refer to a method. A local variable's is not one."""
    pending: list[tuple[ast.AST, bool]] = [(tree, False)]
    while pending:
        node, is_local = pending.pop()
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and not is_local:
            yield node.id
        body = node.body if isinstance(node, ast.FunctionDef) else []
        for child in ast.iter_child_nodes(node):
            is_class = isinstance(node, ast.ClassDef)
            pending.append((child, not is_class and (is_local or child in body)))
