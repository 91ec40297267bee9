"""A wall that a signal runs into, as when a sensor saturates."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from mardia_core.causes.finding import Finding, over_channels, spans_of, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.walls import at_a_wall
from mardia_core.text import figure, listing, percent


def find(record: Record) -> Found:
    marks = np.array([at_a_wall(values) for values in record.x])
    shares = marks.mean(axis=1)
    if not (channels := strongest(shares)):
        return
    axis, spans = record.axis, spans_of(np.asarray(marks.any(axis=0)))
    walls = np.unique(record.seen[channels[0], marks[channels[0]]])
    finding = Finding(
        "clipping",
        "Clipping",
        f"{percent(shares.max())} of the samples{axis.lead(channels)} sit exactly at "
        f"{listing([figure(wall, 6) for wall in walls], 2)}, as when a sensor saturates or a "
        "quantity has a hard limit.",
        channels,
        spans,
        plain=True,
        prominence=over_channels(np.sqrt(shares)),  # a wall that the eye sees all along
    )
    # What was cut off can't be measured, so the wall is credited with what it takes from Gaussian
    # noise: roughly the share at the wall, times its distance in standard deviations squared.
    lost = shares * ndtri(np.clip(shares / 2, 1e-9, 0.5)) ** 2
    yield replace(finding, effect=float(lost.mean())), record.changed(record.x, clipped=marks)
