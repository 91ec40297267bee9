"""What the commands print beside their results."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from mardia_core.arrays import Progress

_BAR_WIDTH = 24


@contextmanager
def progress_bar(name: str) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return

    def draw(share: float) -> None:
        bar = ("#" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
        print(f"\r[{bar}] {share:4.0%} {printable(name)[:40]}", end="", file=sys.stderr, flush=True)

    try:
        draw(0)
        yield draw
    finally:
        print("\r" + " " * (_BAR_WIDTH + 48) + "\r", end="", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Control characters in a channel's name must not drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def complain(message: str) -> None:
    print(f"mardia: {printable(message)}", file=sys.stderr)
