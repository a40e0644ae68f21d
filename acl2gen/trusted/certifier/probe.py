"""Asks an engine's ACL2 what it is, and whether it can do our work."""

import re
from dataclasses import dataclass

import sexpdata

from acl2gen.diagnostics import Diagnostic, ToolError
from acl2gen.trusted.certifier import logs, scripts
from acl2gen.trusted.certifier.job import Engine, Job, JobOutcome, never

_TIMEOUT = 120

# ACL2 8.5 knows only the first form, and later releases only the second.
_FIND_BOOKS = """\
(assign acl2gen-books (@ system-books-dir))
(assign acl2gen-books (system-books-dir state))
"""
_FACTS = "(list (@ acl2-version) (symbol-name (@ host-lisp)) (@ acl2gen-books))"
_HAS_THEORY = f"""(mv-let (date state)
  (file-write-date$ (concatenate 'string (@ acl2gen-books) "{scripts.THEORY}.cert") state)
  (mv (not date) nil state))"""
_BUILD_STAMP = re.compile(r"\bbuilt (\w+ \d+, \d+ +[\d:]+)")

BOOKS_HELP = (
    f"certify {scripts.THEORY} in that ACL2's books, or point ACL2_SYSTEM_BOOKS at books where"
    " it is certified, or use --backend docker"
)


@dataclass(frozen=True)
class Acl2Prover:
    """An engine whose ACL2 has answered."""

    engine: Engine
    version: str
    lisp: str
    books: str
    """The folder of its community books."""
    has_theory: bool
    lisp_version: str
    built: str
    """When it was built. All snapshots between two releases have one version."""

    @property
    def name(self) -> str:
        return f"ACL2 {self.version} on {self.lisp}"

    @property
    def identity(self) -> str:
        """What a certificate and a compiled file depend on, beside the books."""
        return f"{self.name} {self.lisp_version}, built {self.built}"

    @property
    def tuning(self) -> str:
        """What a script that certifies books starts with."""
        return scripts.GCL_TUNING if self.lisp == "GCL" else ""

    @property
    def can_deepen_stacks(self) -> bool:
        """GCL 2.7 crashes after `scripts.DEEP_GCL_STACKS`."""
        return self.lisp == "GCL" and self.lisp_version.startswith("GCL 2.6.")


def probe(engine: Engine) -> Acl2Prover:
    """Raises `ToolError` unless the engine runs an ACL2."""
    channel = scripts.Channel()
    questions = (
        _FIND_BOOKS,
        channel.answer_strings("facts", _FACTS),
        channel.confirm("theory", _HAS_THEORY),
        channel.answer_in_raw_lisp("lisp", "(lisp-implementation-version)"),
    )
    outcome = engine.run(Job(scripts.UNWRAPPED + "\n".join(questions), _TIMEOUT), never)
    answers = channel.answers(outcome.log)
    if "facts" not in answers:
        raise _silent(engine, outcome)
    if note := logs.trust_note(outcome.log):
        message = f"{engine.describe()} starts in a mode that may be unsound: {note}"
        advice = "take that setting out of its start-up script, or name another ACL2 with --acl2"
        raise ToolError(Diagnostic("broken-acl2", message, help=advice))
    version, lisp, books = sexpdata.loads(answers["facts"])
    stamp = _BUILD_STAMP.search(outcome.log)
    return Acl2Prover(
        engine,
        version.removeprefix("ACL2 Version "),
        lisp,
        books,
        "theory" in answers,
        answers.get("lisp", ""),
        stamp[1] if stamp else "at an unknown time",
    )


def require_theory(prover: Acl2Prover) -> None:
    """Raises `ToolError` unless ACL2 accepts the certificates of Sumners' books."""
    channel = scripts.Channel()
    event = scripts.include_book(scripts.THEORY, is_system=True)
    job = Job(scripts.UNWRAPPED + channel.confirm("included", event), _TIMEOUT)
    outcome = prover.engine.run(job, never)
    if "included" not in channel.answers(outcome.log):
        why = logs.interruption(outcome, _TIMEOUT) or logs.first_error(outcome.log)
        message = f"{prover.engine.describe()} cannot include Sumners' books from {prover.books}"
        raise ToolError(Diagnostic("no-books", f"{message}: {why or 'no answer'}", help=BOOKS_HELP))


def _silent(engine: Engine, outcome: JobOutcome) -> ToolError:
    last_words = outcome.log.strip().rpartition("\n")[2][:300]
    what = logs.interruption(outcome, _TIMEOUT) or f"it exited with status {outcome.status}"
    message = f"{engine.describe()} did not answer as ACL2 does: {what}"
    advice = "name a working ACL2 with --acl2 or --image, or raise --memory if you lowered it"
    if outcome.status == 128 + 11:
        advice = "ACL2 on GCL crashes inside containers; there, use an ACL2 built on SBCL"
    detail = f", after printing: {last_words}" if last_words else ""
    return ToolError(Diagnostic("broken-acl2", message + detail, help=advice))
