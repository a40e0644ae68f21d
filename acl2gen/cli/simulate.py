import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import click

from acl2gen import api
from acl2gen.cli.model_options import set_option, system_option
from acl2gen.cli.options import models_argument, subcommand
from acl2gen.cli.output import Output
from acl2gen.report import document
from acl2gen.report.text import printable
from acl2gen.results import describe_settings

if TYPE_CHECKING:
    from rich.console import RenderableType

_DEFAULT_TASKS = 2


@subcommand
@models_argument
@click.option("--tasks", metavar="N", type=click.IntRange(min=1), help="How many.  [default: 2]")
@set_option
@click.option("--steps", metavar="S", type=click.IntRange(min=0), default=20, show_default=True)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@system_option
def command(
    output: Output,
    models: tuple[Path, ...],
    tasks: int | None,
    settings: dict[str, int],
    steps: int,
    seed: int,
    systems: tuple[str, ...],
) -> None:
    """Print a random run of each system. The same seed gives the same run."""
    from acl2gen.report.trace import render_trace
    from acl2gen.search import simulate
    from acl2gen.search.settings import asked, require_known

    entries, shown = [], list["RenderableType"]()
    with api.deep_recursion():
        chosen = api.systems_of(api.load(models), systems)
        require_known(chosen, settings)
        for system in chosen:
            number = api.task_count(system, tasks, len(chosen) > 1) or _DEFAULT_TASKS
            with redirect_stdout(sys.stderr if output.json else sys.stdout):
                trace = simulate(system, number, steps, seed, settings=settings, speaks=True)
            file = system.span.file
            entries.append({"name": system.name, "file": file, "trace": document.of_trace(trace)})
            setting = asked(system, number, settings)
            if setting.values:
                entries[-1]["settings"] = {name: x for name, (x,) in setting.values.items()}
            title = f"{system.name}  {file}, {describe_settings(*setting)}, seed {seed}"
            shown += [printable(title), render_trace(trace)]
            shown.append("No task can take another step.\n" if len(trace.steps) < steps else "")
    output.result({"systems": entries}, *shown)
