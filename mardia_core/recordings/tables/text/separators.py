"""Finding what separates the cells of a line, and splitting lines by it."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from mardia_core.recordings.tables.blocks import spread
from mardia_core.recordings.tables.values.cells import VALUES, Kind, is_comment, kind_of
from mardia_core.text import excerpt

SPACES = " "
ONE_COLUMN = "\x1f"  # a separator that no table uses
SHEET = "\x1e"  # another, which stands between the cells of a sheet
LONGEST_LINE = 2**20  # characters; more than any table that has its channels in columns
_CANDIDATES = ("\t", ";", "|", ",", SPACES, ONE_COLUMN)
_WORD = re.compile(r'"[^"]*"(?!\S)|[^ \t]+')
# Where a number fills its field, only its minus sign parts it from the one before.
_TOUCH = re.compile(r"(?<=\d)(?=-\d*\.\d|-9{3})")
_FIELD = re.compile(r" *([-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?)?")
_SNIFFED_LINES = 3000
_SNIFFED_CHARACTERS = 600


@dataclass(frozen=True)
class Splitter:
    """`ends` are the positions at which columns end, if they are aligned with spaces."""

    separator: str
    ends: tuple[int, ...] = ()

    def split(self, line: str) -> list[str]:
        line = line[:LONGEST_LINE]
        if self.separator == SPACES:
            return self._split_at_spaces(line)
        if not line.strip(" "):
            return []
        cells = line.split(self.separator)
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:  # a quote that never closes, on a very long line
                cells = [cell.strip('"') for cell in cells]
        return [cell.strip() for cell in cells]

    def _split_at_spaces(self, line: str) -> list[str]:
        words = [word.strip('"').strip() for word in _WORD.findall(line)]
        if not 0 < len(words) < len(self.ends):
            return words
        # A blank cell leaves no word, and numbers may touch, so only positions tell them apart.
        line = line.rstrip()
        fields = [line[start:end] for start, end in pairwise((0, *self.ends[:-1], None))]
        cells = [field.strip() for field in fields]
        are_flush_right = len(line) in self.ends and all(map(_FIELD.fullmatch, fields))
        return cells if are_flush_right or [cell for cell in cells if cell] == words else words


def splitter_of(
    lines: Sequence[str], separator: str | None, decimal: str | None, notes: list[str]
) -> Splitter:
    filled = (line for line in lines if line.strip() and not is_comment(line.split(None, 1)[0]))
    lines = list(islice(filled, _SNIFFED_LINES))
    sample = [line[:_SNIFFED_CHARACTERS] for line in spread(lines, 60)]
    if separator is None:
        separator = _best_separator(sample)
        if separator == "," and _commas_are_in_numbers(lines, decimal, notes):
            separator = ONE_COLUMN
    return Splitter(separator, _aligned_ends(spread(lines, 200)) if separator == SPACES else ())


def _best_separator(sample: Sequence[str]) -> str:
    scores = {separator: _score(sample, separator) for separator in _CANDIDATES}
    # Commas and spaces also occur inside cells, so the less common separators win a near tie.
    best = max(scores.values())
    return next(s for s in _CANDIDATES if scores[s] >= 0.85 * best) if best else ONE_COLUMN


def _score(sample: Sequence[str], separator: str) -> float:
    """How much of the text becomes values, counting rows of an odd length for less."""
    characters: Counter[int] = Counter()
    splits_values = False
    for line in sample:
        cells = Splitter(separator).split(_TOUCH.sub(" ", line) if separator == SPACES else line)
        values = [cell for cell in cells if kind_of(cell) in (*VALUES, Kind.MISSING)]
        splits_values |= len(values) > 1
        length = len(cells) if len(line) < _SNIFFED_CHARACTERS else 0
        characters[length] += sum(len(re.sub(r"[\s,]", "", cell)) for cell in values)
    if separator != ONE_COLUMN and not splits_values:
        del characters[1]
    return max(characters.values(), default=0) + 0.5 * characters.total()


def _commas_are_in_numbers(lines: Sequence[str], decimal: str | None, notes: list[str]) -> bool:
    """Whether lines such as 12,5 are one column of numbers rather than two."""
    sample = [line.strip() for line in spread(lines[1:], 200)]
    with_comma = [line for line in sample if "," in line]
    if not with_comma or any('"' in line for line in with_comma):
        return False
    if sum(kind_of(line) is not Kind.NUMBER for line in with_comma) > 0.05 * len(with_comma):
        return False
    first = next((i for i, line in enumerate(lines) if kind_of(line.strip()) is Kind.NUMBER), 0)
    if first and "," in lines[first - 1]:
        return False
    if first or decimal == ",":
        return True
    is_padded = any(re.match(r"-?0\d", line) for line in with_comma)
    if not is_padded and any(re.search(r"^-0,|,0\d", line) for line in with_comma):
        return True  # no integer is written so
    if not any("." in line or line.count(",") > 1 for line in with_comma):
        notes.append(
            f"Lines such as {excerpt(with_comma[0])} were read as two columns. If each is one "
            "number, set the decimal mark to a comma."
        )
    return False


def _aligned_ends(lines: Sequence[str]) -> tuple[int, ...]:
    """Where the columns end in the fullest lines of values, if they keep to their places."""
    rows = []
    for line in (line for line in lines if len(line) < _SNIFFED_CHARACTERS):
        edges = (0, *(match.start() for match in _TOUCH.finditer(line)), len(line))
        words = [word for piece in pairwise(edges) for word in _WORD.finditer(line, *piece)]
        if words and 2 * sum(kind_of(word[0]) in VALUES for word in words[:6]) > len(words[:6]):
            rows.append([word.span() for word in words])
    lengths = Counter(map(len, rows))
    width = max((n for n, count in lengths.items() if count >= 0.1 * len(rows)), default=0)
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    starts = [min(start for start, _ in column) for column in columns]
    ends = [max(end for _, end in column) for column in columns]
    overlap = any(end > start for end, start in zip(ends, starts[1:], strict=False))
    return () if overlap else tuple(ends)
