"""Columns of dates, clock times and durations written as text."""

import re
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Floats
from mardia_core.recordings.time.dates import IS_DAY_FIRST, date_order, date_readings
from mardia_core.recordings.time.timeline import Stamps
from mardia_core.recordings.time.typed import typed_stamps
from mardia_core.recordings.units import DAY

# These patterns are read by both Python and Arrow, on text in lower case.
_CLOCK = (
    r"^\[?(?P<before>.*?[^\d:])??(?P<hour>\d{1,5}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?"
    r"(?:[.,:](?P<fraction>\d{1,12}))?\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?:z|utc|gmt)?\s*"
    r"(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?(?P<after>\s.*?)?\]?$"
)
# These give every clock its colons, and take them out of dates.
_REWRITES = {
    r"^(.{8,}[ t_])(\d\d)[.-]?(\d\d)[.-]?(\d\d(?:[.,]\d+)?z?)$": r"\1\2:\3:\4",
    r"^(-?)p(\d+d)?t(\d+)h(\d+)m([\d.]+)s$": r"\1\2 \3:\4:\5",
    r"^(\d{4}):(\d\d):(\d\d) ": r"\1-\2-\3 ",
    r"^(\d{4}):([1-4])$": r"\1q\2",
    r"^(\d{4}):(\d\d?)$": r"\1m\2",
}
_DOTTED = r"^(\d\d?)\.(\d\d)\.(\d\d(?:[.,]\d+)?)$"
# What may stand before the clock of a duration: a sign, and whole days.
_ELAPSED = re.compile(r"([-−+]?) ?(?:(\d{1,5})(?:( days?),? ?\+?|d|\.))?")
_SPREADSHEET_ZEROS = (-25568, -24107)  # 31 December 1899 and 1 January 1904, in days since 1970


def is_stamp(cell: str) -> bool:
    if not 3 < len(cell) < 60:
        return False
    text = cell.lower()
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    if clock := re.match(_CLOCK, text):
        text = f"{clock['before'] or ''} {clock['after'] or ''}".strip()
        if _ELAPSED.fullmatch(text):
            return True
    return bool(re.match(_DOTTED, text) or date_readings(text))


def parse_stamps(cells: pa.ChunkedArray, day_first: bool | None, expect_clock: bool) -> Stamps:
    """`expect_clock` settles whether 10.11.12 is a time of day or a date."""
    stamps = _iso_stamps(cells) or _spelled_stamps(cells, day_first, expect_clock)
    if not stamps.zoned:
        return stamps
    first = cells[int(np.isfinite(stamps.days).argmax())].as_py()
    return replace(stamps, utc_offset=_offset_of(first))


def _offset_of(cell: str) -> timedelta | None:
    clock = re.match(_CLOCK, cell.lower())
    if not clock or not clock["sign"]:
        return None
    offset = timedelta(hours=int(clock["zone_hour"]), minutes=int(clock["zone_minute"] or 0))
    return -offset if clock["sign"] == "-" else offset


def _spelled_stamps(cells: pa.ChunkedArray, day_first: bool | None, expect_clock: bool) -> Stamps:
    rewrites = _rewrites(cells, expect_clock)
    parts = [_date_and_clock(chunk, rewrites) for chunk in cells.chunks]
    dates = pa.chunked_array([dates for dates, _, _ in parts]).combine_chunks()
    seconds = np.concatenate([seconds for _, seconds, _ in parts])
    zoned = any(zoned for _, _, zoned in parts)
    del parts

    spellings, indices = dates.dictionary.to_pylist(), dates.indices.to_numpy()
    readings = [date_readings(date) or (np.nan,) * 3 for date in spellings]
    days = np.array(readings, np.float32)[indices]  # exact for whole days, in half the room
    is_dated = np.isfinite(days).any(axis=1)
    seconds[np.isnan(seconds) & is_dated] = 0  # spreadsheets leave out the time at midnight
    # There, a clock that passes 24:00 becomes a date in the year from which they count.
    clocks = seconds[~is_dated & np.isfinite(seconds)]
    zeros = [z for z in _SPREADSHEET_ZEROS if clocks.size and not np.any(abs(days - z) > 366)]
    if zeros or is_dated.sum() <= np.count_nonzero(clocks):  # an empty formula shows as 0:00
        signs, elapsed = np.array(list(map(_sign_and_days, spellings)))[indices].T
        elapsed = elapsed + (np.nan_to_num(days[:, 0] - zeros[0]) if zeros else 0)
        return Stamps(np.full(seconds.size, np.nan), signs * seconds + DAY * elapsed)

    order, doubt = date_order(days, seconds, day_first, cells[int(is_dated.argmax())].as_py())
    # Dates with the year first, or with a month's name, read alike in every order.
    alike = np.array_equal(days[:, 0], days[:, 1], equal_nan=True)
    written = None if alike else IS_DAY_FIRST[order]
    return Stamps(days[:, order].astype(float), seconds, zoned, doubt, written)


