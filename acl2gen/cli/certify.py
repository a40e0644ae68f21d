from pathlib import Path

from acl2gen import api
from acl2gen.cli.options import out_option, prover_options, report_options, subcommand
from acl2gen.cli.output import Output
from acl2gen.installation.discovery import connect
from acl2gen.trusted import staleness
from acl2gen.trusted.certifier import Options


@subcommand
@out_option
@prover_options()
@report_options
def command(output: Output, out: Path, options: Options) -> int:
    """Certify the emitted books with ACL2, and report on each claim."""
    with api.deep_recursion():
        report = staleness.certify(out, connect, options, output.progress, output.interim.hold)
        return output.report(report)
