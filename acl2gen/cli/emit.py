from pathlib import Path
from typing import Any

import click

from acl2gen import api
from acl2gen.cli.model_options import emit_options
from acl2gen.cli.options import models_argument, out_option, report_options, subcommand
from acl2gen.cli.output import Output
from acl2gen.report.text import printable


@subcommand
@models_argument
@out_option
@emit_options
@click.option(
    "--check",
    "check_only",
    is_flag=True,
    help="Write nothing; exit 2 if the books are out of date.",
)
@click.option("--no-cache", "cache", flag_value=False, default=True, help="Infer everything again.")
@report_options
def command(output: Output, models: tuple[Path, ...], out: Path, **options: Any) -> int:
    """Write ACL2 books for the claims that pass the pre-check."""
    report = api.emit(models, out, progress=output.progress, interim=output.interim, **options)
    done = "are up to date" if options["check_only"] else "are ready for `acl2gen certify`"
    return output.report(report, f"The books in {printable(str(out))} {done}.", out=str(out))
