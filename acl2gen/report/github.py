"""Workflow commands and the step summary of GitHub Actions."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from acl2gen.diagnostics import Diagnostic
from acl2gen.report import text
from acl2gen.report.text import printable
from acl2gen.results import Report, Verdict, is_vacuous

_DATA = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY = _DATA | str.maketrans({":": "%3A", ",": "%2C"})
_MOST_ANNOTATIONS = 10
"""GitHub drops a step's further errors without a word."""


def annotations(report: Report, workspace: Path) -> Iterator[str]:
    """An error on the model's line for each claim that falls short, refuted ones first."""
    short = [
        (system, claim)
        for system in report.systems
        for claim in (*system.claims, *system.corollaries)
        if text.falls_short(claim, report)
    ]
    errors = []
    for system, claim in sorted(short, key=lambda it: it[1].verdict is not Verdict.REFUTED):
        title = f"{system.name}: {text.title(claim)} is {claim.verdict}"
        place = {"file": _within(workspace, claim.file), "line": claim.line}
        message = (
            f"{text.evidence_with_trace(claim) or title}\nFor {printable(text.standing(system))}."
        )
        errors.append(_error(message, title=title, **place))
    return _capped(errors)


def error_annotations(diagnostics: Iterable[Diagnostic], workspace: Path) -> Iterator[str]:
    errors = []
    for diagnostic in diagnostics:
        place: dict[str, object] = {}
        if span := diagnostic.span:
            place = {"file": _within(workspace, span.file), "line": span.line}
            place["col"] = span.column + 1
        lines = map(printable, filter(None, (diagnostic.message, diagnostic.help)))
        errors.append(_error("\n".join(lines), title=f"acl2gen: {diagnostic.code}", **place))
    return _capped(errors)


def summary(report: Report) -> str:
    lines = [f"### acl2gen: {text.tally(report)}", ""]
    lines += ["| System | Claim | Verdict | Where | Why |", "|---|---|---|---|---|"]
    for system in report.systems:
        for claim in (*system.claims, *system.corollaries):
            short = text.falls_short(claim, report)
            cells = (
                _literal(system.name),
                _literal(text.title(claim)),
                f"**{claim.verdict}**" if short else claim.verdict,
                _literal(f"{claim.file}:{claim.line}"),
                _literal(claim.reason or "") if short or is_vacuous(claim) else "",
            )
            lines.append(f"| {' | '.join(cells)} |")
    facts = []
    for system in report.systems:
        facts.append(f"{system.name}: the verdicts are for {text.standing(system)}")
        facts += (f"{system.name}: {note}" for note in system.notes)
    facts += [f"{tool} {version}" for tool, version in report.versions.items()]
    facts += [f"{file} has SHA-256 {digest}" for file, digest in report.models.items()]
    return "\n".join((*lines, "", *(f"- {_literal(fact)}" for fact in facts), "", ""))


def error_summary(diagnostics: Iterable[Diagnostic]) -> str:
    items = (f"- {_literal(str(diagnostic))}" for diagnostic in diagnostics)
    return "\n".join(("### acl2gen reached no verdict", "", *items, "", ""))


def defused(output: str) -> str:
    """Ordinary output, changed so that the runner takes none of it for a command."""
    indent = r"(?:[^\S\n]|\x1b\[[\d;]*m)*"
    return re.sub(rf"(?m)^({indent})::", r"\1: :", output).replace("##[", "## [")


def _capped(errors: list[str]) -> Iterator[str]:
    if len(errors) > _MOST_ANNOTATIONS:
        shown = _MOST_ANNOTATIONS - 1
        title = f"acl2gen: {len(errors) - shown} more failures"
        errors = [*errors[:shown], _error("The step summary lists them all.", title=title)]
    return iter(errors)


def _error(message: str, **properties: object) -> str:
    pairs = (f"{key}={printable(str(it)).translate(_PROPERTY)}" for key, it in properties.items())
    return f"::error {','.join(pairs)}::{message.translate(_DATA)}"


def _within(workspace: Path, file: str) -> str:
    """Annotations attach only to paths that start from the repository's root."""
    path = Path(os.path.realpath(file))
    root = workspace.resolve()
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else file


def _literal(words: str) -> str:
    """Text in which Markdown finds no markup, no HTML and no end of a cell."""
    return re.sub(r"[\\`*_\[\]<>|&~$#!]", lambda it: f"&#{ord(it[0])};", printable(words))
