"""What a file holds once it is read."""

from dataclasses import dataclass, field
from datetime import datetime, time

from mardia_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal: float64 samples in time order, NaN where missing.

    `sample_rate` is in Hz, or None if the file doesn't tell. `unit` is empty if it doesn't tell.
    An `auxiliary` channel, such as a trigger word, is tested only when asked for by name.
    """

    name: str
    values: Floats = field(repr=False)
    sample_rate: float | None = None
    unit: str = ""
    auxiliary: bool = False


@dataclass(frozen=True)
class Source:
    """One of the files that a recording came from."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels with distinct names, and a plain sentence for each decision made in reading them.

    All channels begin at the same instant, `start_time` if the file gives one. Channels with
    the same rate and length can be tested together. `uneven` is set when the rows' times
    are not equally spaced. `parts` lists the sheets or arrays that the file offers, of which
    `part` was read, and `columns` every column of a table, time and text columns included.
    A file that gives no date may give an `undated_start`: a time of day, or seconds on its own
    time axis. Files are aligned by it. `lossy` is set when the coding has altered the samples.
    `row_seconds` are the rows' own times since `start_time`, if the rate doesn't give them.
    `pauses` are the (start, stop) seconds for which an EEG recorder stored nothing.
    `day_first` tells how its dates were read, where they were written out.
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

    @property
    def name(self) -> str:
        return ", ".join(source.name for source in self.sources)
