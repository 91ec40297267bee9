"""What applies to a recording of any format once it is read."""

from dataclasses import replace

import numpy as np

from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.text import count, listing


def with_missing_marked(recording: Recording, options: ReadOptions) -> Recording:
    """Turn infinities, and the values that the user calls missing, into NaN."""
    recording = _without(recording, [np.inf, -np.inf], "infinity")
    for value in options.missing or ():
        # A file of single-precision numbers holds only the nearest to -999.99 that it can.
        with np.errstate(over="ignore"):
            recording = _without(recording, [value, float(np.float32(value))], f"{value:.10g}")
    return recording


def _without(recording: Recording, codes: list[float], label: str) -> Recording:
    channels: list[Channel] = []
    names, marked = [], 0
    for channel in recording.channels:
        hits = np.isin(channel.values, codes)
        if hits.any():
            names.append(channel.name)
            marked += int(hits.sum())
            channel = replace(channel, values=np.where(hits, np.nan, channel.values))
        channels.append(channel)
    if not marked:
        return recording
    note = f"Marked {count(marked, 'value')} of {label} in {listing(names)} as missing."
    return replace(recording, channels=tuple(channels), notes=(*recording.notes, note))


def with_sample_rate(recording: Recording, options: ReadOptions) -> Recording:
    """Give the fastest channels the user's rate. Slower ones keep their ratio to those."""
    rate = options.sample_rate
    rates = {channel.sample_rate for channel in recording.channels}
    if rate is None or rates == {rate}:
        return recording
    fastest = max(filter(None, rates), default=None)

    def new_rate(old: float | None) -> float:
        return rate * (old / fastest) if old and fastest else rate

    note = f"The sample rate is set to {rate:.10g} Hz"
    if fastest and fastest != rate:
        note += f" in place of the file's {fastest:.6g} Hz"
    if len(rates - {None}) > 1:
        note += " for the fastest channels, and in proportion for the others"
    channels = tuple(replace(c, sample_rate=new_rate(c.sample_rate)) for c in recording.channels)
    return replace(recording, channels=channels, notes=(*recording.notes, f"{note}."))
