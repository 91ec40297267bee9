"""From the times of the rows to a sample rate, gaps and unevenness."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.recordings.units import DAY, YEAR
from mardia_core.text import count, duration

_MONTH = YEAR / 12
_ROWS_FITTED = 100_000
_JITTER = 0.3  # of a step; less than this changes no row's place on the grid


@dataclass(frozen=True)
class Spacing:
    """`slots` are the rows' places on a regular grid, given only if some places are empty.

    `flaw` says, as part of a sentence, how the rows fail to be evenly spaced.
    """

    step: float
    slots: Ints | None = None
    flaw: str = ""
    is_bursty: bool = False


def measure_spacing(times: Floats, origin: datetime | None) -> Spacing:
    """`times` are in seconds, mostly rising, and not all the same."""
    steps = np.diff(times)
    usual = float(np.median(steps[steps > 0]))
    if origin and usual > 0.9 * DAY and (spacing := _by_calendar(times, origin, usual)):
        return spacing
    spacing = _by_clock(times, steps, usual, origin is not None)
    if spacing.flaw:
        return spacing
    return replace(spacing, step=_round_step(times, spacing.slots) or spacing.step)


def _round_step(times: Floats, slots: Ints | None) -> float | None:
    """A step or a rate of few digits, if the times fit it to within their rounding or jitter."""
    rows = np.arange(0, times.size, times.size // _ROWS_FITTED + 1)
    times, places = times[rows] - times[0], (rows if slots is None else slots[rows]).astype(float)
    places -= places.mean()
    spread = np.sum(places**2)
    step = float(np.sum(places * times) / spread)
    slack = min(3 * np.std(times - step * places) / np.sqrt(spread), 1e-3 * step)
    if not 1e-30 < step < 1e30:
        return None
    rounded = ((1 / float(f"{1 / step:.{n}g}"), float(f"{step:.{n}g}")) for n in range(1, 6))
    return next((near for pair in rounded for near in pair if abs(near - step) <= slack), None)


def _by_clock(times: Floats, steps: Floats, usual: float, is_dated: bool) -> Spacing:
    mean = float(times[-1] - times[0]) / steps.size
    if steps.min() > (1 - _JITTER) * usual and steps.max() < (1 + _JITTER) * usual:
        return Spacing(mean)

    # Times that were rounded, or taken a little late, still keep to one straight line.
    if steps.min() == 0 and (step := _step_under_rounding(times)):
        # Rows that share a whole date are more often several series, such as one for each site.
        share_dates = is_dated and 0.9 * DAY < usual < 0.9 * YEAR
        return Spacing(step, flaw="several of them share a date" if share_dates else "")
    is_usual = abs(steps - usual) < _JITTER * usual
    if np.sum(~is_usual) >= 5 and np.ptp(times - mean * np.arange(times.size)) <= 1.1 * mean:
        return Spacing(mean)

    step = float(steps[is_usual].mean()) if is_usual.any() else usual
    multiples = np.rint(steps / step)
    on_grid = np.mean(abs(steps / step - multiples) < _JITTER) >= 0.98
    if on_grid and multiples.min() >= 1 and is_usual.mean() >= 0.5 and multiples.sum() < 2**53:
        slots = np.r_[0, np.cumsum(multiples.astype(np.int64))]
        return Spacing(step, slots) if multiples.max() > 1 else Spacing(mean)
    is_mostly_regular = is_usual.mean() >= 0.9 or mean <= 0 or steps.min() < -10 * usual
    step = step if is_mostly_regular else mean
    is_bursty = bool(np.mean(steps < _JITTER * mean) > 0.1 and np.mean(is_usual) < 0.9)
    return Spacing(step, flaw=_flaw(steps, step), is_bursty=is_bursty)


def _step_under_rounding(times: Floats) -> float | None:
    """The true step, if the times have too few digits to tell all the rows apart."""
    ticks = np.flatnonzero(np.diff(times)) + 1
    if ticks.size < 2 or times.size - ticks.size < 5:
        return None
    # Rounded times turn over halfway between their values, whatever the number of digits.
    turns, sizes = (times[ticks] + times[ticks - 1]) / 2, times[ticks] - times[ticks - 1]
    step = float((turns[-1] - turns[0]) / (ticks[-1] - ticks[0]))
    errors = abs(turns - turns[0] - step * (ticks - ticks[0]))
    # A tick that is as long as the rows under it is rounding; a longer one is a pause.
    spans = np.diff(ticks, prepend=0) + np.diff(ticks, append=times.size)
    is_filled = sizes[1:-1] <= step * (spans[1:-1] + 1)
    return step if np.all(errors <= sizes + step) and is_filled.all() else None


def _flaw(steps: Floats, step: float) -> str:
    if backward := int(np.sum(steps < -5 * step) or np.sum(steps < 0)):
        return f"the time goes back at {count(backward, 'place')}"
    if repeats := int(np.sum(steps == 0)):
        return f"the time stands still in {count(repeats, 'row')}"
    # Jitter that leaves nearly every row near its place doesn't bear on the lags.
    if np.mean(abs(steps - step) > 0.5 * step) < 0.02 and steps.max() < 3 * step:
        return ""
    return f"the steps run from {duration(float(steps.min()))} to {duration(float(steps.max()))}"


def _by_calendar(times: Floats, origin: datetime, usual: float) -> Spacing | None:
    """Months differ in length and markets close, yet neither leaves a gap."""
    if abs(times).max() > 1e4 * YEAR:
        return None
    days = np.datetime64(origin.date()) + np.floor(times / DAY).astype("timedelta64[D]")
    steps = np.diff(times)
    if usual < 1.1 * DAY:
        weekdays = np.bincount(days.astype(np.int64) % 7, minlength=7)
        closed = np.sum(weekdays <= 0.05 * weekdays.max())
        if closed in (1, 2) and steps.min() > 0.9 * DAY and steps.max() > 1.9 * DAY:
            return Spacing(DAY, flaw="they skip weekends, as trading days do")
        return None
    months = np.diff(days.astype("datetime64[M]").astype(np.int64))
    if months.min() < 1 or np.max(abs(steps / _MONTH - months)) > 0.2:
        return None
    stride = int(np.sort(months)[(months.size - 1) // 2])
    if np.any(months % stride):
        return None
    slots = np.r_[0, np.cumsum(months // stride)]
    return Spacing(stride * _MONTH, slots if months.max() > stride else None)
