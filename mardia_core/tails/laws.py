"""The law to assume in place of the Gaussian one, judged in the tail that it is used for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between
from mardia_core.errors import InputError
from mardia_core.stats.samples import Annotated, checked
from mardia_core.tails.counts import Color, color_of
from mardia_core.tails.families import Candidate, candidates
from mardia_core.tails.levels import FEWEST_PASSES, SIDES, Ranked, usable
from mardia_core.text import Summarized

_SLACK = 0.05  # of a level's distance from the median, by which a law may miss its interval
_OVERSHOOT = 0.25  # of the record's reach, by which a law may outrun it at a level that it shows
_COMMONEST = 0.1  # the share of the samples at which a tail begins


@dataclass(frozen=True, repr=False, eq=False)
class FittedLaw(Summarized):
    """The best of a few laws for one channel's values.

    Attributes
    ----------
    law
        A frozen SciPy distribution, in the data's unit.
    name, label, parameters
        Its name in `scipy.stats`, its name in a sentence, and its keywords there.
    fits
        False if even this law misses the record's body or one of its tails.
    fits_tails
        Whether it fits the lower tail, and the upper, at the probability that was asked for.
    """

    law: Any
    name: str
    label: str
    parameters: dict[str, float]
    fits: bool
    fits_tails: tuple[bool, bool] = (True, True)

    @property
    def code(self) -> str:
        digits = 4 + max(
            0, int(np.log10(abs(self.parameters["loc"]) / self.parameters["scale"] + 1))
        )
        keywords = (f"{k}={v:.{digits if k == 'loc' else 4}g}" for k, v in self.parameters.items())
        return f"scipy.stats.{self.name}({', '.join(keywords)})"

    def summary(self) -> str:
        if self.fits:
            return f"The best fit is {self.label}: {self.code}"
        if any(self.fits_tails):
            side = SIDES[self.fits_tails.index(True)]
            part = "the tails" if all(self.fits_tails) else f"the {side} tail"
            return f"The best fit is {self.label}, but only in {part}: {self.code}"
        return f"None of the laws fits. The closest is {self.label}: {self.code}"


class Fit(NamedTuple):
    """`levels` are the law's in the lower tail and the upper, or None where it doesn't fit."""

    law: FittedLaw
    levels: tuple[float | None, float | None]


def fit_law(x: ArrayLike | Annotated, *, probability: float = 0.001) -> FittedLaw:
    """Find the law to assume for one channel's values.

    The Gaussian, Student, generalized Gaussian, Johnson SU, lognormal, gamma and Weibull laws are
    each fitted by the likelihood of the values' counts in bins, which are finest in the tails.
    Those that match the record's own tails come first, and among them Schwarz's criterion chooses,
    with a sample size that allows for the correlation. Values that are never negative get a law
    that isn't either.

    Parameters
    ----------
    x
        One channel: a `Prepared`, or data shaped (n,). Missing values are passed over.
    probability
        The share of the samples beyond the level that the law is wanted for. It is judged there.

    Returns
    -------
    FittedLaw

    Examples
    --------
    >>> fit_law(np.random.default_rng(0).standard_t(3, size=20_000)).name
    't'
    """
    share = between("The probability", probability, 0, 0.5)
    samples = checked(x, keep_offset=True)
    if len(samples.names) > 1:
        raise InputError(
            f"A law is fitted to one channel, and there are {len(samples.names)}. Choose one, as "
            "with `data.channel(name)`."
        )
    values = samples.values[0]
    ranked = Ranked(usable(values, samples.names[0]))
    color = color_of((values - ranked.mean) / ranked.spread)
    return best_at(share, laws_of(ranked, color), ranked).law


def laws_of(ranked: Ranked, color: Color) -> list[Candidate]:
    return candidates(ranked, ranked.n / color.skewness_inflation)


def best_at(share: float, laws: Sequence[Candidate], ranked: Ranked) -> Fit:
    """The first of the `laws` that fits both tails there, or else the longer, or else the other."""
    judged = [(one, levels_if_fitting(one.law, ranked, share)) for one in laws]
    longer = longer_tail(ranked, share)
    best, levels = min(judged, key=lambda one: (one[1][longer] is None, one[1][1 - longer] is None))
    fits_tails = levels[0] is not None, levels[1] is not None
    law = FittedLaw(
        law=best.law,
        name=best.name,
        label=best.label,
        parameters=best.parameters,
        fits=best.fits_body and all(fits_tails),
        fits_tails=fits_tails,
    )
    return Fit(law, levels)


def longer_tail(ranked: Ranked, share: float) -> int:
    lower, upper = (ranked.level(side, share).value for side in range(2))
    return int(upper - ranked.median >= ranked.median - lower)


def levels_if_fitting(law: Any, ranked: Ranked, share: float) -> tuple[float | None, float | None]:
    """It is held against the record at this share, and in the last decade that the record shows."""
    shown = max(share, FEWEST_PASSES / ranked.n)
    shares = [share, shown, max(shown, min(10 * shown, _COMMONEST))]

    def level(side: int, own: list[float]) -> float | None:
        value, low, high = np.transpose([ranked.level(side, one) for one in shares])
        slack = _SLACK * np.abs(value - ranked.median) + ranked.step / 2
        is_near = np.all((low - slack <= own) & (own <= high + slack))
        # Clusters leave an interval open, and no law would then reach too far.
        reach = abs(ranked.extreme(side) - ranked.median) + ranked.step / 2
        is_near &= abs(own[1] - ranked.median) <= (1 + _OVERSHOOT) * reach
        # Near zero, a small part of the reach may be a large factor.
        is_possible = not ranked.is_positive or (own[0] >= 0 and own[1] >= ranked.extreme(0) / 2)
        return float(own[0]) if is_near and is_possible else None

    return level(0, law.ppf(shares)), level(1, law.isf(shares))
