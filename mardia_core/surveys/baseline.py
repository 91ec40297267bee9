"""What normal files look like: learned from some of them, stored, and loaded again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from mardia_core.documents import read_document, write_document
from mardia_core.errors import InputError
from mardia_core.preparation.recipe import Recipe, as_document, from_document
from mardia_core.surveys.measuring import Measured, Row
from mardia_core.surveys.ranges import (
    FEWEST_FILES,
    RUN_IN,
    Range,
    range_of,
    range_of_means,
    usual_state,
)
from mardia_core.surveys.signs_of_life import FLAT

MEASURES = ("rms", "kurtosis")
MOSTLY_LOST = 0.5  # of a channel's samples; the limit where no baseline gives one
_CHANCE = 2e-4  # of passing one limit: 4 standard deviations, if there are 30 files
_QUIET = 0.5  # of the usual RMS; above it, a machine isn't idle
# A channel may lose this share of its samples, and so many times what most normal files lose.
_LOST_ANYWAY, _LOST_TIMES = 0.2, 3
_SHORT = 0.25  # of the usual length; a logger that stops so early has failed
_FORMAT, _VERSION = "baseline", 1


class Stops(NamedTuple):
    """How the machine stood idle between normal files.

    Each of the `states` gives the lowest RMS of each channel that went quiet in it. `longest`
    counts files in a row.
    """

    states: tuple[dict[str, float], ...] = ()
    longest: int = 0


@dataclass(frozen=True)
class Baseline:
    """What normal files look like: the `baseline` of a survey, to store and to give to the next.

    It also knows how the machine stood idle, and its channels' usual means, lengths and gaps.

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
    _stops: Stops = field(default=Stops(), repr=False)
    _most_lost: dict[str, float] = field(default_factory=dict, repr=False)
    _means: dict[str, Range] = field(default_factory=dict, repr=False)
    _fewest_samples: dict[str, float] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        # A NaN passes every limit, so a damaged baseline would call all files normal.
        if part := _damaged_part(self):
            raise _damage(part)

    def to_json(self) -> str:
        """Readable JSON, which every later release can load."""
        content = {
            "ranges": self.ranges,
            "units": self.units,
            "sample_rate": self.sample_rate,
            "files": self.files,
            "recipe": as_document(self.recipe),
            "most_lost": self._most_lost,
            "fewest_samples": self._fewest_samples,
            "means": self._means,
            "stops": self._stops._asdict(),
        }
        return write_document(_FORMAT, _VERSION, content)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Baseline":
        """The reverse of `to_json`. Raises InputError if the text is damaged or too new."""
        # Older files lack these.
        stored = {"most_lost": {}, "fewest_samples": {}, "means": {}, "stops": Stops()._asdict()}
        stored |= read_document(text, _FORMAT, _VERSION)
        parts = {}
        for key, read in _READERS.items():
            try:
                parts[key] = read(stored[key])
            except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
                raise _damage(key) from None
        return cls(
            ranges=parts["ranges"],
            units=parts["units"],
            sample_rate=parts["sample_rate"],
            files=parts["files"],
            recipe=from_document(stored.get("recipe")),
            _stops=parts["stops"],
            _most_lost=parts["most_lost"],
            _means=parts["means"],
            _fewest_samples=parts["fewest_samples"],
        )


def _numbers(stored: Any) -> dict[str, float]:
    return {channel: float(value) for channel, value in stored.items()}


_READERS: dict[str, Any] = {
    "ranges": lambda stored: {
        channel: {measure: Range(*map(float, own[measure])) for measure in MEASURES}
        for channel, own in stored.items()
    },
    "units": lambda stored: {channel: str(unit) for channel, unit in stored.items()},
    "sample_rate": lambda stored: None if stored is None else float(stored),
    "files": int,
    "most_lost": _numbers,
    "fewest_samples": _numbers,
    "means": lambda stored: {channel: Range(*map(float, own)) for channel, own in stored.items()},
    "stops": lambda stored: Stops(tuple(map(_numbers, stored["states"])), int(stored["longest"])),
}


def _damaged_part(baseline: Baseline) -> str:
    ranges = [one for own in baseline.ranges.values() for one in own.values()]
    sizes = [rms for state in baseline._stops.states for rms in state.values()]
    sound = {
        "ranges": bool(ranges)
        and all(0 <= low <= mid <= high < math.inf and mid > 0 for low, mid, high in ranges),
        "units": baseline.units.keys() == baseline.ranges.keys(),
        "sample_rate": baseline.sample_rate is None or 0 < baseline.sample_rate < math.inf,
        "files": baseline.files > 0,
        "most_lost": all(0 <= share <= 1 for share in baseline._most_lost.values()),
        "fewest_samples": all(0 <= n < math.inf for n in baseline._fewest_samples.values()),
        "means": all(
            -math.inf < low <= mid <= high < math.inf for low, mid, high in baseline._means.values()
        ),
        "stops": all(0 <= rms < math.inf for rms in sizes),
    }
    return next((part for part, is_sound in sound.items() if not is_sound), "")


