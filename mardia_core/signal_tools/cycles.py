"""Cycles of one channel: lines far above the spectrum beside them, fitted with their harmonics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.signal_tools.likeness import likeness
from mardia_core.signal_tools.spectra import surroundings

_FEWEST_CYCLES = 3.5  # in the record; with fewer, a slow wander often makes a line
# Down to this many, a sine counts if it holds so much of all that is slow, as the seasons do.
_VERY_FEW, _NEARLY_A_SINE = 1.9, 0.9
_RISK = 3e-4  # that noise with a smooth spectrum has a cycle
_MOST_CYCLES = 6  # a tide needs five
_LEAST_SHARE = 0.01  # of what is left, in the values or once they are whitened
_CANDIDATE = 10  # times the median power nearby; no lower peak could pass the test
_MOST_CANDIDATES = 12
_FLANK = 10, 40  # bins on each side of a line, at least and at most
_FLANK_USED = 0.8  # the tallest fifth of a flank may be other lines
_HARMONIC = 6  # times the mean power beside it, which noise passes once in 400
_MOST_HARMONICS = 64
_FEW_LINES, _IN_TUNE = 3, 0.05  # in a cycle; and bins, by which a harmonic's place may be off
_RIVAL = 0.05  # of the strongest line's power, for a slower line to give the cycle its name
_MOST_FRACTIONS = 16  # the strongest line of a train of pulses may be so high a harmonic
_WEEK = 7  # the longest multiple of one cycle that is tried as the period of the next
_MANY_CYCLES = 300  # with more, the flanks of a line lie on the peak of any noise that rings
_POINTS, _RINGING = 8, 3  # in a period, and lags of them, with which such noise is predicted
_STEADIER = 16  # twice the log-likelihood that a wave must add to that; chance gives 1 in 3000
_ALIKE = 0.6  # the correlation of one cycle with the next, from which no line is needed
_NO_STEP = 5e-4  # cycles over the record; a smaller change of frequency changes no wave
_TABLE = 2**12  # points in a period; lines between them miss a sine by 3 in 10 million


@dataclass(frozen=True, eq=False)
class Cycle:
    """`frequency` is in cycles a sample, and `wave` holds the fitted value at each row."""

    frequency: float
    harmonics: tuple[int, ...]
    wave: Floats
    share: float = 0.0

    @property
    def lines(self) -> tuple[float, ...]:
        """The frequencies of its harmonics, folded at Nyquist."""
        return tuple(_folded(self.frequency * np.array(self.harmonics)).tolist())


def find_cycles(series: Floats, known: Bools) -> list[Cycle]:
    """In a centered series that is zero where it isn't `known`."""
    cycles: list[Cycle] = []
    while len(cycles) < _MOST_CYCLES:
        spectrum = _Spectrum(series, known)
        steady = (
            peak for peak in spectrum.peaks(cycles) if _is_a_cycle(peak, spectrum, series, known)
        )
        if not (line := next(steady, 0.0)):
            break
        if not cycles:
            line = spectrum.day_within(line) or line  # the week comes next, as a cycle of its own
        frequency = spectrum.sharpened(_fundamental(line, spectrum, cycles))
        cycle = Cycle(frequency, spectrum.harmonics(frequency, line), np.zeros(0))
        if spectrum.is_out_of_tune(cycle, line):
            cycle = Cycle(line, (1,), np.zeros(0))
        cycles.append(refitted(cycle, series, known))
        series = (series - cycles[-1].wave) * known
    return cycles


def refitted(cycle: Cycle, series: Floats, known: Bools) -> Cycle:
    """Least squares, with one Gauss-Newton step for the frequency."""
    time = np.arange(series.size) - np.flatnonzero(known).mean()
    fold = _Fold(cycle.frequency * time, known)
    amplitudes = fold.fit(series, cycle.harmonics)
    slope = time * fold.wave(2j * np.pi * np.arange(amplitudes.size) * amplitudes) * known
    wave = fold.wave(amplitudes)
    step = slope @ (series - wave) / (slope @ slope + 1e-300)
    reach = 0.25 / series.size
    if abs(step) * series.size < _NO_STEP:
        return replace(cycle, wave=wave)
    frequency = min(cycle.frequency + float(np.clip(step, -reach, reach)), 0.5)
    fold = _Fold(frequency * time, known)
    return replace(cycle, frequency=frequency, wave=fold.wave(fold.fit(series, cycle.harmonics)))


