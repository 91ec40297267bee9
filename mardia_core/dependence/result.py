"""What `fit_copula` gives, and the words for it."""

from dataclasses import dataclass, field

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.dependence.corners import Corner
from mardia_core.dependence.likelihood import DF_RANGE, Candidate
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.text import Summarized, count, figure, listing, p_equals, quoted

HEAVY_TIE = 0.1  # of the samples at one value, which then hides a tail
_WEAK = 0.25  # a correlation under which two channels may be called independent


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CopulaFit(Summarized):
    """What `fit_copula` found.

    Attributes
    ----------
    names, of, n
        The two channels, which of their series was used ("changes" for returns without a
        logarithm), and its number of samples.
    pvalue, at_floor, pairs
        Of Gaussian dependence, and whether that is an upper bound. It allows for the number of
        `pairs` among which this one was chosen.
    family, rotation, theta, low, high, df, tau, log_likelihood
        The copula that is named: the Gaussian one unless it is rejected, and otherwise the best.
        `low` and `high` are the 95% interval of θ. Only the Student family has a `df`.
    candidates
        Every family, with those same fields and its `tail_dependence`.
    rivals
        The families that this record can't tell from the one named.
    fits
        False if even the one named misses the data.
    corners
        How often both channels were extreme, for each corner and rarity.
    iid, colored
        The paper's joint tests, on the normal scores.
    cautions
        What limits the result.
    """

    names: tuple[str, str]
    of: str
    n: int
    pvalue: float
    at_floor: bool
    alpha: float
    pairs: int
    family: str
    rotation: int
    theta: float
    low: float
    high: float
    df: float | None
    tau: float
    log_likelihood: float
    candidates: tuple[Candidate, ...]
    rivals: tuple[str, ...]
    fits: bool
    corners: tuple[Corner, ...]
    iid: KurtosisResult
    colored: KurtosisResult
    cautions: tuple[str, ...]
    _scores: Floats = field(repr=False)
    _distance: float = field(repr=False)
    _null: Floats = field(repr=False)

    @property
    def rejected(self) -> bool:
        return self.pvalue <= self.alpha

    @property
    def independent(self) -> bool:
        """Whether samples of the same instant show no dependence, and can hide only a weak one."""
        return not self.rejected and -_WEAK < self.low <= 0 <= self.high < _WEAK

    def summary(self) -> str:
        return " ".join([answer_sentence(self), family_sentence(self), *self.cautions])


def named(fit: CopulaFit) -> Candidate:
    return next(one for one in fit.candidates if one.family == fit.family)


def lag_one_color(fit: CopulaFit) -> float:
    """The correlation of successive scores, over both channels."""
    z = fit._scores - fit._scores.mean(axis=1, keepdims=True)
    return float((z[:, 1:] * z[:, :-1]).sum() / (z * z).sum())


def subject_of(fit: CopulaFit) -> str:
    return quoted(fit.names) if fit.of == "values" else f"the {fit.of} of {quoted(fit.names)}"


def evidence_of(fit: CopulaFit) -> str:
    said = p_equals(fit.pvalue, bound=fit.at_floor)
    if fit.pairs > 1:
        said += f", allowing for its choice as the least Gaussian of {count(fit.pairs, 'pair')}"
    return said


def answer_sentence(fit: CopulaFit) -> str:
    if fit.rejected:
        return f"The dependence between {subject_of(fit)} is not Gaussian ({evidence_of(fit)})."
    return (
        f"There is no evidence against Gaussian dependence between {subject_of(fit)} "
        f"({evidence_of(fit)})."
    )


def theta_in_words(one: Candidate) -> str:
    """With enough decimals to tell the ends apart."""
    decimals = next((d for d in (2, 3, 4) if one.high - one.low >= 2 * 10.0**-d), 5)
    theta, low, high = (f"{value:z.{decimals}f}" for value in (one.theta, one.low, one.high))
    return f"{theta} ({low} to {high})"


def df_in_words(df: float) -> str:
    """An end of the range that was searched is no estimate."""
    shown = figure(df, 2)
    if df < 1.01 * DF_RANGE[0]:
        return f"{shown} or fewer"
    return f"{shown} or more" if df > 0.99 * DF_RANGE[1] else shown


def seen_tail_dependence(one: Candidate, fit: CopulaFit) -> tuple[float | None, float | None]:
    """None at an end where either channel is one large tie."""
    first, second = fit._scores[0], fit._scores[1] * (-1 if one.tau < 0 else 1)
    low, high = (
        None if max(np.mean(z == end(z)) for z in (first, second)) >= HEAVY_TIE else strength
        for end, strength in zip((np.min, np.max), one.tail_dependence, strict=True)
    )
    return low, high


def copula_in_words(one: Candidate) -> str:
    said = f"{one.label}, with θ = {theta_in_words(one)}"
    return said if one.df is None else f"{said} and {df_in_words(one.df)} degrees of freedom"


def family_sentence(fit: CopulaFit) -> str:
    best = named(fit)
    if not fit.fits:
        return f"None of the five families fits. The closest is {copula_in_words(best)}."
    correlation = f"the correlation of their normal scores is {theta_in_words(best)}"
    if fit.independent:
        return f"At the same instant, they look independent: {correlation}."
    if not fit.rejected and fit.low <= 0 <= fit.high:
        return f"The record is too short to tell whether they depend on each other: {correlation}."
    if "gaussian" in fit.rivals:
        return (
            f"No family stands out. The closest is {copula_in_words(best)}, but it isn't clearly "
            "better than the Gaussian one."
        )
    if fit.rejected:
        said = f"The best copula is {copula_in_words(best)}{_habit(best, fit)}."
    else:
        said = f"A Gaussian copula will do, with θ = {theta_in_words(best)}."
    if rivals := rivals_in_words(fit):
        said += f" This record can't tell it from {rivals}."
    return said


def rivals_in_words(fit: CopulaFit) -> str:
    labels = [one.label for one in fit.candidates if one.family in fit.rivals]
    return listing(labels).replace(" and ", " or ")


def _habit(copula: Candidate, fit: CopulaFit) -> str:
    """A clause to follow its name. Nothing is claimed of extremes where a tie hides one end."""
    low, high = seen_tail_dependence(copula, fit)
    if low is None or high is None:
        return ""
    if copula.family == "frank":
        return ": the dependence is strong in the middle, and weak in the extremes"
    if copula.family == "student":
        if copula.low <= 0 <= copula.high:
            return ": when one is extreme, the other tends to be, in either direction"
        if copula.tau < 0:
            return ": one tends to be extremely high when the other is extremely low"
        return ": extremes come together, at both ends"
    side, opposite = ("low", "high") if low > high else ("high", "low")
    if copula.tau < 0:
        return f": the dependence is strongest when the first is {side} and the second {opposite}"
    return f": the dependence is strongest when both are {side}"
