"""CSV: a column of times and one for each channel, and a table of marks."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.clocks.dates import Dates
from mardia_core.imports import late_import
from mardia_core.parallel import blocks
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.recordings.model import Mark
from mardia_core.writing.marks import decimals_for
from mardia_core.writing.plan import Plan, changes, first_moment

_FINEST_DATED = 2e-5  # seconds a step; a date's microseconds would blur a shorter one
_AT_A_TIME = 2**20  # values


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no text starts a spreadsheet formula."""
    out = io.StringIO()
    csv.writer(out).writerows([_inert(cell) for cell in row] for row in (header, *rows))
    return out.getvalue()


def plan(data: Prepared, marks: Sequence[Mark]) -> Plan:
    titles = [
        f"{name} ({unit})" if unit and not name.endswith((f"({unit})", f"[{unit}]")) else name
        for name, unit in zip(data.names, data.units, strict=True)
    ]
    header, notes = [_time_title(data), *titles], _formula_notes(titles)
    if (start := first_moment(data)) and not _dates(data):
        notes.append(
            f"Dates are too coarse for this rate, so the times are seconds. The first row is at "
            f"{start.isoformat()}."
        )
    if np.isnan(data.values).any():
        notes.append("Rows that were left out have empty cells.")

    def write(file: IO[bytes]) -> None:
        arrow, arrow_csv = late_import("pyarrow"), late_import("pyarrow.csv")
        options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
        file.write(csv_text(header, []).encode(errors="replace").removesuffix(b"\r\n") + b"\n")
        for rows in blocks(len(data.values), _AT_A_TIME // len(titles)):
            times = _times(data, np.arange(rows.start, rows.stop) * data.step)
            columns = [arrow.array(c, from_pandas=True) for c in (times, *data.values[rows].T)]
            numbered = {str(number): column for number, column in enumerate(columns)}
            arrow_csv.write_csv(arrow.table(numbered), file, options)

    return Plan(write, notes, marks_table(data, marks, notes))


def marks_table(data: Prepared, marks: Sequence[Mark], notes: list[str], scale: float = 1) -> str:
    """Onsets count from the first row, and are `scale` times as late in the file as they were."""
    if not marks:
        return ""
    onsets, durations, texts = zip(*marks, strict=True)
    notes += _formula_notes(texts)
    seconds = (scale * np.array([onsets, durations])).round(decimals_for(data.step) + 3)
    rows = np.minimum(np.round(np.array(onsets) / data.step), len(data.values) - 1).astype(int)
    columns = *seconds.tolist(), texts, rows.tolist(), _times(data, np.array(onsets)).tolist()
    header = "onset", "duration", "text", "row", _time_title(data)
    return csv_text(header, zip(*columns, strict=True))


def _inert(cell: Any) -> Any:
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def _formula_notes(texts: Sequence[str]) -> list[str]:
    changed = changes(texts, [_inert(text) for text in texts])
    return [f"So that no spreadsheet takes it for a formula, {changed}."] if changed else []


def _dates(data: Prepared) -> Dates | None:
    return clock_of(data).calendar if data.step >= _FINEST_DATED else None


def _time_title(data: Prepared) -> str:
    if _dates(data):
        return "time"
    return "time (s)" if data.sample_rate else "sample"


def _times(data: Prepared, since_first_row: Floats) -> np.ndarray:
    positions = data.start + since_first_row
    if dates := _dates(data):
        return dates.stamps(positions)
    # Without the last digits, which only the arithmetic put there.
    return positions.round(6 - int(np.floor(np.log10(data.step))))
