"""Certifies into the cache the community books that an installation has only as source.

The copy in the cache then serves as that ACL2's system books. The installation is only read.
"""

import functools
import posixpath
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from acl2gen.book_files import CERTIFICATE, LOG, beside
from acl2gen.diagnostics import Diagnostic, Progress, ToolError
from acl2gen.installation import closure
from acl2gen.storage import cache_folder, content_of, replace_file
from acl2gen.trusted.certifier import cache, daemon, logs, scripts
from acl2gen.trusted.certifier.docker import Docker
from acl2gen.trusted.certifier.job import Cancelled, Files, Job, never
from acl2gen.trusted.certifier.local import Local
from acl2gen.trusted.certifier.locking import locked
from acl2gen.trusted.certifier.probe import BOOKS_HELP, Acl2Prover, probe
from acl2gen.trusted.manifest import digest

_PORT = ".port"
_LEAST_TIMEOUT = 600
_SCRIPT_LIMIT = 1 << 16
_CARRIED = ".community"
"""Where a job that carries its community books has them."""

_Read = Callable[[str], bytes | None]

# The community books' build system reads a line at a time, and their authors write for it.
_DEPENDENCY = re.compile(
    rb'(?im)^(?:[^;\n]*\((include-book|ld)|[^\n]*\(depends-on)[ \t]+"([^"\n]+)"'
    rb"(?:(?:\s*|[^;\n]*?):dir[ \t]+:([^\s)]+))?"
)
# Its older files of commands also leave and re-enter ACL2's loop, or certify the book themselves.
_NOT_A_COMMAND = re.compile(rb"(?ims)^[ \t]*\((?:value :q\)|lp\)|certify-book\s.*)")


def has_source(prover: Acl2Prover) -> bool:
    with _reading(prover) as read:
        return read(f"{scripts.THEORY}.lisp") is not None


def adopt(prover: Acl2Prover, timeout: float, progress: Progress, install: bool) -> Acl2Prover:
    """The same ACL2, on books in the cache. Only with `install` is Sumners' certified."""
    home = cache_folder() / "community" / digest(f"{prover.identity} {prover.books}".encode())[:16]
    target, engine = home / "books", prover.engine
    target.mkdir(parents=True, exist_ok=True)
    assert isinstance(engine, Local | Docker)
    if isinstance(engine, Local):
        engine = replace(engine, executable=_launcher(engine.executable, home))
    copy = _Copy(replace(prover, engine=engine), target, max(timeout, _LEAST_TIMEOUT), progress)
    if isinstance(engine, Local):
        adopted = probe(replace(engine, books=target, supply=copy.supply))
    else:
        adopted = probe(replace(engine, books=Path(_CARRIED), supply=copy.carry))
    if adopted.books == prover.books:
        message = f"{prover.engine.describe()} takes no books but those in {prover.books}"
        raise ToolError(Diagnostic("no-books", message, help=BOOKS_HELP))
    if install and not adopted.has_theory:
        copy.certify([scripts.THEORY], never)
    return replace(adopted, books=f"{target}/", has_theory=adopted.has_theory or install)


@contextmanager
def _reading(prover: Acl2Prover) -> Iterator[_Read]:
    """Reads the installation's books, here or in its image."""
    if not isinstance(prover.engine, Docker):
        yield lambda path: content_of(Path(prover.books, path))
        return
    with prover.engine.container(Job("", 0), never) as name:
        yield functools.cache(lambda path: _copied(name, posixpath.join(prover.books, path)))


