"""The ways to overrule what a reader decides."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_recording`. None leaves the decision to the reader."""

    part: str | None = None  # a sheet, one of several tables, an array, or an archive's member
    sample_rate: float | None = None  # Hz
    missing: tuple[float, ...] | None = None  # the values that mean "missing"; () for none
    channels_in: str | None = None  # "columns", "rows", or "wrapped" for one series row by row
    encoding: str | None = None
    separator: str | None = None  # one character; " " is any run of spaces
    decimal: str | None = None  # "." or ","
    header_line: int | None = None  # line or sheet row of the names, from 1; 0 for no names
    time_column: str | None = None  # "" for none
    signal_columns: tuple[str, ...] = ()  # kept as signals though they look like time or counters
    day_first: bool | None = None
    keep_rows: bool = False  # take the rows as they stand: no reordering, no gaps opened
