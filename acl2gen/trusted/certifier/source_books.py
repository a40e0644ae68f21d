"""Certifies into the cache the community books that an installation has only as source.

The copy in the cache then serves as that ACL2's system books. The installation is only read.
"""

import posixpath
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from acl2gen.book_files import CERTIFICATE, LOG, beside
from acl2gen.diagnostics import Diagnostic, Progress, ToolError
from acl2gen.storage import cache_folder, replace_file
from acl2gen.trusted.certifier import cache, closure, logs, scripts
from acl2gen.trusted.certifier.job import Cancelled, Files, Job, never
from acl2gen.trusted.certifier.local import Local
from acl2gen.trusted.certifier.locking import locked
from acl2gen.trusted.certifier.probe import BOOKS_HELP, Prover, probe
from acl2gen.trusted.manifest import digest

_PORT = ".port"
_LEAST_TIMEOUT = 600
_SCRIPT_LIMIT = 1 << 16

# The community books' build system reads a line at a time, and their authors write for it.
_DEPENDENCY = re.compile(
    rb'(?im)^(?:[^;\n]*\((include-book|ld)|[^\n]*\(depends-on)[ \t]+"([^"\n]+)"'
    rb"(?:[^;\n]*?:dir[ \t]+:([^\s)]+))?"
)
# Its older files of commands also leave and re-enter ACL2's loop, or certify the book themselves.
_NOT_A_COMMAND = re.compile(rb"(?ims)^[ \t]*\((?:value :q\)|lp\)|certify-book\s.*)")


def has_source(prover: Prover) -> bool:
    return Path(prover.books, f"{scripts.THEORY}.lisp").is_file()


def adopt(prover: Prover, timeout: float, progress: Progress, install: bool) -> Prover:
    """The same local ACL2, on books in the cache. Only with `install` is Sumners' certified."""
    assert isinstance(prover.engine, Local)
    home = cache_folder() / "community" / digest(f"{prover.identity} {prover.books}".encode())[:16]
    (home / "books").mkdir(parents=True, exist_ok=True)
    executable = _launcher(prover.engine.executable, home)
    engine = replace(prover.engine, executable=executable, books=home / "books")
    copy = _Copy(Path(prover.books), home / "books", engine, max(timeout, _LEAST_TIMEOUT), progress)
    adopted = probe(replace(engine, supply=copy.supply))
    if adopted.books == prover.books:
        message = f"{prover.engine.describe()} takes no books but those in {prover.books}"
        raise ToolError(Diagnostic("no-books", message, help=BOOKS_HELP))
    if adopted.has_theory or not install:
        return adopted
    copy.certify([scripts.THEORY], never)
    return replace(adopted, has_theory=True)


def _launcher(executable: Path, home: Path) -> Path:
    """The program, or if it is a script that overrides ACL2_SYSTEM_BOOKS, one that does not."""
    with executable.open("rb") as file:
        script = file.read(_SCRIPT_LIMIT).decode(errors="surrogateescape")
    if not script.startswith("#!") or "ACL2_SYSTEM_BOOKS=" not in script:
        return executable
    shell = script.partition("\n")[0].removeprefix("#!").split()
    body = script.replace("ACL2_SYSTEM_BOOKS=", "ACL2GEN_OVERRIDDEN_BOOKS=")
    text = f'#!/bin/sh\nexec {shlex.join([*shell, "-c", body, str(executable)])} "$@"\n'
    launcher, content = home / "acl2", text.encode(errors="surrogateescape")
    with locked(home / "launcher.lock"):
        if not launcher.is_file() or launcher.read_bytes() != content:
            replace_file(launcher, content)
        launcher.chmod(0o755)
    return launcher


@dataclass(frozen=True)
class _Recipe:
    files: Files
    """The book, its commands, and all else but books that they read."""
    commands: str | None
    """The file to load before the book is certified."""
    includes: tuple[str, ...]


