"""Results as plain text, JSON and CSV."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from mardia_core.analysis import channels_words, locating_words, tails_words, wording
from mardia_core.analysis.events import (
    Event,
    Located,
    as_audacity_labels,
    as_bad_annotations,
    as_mne_annotations,
)
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import Hidden, Scan, Study
from mardia_core.causes.results import Diagnosis, answer
from mardia_core.channels.ranking import RankedChannel
from mardia_core.experiments.rates import RejectionRates
from mardia_core.locating.bands import BandScan
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepared import clock_of, samples_tested
from mardia_core.preparation.recipe import Remedy
from mardia_core.stats.pairs import ChannelMap
from mardia_core.stats.verdict import NormalityResult
from mardia_core.version import __version__
from mardia_core.writing.table import csv_text

SCHEMA_VERSION = 1
CSV_COLUMNS = (
    "schema_version", "file", "kind", "data", "test", "start", "stop", "statistic", "mean",
    "variance", "z", "pvalue", "at_floor", "adjusted", "effective_n", "rejected", "error",
    "share", "frequency", "message", "start_time", "stop_time", "low", "high",
)  # fmt: skip


_FEW_CHANNELS = 8  # with more, the table of closed forms would bury the answer
_TIMES = ("start_time", "stop_time")


def as_text(study: Study, all_tests: bool = False) -> str:
    """The answer comes first, and the details last."""
    sections = [f"{study.recording.name} ({study.recording.format})"]
    if study.diagnosis:
        tried = ((c.remedy, c.achieved) for c in study.diagnosis.causes if c.remedy)
        sections.append(
            "\n".join([answer(study.diagnosis), *channels_words.despite_the_verdict(study)])
        )
        sections.append("\n".join(f"{r.label}: {as_options(r)}\n  {gain}" for r, gain in tried))
    elif study.verdict_error:
        sections.append(f"No verdict. {study.verdict_error}")
    cautions = [f"Caution: {caution.message}" for caution in study.cautions]
    sections.append(
        "\n".join([*wording.preparation_notes(study), *study.recording.notes, *cautions])
    )
    for tails in study.tails:
        said = tails_words.as_record(tails, study.diagnosis)["message"]
        sections += [
            f"{tails_words.title(tails)}\n{said}\n{tails.law.code}",
            str(tails_words.figures_table(tails)),
        ]
    if study.published:
        sections += [str(wording.published_table(study)), "\n".join(wording.published_notes(study))]
    sections += study.unanswered
    if study.events:
        table = locating_words.events_table(study.events)
        sections += [locating_words.events_sentence(study.events), str(table) * bool(table.rows)]
    if study.bands:
        table = locating_words.bands_table(study.bands)
        sentence = locating_words.bands_sentence(study.bands, study.verdict)
        sections += [sentence, str(table) * bool(table.rows)]
    if study.bad_channels:
        sections.append(channels_words.bad_sentence(study.bad_channels))
    if hidden := study.sources:
        each = (channels_words.source_sentence(hidden, k) for k in range(len(hidden.causes)))
        sections.append("\n".join([hidden.result.headline, *each]))
    if study.ranking:
        sections.append(channels_words.channels_sentence(study.ranking))
        sections.append(str(channels_words.channels_table(study.ranking)))
    if study.pairs:
        sections.append(study.pairs.summary())
    if study.scan:
        table = wording.scan_table(study.scan)
        sections += [wording.scan_sentence(study.scan), str(table), wording.SCAN_LIMIT]
    return "\n\n".join(filter(None, [*sections, *_details(study, all_tests)]))


def _details(study: Study, all_tests: bool) -> list[str]:
    said = ["Details"] * bool(study.comparisons)
    if study.verdict:
        said += [study.verdict.summary(), wording.explain_parts(study.verdict)]
    if len(study.prepared.names) > _FEW_CHANNELS and study.comparisons and not all_tests:
        return [*said, "For the paper's closed forms of each channel, add --all-tests."]
    if study.comparisons:
        said += [str(wording.closed_form_table(study)), "\n".join(wording.explain_tests(study))]
    return said


def as_options(remedy: Remedy) -> str:
    """As `mardia test` takes it."""
    flag = "--" + remedy.option.replace("_", "-")
    if remedy.value is True:
        return flag
    if remedy.option == "transform":
        return f"{flag} {remedy.value}"
    uses = {"band": [remedy.value], "notch": [[tone] for tone in remedy.value]}
    return " ".join(
        " ".join([flag, *("none" if end is None else f"{end:.12g}" for end in use)])
        for use in uses.get(remedy.option, remedy.value)
    )


def as_record(study: Study) -> dict[str, Any]:
    """The study as JSON-ready values. Parts that weren't run are None."""
    prepared, clock = study.prepared, clock_of(study.prepared)
    return {
        "file": study.recording.name,
        "error": study.verdict_error or None,
        "sources": [asdict(source) for source in study.recording.sources],
        "format": study.recording.format,
        "settings": study.settings.as_record(),
        "channels": list(prepared.names),
        "units": list(prepared.units),
        "n_samples": samples_tested(prepared),
        "sample_rate": prepared.sample_rate,
        "start": prepared.start,
        "stop": prepared.stop,
        "notes": [*study.recording.notes, *prepared.notes, *study.unanswered],
        "cautions": [{"kind": c.kind, "message": c.message} for c in study.cautions],
        "verdict": study.verdict and _verdict(study.verdict),
        "tests": _tests(study),
        "pairs": study.pairs and _pairs(study.pairs),
        "scan": study.scan and _scan(study.scan),
        "diagnosis": study.diagnosis and _diagnosis(study.diagnosis, clock),
        "events": study.events and _events(study.events),
        "bands": study.bands and _bands(study.bands),
        "by_channel": study.ranking and list(map(_ranked, study.ranking)),
        "bad_channels": dict(study.bad_channels),
        "hidden_sources": study.sources and _sources(study.sources, prepared.names),
        "tails": [tails_words.as_record(one, study.diagnosis) for one in study.tails] or None,
        "published": [
            {"channel": name, "test": test, **asdict(result)}
            for name, found in study.published.items()
            for test, result in found.items()
        ]
        or None,
        **_times(clock, prepared.start, prepared.stop),
    }


