"""What the search for one cause gives, and how it speaks of places and channels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, runs
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.frequencies import describe_frequency
from mardia_core.preparation.recipe import Recipe
from mardia_core.text import listing, quoted

Spans = tuple[tuple[int, int], ...]

KINDS = {
    "stuck": "Stuck values",
    "zeros": "Zeros",
    "clipping": "Clipping",
    "multiplicative": "Growing swings",
    "tone": "Tone",
    "two_states": "Two states",
    "drift": "Drift",
    "resampling": "Resampling",
    "repeating": "Rhythm",
    "changing_level": "Changing size",
    "outliers": "Spikes",
    "dependence": "Dependence",
    "asymmetry": "Asymmetry",
    "heavy_tails": "Heavy tails",
    "light_tails": "Light tails",
}
OVER_TIME = ("stuck", "outliers", "changing_level", "drift")  # their pictures show the signal
UNSEEN = 0.25  # the weight of what only the innovations show; the owner looks at the values
_NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")


@dataclass(frozen=True, eq=False)
class Finding:
    """Spans are in rows, frequencies in cycles a sample, and `channels` come strongest first.

    `trace` and `caption` are for its picture.
    `effect` is the excess that goes with it, beyond what the search measures itself. If it
    is `plain` to the eye, it is named however small its share. Its `weight` is under 1 if the
    values barely show it. One without a `title` only adds to the earlier finding of its kind.
    """

    kind: str
    title: str
    evidence: str = ""
    channels: tuple[int, ...] = ()
    spans: Spans = ()
    frequency: float = 0.0
    lines: tuple[float, ...] = ()
    trace: Floats = field(default_factory=lambda: np.zeros(0))
    caption: str = ""
    effect: float = 0.0
    plain: bool = False
    weight: float = 1.0
    scale: str = ""  # "log" or "sqrt", if that evens out its swings
    hum: bool = False  # a narrow tone, which a notch suits
    curve: Floats = field(default_factory=lambda: np.zeros(0))  # fitted, in the data's unit


@dataclass(frozen=True)
class Axis:
    """Where the rows lie in the recording, what the channels are called, and how they were made."""

    names: Sequence[str]
    clock: Clock
    start: float
    step: float
    length: int
    recipe: Recipe

    def position(self, row: float) -> float:
        return self.start + row * self.step

    def moments(self, rows: Sequence[int]) -> str:
        return self.clock.moments([self.position(row) for row in rows])

    def stretch(self, span: tuple[int, int]) -> str:
        said = self.clock.between(self.position(span[0]), self.position(span[1]))
        return said if self.clock.rate else f"sample {said.removesuffix(self.clock.suffix)}"

    def often(self, frequency: float) -> str:
        return describe_frequency(frequency / self.step, self.clock.rate)

    def hertz(self, frequency: float) -> float:
        """0 if the recording has no rate."""
        return frequency / self.step if self.clock.rate else 0.0

    def lead(self, channels: Sequence[int]) -> str:
        """Which channel a figure belongs to, where there is a choice."""
        return f" in {quoted([self.names[channels[0]]])}" * (len(channels) > 1)


def spans_of(mask: Bools) -> Spans:
    return tuple(zip(*(ends.tolist() for ends in runs(mask)), strict=True))


def strongest(sizes: Floats | Ints) -> tuple[int, ...]:
    """The channels whose size is above zero."""
    return tuple(int(c) for c in np.argsort(-sizes, kind="stable") if sizes[c] > 0)


def so_many(amount: int, noun: str, ending: str = "s") -> str:
    """Such as "Three spikes"."""
    word = _NUMBERS[amount - 1] if amount <= len(_NUMBERS) else f"{amount:,}"
    return f"{word} {noun}{ending * (amount > 1)}"


def stretches(axis: Axis, spans: Spans) -> str:
    """Such as "from 20 to 26 s", or "in 14 stretches"."""
    if len(spans) > 2:
        return f"in {len(spans):,} stretches"
    return listing([f"from {axis.stretch(span)}" for span in spans])
