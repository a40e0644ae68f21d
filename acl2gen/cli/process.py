"""Settings of the whole process that make a command cheaper. The library leaves them alone."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""Nearly all that we allocate lives long or is freed by its count."""
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_FREED_BYTES_KEPT = 64 << 20
_LARGEST_BLOCK_REUSED = 16 << 20


def tune_process() -> None:
    """To be called before numpy is imported."""
    # We solve no large matrices, and idle threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if sys.platform == "linux":
        # glibc would return each of numpy's and Z3's large blocks, and fault it in again.
        with suppress(AttributeError, OSError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_TRIM_THRESHOLD, _FREED_BYTES_KEPT)
            mallopt(_M_MMAP_THRESHOLD, _LARGEST_BLOCK_REUSED)
