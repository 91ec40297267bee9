"""Tables that hold several series in one column, stacked or taking turns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.limits import MAX_VALUES
from mardia_core.recordings.column import MOST_CATEGORIES, MOST_COLUMNS, Column
from mardia_core.recordings.options import UNDO
from mardia_core.recordings.time.axes import Axes
from mardia_core.recordings.time.dates import MONTHS
from mardia_core.recordings.time.fields import is_named_for_date
from mardia_core.recordings.time.timeline import Timeline, steps_of
from mardia_core.text import count, distinct_names, quoted, warn

_SERIES_WORD = re.compile(
    r"id|site|stations?|stn|sensor|channel|device|node|subject|series|variable|parameter|symbol|"
    r"ticker|entity|country|firm"
)
_REMEDY = "If they are several series, give each a column of its own."
_MOST_KEYS_TRIED = 6
_SHARED = 4 / 3  # rows or series to a time, on average; less comes from the odd repeat
_IN_STEP = 0.8  # of the times, at which the series have equally many rows; by chance it is half
_MOST_SLOTS_PER_ROW = 10
_TAG_WORD = re.compile(rf"{_SERIES_WORD.pattern}|type|kind|tag|stream|source")
# Parts of the week, the year and the day take turns too, within one series.
_SEASON = re.compile(
    r"(?i)((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|q[1-4]|[ap]m|day|night|"
    rf"spring|summer|autumn|fall|winter|{'|'.join(MONTHS)})\b"
)
_ROWS_COMPARED = 20_000
_FEWEST_TURNS = 10  # fewer steps say little of their size
_LONGEST_TURN = 100  # rows; a tag that stays longer labels a stretch, such as an activity
_STEADY = 0.3  # spread of the rows between turns over their mean; by chance it is 0.5 or more
_JUMP = 2.5  # within one series, the median step is less than the mean step


@dataclass(frozen=True, eq=False)
class _Key:
    """Columns that may say which series a row belongs to. `codes` index the `names`."""

    columns: tuple[Column, ...]
    codes: Ints
    names: Sequence[str]


@dataclass(frozen=True, eq=False)
class _Grid:
    """The `times` that a key's series share, and the `slots` among them of the `rows` with a time.

    If it `is_coarse`, some times hold several rows of one series, and have a slot for each.
    """

    key: _Key
    times: Floats
    rows: Ints
    slots: Ints
    is_coarse: bool = False


def separate_series(
    axes: Axes, textual: Sequence[Column], keep_rows: bool, notes: list[str]
) -> tuple[Axes, bool]:
    """A channel for each series if a column tells them apart, and whether any remain mixed."""
    rows_per_time = _rows_per_time(axes.time) if axes.time else 1
    if axes.time is None or rows_per_time < _SHARED:
        tags = _checked_tags(textual, axes.signals, keep_rows)
        named = [*filter(None, map(_text_key, filter(_is_named_for_series, textual)))]
        for key in [*named, *tags][:1]:  # series that share no times can't be lined up
            by = f"By {quoted([key.columns[0].name])} the rows belong to {quoted(key.names, 3)}"
            warn(notes, f"{by}, but were read as one series. {_REMEDY}")
        return axes, bool(named)
    if grid := _best_grid(axes.time, textual, axes.signals):
        key = grid.key
        signals = [column for column in axes.signals if column not in key.columns]
        channels = len(signals) * len(key.names)
        found = f"{quoted([c.name for c in key.columns])} tells {len(key.names):,} series apart"
        if keep_rows or channels > MOST_COLUMNS or channels * grid.times.size > MAX_VALUES:
            notes.append(f"The times repeat, and {found}. They were kept mixed as one.")
            return axes, True
        notes.append(f"The times repeat, and {found}, so each got its own channels. {UNDO}")
        if grid.is_coarse:
            notes.append("Rows of one series that share a time were lined up by their order.")
        if untimed := key.codes.size - grid.rows.size:
            notes.append(f"Left out {count(untimed, 'row')} without a time.")
        separated = _separated(signals, key, grid.rows, grid.slots)
        return Axes(separated, replace(axes.time, seconds=grid.times), None), False

    _checked_tags(textual, axes.signals, keep_rows)
    notes.append(f"Many rows share a time, and were read as one series. {_REMEDY}")
    period = round(rows_per_time)
    return axes, any(_takes_turns(column.values, period) for column in axes.signals)


def _best_grid(
    timeline: Timeline, textual: Sequence[Column], signals: Sequence[Column]
) -> _Grid | None:
    """By a key that gives each series one row a time, or else by one that leaves few to a time."""
    rows = np.flatnonzero(np.isfinite(timeline.seconds))
    distinct, coarse = None, []
    for key in _keys(textual, signals):
        times, ticks = distinct = distinct or _distinct(timeline.seconds[rows])
        is_sparse = len(key.names) * times.size > _MOST_SLOTS_PER_ROW * rows.size
        if is_sparse or all(column in key.columns for column in signals):
            continue
        cells = key.codes[rows] * times.size + ticks
        counts = np.bincount(cells, minlength=len(key.names) * times.size).reshape(-1, times.size)
        if counts.max() == 1:
            return _Grid(key, times, rows, ticks)
        if _run_side_by_side(key, counts):
            coarse.append((key, counts.max(axis=0)))
    if not (distinct and coarse):
        return None
    # A second column belongs to the key only if it splits the series further.
    fewest = min(room.sum() for _, room in coarse)
    key, room = next((key, room) for key, room in coarse if room.sum() < _SHARED * fewest)
    times, ticks = distinct
    places = _places_within_ticks(key.codes[rows], ticks)
    slots = (np.cumsum(room) - room)[ticks] + places
    return _Grid(key, np.repeat(times, room), rows, slots, is_coarse=True)


def _run_side_by_side(key: _Key, counts: Ints) -> bool:
    """Whether the key's values are series, and not labels of stretches or of single rows.

    `counts` has a row for each value and a column for each time.
    """
    fullest = counts.max(axis=0)
    if np.count_nonzero(counts) < _SHARED * fullest.size:
        return False
    is_stacked = np.count_nonzero(np.diff(key.codes)) < len(key.names)
    are_equal = np.all((counts == fullest) | (counts == 0), axis=0) & (counts.sum(axis=0) > fullest)
    is_named = all(map(_is_named_for_series, key.columns))
    return bool(is_stacked or is_named or are_equal.mean() >= _IN_STEP)


def _places_within_ticks(codes: Ints, ticks: Ints) -> Ints:
    """How many rows of its own series and time come before each row."""
    rows = late_import("pandas").Series(ticks)
    is_newest_first = np.sign(rows.groupby(codes).diff()).sum() < 0
    return np.asarray(rows.groupby([codes, ticks]).cumcount(ascending=not is_newest_first))


def _rows_per_time(timeline: Timeline) -> float:
    steps = timeline.steps
    if np.any(steps < 0) and np.any(steps > 0):
        steps = steps_of(np.sort(timeline.seconds))
    return (steps.size + 1) / (int(np.count_nonzero(steps)) + 1)


def _distinct(values: Floats | Ints) -> tuple[Floats, Ints]:
    """The distinct values in order, and each row's index among them. Hashing beats sorting."""
    codes, distinct = late_import("pandas").factorize(values, sort=True)
    return distinct.astype(float), codes


