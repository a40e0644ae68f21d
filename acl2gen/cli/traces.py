"""Saves the runs of a report in the formats that other tools and browsers read."""

import json
from pathlib import Path

import click

from acl2gen.cli.options import Action
from acl2gen.diagnostics import Diagnostic, ToolError, UsageError
from acl2gen.results import Report
from acl2gen.trusted.meaning.names import Namespace


def trace_options(action: Action) -> Action:
    """Passes `html` and `itf`."""
    action = click.option(
        "--itf",
        metavar="DIR",
        type=click.Path(file_okay=False, path_type=Path),
        help="Write each run to this folder in the Informal Trace Format.",
    )(action)
    return click.option(
        "--html",
        metavar="FILE",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Write one page that steps through the runs.",
    )(action)


def save_traces(report: Report, html: Path | None, itf: Path | None) -> None:
    if html:
        from acl2gen.report.html import render_html

        if html.suffix == ".py":
            raise UsageError(Diagnostic("usage", f"--html would overwrite the Python file {html}"))
        _save(html, render_html(report))
    if itf:
        from acl2gen.report.itf import to_itf

        names = Namespace()
        for system in report.systems:
            for claim in system.claims:
                if claim.trace:
                    about = f"{system.name}: {claim.kind} {claim.name}"
                    document = to_itf(claim.trace, source=system.file, description=about)
                    name = names.claim(f"{system.name}.{claim.name}".lower())
                    _save(itf / f"{name}.itf.json", json.dumps(document, indent=1) + "\n")


def _save(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        message = f"cannot write {path}: {error.strerror}"
        raise ToolError(Diagnostic("cannot-write", message)) from error
