"""Where a model file's imports are looked for: its package, and its project."""

import ast
import sys
from dataclasses import dataclass
from pathlib import Path

ANONYMOUS = "acl2gen_model"
"""Names a folder that is no package, so that relative imports work there too."""
_INIT = "__init__.py"
_PROJECT_FILES = ("pyproject.toml", "setup.py", "setup.cfg", ".git")


@dataclass(frozen=True)
class Package:
    """The outermost package around a model."""

    name: str
    folder: Path
    init: Path | None = None


def package_of(file: Path, tree: ast.Module) -> Package:
    """A model with no relative import stands alone: its package's `__init__.py` does not run."""
    levels = [node.level for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    if not any(levels):
        return Package(ANONYMOUS, file.parent)
    top = _outermost(file.parents[min(max(levels), len(file.parents)) - 1])
    if not (top / _INIT).is_file() or file == top / _INIT:
        return Package(ANONYMOUS, top)
    is_free = top.name.isidentifier() and top.name not in (*sys.stdlib_module_names, "acl2gen")
    return Package(top.name if is_free else ANONYMOUS, top, top / _INIT)


def import_roots(folder: Path) -> list[Path]:
    """The folders that are searched after the model's own and Python's path."""
    top, here = _outermost(folder), Path.cwd()
    roots = [here, *([top.parent] if (top / _INIT).is_file() else [])]
    for start in (folder, here):
        for each in (start, *start.parents):
            if any((each / name).exists() for name in _PROJECT_FILES):
                roots += [each, *filter(Path.is_dir, [each / "src"])]
                break
    return list(dict.fromkeys(roots))


def _outermost(folder: Path) -> Path:
    while folder.name.isidentifier() and (folder.parent / _INIT).is_file():
        folder = folder.parent
    return folder
