"""Putting the rows in time order on a regular grid, and settling the sample rate."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import reduce

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.limits import MAX_VALUES
from mardia_core.recordings.column import Column
from mardia_core.recordings.options import UNDO, ReadOptions
from mardia_core.recordings.time.axes import Axes
from mardia_core.recordings.time.ordering import MOST_SLOTS_PER_ROW, block_order
from mardia_core.recordings.time.spacing import Spacing, measure_spacing
from mardia_core.recordings.time.timeline import Timeline, is_orderly, is_steady, moment, steps_of
from mardia_core.recordings.units import DAY
from mardia_core.text import Doubt, count, duration, warn


@dataclass(frozen=True)
class Rate:
    """A rate that the file states. An exact one outranks the times; others may be rounded."""

    hertz: float
    field: str = ""
    is_exact: bool = False

    @classmethod
    def of_step(cls, seconds: float, field: str) -> "Rate | None":
        return cls(float(f"{1 / seconds:.12g}"), field, True) if 1e-30 < seconds < 1e30 else None


@dataclass(frozen=True)
class Timing:
    """Which rows to take, in what order, and their `slots` on the grid if it has gaps."""

    sample_rate: float | None = None
    start_time: datetime | None = None
    uneven: bool = False
    rows: Ints | None = None
    slots: Ints | None = None
    undated_start: time | float | None = None
    row_seconds: Floats | None = None

    def arrange(self, values: Floats) -> Floats:
        if self.rows is not None:
            values = values[self.rows]
        if self.slots is None:
            return values
        arranged = np.full(self.slots[-1] + 1, np.nan)
        arranged[self.slots] = values
        return arranged


def find_timing(axes: Axes, stated: Rate | None, options: ReadOptions, notes: list[str]) -> Timing:
    timeline = axes.time or axes.count
    stated_rate = stated.hertz if stated else None
    if stated and (stated.is_exact or axes.time is None) and not options.sample_rate:
        place = f" in {stated.field}" if stated.field else ""
        notes.append(f"The file states a sample rate of {stated.hertz:.6g} Hz{place}.")
    if timeline is None:
        return Timing(stated_rate)
    if timeline.note:
        notes.append(timeline.note)
    names = timeline.names
    rows = None if options.keep_rows else _rows_in_order(timeline, axes.signals, notes)
    if axes.time and not options.keep_rows:
        rows = _with_blocks_sorted(timeline, rows, notes)
    seconds = timeline.seconds if rows is None else timeline.seconds[rows]
    times = _filled(seconds)
    start = moment(timeline.origin, times[0])
    runs_backward = _runs_backward(times)
    if not np.isfinite(np.ptp(times)) or not np.ptp(times):
        return Timing(stated_rate, rows=rows)
    if _is_shuffled(times):
        warn(
            notes,
            f"By {names} the rows are not in time order. They were kept as they stand, and give "
            "no sample rate.",
        )
        return Timing(stated_rate, uneven=True, rows=rows)
    spacing = measure_spacing(times[::-1] if runs_backward else times, timeline.origin)

    rate = stated_rate
    undated: time | float | None = float(times[0]) if axes.time and start is None else None
    if undated is not None and timeline.columns[0].is_time and 0 <= times[0] < DAY:
        undated = (datetime.min + timedelta(seconds=times[0])).time()
    if axes.time:
        rate, note = _rate(timeline, spacing, stated)
        note = "." if options.sample_rate else note
        notes.append(type(note)(f"Time was read from {names}{note}"))
        if spacing.is_bursty and rate == stated_rate:
            return Timing(rate, start, rows=rows, undated_start=undated)
    if spacing.slots is not None:
        spacing = _with_gaps(spacing, spacing.slots, len(axes.signals), names, options, notes)
    if spacing.flaw:
        notes.append(
            f"By {names} the rows are not evenly spaced: {spacing.flaw}. "
            "They were kept as consecutive samples."
        )
    own = _row_seconds(times, spacing) if start else None
    return Timing(
        sample_rate=rate,
        start_time=start,
        uneven=bool(spacing.flaw),
        rows=rows,
        slots=spacing.slots,
        undated_start=undated,
        row_seconds=own,
    )


def _row_seconds(times: Floats, spacing: Spacing) -> Floats | None:
    """Where the rate doesn't give each row's date: trading days, and months of any length."""
    if not (spacing.flaw or spacing.step > 27 * DAY) or np.diff(times).min() < 0:
        return None
    slots = np.arange(times.size) if spacing.slots is None else spacing.slots
    return np.asarray(np.interp(np.arange(slots[-1] + 1), slots, times - times[0]))


def _rows_in_order(timeline: Timeline, signals: list[Column], notes: list[str]) -> Ints | None:
    is_empty = reduce(np.logical_and, (np.isnan(column.values) for column in signals))
    timed = np.isfinite(timeline.seconds)
    # Where the times go on across an empty row it was no sample; otherwise it returns as a gap.
    keep = timed | ~is_empty
    if dropped := int(np.sum(~keep)):
        notes.append(f"Skipped {count(dropped, 'row')} with neither a time nor a value.")
    if (events := _events(timeline.seconds, is_empty)).size:
        keep[events] = False
        notes.append(
            f"Skipped {count(events.size, 'row')} without values between the sample times. {UNDO}"
        )
    end = int(np.flatnonzero(timed)[-1]) + 1
    if 0 < (trailing := int(keep[end:].sum())) <= min(5, 0.2 * end):
        keep[end:] = False
        notes.append(f"Left out {count(trailing, 'row')} without a time at the end. {UNDO}")
    if untimed := int(np.sum(keep & ~timed)):
        notes.append(f"No time could be read for {count(untimed, 'row')}, which stayed in place.")
    if _runs_backward(timeline.seconds):
        notes.append(f"The newest row came first, so the order was reversed. {UNDO}")
        return np.flatnonzero(keep)[::-1]
    return None if keep.all() else np.flatnonzero(keep)


def _with_blocks_sorted(timeline: Timeline, rows: Ints | None, notes: list[str]) -> Ints | None:
    seconds = timeline.seconds if rows is None else timeline.seconds[rows]
    order = block_order(seconds, timeline.origin is not None)
    if order is None:
        return rows
    places = count(int(np.sum(steps_of(seconds) < 0)), "place")
    notes.append(
        f"By {timeline.names} the time went back at {places}, so the rows were sorted. {UNDO}"
    )
    return order if rows is None else rows[order]


def _events(seconds: Floats, is_empty: Bools) -> Ints:
    """The rows that a logger put between its steady samples, to mark a button press or the like."""
    if not is_empty.any() or not is_steady(seconds[~is_empty], 0.3):
        return np.empty(0, np.int64)
    is_short = abs(np.diff(seconds)) < 0.7 * np.median(abs(steps_of(seconds)))
    return np.flatnonzero(is_empty & (np.r_[is_short, False] | np.r_[False, is_short]))


def _runs_backward(times: Floats) -> bool:
    steps = np.diff(times[np.isfinite(times)])
    falls = np.sum(steps < 0) > np.sum(steps > 0)
    return bool(falls and (is_orderly(times) or not np.any(steps > 0)))


def _is_shuffled(times: Floats) -> bool:
    """Unlike stamps that arrive a little out of turn, such times range widely from the start."""
    if is_orderly(times) or is_steady(times, 0.02):
        return False
    return bool(np.ptp(times[: times.size // 10 + 2]) > 0.2 * np.ptp(times))


def _rate(timeline: Timeline, spacing: Spacing, stated: Rate | None) -> tuple[float | None, str]:
    """The rate, and the end of a sentence on where the time was read."""
    rate = float(f"{1 / spacing.step:.12g}")
    if not 0 < rate < np.inf:
        return stated.hertz if stated else None, "."
    agrees = stated is not None and abs(rate / stated.hertz - 1) < 0.02
    note = f": {rate:.6g} Hz." if rate >= 1 else f": rows {duration(spacing.step)} apart."
    if stated and (stated.is_exact or spacing.is_bursty or not (timeline.unit_known or agrees)):
        start = note if timeline.unit_known and not agrees else "."
        return stated.hertz, f"{start} The sample rate is the stated {stated.hertz:.6g} Hz."
    if not any(column.label or column.is_time for column in timeline.columns):
        note += " If this is a signal, set the time column to none."
    if stated and not agrees:
        note += f" The file states {stated.hertz:.6g} Hz; if that is right, set the sample rate."
    elif not timeline.unit_known and not agrees:
        note += " No unit is given, so seconds were assumed; if that is wrong, set the sample rate."
    return rate, Doubt(note) if not agrees and (stated or not timeline.unit_known) else note


def _with_gaps(
    spacing: Spacing, slots: Ints, channels: int, names: str, options: ReadOptions, notes: list[str]
) -> Spacing:
    length = int(slots[-1]) + 1
    gaps = count(int(np.sum(np.diff(slots) > 1)), "gap")
    lacking = count(length - slots.size, "row")
    is_too_long = length > MOST_SLOTS_PER_ROW * slots.size or length * channels > MAX_VALUES
    if options.keep_rows or is_too_long:
        return replace(spacing, slots=None, flaw=f"they lack {lacking} in {gaps}")
    notes.append(
        f"By {names} the file lacks {lacking} in {gaps}, now filled with missing values. {UNDO}"
    )
    return spacing


def _filled(seconds: Floats) -> Floats:
    """Rows without a time get one between their neighbors', or at the usual step from an end."""
    known = np.flatnonzero(np.isfinite(seconds))
    if known.size == seconds.size:
        return seconds
    rows = np.arange(seconds.size)
    step = np.median(np.diff(seconds[known]) / np.diff(known)) if known.size > 1 else 0.0
    beyond = rows - np.clip(rows, known[0], known[-1])
    return np.interp(rows, known, seconds[known]) + step * beyond
