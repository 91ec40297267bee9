"""Results as JSON."""

import json
from collections.abc import Iterable
from dataclasses import asdict

from mardia_core.analysis.events import span_times
from mardia_core.preparation.prepared import clock_of, samples_tested
from mardia_core.topics.listed import TOPICS
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import caveats_of
from mardia_core.topics.topic import EachChannel, Record
from mardia_core.version import SCHEMA_VERSION, __version__


def as_record(analysis: Analysis) -> Record:
    """JSON-ready values. A topic that wasn't run, or was refused, is None."""
    study, data = analysis.study, analysis.study.prepared
    refusals = [
        {"topic": one.topic.key, "channel": one.channel, "message": one.refusal}
        for one in analysis.refused
    ]
    caveats = [
        {"topic": one.topic.key, "channel": one.channel, "message": caveat}
        for one in analysis.answered
        for caveat in caveats_of(one, study)
    ]
    return {
        "file": study.recording.name,
        "error": study.verdict_error or None,
        "sources": [asdict(source) for source in study.recording.sources],
        "format": study.recording.format,
        "settings": study.settings.as_record(),
        "channels": list(data.names),
        "units": list(data.units),
        "n_samples": samples_tested(data),
        "sample_rate": data.sample_rate,
        "start": data.start,
        "stop": data.stop,
        "notes": [*study.recording.notes, *data.notes, *(one["message"] for one in refusals)],
        **_topics(analysis),
        **span_times(clock_of(data), data.start, data.stop),
        "caveats": caveats,
        "refusals": refusals,
    }


def _topics(analysis: Analysis) -> Record:
    records: Record = {topic.json_key: None for topic in TOPICS if topic.json_key}
    for topic, result, *_ in analysis.answered:
        if key := topic.json_key:
            record = topic.record(result, analysis.study)
            if isinstance(topic.run, EachChannel):
                record = [*(records[key] or ()), *record]
            records[key] = record
    return records


def failure_record(file: str, message: str) -> Record:
    return {"file": file, "error": message}


def as_json(records: Iterable[Record]) -> str:
    """One document of the same shape for one file or many."""
    document = {"schema_version": SCHEMA_VERSION, "version": __version__, "results": list(records)}
    return json.dumps(document, indent=2, allow_nan=False)
