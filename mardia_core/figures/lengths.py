"""Rejection rates against the length of a record."""

import math

from mardia_core.experiments.tally import Tally
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.theme import Figure

_MARGIN = 0.15  # in decades, which leaves room for the last label


def length_figure(curve: Tally, here: Tally, y_title: str = "Rejection rate") -> Figure:
    n, lengths = here.experiment.variants[-1].n, curve.experiment.values
    figure = rates_figure(curve.rates, "Samples a record, N", y_title=y_title, current=n, here=here)
    ends = math.log10(min(n, lengths[0])) - _MARGIN, math.log10(lengths[-1]) + _MARGIN
    figure["layout"]["xaxis"] |= {
        "type": "log",
        "range": list(ends),
        "tickvals": list(lengths),
        "tickformat": "~s",
        "hoverformat": ",d",
    }
    return figure
