"""A lock between runs that share a cache."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from acl2gen.trusted.certifier.job import Cancelled, Stopped, never


@contextmanager
def locked(path: Path, cancelled: Cancelled = never) -> Iterator[None]:
    """Keeps other runs from repeating some work. Where locks fail, they merely repeat it."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                file = stack.enter_context(path.open("ab"))
                while True:
                    with suppress(BlockingIOError):
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    if cancelled():
                        raise Stopped
                    time.sleep(0.05)
        yield
