"""A mean that moves: along a line, in slow swings, or in steps."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import fft

from mardia_core.arrays import Floats, Ints
from mardia_core.signal_tools.residuals import standardized
from mardia_core.signal_tools.spectra import bridged

_BLOCKS = 256
# For each degree, how many times more it must explain than slow noise would.
_DEGREES = {1: 45, 4: 22, 10: 15}
_STEP = 60  # the same for a step, which can choose its place
_MOST_STEPS = 5  # more are two states, or a wander
_LEAST_SHARE = 0.15  # of the variance; less does nothing to the shape of the values
_WANDERING = 0.5  # of the variance; most random walks have more, and AR 0.95 seldom does
_SHORTEST, _LOOKED_AT = 64, 200_000


class Drift(NamedTuple):
    """`mean` is in the channel's unit, and makes up this `share` of its variance."""

    mean: Floats
    share: float
    steps: tuple[int, ...] = ()
    straight: bool = False

    @property
    def one_way(self) -> bool:
        """Whether it goes up, or down, nearly all the way."""
        return bool(abs(self.mean[-1] - self.mean[0]) > 0.7 * np.ptp(self.mean))


def find_drift(values: Floats) -> Drift | None:
    """In one channel, which may have gaps."""
    if (series := _unit_series(values)).size < _SHORTEST:
        return None
    # The means of blocks hold all that is slow, and most records show next to nothing there.
    if _block_means(series).var() < _LEAST_SHARE or not (found := _slow_part(series)):
        return None
    spread = np.nanstd(values / (peak := np.nanmax(np.abs(values)))) * peak
    return found._replace(mean=found.mean * spread + np.nanmean(values))


def wanders(values: Floats) -> bool:
    """Whether the means of its eighths differ as a random walk's do."""
    series = _unit_series(values[:: 1 + values.size // _LOOKED_AT])
    parts = np.array_split(series, 8) if series.size >= 32 else [np.zeros(1)]
    return bool(np.var([part.mean() for part in parts]) > _WANDERING)


def _unit_series(values: Floats) -> Floats:
    if not np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf):
        return values[:0]
    return standardized(bridged(values[None]), np.isfinite(values))[0]


def _slow_part(series: Floats) -> Drift | None:
    smooth, degree = _smooth(series)
    steps = _steps(series)
    if steps:
        stairs = _stairs(series, steps)
        rest, tilt = _smooth(series - stairs)
        slow = _slow_noise(series - stairs - rest)
        # Each step has a place as well as a height, so it costs more than a degree.
        cost = slow * (16 * len(steps) + 5 * (tilt - degree))
        clear = stairs.var() > max(_LEAST_SHARE, _STEP * len(steps) * slow)
        if clear and np.var(series - stairs - rest) + cost < np.var(series - smooth):
            return Drift(stairs + rest, min(1.0, float(np.var(stairs + rest))), tuple(steps))
    share = min(1.0, float(smooth.var()))
    return Drift(smooth, share, (), degree == 1) if share > _LEAST_SHARE else None


class _Blocks(NamedTuple):
    edges: Ints
    shapes: Floats  # the Legendre polynomials at the blocks' centers
    fitters: dict[int, Floats]  # from the blocks' means to the coefficients, for each degree


@lru_cache(maxsize=4)  # a record's channels all have one length
def _blocks(n: int) -> _Blocks:
    edges = np.linspace(0, n, min(_BLOCKS, n) + 1).round().astype(int)
    shapes = legendre.legvander((edges[:-1] + edges[1:]) / n - 1, max(_DEGREES))
    return _Blocks(edges, shapes, {d: np.linalg.pinv(shapes[:, : d + 1]) for d in _DEGREES})


def _block_means(series: Floats) -> Floats:
    edges = _blocks(series.size).edges
    return np.add.reduceat(series, edges[:-1]) / np.diff(edges)


def _slow_noise(series: Floats) -> float:
    """The variance that noise gives to one slow shape, judged from those a little quicker."""
    means = _block_means(series)
    return float(np.mean(fft.dct(means, norm="ortho")[11:44] ** 2) / means.size) + 1e-12


def _smooth(series: Floats) -> tuple[Floats, int]:
    blocks, means = _blocks(series.size), _block_means(series)
    time = (2 * np.arange(series.size) + 1) / series.size - 1
    fits = {degree: fitter @ means for degree, fitter in blocks.fitters.items()}
    slow = _slow_noise(series - legendre.legval(time, fits[max(fits)]))
    gains = {d: np.var(blocks.shapes[:, : d + 1] @ fit) / slow for d, fit in fits.items()}
    clear = [degree for degree, gain in gains.items() if gain > _DEGREES[degree] * degree]
    if not clear:
        return np.zeros(series.size), 0
    degree = max(clear, key=lambda d: gains[d] - 5 * d)
    return legendre.legval(time, fits[degree]), degree


def _stairs(series: Floats, steps: list[int]) -> Floats:
    lengths = np.diff([0, *steps, series.size])
    return np.repeat(np.add.reduceat(series, [0, *steps]) / lengths, lengths)


def _steps(series: Floats) -> list[int]:
    """Split where the means differ most, while that explains much; then place each step exactly."""
    steps: list[int] = []
    n = series.size
    while len(steps) < _MOST_STEPS:
        edges = [0, *steps, n]
        splits = (_split(series, a, b) for a, b in pairwise(edges))
        gain, at = max(splits)
        if gain < 0.02 * n:
            break
        steps = sorted([*steps, at])
    # The first split of a raised stretch may be off, and one split may have become needless.
    for at in list(steps):
        steps.remove(at)
        low = max([0, *(step for step in steps if step < at)])
        high = min([n, *(step for step in steps if step >= at)])
        gain, at = _split(series, low, high)
        if gain > max(
            0.02 * n, 30 * n * _slow_noise(series - _stairs(series, sorted({*steps, at})))
        ):
            steps = sorted([*steps, low + _placed(series[low:high], at - low)])
    return steps if np.diff([0, *steps, n]).min() >= n // 25 else []


def _split(series: Floats, low: int, high: int) -> tuple[float, int]:
    piece, margin = series[low:high], max(8, series.size // 20)
    before = np.arange(margin, piece.size - margin)
    if before.size == 0:
        return 0.0, max(low, 1)
    total = np.cumsum(piece - piece.mean())[before - 1]
    gain = total**2 * piece.size / (before * (piece.size - before))
    return float(gain.max()), int(low + before[gain.argmax()])


def _placed(piece: Floats, at: int) -> int:
    """Least squares under AR(1) noise, where the jump itself tells more than the means."""
    before, after = piece[:at].mean(), piece[at:].mean()
    rest = piece - _stairs(piece, [at])
    memory = np.clip(rest[1:] @ rest[:-1] / (rest @ rest + 1e-300), 0, 1)
    unit = (piece - before) / (after - before)
    news, later = unit[1:] - memory * unit[:-1], 1 - memory
    gain = np.cumsum((later * (2 * news - later))[::-1])[::-1] - later * (2 * news - later)
    return int(np.argmax(gain + 2 * news)) + 1
