"""Refusals for input that is damaged or too large. Sizes are checked before decoding."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES, MAX_VALUES

_SHORTEN = "Save a shorter stretch or fewer channels, and open that."
# How libraries written in C report it.
_NO_MEMORY = re.compile(r"out of memory|allocation failed|(not|n't|unable to) allocate", re.I)


class TooLargeError(InputError):
    """The input is past a limit, so no other reading of it is tried."""


def check_file_size(size: int) -> None:
    """Refuse a file of `size` bytes if it is empty or too large."""
    if size == 0:
        raise InputError("The file is empty. Check that it was saved or copied in full.")
    if size > MAX_FILE_BYTES:
        raise TooLargeError(
            f"The file is larger than the limit of {MAX_FILE_BYTES / 2**20:.0f} MB. {_SHORTEN}"
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TooLargeError(
            f"The archive unpacks to more than the limit of {MAX_FILE_BYTES / 2**20:.0f} MB. "
            f"{_SHORTEN}"
        )


def check_value_count(count: int) -> None:
    """Refuse a recording that would decode to more than the limit, over all its channels."""
    if count > MAX_VALUES:
        raise TooLargeError(
            f"The recording holds at least {count:,} values, more than the limit of "
            f"{MAX_VALUES:,}. {_SHORTEN}"
        )


def cut_short(promised: str, present: str) -> InputError:
    """The error for a file that holds less than its header says."""
    return InputError(
        f"The file is cut short: its header promises {promised}, but it holds {present}. "
        "Copy or export it again."
    )


def damaged(cause: str) -> InputError:
    """The error for a file that contradicts its own format."""
    return InputError(f"The file is damaged: {cause}. Copy or export it again.")


@contextmanager
def memory_watched() -> Iterator[None]:
    """Running out of memory is called that, even where a reader has taken it for damage."""
    try:
        yield
    except Exception as error:
        cause = error.__cause__ if isinstance(error, InputError) else error
        if isinstance(cause, MemoryError) or _NO_MEMORY.search(str(cause)):
            raise TooLargeError(f"There is not enough free memory to read it. {_SHORTEN}") from None
        raise


@contextmanager
def failures_named(name: str) -> Iterator[None]:
    """Say which file failed. On damaged files, libraries raise errors of every type."""
    try:
        with memory_watched():
            yield
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise
    except ImportError:
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"{name}: The file is damaged or cut short ({detail}). Copy or export it again."
        ) from error