def failure_record(file: str, message: str) -> dict[str, Any]:
    return {"file": file, "error": message}


def as_json(records: Iterable[dict[str, Any]]) -> str:
    """One document of the same shape for one file or many."""
    document = {"schema_version": SCHEMA_VERSION, "version": __version__, "results": list(records)}
    return json.dumps(document, indent=2, allow_nan=False)


def as_csv(records: Iterable[dict[str, Any]]) -> str:
    """One row a result, from what `as_record` and `failure_record` return."""
    rows = []
    for record in records:
        shared = {key: record.get(key) for key in ("file", "start", "stop", *_TIMES)}
        shared["schema_version"] = SCHEMA_VERSION
        rows += [[{**shared, **row}.get(key) for key in CSV_COLUMNS] for row in _csv_rows(record)]
    return csv_text(CSV_COLUMNS, rows)


def rates_csv(rates: RejectionRates) -> str:
    rate, low, high = rates.rate, rates.low, rates.high
    rows = [
        [
            value,
            test,
            rates.alpha,
            rates.done,
            *(a[i, j] for a in (rates.rejections, rate, low, high)),
        ]
        for j, value in enumerate(rates.values)
        for i, test in enumerate(rates.tests)
    ]
    header = ["test", "alpha", "records", "rejections", "rate", "low", "high"]
    return csv_text([rates.parameter or "", *header], rows)


def events_csv(located: Located) -> str:
    events = _events(located)["events"]
    return csv_text((*Event._fields, *_TIMES), (list(event.values()) for event in events))


class EventFormat(NamedTuple):
    label: str
    ending: str
    write: Callable[[Located], str]


EVENT_FORMATS = {
    "csv": EventFormat("Events as CSV", "events.csv", events_csv),
    "audacity": EventFormat("Audacity labels", "labels.txt", as_audacity_labels),
    "mne": EventFormat("MNE annotations", "annot.txt", as_mne_annotations),
    "mne-bad": EventFormat("BAD stretches for MNE", "bad.txt", as_bad_annotations),
}


