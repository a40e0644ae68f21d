"""When a search stops."""

import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from pathlib import Path

from acl2gen.results import INTERRUPTED, TIME_LIMIT
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

LARGEST_INTEGER = 1 << 4096
MOST_STATES = 1 << 30
"""States are numbered in 32 bits."""


class Stop(StrEnum):
    """Why a search is incomplete. The values are those of `Exploration.stopped_by`."""

    DEPTH = "depth"
    STATES = "states"
    MEMORY = "memory"
    DEFAULT = "default limit"
    THINNED = "sampled choices"
    INTEGERS = "integer size"
    TIME = TIME_LIMIT
    INTERRUPT = INTERRUPTED


INTERRUPT = Stop.INTERRUPT.value


@dataclass(frozen=True)
class Limits:
    depth: int | None = None
    states: int | None = None
    moves: int | None = None
    """Wide choices can take long over few states."""
    memory: int | None = None

    @property
    def unset(self) -> bool:
        return self.depth is None and self.states is None


WHILE_FINITE = Limits(depth=20_000, states=30_000_000, moves=1_000_000_000)
ONCE_GROWING = Limits(depth=1_000, states=500_000, moves=20_000_000)


def default_memory() -> int:
    """4 GiB, or half of what the machine, the container or `ulimit -v` allows if that is less."""
    allowed = [8 << 30]
    if sys.platform != "win32":
        import resource

        allowed.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        allowed.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        with suppress(OSError, ValueError):
            allowed.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(each for each in allowed if each > 0) // 2


def never() -> bool:
    return False


@lru_cache(maxsize=64)
def constants(system: ir.System) -> tuple[int, ...]:
    """The integers that the moves, `init` and the invariants mention."""
    roots = [clause for invariant in system.invariants for clause in invariant.clauses]
    for action in (system.init, *(move.action for _, move in system.moves)):
        roots += (*action.updates.values(), *action.writes.values(), *filter(None, [action.passes]))
        roots += (end for choice in action.choices for end in (choice.low, choice.high) if end)
    return _integers(*roots, *(move.guard for _, move in system.moves))


def constants_of_init(system: ir.System) -> tuple[int, ...]:
    """Those of the assumptions, and of the waits in `init`."""
    clauses = (clause for each in system.assumptions for clause in each.clauses)
    return _integers(*clauses, *filter(None, [system.init.passes]))


def _integers(*roots: ir.Expr) -> tuple[int, ...]:
    found = walk.nodes(*roots)
    return tuple(sorted({c.value for c in found if isinstance(c, ir.Const) and c.type is ir.INT}))


def around(values: Iterable[int]) -> list[int]:
    return sorted({each + offset for each in values for offset in (-1, 0, 1)})


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Turns the first Ctrl-C into an event, so that no table is left half updated."""
    pressed = threading.Event()
    previous = signal.getsignal(signal.SIGINT)
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or not callable(previous):
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)
