"""Setting aside the columns that hold no samples, and saying what is missing."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from mardia_core.arrays import Ints
from mardia_core.errors import InputError
from mardia_core.recordings.column import Column
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.time.fields import with_month_numbers
from mardia_core.text import count, excerpt, listing, quoted, warn

_WRITE_PLAINLY = "To test them, write them all as plain numbers in one unit."
# Such as 1.1 V among millivolts, or <0.5 for a detection limit.
_MARKED_NUMBER = re.compile(r"[<>≤≥]? ?[-+−]?\d[\d.,]* ?[%°]?[^\W\d_]{0,5}")
_TRIGGER_NAME = re.compile(
    r"(status|trig(ger)?s?|(event ?)?markers?|events?|sti(m(ulus)?)?)[ _-]?\d*", re.IGNORECASE
)


class NoTableError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "No table of numbers was found. The file needs a column of numbers for each channel, "
            "and at least two rows of them. If it has that, set the separator and the header line."
        )


def holds_numbers(column: Column) -> bool:
    return not column.is_time and 4 * column.present.size >= max(1, int(column.is_text.sum()))


def screen_columns(
    columns: Sequence[Column], notes: list[str]
) -> tuple[list[Column], list[Column]]:
    """The columns of numbers (at least one) and times, and those of text."""
    kept, textual, empty = [], [], []
    for column in map(with_month_numbers, columns):
        if column.is_time or holds_numbers(column):
            kept.append(column)
        elif column.is_text.any():
            textual.append(column)
        else:
            empty.append(column.name)
    suffixed = [c for c in textual if _MARKED_NUMBER.fullmatch(c.example)]
    problem = suffixed and (
        f"The numbers in {quoted([c.name for c in suffixed], 3)}, such as "
        f"{excerpt(suffixed[0].example)}, differ in their suffixes or units and were not read. "
        + _WRITE_PLAINLY
    )
    if all(column.is_time for column in kept):
        raise InputError(problem) if problem else NoTableError()
    if problem:
        notes.append(problem)
    if worded := [column.name for column in textual if column not in suffixed]:
        notes.append(f"Left out as text: {quoted(worded)}.")
    if empty:
        notes.append(f"Left out as empty: {quoted(empty)}.")
    return kept, textual


def report_missing(
    signals: Sequence[Column], as_read: Sequence[Column], taken: Ints | None, notes: list[str]
) -> list[Column]:
    """Notes the cells that held no number, and returns the signals that have any values."""
    rows = slice(None) if taken is None else taken
    texts = {c: int(c.is_text[rows].sum()) for c in as_read}
    blanks = {c: int(np.isnan(c.values[rows]).sum()) - texts[c] for c in as_read}
    if with_text := [column for column in as_read if texts[column]]:
        notes.append(
            f"Text such as {excerpt(with_text[0].example)} was read as missing: "
            f"{count(sum(texts.values()), 'cell')} of {quoted([c.name for c in with_text], 3)}."
        )
    if lost := [column for column in with_text if _MARKED_NUMBER.fullmatch(column.example)]:
        warn(
            notes,
            f"Numbers such as {excerpt(lost[0].example)} in {quoted([lost[0].name])} are written "
            "unlike the rest. Losing them may cut off the largest or smallest values, which biases "
            f"the tests. {_WRITE_PLAINLY}",
        )
    if with_blanks := [column.name for column in as_read if blanks[column]]:
        notes.append(
            "Blank cells and marks such as NaN keep their place as missing values: "
            f"{count(sum(blanks.values()), 'cell')} of {quoted(with_blanks, 3)}."
        )
    if void := [column.name for column in signals if not column.present.size]:
        notes.append(f"Left out as wholly missing: {quoted(void)}.")
    return [column for column in signals if column.present.size]


def find_triggers(
    names: Sequence[str], options: ReadOptions, notes: list[str], coded: Collection[str] = ()
) -> list[str]:
    """The trigger channels, told by name or known to be `coded`."""
    marked = (name for name in names if name in coded or _TRIGGER_NAME.fullmatch(name))
    triggers = [name for name in marked if name not in options.signal_columns]
    if not triggers or len(triggers) == len(names):
        return []
    notes.append(f"Took {listing(triggers)} for trigger or status codes, tested only if chosen.")
    return triggers
