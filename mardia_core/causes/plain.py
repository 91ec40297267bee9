"""The cycles, steps and trend that the eye sees, for a record that passes."""

from mardia_core.arrays import Floats
from mardia_core.causes import drift, tones
from mardia_core.causes.finding import Axis, Finding
from mardia_core.signal_tools.drift import find_drift
from mardia_core.signal_tools.tones import find_tones

_PLAIN = 0.3  # of the variance


def plain_findings(x: Floats, axis: Axis) -> list[Finding]:
    found = []
    for tone in find_tones(x):
        if tone.share > _PLAIN:
            title = tones.title_of(tone, axis)
            wave = {"frequency": tone.frequency, "lines": tone.lines}
            hum = title.startswith("Mains")
            found.append(Finding("tone", title, "", tone.channels, hum=hum, **wave))
    for channel, values in enumerate(x):
        if (mean := find_drift(values)) and mean.share > _PLAIN:
            title = drift.title_of(mean, axis)
            return [*found, Finding("drift", title, "", (channel,), trace=mean.mean)]
    return found