@dataclass(frozen=True)
class _Copy:
    source: Path
    target: Path
    engine: Local
    timeout: float
    progress: Progress

    def supply(self, files: Files, cancelled: Cancelled) -> None:
        self.certify(closure.named_in(files), cancelled)

    def certify(self, names: Iterable[str], cancelled: Cancelled) -> None:
        """Raises `ToolError` if one fails. One that has no source is left for ACL2 to miss."""
        paths = [posixpath.normpath(f"{name}.lisp") for name in names]
        if not (absent := [it for it in paths if self._has(it) and not self._is_certified(it)]):
            return
        with locked(self.target.with_suffix(".lock"), cancelled):
            known: dict[str, Files] = {}
            for path in absent:
                self._obtain(path, known, cancelled)

    def _obtain(self, path: str, known: dict[str, Files], cancelled: Cancelled) -> Files:
        """All that ACL2 needs in order to include the book."""
        if path not in known:
            known[path] = {}
            recipe, below = self._recipe(path), dict[str, bytes]()
            for included in recipe.includes:
                below |= self._obtain(included, known, cancelled)
            if not self._is_certified(path):
                self._certify(path, recipe, below, cancelled)
            names = (path, beside(path, _PORT), beside(path, CERTIFICATE))
            known[path] = below | {name: (self.target / name).read_bytes() for name in names}
        return known[path]

    def _certify(self, path: str, recipe: _Recipe, below: Files, cancelled: Cancelled) -> None:
        self.progress(f"certifying the community book {path}, into {self.target}")
        folder, name = posixpath.split(path)
        # The portcullises of its includes define the packages in which the book may be written.
        loaded = filter(None, (recipe.commands, *(beside(it, _PORT) for it in recipe.includes)))
        forms = [f"(ld {scripts.string(posixpath.relpath(it, folder or '.'))})" for it in loaded]
        forms.append(f"(certify-book {scripts.book_name(name)} ? nil)")
        port, certificate = beside(path, _PORT), beside(path, CERTIFICATE)
        script = scripts.FOR_PROOFS + scripts.all_or_fail(forms)
        files = {**recipe.files, **below}
        job = Job(script, self.timeout, files, folder or ".", (port, certificate))
        outcome = replace(self.engine, books=Path()).run(job, cancelled)

        (self.target / folder).mkdir(parents=True, exist_ok=True)
        if outcome.status != 0 or not cache.is_whole(outcome.outputs.get(certificate)):
            log = self.target / beside(path, LOG)
            replace_file(log, outcome.log.encode())
            why = logs.explain(outcome, self.timeout).message
            message = f"ACL2 cannot certify the community book {self.source / path}: {why}"
            raise ToolError(Diagnostic("no-books", message, help=f"see {log}; or {BOOKS_HELP}"))
        replace_file(self.target / path, recipe.files[path])
        replace_file(self.target / port, outcome.outputs.get(port, b""))
        replace_file(self.target / certificate, outcome.outputs[certificate])

    def _recipe(self, path: str) -> _Recipe:
        choices = (beside(path, ".acl2"), posixpath.join(posixpath.dirname(path), "cert.acl2"))
        commands = next(filter(self._has, choices), None)
        files: dict[str, bytes] = {}
        includes: list[str] = []
        unread = [path, *filter(None, [commands])]
        while unread:
            if (name := unread.pop()) not in files:
                files[name] = (self.source / name).read_bytes()
                for needed, is_book in _dependencies(name, files[name]):
                    if self._has(needed):
                        (includes if is_book else unread).append(needed)
        if commands:
            files[commands] = _NOT_A_COMMAND.sub(b"(value :invisible)", files[commands])
        return _Recipe(files, commands, tuple(dict.fromkeys(includes)))

    def _has(self, path: str) -> bool:
        with suppress(OSError):
            return not path.startswith(("/", "../")) and (self.source / path).is_file()
        return False

    def _is_certified(self, path: str) -> bool:
        return (self.target / beside(path, CERTIFICATE)).is_file()


def _dependencies(path: str, content: bytes) -> Iterator[tuple[str, bool]]:
    """The community files that one names, each with whether it is included as a book."""
    for verb, name, folder in _DEPENDENCY.findall(content):
        if folder.lower() in (b"", b"system"):
            is_book = verb.lower() == b"include-book"
            file = name.decode("latin-1") + ".lisp" * is_book
            start = "" if folder else posixpath.dirname(path)
            yield posixpath.normpath(posixpath.join(start, file)), is_book
