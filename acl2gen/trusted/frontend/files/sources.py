"""The user's files: each is read once, so that what runs, compiles and is hashed is one text."""

import ast
import codecs
import hashlib
import io
import sysconfig
import tokenize
import warnings
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType

from acl2gen import resources
from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.refusal import Refusal

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_SAVE_AS_UTF8 = "save the file as UTF-8"
# Found now, because `sysconfig` may import, which it must not do from within our import hook.
_LIBRARIES = (
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")),
    resources.PACKAGE,
)


def shown(path: Path) -> str:
    """The path as given, or from the working directory when it lies beneath it."""
    here = Path.cwd()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()


def is_library(file: str) -> bool:
    """Whether a file belongs to Python, to an installed package or to acl2gen."""
    if "site-packages" in Path(file).parts:
        return True
    path = Path(file).resolve()
    return "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARIES))


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.file = shown(path)
        data = self._read(path)
        self.digest = hashlib.sha256(data).hexdigest()
        text = self._decode(data).replace("\r\n", "\n").replace("\r", "\n")
        self._lines = text.split("\n")
        self._spans: dict[ast.AST, Span] = {}
        try:
            with warnings.catch_warnings(action="ignore"):
                self.tree = ast.parse(text)
                self.code = self._compile(text)
        except SyntaxError as error:
            line = self.line(error.lineno or 1)
            start = max((error.offset or 1) - 1, 0)
            end = (error.end_offset or 0) - 1 if error.end_lineno == error.lineno else 0
            span = Span(self.file, line.line, start, line.line, max(end, start + 1), line.text)
            raise Refusal("syntax", f"this is not valid Python: {error.msg}", span) from None
        except (RecursionError, MemoryError):
            what = "the file nests too deeply for Python to read"
            raise limits.TooLarge(what, limits.NESTING, Span(self.file, 1)) from None

    def _compile(self, text: str) -> CodeType:
        return compile(text, str(self.path), "exec", dont_inherit=True, optimize=0)

    def _compiles_to(self, code: CodeType) -> bool:
        return code in self._codes

    def _read(self, path: Path) -> bytes:
        try:
            with path.open("rb") as stream:
                data = stream.read(limits.FILE_BYTES + 1)
        except OSError as error:
            message = f"cannot read {self.file}: {error.strerror}"
            raise Refusal("unreadable", message, None, "name a Python file") from None
        if len(data) > limits.FILE_BYTES:
            what = "the file has too many bytes"
            raise limits.TooLarge(what, limits.FILE_BYTES, Span(self.file, 1))
        return data

    def _decode(self, data: bytes) -> str:
        if b"\0" in data or data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            message = "the file is UTF-16, UTF-32 or binary, which Python cannot run"
            raise Refusal("encoding", message, Span(self.file, 1), _SAVE_AS_UTF8)
        try:
            readable = data.decode(errors="replace").replace("\r", "\n" * (b"\n" not in data))
            encoding, _ = tokenize.detect_encoding(io.BytesIO(readable.encode()).readline)
            return data.decode(encoding)
        except (SyntaxError, LookupError) as error:
            message = f"the coding line is wrong: {error}"
            raise Refusal("encoding", message, Span(self.file, 1), _SAVE_AS_UTF8) from None
        except UnicodeDecodeError as error:
            span = Span(self.file, data.count(b"\n", 0, error.start) + 1)
            message = f"byte 0x{error.object[error.start]:02x} is not valid {error.encoding}"
            raise Refusal("encoding", message, span, _SAVE_AS_UTF8) from None

    def line(self, number: int) -> Span:
        text = self._lines[number - 1] if 0 < number <= len(self._lines) else ""
        indent = len(text) - len(text.lstrip())
        return Span(self.file, number, indent, number, len(text.rstrip()), text)

    def span(self, node: ast.stmt | ast.expr | ast.pattern | ast.keyword) -> Span:
        """Where a node is. For a definition, that is its first line, below any decorators."""
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            return self.line(node.lineno)
        if node not in self._spans:
            last = node.end_lineno or node.lineno
            start = self._column(node.lineno, node.col_offset)
            end = self._column(last, node.end_col_offset or 0)
            text = self._lines[node.lineno - 1]
            self._spans[node] = Span(self.file, node.lineno, start, last, end, text)
        return self._spans[node]

    def _column(self, line: int, offset: int) -> int:
        text = self._lines[line - 1]
        return offset if text.isascii() else len(text.encode()[:offset].decode())

    def definition(self, code: CodeType) -> Definition | None:
        """The syntax that compiles to exactly this code."""
        if not self._compiles_to(code):
            return None
        found = self._definitions.get((code.co_name, code.co_firstlineno), [])
        if len(found) > 1:  # Lambdas on one line: the innermost that holds all the instructions.
            starts = [(row, at) for row, _, at, end in code.co_positions() if row and at and end]
            found = [node for node in found if starts and all(_holds(node, s) for s in starts)]
        return found[-1] if found else None

    @cached_property
    def classes(self) -> list[ast.ClassDef]:
        return [node for node in ast.walk(self.tree) if isinstance(node, ast.ClassDef)]

    @cached_property
    def parents(self) -> dict[ast.AST, ast.AST]:
        return {x: node for node in ast.walk(self.tree) for x in ast.iter_child_nodes(node)}

    @cached_property
    def _codes(self) -> frozenset[CodeType]:
        return frozenset(nested_code(self.code))

    @cached_property
    def _definitions(self) -> dict[tuple[str, int], list[Definition]]:
        found: dict[tuple[str, int], list[Definition]] = {}
        for node in ast.walk(self.tree):
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                first = min((each.lineno for each in node.decorator_list), default=node.lineno)
                found.setdefault((node.name, first), []).append(node)
            elif isinstance(node, ast.Lambda):
                found.setdefault(("<lambda>", node.lineno), []).append(node)
        return found


class Sources:
    def __init__(self) -> None:
        self._read: dict[Path, Source] = {}

    def read(self, file: str | Path) -> Source:
        path = Path(file)
        key = path.absolute()
        if key not in self._read:
            self._read[key] = Source(path)
        return self._read[key]

    def known(self, file: str) -> Source | None:
        return self._read.get(Path(file).absolute())

    def find(self, file: str) -> Source | None:
        """The source of code that has run, if it is the user's."""
        return self.known(file)

    def __iter__(self) -> Iterator[Source]:
        return iter(list(self._read.values()))

    def digests(self) -> dict[str, str]:
        return {source.file: source.digest for source in self._read.values()}

    def function(self, function: object, span: Span) -> tuple[Source, Definition]:
        """The source of a function, checked against the code that CPython would run."""
        if isinstance(function, FunctionType):
            file = function.__code__.co_filename
            source = self.find(file)
            if source is None and "site-packages" in Path(file).parts and Path(file).is_file():
                source = self.read(file)
            if source and (node := source.definition(function.__code__)):
                return source, node
        raise self._opaque(function, span)

    def _opaque(self, function: object, span: Span) -> Refusal:
        name = getattr(function, "__name__", type(function).__name__)
        message = f"`{name}` is not a plain function of the model's own source"
        return Refusal("opaque-function", message, span, "write it with `def`, with no wrapper")


def nested_code(code: CodeType) -> Iterator[CodeType]:
    pending = [code]
    while pending:
        yield (code := pending.pop())
        pending += (each for each in code.co_consts if isinstance(each, CodeType))


def _holds(node: Definition, place: tuple[int, int]) -> bool:
    body = node.body if isinstance(node, ast.Lambda) else node
    return (body.lineno, body.col_offset) <= place < (body.end_lineno, body.end_col_offset)
