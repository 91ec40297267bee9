"""Dead and noisy sensors. They are found by comparison with similar channels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Bools, Floats, running_sum
from mardia_core.preparation.kinds import Kind, kinds_of
from mardia_core.recordings.model import Channel, Recording
from mardia_core.signal_tools.spectra import bridged
from mardia_core.text import figure, percent

_FEWEST, _SHORTEST = 5, 100  # channels of a kind, and samples, to say what is usual
_MANY = 8  # a table of prices has five or six columns that move together
_LOOKED_AT, _PIECES = 2**15, 8  # samples, in pieces from all over the record
_COMPARED = 6000  # of those, which fix a size and a correlation well enough
_FAR, _TIMES = 5, 4  # robust standard deviations from the others' size, and times their size
_ALIKE = 0.7  # the scatter of the sizes' logarithms; beyond it, unitless columns are unlike
_ALONE, _TOGETHER = 0.4, 0.75  # the best correlation with another channel: its own, and the usual
_WINDOWS = 24  # at most, for a fault that lasts a part of the record
_DEAD = 5  # times quieter than the others, in one window
_LONG = 0.25  # of the windows; after a shorter fault it is better to leave out the stretch
_LINE, _SKIRT = 30, 4  # times the power around it; and frequencies on each side that go with it
_BANDS, _NARROWEST = 64, 32  # in which that power is measured, and frequencies in one
_TAPERED = 10  # one part in so many, at each end
_REFERENCE = re.compile(r"(?i)(eeg )?v?ref(erence)?")


class _Comparison(NamedTuple):
    """`apart` is the logarithm of each size over the usual one, and NaN for a flat channel."""

    apart: Floats
    scatter: float
    best: Floats  # each channel's highest correlation with another

    @property
    def flat(self) -> Bools:
        return np.isnan(self.apart)

    @property
    def together(self) -> bool:
        return bool(np.median(self.best[~self.flat]) > _TOGETHER)

    @property
    def far(self) -> Bools:
        return np.abs(self.apart) > max(_FAR * self.scatter, np.log(_TIMES))

    @property
    def silent(self) -> Bools:
        return self.flat | (self.far & (self.apart < -np.log(_DEAD)))

    @property
    def alone(self) -> Bools:
        return (self.best < _ALONE) & self.together

    def size_in_words(self, row: int) -> str:
        way = "louder" if self.apart[row] > 0 else "quieter"
        return f"{figure(np.exp(abs(self.apart[row])), 2)} times {way} than the others"


def bad_channels_of(recording: Recording) -> dict[str, str]:
    """The reason for each, by name, in the recording's order."""
    bad = {name: why for kind in comparable(recording) for name, why in _among(kind).items()}
    return {c.name: bad[c.name] for c in recording.channels if c.name in bad}


def comparable(recording: Recording) -> list[Kind]:
    """The kinds with enough channels to say what is usual."""
    signals = [
        channel
        for channel in recording.channels
        if not (channel.auxiliary or _REFERENCE.fullmatch(channel.name))
        and channel.values.size >= _SHORTEST
    ]
    return [kind for kind in kinds_of(signals) if len(kind.channels) >= _FEWEST]


def _among(kind: Kind) -> dict[str, str]:
    pieces = _quick_parts(kind.channels)
    x = _thinned(pieces)
    if not (usual := _compared(x)):
        return {}
    # Hum that all share makes even a loose sensor follow the others, and hides its size.
    humless = _thinned([_without_common_tones(piece) for piece in pieces])
    beneath = usual if np.array_equal(humless, x) else _compared(humless) or usual
    # If nothing but tones joins them, the tones are the signal.
    judged = beneath if beneath.together or not usual.together else usual
    if judged.scatter > _ALIKE and not kind.unit:
        return {}
    # With neither a unit nor one name, only many that follow each other are surely of one kind.
    if not (kind.is_stated or (judged.together and len(x) >= _MANY)):
        return {}
    windows = _in_windows(x)
    dead = np.where(usual.far, 0, _time_dead(windows, len(x)))  # a channel may just lack the hum
    if judged is not usual:
        windows = _in_windows(humless)
    dead = np.maximum(dead, _time_dead(windows, len(x)))
    loose = _share([one.alone for one in windows], len(x))
    bad = {}
    for row, channel in enumerate(kind.channels):
        if usual.flat[row]:
            bad[channel.name] = "flat"
        elif _LONG <= dead[row] < 1:
            # Rounded down: windows at the fault's ends, or in a strong hum, aren't counted.
            bad[channel.name] = f"dead for at least {percent(int(10 * dead[row]) / 10)} of the time"
        elif judged.far[row]:
            bad[channel.name] = judged.size_in_words(row)
        elif usual.far[row] and usual.apart[row] > 0:
            bad[channel.name] = usual.size_in_words(row)
        elif judged.alone[row]:
            bad[channel.name] = "follows none of the others"
        elif loose[row] >= 2 * _LONG:
            bad[channel.name] = "follows none of the others most of the time"
    return bad


