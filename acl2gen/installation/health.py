"""Gets this machine ready to certify, and says how ready it is."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from importlib.util import find_spec

from acl2gen.book_files import LOG
from acl2gen.diagnostics import Diagnostic, Progress, ToolError, quiet
from acl2gen.installation import discovery
from acl2gen.installation.library import core, library, uncached
from acl2gen.storage import cache_folder
from acl2gen.trusted.certifier import daemon, scripts
from acl2gen.trusted.certifier.audit import build_and_audit
from acl2gen.trusted.certifier.build import Builder
from acl2gen.trusted.certifier.job import Job, never
from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.probe import Acl2Prover, require_theory

_TRIAL_SECONDS = 120


class Health(StrEnum):
    OK = "ok"
    NOTE = "note"
    """Something is absent, but `certify` works without it."""
    MISSING = "missing"


@dataclass(frozen=True)
class Check:
    subject: str
    status: Health
    detail: str
    help: str | None = None


def setup(options: Options, progress: Progress = quiet) -> tuple[Check, ...]:
    """Obtain ACL2 if there is none, and certify the library's core. May raise `ToolError`."""
    prover = discovery.find(options, progress, prefer_local=True)
    require_theory(prover)
    builder = Builder(core(), prover, options, progress, lambda _path, _products: None)
    build_and_audit(builder)
    for path, built in builder.results.items():
        if built.failure:
            log = cache_folder() / f"setup{LOG}"
            log.parent.mkdir(parents=True, exist_ok=True)
            log.write_bytes(built.products[LOG])
            message = f"{prover.name} cannot certify {path}: {built.failure.message}"
            advice = f"see {log}; or use --backend docker, whose ACL2 the library is tested with"
            raise ToolError(Diagnostic("library-failed", message, help=advice))
    return (*_found(prover), _library(prover))


def examine(options: Options) -> tuple[Check, ...]:
    """What was found and what is missing. Installs nothing."""
    try:
        prover = discovery.find(options, quiet, install=False)
        require_theory(prover)
    except ToolError as error:
        problem = error.diagnostics[0]
        checks = [Check("ACL2", Health.MISSING, problem.message, problem.help)]
    else:
        checks = [*_found(prover), _compiler(prover), _library(prover)]
    return (*checks, _docker(), _dask())


def _found(prover: Acl2Prover) -> Iterator[Check]:
    yield Check("ACL2", Health.OK, f"{prover.version} on {prover.lisp}: {prover.engine.describe()}")
    yield Check("Sumners' books", Health.OK, f"certified, in {prover.books}")


def _compiler(prover: Acl2Prover) -> Check:
    """On GCL it takes gcc and the C library's headers."""
    book = {"trial.lisp": b'(in-package "ACL2")\n(defun trial (x) x)\n'}
    script = scripts.all_or_fail([scripts.certify_event("trial", compiled=True)])
    if prover.engine.run(Job(script, _TRIAL_SECONDS, book), never).status == 0:
        return Check("compiler", Health.OK, "ACL2 can compile books")
    detail = "ACL2 cannot compile books, so proofs are many times slower"
    advice = "install gcc and libc6-dev, then run `acl2gen setup --no-cache`"
    return Check("compiler", Health.NOTE, detail, advice)


def _library(prover: Acl2Prover) -> Check:
    whole = library()
    total, left = len(whole.books), uncached(whole, prover)
    detail = f"{total - len(left)} of {total} books certified, in {cache_folder()}"
    if not left.keys().isdisjoint(core().books):
        return Check("library", Health.NOTE, detail, "`acl2gen setup` certifies them ahead of time")
    return Check("library", Health.OK, detail + "; the rest when a model needs them" * bool(left))


def _docker() -> Check:
    try:
        return Check("Docker", Health.OK, f"a daemon answers, with {daemon.find().cores} cores")
    except ToolError as error:
        return Check("Docker", Health.NOTE, error.diagnostics[0].message)


def _dask() -> Check:
    if find_spec("distributed"):
        return Check("Dask", Health.OK, "installed")
    return Check("Dask", Health.NOTE, "not installed; only --scheduler needs it")
