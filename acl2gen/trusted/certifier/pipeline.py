"""From an output folder to a verdict on each of its claims."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from acl2gen.diagnostics import Diagnostic, Progress, UsageError, quiet
from acl2gen.results import Report, Verdict
from acl2gen.trusted.certifier.audit import build_and_audit
from acl2gen.trusted.certifier.build import Builder
from acl2gen.trusted.certifier.folder import Folder
from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.probe import Acl2Prover, require_theory
from acl2gen.trusted.certifier.verdicts import Judge

AUDIT_LOG = "audit.cert.out"

Connect = Callable[[Options, Progress], AbstractContextManager[Acl2Prover]]
"""Gives the prover that the options ask for."""


def certify(
    out: Path, connect: Connect, options: Options | None = None, progress: Progress = quiet
) -> Report:
    """Certify the books that `emit` wrote in `out`, and report on each claim.

    Raises `UsageError` if the books are absent, stale or edited, and `ToolError` if ACL2 cannot
    be run or the folder cannot be written.
    """
    options = options or Options()
    folder = Folder.read(out)
    manifest = folder.manifest
    if not manifest.systems:
        message = f"there is nothing to certify in {out}"
        raise UsageError(Diagnostic("no-systems", message, help="run `acl2gen emit` on a model"))
    folder.require_writable()
    with connect(options, progress) as prover:
        builder = Builder(folder.shelf, prover, options, progress, folder.publish)
        findings = build_and_audit(builder, manifest.systems, folder.read_log(AUDIT_LOG))
        if builder.lacked_an_include():
            require_theory(prover)
    folder.require_unchanged()
    judge = Judge(folder, builder, findings, folder.write_log(AUDIT_LOG, findings.log))
    return Report(
        tuple(map(judge.system, manifest.systems)),
        Verdict.CERTIFIED,
        {**manifest.versions, "acl2": prover.version, "lisp": prover.lisp},
        {folder.model_path(name): digest for name, digest in manifest.sources.items()},
    )
