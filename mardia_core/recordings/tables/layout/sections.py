"""Several tables in one file or sheet, one below the other."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from mardia_core.arrays import Bools, Ints
from mardia_core.recordings.column import Column
from mardia_core.recordings.tables.layout.rows import Role, Rows
from mardia_core.recordings.tables.layout.shape import Layout, holds_values
from mardia_core.recordings.tables.values.cells import VALUES, kind_of

_FEWEST_ROWS_ABOVE = 10  # fewer rows of numbers in a preamble are settings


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
    runs = groupby(
        layout.above, lambda row: kind_of(row.cell(0)) in VALUES and holds_values(row, 0)
    )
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
    near = data[np.clip(breaks[:, None] + np.arange(-1, 3), 0, data.size - 1)]  # two on each side

    def holds(marked: Bools) -> Bools:
        return np.isin(breaks + 1, np.searchsorted(data, np.flatnonzero(marked)))

    is_names, repeats = rows.are(Role.NAMES), holds(rows.are(Role.REPEAT))
    has_text = holds(rows.are(Role.NAMES, Role.REMARK, Role.COMMENT))
    is_set_off = np.r_[False, (rows.roles >= Role.NAMES)[:-1]]
    # Right below the data, words may be an error or a message, but those come again or are short.
    counts = Counter(rows.remarks.values())
    is_unique = np.isin(
        rows.lines, [line for line, text in rows.remarks.items() if counts[text] == 1]
    )
    is_header = is_set_off | is_unique & (rows.lengths == np.roll(rows.lengths, -1)) & (
        len(columns) > 2
    )

    lengths, whole = rows.lengths[near], _are_whole(columns, near)
    is_unlike = (lengths[:, :2, None] != lengths[:, None, 2:]).all(axis=(1, 2))
    is_unlike |= has_text & whole[:, :2].all(axis=1) & ~whole[:, 2:].any(axis=1)
    is_new = holds(is_names & is_header) | holds(rows.are(Role.COUNT))
    is_new |= repeats & holds(rows.are(Role.REMARK))
    if axes := [
        steps for c in columns[:3] if (steps := _steps_across(c, data, breaks)) is not None
    ]:
        is_new &= ~(repeats & np.all(np.greater(axes, 0), axis=0))
        is_new |= np.all(np.less(axes, 0), axis=0) & (not keep_rows)
    return data[breaks[is_new | is_unlike]] + 1


def _are_whole(columns: Sequence[Column], rows: Ints) -> Bools:
    """Such as a block of settings above the samples. Zeros tell nothing."""
    values = np.nan_to_num([column.values[rows] for column in columns[:8]])
    return np.all(values % 1 == 0, axis=0) & values.any(axis=0) & (not columns[-1].label)


def _steps_across(column: Column, data: Ints, breaks: Ints) -> Ints | None:
    """For a column that runs one way between the breaks, whether it goes on (1) or back (-1)."""
    steps = np.sign(np.nan_to_num(np.diff(column.values[data], append=np.nan)))
    within = np.delete(steps, breaks)
    runs_one_way = abs(within.sum()) == np.count_nonzero(within) >= max(5, 0.5 * within.size)
    return steps[breaks] * np.sign(within.sum()) if runs_one_way else None
