"""Non-Gaussian sources that are mixed into many channels, where the joint test drowns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Bools, Floats, Seed, complete_rows
from mardia_core.causes.excess import color_of, shape_of
from mardia_core.channels.projections import contrast, least_gaussian, whitener
from mardia_core.errors import InputError
from mardia_core.stats.innovations import fit_autoregression, whitened_innovations, with_past
from mardia_core.stats.samples import Annotated, History, Samples, as_samples, in_place
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import choose_views, floor_noise
from mardia_core.text import Summarized, count, level, p_equals, quoted

_MOST = 6  # sources from each view; in an EEG, several muscles can come before the blinks
_FURTHER = 4.5  # standard errors on the other half, for a source after the first
_SAME = 0.7  # a correlation from which two signals are one source
_CARRIES = 0.5  # of the strongest channel's share in a source
_ROWS_A_CHANNEL = 4  # so that each half has twice as many samples as channels


@dataclass(frozen=True, repr=False, eq=False)
class Sources(Summarized):
    """The least Gaussian sums of the channels, strongest first. There may be none.

    Attributes
    ----------
    pvalue, at_floor
        For there being no source at all, allowing for the search. At the floor it is a bound.
    signals
        Shaped (samples, sources), with unit variance, and NaN in the rows that were left out.
    patterns
        Shaped (channels, sources): how much of each signal is in each channel, in its unit.
    weights
        Shaped (channels, sources): the centered channels times these give the signals.
    carriers
        For each source, the names of the channels in which it is strongest.
    plane
        Shaped (samples, 2): the two least Gaussian directions, whether or not they are flagged.
    """

    pvalue: float
    at_floor: bool
    alpha: float
    signals: Floats
    patterns: Floats
    weights: Floats
    carriers: tuple[tuple[str, ...], ...]
    plane: Floats = field(repr=False)

    @property
    def headline(self) -> str:
        shown = f"({p_equals(self.pvalue, bound=self.at_floor)}, allowing for the search)"
        if not self.carriers:
            return f"No evidence of a non-Gaussian source at {level(self.alpha)} {shown}."
        first = "The strongest" if self.carriers[1:] else "It"
        return (
            f"Found {count(len(self.carriers), 'non-Gaussian source')} {shown}. {first} is mostly "
            f"in {quoted(self.carriers[0], 4)}."
        )

    def summary(self) -> str:
        return self.headline


class _View(NamedTuple):
    """`series` are whitened, and `mixing` gives their directions as weights of the channels."""

    series: Floats
    mixing: Floats


def find_sources(x: ArrayLike | Annotated, *, alpha: float = 0.05, rng: Seed = None) -> Sources:
    """Search for the sums of the channels that are the least Gaussian.

    One source among many channels barely moves the joint test. This searches the values and the
    innovations on one half of the record, and gives the verdict on what it found in the other
    half, both ways round. So the p-value needs no allowance but for those four tests.

    Parameters
    ----------
    x
        A `Prepared`, or data shaped (n, p), with 2 to 64 channels. They may depend on each other.
    alpha
        Sources are given only if the p-value is at most this.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Sources

    References
    ----------
    A. Hyvärinen, "Fast and Robust Fixed-Point Algorithms for Independent Component Analysis",
    IEEE Transactions on Neural Networks 10(3), 1999.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> hidden = np.column_stack([rng.uniform(-2, 2, 2000), rng.normal(size=(2000, 9))])
    >>> found = find_sources(hidden @ rng.normal(size=(10, 10)), rng=0)
    >>> bool(abs(np.corrcoef(found.signals[:, 0], hidden[:, 0])[0, 1]) > 0.95)
    True
    """
    alpha, seed, samples = between("alpha", alpha, 1e-4, 1), root_seed(rng), as_samples(x)
    kept = complete_rows(samples.values)
    peak = np.abs(samples.values[:, kept]).max(axis=1, initial=1e-300)
    values = samples.values[:, kept] / peak[:, None]
    _check(samples.names, values)
    values -= values.mean(axis=1, keepdims=True)
    views = _views(values, kept, samples.history.floor / peak, seed)
    tests = [[_verdict(y, seed, alpha / 4) for y in _held_out(view.series)] for view in views]
    tries = 2 * len(views)
    pvalue, at_floor = min(result for both in tests for result in both)
    flagged = [
        view for view, both in zip(views, tests, strict=True) if tries * min(both)[0] <= alpha
    ]
    found = sorted((one for view in flagged for one in _extracted(view)), key=lambda one: -one[0])
    weights = _distinct([w for _, w in found], values)
    signals = weights @ values
    patterns = signals @ values.T / values.shape[1]
    # Each source's sign is arbitrary, so its strongest channel is given a plus.
    shares = patterns / values.std(axis=1).clip(1e-300)
    signs = np.sign(np.take_along_axis(shares, np.abs(shares).argmax(axis=1)[:, None], 1))
    carriers = tuple(
        tuple(samples.names[c] for c in np.argsort(-row) if row[c] >= _CARRIES * row.max())
        for row in shares**2
    )
    return Sources(
        min(1.0, tries * pvalue), at_floor, alpha, _in_place(signals * signs, kept).T,
        (patterns * signs * peak).T, (weights * signs / peak).T, carriers,
        _plane(views, tests).T,
    )  # fmt: skip


def _check(names: tuple[str, ...], values: Floats) -> None:
    p, n = values.shape
    if n < (needed := max(40, _ROWS_A_CHANNEL * p)):
        raise InputError(
            f"A search among {p} channels needs {needed} complete samples, and there are {n:,}. "
            "Use a longer stretch or fewer channels."
        )
    if (
        len(whitener(values - values.mean(axis=1, keepdims=True))) < 2
        or not np.ptp(values, axis=1).any()
    ):
        raise InputError(
            f"A source is looked for among channels that differ, and {quoted(names)} can't be "
            "mixed. Choose at least two channels that vary."
        )


def _views(values: Floats, kept: Bools, floor: Floats, seed: int) -> list[_View]:
    mixing = whitener(values)
    # Whitening would otherwise lift the rounding, or what a filter removed, and find that.
    z = mixing @ (values + floor[:, None] * floor_noise(seed, values.shape))
    mask = None if kept.all() else kept
    if not len(coefficients := fit_autoregression(in_place(z, mask), mask)):
        return [_View(z, mixing)]
    innovations, onward = whitened_innovations(in_place(z, mask), coefficients, mask)
    enough = len(innovations) > 1 and with_past(kept, len(coefficients)).sum() >= 40
    return [_View(z, mixing)] + [_View(innovations, onward @ mixing)] * bool(enough)


def _held_out(series: Floats) -> list[Floats]:
    """For each half, the sum that was the least Gaussian in the other."""
    first, second = np.array_split(series, 2, axis=1)
    return [least_gaussian(first) @ second, least_gaussian(second) @ first]


def _verdict(y: Floats, seed: int, alpha: float) -> tuple[float, bool]:
    if np.ptp(y) == 0:
        return 1.0, False
    views = choose_views(Samples(y[None].copy(), ("source",), History.blank(1)), seed)
    verdict = judge(views, seed, alpha, brief=True)
    return verdict.pvalue, verdict.at_floor


def _extracted(view: _View) -> list[tuple[float, Floats]]:
    """Each source's strength and weights, from the whole record, while another is clearly there."""
    found: list[tuple[float, Floats]] = []
    while True:
        w = least_gaussian(view.series)
        found.append((float(contrast(w @ view.series)), w @ view.mixing))
        view = _without(view, w)
        if (
            len(found) == _MOST
            or not len(view.series)
            or not any(map(_clear, _held_out(view.series)))
        ):
            return found


