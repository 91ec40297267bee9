"""Several tables in one file or sheet, one below the other."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.recordings.column import Column
from mardia_core.recordings.tables.layout.rows import Role, Rows
from mardia_core.recordings.tables.layout.shape import Layout, holds_values
from mardia_core.recordings.tables.values.cells import VALUES, kind_of

_FEWEST_ROWS_ABOVE = 10  # fewer rows of numbers in a preamble are settings
_LONGEST_PAUSE = 1000  # steps


@dataclass(frozen=True)
class Section:
    """The lines of one table, with its title and header, and how many of them hold values."""

    lines: range
    height: int
    title: str = ""


def find_sections(
    layout: Layout, rows: Rows, columns: Sequence[Column], lines: range, keep_rows: bool
) -> list[Section]:
    """The tables on these lines: any in the preamble, the one that was read, and later ones."""
    sections, start = [], lines.start
    runs = groupby(layout.above, lambda r: kind_of(r.cell(0)) in VALUES and holds_values(r, 0))
    for run in (list(run) for is_data, run in runs if is_data):
        if len(run) >= _FEWEST_ROWS_ABOVE:
            sections.append(Section(range(start, run[-1].line + 1), len(run)))
            start = run[-1].line + 1

    has_values = rows.are_data | rows.are(Role.LABELED, Role.SUMMARY)
    starts = [] if has_values.all() else _starts(rows, columns, keep_rows).tolist()
    for top, end in pairwise([0, *starts, has_values.size]):
        height = int(has_values[top:end].sum())
        stop = int(rows.lines[end]) if end < has_values.size else lines.stop
        if top and height < 2:  # a footer
            last = sections.pop()
            sections.append(Section(range(last.lines.start, stop), last.height, last.title))
        else:
            above = slice(top, top + int(has_values[top:end].argmax()))
            titles = rows.lines[above][rows.are(Role.REMARK)[above]]
            title = " ".join(rows.remarks.get(line, "") for line in titles[-2:].tolist())
            sections.append(Section(range(start, stop), height, " ".join(title.split())[:60]))
        start = stop
    return sections


def _starts(rows: Rows, columns: Sequence[Column], keep_rows: bool) -> Ints:
    """Of the places where the data is interrupted, those after which it is of another table."""
    data = np.flatnonzero(rows.are_data)
    if data.size < 2:
        return data[:0]
    breaks = np.flatnonzero(np.diff(data, append=rows.roles.size) > 1)

    def holds(marked: Bools) -> Bools:
        return np.isin(breaks + 1, np.searchsorted(data, np.flatnonzero(marked)))

    # Words may be a message too, but those come again, or are neither set off nor as wide.
    is_names = rows.are(Role.NAMES if len(columns) > 1 else Role.REMARK)
    is_set_off = np.r_[False, (rows.roles >= Role.NAMES)[:-1]] & is_names
    is_full = (rows.lengths == np.roll(rows.lengths, -1)) & is_names
    is_named = any(column.label for column in columns)
    counts = Counter(rows.remarks.values())
    is_unique = np.isin(rows.lines, [n for n, text in rows.remarks.items() if counts[text] == 1])
    repeats, has_title = holds(rows.are(Role.REPEAT)), holds(rows.are(Role.REMARK, Role.NAMES))
    has_header = holds(is_full & (is_set_off | is_unique & (len(columns) > 2) & is_named))
    is_new = has_header | holds(is_set_off | rows.are(Role.COUNT)) | repeats & has_title

    near = data[np.clip(breaks[:, None] + np.arange(-1, 3), 0, data.size - 1)]  # two on each side
    is_new |= (rows.lengths[near[:, :2, None]] != rows.lengths[near[:, None, 2:]]).all(axis=(1, 2))
    if not is_named:  # a block of whole numbers may be settings
        values = np.nan_to_num([column.values[near] for column in columns[:8]])
        whole = np.all(values % 1 == 0, axis=0) & values.any(axis=0)
        is_new |= has_title & whole[:, :2].all(axis=1) & ~whole[:, 2:].any(axis=1)

    across = (
        _steps_across(column.values[data], breaks, column.origin is not None)
        for column in columns[:3]
    )
    if (axes := np.array([steps for steps in across if steps is not None])).size:
        goes_on = np.all((axes > 0) & (axes < _LONGEST_PAUSE), axis=0)
        is_new &= ~goes_on | has_header & ~repeats
        is_new |= np.all(axes < 0, axis=0) & (not keep_rows)
    return data[breaks[is_new]] + 1


def _steps_across(values: Floats, breaks: Ints, is_dated: bool) -> Floats | None:
    """For values that run one way between the breaks, the steps across those, in usual steps."""
    steps = np.nan_to_num(np.diff(values, append=np.nan))
    within = np.delete(steps, breaks)
    moves = within[within != 0]
    runs_one_way = (moves > 0).all() or (moves < 0).all()
    if not runs_one_way or moves.size < max(5, 0.5 * within.size):
        return None
    across = steps[breaks] / np.median(moves)
    if is_dated and np.any(across < 0) and _are_apart(values, breaks):
        return np.where(across < 0, 1.0, across)  # files that were joined in the wrong order
    return np.asarray(across)


def _are_apart(values: Floats, breaks: Ints) -> bool:
    """Whether no two of the runs between the breaks overlap."""
    starts = np.r_[0, breaks[breaks + 1 < values.size] + 1]
    lows, highs = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    return bool(np.all(np.sort(highs)[:-1] <= np.sort(lows)[1:]))
