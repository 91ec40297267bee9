"""Choose channels and a stretch, deal with gaps, transform and decimate, in that order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mardia_core.arguments import one_of, whole_number
from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.preparation import cautions, selection, transforms
from mardia_core.preparation.cautions import Caution
from mardia_core.preparation.clock import Clock, Time
from mardia_core.preparation.gaps import bridge, longest_run
from mardia_core.recordings.model import Recording
from mardia_core.stats.rounding import rounding_floor, rounding_step
from mardia_core.stats.samples import History, check_shape, samples_needed
from mardia_core.text import Summarized, count, quoted


@dataclass(frozen=True, repr=False, eq=False)
class Prepared(Summarized):
    """`values`, shaped (samples, channels), is what gets tested.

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


def describe_extent(prepared: Prepared) -> str:
    span = clock_of(prepared).between(prepared.start, prepared.stop)
    when = f", from {span}" if prepared.sample_rate else ""
    return f"{count(len(prepared.values), 'sample')} of {quoted(prepared.names)}{when}."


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
) -> Prepared:
    """Make a recording ready for the tests.

    - `channels`: names. By default, all that can be tested together: constant, duplicate and
      dependent ones are left out.
    - `start`, `stop`: seconds (samples if there is no rate), or text such as "2 min".
    - `interpolate`: fill gaps of up to this many samples with straight lines.
    - `transform`: "none", "detrend", "difference" or "log-returns".
    - `decimate`: keep one sample in this many, after an anti-alias filter.
    - `keep_gaps`: leave gaps in as NaN, for `scan`, and not take the longest complete stretch.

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
    clock = Clock.suited_to(chosen[0].sample_rate, chosen[0].values.size)
    stretch = _stretch(clock, chosen[0].values.size, start, stop)

    bridged = {c.name: bridge(c.values[stretch.start : stretch.stop], interpolate) for c in chosen}
    series = {name: values for name, (values, _) in bridged.items()}
    names = list(series) if channels is not None else selection.usable(series, notes)
    if filled := sum(bridged[name][1] for name in names):
        notes.append(
            f"Filled {count(filled, 'missing value')} with straight lines, in gaps of up to "
            f"{count(interpolate, 'sample')}."
        )
    complete = longest_run(np.logical_and.reduce([np.isfinite(series[name]) for name in names]))
    kept = range(len(stretch)) if keep_gaps else complete
    found = [cautions.UNEVEN] if recording.uneven else []
    if len(kept) < len(stretch):
        _require_enough(len(kept), series, names)
        span = clock.between(*((stretch.start + i) * clock.step for i in (kept.start, kept.stop)))
        notes.append(
            f"Because of gaps, the longest complete stretch is used: {span}, which is "
            f"{len(kept):,} of {count(len(stretch), 'sample')}."
        )
        found += cautions.about_gaps([series[name] for name in names], len(kept))

    recorded = np.array([series[name][kept.start : kept.stop] for name in names])
    x = _transformed(recorded, names, transform, notes)
    check_shape(max(1, x.shape[1]), 1)
    first = stretch.start + kept.start + recorded.shape[1] - x.shape[1]
    if channels is None:
        rows = _independent_rows(x, recorded, names, transform, notes)
        if len(rows) < len(names):
            x, recorded, names = x[rows], recorded[rows], [names[row] for row in rows]
    if decimate > 1:
        x = transforms.decimate(x, decimate)
        first += transforms.FILTER_REACH * decimate
        notes.append(
            f"Low-pass filtered and kept 1 sample in {decimate}, less the "
            f"{transforms.FILTER_REACH} at each end that the filter can't reach."
        )
    found += cautions.about_drift(x, names, transform)
    found += cautions.about_resolution(recorded, names, decimated=decimate > 1)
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
        History(_rounding(recorded, transform, decimate), np.zeros(len(x))),
    )


def _stretch(clock: Clock, length: int, start: Time | None, stop: Time | None) -> range:
    def index(time: Time, name: str) -> int:
        # The slack keeps a time that is on a sample, up to rounding, on that sample.
        return math.ceil(min(max(clock.position(time, name) / clock.step, 0), length) - 1e-6)

    first = 0 if start is None else index(start, "start")
    last = length if stop is None else index(stop, "stop")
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


def _rounding(recorded: Floats, transform: str, decimate: int) -> Floats:
    """The floor that hides the recorded values' rounding, carried through what was done since."""
    floors = np.array([rounding_floor(values) for values in recorded])
    if transform == "log-returns":
        floors *= np.sqrt(np.nanmean(recorded**-2.0, axis=1))
    differenced = transform in ("difference", "log-returns")
    # Differences double the rounding's variance, but move it out of the band that decimation keeps.
    return floors * (np.sqrt(2) / decimate if differenced else 1) / np.sqrt(decimate)


def _independent_rows(
    x: Floats, recorded: Floats, names: list[str], transform: str, notes: list[str]
) -> list[int]:
    steps = np.array([rounding_step(values) for values in recorded])
    if transform == "log-returns":
        steps /= np.nanmean(recorded, axis=1)
    complete = np.isfinite(x).all(axis=0)
    return selection.independent(x if complete.all() else x[:, complete], steps, names, notes)
