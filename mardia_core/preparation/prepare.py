"""Choose channels and a stretch, leave out, transform, filter and decimate, in that order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mardia_core.arguments import between, one_of, whole_number
from mardia_core.arrays import Floats, complete_rows
from mardia_core.errors import InputError
from mardia_core.preparation import cautions, filters, kinds, leaving_out, selection, transforms
from mardia_core.preparation.cautions import Caution
from mardia_core.preparation.clock import Clock, Time
from mardia_core.preparation.gaps import bridge, longest_run
from mardia_core.recordings.model import Recording
from mardia_core.stats.rounding import rounding_floor, rounding_step
from mardia_core.stats.samples import History, check_shape, samples_needed
from mardia_core.text import Summarized, count, quoted

_DIFFERENCED = ("difference", "log-returns")


@dataclass(frozen=True, repr=False, eq=False)
class Prepared(Summarized):
    """`values`, shaped (samples, channels), is what gets tested. Rows left out hold NaN.

    Row i lies at `start + i * step`: in seconds from the start of the recording, or in
    recorded samples if it has no rate. `notes` say what was done, `cautions` what may mislead.
    """

    values: Floats
    names: tuple[str, ...]
    units: tuple[str, ...]
    start: float
    step: float
    notes: tuple[str, ...]
    cautions: tuple[Caution, ...]
    _clock: Clock = field(repr=False)
    _history: History = field(repr=False)

    @property
    def sample_rate(self) -> float | None:
        return None if self._clock.rate is None else 1 / self.step

    @property
    def stop(self) -> float:
        return self.start + len(self.values) * self.step

    def summary(self) -> str:
        said = [describe_extent(self), *self.notes, *(c.message for c in self.cautions)]
        return "\n".join(said)


def clock_of(prepared: Prepared) -> Clock:
    return prepared._clock


def rate_of(x: object, sample_rate: float | None) -> float | None:
    """The rate given to a test, or that of a `Prepared`."""
    if not isinstance(x, Prepared):
        return None if sample_rate is None else between("sample_rate", sample_rate, 0, math.inf)
    if sample_rate is not None and not math.isclose(x.sample_rate or 0, sample_rate, rel_tol=1e-6):
        raise InputError(
            "Prepared data brings its own sample rate. To change it, give `sample_rate` to "
            "`read_recording`."
        )
    return x.sample_rate


def samples_tested(prepared: Prepared) -> int:
    kept = prepared._history.kept
    return len(prepared.values) if kept is None else int(kept.sum())


def describe_extent(prepared: Prepared) -> str:
    span = clock_of(prepared).between(prepared.start, prepared.stop)
    when = f", from {span}" if prepared.sample_rate else ""
    return f"{count(samples_tested(prepared), 'sample')} of {quoted(prepared.names)}{when}."


def prepare(
    recording: Recording,
    *,
    channels: Sequence[str] | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    interpolate: int = 0,
    transform: str = "none",
    decimate: int = 1,
    keep_gaps: bool = False,
    band: tuple[float | None, float | None] | None = None,
    notch: float | Sequence[float] = (),
    exclude: Sequence[tuple[Time | None, Time | None]] = (),
    drop_outliers: bool = False,
) -> Prepared:
    """Make a recording ready for the tests.

    - `channels`: names. By default, all that can be tested together: constant, duplicate and
      dependent ones are left out.
    - `start`, `stop`: seconds (samples if there is no rate), or text such as "2 min". If the
      recording has a start time, also a date or a time such as "2011-03-11 05:52".
    - `interpolate`: fill gaps of up to this many samples with straight lines.
    - `transform`: "none", "detrend", "difference" or "log-returns".
    - `decimate`: keep one sample in this many, after an anti-alias filter.
    - `keep_gaps`: leave gaps in as NaN, for `scan`, and not take the longest complete stretch.
    - `band`: the frequencies to keep, in Hz (cycles a sample if there is no rate). None leaves a
      side open. The filter shifts no phase, and the ends that it can't reach are cut.
    - `notch`: the frequencies of tones to remove.
    - `exclude`: (start, stop) pairs to leave out. Their rows become NaN, so that no lag shifts.
    - `drop_outliers`: leave out the spikes that the other samples can't explain, in the same way.

    Pass the result itself to the tests, and not its `values`: it knows what was done to them.

    >>> from mardia_core import load_example
    >>> prepare(load_example("earthquake"), stop=100).values.shape
    (2000, 3)
    """
    one_of("transform", transform, transforms.TRANSFORMS)
    interpolate = whole_number("interpolate", interpolate, 0)
    decimate = whole_number("decimate", decimate, 1)
    notes: list[str] = []
    if channels is None:
        chosen = selection.main_channels(recording, notes)
    else:
        asked = [channels] if isinstance(channels, str) else list(channels)
        chosen = selection.named_channels(recording, asked)
    clock = Clock.of(recording, chosen[0])
    stretch = _stretch(clock, chosen[0].values.size, start, stop)

    passed, tones = filters.checked(band, notch, clock.rate, decimate)
    excluded = leaving_out.excluded_rows(exclude, clock, chosen[0].values.size, stretch, notes)

    bridged = {c.name: bridge(c.values[stretch.start : stretch.stop], interpolate) for c in chosen}
    series = {name: values for name, (values, _) in bridged.items()}
    names = list(series) if channels is not None else selection.usable(series, notes)
    if filled := sum(bridged[name][1] for name in names):
        notes.append(
            f"Filled {count(filled, 'missing value')} with straight lines, in gaps of up to "
            f"{count(interpolate, 'sample')}."
        )
    present = np.logical_and.reduce([np.isfinite(series[name]) for name in names])
    kept = range(len(stretch)) if keep_gaps else longest_run(present | excluded)
    found = [cautions.UNEVEN] * recording.uneven + [cautions.LOSSY] * recording.lossy
    if len(kept) < len(stretch):
        _require_enough(len(kept), series, names)
        span = clock.between(*((stretch.start + i) * clock.step for i in (kept.start, kept.stop)))
        notes.append(
            f"Because of gaps, the longest complete stretch is used: {span}, which is "
            f"{len(kept):,} of {count(len(stretch), 'sample')}."
        )
        found += cautions.about_gaps([series[name] for name in names], len(kept))

    recorded = np.array([series[name][kept.start : kept.stop] for name in names])
    recorded[:, excluded[kept.start : kept.stop]] = np.nan
    x = _transformed(recorded, names, transform, notes)
    check_shape(max(1, x.shape[1]), 1)
    first = stretch.start + kept.start + recorded.shape[1] - x.shape[1]
    if channels is None:
        rows = _independent_rows(x, recorded, names, transform, notes)
        if len(rows) < len(names):
            x, recorded, names = x[rows], recorded[rows], [names[row] for row in rows]
    # Filled-in values lie off the lattice, so the rounding is read from the channels as they came.
    rows_used = slice(stretch.start + kept.start, stretch.start + kept.stop)
    as_read = {c.name: c.values[rows_used] for c in chosen}
    rounding = np.array([_rounding(as_read[name], transform) for name in names])

    outliers = 0
    if passed or tones:
        if drop_outliers:  # first, since a filter would smear them
            x, outliers = leaving_out.without_outliers(x, rounding)
        x, cut = filters.filtered(x, passed, tones, clock.rate, notes)
        first += cut
    if decimate > 1:
        x = transforms.decimate(x, decimate)
        first += transforms.FILTER_REACH * decimate
        # Differences have moved most of the rounding out of the band that is kept.
        rounding /= decimate ** (0.5 + (transform in _DIFFERENCED))
        notes.append(
            f"Low-pass filtered and kept 1 sample in {decimate}, less the "
            f"{transforms.FILTER_REACH} at each end that the filter can't reach."
        )
    history = History(rounding, filters.stop_band_floor(x, passed, decimate))
    if drop_outliers:
        x, more = leaving_out.without_outliers(x, history.floor)
        outliers += more
        notes.append(leaving_out.outlier_note(outliers))
    if excluded.any() or outliers:
        history = replace(history, kept=leaving_out.remaining(x), outliers=outliers)
    if channels is None:
        found += kinds.about_kinds([c for c in chosen if c.name in names])
    found += cautions.about_tones(x, names, clock.rate and clock.rate / decimate)
    found += cautions.about_drift(x, names, transform)
    found += cautions.about_resolution(recorded, names, smoothed=decimate > 1 or bool(passed))
    units = {c.name: "" if transform == "log-returns" else c.unit for c in chosen}
    return Prepared(
        x.T,
        tuple(names),
        tuple(units[name] for name in names),
        first * clock.step,
        decimate * clock.step,
        tuple(notes),
        tuple(found),
        clock,
        history,
    )


def _stretch(clock: Clock, length: int, start: Time | None, stop: Time | None) -> range:
    first, last = clock.rows(start, stop, length)
    if last <= first:
        raise InputError(
            f"The chosen stretch is empty: the recording runs from "
            f"{clock.between(0, length * clock.step)}. Choose a start before the stop, within that."
        )
    return range(first, last)


def _require_enough(length: int, series: dict[str, Floats], names: list[str]) -> None:
    if length < samples_needed(1):
        gappiest = max(names, key=lambda name: int(np.isnan(series[name]).sum()))
        raise InputError(
            f"Missing values leave no complete stretch longer than {count(length, 'sample')}, and "
            f'"{gappiest}" misses the most. Leave it out, or interpolate short gaps.'
        )


def _transformed(x: Floats, names: list[str], transform: str, notes: list[str]) -> Floats:
    if transform == "detrend":
        notes.append("Subtracted a straight line from each channel.")
        return transforms.detrend(x)
    if transform == "difference":
        notes.append("Took the change from each sample to the next.")
        return transforms.difference(x)
    if transform == "log-returns":
        notes.append("Took log-returns: the change in the logarithm from each sample to the next.")
        return transforms.log_returns(x, names)
    return x


def _rounding(values: Floats, transform: str) -> float:
    """The floor that hides a channel's rounding, carried through the transform."""
    floor = rounding_floor(values) * (math.sqrt(2) if transform in _DIFFERENCED else 1)
    if transform == "log-returns":
        floor *= math.sqrt(np.mean(values[values > 0] ** -2.0))
    return floor


def _independent_rows(
    x: Floats, recorded: Floats, names: list[str], transform: str, notes: list[str]
) -> list[int]:
    steps = np.array([rounding_step(values) for values in recorded])
    if transform == "log-returns":
        steps /= np.nanmean(recorded, axis=1)
    complete = complete_rows(x)
    return selection.independent(x if complete.all() else x[:, complete], steps, names, notes)
