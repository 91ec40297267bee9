"""Spread NumPy work, which releases the interpreter lock, over a few threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, cached_property
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

WORKERS = min(4, os.cpu_count() or 1)
_thread = threading.local()

# Once it has freed a block this large, glibc keeps smaller ones for reuse instead of returning
# them to the system. Batches of temporaries then cause no page faults, which halves their time.
np.empty(30 * 2**20, np.uint8)


def _mark_worker() -> None:
    _thread.is_worker = True


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a forked child inherits no threads."""
    return ThreadPoolExecutor(WORKERS, "mardia", _mark_worker)


class _LoneBlas:
    """Keeps BLAS to one thread. Its others spin after each call, and fight ours and the browser."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = self._libraries.limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *failure: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()

    @cached_property
    def _libraries(self) -> ThreadpoolController:
        return ThreadpoolController()


lone_blas = _LoneBlas()


def stream(
    work: Callable[[Item], Outcome], items: Iterable[Item], *, threaded: bool = True
) -> Iterator[Outcome]:
    """Yield `work(item)` in order. Abandoning the iterator cancels what hasn't started."""
    tasks = list(items)
    if not threaded or len(tasks) < 2 or WORKERS < 2 or getattr(_thread, "is_worker", False):
        yield from map(work, tasks)
        return
    # Only a few tasks wait at a time, so that callers who share the pool take turns.
    waiting: deque[Future[Outcome]] = deque()
    try:
        with lone_blas:
            for task in tasks:
                waiting.append(_pool(os.getpid()).submit(work, task))
                if len(waiting) >= 2 * WORKERS:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def gather(
    work: Callable[[Item], Outcome], items: Iterable[Item], *, threaded: bool = True
) -> list[Outcome]:
    return list(stream(work, items, threaded=threaded))


def blocks(total: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover range(total)."""
    size = max(1, size)
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]