def _keys(textual: Sequence[Column], signals: Sequence[Column]) -> Iterator[_Key]:
    """Single columns first, then pairs, such as a site and a quantity."""
    found = [*map(_text_key, textual), *map(_number_key, signals)]
    singles = [key for key in found if key and not is_named_for_date(key.columns[0])]
    yield from singles[:_MOST_KEYS_TRIED]
    for first, second in combinations(singles[:_MOST_KEYS_TRIED], 2):
        size = len(second.names)
        pairs, codes = np.unique(first.codes * size + second.codes, return_inverse=True)
        names = [f"{first.names[pair // size]} {second.names[pair % size]}" for pair in pairs]
        yield _Key(first.columns + second.columns, codes, names)


def _text_key(column: Column) -> _Key | None:
    if column.categories is None:
        return None
    used, codes = _distinct(column.categories.indices.to_numpy())
    names = [column.categories.dictionary[int(code)].as_py() for code in used]
    return _Key((column,), codes, names) if 1 < len(names) <= codes.size / 3 else None


def _number_key(column: Column) -> _Key | None:
    """Numbers that come round again may count within a second, so they need a telling name."""
    runs = np.count_nonzero(np.diff(column.values)) + 1
    is_named = _is_named_for_series(column)
    is_complete = column.present.size == column.values.size
    if not ((is_named or runs <= MOST_CATEGORIES) and is_complete and column.is_whole):
        return None
    numbers, codes = _distinct(column.values)
    is_few = 1 < numbers.size <= min(MOST_CATEGORIES, codes.size / 3)
    if not is_few or not (is_named or runs == numbers.size):
        return None
    return _Key((column,), codes, [f"{column.name} {number:.0f}" for number in numbers])


