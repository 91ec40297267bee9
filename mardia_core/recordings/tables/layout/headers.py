"""The names and units of a table's columns."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, zip_longest

from mardia_core.errors import InputError
from mardia_core.recordings.tables.blocks import Row
from mardia_core.recordings.tables.layout.preamble import COUNT
from mardia_core.recordings.tables.layout.rows import SUMMARY
from mardia_core.recordings.tables.layout.shape import Layout
from mardia_core.recordings.tables.text.separators import SPACES, Splitter
from mardia_core.recordings.tables.values.cells import Kind, is_comment, kind_of
from mardia_core.recordings.units import is_unit

_HEADER_ROWS = 6
_ROWS_COMPARED = 20  # so many don't count or rise by chance
_EARLIEST_YEAR = 1000
_AXIS_NAME = re.compile(
    r"(?i)time|date|index|^(t|id|no?\.?|sample|record|frame|step|epoch|count(er)?)$"
)
_CLOCK_NAME = re.compile(r"(?i)(\b|_)([mnuµ]?s(ec\w*)?|millis|micros|ticks?|min\w*|hours?|days?)\b")
_UNITS_LABEL = re.compile(r"(?i)(\w+[ _])?units?([ _]label)?:?")
_NAMES_LABEL = re.compile(r"(?i)(channel|column|signal)?[ _]?(title|name|label)s?[:=]")
_COLUMN_LIST = re.compile(r'"columns?": ?\[([^\[\]]*)\]')
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")


@dataclass(frozen=True)
class Header:
    """Names and units are blank where the file gives none. `lines` are the lines they took."""

    names: list[str]
    units: list[str]
    lines: tuple[int, ...] = ()


def find_header(layout: Layout, separator: str, header_line: int | None) -> Header:
    width = len(layout.shape.kinds)
    if header_line == 0:
        return Header([], [])
    filled = [row for row in layout.above if any(re.search(r"[^-=_*#+\s]", c) for c in row.cells)]
    if header_line is not None:
        rows = [row for row in filled if row.line >= header_line][:_HEADER_ROWS]
        if not rows or rows[0].line != header_line:
            raise InputError(f"Line {header_line} holds no names. Set another header line.")
        candidates = [(row.line, _cells(row, layout, separator) or row.cells) for row in rows]
        return _with_units(candidates, 0, width)

    filled = [row for row in filled if not _is_statistic(row)]
    if not filled or (separator == SPACES and re.search(COUNT, filled[-1].text)):
        return Header([], [])
    candidates = []
    for distance, row in enumerate(reversed(filled[-_HEADER_ROWS:])):
        cells = _cells(row, layout, separator)
        if cells and len(cells) > 1 and _NAMES_LABEL.fullmatch(cells[0]):
            return Header(["", *cells[1:]], [], (row.line,))
        # Any sentence splits at spaces, so such a line has to stand right above the data.
        is_plain = separator != SPACES and width > 1 and cells in (row.cells, ["", *row.cells])
        if not (is_plain or candidates or distance <= (width > 1)):
            continue
        is_above_units = bool(candidates) and _is_units(candidates[0][1])
        if cells and _could_name(cells, layout, is_above_units or len(filled) == 1, distance == 0):
            candidates.insert(0, (row.line, cells))
        elif candidates:
            break
    if not candidates:
        return _from_quoted_list(filled, len(layout.shape.value_columns))
    chosen = _names_row([cells for _, cells in candidates], layout)
    header = _with_other_rows(_with_units(candidates, chosen, width), candidates, layout)
    # Below several rows of names, pandas names the index in a row of its own.
    index, *others = filled[-1].cells
    if len(candidates) > 1 and others and len(others) == width - 1 and not any(others):
        return Header([index, *header.names[1:]], header.units, (*header.lines, filled[-1].line))
    return header


def _with_other_rows(header: Header, rows: list[tuple[int, list[str]]], layout: Layout) -> Header:
    """Where names repeat or are lacking, the other rows of the header may tell them apart."""
    columns = [c for c in layout.shape.value_columns if c < len(header.names)]
    names, lines = header.names, header.lines
    for line, cells in sorted(rows, key=lambda row: abs(row[0] - header.lines[0])):
        if min(abs(line - taken) for taken in lines) != 1 or _is_units(cells):
            continue
        upper, lower = (cells, names) if line < lines[0] else (names, cells)
        # A name above several columns stands in the first of them.
        groups: Iterable[str] = accumulate(upper, lambda left, cell: cell or left)
        pairs = zip_longest(groups, lower, fillvalue="")
        joined = [" ".join(dict.fromkeys(filter(None, pair))) for pair in pairs]
        if len({joined[c] for c in columns} - {""}) > len({names[c] for c in columns} - {""}):
            if len({names[c] for c in columns}) == len(columns):
                joined = [own or longer for own, longer in zip(names, joined, strict=False)]
            names, lines = joined, (*lines, line)
    return Header(names, header.units, lines)


def _is_statistic(row: Row) -> bool:
    """Such as "Max, 2.9, 3.1", which loggers put between the names and the data."""
    kinds = {kind_of(cell) for cell in row.cells[1:] if cell}
    return bool(re.match(SUMMARY, row.cells[0])) and kinds == {Kind.NUMBER}


def _from_quoted_list(rows: list[Row], width: int) -> Header:
    """Names from a setting such as "columns": ["x", "y"], if there is one for each column."""
    for row in rows[-_HEADER_ROWS:]:
        lists = _COLUMN_LIST.findall(row.text)
        names = [name for found in lists for name in re.findall(r'"([^"]*)"', found)]
        if len(names) == width:
            return Header(names, [], (row.line,))
    return Header([], [])


def _cells(row: Row, layout: Layout, separator: str) -> list[str] | None:
    """A row's cells lined up with the columns of the data, or None if they can't be."""
    kinds, columns = layout.shape.kinds, layout.shape.value_columns
    cells, text = row.cells, row.text
    is_commented = is_comment(cells[0]) and bool(text) and not re.match(r"%[A-Z]+\b", text)
    if is_commented:
        text = re.sub(r"^\s*[#%!;/]+", lambda mark: " " * len(mark[0]), text)
        cells = Splitter(separator).split(text)
        if cells[:1] == [""] or (separator == SPACES and len(cells) == len(kinds) - 1):
            cells = row.cells if row.cells[0] == "#" else cells  # "#" heads a column of numbers
    named = [cell for cell in cells if cell]
    if separator == "\t" and len(named) < len(cells) and len(named) == len(kinds) == len(columns):
        return named  # lined up with extra tabs
    is_whole_row = len(cells) > 1 or len(kinds) == 1 or not text or _quotes_row_numbers(layout)
    if separator != SPACES and is_whole_row:
        if is_commented and len(kinds) == 1 and not re.fullmatch(r"\S+( [(\[].*)?", cells[0]):
            return None
        return ["", *cells] if _lacks_index_name(cells, layout) else cells

    text = re.sub(r"^(\w+:|\*) ", lambda key: " " * len(key[0]), text)
    joined = re.findall(r'"[^"]*"|\S+(?:\s[(\[][^()\[\]]*[)\]])?', text)
    spaced = re.split(r"\s{2,}|\t", text.strip())
    listed = re.split(r"\s{2,}|\s*[,;\t]\s*", text.strip())
    splits = [[_unwrapped(cell) for cell in split] for split in (joined, spaced, listed)]
    widths = (len(kinds), max(c for c, kind in enumerate(kinds, 1) if kind is not Kind.BLANK))
    fit = (s for s in (*splits, cells) if len(s) in widths and 2 * sum(map(bool, s)) > widths[1])
    if fitting := next(fit, None):
        return fitting if separator in (SPACES, "\t") or is_commented else None
    if separator != SPACES:
        return None
    for split in splits[:2]:
        if len(split) == len(kinds) - 1 and kinds[:2] == (Kind.STAMP, Kind.STAMP):
            return _over_date_and_clock(split, kinds)
        for names in (split, _over_date_and_clock(split, kinds[1:])):
            if _lacks_index_name(names, layout):
                return ["", *names]
    return _by_position(text, layout)


def _unwrapped(cell: str) -> str:
    """Without quotes, or a bracket that belongs to a group of names."""
    is_lone = cell.count("(") != cell.count(")")
    return (cell.strip("()") if is_lone else cell).strip('"')


def _lacks_index_name(cells: list[str], layout: Layout) -> bool:
    """R writes row names without a name of their own."""
    kinds = layout.shape.kinds
    if len(cells) != len(kinds) - 1 or not cells:
        return False
    names_axis = [bool(_AXIS_NAME.search(cell)) for cell in cells[:2]]
    names_second = names_axis[0] and kinds[0] is not Kind.STAMP and kinds[1] is Kind.STAMP
    if _quotes_row_numbers(layout) or (names_second and not any(names_axis[1:])):
        return True
    if kinds[-1] is Kind.BLANK:  # a separator ends each row of data
        return False
    first, second = (_leading_numbers(layout, column) for column in (0, 1))
    counts_rows = bool(first) and all(b - a == 1 for a, b in pairwise(first))
    # A subset of a table keeps its rows' numbers. A clock rises too, but its name says so.
    is_whole = all(row.cell(0).isdecimal() for row in layout.data[:_ROWS_COMPARED])
    if is_whole and len(first) == _ROWS_COMPARED and not _CLOCK_NAME.search(cells[0]):
        counts_rows = counts_rows or (first[0] > 0 and all(a < b for a, b in pairwise(first)))
    if counts_rows and cells[0].lower() == "year" and first[0] > _EARLIEST_YEAR:
        return False
    is_quoted = layout.data[0].text.startswith('"')
    if not (is_quoted or counts_rows or kinds[0] is not Kind.NUMBER):
        return False
    if not names_axis[0]:
        return True
    # Such a name may head the first column, and the last be unnamed, unless it fits the second.
    rises = bool(second) and all(a < b for a, b in pairwise(second))
    return kinds[0] is not Kind.STAMP and (kinds[1] is Kind.STAMP or rises)


def _quotes_row_numbers(layout: Layout) -> bool:
    """R puts its row numbers in quotes, and no other numbers."""
    row = layout.data[0]
    quoted = [f'"{row.cell(column)}"' in row.text for column in layout.shape.value_columns]
    return bool(re.match(r'"\d+"', row.text)) and not all(quoted)


def _leading_numbers(layout: Layout, column: int) -> list[float]:
    """From the first rows, or none unless all are plain numbers."""
    try:
        return [float(row.cell(column).replace(",", ".")) for row in layout.data[:_ROWS_COMPARED]]
    except ValueError:
        return []


def _over_date_and_clock(names: list[str], kinds: Sequence[Kind]) -> list[str]:
    """With a blank name for the clock, where a space has parted it from its date."""
    for column, pair in enumerate(pairwise(kinds), 1):
        if pair == (Kind.STAMP, Kind.STAMP):
            return [*names[:column], "", *names[column:]]
    return names


def _by_position(text: str, layout: Layout) -> list[str] | None:
    """Names of several words, each word given to the aligned column that it stands above."""
    rows = [[m.span() for m in re.finditer(r"\S+", row.text)] for row in layout.probe[:20]]
    spans = max(rows, key=len)
    words = list(re.finditer(r"\S+(?: \S+)*", text))
    if len(spans) != len(layout.shape.kinds) or len(words) < 2:
        return None
    names = [""] * len(spans)
    for word in words:
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        column = overlaps.index(max(overlaps))
        if names[column] or sum(overlap > 0 for overlap in overlaps) > 1:
            return None
        names[column] = word[0]
    return names if 2 * len(words) > len(spans) else None


def _could_name(cells: list[str], layout: Layout, is_expected: bool, is_last: bool) -> bool:
    """Numbers serve as names only in a row that is where names are expected."""
    columns = layout.shape.value_columns
    labels = [cells[column] for column in columns if column < len(cells) and cells[column]]
    if not labels or (2 * len(labels) <= len(columns) and cells[0] and not any(cells[1:])):
        return False
    if re.search(r'[:=]$|^\{"', cells[0]) and not _UNITS_LABEL.fullmatch(cells[0]):
        return False
    if len(layout.shape.kinds) == 1 and re.search(r"\w ?[:=] ?\S*\d", cells[0]):
        return False
    numbers = sum(kind_of(label) in (Kind.NUMBER, Kind.STAMP) for label in labels)
    if numbers == len(labels) and numbers < len(columns) / 2:  # such as the first and last year
        return False
    if len(labels) == 2 and numbers == 1 and cells[0]:  # a setting and its value, more often
        return is_expected and labels[1] in ("0", "1", "2", "3", "4")
    return is_last or is_expected or 2 * numbers < len(labels)


def _names_row(rows: list[list[str]], layout: Layout) -> int:
    """Of several header rows, the one that tells the columns apart best; the last of equals."""
    columns = [column for column, kind in enumerate(layout.shape.kinds) if kind is not Kind.BLANK]

    def merit(index: int) -> tuple[bool, float, int]:
        cells = rows[index]
        labels = {cells[c] for c in columns if c < len(cells) and cells[c]}
        words = sum(kind_of(label) is Kind.WORD for label in labels)
        has_units_below = index + 1 < len(rows) and _is_units(rows[index + 1])
        # Text that comes again, such as an error code, stands in for values.
        is_aside = index > 0 and (_is_units(cells) or rows.count(cells) > 1)
        return not is_aside, words + 1.5 * has_units_below, index

    return max(range(len(rows)), key=merit)


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and kind_of(cell) is not Kind.NUMBER]
    calendar = {cell.lower() for cell in filled} & {"year", "month", "day", "hour", "minute"}
    if len(calendar) > 1 or 2 * len(filled) < sum(map(bool, cells)) or not filled:
        return False
    known = sum(bool(is_unit(cell) or _BRACKETED.fullmatch(cell)) for cell in filled)
    return bool(_UNITS_LABEL.fullmatch(filled[0])) or known >= 0.5 * len(filled)


def _with_units(rows: list[tuple[int, list[str]]], chosen: int, width: int) -> Header:
    line, names = rows[chosen]
    below = [(number, cells) for number, cells in rows[chosen + 1 :] if _is_units(cells)]
    if not below:
        return Header(names, [], (line,))
    units_line, cells = below[0]
    units = []
    for cell in cells[:width]:
        bracketed = _BRACKETED.fullmatch(unicodedata.normalize("NFC", cell))
        unit = (bracketed[1] or bracketed[2] or "") if bracketed else cell
        units.append("" if unit.lower() in ("-", "value") or _UNITS_LABEL.fullmatch(unit) else unit)
    return Header(names, units, (line, units_line))
