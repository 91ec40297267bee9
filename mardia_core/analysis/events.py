"""Events at the recording's own times, and the files in which other tools take them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mardia_core.analysis.settings import Settings, with_gaps
from mardia_core.clocks.clock import Clock
from mardia_core.errors import InputError
from mardia_core.locating.events import Events, find_events
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.formats.edf import LEFT_OUT
from mardia_core.recordings.model import Recording
from mardia_core.writing.labels import Label, for_audacity, for_mne
from mardia_core.writing.plan import empty_spans
from mardia_core.writing.table import csv_text

_TIMES = "start_time", "stop_time"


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

    preparation: Recipe
    prepared: Prepared
    background: tuple[int, int] | None
    result: Events

    @property
    def events(self) -> list[Event]:
        return listed_events(self.result, self.prepared.names)

    @property
    def strongest(self) -> Event | None:
        return max(self.events, key=lambda event: event.strength, default=None)


def listed_events(found: Events, names: Sequence[str] | None) -> list[Event]:
    """Without `names`, the channels are numbered."""
    columns = (c.tolist() for c in (found.onset_time, found.stop_time, found.strength, found.size))
    channels = (names[index] if names else f"ch{index + 1}" for index in found.channel)
    rows = zip(*columns, channels, strict=True)
    return [Event(number, *row) for number, row in enumerate(rows, start=1)]


def span_times(clock: Clock, start: float, stop: float) -> dict[str, str | None]:
    """As dates, if the recording has them."""
    ends = (clock.calendar.iso(position) if clock.calendar else None for position in (start, stop))
    return dict(zip(_TIMES, ends, strict=True))


def event_records(events: Sequence[Event], clock: Clock) -> list[dict[str, Any]]:
    return [event._asdict() | span_times(clock, event.start, event.stop) for event in events]


def locate_events(recording: Recording, settings: Settings) -> Located:
    prepared = apply_recipe(with_gaps(settings.preparation), recording)
    testing, rows = settings.testing, None
    if testing.background:
        clock, length = clock_of(prepared), len(prepared.values)
        start, stop = (
            None if time is None else clock.position(time, "background", end=end) - prepared.start
            for time, end in zip(testing.background, (False, True), strict=True)
        )
        rows = Clock(1 / prepared.step, "s").rows(start, stop, length)
        if rows[1] <= 0 or rows[0] >= length:
            raise InputError(
                "The background lies outside the stretch that is tested, which runs from "
                f"{clock.between(prepared.start, prepared.stop)}. Choose a background within that."
            )
    found = find_events(prepared, alpha=testing.alpha, rng=testing.seed, background=rows)
    return Located(settings.preparation, prepared, rows, found)


def as_csv(located: Located) -> str:
    records = event_records(located.events, clock_of(located.prepared))
    return csv_text((*Event._fields, *_TIMES), (list(one.values()) for one in records))


def as_audacity_labels(located: Located) -> str:
    return for_audacity(_labels(located, "event "))


def as_mne_annotations(located: Located) -> str:
    return for_mne(_labels(located, "event "), recording_of(located.prepared).pauses)


def as_bad_annotations(located: Located) -> str:
    """MNE drops the epochs under any annotation that starts with BAD."""
    data = located.prepared
    left_out = [Label(data.start + a, data.start + b, LEFT_OUT) for a, b in empty_spans(data)]
    # Also those in the ends that a filter has cut, or outside the stretch.
    clock, recording = clock_of(data), recording_of(data)
    length = next(c.values.size for c in recording.channels if c.name == data.names[0])
    for start, stop in (
        np.array(clock.rows(*pair, length)) * clock.step for pair in data.recipe.exclude
    ):
        if start < data.start or stop > data.stop:
            left_out.append(Label(start, stop, LEFT_OUT))
    return for_mne(sorted(left_out + _labels(located, "BAD_event_")), recording.pauses)


def _labels(located: Located, prefix: str) -> list[Label]:
    if located.prepared.sample_rate is None:
        raise InputError("Labels are in seconds, and the file gives no sample rate. Set the rate.")
    return [Label(event.start, event.stop, f"{prefix}{event.number}") for event in located.events]


class EventFormat(NamedTuple):
    label: str
    ending: str
    write: Callable[[Located], str]


EVENT_FORMATS = {
    "csv": EventFormat("Events as CSV", "events.csv", as_csv),
    "audacity": EventFormat("Audacity labels", "labels.txt", as_audacity_labels),
    "mne": EventFormat("MNE annotations", "annot.txt", as_mne_annotations),
    "mne-bad": EventFormat("BAD stretches for MNE", "bad.txt", as_bad_annotations),
}
