"""The ways to overrule what a reader decides, checked before any file is opened."""

import io
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from mardia_core.errors import InputError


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


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _is_encoding(value: Any) -> bool:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=value)
    except (LookupError, TypeError, ValueError):
        return False
    return True


# For each option: what a message calls it, what it must be, and the test of that.
_RULES: dict[str, tuple[str, str, Callable[[Any], bool]]] = {
    "part": ("The sheet, table or array", "given by its name", _is_text),
    "sample_rate": (
        "The sample rate",
        "a positive number of Hz",
        lambda rate: _is_number(rate) and 0 < rate < math.inf,
    ),
    "missing": ("The missing values", "numbers", lambda values: all(map(_is_number, values))),
    "channels_in": (
        "The direction of the channels",
        '"columns", "rows" or "wrapped"',
        lambda side: _is_text(side) and side in ("columns", "rows", "wrapped"),
    ),
    "encoding": ("The encoding", 'a known one, such as "utf-8" or "cp1252"', _is_encoding),
    "separator": (
        "The separator",
        "one character, such as a comma, a semicolon, a tab or a space",
        lambda mark: _is_text(mark) and len(mark) == 1 and mark <= "~" and mark not in '"\r\n\0',
    ),
    "decimal": (
        "The decimal mark",
        '"." or ","',
        lambda mark: _is_text(mark) and mark in (".", ","),
    ),
    "header_line": (
        "The header line",
        "a line number from 1, or 0 for none",
        lambda line: _is_number(line) and isinstance(line, Integral) and int(line) >= 0,
    ),
    "time_column": ("The time column", "given by its name", _is_text),
    "signal_columns": ("The signal columns", "names", lambda names: all(map(_is_text, names))),
    "day_first": ("Day first", "true or false", _is_flag),
    "keep_rows": ("Keep rows", "true or false", _is_flag),
}

_PLAIN_TYPES: dict[str, Callable[[Any], Any]] = {
    "sample_rate": float,
    "missing": lambda values: tuple(map(float, values)),
    "header_line": int,
    "day_first": bool,
    "keep_rows": bool,
}


def checked(keywords: Mapping[str, Any]) -> ReadOptions:
    """The options among the keywords, in plain types. One value may stand for a list of one."""
    options = {}
    for option, (subject, expected, holds) in _RULES.items():
        value = keywords[option]
        if value is None:
            continue
        if option in ("missing", "signal_columns"):
            several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
            value = tuple(value) if several else (value,)
        if not holds(value):
            raise InputError(f"{subject} must be {expected}, not {keywords[option]!r}.")
        options[option] = _PLAIN_TYPES[option](value) if option in _PLAIN_TYPES else value
    return ReadOptions(**options)
