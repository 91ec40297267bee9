"""Lay stretches of samples, each with its own start time, on one time grid."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from mardia_core.arrays import Floats, runs
from mardia_core.limits import MAX_VALUES
from mardia_core.recordings.guards import check_count
from mardia_core.recordings.marks import in_order
from mardia_core.recordings.model import Channel, Mark, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.signals.screening import find_triggers
from mardia_core.text import count, distinct_names, duration, with_names

# The seismological convention for rates that count as one.
RATE_TOLERANCE = 1e-4
# Smaller shifts, in samples, are the rounding of time stamps.
_NOTABLE_SHIFT = 0.05
_MOST_PIECES = 500_000
_SHIFTED = (
    "The samples of {} fall between the common sample times and are moved to the nearest, "
    "without interpolation."
)
_JOIN = "Open one stretch of it, or keep the rows as they stand to join the pieces without gaps."


@dataclass(frozen=True, eq=False)
class Piece:
    """An unbroken stretch of the channel `name`, from `start` seconds after some shared origin."""

    name: str
    start: float
    rate: float
    values: Floats
    unit: str = ""
    auxiliary: bool = False

    @classmethod
    def of(cls, channel: Channel, start: float) -> "Piece":
        rate = channel.sample_rate or 0.0
        return cls(channel.name, start, rate, channel.values, channel.unit, channel.auxiliary)

    @property
    def end(self) -> float:
        return self.start + self.values.size / self.rate


def seconds_after_first(starts: Sequence[object]) -> list[float]:
    """For starts that are all dates or all seconds. A date without a zone is taken as UTC."""
    dates = [s.replace(tzinfo=s.tzinfo or UTC) for s in starts if isinstance(s, datetime)]
    seconds = [(date - dates[0]).total_seconds() for date in dates]
    seconds = seconds or [start for start in starts if isinstance(start, float)]
    return (np.array(seconds) - min(seconds)).tolist() if len(seconds) == len(starts) else []


def same_rate(first: float, second: float) -> bool:
    return abs(first - second) <= RATE_TOLERANCE * max(first, second)


def common_rates(rates: Iterable[float]) -> dict[float, float]:
    """Map each rate to the first one that it is indistinguishable from."""
    common: dict[float, float] = {}
    kept: list[float] = []
    for rate in dict.fromkeys(rates):
        common[rate] = next((other for other in kept if same_rate(rate, other)), rate)
        if common[rate] == rate:
            kept.append(rate)
    return common


def lay_out(pieces: Sequence[Piece], keep_rows: bool) -> tuple[tuple[Channel, ...], list[str]]:
    """Channels that begin with the earliest piece, NaN where no piece reaches, and notes.

    Channels of one rate get one length. With `keep_rows` the start times are ignored, and
    each channel's pieces follow one another.
    """
    rates = common_rates(piece.rate for piece in pieces)
    origin = min(piece.start for piece in pieces)
    firsts: dict[float, float] = {}
    for piece in sorted(pieces, key=lambda piece: piece.start):
        firsts.setdefault(rates[piece.rate], piece.start)
    tracks: dict[tuple[str, float], list[tuple[int, Piece]]] = {}
    lengths = dict.fromkeys(rates.values(), 0)
    remarks = []
    for piece in pieces:
        rate = rates[piece.rate]
        track = tracks.setdefault((piece.name, rate), [])
        # Each rate's grid runs through its own first sample, whatever the other rates do.
        position = round((firsts[rate] - origin) * rate) + (piece.start - firsts[rate]) * rate
        if keep_rows:
            position = track[-1][0] + track[-1][1].values.size if track else 0
        drift = abs(piece.rate / rate - 1) * piece.values.size
        if abs(position - round(position)) > _NOTABLE_SHIFT or drift > 0.5:
            remarks.append((_SHIFTED, piece.name))
        track.append((round(position), piece))
        lengths[rate] = max(lengths[rate], round(position) + piece.values.size)
    span = duration(max(piece.end for piece in pieces) - origin)
    size = sum(lengths[rate] for _, rate in tracks)
    check_count(size, MAX_VALUES, f"values in a span of {span}, counting its gaps", _JOIN)

    channels = []
    names = distinct_names([name for name, _ in tracks])
    for name, ((_, rate), track) in zip(names, tracks.items(), strict=True):
        channel, templates = _fill(sorted(track, key=lambda placed: placed[0]), rate, lengths[rate])
        channels.append(replace(channel, name=name))
        if keep_rows and len(track) > 1:
            templates.append("The pieces of {} are joined end to end, whatever their times.")
        remarks += [(template, name) for template in templates]
    return tuple(channels), with_names(remarks)


def with_pauses(
    channels: Sequence[Channel],
    frames: int,
    onsets: dict[int, float],
    marks: Sequence[Mark],
    options: ReadOptions,
) -> Recording:
    """An EEG recorder's channels, which it stores as so many `frames`, and not while it pauses.

    `onsets` gives the time of the first frame of each stretch, by the frame's index. The
    `marks` are on the same clock.
    """
    check_count(len(onsets), _MOST_PIECES // len(channels), "stretches between pauses")
    names, notes, pieces = distinct_names([c.name for c in channels]), list[str](), []
    triggers = find_triggers(names, options, notes)
    for name, channel in zip(names, channels, strict=True):
        cuts = np.array([*onsets][1:], int) * channel.values.size // max(frames, 1)
        for onset, values in zip(onsets.values(), np.split(channel.values, cuts), strict=True):
            stretch = replace(channel, name=name, values=values, auxiliary=name in triggers)
            pieces.append(Piece.of(stretch, onset))
    channels, layout_notes = lay_out(pieces, options.keep_rows)
    fastest = max(channels, key=lambda channel: channel.sample_rate or 0)
    gaps = np.column_stack(runs(np.isnan(fastest.values))) / (fastest.sample_rate or 1)
    pauses = tuple(map(tuple, gaps.tolist())) if len(onsets) > 1 else ()
    stretches = [piece for piece in pieces if piece.name == fastest.name]
    placed = _on_their_samples(marks, stretches, options.keep_rows)
    return Recording(channels, (*notes, *layout_notes), pauses=pauses, marks=placed)


def _on_their_samples(
    marks: Sequence[Mark], stretches: Sequence[Piece], keep_rows: bool
) -> tuple[Mark, ...]:
    """Each mark moves as `lay_out` has moved the stretch in which it begins."""
    starts, rate = np.array([piece.start for piece in stretches]), stretches[0].rate
    sizes = np.array([piece.values.size for piece in stretches])
    rows = np.cumsum(sizes) - sizes if keep_rows else np.round((starts - starts.min()) * rate)
    onsets, order = np.array([mark.onset for mark in marks]), np.argsort(starts)
    within = order[(np.searchsorted(starts[order], onsets + 0.5 / rate) - 1).clip(0)]
    since = onsets - starts[within]
    if keep_rows:  # a pause takes no time, so what was marked during it falls on the joint
        since = np.where(within == order[-1], since, np.minimum(since, sizes[within] / rate))
    moved = (rows[within] / rate + since).tolist()
    return in_order(mark._replace(onset=at) for mark, at in zip(marks, moved, strict=True))


def _fill(track: list[tuple[int, Piece]], rate: float, length: int) -> tuple[Channel, list[str]]:
    """One channel from its pieces in time order, and notes with a blank for its name."""
    begin, first = track[0]
    if len(track) == 1 and first.values.size == length:
        return Channel(first.name, first.values, rate, first.unit, first.auxiliary), []
    values = np.full(length, np.nan)
    end = begin
    gaps = lost = repeated = disputed = 0
    for index, piece in track:
        if index > end:
            gaps, lost = gaps + 1, lost + index - end
        target = values[index : index + piece.values.size]
        free = np.isnan(target)
        overlap = ~free & ~np.isnan(piece.values)
        repeated += int(overlap.sum())
        disputed += int((target[overlap] != piece.values[overlap]).sum())
        np.copyto(target, piece.values, where=free)
        end = max(end, index + piece.values.size)

    notes = []
    if gaps:
        notes.append(
            f"Marked {count(gaps, 'gap')} in {{}} as missing, {duration(lost / rate)} in all."
        )
    if disputed:
        notes.append(
            f"Pieces of {{}} overlap and disagree at {count(disputed, 'sample')}; "
            "the piece that starts first is kept."
        )
    elif repeated:
        notes.append(f"Pieces of {{}} repeat {count(repeated, 'sample')}; one copy is kept.")
    if begin > 0 or end < length:
        notes.append("The start or end of {} is marked missing where other channels run longer.")
    return Channel(first.name, values, rate, first.unit, first.auxiliary), notes
