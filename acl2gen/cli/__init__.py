"""The command line. Each command is the `command` of the module that has its name."""

import gc
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from importlib import import_module
from math import inf
from types import FrameType
from typing import NoReturn

import click

from acl2gen import clock
from acl2gen.api import blaming_the_cache
from acl2gen.cli.output import Output
from acl2gen.cli.process import tune_process
from acl2gen.diagnostics import Acl2genError, Diagnostic, ToolError, UsageError

COMMANDS = (
    "check",
    "emit",
    "certify",
    "prove",
    "infer",
    "simulate",
    "explain",
    "repl",
    "init",
    "setup",
    "doctor",
)

_SIGNALLED = 128
_BROKEN_PIPE = 141
_SECONDS_TO_REPORT = 2.0


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            from difflib import get_close_matches

            guess = "".join(
                f" Did you mean {it}?" for it in get_close_matches(args[0], COMMANDS, 1)
            )
            ctx.fail(f"No such command {args[0]!r}.{guess}")
        return super().resolve_command(ctx, args)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="acl2gen", message="%(package)s %(version)s")
@click.option("--json", is_flag=True, expose_value=False, hidden=True)
def acl2gen() -> None:
    """Check concurrent algorithms written in Python, and certify them with ACL2.

    \b
    Exit status:
      0  every claim reached what the command can give
      1  a claim is refuted or unproved
      2  a bad model, bad usage or stale books
      3  the environment failed, as when there is no ACL2
    """


class _Terminated(KeyboardInterrupt):
    """A signal asks us to end. Unwinding stops the processes that we started."""


def main() -> NoReturn:
    tune_process()
    handler = _SignalHandler()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)
    status = run(sys.argv[1:])
    if clock.is_work_left_behind():
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # Or Python would take apart, object by object, all that was built.
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status. No failure ends in a traceback."""
    options = arguments[: arguments.index("--")] if "--" in arguments else arguments
    output = Output(json="--json" in options)
    try:
        try:
            return _dispatch(arguments, output)
        except BrokenPipeError:
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("ACL2GEN_DEBUG"):
                raise
            diagnostics, status = _diagnose(error)
            output.errors(diagnostics, output.interim.latest if status > _SIGNALLED else None)
            return status
    except OSError as error:
        # Nothing can be written. Python would try again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE if isinstance(error, BrokenPipeError) else ToolError.exit_status
    finally:
        output.interim.close()
        output.progress("")


@blaming_the_cache()
def _dispatch(arguments: Sequence[str], output: Output) -> int:
    asks_for_text = not {"-h", "--help", "--version"}.isdisjoint(arguments)
    try:
        # What a model prints while it loads must not end up in the JSON.
        with (
            redirect_stdout(sys.stderr if output.json and not asks_for_text else sys.stdout),
            acl2gen.make_context("acl2gen", list(arguments) or ["--help"], obj=output) as context,
        ):
            return int(acl2gen.invoke(context) or 0)
    except click.exceptions.Exit as finished:
        return finished.exit_code


def _diagnose(error: BaseException) -> tuple[Sequence[Diagnostic], int]:
    match error:
        case Acl2genError():
            return error.diagnostics, error.exit_status
        case click.ClickException():
            context = getattr(error, "ctx", None)
            advice = f"see `{context.command_path if context else 'acl2gen'} --help`"
            return [
                Diagnostic("usage", error.format_message(), help=advice)
            ], UsageError.exit_status
        case _Terminated():
            message = f"stopped by {signal.Signals(error.args[0]).name}"
            return [Diagnostic("interrupted", message)], _SIGNALLED + error.args[0]
        case KeyboardInterrupt():
            return [Diagnostic("interrupted", "interrupted")], _SIGNALLED + signal.SIGINT
        case OSError() | MemoryError():
            return [Diagnostic("environment", str(error) or "out of memory")], ToolError.exit_status
    advice = "this is a bug in acl2gen; ACL2GEN_DEBUG=1 shows the traceback, for a report"
    message = f"{type(error).__name__}: {error}"
    return [Diagnostic("internal", message, help=advice)], ToolError.exit_status


class _SignalHandler:
    """A signal often comes twice, to the process and to its group. The report survives that."""

    _last = -inf

    def __call__(self, number: int, _frame: FrameType | None) -> None:
        if time.monotonic() > self._last + _SECONDS_TO_REPORT:
            self._last = time.monotonic()
            raise KeyboardInterrupt if number == signal.SIGINT else _Terminated(number)
