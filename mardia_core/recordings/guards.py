"""Refusals for input past the limits. Readers call them before they decode anything."""

from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES, MAX_VALUES


def check_file_size(size: int) -> None:
    """Refuse a file of `size` bytes if it is empty or too large."""
    if size == 0:
        raise InputError("The file is empty. Check that it was saved or copied in full.")
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_FILE_BYTES / 2**20:.0f} MB. "
            "Save a shorter stretch or fewer channels, and open that."
        )


def check_value_count(count: int) -> None:
    """Refuse a recording that would decode to more than the limit, over all its channels."""
    if count > MAX_VALUES:
        raise InputError(
            f"The recording holds at least {count:,} values, more than the limit of "
            f"{MAX_VALUES:,}. Save a shorter stretch or fewer channels, and open that."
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
