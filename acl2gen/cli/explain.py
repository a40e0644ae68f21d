import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from acl2gen import api
from acl2gen.checker import Checker
from acl2gen.cli.model_options import budget_option, system_option
from acl2gen.cli.options import models_argument, subcommand
from acl2gen.cli.output import Output
from acl2gen.emitter.explanation import Explanation, explain
from acl2gen.report.text import count, printable, scope


@subcommand
@models_argument
@system_option
@budget_option
def command(
    output: Output,
    models: tuple[Path, ...],
    systems: tuple[str, ...],
    budget: float,
    time_limit: float | None,
) -> None:
    """List each system's obligations: their formulas, what they rest on, and their cost."""
    checker = Checker(budget, progress=output.progress, time_limit=time_limit)
    entries, lines = [], []
    with api.deep_recursion():
        for system in api.systems_of(api.load(models), systems):
            analysis = checker(system)
            obligations, theory = list(explain(analysis.proof)), analysis.result.theory
            entries.append(
                {
                    "name": system.name,
                    "file": system.span.file,
                    "theory": theory,
                    "tasks": system.tasks,
                    "stopped_by": analysis.result.stopped_by,
                    "obligations": [asdict(each) for each in obligations],
                }
            )
            counts = scope(analysis.result)
            lines += [f"{system.name}  {system.span.file}, {counts}, {theory} theory", ""]
            if analysis.result.stopped_by:
                lines += ["The time limit cut the work short; --time-limit raises it.", ""]
            lines += [line for each in obligations for line in _describe(each)]
    output.result({"systems": entries}, "\n".join(map(printable, lines)))


def _describe(obligation: Explanation) -> Iterator[str]:
    yield f"{obligation.name} ({obligation.status}, line {obligation.line}): {obligation.summary}"
    yield from textwrap.indent(obligation.formula, "    ").split("\n")
    yield f"  rests on:  {', '.join(obligation.rests_on) or 'no invariant'}"
    yield f"  needed by: {', '.join(obligation.claims) or 'no claim'}"
    instances = count(obligation.instances, "lemma instance")
    yield f"  cost:      {instances}, {count(obligation.z3_cost, 'Z3 resource unit')}"
    yield ""
