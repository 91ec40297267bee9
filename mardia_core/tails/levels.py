"""The levels that a share of the samples pass, with intervals that allow for clusters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, ndtri

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Floats, Seed
from mardia_core.errors import InputError
from mardia_core.stats.samples import Annotated, checked
from mardia_core.text import Summarized, count, figure, plain_table

SIDES = ("lower", "upper")
LEVEL_COLUMNS = "Channel", "Tail", "Passed", "Level", "From", "To", "Gaussian"
_FEWEST = 50  # samples; fewer hold no tail to speak of
_FEWEST_VALUES = 12  # different ones; with fewer, a level is a step and no measurement
_BLOCKS, _ENOUGH = 25, 30  # the clustering is measured over so many blocks, from so many passes
_ESTIMATED = (2.064 / 1.96) ** 2  # that measure has its own error, which Student's t allows for


@dataclass(frozen=True, repr=False, eq=False)
class TailLevels(Summarized):
    """Arrays shaped (channels, 2, probabilities): the lower tail, then the upper.

    Attributes
    ----------
    level
        What that share of the samples passed, in the data's unit. Where the record is too short to
        hold so rare a level, it is the record's own extreme.
    low, high
        Its 95% interval. An end that lies beyond the record is infinite.
    gaussian
        The same level under a Gaussian law with the channel's mean and standard deviation.
    """

    names: tuple[str, ...]
    probabilities: tuple[float, ...]
    level: Floats
    low: Floats
    high: Floats
    gaussian: Floats

    def summary(self) -> str:
        return plain_table(LEVEL_COLUMNS, level_rows(self))


def level_rows(found: TailLevels) -> list[tuple[str, ...]]:
    columns = found.level, found.low, found.high, found.gaussian
    return [
        (
            found.names[c],
            SIDES[side],
            f"1 in {figure(1 / found.probabilities[k])}",
            *(f"{one[c, side, k]:.4g}" for one in columns),
        )
        for c, side, k in np.ndindex(found.level.shape)
    ]


def tail_levels(
    x: ArrayLike | Annotated, *, probabilities: Sequence[float] = (0.01, 0.001), rng: Seed = None
) -> TailLevels:
    """Measure the levels that each channel passes so rarely, beside those of a Gaussian law.

    Large values come in clusters when samples are correlated. The interval is Clopper and
    Pearson's, for a record that is shorter by as much as the clusters inflate the count's variance.

    Parameters
    ----------
    x
        A `Prepared`, or data shaped (n,) or (n, p). Missing values are passed over.
    probabilities
        The shares of the samples that lie beyond each level, each under one half.
    rng
        Taken as by the other functions. These levels need no random draws.

    Returns
    -------
    TailLevels

    References
    ----------
    Clopper and Pearson, "The Use of Confidence or Fiducial Limits Illustrated in the Case of the
    Binomial", Biometrika 26(4), 1934.

    Examples
    --------
    >>> x = np.random.default_rng(0).laplace(size=100_000)
    >>> found = tail_levels(x, probabilities=[0.001])
    >>> bool(found.gaussian[0, 1, 0] < found.low[0, 1, 0] < np.log(500) < found.high[0, 1, 0])
    True
    """
    root_seed(rng)
    shares = tuple(between("A probability", q, 0, 0.5) for q in np.ravel(probabilities).tolist())
    if not shares:
        raise InputError("No probability is given. Give at least one, such as 0.001.")
    samples = checked(x, keep_offset=True)
    each = [
        levels_of(usable(v, name), shares)
        for v, name in zip(samples.values, samples.names, strict=True)
    ]
    return TailLevels(samples.names, shares, *np.stack(each, axis=1))


def usable(values: Floats, name: str) -> Floats:
    """The samples that are there, if they have tails that can be measured."""
    known = values[np.isfinite(values)]
    if known.size < _FEWEST:
        raise InputError(
            f'"{name}" is too short to show its tails: it has {count(known.size, "sample")}. '
            f"Use a stretch of at least {_FEWEST}."
        )
    if known.min() == known.max():
        raise InputError(f'"{name}" is constant, so it has no tails. Choose another channel.')
    if np.unique(known[:1000]).size >= _FEWEST_VALUES:  # saves sorting them all
        return known
    if (levels := np.unique(known).size) < _FEWEST_VALUES:
        raise InputError(
            f'"{name}" is discrete: it takes only {levels} different values, which no continuous '
            "law describes. Count how often each occurs, or choose another channel."
        )
    return known


def mean_and_spread(known: Floats) -> tuple[float, float]:
    peak = np.abs(known).max()  # so that no unit overflows its squares
    return float(peak * np.mean(known / peak)), float(peak * np.std(known / peak))


def levels_of(known: Floats, shares: Sequence[float]) -> Floats:
    """The level, its interval's ends and the Gaussian's, shaped (4, 2, shares)."""
    ordered, (mean, spread) = np.sort(known), mean_and_spread(known)
    found = np.empty((4, 2, len(shares)))
    for side, sign in enumerate((-1, 1)):
        from_top = sign * ordered[::-sign]
        for k, share in enumerate(shares):
            level, inner, outer = _passed_by(sign * known, from_top, share)
            ends = sorted((sign * inner, sign * outer))
            found[:, side, k] = sign * level, *ends, mean - sign * spread * ndtri(share)
    return found


def _passed_by(series: Floats, from_top: Floats, share: float) -> tuple[float, float, float]:
    n = series.size
    passes = series >= from_top[min(max(round(share * n), _ENOUGH), n // 2) - 1]
    counts = passes[: n // _BLOCKS * _BLOCKS].reshape(_BLOCKS, -1).sum(axis=1)
    independent = counts.mean() * (1 - passes.mean())
    effective = n / _ESTIMATED / max(1.0, counts.var(ddof=1) / independent if independent else 1.0)
    k = share * effective
    fewest, most = betaincinv([k, k + 1], [effective - k + 1, effective - k], [0.025, 0.975]) * n
    level = np.interp(
        share * (n + 1) - 1, np.arange(min(n, int(share * n) + 3)), from_top[: int(share * n) + 3]
    )
    outer = from_top[int(fewest) - 1] if fewest >= 1 else np.inf
    return float(level), float(from_top[min(int(np.ceil(most)), n) - 1]), float(outer)
