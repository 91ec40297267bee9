"""A survey as CSV, JSON and a table."""

import json
import math
from typing import Any

from mardia_core.surveys.baseline import Baseline
from mardia_core.surveys.judging import Judged
from mardia_core.surveys.survey import COLUMNS, Survey, records
from mardia_core.surveys.wording import reasons
from mardia_core.tables import Table
from mardia_core.text import number, p_equals
from mardia_core.version import SCHEMA_VERSION, __version__
from mardia_core.writing.table import csv_text

HEADER = csv_text(COLUMNS, [])


def csv_rows(one: Judged, baseline: Baseline | None) -> str:
    rows = [list(_plain(record).values()) for record in records(one, baseline)]
    return csv_text(COLUMNS, rows).removeprefix(HEADER)


def survey_csv(survey: Survey) -> str:
    return HEADER + "".join(csv_rows(one, survey.baseline) for one in survey._judged)


def survey_json(survey: Survey) -> str:
    rows = [_plain(row) for one in survey._judged for row in records(one, survey.baseline)]
    document = {
        "schema_version": SCHEMA_VERSION,
        "version": __version__,
        "headline": survey.headline,
        "files": survey.files,
        "unusual": survey.unusual.tolist(),
        "onset": survey.onset,
        "baseline": survey.baseline and json.loads(survey.baseline.to_json()),
        "rows": rows,
    }
    return json.dumps(document, indent=2, allow_nan=False)


def survey_table(survey: Survey, *, only_odd: bool = False) -> Table:
    """`only_odd` keeps the rows that are unusual or couldn't be used."""
    rows: list[tuple[str, ...]] = []
    marked = []
    for one in survey._judged:
        for row in records(one, survey.baseline):
            if row["unusual"] or one.file.error:
                marked.append(len(rows))
            elif only_odd:
                continue
            figures = (row[key] for key in ("rms", "crest_factor", "skewness", "kurtosis"))
            shown = ("" if math.isnan(value) else number(value, 3) for value in figures)
            why = "Not used" if one.file.error else reasons(one, row["channel"])
            rows.append((row["file"], row["channel"], why, *shown, row["error"] or _verdict(row)))
    header = (
        "File", "Channel", "Finding", "RMS", "Crest factor", "Skewness", "Kurtosis", "Verdict",
    )  # fmt: skip
    return Table(header, rows, tuple(marked), name="Files")


def _verdict(row: dict[str, Any]) -> str:
    if not row["rejected"]:
        return "No evidence against"
    pvalue = p_equals(row["pvalue"], bound=row["at_floor"])
    said = f"Not Gaussian ({pvalue}, effect {row['effect']:.2f})"
    return f"{said}. {row['cause']}" if row["cause"] else said


def _plain(record: dict[str, Any]) -> dict[str, Any]:
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in record.items()}
