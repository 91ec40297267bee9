"""The least Gaussian plane, and each source's trace."""

from mardia_core.arrays import Floats
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import SAMPLES, Lane, lanes
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.text import number


def plane_figure(plane: Floats, found: KurtosisResult) -> Figure:
    figure = scatter_figure(plane, ("The least Gaussian direction", "The next"), height=380)
    label = f"B̂₂ = {number(found.statistic, 3)}, where a Gaussian plane has {number(found.mean, 2)}"
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "yanchor": "bottom"}
    figure["layout"]["annotations"] = [{"text": label, "showarrow": False, **place}]
    figure["layout"]["margin"]["t"] = 28
    return figure


def traces_figure(signals: Floats, data: Prepared | None) -> Figure:
    """On the clock of the `data` that they were found in, or by sample."""
    clock, start, step = (clock_of(data), data.start, data.step) if data else (SAMPLES, 0, 1)
    shown = [Lane(f"Source {k}", values, start, step) for k, values in enumerate(signals.T, 1)]
    return lanes(shown, clock, max(380, 100 + 70 * len(shown)))
