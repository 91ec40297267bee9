"""What a verdict that passes leaves open: the departures that are too small for this record."""

import math
from typing import NamedTuple

from scipy.special import chdtri, chndtrinc, ndtri

from mardia_core.stats.parts import Findings

_POWER = 0.8  # aimed at. Heavy tails are found less often, since a short record may hold no outlier
# From here on, a departure that is plain in a histogram could pass.
_WIDE_KURTOSIS, _WIDE_SKEWNESS = 4.5, 0.5


class Unseen(NamedTuple):
    """The kurtosis and skewness that one channel of this `view` could have, and still pass."""

    view: str
    kurtosis_low: float
    kurtosis_high: float
    skewness: float
    weak: bool


def unseen(result: Findings) -> Unseen | None:
    """From the spread of the surrogates. None unless the verdict is "no evidence"."""
    if result.rejected or result.at_floor:
        return None
    kurtosis, skewness = result.parts[:2]  # of the values, if those were tested
    alpha, p = result.alpha / len(result.parts), kurtosis.n_channels
    # One channel's excess adds to Mardia's kurtosis, whose spread grows with its size.
    usual = kurtosis.null_mean
    reach = (ndtri(1 - alpha / 2) + ndtri(_POWER)) * float(kurtosis.null.std()) / usual
    low, high = max(1, 3 + usual * math.expm1(-reach)), 3 + usual * math.expm1(reach)
    # Mardia's skewness is a scaled chi-square, to which one channel adds its own, squared.
    freedom = p * (p + 1) * (p + 2) / 6
    shift = chndtrinc(chdtri(freedom, alpha), freedom, 1 - _POWER)
    skew = math.sqrt(shift * skewness.null_mean / freedom)
    weak = kurtosis.view != "recording" or high >= _WIDE_KURTOSIS or skew >= _WIDE_SKEWNESS
    return Unseen(kurtosis.view, float(low), float(high), skew, bool(weak))


def what_could_hide(result: Findings) -> str:
    if not (found := unseen(result)):
        return ""
    decimals = 1 if found.skewness >= 0.2 else 2
    low, high, skew = (
        f"{value:.{decimals}f}"
        for value in (found.kurtosis_low, found.kurtosis_high, found.skewness)
    )
    if found.weak:
        high += " or more"
    where = " in one channel" if result.n_channels > 1 else ""
    hidden = (
        f"kurtosis from {low} to {high} (Gaussian: 3), or a skewness up to ±{skew}, could have "
        f"gone unseen{where}."
    )
    if found.view != "recording":
        return (
            "The test is weak here: it rules out no shape of the values. In the innovations, "
            f"a {hidden}"
        )
    return f"The test is weak here: a {hidden}" if found.weak else f"A {hidden}"
