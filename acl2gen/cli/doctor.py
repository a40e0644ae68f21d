import platform
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from rich.text import Text

from acl2gen.cli.options import prover_options, subcommand
from acl2gen.cli.output import Output
from acl2gen.diagnostics import ToolError
from acl2gen.installation import health
from acl2gen.installation.health import Check, Health
from acl2gen.report.text import printable
from acl2gen.trusted.certifier import Options
from acl2gen.versions import version

_STYLES = {Health.OK: "green", Health.NOTE: "yellow", Health.MISSING: "bold red"}


@subcommand
@prover_options("backend", "acl2", "image", "memory")
def command(output: Output, options: Options) -> int:
    """Say what was found and what is missing. Installs nothing."""
    output.progress("looking for ACL2")
    ours = f"{version('acl2gen')}, on Python {platform.python_version()}"
    tools = [Check("acl2gen", Health.OK, ours), Check("Z3", Health.OK, version("z3-solver"))]
    return show_checks(output, [*tools, *health.examine(options)])


def show_checks(output: Output, checks: Sequence[Check]) -> int:
    ready = all(check.status is not Health.MISSING for check in checks)
    output.result({"ok": ready, "checks": list(map(asdict, checks))}, *_lines(checks))
    return 0 if ready else ToolError.exit_status


def _lines(checks: Sequence[Check]) -> Iterator[Text]:
    for check in checks:
        label = (f"{check.status:8}", _STYLES[check.status])
        yield Text.assemble(label, f"{check.subject:16}{printable(check.detail)}")
        if check.help:
            yield Text(f"{'':24}{printable(check.help)}", "cyan")
