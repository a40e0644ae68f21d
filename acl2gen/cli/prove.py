from pathlib import Path
from typing import Any

from acl2gen import api
from acl2gen.cli.model_options import emit_options
from acl2gen.cli.options import (
    models_argument,
    out_option,
    prover_options,
    report_options,
    subcommand,
)
from acl2gen.cli.output import Output
from acl2gen.trusted.certifier import Options


@subcommand
@models_argument
@out_option
@emit_options
@prover_options()
@report_options
def command(
    output: Output, models: tuple[Path, ...], out: Path, options: Options, **emitting: Any
) -> int:
    """Emit the books, then certify them."""
    report = api.prove(
        models, out, options, progress=output.progress, interim=output.interim, **emitting
    )
    return output.report(report)
