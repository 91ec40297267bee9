"""Events on the signal and on its whitened trace, over the level and the kurtosis."""

import numpy as np

from mardia_core.analysis.events import Event, Located
from mardia_core.analysis.study import Study
from mardia_core.figures import theme
from mardia_core.figures.signals import Lane, Span, prepared_lanes
from mardia_core.figures.theme import Figure
from mardia_core.figures.viewer import viewer_figure
from mardia_core.locating.events import whitened_of
from mardia_core.locating.running import level_and_kurtosis

_REACH = 15  # of the whitened trace, so that an onset shows however large the event grows


def events_figure(
    study: Study, located: Located, chosen: Event | None, span: Span, selected: Span | None = None
) -> Figure:
    """The channel drawn is the one that shows the chosen event best."""
    prepared, found = located.prepared, whitened_of(located.result)
    lead = prepared.names.index(chosen.channel) if chosen else 0
    signal = prepared_lanes(prepared)[lead]
    whitened = np.where(found.valid, found.errors[lead], np.nan)
    shown = [signal, signal._replace(title="Whitened by the background", values=whitened)]
    curves = level_and_kurtosis(found)
    for title, curve in zip(("Level (1 = the background)", "Kurtosis"), curves, strict=True):
        middle = curve.at[0] * prepared.step
        shown.append(Lane(title, curve.values, prepared.start + middle, 2 * middle))
    figure = viewer_figure(study, shown, span, located, selected)
    layout, traces = figure["layout"], figure["data"]
    if np.nanmax(np.abs(traces[1]["y"]), initial=0) > _REACH:
        layout["yaxis2"]["range"] = [-_REACH, _REACH]
    for number, curve in enumerate(curves, start=3):
        traces[number - 1]["line"]["width"] = 1.8
        name, ends = "95% of Gaussian noise" * (number == 3), np.array(layout["xaxis"]["range"])
        low, high = np.full(2, curve.low), np.full(2, curve.high)
        band = theme.band(ends, low, high, theme.CALM, name, yaxis=f"y{number}")
        traces.append(band | {"line": {"color": theme.CALM, "width": 0.7}})
        if (peak := np.nanmax(curve.values, initial=0)) > 15 * curve.high:
            layout[f"yaxis{number}"] |= theme.LOG | {"dtick": int(np.log10(peak) // 3) + 1}
    return figure
