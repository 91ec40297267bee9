"""What a verdict that passes leaves open: the departures that are too small for this record."""

import math
from typing import NamedTuple

from scipy.special import chdtri, chndtrinc, ndtri

from mardia_core.stats.kurtosis import gaussian_kurtosis
from mardia_core.stats.parts import Findings

_POWER = 0.8  # with which a departure at either end of the range is found
# From here on, a departure that is plain in a histogram could pass. Laplace's law has kurtosis 6.
_WIDE_KURTOSIS, _WIDE_SKEWNESS = 6, 0.6
# The surrogates of a few slow swings hardly differ, though other such records would. So no less
# than this share of what as many independent samples would give is taken.
_NARROWEST = 0.5
_HIGHEST_KURTOSIS = 12  # beyond it, the kurtosis lies in values too rare for the record to hold


class Unseen(NamedTuple):
    """The kurtosis and skewness that one channel of this `view` could have, and still pass.

    `kurtosis_high` is None if heavy tails of any kurtosis could pass.
    """

    view: str
    kurtosis_low: float
    kurtosis_high: float | None
    skewness: float
    weak: bool


def unseen(result: Findings) -> Unseen | None:
    """From the spread of the surrogates. None unless the verdict is "no evidence"."""
    if result.rejected or result.at_floor:
        return None
    kurtosis, skewness = result.parts[:2]  # of the values, if those were tested
    alpha, p = result.alpha / len(result.parts), kurtosis.n_channels
    independent = result.effective_n if kurtosis.view == "recording" else result.n_samples
    # One channel's excess adds to Mardia's kurtosis, whose spread grows with its size.
    spread = max(
        kurtosis.null.std(), _NARROWEST * math.sqrt(8 * gaussian_kurtosis(p) / independent)
    )
    reach = float((ndtri(1 - alpha / 2) + ndtri(_POWER)) * spread)
    # Light tails must get below the surrogates' kurtosis, which falls short in a short record.
    usual = kurtosis.null_mean
    low = max(1.0, 3 * usual / gaussian_kurtosis(p) + usual * math.expm1(-reach / usual))
    # Mardia's skewness is a scaled chi-square, to which one channel adds its own, squared.
    freedom = p * (p + 1) * (p + 2) / 6
    shift = chndtrinc(chdtri(freedom, alpha), freedom, 1 - _POWER)
    scale = skewness.null_mean / freedom
    skew = math.sqrt(shift * max(scale, _NARROWEST * 6 / independent))
    # Those are first-order sizes. A record shows less of a long tail than its law has, as measured
    # on lognormal and Student values, whose excess kurtosis is 6/(df - 4) and not 6/df.
    skew *= 1 + skew / (3 * math.sqrt(p))
    shown = 1 - 2 * reach / (3 * math.sqrt(p))
    high = 3 + reach / shown if reach < (_HIGHEST_KURTOSIS - 3) * shown else None
    wide = high is None or high >= _WIDE_KURTOSIS or skew >= _WIDE_SKEWNESS
    return Unseen(kurtosis.view, low, high, skew, wide or kurtosis.view != "recording")


def what_could_hide(result: Findings) -> str:
    if not (found := unseen(result)):
        return ""
    decimals = 1 if found.skewness >= 0.2 else 2
    low, skewness = f"{found.kurtosis_low:.{decimals}f}", f"{found.skewness:.{decimals}f}"
    if found.kurtosis_high is not None:
        kurtosis = f"a kurtosis from {low} to {found.kurtosis_high:.{decimals}f}"
    else:
        kurtosis = f"any kurtosis above {low}" if float(low) > 1 else "any kurtosis"
    where = " in one channel" if result.n_channels > 1 else ""
    missed = f"could miss {kurtosis} (Gaussian: 3) or a skewness up to ±{skewness}{where}."
    if found.view != "recording":
        return (
            f"The test is weak here: it could judge only the innovations, and in those it {missed}"
        )
    return f"The test is weak here: it {missed}" if found.weak else f"The test {missed}"