def _thinned(pieces: list[Floats]) -> Floats:
    """At irregular steps, since even ones could fall in with a tone."""
    x = np.hstack(pieces)
    return x[:, np.sort(np.random.default_rng(0).permutation(x.shape[1])[:_COMPARED])]


def _compared(x: Floats) -> _Comparison | None:
    """None if most channels are flat."""
    low, high = np.quantile(x, [0.1, 0.9], axis=1)
    sizes = np.where(high > low, high - low, np.ptp(x, axis=1) / 100)
    alive = sizes > 0
    if alive.sum() <= len(x) / 2:
        return None
    logs = np.log(np.where(alive, sizes, np.nan))
    apart = logs - np.nanmedian(logs)
    centered = x[alive] - np.median(x[alive], axis=1, keepdims=True)
    capped = (centered / sizes[alive, None]).clip(-1.5, 1.5)  # so that spikes don't decide
    best = np.zeros(len(x))
    best[alive] = np.abs(np.corrcoef(capped) - np.eye(len(capped))).max(axis=1)
    return _Comparison(apart, 1.48 * float(np.nanmedian(np.abs(apart))), best)


def _in_windows(x: Floats) -> list[_Comparison]:
    windows = np.array_split(x, np.clip(x.shape[1] // _SHORTEST, 1, _WINDOWS), axis=1)
    return [found for window in windows if (found := _compared(window))]


def _share(flags: list[Bools], channels: int) -> Floats:
    return np.mean(flags, axis=0) if flags else np.zeros(channels)


def _time_dead(windows: list[_Comparison], channels: int) -> Floats:
    dead = _share([one.silent for one in windows], channels)
    # Where most fall silent at times, as the meters of a house do, that is how they work.
    return dead if np.mean(dead > 0) <= 0.5 else np.zeros(channels)


def _quick_parts(channels: Sequence[Channel]) -> list[Floats]:
    """Less a running mean, since every electrode drifts in its own way."""
    n = channels[0].values.size
    length = n if n <= _LOOKED_AT else _LOOKED_AT // _PIECES
    starts = np.linspace(0, n - length, 1 if length == n else _PIECES).astype(int)
    half, pieces = int(np.clip(length // 20, 5, 100)), []
    for start in starts:
        x = bridged(np.array([channel.values[start : start + length] for channel in channels]))
        x = x - x[:, :1]
        pieces.append((x - running_sum(x, half) / (2 * half + 1))[:, half:-half])
    peak = max(np.abs(piece).max() for piece in pieces) or 1
    return [piece / peak for piece in pieces]


def _without_common_tones(x: Floats) -> Floats:
    """Without the frequencies at which the typical channel has a line."""
    # The taper keeps a strong line from leaking everywhere. It weighs all the channels alike.
    ramp = np.sin(np.linspace(0, np.pi / 2, x.shape[1] // _TAPERED)) ** 2
    spectra = np.fft.rfft(
        x * np.concatenate([ramp, np.ones(x.shape[1] - 2 * ramp.size), ramp[::-1]])
    )
    power = np.abs(spectra) ** 2
    typical = np.median(power / power.mean(axis=1, keepdims=True).clip(1e-300), axis=0)
    bands = np.array_split(typical, min(_BANDS, max(1, typical.size // _NARROWEST)))
    height = np.array([np.median(band) for band in bands])
    # The highest of three bands, so that a slope or the edge of a filter is no line.
    around = np.max(
        [np.r_[height[:1], height[:-1]], height, np.r_[height[1:], height[-1:]]], axis=0
    )
    lines = typical > _LINE * np.repeat(around, [band.size for band in bands])
    lines[: bands[0].size] = False  # the slowest band has only one side to be compared with
    if not lines.any():
        return x
    spectra[:, running_sum(lines.astype(float), _SKIRT) > 0] = 0
    return np.fft.irfft(spectra, x.shape[1])
