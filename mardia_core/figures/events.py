"""Events on the signal and on its whitened trace, over the level and the kurtosis."""

import numpy as np

from mardia_core.analysis.events import Event, Located
from mardia_core.figures import theme
from mardia_core.figures.signals import channel_titles, lanes, shaded
from mardia_core.figures.theme import Figure
from mardia_core.locating.events import whitened_of
from mardia_core.locating.running import level_and_kurtosis
from mardia_core.preparation.prepare import clock_of

_MOST_CHANNELS = 3
_MOST_SHADED = 300
_REACH = 15  # of the whitened trace, so that an onset shows however large the event grows


def events_figure(located: Located, chosen: Event | None = None, *, zoom: bool = False) -> Figure:
    """The chosen event's channel comes first, and is the one that is drawn whitened."""
    prepared, found = located.prepared, whitened_of(located.result)
    clock, n = clock_of(prepared), len(prepared.values)
    lead = prepared.names.index(chosen.channel) if chosen else 0
    shown = list(dict.fromkeys([lead, *range(len(prepared.names))]))[:_MOST_CHANNELS]
    rows = slice(0, n)
    if zoom and chosen:
        onset, stop = (round((t - prepared.start) / prepared.step) for t in chosen[1:3])
        margin = max(40, (stop - onset) // 3)
        rows = slice(max(0, onset - margin), min(n, stop + margin))
    whitened = np.where(found.valid, found.errors[lead], np.nan)[rows]
    curves = () if zoom and chosen else level_and_kurtosis(found)
    blank = np.full((len(whitened), len(curves)), np.nan)
    titles = [channel_titles(prepared)[c] for c in shown]
    titles += ["Whitened (standard deviations of the background)"]
    titles += ["Level (1 = the background)", "Kurtosis"][: len(curves)]
    first, step = prepared.start / clock.scale, prepared.step / clock.scale
    figure = lanes(
        np.column_stack([prepared.values[rows, shown], whitened, blank]),
        titles,
        (first + rows.start * step, step),
        clock.axis_title,
        110 + 85 * len(titles),
    )
    layout, lane = figure["layout"], len(shown) + 1
    if np.nanmax(np.abs(whitened), initial=0) > _REACH:
        layout[f"yaxis{lane}"]["range"] = [-_REACH, _REACH]
    del figure["data"][lane:]
    for number, curve in enumerate(curves, start=lane + 1):
        times, on = first + curve.at * step, {"yaxis": f"y{number}"}
        ends = np.array(layout["xaxis"]["range"])
        name = "95% of Gaussian noise" * (number == lane + 1)
        figure["data"] += [
            theme.band(ends, np.full(2, curve.low), np.full(2, curve.high), theme.CALM, name, **on),
            theme.line(times, curve.values, {"color": theme.DATA, "width": 1.8}, **on),
        ]
        figure["data"][-2]["fillcolor"] = theme.faded(theme.CALM, 0.35)
        if np.nanmax(curve.values, initial=0) > 5 * curve.high:
            layout[f"yaxis{number}"] |= theme.LOG
    layout["shapes"] = _shading(located, chosen, np.ptp(layout["xaxis"]["range"]) / 500)
    layout["showlegend"] = bool(curves)
    return figure


def _shading(located: Located, chosen: Event | None, least: float) -> list[dict[str, object]]:
    prepared = located.prepared
    scale, strongest = clock_of(prepared).scale, sorted(located.events, key=lambda e: -e.strength)
    shapes = [
        shaded(
            event.start / scale,
            max(event.stop / scale, event.start / scale + least),
            theme.ALERT,
            0.3 if event == chosen else 0.15,
        )
        for event in strongest[:_MOST_SHADED]
    ]
    if located.background:
        start, stop = ((prepared.start + r * prepared.step) / scale for r in located.background)
        shapes.append(shaded(start, stop, theme.CALM, 0.15))
    return shapes
