"""Channels of one kind, which make more sense together than all of a file's do."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from mardia_core.preparation.cautions import Caution, Remedy
from mardia_core.recordings.model import Channel
from mardia_core.text import listing, quoted

_MOST_CODES = 32
_WORD = re.compile(r"[^\W\d_]{3,}(?=[\W\d_])")  # shorter ones are electrodes, such as Fp1 and Fp2
_NO_KIND = ("channel", "chan", "col", "column")


def groups_of(channels: Sequence[Channel]) -> dict[str, tuple[str, ...]]:
    """By unit and by the first word of the name, largest first. None holds every channel."""
    found: dict[tuple[str, ...], str] = {}
    for kind_of in (_first_word, _unit):
        for kind, names in _by(channels, kind_of).items():
            if kind and 1 < len(names) < len(channels):
                found.setdefault(names, kind)
    return {found[names]: names for names in sorted(found, key=len, reverse=True)}


def about_kinds(channels: Sequence[Channel]) -> list[Caution]:
    """For the channels that were chosen by default."""
    counts = [c.name for c in channels if _is_count(c)]
    # Coarse samples of one instrument, such as quiet electrodes, look like counts too.
    if counts and len(counts) <= min(3, len(channels) / 2):
        rest = tuple(c.name for c in channels if c.name not in counts)
        which = quoted(counts)
        message = (
            f"The test includes {which}, with only a few whole numbers, like a count or a code. "
            "That alone can cause a rejection."
        )
        return [Caution("count", message, (Remedy(f"Leave out {which}", "channels", rest),))]
    kinds = _by(channels, _unit)
    if len(kinds.keys() - {""}) < 2:
        kinds = _by(channels, _first_word)
        kinds = {kind: names for kind, names in kinds.items() if len(names) > 1}
    kinds.pop("", None)
    if len(kinds) < 2:
        return []
    largest = max(kinds, key=lambda kind: len(kinds[kind]))
    names = kinds[largest]
    label = f"Test the {len(names)} {largest} channels" if names[1:] else f"Test {quoted(names)}"
    message = (
        f"The test mixes kinds of channel: {listing(list(kinds), 4)}. One kind can hide another."
    )
    return [Caution("mixed", message, (Remedy(label, "channels", names),))]


def _by(
    channels: Sequence[Channel], kind_of: Callable[[Channel], str]
) -> dict[str, tuple[str, ...]]:
    found: dict[str, list[str]] = {}
    for channel in channels:
        found.setdefault(kind_of(channel), []).append(channel.name)
    return {kind: tuple(names) for kind, names in found.items()}


def _unit(channel: Channel) -> str:
    return channel.unit


def _first_word(channel: Channel) -> str:
    match = _WORD.match(channel.name)
    return match[0] if match and match[0].lower() not in _NO_KIND else ""


def _is_count(channel: Channel) -> bool:
    some = channel.values[:: 1 + channel.values.size // 20_000]
    known = some[np.isfinite(some)]
    whole = known.size >= 2 * _MOST_CODES and bool(np.all(known == np.round(known)))
    return whole and bool(known.min() >= -1) and np.unique(known).size <= _MOST_CODES
