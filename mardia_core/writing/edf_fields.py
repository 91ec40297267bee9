"""What fits EDF's header, whose fields are a few ASCII characters wide."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

import numpy as np

from mardia_core.errors import InputError
from mardia_core.text import count
from mardia_core.writing.plan import SAME_RATE

NAME_WIDTH, WIDTH = 16, 8  # characters in a name, and in a unit or a number
_RESERVED = ("edf annotations", "bdf annotations")
_SPELLED = str.maketrans(
    {"μ": "u", "Ω": "Ohm", "°": "deg", "−": "-", "–": "-", "⁄": "/", "·": ".", "⋅": ".", "ß": "ss"}
)
_MOST_RECORDS = 20_000  # shorter than a second; each carries an annotation, which bloats the file
_LONGEST_RECORD = 2**17  # samples
_FULLEST_RECORD = 2**22  # values; EDFlib takes 10 MB
_SPARE_RANGE = 1.1  # how much of a channel's range plain numbers may waste


class Records(NamedTuple):
    number: int
    samples: int  # of one channel in one record
    seconds: Decimal

    @property
    def rate(self) -> float:
        return self.samples / float(self.seconds)

    @property
    def length(self) -> int:
        return self.number * self.samples


def records_for(n: int, channels: int, rate: float) -> Records:
    """Of up to a second or so: with the exact rate if possible, and then with the least padding."""
    longest = min(max(2 * math.ceil(rate), 100), _LONGEST_RECORD, _FULLEST_RECORD // channels)
    samples = np.arange(min(max(1, n // _MOST_RECORDS), math.ceil(rate), longest), longest + 1)
    whole_digits = np.floor(np.log10(np.maximum(samples / rate, 1))) + 1
    scale = 10 ** np.maximum(WIDTH - 1 - whole_digits, 0)
    seconds = np.round(samples / rate * scale) / scale
    fits = (seconds > 0) & (seconds < 10**WIDTH)
    if not fits.any():
        raise InputError(f"EDF can't hold {count(n, 'sample')} at {rate:.6g} Hz. Write CSV.")
    samples, seconds = samples[fits], seconds[fits]
    error = np.abs(samples / seconds / rate - 1)
    # Readers divide as here, and MNE joins files only if their rates agree to the last bit.
    worst_first = np.where(error > SAME_RATE, error, 0), samples / seconds != rate, -n % samples
    best = np.lexsort((np.abs(seconds - 1), *reversed(worst_first)))[0]
    each = int(samples[best])
    return Records(-(-n // each), each, Decimal(f"{seconds[best]:.{WIDTH}g}"))


def range_around(low: float, high: float) -> tuple[str, str]:
    """Two numbers that fit their fields and enclose these, plainly written if that costs little."""
    if low == high:
        high = low + (abs(low) or 1)
    lows, highs = _spellings(low, ROUND_FLOOR), _spellings(high, ROUND_CEILING)
    if float(highs[0]) - float(lows[0]) <= _SPARE_RANGE * (high - low):
        return lows[0], highs[0]
    return max(lows, key=float), min(highs, key=float)


def _spellings(value: float, rounding: str) -> list[str]:
    """The closest that fits without an exponent, if any does, and the closest with one."""
    exact = Decimal(repr(value))
    places = range(exact.adjusted() - WIDTH, exact.adjusted() + 1)
    digits = [(int(exact.scaleb(-at).to_integral_value(rounding)), at) for at in places]
    plain = [plainly(Decimal(whole).scaleb(at)) for whole, at in digits]
    with_exponent = [f"{whole}E{at}" for whole, at in digits]
    fitting = ([text for text in texts if len(text) <= WIDTH] for texts in (plain, with_exponent))
    return [texts[0] for texts in fitting if texts]


def plainly(number: Decimal) -> str:
    return f"{number.normalize():f}"


def labels_for(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Those that would come out alike keep their end too, or else get their number."""
    plain = [_plain_name(name, unit) for name, unit in zip(names, units, strict=True)]
    heads = Counter(name[:NAME_WIDTH] for name in plain)
    short = [
        f"{name[: NAME_WIDTH // 2]}~{name[1 - NAME_WIDTH // 2 :]}"
        if len(name) > NAME_WIDTH and heads[name[:NAME_WIDTH]] > 1
        else name[:NAME_WIDTH].strip()
        for name in plain
    ]
    taken, labels = Counter(short), []
    for number, (name, label) in enumerate(zip(names, short, strict=True), start=1):
        if (taken[label] > 1 and label != name) or not label or label.lower() in _RESERVED:
            stem = label or "ch"
            while (label := f"{stem[: NAME_WIDTH - 1 - len(str(number))]} {number}") in taken:
                number += len(names)
            taken[label] = 1
        labels.append(label)
    return labels


def _plain_name(name: str, unit: str) -> str:
    """A long one gives up its unit first, which has a field of its own."""
    if len(name) > NAME_WIDTH and unit:
        name = name.removesuffix(f"({unit})").removesuffix(f"[{unit}]")
    return "".join(filter(_is_ascii, _spelled(name))).strip()


def unit_for(unit: str) -> str:
    """Empty if it doesn't fit, because a part of a unit is another unit."""
    spelled = _spelled(unit).strip()
    return spelled if len(spelled) <= WIDTH and _is_ascii(spelled) else ""


def _spelled(text: str) -> str:
    """Without accents, and with the usual stand-ins for the symbols of units."""
    parts = unicodedata.normalize("NFKD", text.replace("Å", "Ang")).translate(_SPELLED)
    return "".join(part for part in parts if not unicodedata.combining(part))


def _is_ascii(text: str) -> bool:
    return text.isascii() and text.isprintable()
