from pathlib import Path
from typing import Any

import click

from acl2gen import api
from acl2gen.cli.model_options import budget_option, set_option, system_option
from acl2gen.cli.options import models_argument, report_options, subcommand
from acl2gen.cli.output import Output
from acl2gen.cli.traces import save_traces, trace_options

_POSITIVE = click.IntRange(min=1)


@subcommand
@models_argument
@click.option("--tasks", metavar="N", type=_POSITIVE, help="Only search, for this many tasks.")
@set_option
@click.option("--depth", metavar="D", type=click.IntRange(min=0), help="Search this many steps.")
@click.option("--max-states", metavar="M", type=_POSITIVE, help="Search this many states.")
@click.option("--max-memory", metavar="MB", type=_POSITIVE, help="Search within this memory.")
@system_option
@click.option(
    "--claim",
    "claims",
    metavar="NAME",
    multiple=True,
    help="Only the claims of this name or kind. May be repeated.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For random runs.")
@budget_option
@trace_options
@report_options
def command(
    output: Output, models: tuple[Path, ...], html: Path | None, itf: Path | None, **options: Any
) -> int:
    """Look for bugs, and for a proof, without ACL2."""
    report = api.check(models, progress=output.progress, interim=output.interim, **options)
    save_traces(report, html, itf)
    return output.report(report)
