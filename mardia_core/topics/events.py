"""When: the events that stand out of the background."""

from collections.abc import Iterator, Sequence
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Notes, Sentence
from mardia_core.analysis.events import Event, Located, event_records, listed_events, locate_events
from mardia_core.analysis.study import Study
from mardia_core.clocks.clock import Clock
from mardia_core.figures.events import bare_events_figure, events_figure
from mardia_core.locating.events import Events
from mardia_core.preparation.prepared import Prepared, clock_of, describe_extent
from mardia_core.tables import Table
from mardia_core.text import count, exact_percent
from mardia_core.topics.topic import (
    Bare,
    Flag,
    Passage,
    Record,
    Topic,
    as_sentence,
    call,
    fields_of,
    prepared_in_code,
    printed,
)

_MOST_ROWS = 50
_DESCRIPTION = "The signal against time, with the events shaded"


def events_sentence(located: Located) -> str:
    said, strongest = located.result.headline, located.strongest
    if strongest is None:
        return said
    when = clock_of(located.prepared).moments([strongest.start])
    return f"{said} {'The strongest' if len(located.events) > 1 else 'It'} starts at {when}."


def _table(events: Sequence[Event], clock: Clock) -> Table:
    """The strongest, in time order."""
    shown = sorted(sorted(events, key=lambda event: -event.strength)[:_MOST_ROWS])
    rows = [
        (
            str(e.number),
            clock.between(e.start, e.stop),
            f"{e.strength:,.0f}",
            f"{e.size:,.1f}×",
            e.channel,
        )
        for e in shown
    ]
    first = f"The {_MOST_ROWS} strongest" if len(events) > _MOST_ROWS else "Event"
    header = first, "When", "Strength", "Size", "Clearest in"
    return Table(header, rows, name="events", records=event_records(events, clock))


def _blocks(located: Located, study: Study) -> Iterator[Block]:
    data = located.prepared
    draw = partial(
        events_figure, study.prepared, located, located.strongest, (data.start, data.stop)
    )
    yield Chart("events", _DESCRIPTION, draw)
    yield Sentence(events_sentence(located))
    if located.events:
        yield _table(located.events, clock_of(data))
    yield Notes([note for note in data.notes if note not in study.prepared.notes])


def _bare(found: Events, data: Prepared | None) -> Iterator[Block]:
    events = listed_events(found, data.names if data else None)
    yield Chart("events", _DESCRIPTION, partial(bare_events_figure, found, data))
    yield Sentence(found.headline)
    yield _table(events, found._clock)


def _found(located: Located) -> str:
    strongest = located.strongest
    if strongest is None:
        return "a search found no event above the background"
    when = clock_of(located.prepared).moments([strongest.start])
    which = "the strongest starting" if len(located.events) > 1 else "starting"
    found = count(len(located.events), "event")
    return f"a search found {found} above the background, {which} at {when}"


def _objection(located: Located, study: Study) -> str:
    same_data = located.preparation == study.settings.preparation
    return _found(located) if located.events and same_data else ""


def _caveat(located: Located, study: Study) -> str:
    if located.preparation == study.settings.preparation:
        return ""
    extent = describe_extent(located.prepared)
    return f"Events were looked for in more than the stretch tested: in {extent}"


def _record(located: Located, study: Study) -> Record:
    events = event_records(located.events, clock_of(located.prepared))
    return fields_of(located.result, "has_background", "quiet_share") | {"events": events}


def _rows(record: Record) -> Iterator[Record]:
    for event in record["events"]:
        yield event | {"kind": "event", "data": event["channel"], "z": event["strength"]}


def _code(located: Located, study: Study) -> list[str]:
    testing = study.settings.testing
    data, rows = prepared_in_code(located.prepared, study), located.background
    events = call("find_events", data, rng=testing.seed, alpha=testing.alpha, background=rows)
    return printed("events", events)


def _passage(located: Located, study: Study) -> Passage:
    background = "a chosen quiet stretch" if located.background else "the record's quietest parts"
    found = _found(located)
    if not located.result.has_background:
        found += ", though even the quietest parts differed in the size of their swings"
    return Passage(
        f"Events were detected against {background}, at a false-alarm probability of "
        f"{exact_percent(located.result.alpha)} for the whole record.",
        as_sentence(found),
    )


TOPIC = Topic(
    key="events",
    title="Events",
    run=lambda study, _: locate_events(study.recording, study.settings),
    blocks=_blocks,
    flags=(
        Flag("--events", "also find what stands out of the background"),
        Flag(
            "--background",
            "the TIMEs of the quiet stretch",
            {"nargs": 2, "metavar": ("FROM", "TO")},
        ),
    ),
    objection=_objection,
    caveat=_caveat,
    json_key="events",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(Events, _bare),),
    tab="Where",
    doing="Looking for events",
    depends_on=("background", "alpha", "seed"),
)
