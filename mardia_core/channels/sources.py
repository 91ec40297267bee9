"""Non-Gaussian sources that are mixed into many channels, where the joint test drowns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Floats, Seed, complete_rows
from mardia_core.causes.excess import color_of, shape_of
from mardia_core.errors import InputError
from mardia_core.signal_tools import unmixing
from mardia_core.signal_tools.projections import contrast, least_gaussian, whitener
from mardia_core.signal_tools.steadying import Steady, without_drift
from mardia_core.signal_tools.unmixing import View
from mardia_core.stats.samples import Annotated, History, Samples, as_samples
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import choose_views
from mardia_core.text import Summarized, count, exact_percent, p_equals, quoted

_MOST = 6  # sources from each view; in an EEG, several muscles can come before the blinks
_FURTHER = 4.5  # standard errors on the other half, for a source after the first
_SAME = 0.7  # a correlation from which two signals are one source


@dataclass(frozen=True, repr=False, eq=False)
class Sources(Summarized):
    """The least Gaussian sums of the channels, strongest first. There may be none.

    Attributes
    ----------
    pvalue, at_floor
        For there being no source at all, allowing for the search. At the floor it is a bound.
    signals
        Shaped (samples, sources), with unit variance, and NaN in the rows that were left out.
        A source that shows better without the channels' drift is given without it.
    patterns
        Shaped (channels, sources): how much of each signal is in each channel, in its unit.
    weights
        Shaped (channels, sources): the centered channels times these give the signals, but for
        that drift.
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
            return f"No evidence of a non-Gaussian source at {exact_percent(self.alpha)} {shown}."
        first = "The strongest" if self.carriers[1:] else "It"
        return (
            f"Found {count(len(self.carriers), 'non-Gaussian source')} {shown}. {first} is mostly "
            f"in {quoted(self.carriers[0], 4)}."
        )

    def summary(self) -> str:
        return self.headline


def find_sources(x: ArrayLike | Annotated, *, alpha: float = 0.05, rng: Seed = None) -> Sources:
    """Search for the sums of the channels that are the least Gaussian.

    One source among many channels barely moves the joint test. This searches the values and the
    innovations on one half of the record, and gives the verdict on what it found in the other
    half, both ways round. So the p-value needs no allowance but for those tests. If the channels
    drift, a high-passed copy is searched too.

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
    centered = np.where(kept, samples.values, np.nan) / peak[:, None]
    _check(samples.names, centered[:, kept])
    centered -= centered[:, kept].mean(axis=1, keepdims=True)
    floor, steady = samples.history.floor / peak, without_drift(centered)
    plain = unmixing.values_view(centered, floor, seed)
    steadied = unmixing.steady_view(steady, floor, seed)
    views = [view for view in (plain, steadied, unmixing.innovations_view(centered, plain)) if view]
    tries = 2 * len(views)
    tests = [
        min(_verdict(y, seed, alpha / max(4, tries)) for y in _held_out(view)) for view in views
    ]
    pvalue, at_floor = min(tests)
    flagged = [view for view, test in zip(views, tests, strict=True) if tries * test[0] <= alpha]
    if steadied and flagged[1:] and flagged[0] is plain:
        # The drift itself is the least Gaussian sum there, by chance, and mustn't lead.
        slow = _extracted(plain) if any(map(_clear, _held_out(plain))) else []
        candidates = _strongest_first(flagged[1:]) + [weights for _, weights in slow]
    else:
        candidates = _strongest_first(flagged)
    values = (steady.values if steady else centered)[:, kept]
    weights, signals, patterns = _fitted(_distinct(candidates, values), centered, steady)
    # Each source's sign is arbitrary, so its strongest channel is given a plus.
    shares = patterns / values.std(axis=1).clip(1e-300)
    signs = np.sign(np.take_along_axis(shares, np.abs(shares).argmax(axis=1)[:, None], 1))
    carriers = tuple(
        tuple(samples.names[row] for row in unmixing.carrying_rows(one)) for one in shares
    )
    return Sources(
        pvalue=min(1.0, tries * pvalue),
        at_floor=at_floor,
        alpha=alpha,
        signals=(signals * signs).T,
        patterns=(patterns * signs * peak).T,
        weights=(weights * signs / peak).T,
        carriers=carriers,
        plane=_plane(views[tests.index(min(tests))]).T,
    )


def _check(names: tuple[str, ...], values: Floats) -> None:
    p, n = values.shape
    if n < (needed := unmixing.rows_needed(p)):
        raise InputError(
            f"A search among {p} channels needs {needed} complete samples, and there are {n:,}. "
            "Use a longer stretch or fewer channels."
        )
    varying = values[np.ptp(values, axis=1) > 0]
    if len(varying) < 2 or len(whitener(varying - varying.mean(axis=1, keepdims=True))) < 2:
        raise InputError(
            f"A source is looked for among channels that differ, and {quoted(names)} can't be "
            "mixed. Choose at least two channels that vary."
        )


def _held_out(view: View) -> list[Floats]:
    """For each half, the sum that was the least Gaussian in the other."""
    return [least_gaussian(searched) @ tested for searched, tested in view.halves()]


def _verdict(y: Floats, seed: int, alpha: float) -> tuple[float, bool]:
    if np.ptp(y) == 0:
        return 1.0, False
    views = choose_views(Samples(y[None].copy(), ("source",), History.blank(1)), seed)
    verdict = judge(views, seed, alpha, brief=True)
    return verdict.pvalue, verdict.at_floor


def _extracted(view: View) -> list[tuple[float, Floats]]:
    """Each source's strength and weights, from the whole record, while another is clearly there."""
    found: list[tuple[float, Floats]] = []
    while True:
        w = least_gaussian(view.series)
        found.append((float(contrast(w @ view.series)), w @ view.mixing))
        view = view.without(w)
        if len(found) == _MOST or not len(view.series) or not any(map(_clear, _held_out(view))):
            return found


def _strongest_first(views: list[View]) -> list[Floats]:
    found = [one for view in views for one in _extracted(view)]
    return [weights for _, weights in sorted(found, key=lambda one: -one[0])]


def _clear(y: Floats) -> bool:
    shape = shape_of(y[None], None, color_of(y[None], np.ones(y.size, dtype=bool))[0])
    return bool(max(abs(shape.tails_score[0]), abs(shape.lean_score[0])) > _FURTHER)


def _distinct(candidates: list[Floats], values: Floats) -> list[Floats]:
    """Without those that two views have found, and no more than there are channels."""
    moments, kept = values @ values.T / values.shape[1], list[Floats]()
    for weights in candidates:
        weights = weights / np.sqrt(weights @ moments @ weights)
        if all(abs(weights @ moments @ other) < _SAME for other in kept):
            kept.append(weights)
    return kept[: len(values)]


def _fitted(sums: list[Floats], x: Floats, steady: Steady | None) -> tuple[Floats, Floats, Floats]:
    """The weights, the signals and the patterns, scaled so that each signal has unit variance."""
    weights, patterns = np.empty((2, len(sums), len(x)))
    signals = np.empty((len(sums), x.shape[1]))
    for row, one in enumerate(sums):
        signal, pattern = unmixing.source_of(one, x, steady)
        spread = np.nanstd(signal)
        weights[row], signals[row], patterns[row] = one / spread, signal / spread, pattern * spread
    return weights, signals, patterns


def _plane(view: View) -> Floats:
    first = least_gaussian(view.series)
    rest = view.without(first).series
    return np.array([first @ view.series, least_gaussian(rest) @ rest])
