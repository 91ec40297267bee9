"""Whether the size of the innovations changes over time, and how."""

import numpy as np
from scipy import fft
from scipy.special import chdtri, ndtri

from mardia_core.arrays import Bools, Floats, Ints, running_sum, runs

_RISK = 1e-3
_SLACK = 1.15  # whitening is never perfect, so heavy tails alone cluster a little
_CLASSES = 16
_BLOCKS, _PLAIN = 32, 14
_SAME_LEVEL = 0.22  # in logarithms, so a quarter up or a fifth down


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


def plainly_changing(x: Floats, kept: Bools) -> list[int]:
    """Channels that are many times larger in a tenth of the record than in a quarter of it."""
    values = x.compress(kept, axis=1)
    width = values.shape[1] // _BLOCKS
    if width < 16:
        return []
    spreads = values[:, : width * _BLOCKS].reshape(len(x), _BLOCKS, width).std(axis=2)
    low, high = np.quantile(spreads, [0.25, 0.9], axis=1)
    return np.flatnonzero(high > _PLAIN * low).tolist()


def swing(scale: Floats, valid: Bools) -> Floats:
    """Each channel's highest level over that of its quiet parts."""
    low, high = np.quantile(scale.compress(valid, axis=1), [0.05, 0.999], axis=1)
    return np.asarray(high / low)


def at_an_edge(z: Floats, valid: Bools, start: int, stop: int, times: float) -> bool:
    """Whether a series is much larger on one side of these rows than on the other."""
    flanks = slice(max(0, start - 120), start), slice(stop, stop + 120)
    sides = [z[flank][valid[flank]] for flank in flanks]
    if min(side.size for side in sides) < 30:
        return False
    low, high = sorted(np.abs(side - np.median(side)).mean() for side in sides)
    return bool(high > times * low)


def local_scale(errors: Floats, valid: Bools, shortest: int) -> tuple[Floats, int]:
    """Each channel's running size, over the window that best predicts a sample from the others.

    Also returns the window's length.
    """
    energy, n = errors**2 * valid, valid.size
    least = 1e-12 * energy.mean(axis=1, keepdims=True) + 1e-300
    weights, best = valid.astype(float), (np.inf, np.ones_like(errors), n)
    first = max(8, min(shortest, n // 8) // 2)
    for half in (first << k for k in range(max(1, int(np.log2(n / (4 * first))) + 1))):
        total, count = running_sum(energy, half), running_sum(weights, half)
        others = np.maximum((total - energy) / np.maximum(count - weights, 1), least)
        # Student's likelihood, so that a few large samples don't choose the window.
        loss = np.sum((np.log(others) + 9 * np.log1p(energy / others / 6)) * weights)
        if loss < best[0]:
            level = np.where(count > 0, np.maximum(total / np.maximum(count, 1), least), 1)
            best = loss, level, 2 * half + 1
        elif loss > best[0] + 50:
            break
    return np.asarray(np.sqrt(best[1])), best[2]


def unusual_stretches(
    scale: Floats, valid: Bools, noise: float
) -> tuple[tuple[tuple[int, int], ...], str]:
    """Where the level is far from its usual one, and whether it is "louder" or "quieter" there.

    The usual level is the lowest one that many samples share. `noise` is the relative error of
    the running `scale`.
    """
    logs, same = np.log(scale), np.clip(2 * noise, _SAME_LEVEL, 0.6)
    ordered = np.sort(logs[valid])
    sharing = np.searchsorted(ordered, ordered + 2 * same) - np.arange(ordered.size)
    vast = ordered[-1] - ordered[0] > np.log(10)  # then even a brief quiet is the background
    low = int(np.argmax(sharing >= min(sharing.max() / 2, ordered.size / (20 if vast else 1))))
    low += int(sharing[low : low + sharing[low]].argmax())
    apart = (logs - np.median(ordered[low : low + sharing[low]])) * valid
    starts, stops = runs(
        np.abs(np.interp(np.arange(valid.size), np.flatnonzero(valid), apart[valid])) > same
    )
    # A stretch must go well past the line, or last, or the estimate's own noise would count.
    spans = [
        (a, b)
        for a, b in zip(starts.tolist(), stops.tolist(), strict=True)
        if np.abs(apart[a:b]).max() > max(2 * _SAME_LEVEL, min(5.5 * noise, 1.5))
        or b - a > valid.size / 20
    ]
    quiet = [b - a for a, b in spans if apart[a:b].sum() < 0]
    if len(quiet) == len(spans):
        return _joined(spans, valid.size), "quieter"
    if sum(quiet) > valid.size / 20 and not vast:
        return _joined(spans, valid.size), "both"
    return _joined([(a, b) for a, b in spans if apart[a:b].sum() >= 0], valid.size), "louder"


def excess_of(errors: Floats, valid: Bools, scale: Floats, memory: int | None) -> Floats:
    """What each channel's changes of level add to its tails, on the scale of `Shape.tails`.

    A running `scale` misses quick changes. The covariance of sizes just past `memory` holds them,
    unless it is None, as where those changes are a rhythm's.
    """
    known = scale.compress(valid, axis=1)
    slow = np.mean(known**2, axis=1) / np.mean(known, axis=1) ** 2
    if memory is None:
        return np.asarray(4 * np.log(slow))
    sizes = np.abs(errors.compress(valid, axis=1))
    lags = range(memory, memory + 4)
    quick = np.mean([np.mean(sizes[:, k:] * sizes[:, :-k], axis=1) for k in lags], axis=0)
    return np.asarray(4 * np.log(np.maximum(slow, quick / np.mean(sizes, axis=1) ** 2)))


def _joined(spans: list[tuple[int, int]], n: int) -> tuple[tuple[int, int], ...]:
    joined = spans[:1]
    for start, stop in spans[1:]:
        near = start - joined[-1][1] < n / 100
        joined[len(joined) - near :] = [(joined[-1][0] if near else start, stop)]
    return tuple(joined)


def _classes(values: Floats) -> Ints:
    sample = values[:: max(1, values.size // 20_000)]
    return np.searchsorted(np.quantile(sample, np.arange(1, _CLASSES) / _CLASSES), values)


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
