"""Lines in the spectrum of the innovations' envelope: knocks or heartbeats."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gammainccinv

from mardia_core.arrays import Bools, Floats, Ints, running_sum
from mardia_core.causes.record import Record
from mardia_core.signal_tools.excerpts import best_stretch
from mardia_core.signal_tools.spectra import frame_powers, lines, quick_length, surroundings
from mardia_core.signal_tools.spikes import Spike, spike_mask

_LOOKED_AT = 2**17  # samples, where large surprises are the most common
_LARGE = 3  # standard deviations
_RISK = 1e-3  # that Gaussian noise has a rhythm
_FEWEST_KNOCKS, _FEWEST_SWELLS = 7, 30  # with fewer cycles it is a change of size
_PHASES = 48  # points in a cycle, at most, at which the size is measured
_TEETH = 12  # harmonics that are summed to find brief, faint knocks
_MOST_HARMONICS = 150  # no knock is brief enough to have more, and beyond them any line would fit
_GATHERED = 3  # times the strength that longer frames gave
_HIDING = 7  # standard deviations, from which a few spikes can hide a rhythm


@dataclass(frozen=True, eq=False)
class Rhythm:
    """`frequency` is in cycles a sample, and `power` the envelope's spectrum that shows it."""

    frequency: float
    channels: tuple[int, ...]
    sharp: bool
    strength: float
    power: Floats


def rhythms_of(record: Record) -> list[Rhythm]:
    def search() -> list[Rhythm]:
        fit = record.fit
        if (found := _find_rhythms(fit.errors, fit.valid)) or not fit.spikes:
            return found
        largest = sorted(fit.spikes, key=lambda spike: -spike.size)[: _FEWEST_KNOCKS + 1]
        hiding = largest[0].size > _HIDING
        return (
            _find_rhythms(fit.errors, fit.valid & ~spike_mask(largest, fit.valid.size))
            if hiding
            else []
        )

    return record.once("rhythms", search)


