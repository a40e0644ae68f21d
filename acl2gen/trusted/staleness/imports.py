"""Tells the models that can take no constant from outside their own source files."""

import ast
from collections.abc import Mapping
from pathlib import Path

_PURE_MODULES = {
    "__future__", "abc", "acl2gen", "collections", "dataclasses", "enum", "functools", "itertools",
    "math", "operator", "types", "typing",
}  # fmt: skip
_WAYS_OUT = {"__builtins__", "__import__", "__loader__", "eval", "exec", "hash", "id", "open"}


def is_self_contained(file: str, sources: Mapping[str, Path]) -> bool:
    """`sources` are the user's modules, `file` among them, by their paths in the manifest."""
    modules = {name: path for name, path in sources.items() if name == file or name.endswith(".py")}
    pending, seen = [file], {file}
    while pending:
        try:
            tree = ast.parse(modules[pending.pop()].read_bytes())
        except (KeyError, OSError, SyntaxError, ValueError, RecursionError):
            return False
        for node in ast.walk(tree):
            if isinstance(node, ast.Name) and node.id in _WAYS_OUT:
                return False
            for name in _imported(node):
                own = {each for each, path in modules.items() if _is_on_the_way(path, name)}
                if not own and name.partition(".")[0] not in _PURE_MODULES:
                    return False
                pending += own - seen
                seen |= own
    return True


def _imported(node: ast.AST) -> list[str]:
    """Dotted names, each of a module or of something in one."""
    match node:
        case ast.ImportFrom(module=str(module)):
            return [f"{module}.{each.name}" for each in node.names]
        case ast.Import() | ast.ImportFrom():
            return [each.name for each in node.names]
    return []


def _is_on_the_way(module: Path, dotted: str) -> bool:
    """Whether importing that name may run this file."""
    place = (module.parent if module.stem == "__init__" else module.with_suffix("")).resolve()
    parts = tuple(dotted.split("."))
    return any(place.parts[-length:] == parts[:length] for length in range(1, len(parts) + 1))
