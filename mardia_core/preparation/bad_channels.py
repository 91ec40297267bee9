"""Dead and noisy sensors. They are found by comparison with similar channels."""

from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Floats, running_sum
from mardia_core.preparation.kinds import Kind, kinds_of
from mardia_core.recordings.model import Channel, Recording
from mardia_core.signal_tools.spectra import bridged
from mardia_core.text import figure

_FEWEST, _SHORTEST = 5, 100  # channels of a kind, and samples, to say what is usual
_MANY = 8  # a table of prices has five or six columns that move together
_LOOKED_AT, _PIECES = 2**15, 8  # samples, in pieces from all over the record
_FAR, _TIMES = 5, 4  # robust standard deviations from the others' size, and times their size
_ALIKE = 0.7  # the scatter of the sizes' logarithms; beyond it, unitless columns are unlike
_ALONE, _TOGETHER = 0.4, 0.75  # the best correlation with another channel: its own, and the usual


def bad_channels_of(recording: Recording) -> dict[str, str]:
    """The reason for each, by name, in the recording's order."""
    signals = [c for c in recording.channels if not c.auxiliary and c.values.size >= _SHORTEST]
    bad = {name: why for kind in kinds_of(signals) for name, why in _among(kind).items()}
    return {
        channel.name: bad[channel.name] for channel in recording.channels if channel.name in bad
    }


def _among(kind: Kind) -> dict[str, str]:
    channels = kind.channels
    if len(channels) < _FEWEST:
        return {}
    x = _quick_part(channels)
    low, high = np.quantile(x, [0.1, 0.9], axis=1)
    sizes = np.where(high > low, high - low, np.ptp(x, axis=1) / 100)
    alive = sizes > 0
    if alive.sum() <= len(channels) / 2:
        return {}
    logs = np.log(np.where(alive, sizes, np.nan))
    apart = logs - np.nanmedian(logs)
    scatter = 1.48 * np.nanmedian(np.abs(apart))
    if scatter > _ALIKE and not kind.unit:
        return {}
    capped = (x[alive] / sizes[alive, None]).clip(-1.5, 1.5)  # so that spikes don't decide
    best = np.zeros(len(x))
    best[alive] = np.abs(np.corrcoef(capped) - np.eye(len(capped))).max(axis=1)
    together, bad = np.median(best[alive]) > _TOGETHER, {}
    # With neither a unit nor one name, only many that follow each other are surely of one kind.
    if not (kind.is_stated or (together and len(channels) >= _MANY)):
        return {}
    for index, channel in enumerate(channels):
        if not alive[index]:
            bad[channel.name] = "flat"
        elif abs(apart[index]) > max(_FAR * scatter, np.log(_TIMES)):
            way = "louder" if apart[index] > 0 else "quieter"
            bad[channel.name] = (
                f"{figure(np.exp(abs(apart[index])), 2)} times {way} than the others"
            )
        elif together and best[index] < _ALONE:
            bad[channel.name] = "follows none of the others"
    return bad


def _quick_part(channels: Sequence[Channel]) -> Floats:
    """Less a running mean, since every electrode drifts in its own way."""
    n = channels[0].values.size
    length = n if n <= _LOOKED_AT else _LOOKED_AT // _PIECES
    starts = np.linspace(0, n - length, 1 if length == n else _PIECES).astype(int)
    half, pieces = int(np.clip(length // 20, 5, 100)), []
    for start in starts:
        x = bridged(np.array([channel.values[start : start + length] for channel in channels]))
        x = x - x[:, :1]
        pieces.append((x - running_sum(x, half) / (2 * half + 1))[:, half:-half])
    return np.hstack(pieces)
