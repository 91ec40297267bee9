"""A survey as CSV, JSON and a table."""

import json
import math
from collections.abc import Iterable
from typing import Any

from mardia_core.analysis.exports import SCHEMA_VERSION
from mardia_core.analysis.wording import Table
from mardia_core.surveys.baseline import Baseline
from mardia_core.surveys.measuring import Measured
from mardia_core.surveys.survey import COLUMNS, Survey, cells
from mardia_core.text import number, p_equals
from mardia_core.version import __version__
from mardia_core.writing.table import csv_text

HEADER = csv_text(COLUMNS, [])


def measured_of(survey: Survey) -> tuple[Measured, ...]:
    return survey._measured


def notes_of(survey: Survey) -> tuple[str, ...]:
    return survey._notes


def leading_channel(survey: Survey) -> str:
    return survey._channel


def csv_rows(file: Measured, baseline: Baseline | None) -> str:
    return csv_text(COLUMNS, _plain(cells(file, baseline))).removeprefix(HEADER)


def survey_csv(survey: Survey) -> str:
    return HEADER + "".join(csv_rows(one, survey.baseline) for one in survey._measured)


def survey_json(survey: Survey) -> str:
    rows = (row for one in survey._measured for row in _plain(cells(one, survey.baseline)))
    document = {
        "schema_version": SCHEMA_VERSION,
        "version": __version__,
        "headline": survey.headline,
        "files": survey.files,
        "unusual": survey.unusual.tolist(),
        "onset": survey.onset,
        "baseline": survey.baseline and json.loads(survey.baseline.to_json()),
        "rows": [dict(zip(COLUMNS, row, strict=True)) for row in rows],
    }
    return json.dumps(document, indent=2, allow_nan=False)


def survey_table(survey: Survey, *, only_odd: bool = False) -> Table:
    rows: list[tuple[str, ...]] = []
    marked = []
    for one in survey._measured:
        for values in cells(one, survey.baseline):
            row = dict(zip(COLUMNS, values, strict=True))
            if only_odd and not row["unusual"]:
                continue
            marked += [len(rows)] * bool(row["unusual"])
            figures = (row[key] for key in ("rms", "crest_factor", "skewness", "kurtosis"))
            shown = ("" if math.isnan(value) else number(value, 3) for value in figures)
            rows.append((one.name, row["channel"], *shown, row["error"] or _verdict(row)))
    header = ("File", "Channel", "RMS", "Crest factor", "Skewness", "Kurtosis", "Verdict")
    return Table(header, rows, tuple(marked))


def _verdict(row: dict[str, Any]) -> str:
    if not row["rejected"]:
        return "No evidence against"
    pvalue = p_equals(row["pvalue"], bound=row["at_floor"])
    said = f"Not Gaussian ({pvalue}, effect {row['effect']:.2f})"
    return f"{said}. {row['cause']}" if row["cause"] else said


def _plain(rows: Iterable[tuple[Any, ...]]) -> list[list[Any]]:
    return [[None if isinstance(c, float) and math.isnan(c) else c for c in row] for row in rows]
