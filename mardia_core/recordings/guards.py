"""Refusals for input that is damaged or too large. Sizes are checked before decoding."""

import re
import traceback
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import TypeVar

from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES, MAX_VALUES
from mardia_core.text import excerpt

_Number = TypeVar("_Number", int, float)
_MOST_VARIABLES = 50_000  # with more, a file is a database or is damaged
_SHORTEN = "Save a shorter stretch or fewer channels, and open that."
# How libraries written in C report it.
_NO_MEMORY = re.compile(r"out of memory|allocation failed|(not|n't|unable to) allocate", re.I)
_UNSUPPORTED = re.compile(r"not ?(yet )?implemented|unsupported|not supported", re.I)
# The modules that decode a file's bytes. What they raise is their verdict on the file.
_DECODER = re.compile(
    r"(h5py|nptdms|pymseed|pyarrow\._?parquet|scipy\.io|numpy\.lib\._?format\w*|xml|zipfile|gzip|"
    r"bz2|_?lzma|zlib|struct)\b"
)


class TooLargeError(InputError):
    """The input is past a limit, so no other reading of it is tried."""


def check_file_size(size: int) -> None:
    """Refuse a file of `size` bytes if it is empty or too large."""
    if size == 0:
        raise InputError("The file is empty. Check that it was saved or copied in full.")
    if size > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES >> 20} MB, packed or unpacked"
        raise TooLargeError(f"The file is larger than the limit of {limit}. {_SHORTEN}")


def check_unpackable(entry: zipfile.ZipInfo) -> None:
    # The other methods can't be unpacked a bounded piece at a time.
    if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("It has a password or an unusual compression. Unpack the archive first.")


def check_count(
    count: int, limit: int, things: str, remedy: str = _SHORTEN, error: type = InputError
) -> None:
    if count > limit:
        excess = f"There are at least {count:,} {things}, more than the limit of {limit:,}."
        raise error(f"{excess} {remedy}")


def check_value_count(count: int) -> None:
    """Refuse a recording that would decode to more than the limit, over all its channels."""
    check_count(count, MAX_VALUES, "values in the recording", error=TooLargeError)


def check_variable_count(count: int) -> None:
    check_count(count, _MOST_VARIABLES, "separate arrays", "Save the signal in a file of its own.")


def cut_short(promised: str, present: str) -> InputError:
    """The error for a file that holds less than its header says."""
    return InputError(
        f"The file is cut short: its header promises {promised}, but it holds {present}. "
        "Copy or export it again."
    )


def surplus_note(size: int, contents: str) -> str:
    return f"Left out {size:,} bytes after the {contents} that the header counts."


def damaged(cause: str) -> InputError:
    """The error for a file that contradicts its own format."""
    return InputError(f"The file is damaged: {cause}. Copy or export it again.")


def stated_number(field: str, kind: Callable[[str], _Number]) -> _Number:
    """A field of a text header as an `int` or a `float`."""
    try:
        return kind(field)
    except ValueError:
        raise damaged(f"its header has {excerpt(field)} in place of a number") from None


@contextmanager
def failures_named(name: str = "") -> Iterator[None]:
    """Say which file failed, and blame it only if a decoder has refused it."""
    prefix = name and f"{name}: "
    try:
        yield
    except Exception as error:
        # Running out of memory is called that, even where a reader has taken it for damage.
        cause = error.__cause__ if isinstance(error, InputError) else error
        if isinstance(cause, MemoryError) or _NO_MEMORY.search(str(cause)):
            lack = "There is not enough free memory to read it."
            raise TooLargeError(f"{prefix}{lack} {_SHORTEN}") from None
        if isinstance(error, InputError):
            error.args = (f"{prefix}{error}",)
        if isinstance(error, InputError | ImportError):
            raise
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        if not _is_refusal(error):
            raise reader_fault(prefix, detail) from error
        # A decoder's words for damage are about its own insides, and would help nobody.
        state = "is damaged or cut short"
        if _UNSUPPORTED.search(repr(error)):
            state = f"uses a feature that can't be decoded ({detail})"
        raise InputError(f"{prefix}The file {state}. Copy or export it again.") from error


def reader_fault(prefix: str, detail: str) -> InputError:
    return InputError(
        f"{prefix}The file may be sound, but Mardia Lab failed to read it ({detail}). "
        "Export it in another format, such as CSV, and please report the fault."
    )


def _is_refusal(error: Exception) -> bool:
    """On damaged files, decoders raise errors of every type, so where it arose must tell."""
    modules = [f.f_globals.get("__name__", "") for f, _ in traceback.walk_tb(error.__traceback__)]
    called = takewhile(lambda module: not module.startswith("mardia_core"), reversed(modules))
    return any(map(_DECODER.match, [*called, type(error).__module__]))
