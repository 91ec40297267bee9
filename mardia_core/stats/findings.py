"""What each part of the verdict found, and the sentences that say so."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.stats.kurtosis import gaussian_kurtosis
from mardia_core.stats.views import Ranking
from mardia_core.stats.whitening import squared_distances
from mardia_core.text import count, level, listing, number, p_equals, percent

if TYPE_CHECKING:
    from mardia_core.stats.verdict import NormalityResult

_PLACES = {"recording": "the signal", "innovations": "its innovations"}


@dataclass(frozen=True, eq=False)
class Part:
    """One statistic ("kurtosis" or "skewness") of one view ("recording" or "innovations").

    `pvalue` is this part's own, before the correction for the number of parts. `null` holds the
    surrogates' values. `departure` names what a small p-value points to: "heavy tails",
    "light tails" or "asymmetry".
    """

    view: str
    name: str
    statistic: float
    pvalue: float
    at_floor: bool
    departure: str
    n_channels: int
    null: Floats = field(repr=False)

    @property
    def null_mean(self) -> float:
        return float(self.null.mean())


def parts_of(view_name: str, view: Floats, ranking: Ranking) -> tuple[Part, Part]:
    null = np.concatenate(ranking.null)
    null.setflags(write=False)
    heavy, light, skewed = map(int, ranking.counts)
    kurtosis, skewness = map(float, ranking.observed)
    kurtosis_p, skewness_p = ranking.pvalues()
    tails = "heavy tails" if heavy <= light else "light tails"
    # Heavy tails alone make the sample skewness large, which isn't asymmetry.
    by_tails = (
        tails == "heavy tails"
        and kurtosis_p <= 0.05
        and skewness < _skewness_inflation(view, kurtosis) * np.quantile(null[:, 1], 0.99)
    )
    skew = "heavy tails" if by_tails else "asymmetry"
    p = len(view)
    return (
        Part(
            view_name, "kurtosis", kurtosis, kurtosis_p, not (heavy and light), tails, p, null[:, 0]
        ),
        Part(view_name, "skewness", skewness, skewness_p, not skewed, skew, p, null[:, 1]),
    )


def _skewness_inflation(z: Floats, kurtosis: float) -> float:
    """Expected skewness of a symmetric law with these tails, over that of a Gaussian one."""
    k = gaussian_kurtosis(len(z))
    sixth = float(np.mean(squared_distances(z) ** 3))
    return (sixth - 6 * kurtosis + 3 * k) / (k * (len(z) + 1))


def drivers(result: "NormalityResult") -> list[Part]:
    """The parts that reject on their own, the one farthest from its surrogates first."""
    significant = [p for p in result.parts if p.pvalue * len(result.parts) <= result.alpha + 1e-12]
    return sorted(significant, key=_distance, reverse=True)


def leading_part(result: "NormalityResult") -> Part:
    """The part that best shows the size of the effect."""
    if not result.rejected:
        return min((p for p in result.parts if p.name == "kurtosis"), key=lambda p: p.pvalue)
    first = drivers(result)[0]
    if first.departure == "asymmetry":
        return first
    return next(p for p in result.parts if (p.view, p.name) == (first.view, "kurtosis"))


def _distance(part: Part) -> float:
    # Skewness is a sum of squares: its root is on the scale of the kurtosis.
    power = 0.5 if part.name == "skewness" else 1.0
    null = part.null**power
    return float(abs(part.statistic**power - null.mean()) / max(null.std(), 1e-12))


def describe_verdict(result: "NormalityResult") -> tuple[str, str]:
    shown = p_equals(result.pvalue, bound=result.at_floor)
    if result.rejected:
        headline = f"Evidence against a Gaussian process ({shown}): {_causes(drivers(result))}."
    elif result.at_floor:
        headline = f"Undecided ({shown}): too few surrogates to decide at {level(result.alpha)}."
    else:
        headline = f"No evidence against a Gaussian process at {level(result.alpha)} ({shown})."
    effective = max(1, round(result.effective_n))
    worth = f"the {count(result.n_samples, 'sample')} are worth about {effective:,} independent"
    effect = _effect(leading_part(result), result.rejected)
    return headline, f"{effect}; {worth} one{'s' * (effective > 1)}."


def _causes(parts: list[Part]) -> str:
    found: dict[str, list[str]] = {}
    for part in parts:
        departures = found.setdefault(part.view, [])
        if part.departure not in departures:
            departures.append(part.departure)
    if len(found) == 2 and set(found["recording"]) == set(found["innovations"]):
        return f"{listing(found[parts[0].view])}, in the signal and in its innovations"
    places = _PLACES if "recording" in found else {"innovations": "the signal's innovations"}
    return ", and ".join(f"{listing(found[v])} in {places[v]}" for v in places if v in found)


def _effect(part: Part, rejected: bool) -> str:
    whose = "The signal's" if part.view == "recording" else "The innovations'"
    said = (
        f"{whose} {part.name} is {number(part.statistic, 3)}, where Gaussian noise with the same "
        f"spectrum gives {number(part.null_mean, 3)}"
    )
    if not rejected:
        return said
    if part.name == "skewness":
        # Per channel, this is on the scale of the familiar third-moment skewness.
        excess = np.sqrt(max(part.statistic - part.null_mean, 0) / part.n_channels)
        return f"{said} (a {_size(excess, 0.3, 1.0)} effect)"
    change = part.statistic / part.null_mean - 1
    amount = (
        f"{number(change + 1, 2)} times as much"
        if change >= 1
        else f"{percent(abs(change))} {'more' if change > 0 else 'less'}"
    )
    return f"{said} ({amount}, a {_size(abs(change), 0.1, 0.33)} effect)"


def _size(effect: float, moderate: float, large: float) -> str:
    return "small" if effect < moderate else "moderate" if effect < large else "large"