def _find_rhythms(errors: Floats, valid: Bools) -> list[Rhythm]:
    """Up to two, the stronger first."""
    rows = best_stretch(valid * (1 + np.sum(np.abs(errors) > _LARGE, axis=0)), _LOOKED_AT)
    envelopes = _envelopes(errors[:, rows], valid[rows])
    p, n = envelopes.shape
    if n < 128:
        return []
    series = [*envelopes, envelopes.sum(axis=0)] if p > 1 else list(envelopes)
    chosen: list[Rhythm] = []
    # A beat that wavers is smeared over a long record, and sharp again in short frames.
    for length in (quick_length(n // parts) for parts in (1, 4, 16, 64) if n // parts >= 128):
        powers = [frame_powers(one, length) for one in series]
        found = [
            _rhythms_in(*pair, _RISK / len(series)) for pair in zip(series, powers, strict=True)
        ]
        best = max(found, key=lambda rhythms: rhythms[0].strength if rhythms else 0)
        if best and (not chosen or _is_better(best[0], chosen[0], length)):
            power = powers[found.index(best)].mean(axis=0)
            chosen = [
                Rhythm(
                    beat.at / length,
                    tuple(c for c in range(p) if _shows(found[c], beat.at)) or tuple(range(p)),
                    beat.sharp,
                    beat.strength,
                    power,
                )
                for beat in best
            ]
    return chosen


def _is_better(beat: "_Beat", earlier: Rhythm, length: int) -> bool:
    """Short frames blur the frequency, so they must gather much more, or show other knocks."""
    multiple = beat.at / length / earlier.frequency
    is_other = beat.sharp and not earlier.sharp and abs(multiple - 1) > 0.1
    return beat.strength > (1 if is_other else _GATHERED) * earlier.strength


def cycle_scale(errors: Floats, valid: Bools, rhythm: Rhythm) -> tuple[Floats, Bools]:
    """Each channel's size at each point of the cycle, and the rows where the knocks fall.

    Those rows are chosen by their phase and not by their values, so the others are unbiased.
    """
    chosen = list(rhythm.channels)
    own = errors[chosen]
    envelope = _envelopes(own, valid).sum(axis=0)
    bins = int(np.clip(min(round(1 / rhythm.frequency), int(valid.sum()) // 60), 2, _PHASES))
    phase = _phase(envelope, rhythm.frequency, bins)
    counts = np.maximum(np.bincount(phase, valid, bins), 1)
    # A stray spike mustn't pass for a knock, so the largest few at each point are capped.
    few = int(min(2 + 1 / rhythm.frequency / bins, valid.size * rhythm.frequency / 4))
    energy = np.ones((len(chosen), bins))
    for point in np.unique(phase[valid]):
        squares = np.sort(own[:, valid & (phase == point)] ** 2)
        cap = 1.5 * squares[:, -min(few + 1, squares.shape[1]), None]
        energy[:, point] = np.minimum(squares, cap).mean(axis=1)
    energy = np.maximum(energy / energy.mean(axis=1, keepdims=True), 1e-12)
    scale = np.ones_like(errors)
    scale[chosen] = np.sqrt(energy)[:, phase]
    loudness = energy.mean(axis=0)
    loud = loudness > np.median(loudness) * (1 + 2.5 * np.sqrt(2 / counts))
    return scale, loud[phase]


def beyond_the_knocks(
    spikes: list[Spike], errors: Floats, knocks: Bools, period: int
) -> list[Spike]:
    """Spikes that fall among the knocks, but are far larger than most of them."""
    sizes = np.abs(errors).max(axis=0)
    peaks = (sizes * knocks)[: sizes.size // period * period].reshape(-1, period).max(axis=1)
    if not peaks.any():
        return []
    usual, large = np.quantile(peaks[peaks > 0], [0.5, 0.8])
    bound = max(2 * large, usual + 8 * (large - usual))
    among = (spike for spike in spikes if knocks[spike.start : spike.stop].any())
    return [spike for spike in among if sizes[spike.start : spike.stop].max() > bound]


def _phase(envelope: Floats, frequency: float, bins: int) -> Ints:
    """Each row's place in the cycle: by a steady clock, or by one that follows a wavering beat."""
    n = envelope.size
    size = fft.next_fast_len(2 * n, real=True)
    spectrum, grid = fft.rfft(envelope, size), fft.rfftfreq(size)
    # The high harmonics fix the frequency far better than the first does.
    multiples = np.arange(1, int(np.clip(0.5 / frequency, 1, 16)) + 1)
    trials = frequency + np.linspace(-1, 1, 129) / n
    comb = np.interp(np.outer(trials, multiples), grid, np.abs(spectrum) ** 2).sum(axis=1)
    clocks = [(trials[comb.argmax()] * np.arange(n) + 0.25 * frequency, 0.0)]
    noise = np.median(np.abs(spectrum[np.abs(grid / frequency - 1) < 0.6]) ** 2) / np.log(2)
    for width in (0.02, 0.08, 0.3):
        near = np.exp(-0.5 * ((grid / frequency - 1) / width) ** 2)
        turns = np.angle(fft.ifft(spectrum * near, size)[:n]) / (2 * np.pi)
        # Such a clock follows the noise too, and would gather this much from it alone.
        clocks.append((turns, 2 * noise * np.sum(near**2) / size))
    folds = [((turns % 1 * bins).astype(int) % bins, unearned) for turns, unearned in clocks]

    def gathered(fold: Ints, unearned: float) -> float:
        return np.sum(np.bincount(fold, envelope) ** 2 / np.bincount(fold).clip(1)) - unearned

    return max(folds, key=lambda pair: gathered(*pair))[0]


def _envelopes(errors: Floats, valid: Bools) -> Floats:
    """Centered, evened out and capped, so that no loud stretch or spike drowns a rhythm."""
    if not valid.any():
        return np.zeros_like(errors)
    sizes, half = np.abs(errors) ** 1.5 * valid, valid.size // 14
    slow = running_sum(sizes, half) / np.maximum(running_sum(valid.astype(float), half), 1)
    sizes /= np.maximum(slow, 1e-12)
    known = sizes.compress(valid, axis=1)
    cap = np.quantile(known, 1 - max(0.003, 8 / max(known.shape[1], 16)), axis=1, keepdims=True)
    sizes = np.minimum(sizes, cap)
    return np.asarray((sizes - sizes.compress(valid, axis=1).mean(axis=1, keepdims=True)) * valid)


class _Beat(NamedTuple):
    at: float  # in bins
    strength: float  # its share of the envelope's variance
    sharp: bool
    lines: list[float]  # the strongest first


def _shows(beats: list[_Beat], at: float) -> bool:
    return any(abs(line - round(line / at) * at) < 2 for beat in beats for line in beat.lines)


def _rhythms_in(envelope: Floats, frames: Floats, risk: float) -> list[_Beat]:
    power, shape, length = frames.mean(axis=0), len(frames), 2 * frames.shape[1] - 2

    def height(chance: float) -> float:
        return float(1.2 * gammainccinv(shape, chance) / gammainccinv(shape, 0.5))

    bins, ratio = lines(power, max(1.6, height(1e-3)), flank=12)
    sure = ratio > max(2.2, height(risk / length))
    held = power[bins.round().astype(int)] * (1 - 1 / ratio)
    if not sure.any():
        return _faint_comb(power, risk) if shape == 1 else []
    tallest = np.maximum.reduce([np.roll(power, shift) for shift in (-1, 0, 1)])
    # A rhythm has overtones, which the sidebands of a modulated one lack.
    overtones = (bins[:, None] * [2, 3]).round().astype(int).clip(max=power.size - 1)
    with_overtones = held + np.minimum(tallest[overtones], held[:, None]).sum(axis=1)
    found: list[_Beat] = []
    free = np.ones(bins.size, dtype=bool)
    for _ in range(4):
        if not (free & sure).any() or len(found) == 2:
            break
        top = int(np.argmax(with_overtones * (free & sure)))
        at, family = _comb(bins, held * free, top, tallest)
        free &= ~family
        multiples = np.round(bins[family] / at)
        sharp = held[family][multiples % 2 == 0].sum() > 0.15 * held[family][multiples == 1].sum()
        cycles, strength = at * envelope.size / length, 1.5 * held[family].sum() / power.sum()
        if cycles < (_FEWEST_KNOCKS if sharp else _FEWEST_SWELLS):
            continue
        if found and (strength < 0.05 * found[0].strength or _echo(at, found[0].at, length)):
            continue
        if cycles < 40 or _lasts(envelope, bins[top] / length, length):
            ranked = bins[family][np.argsort(-held[family])].tolist()
            found.append(_Beat(at, float(strength), bool(sharp), ranked))
    return found


def _lasts(envelope: Floats, frequency: float, length: int) -> bool:
    """Whether a line shows in at least three quarters of the record, and not in one event alone."""
    size = min(length, quick_length(envelope.size // 4))
    at, shown = round(frequency * size), 0
    for quarter in np.array_split(envelope, 4):
        frames = frame_powers(quarter, size)
        power = frames.mean(axis=0)
        beside = np.median(power[max(1, at - 15) : at + 16])
        shown += power[at - 1 : at + 2].max() > (1.4 + 2.6 / np.sqrt(len(frames))) * beside
    return shown >= 3


def _faint_comb(power: Floats, risk: float) -> list[_Beat]:
    """Brief knocks spread over many harmonics, of which none need stand out alone."""
    ratio = np.minimum(power / surroundings(power, 32) * np.log(2), 12)
    spacings = np.arange(_FEWEST_KNOCKS, (power.size - 1) / _TEETH, 0.5 / _TEETH)
    if spacings.size == 0:
        return []

    def heights(spacing: Floats) -> Floats:
        return np.asarray(
            sum(ratio[(spacing * k).round().astype(int)] for k in range(1, _TEETH + 1))
        )

    sums = heights(spacings)
    if sums.max() < 1.15 * gammainccinv(_TEETH, risk / spacings.size):
        return []
    fractions = spacings[sums.argmax()] / np.arange(1, 9)
    as_good = (heights(fractions) > 0.75 * sums.max()) & (fractions >= _FEWEST_KNOCKS)
    at = float(fractions[as_good].min())
    strength = 1.5 * (sums.max() - _TEETH) / power.size
    return [_Beat(at, float(strength), True, [at * k for k in range(1, _TEETH + 1)])]


def _comb(bins: Floats, held: Floats, top: int, tallest: Floats) -> tuple[float, Bools]:
    """The finest fraction of a line whose multiples mostly rival it, and the lines on them."""

    def holds(fraction: int) -> bool:
        teeth = tallest[(bins[top] * np.arange(1, fraction) / fraction).round().astype(int)]
        return bool(np.quantile(teeth, 0.2, method="lower") > 0.2 * held[top])

    finest = int(np.clip(bins[top] // 5, 1, 64))
    spacing = bins[top] / next((k for k in range(finest, 1, -1) if holds(k)), 1)
    multiples = np.maximum(np.round(bins / spacing), 1)
    slack = np.minimum(0.8 + 0.002 * bins, spacing / 6)
    family = (np.abs(bins - multiples * spacing) < slack) & (held > 0)
    weights = held[family] * multiples[family]
    return float(weights @ bins[family] / (weights @ multiples[family])), family


def _echo(line: float, first: float, length: int) -> bool:
    """Whether a line is a stray harmonic of the first rhythm, perhaps folded at Nyquist."""
    direct, folded = line / first, (length - line) / first
    from_above = folded < _MOST_HARMONICS and abs(folded - round(folded)) * first < 1.5
    return from_above or abs(direct - round(direct)) < 0.03 * min(direct, 4)