def _csv_rows(record: dict[str, Any]) -> Iterable[dict[str, Any]]:
    if record["error"]:
        yield {"kind": "error", "error": record["error"]}
    everything = ", ".join(record.get("channels", ()))
    if verdict := record.get("verdict"):
        yield {**verdict, "kind": "verdict", "data": everything}
        for part in verdict["parts"]:
            test = f"{part['view']} {part['name']}"
            yield {
                **part,
                "kind": "part",
                "data": everything,
                "test": test,
                "mean": part["null_mean"],
            }
    for cause in (record.get("diagnosis") or {}).get("causes", ()):
        row = {
            **cause,
            "kind": "cause",
            "data": ", ".join(cause["channels"]),
            "test": cause["kind"],
        }
        if spans := cause["spans"]:
            row |= {"start": spans[0][0], "stop": spans[-1][1]}
        if times := cause["span_times"]:
            row |= {"start_time": times[0][0], "stop_time": times[-1][1]}
        yield row
    for test in record.get("tests", ()):
        data = ", ".join(test["channels"])
        yield {**test, "kind": test["scope"], "data": data, "test": test["method"]}
    for cell in record.get("pairs") or ():
        yield {
            **cell,
            "kind": "pair",
            "data": ", ".join(cell["channels"]),
            "rejected": cell["flagged"],
        }
    for window in (record.get("scan") or {}).get("windows", ()):
        outcome = {"rejected": window["flagged"], "error": window["untested"]}
        yield {**window, **outcome, "kind": "window", "data": everything}
    for event in (record.get("events") or {}).get("events", ()):
        yield {**event, "kind": "event", "data": event["channel"], "z": event["strength"]}
    for band in (record.get("bands") or {}).get("bands", ()):
        if band["flagged"]:
            edges = f"{band['low']:.6g} to {band['high']:.6g}"
            row = {"statistic": band["kurtosis"], "rejected": True, "message": edges}
            yield {**band, **row, "kind": "band", "frequency": (band["low"] + band["high"]) / 2}
    for one in record.get("by_channel") or ():
        row = {"data": one["channel"], "statistic": one["effect"], "test": one["cause"]}
        yield {**one, **row, "kind": "by_channel"}
    for name, why in record.get("bad_channels", {}).items():
        yield {"kind": "bad_channel", "data": name, "message": why}
    if hidden := record.get("hidden_sources"):
        yield {**hidden, "kind": "search", "data": everything, "rejected": bool(hidden["sources"])}
        for one in hidden["sources"]:
            yield {
                **one,
                "kind": "source",
                "data": ", ".join(one["channels"]),
                "test": one["cause"],
            }
    for tails in record.get("tails") or ():
        yield from _tail_rows(tails)
    for one in record.get("published") or ():
        yield {**one, "kind": "published", "data": one["channel"], "message": one["statistic_name"]}
    for section in ("reading", "preparation") if "settings" in record else ():
        defaults = Settings().as_record()[section]
        for name, value in record["settings"][section].items():
            if value != defaults[name]:
                yield {"kind": "setting", "test": name, "message": json.dumps(value)}


def _tail_rows(tails: dict[str, Any]) -> Iterable[dict[str, Any]]:
    """`mean` holds what a Gaussian law gives."""
    own = {"data": tails["channel"], "message": tails["view"]}
    for name in ("mean", "spread", "skewness", "excess_kurtosis", "crest_factor"):
        yield {**own, "kind": "moment", "test": name, "statistic": tails[name]}
    for level in tails["levels"]:
        figures = {
            "statistic": level["level"],
            "mean": level["gaussian"],
            "share": level["probability"],
        }
        yield {**own, **level, **figures, "kind": "tail", "test": level["tail"]}
    for crossing in tails["crossings"]:
        for way, sign in (("down", -1), ("up", 1)):
            figures = {
                "z": sign * crossing["sigma"],
                "statistic": crossing[way],
                "mean": crossing["rice"],
            }
            yield {**own, **figures, "kind": "crossings"}
    law = tails["law"]
    yield {
        **own,
        "kind": "law",
        "test": law["name"],
        "rejected": not law["fits"],
        "message": law["code"],
    }


def _times(clock: Clock, start: float, stop: float) -> dict[str, str | None]:
    ends = (clock.calendar.iso(position) if clock.calendar else None for position in (start, stop))
    return dict(zip(_TIMES, ends, strict=True))


def _diagnosis(diagnosis: Diagnosis, clock: Clock) -> dict[str, Any]:
    own = ("headline", "conclusion", "settled", "anything_left", "retest_pvalue", "structure")
    of_cause = ("kind", "title", "message", "share", "frequency", "channels", "spans", "achieved")
    return {
        **{key: getattr(diagnosis, key) for key in own},
        "causes": [
            {key: getattr(cause, key) for key in of_cause}
            | {"remedy": cause.remedy and asdict(cause.remedy)}
            | {
                "span_times": clock.calendar
                and [list(map(clock.calendar.iso, s)) for s in cause.spans]
            }
            for cause in diagnosis.causes
        ],
    }


