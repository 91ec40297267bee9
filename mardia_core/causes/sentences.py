"""Each cause in words: a title, and a sentence that gives the evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mardia_core.causes.finding import Finding
from mardia_core.preparation.cautions import tone_share
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.frequencies import describe_frequency, frequencies
from mardia_core.text import count, figure, listing, percent, quoted

KINDS = {
    "clipping": "Clipping",
    "tone": "Tone",
    "drift": "Drift",
    "outliers": "Spikes",
    "changing_level": "Changing level",
    "repeating": "Rhythm",
    "resampling": "Resampling",
    "dependence": "Dependence",
    "asymmetry": "Asymmetry",
    "heavy_tails": "Heavy tails",
    "light_tails": "Light tails",
}
_NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
_MAINS = (50, 60)
_FEW_VALUES = 20


@dataclass(frozen=True)
class Axis:
    """Where the rows lie in the recording, and what the channels are called."""

    names: Sequence[str]
    clock: Clock
    start: float
    step: float
    length: int

    @property
    def rate(self) -> float | None:
        return None if self.clock.rate is None else 1 / self.step

    def position(self, row: float) -> float:
        return self.start + row * self.step

    def stretch(self, span: tuple[int, int]) -> str:
        return self.clock.between(self._near(span[0]), self._near(span[1]), self._roughly)

    def moment(self, row: int) -> str:
        return self.clock.moments([self._near(row)], roughly=self._roughly)

    @property
    def _roughly(self) -> float:
        """About a thousandth of the record: a level has no sharper edges than that."""
        decade = np.floor(np.log10(self.length * self.step / self.clock.scale / 300))
        return float(max(self.step, 10.0**decade * self.clock.scale))

    def _near(self, row: int) -> float:
        rounded = round(self.position(row) / self._roughly) * self._roughly
        return self.position(row) if self.clock.shown_dates else rounded


def describe(finding: Finding, axis: Axis) -> tuple[str, str]:
    title, evidence = _WORDS[finding.kind](finding, axis)
    if 1 < len(axis.names) > len(finding.channels) and finding.kind != "dependence":
        some = [axis.names[c] for c in finding.channels]
        title += f", in {quoted(some) if len(some) <= 2 else f'{len(some)} channels'}"
    return title, evidence


def _lead(finding: Finding, axis: Axis) -> str:
    """Which channel a figure belongs to, where there is a choice."""
    several = len(finding.channels) > 1 and finding.form != "joint"
    return f' in "{axis.names[finding.channels[0]]}"' * several


def _clipping(finding: Finding, axis: Axis) -> tuple[str, str]:
    return "Clipping", (
        f"{percent(finding.size)} of the samples{_lead(finding, axis)} sit exactly at an extreme "
        "value, as when a sensor saturates or a quantity has a hard limit."
    )


def _tone(finding: Finding, axis: Axis) -> tuple[str, str]:
    hertz = finding.frequency * (axis.rate or 0)
    mains = any(abs(hertz - nominal) < 0.3 for nominal in _MAINS)
    name = "Mains hum" if mains else "A tone" if hertz >= 10 else "A cycle"
    name = "A periodic wave" if name == "A tone" and len(finding.lines) > 5 else name
    share = tone_share(finding.size, finding.frequency, axis.length)
    harmonics = len(finding.lines) - 1
    subject = f"With {count(harmonics, 'harmonic')}, it" if harmonics else "It"
    return (
        f"{name} {describe_frequency(finding.frequency / axis.step, axis.rate)}",
        f"{subject} holds {share}{_lead(finding, axis)}".rstrip(",") + ".",
    )


def _drift(finding: Finding, axis: Axis) -> tuple[str, str]:
    steps = [axis.position(start) for start, _ in finding.spans]
    title = {"line": "A trend in the mean", "swings": "A slow drift of the mean"}.get(finding.form)
    if title is None:
        what = "A step" if len(steps) == 1 else f"{_NUMBERS[len(steps) - 1]} steps"
        title = f"{what} in the mean, at {axis.clock.moments(steps)}"
    share = "nearly all" if finding.size > 0.97 else percent(finding.size)
    return title, f"That makes up {share} of the variance{_lead(finding, axis)}."


def _outliers(finding: Finding, axis: Axis) -> tuple[str, str]:
    times = [axis.position(start) for start, _ in finding.spans]
    amount = _NUMBERS[len(times) - 1] if len(times) <= len(_NUMBERS) else f"{len(times):,}"
    if len(times) <= 5:
        title = f"{amount} spike{'s' * (len(times) > 1)}, at {axis.clock.moments(times)}"
    else:
        middle = finding.spans[len(times) // 8][0], finding.spans[5 * len(times) // 8][1]
        bunched = middle[1] - middle[0] < axis.length / 10
        title = f"{amount} spikes, the first at {axis.clock.moments(times[:1])}"
        title = f"{amount} spikes, many from {axis.stretch(middle)}" if bunched else title
    size = figure(finding.size, 2) if finding.size < 1e6 else "over a million"
    subject = "The largest" if len(times) > 1 else "It"
    return title, f"{subject} lies {size} standard deviations from what its past predicts."


def _changing_level(finding: Finding, axis: Axis) -> tuple[str, str]:
    title = "The level changes over time"
    if finding.form != "both" and 0 < len(finding.spans) <= 2:
        title += f": {finding.form} from about {listing([axis.stretch(s) for s in finding.spans])}"
    elif len(finding.spans) > 2 and finding.form == "louder":
        title += f": {len(finding.spans):,} louder stretches"
    peak = int(np.nanargmax(finding.trace))
    when = axis.moment(peak)
    what = "the signal" if finding.view == "recording" else "what the past can't predict"
    what += _lead(finding, axis)
    if finding.size > 1e4:
        return title, f"After a peak at {when}, or before it, {what} all but vanishes."
    times = figure(finding.size, 2)
    return title, f"At its peak, at {when}, {what} is {times} times as large as in the quiet parts."


def _repeating(finding: Finding, axis: Axis) -> tuple[str, str]:
    often = describe_frequency(finding.frequency / axis.step, axis.rate)
    hertz = finding.frequency * (axis.rate or 0)
    pulse = 0.5 <= hertz <= 4
    what = "Pulses" if pulse else "Knocks" if finding.form == "knocks" else "Bursts"
    title = f"{what} repeating {often}" + f" ({60 * hertz:.0f} a minute)" * pulse
    return title, (
        "The fluctuations grow and fade at that rate, which makes a line in the spectrum of their "
        "envelope."
    )


def _resampling(finding: Finding, axis: Axis) -> tuple[str, str]:
    origin = (
        f", from about {frequencies([finding.size * axis.rate], axis.rate)}" if axis.rate else ""
    )
    return f"Upsampling by {figure(1 / finding.size)}{origin}", (
        "The band above the original Nyquist frequency is nearly empty, and what is there repeats "
        "at the original rate. It comes from the resampler, and not from the signal."
    )


def _dependence(finding: Finding, axis: Axis) -> tuple[str, str]:
    pair = quoted([axis.names[c] for c in finding.channels])
    whose = "values" if finding.view == "recording" else "innovations"
    return f"The way that {pair} move together", (
        f"Each channel's {whose} alone show little or nothing, but their joint cloud is no ellipse."
    )


def _shape(finding: Finding, axis: Axis) -> tuple[str, str]:
    whose = "values" if finding.view == "recording" else "innovations"
    if finding.kind == "asymmetry":
        title = f"Lopsided {whose}, with the longer tail {'up' if finding.size > 0 else 'down'}ward"
        figures = (
            f"skewness{_lead(finding, axis)} is {finding.size:.2f}, where Gaussian noise has 0"
        )
    else:
        heavy = finding.kind == "heavy_tails"
        title = (
            "Heavy tails: large values are too common"
            if heavy
            else "Light tails: large values are too rare"
        )
        figures = (
            f"kurtosis{_lead(finding, axis)} is {figure(finding.size)}, where Gaussian noise has 3"
        )
    levels = np.unique(finding.trace[:20_000].round(6)).size
    few = levels <= min(_FEW_VALUES, finding.trace.size / 4)
    return title, f"The {whose}' {figures}." + f" There are only {levels} different values." * few


_WORDS: dict[str, Callable[[Finding, Axis], tuple[str, str]]] = {
    "clipping": _clipping,
    "tone": _tone,
    "drift": _drift,
    "outliers": _outliers,
    "changing_level": _changing_level,
    "repeating": _repeating,
    "resampling": _resampling,
    "dependence": _dependence,
    "asymmetry": _shape,
    "heavy_tails": _shape,
    "light_tails": _shape,
}