def _without(view: _View, w: Floats) -> _View:
    others = np.linalg.svd(w[None])[2][1:]
    return _View(others @ view.series, others @ view.mixing)


def _clear(y: Floats) -> bool:
    shape = shape_of(y[None], None, color_of(y[None], np.ones(y.size, dtype=bool))[0])
    return bool(max(abs(shape.tails_score[0]), abs(shape.lean_score[0])) > _FURTHER)


def _distinct(candidates: list[Floats], values: Floats) -> Floats:
    """Scaled to give unit variance, and without those that both views have found."""
    moments, kept = values @ values.T / values.shape[1], list[Floats]()
    for weights in candidates:
        weights = weights / np.sqrt(weights @ moments @ weights)
        kept += [weights] * all(abs(weights @ moments @ other) < _SAME for other in kept)
    return np.reshape(kept, (-1, len(values)))


def _plane(views: list[_View], tests: list[list[tuple[float, bool]]]) -> Floats:
    view = views[min(range(len(views)), key=lambda index: min(tests[index]))]
    first = least_gaussian(view.series)
    rest = _without(view, first).series
    return np.array([first @ view.series, least_gaussian(rest) @ rest])


def _in_place(signals: Floats, kept: Bools) -> Floats:
    whole = np.full((len(signals), kept.size), np.nan)
    whole[:, kept] = signals
    return whole
