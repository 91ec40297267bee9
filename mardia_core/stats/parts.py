"""What each part of the verdict found, in numbers."""

from dataclasses import dataclass, field

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.stats.kurtosis import gaussian_kurtosis
from mardia_core.stats.ranking import Ranking, draws_to_reach
from mardia_core.stats.shape import effect_size
from mardia_core.stats.whitening import squared_distances


@dataclass(frozen=True, eq=False)
class Part:
    """One statistic ("kurtosis" or "skewness") of one view ("recording" or "innovations").

    `pvalue` is this part's own, and `adjusted` allows for the other parts, and is never smaller.
    `null` holds the surrogates' values. `departure` names what a small p-value points to: "heavy
    tails", "light tails" or "asymmetry". If `far_out`, drawing stopped early: the statistic lay six
    times as far from the surrogates' median as the farthest of them. Where noise was added to the
    view, `statistic` is the mean over as many draws of that noise as the outcome needed.
    """

    view: str
    name: str
    statistic: float
    pvalue: float
    at_floor: bool
    departure: str
    n_channels: int
    null: Floats = field(repr=False)
    adjusted: float = 1.0
    far_out: bool = False

    @property
    def null_mean(self) -> float:
        return float(self.null.mean())


def effect_of(part: Part) -> float:
    return effect_size(part.name, part.statistic, part.null_mean, part.n_channels)


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """A verdict without its sentences."""

    pvalue: float
    at_floor: bool
    alpha: float
    parts: tuple[Part, ...]
    effective_n: float
    n_samples: int
    n_channels: int
    ar_order: int
    max_draws: int
    noise_added: bool = False
    n_left_out: int = 0
    dropped_outliers: int = 0
    tested_share: float = 1.0
    n_channels_unseen: int = 0

    @property
    def rejected(self) -> bool:
        return self.pvalue <= self.alpha


def parts_of(view_name: str, view: Floats, ranking: Ranking, views: int) -> tuple[Part, Part]:
    null = np.concatenate(ranking.null)
    null.setflags(write=False)
    nulls = null[:, 0], null[: ranking.skewness_draws, 1]
    heavy, light, skewed = map(int, ranking.counts)
    tails = "heavy tails" if heavy <= light else "light tails"
    own, adjusted = ranking.pvalues(), np.minimum(1, views * ranking.calibrated())
    # Heavy tails alone make the sample skewness large, which isn't asymmetry.
    kurtosis, skewness = map(float, ranking.observed)
    by_tails = (
        tails == "heavy tails"
        and own[0] <= 0.05
        and skewness < _skewness_inflation(view, kurtosis) * np.quantile(nulls[1], 0.99)
    )

    # The adjustment gives heavy tails the most weight, so it can undercut a doubled tail.
    own = min(own[0], float(adjusted[0])), min(own[1], float(adjusted[1]))
    far = bool(ranking.far[:2].any()), bool(ranking.far[2])

    def part(index: int, name: str, at_floor: bool, departure: str) -> Part:
        return Part(
            view=view_name,
            name=name,
            statistic=float(ranking.observed[index]),
            pvalue=own[index],
            at_floor=at_floor,
            departure=departure,
            n_channels=len(view),
            null=nulls[index],
            adjusted=float(adjusted[index]),
            far_out=far[index],
        )

    return (
        part(0, "kurtosis", not (heavy and light), tails),
        part(1, "skewness", not skewed, "heavy tails" if by_tails else "asymmetry"),
    )


def drivers(result: Findings) -> list[Part]:
    """The parts that reject on their own, the one farthest from its surrogates first."""
    significant = [part for part in result.parts if part.adjusted <= result.alpha]
    return sorted(significant, key=_distance, reverse=True)


def leading_part(result: Findings) -> Part:
    """The part that best shows the size of the effect."""
    if not result.rejected:
        return min((p for p in result.parts if p.name == "kurtosis"), key=lambda p: p.pvalue)
    # Skewness that only comes of heavy tails is shown by the kurtosis.
    kurtosis = {part.view: part for part in result.parts if part.name == "kurtosis"}
    shown = (p if p.departure == "asymmetry" else kurtosis[p.view] for p in drivers(result))
    return max(shown, key=effect_of)


def undecided_views(result: Findings) -> list[str]:
    """Those that didn't reject, but might have with more draws."""
    rejecting = {part.view for part in drivers(result)}
    needed = draws_to_reach(result.alpha, 1)
    short = (p.view for p in result.parts if p.null.size < needed and p.pvalue * p.null.size < 6)
    return [view for view in dict.fromkeys(short) if view not in rejecting]


def _skewness_inflation(z: Floats, kurtosis: float) -> float:
    """Expected skewness of a symmetric law with these tails, over that of a Gaussian one."""
    k = gaussian_kurtosis(len(z))
    sixth = float(np.mean(squared_distances(z) ** 3))
    return (sixth - 6 * kurtosis + 3 * k) / (k * (len(z) + 1))


def _distance(part: Part) -> float:
    # Skewness is a sum of squares: its root is on the scale of the kurtosis.
    power = 0.5 if part.name == "skewness" else 1.0
    null = part.null**power
    return float(abs(part.statistic**power - null.mean()) / max(null.std(), 1e-12))
