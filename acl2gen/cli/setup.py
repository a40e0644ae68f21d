from dataclasses import replace

from acl2gen import api, resources
from acl2gen.cli.doctor import show_checks
from acl2gen.cli.options import prover_options, subcommand
from acl2gen.cli.output import Output
from acl2gen.diagnostics import Diagnostic, Progress, ToolError
from acl2gen.installation import health
from acl2gen.installation.health import Check, Health
from acl2gen.results import Verdict
from acl2gen.storage import cache_folder
from acl2gen.trusted.certifier import Options

_SMALL_LOCK = resources.TEMPLATES / "self_test.py"


@subcommand
@prover_options("backend", "acl2", "image", "jobs", "timeout", "memory", "cache")
def command(output: Output, options: Options) -> int:
    """Obtain ACL2 if need be, and certify the core of acl2gen's library and a small lock.

    Needs no root. All that it writes goes into the user's cache folder, or $ACL2GEN_CACHE.
    """
    checks = health.setup(options, output.progress)
    return show_checks(output, [*checks, self_test(options, output.progress)])


def self_test(options: Options, progress: Progress) -> Check:
    """The library's macros lean on more of ACL2 when they are used than when they are defined."""
    patient = replace(options, cache=True, timeout=max(options.timeout, Options().timeout))
    out = cache_folder() / "self-test"
    report = api.prove(
        _SMALL_LOCK,
        out,
        patient,
        force=True,
        templates=resources.TEMPLATES,
        budget=0,
        progress=progress,
    )
    claims = [claim for system in report.systems for claim in system.claims]
    for claim in claims:
        if claim.verdict is not Verdict.CERTIFIED:
            message = f"this ACL2 fails the self-test: {claim.reason}"
            advice = f"see {claim.log or out}; or use --backend docker"
            raise ToolError(Diagnostic("self-test-failed", message, help=advice))
    return Check("self-test", Health.OK, f"{len(claims)} claims of a small lock certified")
