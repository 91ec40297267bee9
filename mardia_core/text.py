"""How numbers, names and notes are put into words, everywhere."""

import math
import re
from collections.abc import Iterable, Sequence

from mardia_core.imports import late_import

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_GROUPED = re.compile(r"\d+,\d[\d,.]*")


class Shown:
    """What a notebook shows as its sentences and its table."""

    def _repr_html_(self) -> str:
        # Only a notebook asks, and by then the layers above this one can be imported.
        return str(late_import("mardia_core.notebook.results").result_html(self))


class Summarized(Shown):
    """A result that prints its `summary()`."""

    _data_notes: Sequence[str] = ()  # what was done to the data, if the caller didn't prepare it

    def summary(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *self._data_notes])


def number(value: float, digits: int = 4) -> str:
    """`digits` significant digits, in plain notation unless the value is tiny or huge."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 < magnitude < 9:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def figure(value: float, digits: int = 3) -> str:
    """So many significant digits, without an exponent or trailing zeros."""
    return f"{float(f'{value:.{digits}g}'):,.12f}".rstrip("0").rstrip(".")


def p_value(value: float, *, bound: bool = False) -> str:
    """A p-value for a table. A `bound` is rounded up, so that it stays true."""
    if value < 1e-300:
        return "< 1e-300"
    if bound and value < 1:
        step = 10.0 ** (math.floor(math.log10(value)) - 1)
        return f"≤ {math.ceil(value / step - 1e-9) * step:.2g}"
    return f"{value:.1e}" if value < 1e-4 else number(value, 3 if value >= 0.01 else 2)


def p_equals(value: float, *, bound: bool = False) -> str:
    """The same for a sentence: "p = 0.312" or "p ≤ 0.004"."""
    shown = p_value(value, bound=bound)
    return f"p {shown}" if shown[0] in "<≤" else f"p = {shown}"


def percent(share: float) -> str:
    decimals = 1 if 0 < abs(share) < 0.0995 else 0
    return f"{100 * share:,.{decimals}f}".removesuffix(".0") + "%"


def exact_percent(share: float) -> str:
    """For a share that was chosen, such as α, and so mustn't be rounded."""
    return f"{100 * share:g}%"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(items: Sequence[str], most: int = 6) -> str:
    """ "a, b and c", with a count in place of a long tail. Numbers like 1,200 get semicolons."""
    separator = "; " if any(_GROUPED.fullmatch(item) for item in items[:most]) else ", "
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [separator.join(items[:-1]), *items[-1:]]))


def quoted(names: Sequence[str], most: int = 6) -> str:
    return listing([f'"{name}"' for name in names], most)


def statistic_label(channels: int, method: str = "colored") -> str:
    """The paper's name for a test: B̂₁ iid, B̂₁, B̂₂ and so on."""
    return "B̂" + str(channels).translate(_SUBSCRIPTS) + (" iid" if method == "iid" else "")


def uncapitalized(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]


def excerpt(text: str) -> str:
    """Text from a file, in quotes, and cut if it is long."""
    return f'"{text}"' if len(text) <= 50 else f'"{text[:47]}..."'


def duration(seconds: float) -> str:
    """A span of time in the unit that suits it."""
    for unit, size in (("year", 365 * 86400), ("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= size:
            amount = f"{seconds / size:.{2 if unit == 'year' and seconds < 10 * size else 4}g}"
            return f"{amount} {unit}{'' if amount == '1' else 's'}"
    return f"{seconds:.4g} s"


def distinct_names(names: Sequence[str]) -> list[str]:
    """Name the blanks by position ("ch2") and number the repeats ("x", "x (2)")."""
    given = {name for name in names if name.strip()}
    copies: dict[str, int] = {}
    distinct: dict[str, None] = {}
    for position, name in enumerate(names, start=1):
        base = name if name.strip() else f"ch{position}"
        candidate = base
        # A name made up here must not take the place of one that the file gives further on.
        while candidate in distinct or (candidate != name and candidate in given):
            copies[base] = copies.get(base, 1) + 1
            candidate = f"{base} ({copies[base]})"
        distinct[candidate] = None
    return list(distinct)


def with_names(remarks: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of a note and a name, each note once, with all its names in place of {}."""
    names: dict[str, list[str]] = {}
    for note, name in dict.fromkeys(remarks):
        names.setdefault(note, []).append(name)
    return [type(note)(note.replace("{}", listing(found))) for note, found in names.items()]


class Doubt(str):
    """A note about a guess that would change the result if it were wrong."""


def warn(notes: list[str], sentence: str) -> None:
    notes.append(Doubt(sentence))
