"""Labelled stretches, as Audacity and MNE read them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np


class Label(NamedTuple):
    """In seconds from the first sample."""

    start: float
    stop: float
    text: str


def for_audacity(labels: Iterable[Label], decimals: int = 6) -> str:
    return "".join(f"{a:.{decimals}f}\t{b:.{decimals}f}\t{text}\n" for a, b, text in labels)


def for_mne(labels: Iterable[Label], pauses: Sequence[tuple[float, float]]) -> str:
    """MNE counts from the first sample, and joins a paused recording end to end."""

    def joined(time: float) -> float:
        return time - sum(min(time, stop) - start for start, stop in pauses if start < time)

    spans = ((joined(start), joined(stop), text) for start, stop, text in labels)
    rows = (f"{_plain(a)},{_plain(b - a)},{text}\n" for a, b, text in spans if b - a > 1e-9)
    return "# MNE-Annotations\n# onset, duration, description\n" + "".join(rows)


def _plain(seconds: float) -> str:
    return np.format_float_positional(seconds, 12, fractional=False, trim="0")