def _is_named_for_series(column: Column) -> bool:
    return any(map(_SERIES_WORD.fullmatch, column.words))


def _separated(signals: Sequence[Column], key: _Key, timed: Ints, slots: Ints) -> list[Column]:
    cells, shape = (key.codes[timed], slots), (len(key.names), slots.max() + 1)
    columns = []
    for signal in signals:
        values, is_text = np.full(shape, np.nan), np.zeros(shape, bool)
        values[cells], is_text[cells] = signal.values[timed], signal.is_text[timed]
        for row, name in enumerate(key.names):
            name = name if len(signals) == 1 else f"{signal.name}, {name}"
            columns.append(replace(signal, name=name, values=values[row], is_text=is_text[row]))
    names = distinct_names([column.name for column in columns])
    return [replace(column, name=name) for column, name in zip(columns, names, strict=True)]


def _takes_turns(values: Floats, period: int) -> bool:
    """Under a coarse clock, a value is closest to the next one, and not to that a tick later."""
    if period < 2 or values.size < 10 * period:
        return False
    values = values[: 1000 * period]
    near, far = (np.nansum(abs(values[lag:] - values[:-lag])) for lag in (1, period))
    return bool(0 < far < 0.5 * near)  # what repeats exactly is a count within the tick


def _checked_tags(textual: Sequence[Column], signals: Sequence[Column], keep: bool) -> list[_Key]:
    """First cells that may tag the rows as of several sensors. If they clearly do, refuse."""
    tags = None if keep or not textual or textual[0].position else _text_key(textual[0])
    if not tags or is_named_for_date(textual[0]) or all(map(_SEASON.match, tags.names)):
        return []
    codes = tags.codes[:_ROWS_COMPARED]
    turns = np.flatnonzero(np.diff(codes))
    may_tag = not textual[0].label or any(map(_TAG_WORD.fullmatch, textual[0].words))
    may_tag &= turns.size >= max(_FEWEST_TURNS, codes.size / _LONGEST_TURN)
    paces = (np.diff(turns[codes[turns] == code]) for code in np.unique(codes))
    rotate = all(p.size >= _FEWEST_TURNS and p.std() < _STEADY * p.mean() for p in paces)
    if (may_tag and rotate) or any(_jumps_between(c.values[: codes.size], codes) for c in signals):
        raise InputError(
            f"The first cells, {quoted(tags.names, 4)}, mark different kinds of rows, and these "
            "streams would be mixed into one series. Save each kind in a file of its own, or "
            "keep the rows as they stand if they are one series."
        )
    return [tags] if may_tag else []


def _jumps_between(values: Floats, codes: Ints) -> bool:
    """Whether the steps from one tag to another dwarf those from row to row of the same tag."""
    codes, values = codes[np.isfinite(values)], values[np.isfinite(values)]
    jumps = abs(np.diff(values))[np.diff(codes) != 0]
    streams = (values[codes == code] for code in np.unique(codes))
    steps = [np.mean(abs(np.diff(own))) for own in streams if own.size >= _FEWEST_TURNS]
    is_interleaved = jumps.size >= max(_FEWEST_TURNS, values.size / _LONGEST_TURN)
    return is_interleaved and np.median(jumps) > _JUMP * min(filter(None, steps), default=np.inf)
