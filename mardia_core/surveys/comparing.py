"""How two channels differ in RMS, shape and spectrum, allowing for correlation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mardia_core.analysis.settings import Settings
from mardia_core.arrays import Floats
from mardia_core.clocks.frequencies import frequencies
from mardia_core.errors import InputError
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import fitted_to
from mardia_core.surveys.entries import Entry
from mardia_core.surveys.measuring import prepared_alike
from mardia_core.surveys.spectral_change import BLOCKS, SpectralChange, spectral_change
from mardia_core.tables import Table
from mardia_core.tails.levels import mean_and_spread, usable
from mardia_core.text import figure, listing, number, quoted

_MOST_CORRELATED = 0.9  # of neighboring blocks; at 1 the interval would be endless
_NAMES = ("rms", "skewness", "kurtosis", "mean")
_CHANCE = 0.05 / 5  # of a false alarm in each of those and in the spectrum, so 5% in any


class Difference(NamedTuple):
    """The second less the first, with its interval. For the RMS it is their ratio."""

    measure: str
    first: float
    second: float
    change: float
    low: float
    high: float

    @property
    def clear(self) -> bool:
        return not self.low <= (self.measure == "rms") <= self.high


class Comparison(NamedTuple):
    """`spectrum` is None if a recording is too short or too gappy for one.

    `unpaired` says which other channels have a signal on one side only.
    """

    first: Prepared
    second: Prepared
    differences: list[Difference]
    spectrum: SpectralChange | None
    unpaired: list[str]


def stretch_of(entry: Entry, settings: Settings, start: str, stop: str) -> Prepared:
    """Prepared as in the survey. An empty `start` or `stop` leaves the recipe's own."""
    recording = entry.read(settings.reading)
    recipe = fitted_to(settings.preparation, recording)[0]
    recipe = replace(recipe, start=start or recipe.start, stop=stop or recipe.stop)
    return prepared_alike(recording, recipe)


def compare(first: Prepared, second: Prepared, channel: str) -> Comparison:
    """If the two share no name, their channels are matched by position."""
    unlike_names = not set(first.names) & set(second.names)
    other = channel
    if unlike_names and len(first.names) == len(second.names):
        other = second.names[first.names.index(channel)]
    for side, data, name in (("A", first, channel), ("B", second, other)):
        if name not in data.names:
            raise InputError(
                f'{side} has no signal for "{name}": it is missing, flat or left out there. '
                "Choose another channel, or another file."
            )
    unpaired = []
    for side, data, across in (("A", first, second), ("B", second, first)):
        if not unlike_names and (lacking := [n for n in across.names if n not in data.names]):
            unpaired.append(f"{side} has no signal for {quoted(lacking)}, though.")
    first, second = first.channel(channel), second.channel(other)
    if first.units != second.units or bool(first.sample_rate) != bool(second.sample_rate):
        raise InputError("A and B differ in their unit, or only one has a rate. Choose like files.")
    found = differences(first, second)
    return Comparison(first, second, found, spectral_change(first, second, _CHANCE), unpaired)


def differences(first: Prepared, second: Prepared) -> list[Difference]:
    """Of the first channel of each."""
    (a, a_error), (b, b_error) = _jackknife(first), _jackknife(second)
    reach = stdtrit(BLOCKS - 1, 1 - _CHANCE / 2) * np.hypot(a_error, b_error)
    found = np.column_stack([a, b, b - a, b - a - reach, b - a + reach])
    found[0] = np.exp(found[0])
    return [Difference(name, *row) for name, row in zip(_NAMES, found.tolist(), strict=True)]


def _jackknife(data: Prepared) -> tuple[Floats, Floats]:
    """Log RMS, skewness, kurtosis and mean, with errors from leaving out each block in turn."""
    known = usable(data.tested[:, 0], data.names[0])
    mean, spread = mean_and_spread(known)
    blocks = np.array_split((known - mean) / spread, BLOCKS)
    sums = np.array([[np.sum(block**power) for power in range(5)] for block in blocks])
    sums = np.vstack([sums.sum(axis=0), sums.sum(axis=0) - sums])
    m1, m2, m3, m4 = (sums[:, 1:] / sums[:, :1]).T
    variance = np.maximum(m2 - m1**2, 1e-12)  # all that varies may lie in one block
    figures = np.column_stack(
        [
            np.log(spread) + np.log(variance) / 2,
            (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5,
            (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2,
            m1,
        ]
    )
    units = np.array([1, 1, 1, spread])
    errors = np.sqrt((BLOCKS - 1) * figures[1:].var(axis=0))
    errors[-1] *= _widening(m1[1:])
    return figures[0] * units + [0, 0, 0, mean], errors * units


def _widening(means: Floats) -> float:
    """A mean remembers longer than the other figures, so neighboring blocks may be correlated."""
    apart = means - means.mean()
    seen = float(apart[1:] @ apart[:-1] / (apart @ apart or 1))
    correlation = np.clip(seen + (1 + 3 * seen) / BLOCKS, 0, _MOST_CORRELATED)  # less its bias
    return float(np.sqrt((1 + correlation) / (1 - correlation)))


def comparison_sentence(found: Comparison) -> str:
    if np.array_equal(found.first.values, found.second.values, equal_nan=True):
        return "A and B hold the same samples. Choose another file or another stretch for one."

    def said(one: Difference) -> str:
        if one.measure == "rms":
            return f"its RMS is {figure(one.change)} times that of A"
        if one.measure == "mean":
            return f"its mean is {number(one.second)} against {number(one.first)}"
        return f"its {one.measure} is {one.second:.2f} against {one.first:.2f}"

    clear, spectrum = [said(one) for one in found.differences if one.clear], found.spectrum
    if spectrum and spectrum.clear:
        clear.append("its spectrum has another shape")
        digits = 2 + int(np.log10(spectrum.high / (spectrum.high - spectrum.low)))  # to part them
        band = frequencies([spectrum.low, spectrum.high], found.first.sample_rate, digits, " to ")
        return (
            f"B differs from A: {listing(clear)}. From {band} it has {figure(spectrum.ratio, 2)} "
            f"times the power of A, against {figure(spectrum.usual_ratio, 2)} times at a typical "
            "frequency."
        )
    unseen = "" if spectrum else " There are too few unbroken samples to compare the spectra."
    if clear:
        return f"B differs from A: {listing(clear)}.{unseen}"
    compared = (
        "RMS, mean, skewness, kurtosis or spectrum"
        if spectrum
        else "RMS, mean, skewness or kurtosis"
    )
    return f"No difference in {compared} stands out from chance.{unseen}"


def comparison_table(found: Comparison) -> Table:
    def cells(one: Difference) -> tuple[str, ...]:
        if one.measure == "rms":
            name, values = (
                "RMS about the mean",
                [f"{value:.4g}" for value in (one.first, one.second)],
            )
            change, low, high = (f"× {figure(v)}" for v in (one.change, one.low, one.high))
        elif one.measure == "mean":
            name, values = "Mean", [f"{value:.6g}" for value in (one.first, one.second)]
            change, low, high = (f"{v:+.3g}" for v in (one.change, one.low, one.high))
        else:
            name, values = one.measure.capitalize(), [f"{v:.2f}" for v in (one.first, one.second)]
            change, low, high = (f"{v:+.2f}" for v in (one.change, one.low, one.high))
        return name, *values, change, f"{low} to {high}"

    marked = tuple(index for index, one in enumerate(found.differences) if one.clear)
    header = ("", "A", "B", "From A to B", "Interval")
    return Table(header, [cells(one) for one in found.differences], marked, name="Differences")
