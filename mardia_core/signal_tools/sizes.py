"""Whether the size of the innovations changes over time, and how."""

import numpy as np
from scipy import fft
from scipy.special import chdtri, ndtri

from mardia_core.arrays import Bools, Floats, Ints, running_sum

_RISK = 1e-3
_SLACK = 1.15  # whitening is never perfect, so heavy tails alone cluster a little
_CLASSES = 16  # of rank; finer ones add nothing
_BLOCKS, _PLAIN = 32, 14  # Gaussian noise, however slow, seldom varies so many times among blocks
_LOOKED_AT = 2**15  # values, which are enough to choose a window


def changing_channels(
    errors: Floats, valid: Bools, memory: int, period: int = 0, predicted: Floats | None = None
) -> list[int]:
    """Those whose large and small values cluster over more than `memory` samples.

    It goes by ranks, which ignore heavy tails. A size that merely follows the `predicted` value
    belongs to the signal's shape, and doesn't count; nor do changes within a rhythm's `period`.
    """
    p, n = errors.shape
    if valid.sum() < 64 or 12 * memory > n:
        return []
    scores = np.zeros((p, n))
    for channel, out in enumerate(scores):
        score = _classes(np.abs(errors[channel, valid])) ** 2.0
        if predicted is not None:
            groups = _classes(predicted[channel, valid])
            score -= (np.bincount(groups, score) / np.maximum(np.bincount(groups), 1))[groups]
        out[valid] = (score - score.mean()) / max(score.std(), 1e-9)
    risk = _RISK / (p + 1)
    alone = [c for c in range(p) if _clusters(scores[c], valid, memory, period, risk)]
    if 2 * len(alone) > p:
        return list(range(p))
    if p - len(alone) > 1:
        others = np.delete(scores, alone, axis=0).sum(axis=0)
        if _clusters(others, valid, memory, period, risk):
            return list(range(p))
    return alone


def plainly_changing(x: Floats, kept: Bools, times: float = _PLAIN) -> list[int]:
    """Channels that are many `times` larger in a tenth of the record than in a quarter of it."""
    values = x.compress(kept, axis=1)
    width = values.shape[1] // _BLOCKS
    if width < 16:
        return []
    spreads = values[:, : width * _BLOCKS].reshape(len(x), _BLOCKS, width).std(axis=2)
    low, high = np.quantile(spreads, [0.25, 0.9], axis=1)
    return np.flatnonzero(high > times * low).tolist()


def local_scale(
    errors: Floats, valid: Bools, shortest: int, longest: int = 0
) -> tuple[Floats, int]:
    """Each channel's running size, over the window that best predicts a sample from the others.

    Also returns the window's length. A sample has half its weight in its own size: with all of it
    the tails would come out too light, and with none too heavy.
    """
    energy, n, weights = errors**2 * valid, valid.size, valid.astype(float)
    least = 1e-12 * energy.mean(axis=1, keepdims=True) + 1e-300
    first = max(8, min(shortest, n // 8) // 2)
    halves = [first << k for k in range(max(1, int(np.log2((longest or n) / (4 * first))) + 1))]
    totals, counts = (np.cumsum(np.insert(a, 0, 0, axis=-1), axis=-1) for a in (energy, weights))

    def power(rows: Ints, half: int, own: float) -> Floats:
        ends = np.minimum(rows + half + 1, n), np.maximum(rows - half, 0)
        total = totals[:, ends[0]] - totals[:, ends[1]] - (1 - own) * energy[:, rows]
        count = counts[ends[0]] - counts[ends[1]] - (1 - own) * weights[rows]
        return np.where(count > 0.75, np.maximum(total / np.maximum(count, 0.75), least), 1)

    def loss(half: int) -> float:
        """Student's likelihood, so that a few large samples don't choose the window."""
        rows = np.flatnonzero(valid)[:: 1 + energy.size // _LOOKED_AT]
        others = power(rows, half, 0)
        return float(np.sum(np.log(others) + 9 * np.log1p(energy[:, rows] / others / 6)))

    half = min(halves, key=loss) if halves[1:] else first
    return np.sqrt(power(np.arange(n), half, 0.5)), 2 * half + 1


def _classes(values: Floats) -> Ints:
    ordered = np.sort(values[:: max(1, values.size // 20_000)])
    ranks = (ordered.size - 1) * np.arange(1, _CLASSES) // _CLASSES
    return np.searchsorted(ordered[ranks], values)


def _clusters(scores: Floats, valid: Bools, memory: int, period: int, risk: float) -> bool:
    """Whether sums over some window vary more, or peak higher, than the first lags explain."""
    n, used = scores.size, int(valid.sum())
    size = fft.next_fast_len(n + n // 4, real=True)
    products = fft.irfft(np.abs(fft.rfft(scores, size)) ** 2, size)[: n // 4]
    if products[0] < 1e-9:
        return False
    correlation = products / products[0]
    # The first lags may owe something to imperfect whitening. Those just after them stand in.
    plateau = max(0, correlation[memory : 2 * memory].mean())
    short = max(1, 1 + 2 * (correlation[1:memory] - plateau).sum())
    correlation[1:memory] = plateau
    window = max(16, 3 * memory, 2 * period)
    risk /= max(1, 2 * np.log2(n / (2 * window)))
    while window <= n // 4:
        lags = np.arange(1, window)
        ratio = 1 + 2 * np.sum(correlation[lags] * (1 - lags / window)) / short
        degrees = 1.5 * used / window
        peak = np.abs(running_sum(scores, window // 2)).max()
        peak /= np.sqrt(short * window * products[0] / used)
        if ratio > _SLACK * chdtri(degrees, risk) / degrees or peak > 1 - ndtri(
            risk * window / n / 8
        ):
            return True
        window *= 2
    return False
