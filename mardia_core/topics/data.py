"""What was tested: the signal, what was done to it, and what may mislead."""

import re
from collections.abc import Iterator

from mardia_core.analysis import guidance
from mardia_core.analysis.blocks import Block, Chart, Folded, Notes, Sentence
from mardia_core.analysis.study import Study
from mardia_core.clocks.frequencies import describe_rate
from mardia_core.figures.signals import MOST_LANES
from mardia_core.figures.theme import Figure
from mardia_core.figures.viewer import first_lanes, viewer_figure
from mardia_core.preparation.prepared import Prepared, describe_extent
from mardia_core.recordings.model import Recording
from mardia_core.tables import Table
from mardia_core.topics.topic import Passage, Record, Topic, always, comment, fields_of

_ADVICE = re.compile(r"\. (If|Use|Choose|Take|Leave|Decimating)\b.*")  # which a paper doesn't give


def channel_table(recording: Recording) -> Table:
    rows = [
        (
            channel.name,
            channel.unit,
            describe_rate(channel.sample_rate),
            f"{channel.values.size:,}",
            f"{(channel.values != channel.values).sum():,}",
            ", ".join(f"{value:.6g}" for value in channel.values[:4]).replace("nan", "missing"),
        )
        for channel in recording.channels
    ]
    return Table(("Channel", "Unit", "Rate", "Samples", "Missing", "First values"), rows)


def preparation_notes(study: Study) -> list[str]:
    return [f"Tested: {describe_extent(study.prepared)}", *study.prepared.notes]


def _blocks(data: Prepared, study: Study) -> Iterator[Block]:
    def draw() -> Figure:
        lanes, span = first_lanes(data, study.diagnosis), (data.start, data.stop)
        return viewer_figure(data, lanes, span, diagnosis=study.diagnosis)

    doubts = guidance.doubts(study)
    yield from map(Sentence, doubts)
    if study.comparisons:  # a scan has its own picture of the signal
        some = f"Only {MOST_LANES} channels are drawn." if data.names[MOST_LANES:] else ""
        yield Chart("signal", "The signal against time", draw, some)
    notes = [n for n in (*preparation_notes(study), *study.recording.notes) if n not in doubts]
    notes += [f"Caution: {caution.message}" for caution in guidance.cautions(study)]
    yield Folded(guidance.in_one_line(study), [Notes(notes)])


def _record(data: Prepared, study: Study) -> list[Record]:
    return [fields_of(caution, "kind", "message") for caution in guidance.cautions(study)]


def _rows(cautions: list[Record]) -> Iterator[Record]:
    for caution in cautions:
        yield caution | {"kind": "caution", "test": caution["kind"]}


def _code(data: Prepared, study: Study) -> Iterator[str]:
    for caution in guidance.cautions(study):
        yield from comment(f"Caution: {caution.message}")


def _passage(data: Prepared, study: Study) -> Passage:
    limits = [_ADVICE.sub(".", caution.message) for caution in guidance.cautions(study)]
    # A finding's title, such as "A rising trend", is no sentence.
    return Passage(limits=[re.sub(r"^A(n? )", r"The record has a\1", one) for one in limits])


TOPIC = Topic(
    key="data",
    title="",
    run=lambda study, _: study.prepared,
    blocks=_blocks,
    unasked=always,
    printed_unasked=True,
    json_key="cautions",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
)
