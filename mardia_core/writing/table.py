"""CSV: a column of times, and one for each channel."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np

from mardia_core.imports import late_import
from mardia_core.parallel import blocks
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.writing.plan import Plan

_FINEST_DATED = 2e-5  # seconds a step; a date's microseconds would blur a shorter one
_AT_A_TIME = 2**20  # values


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no text starts a spreadsheet formula."""

    def inert(cell: Any) -> Any:
        formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if formula else cell

    out = io.StringIO()
    csv.writer(out).writerows([inert(cell) for cell in row] for row in (header, *rows))
    return out.getvalue()


def plan(data: Prepared) -> Plan:
    dates = clock_of(data).calendar if data.step >= _FINEST_DATED else None
    first = "time" if dates else "time (s)" if data.sample_rate else "sample"
    titles = [
        f"{name} ({unit})" if unit and not name.endswith((f"({unit})", f"[{unit}]")) else name
        for name, unit in zip(data.names, data.units, strict=True)
    ]

    def write(file: IO[bytes]) -> None:
        arrow, arrow_csv = late_import("pyarrow"), late_import("pyarrow.csv")
        options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
        file.write(csv_text([first, *titles], []).encode().removesuffix(b"\r\n") + b"\n")
        for rows in blocks(len(data.values), _AT_A_TIME // len(titles)):
            positions = data.start + np.arange(rows.start, rows.stop) * data.step
            times = dates.stamps(positions) if dates else _tidy(positions, data.step)
            columns = [arrow.array(c, from_pandas=True) for c in (times, *data.values[rows].T)]
            arrow_csv.write_csv(arrow.table(columns, names=[first, *titles]), file, options)

    empty = ["Rows that were left out have empty cells."] * bool(np.isnan(data.values).any())
    return Plan(write, empty)


def _tidy(positions: np.ndarray, step: float) -> np.ndarray:
    """Without the last digits, which only the arithmetic put there."""
    return positions.round(6 - int(np.floor(np.log10(step))))
