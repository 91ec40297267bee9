"""Give freed memory back to the system, which allocators otherwise keep for reuse."""

import ctypes
import gc
import sys
import threading

_DELAY_SECONDS = 5  # for a run that is being stopped to let go of its arrays


def release_soon() -> None:
    timer = threading.Timer(_DELAY_SECONDS, _release)
    timer.daemon = True
    timer.start()


def _release() -> None:
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
