"""What the commands print beside their results."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from mardia_core.arrays import Progress

_BAR_WIDTH = 24


class Outlet(io.TextIOBase):
    """A stream that may fail, as when `head` has left. That stops the run only if it's `needed`."""

    def __init__(self, stream: TextIO | None, *, needed: bool) -> None:
        self._stream, self._needed = stream, needed
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        if self._stream is None or self.failure:
            return len(text)
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.failure = error
            # Keep the flush at the program's end from failing too.
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._needed:
                raise
        return len(text)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()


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
