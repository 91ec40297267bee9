"""Events at the recording's own times, and the files in which other tools take them."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from mardia_core.analysis.settings import Preparation, Settings
from mardia_core.errors import InputError
from mardia_core.locating.events import Events, find_events
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepare import Prepared, clock_of, prepare
from mardia_core.recordings.model import Recording


class Event(NamedTuple):
    """`start` and `stop` are in seconds, or in samples if there is no rate."""

    number: int
    start: float
    stop: float
    strength: float
    size: float
    channel: str


@dataclass(frozen=True, eq=False)
class Located:
    """Events, with the data that they were found in, gaps included."""

    preparation: Preparation
    prepared: Prepared
    background: tuple[int, int] | None
    result: Events

    @property
    def events(self) -> list[Event]:
        found, data = self.result, self.prepared
        starts, stops = (data.start + rows * data.step for rows in (found.onset, found.stop))
        columns = (column.tolist() for column in (starts, stops, found.strength, found.size))
        names = (data.names[channel] for channel in found.channel)
        rows = zip(*columns, names, strict=True)
        return [Event(number, *row) for number, row in enumerate(rows, start=1)]

    @property
    def strongest(self) -> Event | None:
        return max(self.events, key=lambda event: event.strength, default=None)


def locate_events(recording: Recording, settings: Settings) -> Located:
    prepared = prepare(recording, **asdict(settings.preparation), keep_gaps=True)
    testing, rows = settings.testing, None
    if testing.background:
        clock, length = clock_of(prepared), len(prepared.values)
        start, stop = (
            None if time is None else clock.position(time, "background", end=end) - prepared.start
            for time, end in zip(testing.background, (False, True), strict=True)
        )
        rows = Clock(1 / prepared.step, "s").rows(start, stop, length)
    found = find_events(prepared, alpha=testing.alpha, rng=testing.seed, background=rows)
    return Located(settings.preparation, prepared, rows, found)


def as_audacity_labels(located: Located) -> str:
    rows = (f"{e.start:.6f}\t{e.stop:.6f}\t{_label(e)}\n" for e in _in_seconds(located))
    return "".join(rows)


def as_mne_annotations(located: Located) -> str:
    """With no origin given, MNE counts the onsets from the recording's first sample."""
    rows = (
        f"{_plain(e.start)},{_plain(e.stop - e.start)},{_label(e)}\n" for e in _in_seconds(located)
    )
    return "# MNE-Annotations\n# onset, duration, description\n" + "".join(rows)


def _in_seconds(located: Located) -> list[Event]:
    if located.prepared.sample_rate is None:
        raise InputError("Labels are in seconds, and the file gives no sample rate. Set the rate.")
    return located.events


def _label(event: Event) -> str:
    return f"event {event.number}"


def _plain(seconds: float) -> str:
    return np.format_float_positional(seconds, 12, fractional=False, trim="0")
