"""The ways to overrule what a reader decides: how they are checked, and those for all formats."""

import io
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.model import Recording
from mardia_core.text import count, listing

UNDO = "To undo this, keep the rows as they stand."


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_recording`, which explains them. None leaves it to the reader."""

    part: str | None = None
    sample_rate: float | None = None
    missing: tuple[float, ...] | None = None
    channels_in: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    time_column: str | None = None
    signal_columns: tuple[str, ...] = ()
    day_first: bool | None = None
    keep_rows: bool = False


def _is_encoding(name: str) -> bool:
    try:
        return bool(io.TextIOWrapper(io.BytesIO(), encoding=name))
    except (LookupError, ValueError):
        return False


# For each option: what a message calls it, what it must be, and its type.
_RULES: dict[str, tuple[str, str, type]] = {
    "part": ("The sheet, table or array", "given by its name", str),
    "sample_rate": ("The sample rate", "a positive number of Hz", float),
    "missing": ("The missing values", "numbers", float),
    "channels_in": ("The direction of the channels", '"columns", "rows" or "wrapped"', str),
    "encoding": ("The encoding", 'a known one, such as "utf-8" or "cp1252"', str),
    "separator": ("The separator", "one character, such as a comma or a semicolon", str),
    "decimal": ("The decimal mark", '"." or ","', str),
    "header_line": ("The header line", "a line number from 1, or 0 for none", int),
    "time_column": ("The time column", "given by its name", str),
    "signal_columns": ("The signal columns", "names", str),
    "day_first": ("Day first", "true or false", bool),
    "keep_rows": ("Keep rows", "true or false", bool),
}
_ALIKE: dict[type, Any] = {str: str, float: Real, int: Integral, bool: bool | np.bool_}
_RANGES: dict[str, Callable[[Any], bool]] = {
    "sample_rate": lambda rate: 0 < rate < math.inf,
    "channels_in": lambda side: side in ("columns", "rows", "wrapped"),
    "encoding": _is_encoding,
    "separator": lambda mark: len(mark) == 1 and mark <= "~" and mark not in '"\r\n\0',
    "decimal": lambda mark: mark in (".", ","),
    "header_line": lambda line: line >= 0,
}


def checked(keywords: Mapping[str, Any]) -> ReadOptions:
    """The options among the keywords, in plain types. One value may stand for a list of one."""
    options: dict[str, Any] = {}
    for option, (subject, expected, kind) in _RULES.items():
        if (given := keywords[option]) is None:
            continue
        is_list = option in ("missing", "signal_columns")
        are_several = is_list and isinstance(given, Iterable) and not isinstance(given, str | bytes)
        values = tuple(given) if are_several else (given,)
        fits = all(isinstance(value, _ALIKE[kind]) for value in values)
        fits &= kind is bool or bool not in map(type, values)  # to Python, True is a number too
        if not fits or (option in _RANGES and not _RANGES[option](given)):
            raise InputError(f"{subject} must be {expected}, not {given!r}.")
        options[option] = tuple(map(kind, values)) if is_list else kind(given)
    return ReadOptions(**options)


def overruled(recording: Recording, options: ReadOptions) -> Recording:
    """With the user's rate, and with NaN for infinities and for the user's missing values."""
    channels, notes = list(recording.channels), list(recording.notes)
    # A file of single-precision numbers holds only the nearest to -999.99 that it can.
    named = {f"{value:.10g}": [value, float(np.float32(value))] for value in options.missing or ()}
    for label, codes in {"infinity": [np.inf, -np.inf], **named}.items():
        marked = {}
        for at, channel in enumerate(channels):
            if (hits := np.isin(channel.values, codes)).any():
                channels[at] = replace(channel, values=np.where(hits, np.nan, channel.values))
                marked[channel.name] = int(hits.sum())
        if marked:
            amount = count(sum(marked.values()), "value")
            notes.append(f"Marked {amount} of {label} in {listing([*marked])} as missing.")

    rate, rates = options.sample_rate, {channel.sample_rate for channel in channels}
    if rate and rates != {rate}:
        fastest = max(filter(None, rates), default=None)
        scaled = {old: rate * (old / fastest) if old and fastest else rate for old in rates}
        channels = [replace(c, sample_rate=scaled[c.sample_rate]) for c in channels]
        note = f"The sample rate is set to {rate:.10g} Hz"
        if fastest and fastest != rate:
            note += f" in place of the file's {fastest:.6g} Hz"
        if len(rates - {None}) > 1:
            note += " for the fastest channels, and in proportion for the others"
        notes.append(f"{note}.")
    return replace(recording, channels=tuple(channels), notes=tuple(notes))
