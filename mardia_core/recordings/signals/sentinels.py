"""Numbers such as -999.99 that stand for a missing value."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.text import Doubt, count, quoted, warn

_CONVENTIONAL = re.compile(
    r"-?9{2,}(\.9+)?|-9\.9{2,}|-0\.9{2,}|-9\.9|-?8{4,}|-888(\.8+)?|-777(7|\.7+)?|-[67]999|-200|"
    r"-3276[78]|-?214748364[78]"
)
_UNMISTAKABLE = re.compile(r"-9{3,}(\.9+)?|-99\.99+")
_HUGE = 1e20  # instruments and models mark an overload or a void with 9.9e37, 1e20 and the like


def mask_sentinels(
    columns: Sequence[Column], declared: Sequence[float], notes: list[str]
) -> list[Column]:
    """A code is believed if the file declares it, or if it lies far from a column's values."""
    if doubtful := [column.name for column in columns if _is_floored_at_minus_one(column.present)]:
        warn(
            notes,
            f"The only negative value in {quoted(doubtful, 3)} is -1, which was kept. If it marks "
            "a missing sample, set the missing values.",
        )
    declared = [value for value in declared if _is_conventional(value) or value <= -9]
    declared += [float(np.float32(value)) for value in declared]
    found = [_evident_codes(column.present, ()) for column in columns]
    known = {*declared, *(code for codes in found for code in codes)}
    if not known:
        return list(columns)
    masked = []
    cells: dict[float, dict[str, int]] = {}  # of each code, in each column
    for column in columns:
        rest = column.present[~np.isin(column.present, declared)]
        values = column.values
        for code in {*declared, *_evident_codes(rest, known)}:
            if (hits := values == code).any():
                values = np.where(hits, np.nan, values)
                cells.setdefault(code, {})[column.name] = int(hits.sum())
        masked.append(replace(column, values=values))
    for code, counts in sorted(cells.items()):
        reason = "as the file declares" if code in declared else "as it lies far from the rest"
        note = (
            f"The value {_spelled(code)} was read as missing, {reason}: "
            f"{count(sum(counts.values()), 'cell')} of {quoted([*counts], 3)}. If it is a real "
            "value, set the missing values."
        )
        notes.append(note if code in declared else Doubt(note))
    return masked


def _is_floored_at_minus_one(values: Floats) -> bool:
    """Counts often have -1 for "not observed", but it lies too near them to be sure."""
    if not values.size or values.min() != -1 or values.max() < 30:
        return False
    negative = values[values < 0]
    return bool(negative.size >= 3 and (negative == -1).all())


def _is_conventional(value: float) -> bool:
    return abs(value) >= _HUGE or bool(_CONVENTIONAL.fullmatch(_spelled(value)))


def _spelled(value: float) -> str:
    """The digits that were meant: in single precision, -999.99 comes out as -999.98999."""
    is_rounded = value % 1 and abs(value) < _HUGE
    return f"{float(str(np.float32(value))) if is_rounded else value:.12g}"


def _evident_codes(values: Floats, known: Collection[float]) -> list[float]:
    """The conventional values at either end of a column's range that stand apart from it."""
    suspects: list[float] = []
    rest = values
    while rest.size and len(suspects) < 4:
        low, high = float(rest.min()), float(rest.max())
        ends = [end for end in (min(low, 0), max(high, 0)) if _is_conventional(end)]
        if not ends:
            break
        suspects.append(max(ends, key=abs))
        rest = rest[rest != suspects[-1]]
    # A suspect that proves real widens the range against which the others are judged.
    for code in reversed(suspects.copy()):
        if not _stands_apart(code, int(np.sum(values == code)), rest, code in known):
            suspects.remove(code)
            rest = np.append(rest, code)
    return suspects


def _stands_apart(code: float, cells: int, rest: Floats, is_known: bool) -> bool:
    is_unmistakable = bool(_UNMISTAKABLE.fullmatch(_spelled(code)))
    if not rest.size:
        return is_known or is_unmistakable
    low, high = rest.min(), rest.max()
    gap, extent = (low - code if code < 0 else code - high), high - low
    if abs(code) >= _HUGE:
        return bool(abs(code) > 1e6 * max(abs(low), abs(high)))
    if is_known or (is_unmistakable and cells >= 3):
        return bool(gap > 0.05 * extent)
    if not is_unmistakable and not np.any((rest > low) & (rest < high)):
        return False  # one side of a square wave
    if code < 0 <= low and (is_unmistakable or (cells >= 3 and gap > 0.1 * extent)):
        return True
    return bool(gap > (1 if cells > 1 or is_unmistakable else 3) * extent and gap > 0.3 * abs(code))
