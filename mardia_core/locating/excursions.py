"""The stretches of one whitened record that hold more energy than its background can."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtri, gammaincinv

from mardia_core.arrays import Bools, Floats, runs
from mardia_core.locating.background import Whitened

_LEAST_RATIO = 1.5  # in energy; a long record can prove changes that nobody would call an event


class Excursion(NamedTuple):
    """`strength` is the root of twice the log-likelihood ratio, and so like a z score."""

    onset: int
    stop: int
    strength: float


def windows_for(n: int) -> list[int]:
    return [2**k for k in range(int(np.log2(max(n / 3, 1))) + 1)]


def find_excursions(found: Whitened, risk: float) -> list[Excursion]:
    """`risk` is the chance of a false one that each length of window may spend."""
    p, n = found.errors.shape
    energy = np.where(found.valid, found.energy, 1)
    rest, raised = energy.copy(), np.zeros(n, dtype=bool)
    for window in windows_for(n):
        total = np.cumsum(np.append(0, rest))
        means = (total[window:] - total[:-window]) / window
        high = means > _threshold(found, energy, window, risk)
        if window == 1:  # a run of high samples is its own core, and a burst has thousands
            raised |= high
        else:
            for start, stop in zip(*runs(high), strict=True):
                first, last = _core(rest[start : stop + window - 1], means[start:stop].min())
                raised[start + first : start + last] = True
        # What is found is set aside, or every longer window that holds it would find it again.
        rest[raised] = _LEAST_RATIO * 0.9
    spans = _joined(raised, energy, found.order)
    opening = int(found.valid.argmax())
    earliest = [opening, *(stop for _, stop in spans)]
    return [
        _placed(energy, p, since, *span, opens=span[0] - opening < (span[1] - span[0]) / 50)
        for since, span in zip(earliest, spans, strict=False)
    ]


def _threshold(found: Whitened, energy: Floats, window: int, risk: float) -> float:
    """Gaussian theory, raised where the background's own windows vary more than it says."""
    p, n = found.errors.shape
    quiet = energy[found.quiet]
    places = min(n, 4 * n / window)
    bound = float(fdtri(p * window, p * quiet.size, 1 - risk / places))
    if quiet.size >= 24 * window:
        means = quiet[: quiet.size // window * window].reshape(-1, window).mean(axis=1)
        seen = np.diff(np.cbrt(np.quantile(means[:: 1 + means.size // 4096], [0.3, 0.9])))[0]
        theory = np.diff(np.cbrt(gammaincinv(p * window / 2, [0.3, 0.9]) / (p * window / 2)))[0]
        bound = (1 + (np.cbrt(bound) - 1) * max(1, seen / theory)) ** 3
    return max(bound, _LEAST_RATIO)


def _core(energy: Floats, raised: float) -> tuple[int, int]:
    """The stretch that is likelier at `raised` than at 1, by the most."""
    total = np.cumsum(np.append(0, energy - np.log(raised) / (1 - 1 / raised)))
    last = int(np.argmax(total - np.minimum.accumulate(total)))
    return int(total[: last + 1].argmin()), last


def _joined(raised: Bools, energy: Floats, order: int) -> list[tuple[int, int]]:
    """Runs are one event if little parts them, or if the energy stays up between them."""
    spans: list[tuple[int, int]] = []
    for start, stop in zip(*(ends.tolist() for ends in runs(raised)), strict=True):
        while spans:
            before, end = spans[-1]
            gap, up = start - end, energy[end:start].mean() > _LEAST_RATIO
            close = gap <= min(order, 24) + 2 or gap <= min(end - before, stop - start) / 2
            # What dies away before a far stronger arrival is an event of its own.
            lull = gap > 24 and energy[(end + start) // 2 : start].mean() < _LEAST_RATIO
            dwarfed = energy[start : start + 24].mean() > 10 * energy[before:end].mean()
            if (lull and dwarfed) or not (close or (up and gap <= max(end - before, stop - start))):
                break
            start = spans.pop()[0]
        spans.append((start, stop))
    return spans


def _placed(energy: Floats, p: int, earliest: int, start: int, stop: int, opens: bool) -> Excursion:
    """The onset is the change point just before the first clear rise."""
    strength = np.sqrt(p * (stop - start) * _distance(float(energy[start:stop].mean())))
    # The noise before an earthquake can be rougher than its coda, and so count as raised.
    if opens and (climb := int(energy[start:stop].argmax())) > 100:
        usual, peak = energy[start : start + climb // 3].mean(), energy[start + climb :][:50].mean()
        energy = energy / usual if peak > 10 * usual > 10 else energy
    inside = energy[start:stop]
    # In a strong event, a faint stir before the rise is more likely the background's.
    window = min(inside.size, 10)
    running = np.convolve(np.log1p(inside), np.ones(window) / window, "valid")
    rise = start + int(np.argmax(running >= min(running.max(), 0.7 + 0.3 * (running.max() - 0.7))))
    low, high = max(earliest, rise - 200), min(stop, rise + 2 * window)
    piece = energy[low:high]
    if piece.size < 2:
        return Excursion(start, stop, float(strength))
    before = np.arange(1, piece.size)
    total = np.cumsum(piece)
    first = np.maximum(total[:-1] / before, 1)
    second = np.maximum((total[-1] - total[:-1]) / before[::-1], first)
    loss = before * np.log(first) + total[:-1] / first
    loss += before[::-1] * np.log(second) + (total[-1] - total[:-1]) / second
    onset = low + 1 + int(loss.argmin())
    # A digitizer's filter rings ahead of a very strong arrival, so that one starts at a tenth.
    ahead = energy[onset : min(stop, onset + 50)]
    if ahead.size and ahead.max() > 1000:
        onset += int(np.argmax(ahead > ahead.max() / 100))
    return Excursion(min(onset, stop - 1), stop, float(strength))


def _distance(ratio: float) -> float:
    return float(ratio - 1 - np.log(ratio)) if ratio > 1 else 0.0
