"""Why the verdict rejects: each cause with its picture and its remedy."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Folded, Notes, Offer, Sentence
from mardia_core.analysis.guidance import cautions
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.causes.results import Cause, Diagnosis, about, shown
from mardia_core.errors import InputError
from mardia_core.figures.causes import cause_figure
from mardia_core.preparation.cautions import Caution, about_effective_size
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of
from mardia_core.stats.sentences import in_brief
from mardia_core.tables import Table
from mardia_core.text import percent, uncapitalized
from mardia_core.topics import evidence
from mardia_core.topics.topic import Bare, Passage, Record, Topic, fields_of
from mardia_core.topics.verdict import has_verdict

_OF_A_CAUSE = "kind", "title", "message", "share", "frequency", "channels", "spans", "achieved"


def _run(study: Study, progress: Progress | None) -> Diagnosis:
    if study.diagnosis is None:
        raise InputError(study.verdict_error)
    return study.diagnosis


def _table(diagnosis: Diagnosis) -> Table:
    rows = [
        (cause.title, percent(cause.share), cause.remedy.label if cause.remedy else "")
        for cause in shown(diagnosis)
    ]
    records = [fields_of(cause, *_OF_A_CAUSE) for cause in diagnosis.causes]
    return Table(("Cause", "Share", "Remedy"), rows, name="causes", records=records)


def _chart(rank: int, cause: Cause, data: Prepared) -> Chart:
    return Chart(f"cause_{rank}", cause.title, partial(cause_figure, cause, data))


def _blocks(diagnosis: Diagnosis, study: Study) -> Iterator[Block]:
    offered = []
    for rank, cause in enumerate(shown(diagnosis), start=1):
        yield _chart(rank, cause, study.prepared)
        yield Offer(f"{rank}. {about(cause)}", None if cause.remedy in offered else cause.remedy)
        offered.append(cause.remedy)
    if diagnosis.causes:
        yield Sentence(diagnosis.conclusion)
        yield Folded("The causes as a table", [_table(diagnosis)])


def _bare(diagnosis: Diagnosis, data: Prepared | None) -> Iterator[Block]:
    if data and (findings := shown(diagnosis)):
        yield _chart(1, findings[0], data)
    else:
        yield evidence.leading_chart(diagnosis.verdict)
    yield Sentence(diagnosis.headline, "lead")
    yield Sentence(in_brief(diagnosis.verdict))
    yield Notes([about(cause) for cause in shown(diagnosis)])
    if diagnosis.conclusion:
        yield Sentence(diagnosis.conclusion)
    yield Notes([f"Caution: {caution.message}" for caution in _cautions(diagnosis, data)])
    yield _table(diagnosis)


def _cautions(diagnosis: Diagnosis, data: Prepared | None) -> list[Caution]:
    too_few = about_effective_size(diagnosis.verdict.effective_n)
    if data is None:
        return too_few
    study = Study(recording_of(data), Settings(preparation=data.recipe), data, diagnosis=diagnosis)
    return [*cautions(study), *too_few]


def _record(diagnosis: Diagnosis, study: Study) -> Record:
    calendar = clock_of(study.prepared).calendar
    causes = [
        {
            **fields_of(cause, *_OF_A_CAUSE),
            "remedy": cause.remedy and asdict(cause.remedy),
            "span_times": calendar and [list(map(calendar.iso, span)) for span in cause.spans],
        }
        for cause in diagnosis.causes
    ]
    own = "headline", "conclusion", "settled", "anything_left", "retest_pvalue", "structure"
    return fields_of(diagnosis, *own) | {"causes": causes}


def _rows(record: Record) -> Iterator[Record]:
    for cause in record["causes"]:
        row = cause | {"kind": "cause", "data": ", ".join(cause["channels"]), "test": cause["kind"]}
        if spans := cause["spans"]:
            row |= {"start": spans[0][0], "stop": spans[-1][1]}
        if times := cause["span_times"]:
            row |= {"start_time": times[0][0], "stop_time": times[-1][1]}
        yield row


def _passage(diagnosis: Diagnosis, study: Study) -> Passage:
    if diagnosis.structure:
        found = uncapitalized(diagnosis.structure)
        return Passage(result=f"An exploratory search also found this: {found}.")
    if not diagnosis.causes:
        return Passage()
    if not diagnosis.settled:
        return Passage(result="An exploratory search found no clear cause.")
    first = uncapitalized(diagnosis.causes[0].title)
    return Passage(result=f"The first cause in an exploratory search was “{first}”.")


TOPIC = Topic(
    key="causes",
    title="What stands out",
    run=_run,
    blocks=_blocks,
    unasked=has_verdict,
    printed_unasked=True,
    json_key="diagnosis",
    record=_record,
    rows=_rows,
    passage=_passage,
    bare=(Bare(Diagnosis, _bare),),
)
