"""Results as CSV, one row each. A row is made from the values that the JSON holds."""

import json
from collections.abc import Iterable, Iterator

from mardia_core.analysis.events import span_times
from mardia_core.analysis.settings import Settings
from mardia_core.preparation.prepared import clock_of
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import caveats_of
from mardia_core.topics.topic import Record
from mardia_core.version import SCHEMA_VERSION
from mardia_core.writing.table import csv_text

CSV_COLUMNS = (
    "schema_version", "file", "kind", "data", "test", "start", "stop", "statistic", "mean",
    "variance", "z", "pvalue", "at_floor", "adjusted", "effective_n", "rejected", "error",
    "share", "frequency", "message", "start_time", "stop_time", "low", "high",
)  # fmt: skip


def as_csv(rows: Iterable[Record]) -> str:
    versioned = (row | {"schema_version": SCHEMA_VERSION} for row in rows)
    return csv_text(CSV_COLUMNS, ([row.get(key) for key in CSV_COLUMNS] for row in versioned))


def failure_row(file: str, message: str) -> Record:
    return {"file": file, "kind": "error", "error": message}


def rows_of(analysis: Analysis) -> Iterator[Record]:
    study, data = analysis.study, analysis.study.prepared
    shared = {"file": study.recording.name, "start": data.start, "stop": data.stop}
    shared |= span_times(clock_of(data), data.start, data.stop)
    if study.verdict_error:
        yield shared | failure_row(study.recording.name, study.verdict_error)
    for outcome in analysis.outcomes:
        topic = outcome.topic
        own = shared | {"data": outcome.channel or ", ".join(data.names)}
        if outcome.refusal:
            yield own | {"kind": "refusal", "test": topic.key, "message": outcome.refusal}
            continue
        yield from (own | row for row in topic.rows(topic.record(outcome.result, study)))
        for caveat in caveats_of(outcome, study):
            yield own | {"kind": "caveat", "test": topic.key, "message": caveat}
    yield from (shared | row for row in _changed_settings(study.settings))


def _changed_settings(settings: Settings) -> Iterator[Record]:
    chosen, defaults = settings.as_record(), Settings().as_record()
    for section in ("reading", "preparation"):
        for name, value in chosen[section].items():
            if value != defaults[section][name]:
                yield {"kind": "setting", "test": name, "message": json.dumps(value)}