def _copied(container: str, path: str) -> bytes | None:
    done = daemon.ask("cp", "--follow-link", f"{container}:{path}", "-")
    return None if done.returncode else daemon.unpack(done.stdout).get("")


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
    source: Acl2Prover
    target: Path
    timeout: float
    progress: Progress

    def supply(self, files: Files, cancelled: Cancelled) -> None:
        self.certify(closure.named_in(files), cancelled)

    def carry(self, files: Files, cancelled: Cancelled) -> Files:
        """The whole copy, for an ACL2 that cannot see the cache."""
        self.supply(files, cancelled)
        found = (it for end in (".lisp", _PORT, CERTIFICATE) for it in self.target.rglob(f"*{end}"))
        copy = {it.relative_to(self.target).as_posix(): it.read_bytes() for it in found}
        return _carried({**copy, "present": b""})  # ACL2 needs the folder, even while it is empty.

    def certify(self, names: Iterable[str], cancelled: Cancelled) -> None:
        """Raises `ToolError` if one fails. One that has no source is left for ACL2 to miss."""
        paths = [posixpath.normpath(f"{name}.lisp") for name in names]
        if not (absent := [it for it in paths if not self._is_certified(it)]):
            return
        with _reading(self.source) as read, locked(self.target.with_suffix(".lock"), cancelled):
            known: dict[str, Files] = {}
            for path in absent:
                if _has(read, path):
                    self._obtain(path, read, known, cancelled)

    def _obtain(
        self, path: str, read: _Read, known: dict[str, Files], cancelled: Cancelled
    ) -> Files:
        """All that ACL2 needs in order to include the book."""
        if path not in known:
            known[path] = {}
            recipe, below = _recipe(path, read), dict[str, bytes]()
            for included in recipe.includes:
                below |= self._obtain(included, read, known, cancelled)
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
        files, engine = _carried({**recipe.files, **below}), self.source.engine
        outputs = (f"{_CARRIED}/{port}", f"{_CARRIED}/{certificate}")
        job = Job(script, self.timeout, files, posixpath.join(_CARRIED, folder), outputs)
        assert isinstance(engine, Local | Docker)
        outcome = replace(engine, books=Path(_CARRIED)).run(job, cancelled)
        written_port, written = map(outcome.outputs.get, outputs)

        (self.target / folder).mkdir(parents=True, exist_ok=True)
        if outcome.status != 0 or not (written and cache.is_whole(written)):
            log = self.target / beside(path, LOG)
            replace_file(log, outcome.log.encode())
            why = logs.explain(outcome, self.timeout).message
            original = posixpath.join(self.source.books, path)
            message = f"ACL2 cannot certify the community book {original}: {why}"
            raise ToolError(Diagnostic("no-books", message, help=f"see {log}; or {BOOKS_HELP}"))
        replace_file(self.target / path, recipe.files[path])
        replace_file(self.target / port, written_port or b"")
        replace_file(self.target / certificate, written)

    def _is_certified(self, path: str) -> bool:
        return content_of(self.target / beside(path, CERTIFICATE)) is not None


def _carried(files: Files) -> Files:
    return {f"{_CARRIED}/{path}": content for path, content in files.items()}


def _has(read: _Read, path: str) -> bool:
    return not path.startswith(("/", "../")) and read(path) is not None


def _recipe(path: str, read: _Read) -> _Recipe:
    choices = (beside(path, ".acl2"), posixpath.join(posixpath.dirname(path), "cert.acl2"))
    commands = next((it for it in choices if _has(read, it)), None)
    files: dict[str, bytes] = {}
    includes: list[str] = []
    unread = [path, *filter(None, [commands])]
    while unread:
        if (name := unread.pop()) not in files:
            files[name] = read(name) or b""
            for needed, is_book in _dependencies(name, files[name]):
                if _has(read, needed):
                    (includes if is_book else unread).append(needed)
    if commands:
        files[commands] = _NOT_A_COMMAND.sub(b"(value :invisible)", files[commands])
    return _Recipe(files, commands, tuple(dict.fromkeys(includes)))


def _dependencies(path: str, content: bytes) -> Iterator[tuple[str, bool]]:
    """The community files that one names, each with whether it is included as a book."""
    for verb, name, folder in _DEPENDENCY.findall(content):
        if folder.lower() in (b"", b"system"):
            is_book = verb.lower() == b"include-book"
            file = name.decode("latin-1") + ".lisp" * is_book
            start = "" if folder else posixpath.dirname(path)
            yield posixpath.normpath(posixpath.join(start, file)), is_book
