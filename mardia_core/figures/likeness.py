"""A stretch of a recording above a stretch of a record that was made like it."""

import numpy as np

from mardia_core.clocks.clock import Clock
from mardia_core.figures.signals import Lane, channel_title, lanes
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared

_SHOWN = 2000  # samples, in which single swings can still be told apart


def likeness_figure(real: Prepared, made: Prepared, channel: str) -> Figure:
    """Both on the same scale, timed from the start of the stretch."""
    column = real.names.index(channel)
    title = channel_title(channel, real.units[column])
    recorded, new = real.values[:, column], made.channel(channel).values[:_SHOWN, 0]
    first = int(np.isnan(recorded).argmin())
    recorded = recorded[first : first + new.size]
    both = [
        Lane(f"Recorded: {title}", recorded, step=real.step),
        Lane("Made like it", new, step=real.step),
    ]
    figure = lanes(both, Clock.suited_to(real.sample_rate, new.size), 320)
    low, high = min(np.nanmin(recorded), new.min()), max(np.nanmax(recorded), new.max())
    margin = (high - low) / 20
    for axis in ("yaxis", "yaxis2"):
        figure["layout"][axis]["range"] = [float(low - margin), float(high + margin)]
    return figure
