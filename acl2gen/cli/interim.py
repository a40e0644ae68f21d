"""Passes on verdicts while a long command is still at work. A quick one has only its report."""

import threading
from collections.abc import Callable
from contextlib import suppress

from acl2gen.results import INTERRUPTED, ClaimResult, Report, SystemResult, Verdict

_QUIET_SECONDS = 1.0

News = list[tuple[SystemResult, ClaimResult]]


class Interim:
    def __init__(self, show: Callable[[News], None]) -> None:
        self.latest: Report | None = None
        self._show = show
        self._shown: set[object] = set()
        self._lock = threading.RLock()
        self._timer = threading.Timer(_QUIET_SECONDS, self._begin)
        self._timer.daemon = True
        self._is_due = self._is_closed = False

    def __call__(self, report: Report) -> None:
        with self._lock:
            if self.latest is None:
                self._timer.start()
            self.latest = report
            self._flush()

    def hold(self, report: Report) -> None:
        """Keeps a report for the case of a signal. It has no news."""
        self.latest = report

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._timer.cancel()

    def _begin(self) -> None:
        with self._lock, suppress(OSError):
            self._is_due = True
            self._flush()

    def _flush(self) -> None:
        if self.latest is None or self._is_closed or not self._is_due:
            return
        news: News = []
        for system in self.latest.systems:
            for claim in system.claims:
                key = (system.file, system.name, claim.kind, claim.name, claim.verdict)
                is_pending = claim.verdict is Verdict.UNPROVED and system.stopped_by == INTERRUPTED
                if not is_pending and key not in self._shown:
                    self._shown.add(key)
                    news.append((system, claim))
        if news:
            self._show(sorted(news, key=lambda each: each[1].verdict is not Verdict.REFUTED))
