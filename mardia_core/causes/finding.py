"""What the search for one cause gives, and how it speaks of places and channels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, runs
from mardia_core.clocks.clock import Clock
from mardia_core.clocks.frequencies import describe_frequency
from mardia_core.preparation.recipe import Recipe
from mardia_core.text import listing, quoted

Spans = tuple[tuple[int, int], ...]

DOMINANT = 1 / 3  # of the picture; a finding with this much leads, whatever it does to the shape
# The prominence of what marks the whole picture, but holds no share of its variance. It leads
# unless some one part holds about half.
AS_A_WHOLE = 0.45
UNSEEN = 0.25  # the weight of what only the innovations show; the owner looks at the values
_NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")


@dataclass(frozen=True, eq=False)
class Finding:
    """Spans are in rows, frequencies in cycles a sample, and `channels` come strongest first.

    `trace` and `caption` are for its picture. `effect` is the excess that goes with it, beyond
    what the search measures itself, and its `weight` is under 1 if the values barely show it.
    `prominence` is how much of the plot it makes: as a rule, its share of the variance, over all
    the channels. If it is `plain` to the eye, it is named however small its share. One without a
    `title` only adds to the earlier finding of its kind.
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
    prominence: float = 0.0
    variance: float = 0.0  # the share that a fitted part holds in its first channel
    of_what: str = "of the variance"  # the words for that share, as its evidence has them
    scale: str = ""  # "log" or "sqrt", if that evens out its swings
    farthest: float = 0.0  # of its spikes, in standard deviations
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
        return f" in {quoted([self.names[channels[0]]])}" if len(channels) > 1 else ""


def spans_of(mask: Bools) -> Spans:
    return tuple(zip(*(ends.tolist() for ends in runs(mask)), strict=True))


def strongest(sizes: Floats | Ints) -> tuple[int, ...]:
    """The channels whose size is above zero."""
    return tuple(int(c) for c in np.argsort(-sizes, kind="stable") if sizes[c] > 0)


def over_channels(shares: Floats) -> float:
    """The root of the mean square, so that what fills one channel of a few isn't lost."""
    return float(np.sqrt(np.mean(np.square(shares))))


def so_many(amount: int, noun: str, ending: str = "s") -> str:
    """Such as "Three spikes"."""
    word = _NUMBERS[amount - 1] if amount <= len(_NUMBERS) else f"{amount:,}"
    return f"{word} {noun}{ending if amount > 1 else ''}"


def stretches(axis: Axis, spans: Spans) -> str:
    """Such as "from 20 to 26 s", or "in 14 stretches"."""
    if len(spans) > 2:
        return f"in {len(spans):,} stretches"
    return listing([f"from {axis.stretch(span)}" for span in spans])
