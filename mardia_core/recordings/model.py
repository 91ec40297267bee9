"""What a file holds once it is read."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import NamedTuple

from mardia_core.arrays import Floats
from mardia_core.text import Shown


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal.

    Attributes
    ----------
    name
        It must differ from those of the recording's other channels.
    values
        The samples in time order, as float64, with NaN where one is missing.
    sample_rate
        In Hz, or None if the file doesn't tell.
    unit
        Empty if the file doesn't tell.
    auxiliary
        Whether it is tested only when asked for by name, as a trigger word is.
    """

    name: str
    values: Floats = field(repr=False)
    sample_rate: float | None = None
    unit: str = ""
    auxiliary: bool = False


class Mark(NamedTuple):
    """An event that a recording names. Without a sample rate, its times count samples."""

    onset: float
    duration: float
    text: str


@dataclass(frozen=True)
class Source:
    """One of the files that a recording came from."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Recording(Shown):
    """The channels of a file, which all begin at the same instant.

    Attributes
    ----------
    channels
        Those with the same rate and length can be tested together.
    notes
        A sentence for each decision that was made in reading the file.
    format, sources
        The kind of file, and the name and SHA-256 of each one that was read.
    start_time
        When the recording began, if the file gives a date.
    undated_start
        Otherwise perhaps a time of day, or seconds on the file's own time axis. Files are aligned
        by it.
    uneven
        Whether the rows' times are not equally spaced.
    row_seconds
        The rows' own times since `start_time`, if the rate doesn't give them.
    parts, part
        The sheets or arrays that the file offers, and the one that was read.
    columns
        Every column of a table, also those with times or text.
    lossy
        Whether the coding has altered the samples.
    pauses
        The (start, stop) seconds for which an EEG recorder stored nothing.
    day_first
        How its dates were read, where they were written out.
    marks
        The (onset, duration, text) of each annotation, marker or trigger, in seconds from the
        start and in time order.
    utc_offset
        How far the clock of its first row is ahead of UTC, if `start_time` was converted from that.

    Examples
    --------
    >>> import numpy as np
    >>> Recording((Channel("depth", np.zeros(100), sample_rate=50, unit="m"),)).channels
    (Channel(name='depth', sample_rate=50, unit='m', auxiliary=False),)
    """

    channels: tuple[Channel, ...]
    notes: tuple[str, ...] = ()
    format: str = ""
    sources: tuple[Source, ...] = ()
    start_time: datetime | None = None
    uneven: bool = False
    parts: tuple[str, ...] = ()
    part: str | None = None
    columns: tuple[str, ...] = ()
    undated_start: time | float | None = None
    lossy: bool = False
    row_seconds: Floats | None = field(default=None, repr=False)
    pauses: tuple[tuple[float, float], ...] = ()
    day_first: bool | None = None
    marks: tuple[Mark, ...] = field(default=(), repr=False)
    utc_offset: timedelta | None = None

    @property
    def name(self) -> str:
        return ", ".join(source.name for source in self.sources)
