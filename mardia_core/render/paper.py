"""Methods, results, a table and references that can go into a paper as they are."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mardia_core.analysis.study import Study
from mardia_core.preparation.frequencies import describe_rate
from mardia_core.preparation.methods import methods_sentences
from mardia_core.preparation.prepared import describe_extent
from mardia_core.render.latex import in_latex
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import objection_of, objections_in

_HEADER = "Test", "Of", "Statistic", "p-value"
_CALENDAR_STEPS = {"weekly": 7, "monthly": 365.25 / 12, "quarterly": 365.25 / 4, "yearly": 365.25}
_DAY = 86400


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
    lines = [r"\noindent\begin{tabular}{llrl}", r"\hline", header, r"\hline", *rows, r"\hline"]
    table = "\n".join([*lines, r"\end{tabular}"]) if rows else ""
    return "\n\n".join(filter(None, [*parts.paragraphs, table, *parts.references])) + "\n"


def _write_up(analysis: Analysis, escape: Callable[[str], str]) -> _WriteUp:
    def safe(text: str) -> str:
        return escape(" ".join(text.split()))

    def paragraph(sentences: Iterable[str]) -> str:
        return safe(" ".join(dict.fromkeys(sentences)))

    study = analysis.study
    methods, results, rows = _data(study), [], []
    references: list[str] = []
    for outcome in analysis.answered:
        passage = outcome.topic.passage(outcome.result, study)
        methods.append(passage.method)
        if not objection_of(outcome, study):
            results.append(passage.result)
        results.append(outcome.topic.caveat(outcome.result, study))
        rows += [list(map(safe, row)) for row in passage.rows]
        references += map(safe, passage.references)
    # The verdict is the first result, and what speaks against it must follow at once.
    results.insert(1, objections_in(analysis, "However,"))
    return _WriteUp([paragraph(methods), paragraph(results)], rows, list(dict.fromkeys(references)))


def _data(study: Study) -> list[str]:
    data, rate = study.prepared, study.prepared.sample_rate
    said = [f"We analyzed {describe_extent(data)}"]
    origin = f"The data came from {study.recording.name}" if study.recording.sources else ""
    if rate:
        sampling = f"sampled {_how_often(rate)}"
        origin = f"{origin}, and were {sampling}" if origin else f"The data were {sampling}"
    if origin:
        said.append(f"{origin}.")
    return [*said, *methods_sentences(data)]


def _how_often(rate: float) -> str:
    for word, days in _CALENDAR_STEPS.items():
        if math.isclose(1 / rate / _DAY, days, rel_tol=0.002):
            return word
    said = describe_rate(rate)
    return said.replace("every 1 ", "every ") if said.startswith("every") else f"at {said}"
