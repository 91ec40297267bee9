"""Methods, results, a table and references that can go into a paper as they are."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mardia_core.analysis.study import Study
from mardia_core.clocks.clock import Clock
from mardia_core.clocks.frequencies import describe_rate
from mardia_core.clocks.spans import step_name
from mardia_core.preparation.methods import methods_sentences
from mardia_core.preparation.prepared import clock_of, samples_tested
from mardia_core.render.latex import in_latex
from mardia_core.text import count, quoted
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import objection_of, objections_in

_HEADER = "Test", "Data", "Statistic", "p-value"
_UNITS = {"s": "second", "min": "minute", "h": "hour"}
_HYPHEN_FOR_MINUS = re.compile(r'(?<![^\s(])-(?=\d)(?=(?:[^"]*"[^"]*")*[^"]*$)')  # not in a name
_MOST_NAMED = 16  # channels
# The first two columns wrap, so that the table stays within the text.
_TABULAR = r"\noindent\begin{tabular}{p{0.33\linewidth}p{0.25\linewidth}rl}"


class _WriteUp(NamedTuple):
    paragraphs: list[str]
    rows: list[list[str]]
    references: list[str]


def as_markdown(analysis: Analysis) -> str:
    parts = _write_up(analysis, lambda text: re.sub(r"([\\`*_\[\]<>#$|~&])", r"\\\1", text))
    rows = [_HEADER, ["---"] * len(_HEADER), *parts.rows] if parts.rows else []
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    references = "\n".join(f"- {one}" for one in parts.references)
    return "\n\n".join(filter(None, [*parts.paragraphs, table, references])) + "\n"


def as_latex(analysis: Analysis) -> str:
    parts = _write_up(analysis, in_latex)
    header, *rows = (" & ".join(row) + r" \\" for row in (_HEADER, *parts.rows))
    lines = [_TABULAR, r"\hline", header, r"\hline", *rows, r"\hline"]
    table = "\n".join([*lines, r"\end{tabular}"]) if rows else ""
    return "\n\n".join(filter(None, [*parts.paragraphs, table, *parts.references])) + "\n"


def _write_up(analysis: Analysis, escape: Callable[[str], str]) -> _WriteUp:
    def safe(text: str) -> str:
        return escape(_HYPHEN_FOR_MINUS.sub("−", " ".join(text.split())))

    def paragraph(sentences: Iterable[str]) -> str:
        return safe(" ".join(dict.fromkeys(sentences)))

    study = analysis.study
    methods, results, rows = _data(study), [], []
    limits: list[str] = []
    references: list[str] = []
    for outcome in analysis.answered:
        passage = outcome.topic.passage(outcome.result, study)
        methods.append(passage.method)
        if not objection_of(outcome, study):
            results.append(passage.result)
        limits += [*passage.limits, outcome.topic.caveat(outcome.result, study)]
        rows += [list(map(safe, row)) for row in passage.rows]
        references += map(safe, passage.references)
    # The verdict is the first result, and what speaks against it must follow at once.
    results.insert(1, objections_in(analysis, "However,"))
    if any(limits):
        limits.insert(0, "These results have the following limits.")
    return _WriteUp(list(map(paragraph, (methods, results, limits))), rows, sorted(set(references)))


def _data(study: Study) -> list[str]:
    data, clock = study.prepared, clock_of(study.prepared)
    names = quoted(data.names, _MOST_NAMED)
    if len(data.names) > 1:
        names = f"{len(data.names)} channels ({names})"
    said = f"We analyzed {count(samples_tested(data), 'sample')} of {names}"
    if data.sample_rate:
        said += f", taken {_how_often(data.sample_rate, clock)} from "
        said += clock.between(data.start, data.stop)
        if (dates := clock.shown_dates) and dates.times_alone and not dates.undated:
            said += f" (the recording began on {dates.origin:%Y-%m-%d})"
    sentences = [f"{said}."]
    if study.recording.sources:
        sentences.append(f"The data came from {study.recording.name}.")
    if clock.dates and clock.dates.trading_days:
        sentences.append("Weekends and holidays had no samples, and were closed up.")
    return [*sentences, *methods_sentences(data)]


def _how_often(rate: float, clock: Clock) -> str:
    if rate >= 1:
        return f"at {describe_rate(rate)}"
    if rate == clock.rate and clock.dates and clock.dates.trading_days:
        return "on each working day"
    if (step := step_name(1 / rate)) in ("week", "month", "quarter", "year"):
        return f"{step}ly"
    _, amount, unit = describe_rate(rate).split()
    return f"every {_UNITS.get(unit, unit)}" if amount == "1" else f"every {amount} {unit}"
