"""The range of level and kurtosis that normal files keep to, and when files leave it for good."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mardia_core.arrays import Floats
from mardia_core.documents import read_document, write_document
from mardia_core.errors import InputError
from mardia_core.preparation.recipe import Recipe, as_document, from_document
from mardia_core.surveys.measuring import Measured
from mardia_core.text import figure, quoted

MEASURES = ("rms", "kurtosis")
FEWEST_FILES = 5  # with fewer, their scatter says next to nothing
RUNNING = 3  # files in a row, so that a knock or two is no onset
# For each measure: the share of the files from an onset on that must stay above the range, and the
# least multiple of the median that counts. A healthy machine's kurtosis leaps and creeps.
_LASTING = {"rms": (0.5, 1.0), "kurtosis": (0.8, 1.25)}
_CHANCE = 2e-4  # of passing one limit: 4 standard deviations, if there are 30 files
_LEAST_SCATTER = 0.005  # in logarithms; copies of one file would have none
_RUN_IN = 4  # a machine that gets up to so many times quieter has no fault
_SUSPECT = 3.5 * 1.4826  # median deviations: 3.5 standard deviations of a Gaussian
_SAME_RATE = 0.01  # a rate that comes from time stamps wavers
_FORMAT, _VERSION = "baseline", 1


class Range(NamedTuple):
    low: float
    median: float
    high: float


class Onset(NamedTuple):
    file: int
    channel: str
    measure: str  # that stays high
    herald: str  # that rose first


@dataclass(frozen=True)
class Baseline:
    """What normal files look like: the `baseline` of a survey, to store and to give to the next.

    Attributes
    ----------
    ranges
        For each channel, the (low, median, high) of its "rms" and of its "kurtosis".
    units, sample_rate
        What a new file must share with the baseline's.
    files
        How many files it rests on.
    recipe
        How they were prepared. A survey prepares new files in the same way.

    Examples
    --------
    >>> from mardia_core import Channel, Recording, ar_process, survey
    >>> files = [Recording((Channel("x", x),)) for x in ar_process(0.5, 500, records=6, rng=0)]
    >>> stored = survey(files[:5], baseline=5, rng=0).baseline.to_json()
    >>> survey(files[5:], baseline=Baseline.from_json(stored), rng=0).unusual.tolist()
    [False]
    """

    ranges: dict[str, dict[str, Range]]
    units: dict[str, str]
    sample_rate: float | None
    files: int
    recipe: Recipe

    def to_json(self) -> str:
        """Readable JSON, which every later release can load."""
        return write_document(
            _FORMAT, _VERSION, asdict(self) | {"recipe": as_document(self.recipe)}
        )

    @classmethod
    def from_json(cls, text: str | bytes) -> "Baseline":
        """The reverse of `to_json`. Raises InputError if the text is damaged or too new."""
        stored = read_document(text, _FORMAT, _VERSION)
        recipe = from_document(stored.get("recipe"))
        try:
            ranges = {
                channel: {measure: Range(*map(float, own[measure])) for measure in MEASURES}
                for channel, own in stored["ranges"].items()
            }
            units = {channel: str(stored["units"][channel]) for channel in ranges}
            rate = stored["sample_rate"] and float(stored["sample_rate"])
            every = [one for own in ranges.values() for one in own.values()]
            if every and all(
                0 <= r.low <= r.median <= r.high < math.inf and r.median for r in every
            ):
                return cls(ranges, units, rate, int(stored["files"]), recipe)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            pass
        raise InputError("The baseline is damaged: its ranges can't be read. Save it again.")


def usual_kind(files: Sequence[Measured]) -> tuple[dict[str, str], float | None]:
    """The commonest channels, with their units, and the commonest rate."""
    kinds = Counter(tuple((row.channel, row.unit) for row in one.rows) for one in files if one.rows)
    rates = [one.sample_rate for one in files if one.rows]
    rounded = [rate and f"{rate:.3g}" for rate in rates]
    if not kinds:
        return {}, None
    return dict(kinds.most_common(1)[0][0]), rates[
        rounded.index(Counter(rounded).most_common(1)[0][0])
    ]


def matched(file: Measured, units: dict[str, str], rate: float | None) -> Measured:
    """With just those channels, in their order, or else with an error that says how it differs."""
    if file.error:
        return file
    rows, notes = {row.channel: row for row in file.rows}, file.notes
    if len(rows) == len(units) and not rows.keys() & units.keys():
        # Some programs put the file's number into each channel's name.
        notes = f"{notes} Took {quoted(list(rows))} for {quoted(list(units))}.".strip()
        rows = {
            name: row._replace(channel=name) for name, row in zip(units, file.rows, strict=True)
        }
    if lacking := [name for name in units if name not in rows]:
        fault = f"it has no signal for {quoted(lacking)}. Check the sensor, or choose channels"
    elif other := [name for name in units if rows[name].unit != units[name]]:
        fault = f"{quoted(other)} has another unit. Survey it apart"
    elif not math.isclose(file.sample_rate or 0, rate or 0, rel_tol=_SAME_RATE):
        own, usual = (f"{figure(r, 5)} Hz" if r else "unknown" for r in (file.sample_rate, rate))
        fault = f"its sample rate is {own}, and theirs is {usual}. Survey it apart"
    else:
        if extra := [name for name in rows if name not in units]:
            notes = f"{notes} Left out {quoted(extra)}, which the other files lack.".strip()
        return file._replace(rows=tuple(rows[name] for name in units), notes=notes)
    return file._replace(rows=(), error=f"It is unlike the other files: {fault}.")


def baseline_of(files: Sequence[Measured], recipe: Recipe, *, bulk: bool) -> Baseline:
    """Of `matched` files. The `bulk` may hold odd ones, which mustn't widen the range."""
    rows = files[0].rows
    chance = _CHANCE * min(1, 2 / len(rows))
    ranges = {
        row.channel: {
            measure: _range(series(files, index, measure), chance, bulk, measure)
            for measure in MEASURES
        }
        for index, row in enumerate(rows)
    }
    units = {row.channel: row.unit for row in rows}
    return Baseline(ranges, units, files[0].sample_rate, len(files), recipe)