def _sign_and_days(before: str) -> tuple[int, int]:
    """In "-1 day, 23:59:55" the clock counts forward, but in "-1.00:00:05" it counts back."""
    match = _ELAPSED.fullmatch(before)
    sign = -1 if match and match[1] in ("-", "−") else 1
    return (1 if match[3] else sign, sign * int(match[2] or 0)) if match else (1, 0)


def _rewrites(cells: pa.ChunkedArray, expect_clock: bool) -> dict[str, str]:
    """Those that the cells need, as each takes a pass over all of them."""
    rows = [*range(0, len(cells), len(cells) // 200 + 1), -1]
    sample = [cells[row].as_py().lower() for row in rows]
    dotted = [cell for cell in sample if re.match(_DOTTED, cell)]
    if dotted and (expect_clock or not all(map(date_readings, dotted))):
        return {_DOTTED: r"\1:\2:\3"}
    return {old: new for old, new in _REWRITES.items() if any(re.match(old, c) for c in sample)}


def _date_and_clock(cells: pa.Array, rewrites: dict[str, str]) -> tuple[pa.Array, Floats, bool]:
    """The text of the dates, the seconds on the clock, and whether it has a zone."""
    text = pc.utf8_lower(cells)
    for pattern, replacement in rewrites.items():
        text = pc.replace_substring_regex(text, pattern, replacement)
    clocks = pc.extract_regex(text, _CLOCK)
    around = [pc.struct_field(clocks, side) for side in ("before", "after")]
    dates = pc.coalesce(pc.binary_join_element_wise(*around, " "), text)
    zoned = bool(pc.any(pc.not_equal(pc.struct_field(clocks, "sign"), "")).as_py())
    return pc.utf8_trim_whitespace(dates).dictionary_encode(), _clock_seconds(clocks), zoned


def _iso_stamps(cells: pa.ChunkedArray) -> Stamps | None:
    if pc.any(is_blank := pc.equal(cells, "")).as_py():
        cells = pc.if_else(is_blank, None, cells)
    for zone in (None, "UTC"):
        kind = pa.timestamp("ns", zone)
        try:
            cells[:20].cast(kind)  # failing is slow, so other spellings fail here
            return replace(typed_stamps(cells.cast(kind).to_numpy()), zoned=zone is not None)
        except pa.ArrowInvalid:
            continue
    return None


def _clock_seconds(clocks: pa.Array) -> Floats:
    field = partial(pc.struct_field, clocks)

    def number(name: str, prefix: str = "0") -> Floats:
        digits = pc.binary_join_element_wise(prefix, field(name), "")
        return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)

    def equals(name: str, text: str) -> Floats:
        return pc.equal(field(name), text).cast(pa.float64()).fill_null(0).to_numpy()

    hour = number("hour")
    hour = np.where(equals("half", ""), hour, hour % 12 + 12 * equals("half", "p"))
    minutes = 60 * hour + number("minute")
    zone = (60 * number("zone_hour") + number("zone_minute")) * (1 - 2 * equals("sign", "-"))
    # Two fields and a fraction, as in 12:34.5, are minutes and seconds.
    is_short = equals("second", "") * (1 - equals("fraction", ""))
    whole = np.where(is_short, minutes, 60 * (minutes - zone) + number("second"))
    return whole + number("fraction", "0.")
