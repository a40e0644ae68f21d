"""Options that several commands share. Each decorator says what it passes to the command."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from acl2gen import config
from acl2gen.cli.output import Output
from acl2gen.config import Backend

Action = Callable[..., int | None]
"""A command's body. It returns the exit status, or None for 0."""


def subcommand(action: Action) -> click.Command:
    """Makes a command with --json. Its first argument is the `Output`."""
    command = click.command(action.__module__.rpartition(".")[2])(click.pass_obj(action))
    described = "Print one JSON document on stdout, errors included."
    command.params.append(
        click.Option(["--json"], is_flag=True, expose_value=False, help=described)
    )
    return command


def models_argument(action: Action) -> Action:
    """Passes `models`: the files named, else the project's."""
    return click.argument(
        "models",
        nargs=-1,
        metavar="[MODEL]...",
        type=click.Path(path_type=Path),
        callback=lambda _context, _parameter, named: config.load().models(named),
    )(action)


def out_option(action: Action) -> Action:
    """Passes `out`: the folder named, else the project's."""
    return click.option(
        "--out",
        metavar="DIR",
        type=click.Path(file_okay=False, path_type=Path),
        callback=lambda _context, _parameter, named: named or config.load().out,
        help="The folder of the books.  [default: build/books]",
    )(action)


def report_options(action: Action) -> Action:
    """Passes nothing: --junit and --github take effect in `Output.report`."""

    def remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
        setattr(context.find_object(Output), str(parameter.name), value)

    shared: dict[str, Any] = {"callback": remember, "expose_value": False, "is_eager": True}
    action = click.option(
        "--github/--no-github",
        envvar="GITHUB_ACTIONS",
        help="Print annotations and write a step summary.  [default: on GitHub Actions]",
        **shared,
    )(action)
    return click.option(
        "--junit",
        metavar="FILE",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Write JUnit XML, with a case for each claim.",
        **shared,
    )(action)


_POSITIVE = click.IntRange(min=1)
_PROVER_OPTIONS = {
    "backend": click.option(
        "--backend",
        type=click.Choice(Backend, case_sensitive=False),
        help="Where ACL2 runs. auto takes a local ACL2, else Docker, else obtains one.",
    ),
    "acl2": click.option(
        "--acl2", metavar="FILE", help="The ACL2 to run.  [default: $ACL2, then acl2 on PATH]"
    ),
    "image": click.option("--image", metavar="NAME", help="Your own Docker image of ACL2."),
    "jobs": click.option(
        "--jobs", "-j", metavar="J", type=_POSITIVE, help="Books at a time.  [default: the cores]"
    ),
    "timeout": click.option(
        "--timeout",
        metavar="S",
        type=click.FloatRange(min=0, min_open=True),
        help="Seconds for each book.  [default: 600]",
    ),
    "memory": click.option(
        "--memory", metavar="MB", type=_POSITIVE, help="Memory for each ACL2.  [default: 1000]"
    ),
    "cache": click.option(
        "--no-cache", "cache", flag_value=False, default=True, help="Certify every book again."
    ),
    "scheduler": click.option(
        "--scheduler", metavar="ADDRESS", help="Run ACL2 on the workers of this Dask cluster."
    ),
}


def prover_options(*names: str) -> Callable[[Action], Action]:
    """Passes `options`, a `certifier.Options`. Offers the options named, or else all."""

    def decorate(action: Action) -> Action:
        @wraps(action)
        def with_options(*arguments: object, **given: Any) -> int | None:
            from acl2gen.trusted.certifier import Options

            click.get_current_context().obj.mention_cache()
            settings = config.load().settings
            chosen: dict[str, Any] = {}
            for field in fields(Options):
                values = (given.pop(field.name, None), getattr(settings, field.name, None))
                chosen[field.name] = next((it for it in values if it is not None), field.default)
            return action(*arguments, options=Options(**chosen), **given)

        decorated: Action = with_options
        for name in reversed(names or _PROVER_OPTIONS):
            decorated = _PROVER_OPTIONS[name](decorated)
        return decorated

    return decorate
