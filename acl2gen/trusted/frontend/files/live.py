"""The source of code that the calling program has already run: a module, a test, a cell."""

import __future__

import ast
import linecache
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.files.sources import Source, Sources, is_library, nested_code
from acl2gen.trusted.frontend.refusal import Refusal

IN_MEMORY = "<memory>"
"""The `file` of a model that was given as a class or a module, and so cannot be loaded again."""


class _LiveSource(Source):
    def __init__(self, file: str) -> None:
        self.is_on_disk = _is_on_disk(file)
        self._name = file
        self._variants: dict[int, frozenset[CodeType]] = {}
        super().__init__(Path(file))

    def _read(self, path: Path) -> bytes:
        if self.is_on_disk:
            return super()._read(path)
        return "".join(linecache.getlines(self._name)).encode()

    def _compile(self, text: str) -> CodeType:
        self._text = text
        return self._compiled(self.tree, 0)

    def _compiled(self, tree: ast.Module, flags: int) -> CodeType:
        flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
        code: CodeType = compile(tree, self._name, "exec", flags, dont_inherit=True, optimize=0)
        return code

    def _compiles_to(self, code: CodeType) -> bool:
        if super()._compiles_to(code):
            return True
        flags = code.co_flags & __future__.annotations.compiler_flag  # An earlier cell may set it.
        if flags not in self._variants:
            with warnings.catch_warnings(action="ignore"):
                compiled = [self._compiled(tree, flags) for tree in self._trees()]
            self._variants[flags] = frozenset(x for each in compiled for x in nested_code(each))
        return code in self._variants[flags]

    def _trees(self) -> Iterator[ast.Module]:
        """What may have been compiled: IPython takes a statement at a time, and pytest rewrites."""
        yield self.tree
        yield from (ast.Module([statement], []) for statement in self.tree.body)
        if rewriter := sys.modules.get("_pytest.assertion.rewrite"):
            tree = ast.parse(self._text)
            rewriter.rewrite_asserts(tree, self._text.encode())
            yield tree


class LiveSources(Sources):
    """Reads a file or a cell when its code is met, as no import of ours has read it."""

    def find(self, file: str) -> Source | None:
        is_readable = not is_library(file) if _is_on_disk(file) else linecache.getlines(file)
        if not self.known(file) and is_readable:
            self._read[Path(file).absolute()] = _LiveSource(file)
        return self.known(file)

    def digests(self) -> dict[str, str]:
        cells = {x.file for x in self if isinstance(x, _LiveSource) and not x.is_on_disk}
        return {file: digest for file, digest in super().digests().items() if file not in cells}

    def _opaque(self, function: object, span: Span) -> Refusal:
        if not isinstance(function, FunctionType):
            return super()._opaque(function, span)
        file = function.__code__.co_filename
        if self.known(file):
            message = f"`{function.__name__}` is not what its source now says"
            return Refusal("opaque-function", message, span, "import or run it again")
        if _is_on_disk(file):
            return super()._opaque(function, span)
        message = f"Python has not kept the source of `{function.__name__}`"
        return Refusal("opaque-function", message, span, "define it in a file or a notebook")


def _is_on_disk(file: str) -> bool:
    return not file.startswith("<") and Path(file).is_file()
