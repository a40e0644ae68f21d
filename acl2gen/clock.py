"""Bounds work by CPU time, where counting it is not enough.

Work is stopped in three ways, each for what the one before it misses. It asks `expired`, and winds
down with what it has; a call into Z3 is interrupted for it. If it goes on, an exception is raised
in its thread. If it is stuck in a library, the thread is left behind.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from functools import cache
from math import inf

DEFAULT_SECONDS = 55.0
"""For one system at the default budget. Starting, stopping and reporting fit in a minute too."""

_POLL_SECONDS = 0.025
_GRACE_SECONDS = 0.75
"""CPU seconds for which work may wind down, and then again for which it may unwind."""
_UNWINDING_WALL_SECONDS = 0.2
_STACK_BYTES = 64 << 20
"""Expressions are deep, and some systems give a thread a small stack."""


@dataclass
class Limit:
    at: float
    outer: "Limit | None"
    reached: bool = False
    """Whether time ran out for any of the work, so that another run may end otherwise."""

    def note_reached(self) -> None:
        self.reached = True
        if self.outer:
            self.outer.note_reached()


class _Stopped(BaseException):
    """Unwinds work that did not wind down."""


class _Worker(threading.Thread):
    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__(name="acl2gen", daemon=True)
        # Not `_context`, which is the base class's own since Python 3.14.
        self._work, self._variables = work, copy_context()
        self.done = threading.Event()
        self.error: BaseException | None = None
        self.signalled = False
        self.call: tuple[Limit, Callable[[], None]] | None = None
        """The limit of the library call that is under way, and what interrupts it."""
        self.calling = threading.Lock()
        """So that no other thread outlasts a call, and comes to free what it used."""

    def run(self) -> None:
        try:
            try:
                self._variables.run(self._work)
            except BaseException as error:
                self.error = error
            self.done.set()
        except _Stopped:
            pass

    def has_ended(self) -> bool:
        """Waits a moment, and interrupts a library call that is overdue."""
        with self.calling:
            if self.call and (self.signalled or time.process_time() >= self.call[0].at):
                self.call[0].note_reached()
                self.call[1]()
        return self.done.wait(_POLL_SECONDS) or not self.is_alive()

    def unwind(self) -> None:
        if not self.done.is_set():
            _hush_finalizers()
            thread, error = ctypes.c_ulong(self.ident or 0), ctypes.py_object(_Stopped)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)


@cache
def _hush_finalizers() -> None:
    """Unwinding may strike in a finalizer, or leave one of Z3's objects half made."""
    usual = sys.unraisablehook

    def report(failure: "sys.UnraisableHookArgs") -> None:
        package = str(getattr(failure.object, "__module__", "")).partition(".")[0]
        if failure.exc_type is not _Stopped and package != "z3":
            usual(failure)

    sys.unraisablehook = report


_limit: ContextVar[Limit | None] = ContextVar("limit", default=None)


def seconds_for(time_limit: float | None, budget: float = 1.0) -> float:
    """A system's time: what was asked for, or else the default, which grows with the budget."""
    return DEFAULT_SECONDS * max(budget, 1) if time_limit is None else time_limit


def left() -> float:
    limit = _limit.get()
    return limit.at - time.process_time() if limit else inf


def signalled() -> bool:
    """Whether Ctrl-C or another signal has asked this work to end."""
    thread = threading.current_thread()
    return isinstance(thread, _Worker) and thread.signalled


def expired() -> bool:
    """Whether to stop. Ask only when there is more to do, as the limit then counts as reached."""
    limit = _limit.get()
    if limit is None or (left() > 0 and not signalled()):
        return False
    limit.note_reached()
    return True


@contextmanager
def within(seconds: float) -> Iterator[Limit]:
    """A limit for work that asks `expired`. An outer limit still holds."""
    outer = _limit.get()
    limit = Limit(min(time.process_time() + seconds, outer.at if outer else inf), outer)
    token = _limit.set(limit)
    try:
        yield limit
    finally:
        _limit.reset(token)


@contextmanager
def aside() -> Iterator[None]:
    """For other work in the midst of this, whose own limit says nothing of this one's."""
    token = _limit.set(None)
    try:
        yield
    finally:
        _limit.reset(token)


@contextmanager
def interrupted_by(interrupt: Callable[[], None]) -> Iterator[None]:
    """For a library call that cannot ask `expired`. Another thread calls `interrupt`."""
    thread, limit = threading.current_thread(), _limit.get()
    if not (limit and isinstance(thread, _Worker)):
        yield
        return
    thread.call = limit, interrupt
    try:
        yield
    finally:
        with thread.calling:
            thread.call = None


def supervise(
    work: Callable[[], object], seconds: float, *, forcibly: bool = True, on_signal: float = 0.0
) -> bool:
    """Runs work for at most about that many CPU seconds, and says whether time ran out.

    Unless `forcibly`, it may take as long as it needs to wind down. After a signal it has
    `on_signal` seconds of real time for that, and then the signal's exception goes on.
    """
    with within(seconds) as limit:
        worker = _Worker(work)
    usual = threading.stack_size(_STACK_BYTES)
    try:
        try:
            worker.start()
        finally:
            threading.stack_size(usual)
        forced = False
        while not worker.has_ended():
            overdue = time.process_time() - limit.at
            if forcibly and overdue > _GRACE_SECONDS:
                forced = True
                limit.note_reached()
                worker.unwind()
                if overdue > 2 * _GRACE_SECONDS:
                    break
    except BaseException:
        worker.signalled = True
        _end(worker, on_signal)
        raise
    # ctypes, for one, turns the exception that unwinds into another.
    if worker.error and not forced:
        raise worker.error
    return limit.reached


def _end(worker: _Worker, patience: float) -> None:
    start = time.monotonic()
    while worker.is_alive() and not worker.has_ended():
        waited = time.monotonic() - start
        if waited >= patience:
            worker.unwind()
        if waited > patience + _UNWINDING_WALL_SECONDS:
            return


def is_work_left_behind() -> bool:
    """If so, a library is still running, and must not be torn down at exit."""
    return any(isinstance(x, _Worker) and not x.done.is_set() for x in threading.enumerate())
