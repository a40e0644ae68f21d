from pathlib import Path
from typing import Any

import click

from acl2gen import api
from acl2gen.cli.model_options import budget_option, system_option
from acl2gen.cli.options import models_argument, subcommand
from acl2gen.cli.output import Output
from acl2gen.report import document
from acl2gen.report.text import falls_short, printable


@subcommand
@models_argument
@system_option
@budget_option
@click.option("--no-cache", "cache", flag_value=False, default=True, help="Infer everything again.")
def command(output: Output, models: tuple[Path, ...], **options: Any) -> int:
    """Print the invariants and measures that a model leaves out, as Python for its class."""
    report = api.infer(models, progress=output.progress, interim=output.interim, **options)
    output.mention_cache()
    lines = []
    for system in report.systems:
        place = printable(f"{system.name} in {system.file}")
        lines.append(f"    # {'Inferred' if system.inferred else 'Nothing inferred'} for {place}.")
        lines += ["", system.inferred.strip("\n"), ""] if system.inferred else [""]
    output.result(document.of_report(report), *lines[:-1])
    if not output.json and any(falls_short(x, report) for s in report.systems for x in s.claims):
        output.aside(report)
    return 0 if report.ok else 1
