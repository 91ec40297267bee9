"""Spread NumPy work, which releases the interpreter lock, over a few threads."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

WORKERS = min(4, os.cpu_count() or 1)
_thread = threading.local()


def _mark_worker() -> None:
    _thread.is_worker = True


def stream(
    work: Callable[[Item], Outcome], items: Iterable[Item], *, threaded: bool = True
) -> Iterator[Outcome]:
    """Yield `work(item)` in order. Abandoning the iterator cancels what hasn't started."""
    tasks = list(items)
    if not threaded or len(tasks) < 2 or WORKERS < 2 or getattr(_thread, "is_worker", False):
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(WORKERS, initializer=_mark_worker)
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def gather(
    work: Callable[[Item], Outcome], items: Iterable[Item], *, threaded: bool = True
) -> list[Outcome]:
    return list(stream(work, items, threaded=threaded))


def blocks(total: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover range(total)."""
    size = max(1, size)
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]
