"""Hold each file against the baseline, and find where the files leave its range for good."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mardia_core.surveys.baseline import MEASURES, MOSTLY_LOST, Baseline, stopped_rows
from mardia_core.surveys.measuring import Measured, Row
from mardia_core.surveys.ranges import FEWEST_FILES, RUN_IN

RUNNING = 3  # files in a row, so that a knock or two is no onset
# For each measure: the share of the files from an onset on that must stay above the range, and the
# least multiple of the median that counts. A healthy machine's kurtosis leaps and creeps.
_LASTING = {"rms": (0.5, 1.0), "kurtosis": (0.8, 1.25)}
_LONGER_STOP = 2  # times the baseline's longest, which leaves room for a long weekend
_CLIMB = 2  # times the RMS of the first files; the range of a steady climb is too wide to show it
_CHANCE_OF_A_CLIMB = 1e-4  # among files in no order, by Student's test of their correlation


class Departure(NamedTuple):
    """One reason why a file is unusual.

    Of the `kind` "rms", "kurtosis" or "climb", the `size` is a multiple of the usual. Of "lost" it
    is a share of the samples, of "short" their number, and of "mean" the mean. "dead" has none.
    """

    channel: str
    kind: str
    size: float = 0.0


class Judged(NamedTuple):
    """`idle` names the quiet channels of a file that is set apart. An `overlong` stop isn't."""

    file: Measured
    departures: tuple[Departure, ...] = ()
    idle: tuple[str, ...] = ()
    overlong: bool = False


class Onset(NamedTuple):
    file: int
    channel: str
    measure: str  # that stays high
    herald: str  # that rose first


def judged(file: Measured, baseline: Baseline | None, *, may_idle: bool = True) -> Judged:
    idle = _idle_channels(file, baseline) if baseline and may_idle else ()
    rows = (row for row in file.rows if row.channel not in idle)
    found = (one for row in rows for one in _departures(row, baseline, bool(idle)))
    return Judged(file, tuple(found), idle)


def judged_in_turn(files: Sequence[Measured], baseline: Baseline | None) -> list[Judged]:
    """With what only the files around one show: a stop that doesn't end, and a steady climb."""
    found, stopped = [], 0
    for file in files:
        one = judged(file, baseline)
        if file.rows:
            stopped = stopped + 1 if one.idle else 0
        if one.idle and baseline and stopped > _LONGER_STOP * baseline._stops.longest:
            one = judged(file, baseline, may_idle=False)._replace(overlong=True)
        found.append(one)
    for channel in baseline.ranges if baseline else ():
        for index, climb in _climb(found, channel):
            found[index] = found[index]._replace(departures=(*found[index].departures, climb))
    return found


def running_rows(files: Sequence[Judged], channel: str) -> dict[int, Row]:
    """By the file's index, where the channel has a signal and the machine isn't idle."""
    rows = ((k, one.file.live(channel)) for k, one in enumerate(files) if not one.idle)
    return {index: row for index, row in rows if row}


def _idle_channels(file: Measured, baseline: Baseline) -> tuple[str, ...]:
    """The same channels must be quiet as in one of the baseline's stops, and not far quieter."""
    if not baseline._stops.states:
        return ()
    sizes = {row.channel: row.rms for row in stopped_rows(file, baseline)}
    for lowest in baseline._stops.states:
        if lowest.keys() == sizes.keys() and all(sizes[c] >= lowest[c] / RUN_IN for c in lowest):
            return tuple(sizes)
    return ()


def _departures(row: Row, baseline: Baseline | None, idle: bool) -> list[Departure]:
    if row.fault:
        return [Departure(row.channel, "dead")]
    found = []
    most_lost = baseline._most_lost if baseline else {}
    if row.lost > most_lost.get(row.channel, MOSTLY_LOST):
        found.append(Departure(row.channel, "lost", row.lost))
    if baseline is None:
        return found
    if row.recorded < baseline._fewest_samples.get(row.channel, 0):
        found.append(Departure(row.channel, "short", row.recorded))
    usual = baseline._means.get(row.channel)
    if usual and not idle and (row.mean < usual.low or row.mean > usual.high):
        found.append(Departure(row.channel, "mean", row.mean))
    for measure, (low, median, high) in baseline.ranges.get(row.channel, {}).items():
        value = getattr(row, measure)
        # The ranges are those of the running machine. Of an idle one, only loudness is odd.
        outside = (measure == "rms" and value > high) if idle else not low <= value <= high
        if outside:
            found.append(Departure(row.channel, measure, value / median))
    return found


def _climb(files: Sequence[Judged], channel: str) -> list[tuple[int, Departure]]:
    """The last quarter of the files, if all are louder than the first and no range has said so."""
    rows = running_rows(files, channel)
    size = max(FEWEST_FILES, len(rows) // 4)
    if len(rows) < 2 * size:
        return []
    indices, sizes = list(rows), np.array([row.rms for row in rows.values()])
    first, last = sizes[:size], sizes[-size:]
    ratio = float(np.median(last) / np.median(first))
    ends = (files[index] for index in indices[:size] + indices[-size:])
    seen = any(one[:2] == (channel, "rms") for file in ends for one in file.departures)
    if seen or ratio < _CLIMB or last.min() <= first.max():
        return []
    limit = -stdtrit(len(rows) - 2, _CHANCE_OF_A_CLIMB)
    if np.corrcoef(indices, np.log(sizes))[0, 1] < limit / np.sqrt(len(rows) - 2 + limit**2):
        return []
    return [(index, Departure(channel, "climb", ratio)) for index in indices[-size:]]


def first_onset(files: Sequence[Judged], baseline: Baseline) -> Onset | None:
    """Where several files running lie above a range, and most later ones do too.

    It is dated from the start of the unbroken run of high files that leads up to them.
    """
    found = []
    for channel, ranges in baseline.ranges.items():
        rows = running_rows(files, channel)
        values = {m: np.array([getattr(row, m) for row in rows.values()]) for m in MEASURES}
        high = {measure: values[measure] > ranges[measure].high for measure in MEASURES}
        for measure, (lasting, least) in _LASTING.items():
            limit = max(ranges[measure].high, least * ranges[measure].median)
            above = values[measure] > limit
            share = np.cumsum(above[::-1])[::-1] / np.arange(above.size, 0, -1)
            starts = (
                k
                for k in np.flatnonzero(share >= lasting)
                if above[k : k + RUNNING].sum() == RUNNING
            )
            if (first := next(starts, None)) is not None:
                while first and any(high[other][first - 1] for other in MEASURES):
                    first -= 1
                herald = next(other for other in (measure, *MEASURES) if high[other][first])
                found.append(Onset(list(rows)[first], channel, measure, herald))
    return min(found, key=lambda one: (one.file, MEASURES.index(one.measure)), default=None)
