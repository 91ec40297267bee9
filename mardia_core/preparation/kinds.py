"""What kind of channel each is: a side column, or one of a group that belongs together."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.preparation.cautions import Caution
from mardia_core.preparation.recipe import Remedy
from mardia_core.recordings.model import Channel
from mardia_core.text import listing, quoted

_MOST_CODES = 32  # different values in a count or a code; a day of the month has 31
_FLAG = 3  # different values; no sensor is this coarse
_FINER = 4  # times as many different values as a code has, which mark a real signal
_MOSTLY_EMPTY = 0.5  # of the samples that the fullest channel has
_SIMILAR = 2  # times, in spread; without units or names to go by, such channels count as alike
_HOUSEKEEPING = re.compile(r"(?<![a-z])(v?batt?(?![a-z])|batt(ery|v)|flags?(?![a-z])|rssi)", re.I)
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


def kind_of(channel: Channel) -> tuple[object, ...]:
    """Equal for the sensors of one instrument, whatever their values are."""
    return channel.sample_rate, channel.values.size, channel.unit, _first_word(channel)


def like_groups(x: Floats, names: Sequence[str], units: Sequence[str]) -> list[list[int]]:
    """The rows of `x`, in groups that measure one kind of thing, so that they can share a cause."""
    some = x[:, :: 1 + x.shape[1] // 2000]
    peak = np.nanmax(np.abs(x), axis=1) + 1e-300
    means, spreads = (peak * of(some / peak[:, None], axis=1) for of in (np.nanmean, np.nanstd))
    stems = [re.sub(r"\d+|(?<=[\W_])[xyzXYZ]\b|(?<=[A-Z])[ENZ]$", "", name) for name in names]

    def alike(a: int, b: int) -> bool:
        small, large = sorted(spreads[[a, b]])
        similar = large <= _SIMILAR * small and abs(means[a] - means[b]) <= _SIMILAR * large
        return units[a] == units[b] and bool(units[a] or stems[a] == stems[b] or similar)

    groups: list[list[int]] = []
    for row in range(len(x)):
        if group := next((g for g in groups if any(alike(row, other) for other in g)), None):
            group.append(row)
        else:
            groups.append([row])
    return groups


def side_columns(channels: Sequence[Channel]) -> dict[str, str]:
    """Those that a logger writes beside its signals, with what each is. Never all of them."""
    if len(channels) == 1:
        return {}
    known = {c.name: _some_values(c) for c in channels}
    levels = {name: np.unique(values).size for name, values in known.items()}
    measured = [c for c in channels if not _HOUSEKEEPING.search(c.name)]
    side = {c.name: "the logger's own state" for c in channels if measured and c not in measured}
    fine = [c for c in measured if levels[c.name] > _MOST_CODES]
    for channel in measured:
        own, values = levels[channel.name], known[channel.name]
        finer = [c for c in fine if levels[c.name] >= _FINER * own]
        # Coarse samples of one instrument, such as a quiet electrode, look like a code too.
        coded = own <= _FLAG or (own <= _MOST_CODES and not any(_alike(channel, c) for c in finer))
        counting = np.all(np.diff(values) >= 0) and np.all(values == values.round())
        if finer and (coded or counting):
            side[channel.name] = "a count or a code"
    fullest = max(known[c.name].size for c in channels if c.name not in side)
    empty = (c for c in channels if known[c.name].size < _MOSTLY_EMPTY * fullest)
    return side | {c.name: "mostly empty" for c in empty}


def about_kinds(channels: Sequence[Channel]) -> list[Caution]:
    """For the channels that were chosen by default."""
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


def _alike(one: Channel, other: Channel) -> bool:
    """By their unit, or else by their names without the numbers."""
    if one.unit or other.unit:
        return one.unit == other.unit
    return re.sub(r"\d", "", one.name) == re.sub(r"\d", "", other.name)


def _some_values(channel: Channel) -> Floats:
    some = channel.values[:: 1 + channel.values.size // 20_000]
    return some[np.isfinite(some)]
