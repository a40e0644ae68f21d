"""All that a command prints: results on stdout, progress and errors on stderr."""

import io
import os
import sys
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from acl2gen.cli.interim import Interim, News
from acl2gen.diagnostics import Diagnostic, ToolError
from acl2gen.report import document, github
from acl2gen.report.text import headline, printable
from acl2gen.results import Report, Verdict
from acl2gen.storage import CACHE_ADVICE, cache_complaint

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.status import Status

_LOG_INTERVAL = 2.0
"""Seconds between progress lines that differ only in their figures, when stderr is a log.

Other lines may come eight times as often.
"""

_LOG_WIDTH = 160


class Output:
    """A command calls `report` or `result` once, so that `--json` gives one document."""

    def __init__(self, json: bool) -> None:
        self.json = json
        self.junit: Path | None = None
        self.github = False
        self._stdout = sys.stdout
        self._stderr = sys.stderr
        self._spinner: Status | None = None
        self._display = threading.RLock()
        self._status = self._last_status = ""
        self._last_time = 0.0
        self._has_warned = False
        self.interim = Interim(self._show_news)
        if isinstance(self._stdout, io.TextIOWrapper):
            self._stdout.reconfigure(errors="backslashreplace")

    def progress(self, status: str) -> None:
        """The command's `Progress`. An empty status clears the display."""
        with self._display:
            self._status = status
            self._update(status)

    def _update(self, status: str) -> None:
        if not status:
            if self._spinner:
                self._spinner.stop()
            self._spinner = None
        elif self._stderr.isatty() and os.environ.get("TERM") != "dumb":
            self._spin(printable(status))
        elif status != self._last_status:
            same_work = _words(status) == _words(self._last_status)
            if time.monotonic() > self._last_time + _LOG_INTERVAL / (1 if same_work else 8):
                self._last_status, self._last_time = status, time.monotonic()
                self._write(self._stderr, self._defused(printable(status)) + "\n")

    def result(self, content: Mapping[str, object], *shown: "RenderableType") -> None:
        """Print `content` with --json, else `shown`. A string is printed as it is."""
        self.interim.close()
        self.progress("")
        if self.json:
            self._write(self._stdout, document.dumps(content))
        else:
            self._show(self._stdout, shown)

    def report(self, report: Report, *shown: "RenderableType", **content: object) -> int:
        """Print a report in every form asked for, then `shown`. Returns the exit status."""
        if any(each.theory for each in report.systems):  # A search alone keeps nothing.
            self.mention_cache()
        if self.junit:
            from acl2gen.report import junit

            self._save_junit(self.junit, junit.of_report(report))
        if not self.json:
            from acl2gen.report.terminal import render_report

            shown = (*render_report(report), *shown)
        self.result(document.of_report(report) | content, *shown)
        if self.github:
            self._tell_github(github.annotations(report, _workspace()), github.summary(report))
        return 0 if report.ok else 1

    def mention_cache(self) -> None:
        """Warns, once, if work will have to be repeated on every run."""
        if not self._has_warned and (complaint := cache_complaint()):
            self._has_warned = True
            self.progress("")
            warning = f"warning: {complaint}, so nothing is kept between runs; {CACHE_ADVICE}"
            self._write(self._stderr, self._defused(printable(warning)) + "\n")

    def aside(self, report: Report) -> None:
        """Print a report on stderr, when stdout holds something else."""
        from acl2gen.report.terminal import render_report

        self._show(self._stderr, render_report(report))

    def errors(self, diagnostics: Sequence[Diagnostic], known: Report | None = None) -> None:
        """`known` has the verdicts that were reached before a signal."""
        self.interim.close()
        if self.junit:
            from acl2gen.report import junit

            with suppress(ToolError):
                self._save_junit(self.junit, junit.of_errors(diagnostics, known))
        self.progress("")
        if self.json:
            self.result(document.of_errors(diagnostics, known))
        else:
            from acl2gen.report.terminal import render_diagnostic, render_report

            if known is not None:
                self._show(self._stdout, render_report(known))
            lines = [line for each in diagnostics for line in ("", *render_diagnostic(each))]
            self._show(self._stderr, lines[1:])
        if self.github:
            commands = github.error_annotations(diagnostics, _workspace())
            self._tell_github(commands, github.error_summary(diagnostics))

    def _show_news(self, news: News) -> None:
        if not (self._stderr.isatty() or any(x.verdict is Verdict.REFUTED for _, x in news)):
            lines = "".join("".join(headline(*each)) + "\n" for each in news)
            self._write(self._stderr, self._defused(lines))  # rich is slow to load.
            return
        from acl2gen.report.terminal import render_news

        with self._display:
            self._update("")
            self._show(self._stderr, render_news(news))
            self._update(self._status)

    def _show(self, stream: TextIO, shown: Iterable["RenderableType"]) -> None:
        from rich.console import Console
        from rich.text import Text

        width = None if stream.isatty() or "COLUMNS" in os.environ else _LOG_WIDTH
        console = Console(file=stream, width=width, markup=False, emoji=False, highlight=False)
        with console.capture() as capture:
            for item in shown:
                console.print(item, soft_wrap=isinstance(item, str | Text))
        self._write(stream, self._defused(capture.get()))

    def _spin(self, status: str) -> None:
        from rich.console import Console
        from rich.text import Text

        line = Text(status, no_wrap=True, overflow="ellipsis")
        if self._spinner is None:
            self._spinner = Console(file=self._stderr).status(line)
            self._spinner.start()
        self._spinner.update(line)

    def _save_junit(self, path: Path, content: bytes) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        except OSError as error:
            message = f"cannot write the JUnit report {path}: {error.strerror}"
            raise ToolError(Diagnostic("cannot-write", message)) from None

    def _tell_github(self, commands: Iterable[str], summary: str) -> None:
        stream = self._stderr if self.json else self._stdout
        self._write(stream, "".join(f"{command}\n" for command in commands))
        if name := os.environ.get("GITHUB_STEP_SUMMARY"):
            with suppress(OSError), Path(name).open("a", encoding="utf-8") as file:
                file.write(summary)

    def _defused(self, text: str) -> str:
        return github.defused(text) if self.github or "GITHUB_ACTIONS" in os.environ else text

    @staticmethod
    def _write(stream: TextIO, text: str) -> None:
        stream.write(text)
        stream.flush()


def _words(status: str) -> str:
    return "".join(filter(str.isalpha, status))


def _workspace() -> Path:
    return Path(os.environ.get("GITHUB_WORKSPACE", "."))
