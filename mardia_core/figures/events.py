"""Events on the signal and on its whitened trace, over the size and the kurtosis."""

import numpy as np

from mardia_core.analysis.events import Event, Located
from mardia_core.figures import theme
from mardia_core.figures.signals import Lane, Span, lanes, prepared_lanes, shaded
from mardia_core.figures.theme import Figure
from mardia_core.figures.viewer import viewer_figure
from mardia_core.locating.events import Events, whitened_of
from mardia_core.locating.running import size_and_kurtosis
from mardia_core.preparation.prepared import Prepared, clock_of

_REACH = 25  # of the whitened trace
_MOST_SHADED = 200


def onset_figure(located: Located, window: Span, *, told: bool) -> Figure:
    """The last channel, with a window. If `told`, also its whitened trace and the onset."""
    signal, found = prepared_lanes(located.prepared)[-1], whitened_of(located.result)
    shown = [signal._replace(title="Ground motion")]
    if told:
        errors = np.where(found.valid, found.errors[-1], np.nan)
        shown.append(signal._replace(title="Whitened by the background", values=errors))
    clock = clock_of(located.prepared)
    figure, (start, stop) = lanes(shown, clock, 400), (end / clock.scale for end in window)
    outline = {"line": {"color": theme.DATA, "width": 2}, "layer": "above"}
    outline["y1"] = figure["layout"]["yaxis"]["domain"][1]  # under the title
    shapes = figure["layout"]["shapes"] = [shaded(start, stop, theme.DATA, 0.12) | outline]
    if told and (event := located.strongest):
        onset = event.start / clock.scale
        shapes += [
            shaded(onset, event.stop / clock.scale, theme.ALERT, 0.08),
            theme.vertical_rule(onset, theme.ALERT, "solid"),
        ]
        label = {
            "text": f"Onset, {clock.moments([event.start])}",
            "font": {"color": theme.ALERT, "size": theme.LABEL_SIZE},
        }
        place = {"x": onset, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
        figure["layout"]["annotations"].append(label | place)
    return figure


def bare_events_figure(events: Events, data: Prepared | None) -> Figure:
    """The channel that shows the strongest event best, whitened, and under its signal if known."""
    found, clock = whitened_of(events), events._clock
    lead = int(events.channel[events.strength.argmax()]) if events.onset.size else 0
    whitened = np.where(found.valid, found.errors[lead], np.nan)
    shown = [Lane("Whitened by the background", whitened, events._start, events._step)]
    if data:
        shown.insert(0, prepared_lanes(data)[lead])
    figure = lanes(shown, clock, 380)
    strongest = np.argsort(-events.strength)[:_MOST_SHADED]
    spans = np.column_stack([events.onset_time, events.stop_time])[strongest] / clock.scale
    outline = {"line": {"color": theme.faded(theme.ALERT, 0.5), "width": 1}}  # shows a brief one
    figure["layout"]["shapes"] = [shaded(a, b, theme.ALERT, 0.15) | outline for a, b in spans]
    return figure


def events_figure(
    tested: Prepared,
    located: Located,
    chosen: Event | None,
    span: Span,
    selected: Span | None = None,
) -> Figure:
    """The channel drawn is the one that shows the chosen event best. `tested` may be a part."""
    prepared, found = located.prepared, whitened_of(located.result)
    lead = prepared.names.index(chosen.channel) if chosen else 0
    signal = prepared_lanes(prepared)[lead]
    whitened = np.where(found.valid, found.errors[lead], np.nan)
    shown = [signal, signal._replace(title="Whitened by the background", values=whitened)]
    curves = size_and_kurtosis(found)
    for title, curve in zip(("Size (1 = the background)", "Kurtosis"), curves, strict=True):
        middle = curve.at[0] * prepared.step
        shown.append(Lane(title, curve.values, prepared.start + middle, 2 * middle))
    figure = viewer_figure(tested, shown, span, located, selected)
    layout, traces = figure["layout"], figure["data"]
    if (peak := np.nanmax(np.abs(traces[1]["y"]), initial=0)) > _REACH:
        # Squeezed, so that an onset shows however large the event grows.
        ticks = 10.0 ** int(np.log10(peak)) * np.array([-1, 0, 1])
        traces[1] |= {
            "y": np.arcsinh(traces[1]["y"] / 5),
            "hovertemplate": None,
            "hoverinfo": "skip",
        }
        layout["yaxis2"] |= {
            "tickvals": np.arcsinh(ticks / 5),
            "ticktext": [f"{t:,.0f}" for t in ticks],
        }
        layout["annotations"][1]["text"] += ", on a squeezed scale"
    for number, curve in enumerate(curves, start=3):
        traces[number - 1]["line"]["width"] = 1.8
        name = "95% of Gaussian noise" if curve is curves[0] else ""
        ends = np.array(layout["xaxis"]["range"])
        low, high = np.full(2, curve.low), np.full(2, curve.high)
        band = theme.band(ends, low, high, theme.CALM, name, yaxis=f"y{number}")
        traces.append(band | {"line": {"color": theme.CALM, "width": 0.7}})
        if (peak := np.nanmax(curve.values, initial=0)) > 15 * curve.high:
            layout[f"yaxis{number}"] |= theme.LOG | {"dtick": int(np.log10(peak) // 3) + 1}
    return figure
