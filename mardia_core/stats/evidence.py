"""What to look at beside the verdict: a χ² Q-Q plot."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from mardia_core.arrays import Floats, Progress
from mardia_core.stats.kurtosis import KurtosisResult, closed_form
from mardia_core.stats.surrogates import Surrogates
from mardia_core.stats.views import Views
from mardia_core.stats.whitening import squared_distances


@dataclass(frozen=True, eq=False)
class Evidence:
    """For one view: sorted squared distances against χ², with the surrogates' 95% band."""

    expected: Floats
    observed: Floats
    low: Floats
    high: Floats
    iid: KurtosisResult
    colored: KurtosisResult


def gather_evidence(
    views: Views, seed: int, progress: Progress | None = None
) -> dict[str, Evidence]:
    """Evidence for each view that the verdict uses."""
    rng = np.random.default_rng([seed, 0xBA9D])
    found: dict[str, Evidence] = {}

    def report(share: float) -> None:
        if progress:
            progress((len(found) + share) / len(views.series))

    for name, view in views.series.items():
        found[name] = _evidence(view, rng, report)
    return found


def _evidence(view: Floats, rng: np.random.Generator, progress: Progress) -> Evidence:
    p, n = view.shape
    # The body is thinned; the upper tail, where departures show, keeps every point.
    from_top = np.concatenate([np.geomspace(1, n, 150), np.linspace(1, n, 100)])
    ranks = np.unique(n - from_top.round().astype(int))

    def quantiles(z: Floats) -> Floats:
        return np.sort(squared_distances(z[..., :n]), axis=-1)[..., ranks]

    # With 39 draws the band is the range of the surrogates; with 199, their 5th extremes.
    draws = 199 if view.size <= 50_000 else 39
    null = np.sort(Surrogates(view, rng).measure(quantiles, draws, progress), axis=0)
    outside = (draws + 1) // 40
    return Evidence(
        expected=chdtri(p, (n - ranks - 0.5) / n),
        observed=quantiles(view),
        low=null[outside - 1],
        high=null[-outside],
        iid=closed_form(view, "iid"),
        colored=closed_form(view, "colored"),
    )
