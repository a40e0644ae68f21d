"""Chooses where ACL2 runs. What the user names is used or refused, never replaced."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from acl2gen.config import Backend
from acl2gen.diagnostics import Diagnostic, Progress, ToolError, UsageError, quiet
from acl2gen.installation import debian, image, source_books
from acl2gen.trusted.certifier.job import Engine
from acl2gen.trusted.certifier.local import Local
from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.probe import BOOKS_HELP, Acl2Prover, probe

_NO_ACL2 = Diagnostic(
    "no-acl2",
    "no ACL2 was found: not through --acl2 or $ACL2, nor as `acl2` on PATH",
    help="on Debian or Ubuntu, run `acl2gen setup`. Elsewhere, start Docker; or install ACL2 8.5"
    " or later with its community books, and set $ACL2",
)


@contextmanager
def connect(options: Options, progress: Progress) -> Iterator[Acl2Prover]:
    """The prover that the options ask for, on this machine or on a cluster."""
    if options.scheduler is None:
        yield find(options, progress)
        return
    try:
        from acl2gen.trusted.certifier import cluster
    except ImportError as error:
        message = f"--scheduler needs Dask, which cannot be imported: {error}"
        advice = "install it: pip install 'dask[distributed]'"
        raise ToolError(Diagnostic("no-dask", message, help=advice)) from None
    with cluster.connect(options, _engine_of_a_worker, progress) as engine:
        yield probe(engine)


@cache
def _engine_of_a_worker(options: Options) -> Engine:
    return find(options, quiet).engine


def find(
    options: Options, progress: Progress, install: bool = True, prefer_local: bool = False
) -> Acl2Prover:
    """A working prover on this machine. With `install`, one is obtained or built if need be."""
    if options.acl2 and options.backend is Backend.DOCKER:
        message = "--acl2 names a local ACL2, so it cannot go with --backend docker"
        raise UsageError(Diagnostic("usage", message))

    def in_docker() -> Acl2Prover:
        return _in_image(options, progress, install)

    def from_apt() -> Acl2Prover:
        if not (install and debian.available()):
            raise ToolError(_NO_ACL2)
        return _with_books(probe(debian.obtain(options.memory, progress)))

    image_decides = options.backend is Backend.AUTO and options.image and not options.acl2
    if options.backend is Backend.DOCKER or image_decides:
        return in_docker()
    if named := options.acl2 or os.environ.get("ACL2"):
        return _local(_named(named, options), options, progress, install)

    attempts: list[Callable[[], Acl2Prover]] = []
    if on_path := shutil.which("acl2"):
        attempts.append(lambda: _local(Path(on_path).absolute(), options, progress, install))
    if own := debian.installed(options.memory, progress):
        attempts.append(lambda: _with_books(probe(own)))
    fallbacks = [from_apt] if options.backend is Backend.LOCAL else [in_docker, from_apt]
    attempts += reversed(fallbacks) if prefer_local else fallbacks
    problems: list[Diagnostic] = []
    for attempt in attempts:
        try:
            return attempt()
        except ToolError as error:
            problems += error.diagnostics
    if on_path or own:
        problems = [problem for problem in problems if problem != _NO_ACL2]
    raise ToolError(sorted(dict.fromkeys(problems), key=lambda problem: problem != _NO_ACL2))


def _named(name: str, options: Options) -> Path:
    if found := shutil.which(Path(name).expanduser() if name.startswith("~") else name):
        return Path(found).absolute()
    what = "is not an executable file" if Path(name).exists() else "does not exist"
    message = f"the ACL2 named by {'--acl2' if options.acl2 else '$ACL2'}, {name}, {what}"
    advice = "correct the name, or leave it out to let acl2gen find or obtain one"
    raise ToolError(Diagnostic("no-acl2", message, help=advice))


def _in_image(options: Options, progress: Progress, install: bool) -> Acl2Prover:
    engine = image.engine(options, progress, install)
    try:
        prover = probe(engine)
    except ToolError:
        if not options.image:
            raise
        prover = probe(replace(engine, is_run_as_you=False))  # Its ACL2 may be in root's home.
    if prover.has_theory and install and options.cache:
        image.seed_cache(prover)
    if not prover.has_theory and source_books.has_source(prover):
        return _with_books(source_books.adopt(prover, options.timeout, progress, install), install)
    return _with_books(prover)


def _local(executable: Path, options: Options, progress: Progress, install: bool) -> Acl2Prover:
    """This ACL2, with its own community books or else with those of the system's packages."""
    prover = probe(Local(executable, options.memory))
    if prover.has_theory:
        return prover
    if not source_books.has_source(prover):
        return _with_books(_borrowing(prover, executable, options, progress, install), install)
    try:
        adopted = source_books.adopt(prover, options.timeout, progress, install)
        if adopted.has_theory:
            return adopted
    except ToolError:
        # Debian's package of the sources lacks some files, but another has the certificates.
        with suppress(ToolError):
            return _with_books(_borrowing(prover, executable, options, progress, install))
        raise
    return _with_books(_borrowing(prover, executable, options, progress, install), install)


def _borrowing(
    prover: Acl2Prover, executable: Path, options: Options, progress: Progress, install: bool
) -> Acl2Prover:
    """On the books of the system's packages, if they are of its version."""
    lender = debian.installed(options.memory, progress)
    if lender is None and install and debian.available():
        progress(f"{executable} lacks Sumners' certified books")
        lender = debian.obtain(options.memory, progress)
    if lender and lender.books and lender.books.parent.name.startswith(f"acl2-{prover.version}"):
        return probe(replace(lender, executable=debian.unwrapped(executable)))
    return prover


def _with_books(prover: Acl2Prover, installed: bool = True) -> Acl2Prover:
    """With `installed`, all that `setup` would do has been tried."""
    if prover.has_theory:
        return prover
    message = (
        f"{prover.engine.describe()} has no certified copy of Sumners' books in {prover.books}"
    )
    advice = BOOKS_HELP if installed else f"run `acl2gen setup`; or {BOOKS_HELP}"
    raise ToolError(Diagnostic("no-books", message, help=advice))
