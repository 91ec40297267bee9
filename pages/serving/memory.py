"""Give freed memory back to the system, which allocators otherwise keep for reuse."""

import ctypes
import gc
import platform
import sys
import threading

_DELAY_SECONDS = 5  # for a run that is being stopped to let go of its arrays
_M_ARENA_MAX = -8

_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
if _glibc:
    # Each visitor's thread would get a heap of its own, and only the first can be trimmed fully.
    _glibc.mallopt(_M_ARENA_MAX, 1)


_timer: threading.Timer | None = None


def release_soon() -> None:
    """Calls in quick succession, as when a class leaves, end in one release."""
    global _timer
    if _timer:
        _timer.cancel()
    timer = threading.Timer(_DELAY_SECONDS, _release)
    timer.daemon = True
    timer.start()
    _timer = timer


def _release() -> None:
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if _glibc:
        _glibc.malloc_trim(0)
