"""One series that is written row by row over several columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.recordings.column import Column
from mardia_core.recordings.phrases import Doubt
from mardia_core.recordings.signals.monthly import month_columns
from mardia_core.recordings.signals.screening import holds_numbers
from mardia_core.recordings.time.counters import is_ramp

# The logarithms of the odds at which one series is believed, and at which it is mentioned.
_CERTAIN, _LIKELY = 3.0, 1.5
_CELLS_EXAMINED = 50_000


def as_one_series(
    columns: Sequence[Column], count: float | None, channels_in: str | None, notes: list[str]
) -> Column | None:
    """The series, if the user, the stated `count` of samples or the values say that it is one."""
    numeric = [column for column in columns if holds_numbers(column)]
    numeric = numeric[1:] if numeric and is_ramp(numeric[0]) else numeric
    if len(numeric) < 2 or channels_in not in (None, "wrapped"):
        return None
    if channels_in:
        return _unwrapped(numeric, None, "The numbers", notes)
    if any(column.label for column in numeric) or month_columns(columns):
        return None
    cells, odds = sum(column.present.size for column in numeric), _log_odds(numeric)
    is_bare = len(numeric) == len(columns)
    if is_bare and count and abs(cells - count) < max(len(numeric), 0.02 * count):
        subject = f"The file states {count:,.0f} samples, so its {cells:,} numbers"
        return _unwrapped(numeric, round(count), subject, notes)
    if is_bare and odds > _CERTAIN:
        return _unwrapped(numeric, None, "Each row runs on into the next, so the numbers", notes)
    blanks = numeric[0].values.size * len(numeric) - cells
    ends_short = is_bare and blanks > 0 and all(np.isnan(c.values[-1]) for c in numeric[-blanks:])
    if odds > _LIKELY or (ends_short and blanks < len(numeric)):
        sign = (
            "Each row seems to run on into the next" if odds > _LIKELY else "The last row is short"
        )
        notes.append(
            Doubt(
                f"{sign}, as if one series were wrapped over the columns. They were read as "
                f"{len(numeric)} channels; if that is wrong, set the channels to wrapped."
            )
        )
    return None


def _unwrapped(
    columns: Sequence[Column], count: int | None, subject: str, notes: list[str]
) -> Column:
    values = np.column_stack([column.values for column in columns]).ravel()
    is_text = np.column_stack([column.is_text for column in columns]).ravel()
    end = values.size - int(np.isfinite(values[::-1]).argmax())
    notes.append(
        f"{subject} were read row by row as one channel. If that is wrong, set the channels to "
        "lie in columns."
    )
    if count and 0 < end - count < len(columns) and not values[count:end].any():
        notes.append(f"Left out the {end - count} zeros that fill the last row.")
        end = count
    example = next((column.example for column in columns if column.example), "")
    return replace(columns[0], values=values[:end], is_text=is_text[:end], example=example)


def _log_odds(columns: Sequence[Column]) -> float:
    """Whether the step from a row's end to the next row's start is like those along a row.

    Between channels it would be no smaller than a step down a column. The steps are taken to be
    Gaussian, with one or the other variance.
    """
    rows = _CELLS_EXAMINED // len(columns)
    table = np.column_stack([column.values[:rows] for column in columns])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 5:
        return 0.0
    # Ranks keep a burst from deciding alone.
    ranks = np.searchsorted(np.sort(table, axis=None), table).astype(float)
    first, last = ranks[:, 0], ranks[:, -1]
    wrap = np.mean((first[1:] - last[:-1]) ** 2)
    steps = np.mean(np.diff(ranks) ** 2, axis=0)
    along = (steps[0] + steps[-1]) / 2
    down = min(np.mean(np.diff(first) ** 2), np.mean(np.diff(last) ** 2))
    if not 0 < along < down or steps.max() > 3 * steps.min():
        return 0.0
    return float((len(table) - 1) / 2 * (np.log(down / along) + wrap / down - wrap / along))