def _events(located: Located) -> dict[str, Any]:
    own = {key: getattr(located.result, key) for key in ("has_background", "quiet_share")}
    clock = clock_of(located.prepared)
    return own | {"events": [e._asdict() | _times(clock, e.start, e.stop) for e in located.events]}


def _bands(scan: BandScan) -> dict[str, Any]:
    keys = ("low", "high", "kurtosis", "pvalue", "flagged", "score")
    rows = zip(*(getattr(scan, key).tolist() for key in keys), strict=True)
    bands = [dict(zip(keys, row, strict=True)) for row in rows]
    return {"best": scan.best, "floor": scan.floor, "bands": bands}


def _ranked(channel: RankedChannel) -> dict[str, Any]:
    figures = {key: getattr(channel, key) for key in ("effect", "pvalue", "adjusted", "at_floor")}
    return {
        "channel": channel.name,
        **(dict.fromkeys(figures) if channel.error else figures),
        "rejected": None if channel.error else channel.flagged,
        "cause": channel.cause and channel.cause.kind,
        "message": channel.cause and channel.cause.message,
        "error": channel.error or None,
    }


def _sources(hidden: Hidden, names: Sequence[str]) -> dict[str, Any]:
    found = hidden.result
    each = zip(found.carriers, hidden.causes, found.weights.T, found.patterns.T, strict=True)
    return {
        "pvalue": found.pvalue,
        "at_floor": found.at_floor,
        "sources": [
            {
                "channels": list(carriers),
                "cause": cause and cause.kind,
                "message": cause and cause.message,
                "weights": dict(zip(names, weights.tolist(), strict=True)),
                "pattern": dict(zip(names, pattern.tolist(), strict=True)),
            }
            for carriers, cause, weights, pattern in each
        ],
    }


def _verdict(verdict: NormalityResult) -> dict[str, Any]:
    own = (
        "pvalue",
        "at_floor",
        "rejected",
        "alpha",
        "headline",
        "detail",
        "effective_n",
        "ar_order",
    )
    of_part = (
        "view",
        "name",
        "statistic",
        "null_mean",
        "pvalue",
        "at_floor",
        "departure",
        "adjusted",
        "far_out",
    )
    return {
        **{
            key: getattr(verdict, key)
            for key in (
                *own,
                "max_draws",
                "noise_added",
                "n_left_out",
                "dropped_outliers",
                "tested_share",
                "n_channels_unseen",
            )
        },
        "parts": [
            {**{key: getattr(part, key) for key in of_part}, "draws": part.null.size}
            for part in verdict.parts
        ],
    }


def _tests(study: Study) -> list[dict[str, Any]]:
    figures = (
        "statistic",
        "mean",
        "variance",
        "z",
        "pvalue",
        "effective_n",
        "n_samples",
        "max_lag",
    )
    return [
        {
            "scope": comparison.scope,
            "channels": list(comparison.names),
            "label": label,
            "method": method,
            **{key: getattr(result, key, None) for key in figures},
            "rejected": result and result.pvalue <= study.settings.testing.alpha,
            "error": comparison.error or None,
        }
        for comparison in study.comparisons
        for label, method, result in comparison.results()
    ]


def _screened(result: Any, index: Any) -> dict[str, Any]:
    pvalues = {key: float(getattr(result, key)[index]) for key in ("pvalue", "adjusted")}
    return {
        **{key: None if math.isnan(value) else value for key, value in pvalues.items()},
        **{key: bool(getattr(result, key)[index]) for key in ("at_floor", "flagged")},
    }


def _pairs(pairs: ChannelMap) -> list[dict[str, Any]]:
    return [
        {"channels": [pairs.names[i] for i in sorted({a, b})], **_screened(pairs, (a, b))}
        | {"effect": None if math.isnan(pairs.effect[a, b]) else float(pairs.effect[a, b])}
        for a, b in zip(*np.triu_indices(len(pairs.names)), strict=True)
    ]


def _scan(scan: Scan) -> dict[str, Any]:
    result, edges = scan.result, scan.edges.tolist()
    return {
        "window": result.window,
        "fdr": result.fdr,
        "leftover": result.leftover,
        "windows": [
            {
                "start": edges[i],
                "stop": edges[i + 1],
                **_screened(result, i),
                "untested": why or None,
                **_times(clock_of(scan.prepared), *edges[i : i + 2]),
            }
            for i, why in enumerate(result.reason)
        ],
    }
