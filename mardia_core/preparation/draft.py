"""A record on its way through a recipe."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.clocks.clock import Clock
from mardia_core.preparation.cautions import Caution
from mardia_core.preparation.recipe_checks import Weights
from mardia_core.recordings.model import Channel


@dataclass(frozen=True)
class Found:
    """What the steps that look at the data found in this recording."""

    bad_channels: tuple[str, ...] = ()
    flat: tuple[str, ...] = ()
    structure: tuple[tuple[str, str], ...] = ()  # each channel that had some, with its words
    at_steps: int = 0  # samples that were left out there
    patterns: tuple[Weights, ...] = ()  # of the sources that were given by their weights
    likenesses: tuple[float, ...] = ()  # of the sources that matched a pattern


@dataclass(frozen=True, eq=False)
class Draft:
    """What each step takes and gives. A step may change `x` in place.

    `x` is shaped (channels, samples), and its column i is the recording's row `first + i * stride`.
    `wanted` are the recording's rows to be tested. Until the filters have run, `x` may reach past
    them, and `excluded` marks the recording's rows that the user left out.
    """

    x: Floats
    channels: tuple[Channel, ...]
    clock: Clock
    first: int
    wanted: range
    excluded: Bools
    rounding: Floats
    stop_band: Floats
    stride: int = 1
    differenced: bool = False
    outliers: int = 0
    unseen: int = 0
    beyond: int = 0
    flat: tuple[Channel, ...] = ()  # set aside from the tests, but saved
    borrowed: tuple[str, ...] = ()  # unwanted, and held only because a source is summed from them
    untested: tuple[str, ...] = ()  # no part of the joint test, and held until the sources are out
    found: Found = Found()
    notes: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @property
    def step(self) -> float:
        return self.stride * self.clock.step

    @property
    def rows(self) -> slice:
        """The recording's rows that `x` holds."""
        return slice(self.first, self.first + self.x.shape[1] * self.stride, self.stride)

    @property
    def inside(self) -> slice:
        """The columns of `x` that are wanted."""
        ends = (
            -((self.first - row) // self.stride) for row in (self.wanted.start, self.wanted.stop)
        )
        return slice(*(min(max(end, 0), self.x.shape[1]) for end in ends))

    def moments(self, columns: Sequence[int]) -> str:
        """When those columns of `x` were recorded, in words."""
        rows = (self.first + column * self.stride for column in columns)
        return self.clock.moments([row * self.clock.step for row in rows])

    def noting(self, *notes: str) -> "Draft":
        return replace(self, notes=(*self.notes, *notes))

    def cut(self, columns: slice) -> "Draft":
        return replace(self, x=self.x[:, columns], first=self.first + columns.start * self.stride)

    def only(self, indices: Sequence[int]) -> "Draft":
        """These channels alone."""
        if len(chosen := list(indices)) == len(self.x):
            return self
        return replace(
            self,
            x=self.x[chosen],
            channels=tuple(self.channels[index] for index in chosen),
            rounding=self.rounding[chosen],
            stop_band=self.stop_band[chosen],
        )

    def without(self, names: Collection[str]) -> "Draft":
        return self.only([row for row, name in enumerate(self.names) if name not in names])

    def as_recorded(self) -> list[Floats]:
        """Each channel's wanted samples before any step, less those that the user left out."""
        rows = slice(self.wanted.start, self.wanted.stop)
        kept = ~self.excluded[rows] if self.excluded[rows].any() else slice(None)
        return [channel.values[rows][kept] for channel in self.channels]

    def unmeasured(self) -> Bools:
        """Shaped as `x`: where it rests on a sample that the recording lacks."""
        lacking = np.array([~np.isfinite(channel.values) for channel in self.channels])
        if self.differenced:
            lacking[:, 1:] |= lacking[:, :-1].copy()
        return lacking[:, self.rows]