def _damage(part: str) -> InputError:
    return InputError(f'The baseline is damaged: "{part}" can\'t be used. Save the baseline again.')


def baseline_of(files: Sequence[Measured], recipe: Recipe, *, bulk: bool) -> Baseline | None:
    """Of matched files. It is None if no channel has a signal in enough of them."""
    baseline = _ranges_of(files, recipe, bulk)
    # Among files that nobody has vouched for, a quiet one may as well be a dead one.
    if baseline is None or bulk or not _stops_among(files, baseline).states:
        return baseline
    running = _ranges_of([one for one in files if not quiet_rows(one, baseline)], recipe, bulk)
    if running and running.ranges.keys() == baseline.ranges.keys():
        baseline = running
    return replace(baseline, _stops=_stops_among(files, baseline))


def _ranges_of(files: Sequence[Measured], recipe: Recipe, bulk: bool) -> Baseline | None:
    live: dict[str, list[Row]] = {}
    for file in files:
        for row in file.rows:
            live.setdefault(row.channel, [])
            if not row.fault:
                live[row.channel].append(row)
    live = {channel: rows for channel, rows in live.items() if len(rows) >= FEWEST_FILES}
    if not live:
        return None
    chance, ranges, means = _CHANCE * min(1, 2 / len(live)), {}, {}
    for channel, rows in live.items():
        figures = np.array([(row.rms, row.kurtosis, row.mean) for row in rows])
        sizes, kurtoses, centers = figures[usual_state(figures[:, 0], chance, bulk=bulk)].T
        rms = range_of(sizes, chance, bulk=bulk)
        if not bulk:
            rms = rms._replace(low=min(rms.low, rms.median / RUN_IN))
        ranges[channel] = {"rms": rms, "kurtosis": range_of(kurtoses, chance, bulk=bulk)}
        if np.isfinite(centers).all():
            means[channel] = range_of_means(centers, rms.median, chance, bulk=bulk)
    with_signal = [file for file in files if any(row.is_signal for row in file.rows)] or files
    return Baseline(
        ranges=ranges,
        units={channel: rows[0].unit for channel, rows in live.items()},
        sample_rate=with_signal[0].sample_rate,
        files=len(files),
        recipe=recipe,
        _most_lost={name: _most_lost([row.lost for row in rows]) for name, rows in live.items()},
        _means=means,
        _fewest_samples={name: _fewest_samples(rows, chance, bulk) for name, rows in live.items()},
    )


def _most_lost(shares: list[float]) -> float:
    """The first files count on their own, since a sensor may be failing in most of the others."""
    usual = min(np.quantile(some, 0.75) for some in (shares, shares[:FEWEST_FILES]))
    return min(1.0, _LOST_ANYWAY + _LOST_TIMES * float(usual))


def _fewest_samples(rows: Sequence[Row], chance: float, bulk: bool) -> float:
    usual = range_of(np.array([max(row.recorded, 1) for row in rows]), chance, bulk=bulk)
    return math.floor(min(usual.low, _SHORT * usual.median))


def stopped_rows(file: Measured, baseline: Baseline) -> list[Row]:
    """The quiet ones, and the flat ones too unless all the others are running."""
    quiet = quiet_rows(file, baseline)
    flat = [row for row in file.rows if row.fault == FLAT and row.channel in baseline.ranges]
    return [*quiet, *flat] if quiet or len(flat) == len(file.rows) else []


def quiet_rows(file: Measured, baseline: Baseline) -> list[Row]:
    """Those far below the usual RMS: by half, and by as much as the range reaches above it."""
    quiet = []
    for row in file.rows:
        if not row.fault and row.channel in baseline.ranges:
            _, median, high = baseline.ranges[row.channel]["rms"]
            if row.rms < median * min(_QUIET, median / high):
                quiet.append(row)
    return quiet


def _stops_among(files: Sequence[Measured], baseline: Baseline) -> Stops:
    """Only a stop after which the machine ran again: a dead sensor stays quiet."""
    runs = [list(run) for _, run in groupby((stopped_rows(f, baseline) for f in files), key=bool)]
    stops = [run for run in runs[1:-1] if run[0]]
    # Where everything is flat, only repetition tells a stop from a failure of the logger.
    if len(stops) == 1 and all(row.fault for rows in stops[0] for row in rows):
        return Stops()
    states: dict[frozenset[str], dict[str, float]] = {}
    for rows in (rows for stop in stops for rows in stop):
        lowest = states.setdefault(frozenset(row.channel for row in rows), {})
        for row in rows:
            lowest[row.channel] = min(row.rms, lowest.get(row.channel, math.inf))
    return Stops(tuple(states.values()), max(map(len, stops), default=0))
