"""Options of the commands that read models."""

from pathlib import Path

import click

from acl2gen.cli.options import Action
from acl2gen.clock import DEFAULT_SECONDS


def budget_option(action: Action) -> Action:
    """Passes `budget`, which is 0 under --no-infer, and `time_limit`."""

    def read(context: click.Context, _parameter: click.Parameter, value: float) -> float:
        return 0 if context.meta.get("no-infer") else value

    action = click.option(
        "--time-limit",
        metavar="S",
        type=click.FloatRange(min=0, min_open=True),
        help="CPU seconds for each system, ACL2 aside; inf for no limit."
        f"  [default: {DEFAULT_SECONDS:g}, times a budget above 1]",
    )(action)
    action = click.option(
        "--no-infer",
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=lambda context, _parameter, value: context.meta.update({"no-infer": value}),
        help="Use only the invariants and measures that the model states.",
    )(action)
    return click.option(
        "--budget",
        metavar="B",
        type=click.FloatRange(min=0, max=1000),
        default=1.0,
        callback=read,
        help="Scales the effort spent on inference.  [default: 1]",
    )(action)


def system_option(action: Action) -> Action:
    """Passes `systems`."""
    described = "Only this system. May be repeated."
    return click.option("--system", "systems", metavar="NAME", multiple=True, help=described)(
        action
    )


def set_option(action: Action) -> Action:
    """Passes `settings`."""

    def read(_context: object, _parameter: object, given: tuple[str, ...]) -> dict[str, int]:
        settings: dict[str, int] = {}
        for each in given:
            name, _, text = (part.strip() for part in each.partition("="))
            try:
                value = int(text)
            except ValueError:
                raise click.BadParameter(f"{each!r} is not NAME=INTEGER") from None
            if settings.setdefault(name, value) != value:
                raise click.BadParameter(f"{name} is given two values")
        return settings

    return click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        callback=read,
        help="The value of a parameter, or the size of a role. May be repeated.",
    )(action)


def emit_options(action: Action) -> Action:
    """Passes `unchecked`, `force`, `templates`, `budget` and `time_limit`."""
    for option in (
        budget_option,
        click.option(
            "--templates",
            metavar="DIR",
            type=click.Path(path_type=Path),
            help="Templates that replace the built-in ones of the same name.",
        ),
        click.option("--force", is_flag=True, help="Overwrite edited and foreign files."),
        click.option(
            "--unchecked", is_flag=True, help="Write books for claims that fail the pre-check too."
        ),
    ):
        action = option(action)
    return action
