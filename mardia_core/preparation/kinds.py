"""What kind of channel each is: a side column, or one of a group that belongs together."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.preparation.cautions import Caution
from mardia_core.preparation.recipe import Remedy
from mardia_core.recordings.model import Channel
from mardia_core.recordings.time.timeline import is_orderly, is_steady
from mardia_core.recordings.units import is_measured_in
from mardia_core.text import listing, quoted

_LOOKED_AT = 20_000  # samples of a channel
_MOST_CODES = 32  # different values in a count or a code; a day of the month has 31
_FLAG = 3  # different values; no sensor is this coarse
_FINER = 4  # times as many different values as a code has, which mark a real signal
_COUNTER_JITTER = 0.25  # of its step, as a count of milliseconds has
_MOSTLY_EMPTY = 0.5  # of the samples that the fullest channel has
_SIMILAR = 2  # times, in spread; without units or names to go by, such channels count as alike
_HOUSEKEEPING = re.compile(
    r"(?i)(?<![a-z])(batt(ery|v)|rssi|checksum|(v?batt?|flags?|chk|crc)(?![a-z]))"
)
# Three letters or more that begin a name, as in "EEG Fz", "acc_x", "GyroX" or a bare "EOG".
_WORD = re.compile(r"[^\W\d_]{3,}?(?=[\W\d_]|(?<=[a-z])[XYZ]\b)|(?i:[hv]?e[ckmo]g$)")
# Words that say nothing of the kind, and electrodes such as Fpz and FCC1h.
_NO_WORD = re.compile(r"(?i)chan(nel)?|col(umn)?|(af|[fcpt][fcpot])[fcpotz]")
_NUMBER_OR_AXIS = re.compile(r"\d+|(?<=[\W_])[xyzXYZ]\b|(?<=[A-Z])[ENZ]$")


@dataclass(frozen=True)
class Kind:
    """Channels that were sampled together, and share a unit and the first word of their names.

    Both may be blank.
    """

    unit: str
    word: str
    channels: tuple[Channel, ...]

    @property
    def is_stated(self) -> bool:
        """By a unit, a word, or numbers as in ch1 and ch2. If not, only the values can show it."""
        stems = {_NUMBER_OR_AXIS.sub("", channel.name) for channel in self.channels}
        return bool(self.unit or self.word) or len(stems) == 1


def kinds_of(channels: Sequence[Channel]) -> list[Kind]:
    """The one rule for "the same kind of channel". Each channel is in exactly one kind."""
    found: dict[tuple[str, str, float | None, int], list[Channel]] = {}
    for channel in channels:
        key = channel.unit, _first_word(channel.name), channel.sample_rate, channel.values.size
        found.setdefault(key, []).append(channel)
    return [Kind(unit, word, tuple(alike)) for (unit, word, *_), alike in found.items()]


def groups_of(channels: Sequence[Channel]) -> dict[str, tuple[str, ...]]:
    """The kinds that share a word, and those that share a unit, largest first. None holds all."""
    found: dict[tuple[str, ...], str] = {}
    for groups in (_names_by(channels, lambda k: k.word), _names_by(channels, lambda k: k.unit)):
        for label, names in groups.items():
            if 1 < len(names) < len(channels):
                found.setdefault(names, label)
    return {found[names]: names for names in sorted(found, key=len, reverse=True)}


def like_groups(x: Floats, names: Sequence[str], units: Sequence[str]) -> list[list[int]]:
    """The rows of `x`, in groups that can share a cause.

    Kinds with one unit can, as EEG and EOG share a blink. So can unitless rows of similar size.
    """
    channels = [Channel(name, row, unit=u) for name, row, u in zip(names, x, units, strict=True)]
    peers = _peers(channels)
    some = x[:, :: 1 + x.shape[1] // 2000]
    peak = np.nanmax(np.abs(x), axis=1) + 1e-300
    means, spreads = (peak * of(some / peak[:, None], axis=1) for of in (np.nanmean, np.nanstd))

    def alike(a: int, b: int) -> bool:
        if units[a] or units[b]:
            return units[a] == units[b]
        small, large = sorted(spreads[[a, b]])
        similar = large <= _SIMILAR * small and abs(means[a] - means[b]) <= _SIMILAR * large
        return bool(similar) or channels[b] in peers[channels[a]]

    groups: list[list[int]] = []
    for row in range(len(x)):
        if group := next((g for g in groups if any(alike(row, other) for other in g)), None):
            group.append(row)
        else:
            groups.append([row])
    return groups


def about_kinds(channels: Sequence[Channel]) -> list[Caution]:
    """For the channels that were chosen by default."""
    groups = _names_by(channels, lambda kind: kind.unit)
    if len(groups) < 2:
        by_word = _names_by(channels, lambda kind: kind.word)
        groups = {word: names for word, names in by_word.items() if len(names) > 1}
    if len(groups) < 2:
        return []
    largest = max(groups, key=lambda label: len(groups[label]))
    names = groups[largest]
    label = f"Test the {len(names)} {largest} channels" if names[1:] else f"Test {quoted(names)}"
    message = (
        f"The test mixes kinds of channel: {listing(list(groups), 4)}. One kind can hide another."
    )
    return [Caution("mixed", message, (Remedy(label, "channels", names),))]


def side_columns(channels: Sequence[Channel]) -> dict[str, str]:
    """Those that a logger writes beside its signals, with what each is. Never all of them."""
    if len(channels) == 1:
        return {}
    side = {c.name: "the logger's own state" for c in channels if _HOUSEKEEPING.search(c.name)}
    side |= {c.name: "a counter" for c in channels if _counts_rows(c.values[:_LOOKED_AT])}
    if len(side) == len(channels):
        side = {}
    known = {c: _some_values(c) for c in channels}
    distinct = {c: np.unique(known[c]) for c in channels if c.name not in side}
    finest, peers = max(own.size for own in distinct.values()), _peers(channels)
    for channel, own in distinct.items():
        fine = max(_FINER * own.size, _MOST_CODES + 1)
        if finest < fine:
            continue
        # Coarse samples of one instrument, such as a quiet electrode, look like a code too.
        has_finer_peer = any(c in distinct and distinct[c].size >= fine for c in peers[channel])
        if own.size <= _FLAG:
            side[channel.name] = "only two or three different values"
        elif _is_whole(own) and np.all(np.diff(known[channel]) >= 0):
            side[channel.name] = "a counter"
        elif _are_codes(own) and not (is_measured_in(channel.unit) or has_finer_peer):
            side[channel.name] = "a count or a code"
    fullest = max(known[c].size for c in channels if c.name not in side)
    empty = (c for c in channels if known[c].size < _MOSTLY_EMPTY * fullest)
    return side | {c.name: "mostly empty" for c in empty}


def _counts_rows(values: Floats) -> bool:
    """Whole numbers that rise in equal steps, but for the odd gap, restart or overflow.

    Packets of several kinds share one count, which then rises in two or three sizes of step.
    """
    values = values[np.isfinite(values)]
    if not (_is_whole(values) and is_orderly(values)):
        return False
    steps = np.diff(values)
    is_even = is_steady(values, _COUNTER_JITTER) or np.unique(steps).size <= _FLAG
    return bool(is_even and np.median(steps) > 0)


def _are_codes(distinct: Floats) -> bool:
    """Codes start at 0 or 1, or lie far apart. A coarse sensor fills a range, such as 38 to 54."""
    if distinct.size > _MOST_CODES or not _is_whole(distinct):
        return False
    return bool(-1 <= distinct[0] <= 1 or np.ptp(distinct) > 2 * distinct.size)


def _is_whole(values: Floats) -> bool:
    return bool(np.all(values == values.round()))


def _peers(channels: Sequence[Channel]) -> dict[Channel, tuple[Channel, ...]]:
    """For each channel, those that the file states to be of its kind."""
    peers: dict[Channel, tuple[Channel, ...]] = {}
    for kind in kinds_of(channels):
        peers |= dict.fromkeys(kind.channels, kind.channels if kind.is_stated else ())
    return peers


def _names_by(
    channels: Sequence[Channel], label_of: Callable[[Kind], str]
) -> dict[str, tuple[str, ...]]:
    """In the channels' order, for each label that isn't blank."""
    labels = {c: label_of(kind) for kind in kinds_of(channels) for c in kind.channels}
    found: dict[str, list[str]] = {}
    for channel in channels:
        found.setdefault(labels[channel], []).append(channel.name)
    return {label: tuple(names) for label, names in found.items() if label}


def _first_word(name: str) -> str:
    match = _WORD.match(name)
    return match[0] if match and not _NO_WORD.fullmatch(match[0]) else ""


def _some_values(channel: Channel) -> Floats:
    some = channel.values[:: 1 + channel.values.size // _LOOKED_AT]
    return some[np.isfinite(some)]