def series(files: Sequence[Measured], channel: int, measure: str) -> Floats:
    return np.array([getattr(one.rows[channel], measure) if one.rows else np.nan for one in files])


def _range(values: Floats, chance: float, bulk: bool, measure: str) -> Range:
    """Student's limits for one more file, in logarithms."""
    logs = np.log(values[values > 0])
    if logs.size < FEWEST_FILES:
        raise InputError("A channel is constant in the baseline. Choose the other channels.")
    distance = np.abs(logs - np.median(logs))
    if bulk:
        logs = logs[distance <= _SUSPECT * max(np.median(distance), _LEAST_SCATTER)]
    median, scatter = np.median(logs), max(logs.std(ddof=1), _LEAST_SCATTER)
    reach = min(-stdtrit(logs.size - 1, chance) * math.sqrt(1 + 1 / logs.size) * scatter, 50)
    below = max(reach, math.log(_RUN_IN)) if measure == "rms" and not bulk else reach
    return Range(*np.exp([median - below, median, median + reach]).tolist())


def departures(file: Measured, baseline: Baseline) -> list[tuple[str, str, float]]:
    """Each (channel, measure, multiple of the median) that lies outside its range."""
    return [
        (row.channel, measure, value / usual.median)
        for row in file.rows
        for measure, usual in baseline.ranges[row.channel].items()
        if (value := getattr(row, measure)) > usual.high or value < usual.low
    ]


def first_onset(files: Sequence[Measured], baseline: Baseline) -> Onset | None:
    """Where several files running lie above a range, and most later ones do too.

    It is dated from the start of the unbroken run of high files that leads up to them.
    """
    read = [index for index, one in enumerate(files) if one.rows]
    found = []
    for index, (channel, ranges) in enumerate(baseline.ranges.items()):
        values = {measure: series(files, index, measure)[read] for measure in MEASURES}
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
                found.append(Onset(read[first], channel, measure, herald))
    return min(found, key=lambda one: (one.file, MEASURES.index(one.measure)), default=None)