class _Fold:
    """The rows gathered by their phase, so that many harmonics cost no more than one."""

    def __init__(self, turns: Floats, known: Bools) -> None:
        place = (turns - np.floor(turns)) * _TABLE
        self.below = np.minimum(place.astype(np.intp), _TABLE - 1)
        self.past = place - self.below
        self.known = known

    def fit(self, series: Floats, harmonics: Sequence[int]) -> np.ndarray:
        """The complex amplitude of each harmonic, by its number."""
        orders = np.array([*harmonics, 0, *(-h for h in harmonics)])
        gram = self._sums(self.known.astype(float))[orders[:, None] - orders]
        # A phase that the record hardly holds, as at Nyquist or in regular gaps, is left at zero.
        solved = np.linalg.lstsq(gram, self._sums(series * self.known)[orders], rcond=1e-3)[0]
        amplitudes = np.zeros(_TABLE // 2 + 1, dtype=complex)
        amplitudes[list(harmonics)] = solved[: len(harmonics)]
        return amplitudes

    def wave(self, amplitudes: np.ndarray) -> Floats:
        table = fft.irfft(amplitudes, _TABLE, norm="forward")
        rises = np.roll(table, -1) - table
        return np.asarray(table[self.below] + rises[self.below] * self.past)

    def _sums(self, weights: Floats) -> np.ndarray:
        later = np.bincount(self.below, weights * self.past, _TABLE)
        return np.asarray(
            fft.fft(np.bincount(self.below, weights, _TABLE) - later + np.roll(later, 1))
        )


class _Spectrum:
    """A periodogram at half-bin spacing. `white` is that of the series less its first lag.

    That flattens a steep spectrum, so no taper is needed, and a cycle seen four times stays sharp.
    """

    def __init__(self, series: Floats, known: Bools) -> None:
        self.n, pairs = series.size, known[1:] & known[:-1]
        alike = series[1:] @ series[:-1] / (np.sum(series[:-1] ** 2, where=pairs) + 1e-300)
        memory = float(np.clip(alike, 0, 1))
        news = (series[1:] - memory * series[:-1]) * pairs if memory else series
        self.size = 2 * fft.next_fast_len(self.n, real=True)
        spectrum = fft.rfft(news.astype(np.float32), self.size)
        self.white = (spectrum.real**2 + spectrum.imag**2).astype(float)
        self.memory = memory
        self.background = np.repeat(surroundings(self.white[::2], 32), 2)[: self.white.size]

    def power(self, points: Ints) -> Floats:
        """In the values themselves."""
        cosines = np.cos(2 * np.pi * points / self.size)
        return np.asarray(self.white[points] / (1 + self.memory * (self.memory - 2 * cosines)))

    def peaks(self, earlier: Sequence[Cycle]) -> Iterator[float]:
        """The frequencies of the tall ones, the strongest first."""
        white, first = self.white, int(np.ceil(_VERY_FEW * self.size / self.n))
        tall = np.flatnonzero(white[first:] > _CANDIDATE * self.background[first:]) + first
        after = white[np.minimum(tall + 1, white.size - 1)]
        peaks = tall[(white[tall] > white[tall - 1]) & (white[tall] >= after)]
        if peaks.size == 0:
            return
        power = self.power(peaks)
        shares = 2 * np.maximum(
            power / self.power(np.arange(first, white.size)).sum(), white[peaks] / white.sum()
        )
        taken = np.array([line for cycle in earlier for line in cycle.lines])
        peaks, power = peaks[shares > _LEAST_SHARE], power[shares > _LEAST_SHARE]
        for peak in peaks[np.argsort(-power)][:_MOST_CANDIDATES].tolist():
            if np.all(np.abs(taken - peak / self.size) > 1 / self.n):
                yield self._summit(peak) / self.size

    def stands_out(self, frequency: float) -> bool:
        """Fisher's F against both flanks, with the risk shared evenly among octaves."""
        peak = round(frequency * self.size)
        away = np.arange(4, 4 + 2 * int(np.clip(peak // 2, *_FLANK)), 2)
        below, above = peak - away, peak + away
        sides = [self.white[below[below > 0]], self.white[above[above < self.white.size]]]
        beside, degrees = _mean_power(np.concatenate(sides))
        risk = _RISK / (peak * np.log(self.n))
        needed = degrees * (risk ** (-1 / degrees) - 1)
        # At the edge of a band, one flank is empty, and only the other says what noise does.
        higher = max(_mean_power(side)[0] for side in sides if side.size)
        return bool(self.white[peak] > needed * max(beside, higher / 1.5))

    def _summit(self, peak: int) -> float:
        if peak == self.white.size - 1:
            return float(peak)
        before, at, after = np.sqrt(self.white[peak - 1 : peak + 2])
        return float(peak + (before - after) / (2 * (before - 2 * at + after)))

    def nearest(self, frequencies: Floats) -> Ints:
        return np.asarray(np.rint(_folded(frequencies) * self.size), dtype=np.intp)

    def are_lines(self, frequencies: Floats) -> Bools:
        points = self.nearest(frequencies)
        return np.asarray(self.white[points] > _HARMONIC * self.background[points] / np.log(2))

    def day_within(self, week: float) -> float:
        """Its seventh harmonic, if that rivals it and stands above the sixth and the eighth."""
        centers = self.nearest(week * np.array([_WEEK - 1, _WEEK, _WEEK + 1]))
        around = (centers[:, None] + np.arange(-2, 3)).clip(1, self.white.size - 2)
        peaks = around[np.arange(3), self.white[around].argmax(axis=1)]
        (before, day, after), own = self.power(peaks), self.power(self.nearest(np.array([week])))
        is_a_day = (_WEEK + 1) * week < 0.5 and day > max(own[0] / 4, 2 * before, 2 * after)
        return float(peaks[1] / self.size) if is_a_day else 0.0

    def sharpened(self, frequency: float) -> float:
        """The harmonics fix the frequency better than the first line does."""
        multiples = np.arange(1, int(np.clip(0.5 / frequency, 1, _MOST_FRACTIONS)) + 1)
        if self.are_lines(frequency * multiples).sum() < 2:
            return frequency
        trials = frequency + np.linspace(-0.25, 0.25, 65) / self.n
        places = _folded(np.outer(trials, multiples)) * self.size
        below = np.minimum(places.astype(np.intp), self.white.size - 2)
        heights = self.white[below] + (places - below) * (self.white[below + 1] - self.white[below])
        return float(trials[heights.sum(axis=1).argmax()])

    def is_out_of_tune(self, cycle: Cycle, line: float) -> bool:
        """Whether its few lines are cycles of their own, which are nearly multiples by chance."""
        if len(cycle.harmonics) > _FEW_LINES:
            return False
        fundamental = line / round(line / cycle.frequency)
        for expected in _folded(fundamental * np.array(cycle.harmonics)) * self.size:
            low = max(1, round(expected) - 3)
            peak = low + int(self.white[low : low + 7].argmax())
            is_a_summit = self.white[peak] >= self.white[peak - 1 : peak + 2].max()
            off = abs((self._summit(peak) if is_a_summit else peak) - expected) * self.n / self.size
            missed = self.white[peak] / self.background[peak] * min((np.pi * off) ** 2 / 3, 1)
            if off > _IN_TUNE and missed > _CANDIDATE:
                return True
        return False

    def harmonics(self, frequency: float, line: float) -> tuple[int, ...]:
        """Those that are lines. One past Nyquist counts unless it folds onto an earlier one."""
        multiples = np.arange(1, _MOST_HARMONICS + 1)
        places, present = _folded(frequency * multiples), self.are_lines(frequency * multiples)
        present[[0, round(line / frequency) - 1]] = True
        chosen: list[int] = []
        for multiple in multiples[present].tolist():
            if multiple > max(9 + 3 * len(chosen), line / frequency + 1):
                break  # so few so far that further ones would be chance
            apart = np.abs(places[[h - 1 for h in chosen]] - places[multiple - 1])
            if not chosen or min(apart.min(), places[multiple - 1] / _FEWEST_CYCLES) > 1 / self.n:
                chosen.append(multiple)
        return tuple(chosen)


def _is_a_cycle(frequency: float, spectrum: _Spectrum, series: Floats, known: Bools) -> bool:
    if frequency * series.size < _FEWEST_CYCLES:
        return spectrum.stands_out(frequency) and _is_nearly_a_sine(frequency, series)
    if spectrum.stands_out(frequency) and _beats_resonance(frequency, series, known):
        return True
    # Cycles that are few, or that grow, make no sharp line. But noise that rings has no harmonics.
    has_harmonic = frequency < 0.26 and spectrum.are_lines(frequency * np.array([2, 3])).any()
    is_few = frequency * series.size <= _MANY_CYCLES
    return bool(is_few and has_harmonic and likeness(series, frequency) > _ALIKE)


def _is_nearly_a_sine(frequency: float, series: Floats) -> bool:
    """In the means of a few blocks a period, apart from a straight trend."""
    width = max(1, int(1 / (frequency * _POINTS)))
    means = series[: series.size // width * width].reshape(-1, width).mean(axis=1)
    angles = 2 * np.pi * frequency * width * np.arange(means.size)
    columns = np.column_stack([np.ones(means.size), angles, np.cos(angles), np.sin(angles)])
    parts = (np.linalg.qr(columns)[0].T @ means) ** 2
    return bool(parts[2:].sum() > _NEARLY_A_SINE * (means @ means - parts[:2].sum()))


def _beats_resonance(frequency: float, series: Floats, known: Bools) -> bool:
    """Whether a steady wave predicts the series better than noise that rings at about that rate.

    In a short record, the whole peak of such noise is only a few bins wide.
    """
    if frequency * series.size > _MANY_CYCLES:
        return True
    width = max(1, int(1 / (frequency * _POINTS)))
    blocks = series.size // width
    means = series[: blocks * width].reshape(blocks, width).mean(axis=1)
    past = np.lib.stride_tricks.sliding_window_view(means, _RINGING + 1)
    angles = 2 * np.pi * frequency * width * np.arange(len(past))
    columns = np.column_stack([np.ones(len(past)), past[:, :-1], np.cos(angles), np.sin(angles)])
    rows = known[: blocks * width].reshape(blocks, width).sum(axis=1)[_RINGING:] > 0
    target = past[rows, -1]
    parts = (np.linalg.qr(columns[rows])[0].T @ target) ** 2
    left = max(target @ target - parts.sum(), 1e-12 * (target @ target))
    exact = left < 1e-6 * (target @ target)
    return bool(exact or target.size * np.log1p(parts[-2:].sum() / left) > _STEADIER)


def _fundamental(line: float, spectrum: _Spectrum, earlier: Sequence[Cycle]) -> float:
    """The line itself, unless it is a harmonic of a slower cycle that is there too."""
    slowest = _FEWEST_CYCLES / spectrum.n
    if earlier:  # a week shows as lines at sevenths of a day's frequency
        for times in range(2, _WEEK + 1):
            slower = earlier[0].frequency / times
            multiple = round(line / slower)
            on_it = abs(line - multiple * slower) < 0.3 / spectrum.n
            fits = on_it and slower > slowest and multiple <= _MOST_HARMONICS
            if fits and spectrum.are_lines(np.array([slower]))[0]:
                return slower
    least = _RIVAL * spectrum.power(spectrum.nearest(np.array([line])))[0]
    for fraction in range(int(min(line / slowest, _MOST_FRACTIONS)), 1, -1):
        lower = line * np.arange(1, fraction) / fraction
        rivals = spectrum.are_lines(lower) & (spectrum.power(spectrum.nearest(lower)) > least)
        if rivals[0] and rivals.mean() >= 0.5 and (fraction <= 4 or rivals.mean() > 0.75):
            return line / fraction
    return line


def _mean_power(powers: Floats) -> tuple[float, int]:
    """From the lower ones alone, as for censored exponential values; and how many those are."""
    used = max(1, round(_FLANK_USED * powers.size))
    return float(np.minimum(powers, np.sort(powers)[used - 1]).sum() / used), used


def _folded(frequencies: Floats) -> Floats:
    return np.asarray(np.abs(frequencies - np.rint(frequencies)))
