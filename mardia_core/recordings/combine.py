"""Several files as one recording."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.marks import in_order, shifted
from mardia_core.recordings.model import Channel, Mark, Recording
from mardia_core.recordings.pieces import (
    Piece,
    common_rates,
    lay_out,
    same_rate,
    seconds_after_first,
)
from mardia_core.recordings.units import DAY
from mardia_core.text import distinct_names, duration, listing, warn


def combine(recordings: Sequence[Recording], keep_rows: bool = False) -> Recording:
    """Align files of one sample rate by their start times, or else by their first samples."""
    files, notes = _without_copies(recordings)
    if len(files) == 1:
        return replace(files[0], notes=(*files[0].notes, *notes))
    _check_rates(files)
    labels = distinct_names([file.sources[0].name for file in files])
    starts = _start_seconds(files, keep_rows, notes)
    rates_known = all(channel.sample_rate for file in files for channel in file.channels)
    uneven = any(file.uneven for file in files)
    if starts and rates_known and not uneven:
        pieces = _pieces(files, labels, starts)
        if not keep_rows:
            _check_overlap(pieces)
            notes.append(f"The {len(files)} files are aligned by their start times.")
        channels, layout_notes = lay_out(pieces, keep_rows)
        notes += layout_notes
        offsets = [_offset(file, pieces, keep_rows) for file in files]
    else:
        _check_side_by_side(files, [] if keep_rows else starts)
        channels, offsets = _side_by_side(files, labels), [0.0] * len(files)
        warn(
            notes,
            f"The {len(files)} files can't be aligned by time. They have the same length, "
            "so their samples are taken to be simultaneous.",
        )
    earliest = files[starts.index(min(starts))] if starts else Recording(())
    parts_read = {file.part for file in files} - {None}
    return Recording(
        channels=channels,
        notes=(*_file_notes(files, labels), *notes),
        format=", ".join(dict.fromkeys(file.format for file in files)),
        sources=tuple(source for file in files for source in file.sources),
        start_time=earliest.start_time,
        uneven=uneven,
        parts=tuple(dict.fromkeys(part for file in files for part in file.parts)),
        part=parts_read.pop() if len(parts_read) == 1 else None,
        columns=tuple(dict.fromkeys(column for file in files for column in file.columns)),
        undated_start=earliest.undated_start,
        lossy=any(file.lossy for file in files),
        row_seconds=earliest.row_seconds,
        marks=_marks(files, offsets),
        day_first=earliest.day_first,
        utc_offset=earliest.utc_offset,
    )


def _offset(file: Recording, pieces: list[Piece], keep_rows: bool) -> float:
    """The seconds at which `lay_out` puts the file's first sample."""
    fastest = max(file.channels, key=lambda channel: channel.sample_rate or 0)
    own = next(piece for piece in pieces if piece.values is fastest.values)
    if not keep_rows:
        return round(own.start * own.rate) / own.rate
    before = pieces[: pieces.index(own)]
    return sum(piece.values.size for piece in before if piece.name == own.name) / own.rate


def _marks(files: list[Recording], offsets: list[float]) -> tuple[Mark, ...]:
    """A mark that several files share is kept once."""
    marks: Counter[Mark] = Counter()
    for file, offset in zip(files, offsets, strict=True):
        moved = shifted(file.marks, offset)
        marks |= Counter(mark._replace(onset=round(mark.onset, 12)) for mark in moved)
    return in_order(marks.elements())


def _without_copies(recordings: Sequence[Recording]) -> tuple[list[Recording], list[str]]:
    files: dict[tuple[str, ...], Recording] = {}
    notes = []
    for recording in recordings:
        original = files.setdefault(tuple(s.sha256 for s in recording.sources), recording)
        if original is not recording:
            notes.append(f"{recording.name} is a copy of {original.name} and is left out.")
    return list(files.values()), notes


def _check_rates(files: list[Recording]) -> None:
    rates = [max(channel.sample_rate or 0.0 for channel in file.channels) for file in files]
    first, rate = files[0], rates[0]
    for file, other in zip(files, rates, strict=True):
        if not same_rate(rate, other):
            ours, theirs = (f"{r:.7g} Hz" if r else "none" for r in (rate, other))
            raise InputError(
                f"The files differ in sample rate: {first.name} has {ours} and {file.name} has "
                f"{theirs}. Open them one at a time, or set the sample rate if it is the same."
            )


def _start_seconds(files: list[Recording], keep_rows: bool, notes: list[str]) -> list[float]:
    """Every file's start after the earliest, or nothing if they aren't all on one clock."""
    starts = [file.start_time or file.undated_start for file in files]
    if any(isinstance(start, time) for start in starts):
        starts = [start.time() if isinstance(start, datetime) else start for start in starts]
    dates = [start for start in starts if isinstance(start, datetime)]
    if len(dates) == len(files):
        if len({date.tzinfo is None for date in dates}) > 1:
            notes.append("Some start times have a time zone; the others are taken to be in UTC.")
        return seconds_after_first(dates)
    times = [start for start in starts if isinstance(start, time)]
    offsets = [start for start in starts if isinstance(start, float)]
    # Undated starts that agree, such as zeros, say no more than none.
    if max(len(set(known)) for known in (dates, times, offsets)) < 2:
        return []
    if len(offsets) == len(files):
        return seconds_after_first(offsets)
    if len(times) == len(files):
        notes.append("The files give a time of day but no date, and are taken to lie within a day.")
        clock = [3600 * t.hour + 60 * t.minute + t.second + t.microsecond / 1e6 for t in times]
        # The recording may pass midnight, so it begins where that makes it shortest.
        return min(([(t - first) % DAY for t in clock] for first in clock), key=max)
    if keep_rows:
        return []
    raise InputError(
        "The files start at different times, and not all give a start that can be compared. "
        "Open only those that do, or keep the rows as they stand to ignore the times."
    )


def _pieces(files: list[Recording], labels: list[str], starts: list[float]) -> list[Piece]:
    """Channels of one name are pieces of one channel, unless they contradict each other."""
    namesakes: dict[str, list[tuple[str, Piece]]] = {}
    for file, label, start in zip(files, labels, starts, strict=True):
        for channel in file.channels:
            namesakes.setdefault(channel.name, []).append((label, Piece.of(channel, start)))
    pieces = []
    for name, group in namesakes.items():
        group.sort(key=lambda labeled: labeled[1].start)
        joined = all(
            _continues(earlier, later)
            for position, (_, later) in enumerate(group)
            for _, earlier in group[:position]
        )
        pieces += [p if joined else replace(p, name=f"{label}: {name}") for label, p in group]
    return pieces


def _continues(earlier: Piece, later: Piece) -> bool:
    if earlier.unit != later.unit or not same_rate(earlier.rate, later.rate):
        return False
    index = round((later.start - earlier.start) * earlier.rate)
    tail = earlier.values[index : index + later.values.size]
    # Consecutive files often share the instant at which one ends and the next begins.
    if tail.size == 1 and earlier.values.size > 1 and later.values.size > 1:
        return True
    return not np.any(np.abs(tail - later.values[: tail.size]) > 0)


def _check_overlap(pieces: list[Piece]) -> None:
    """Refuse a channel that was recorded only after all earlier ones had ended."""
    spans: dict[str, tuple[float, float]] = {}
    for piece in pieces:
        start, end = spans.get(piece.name, (piece.start, piece.end))
        spans[piece.name] = min(start, piece.start), max(end, piece.end)
    (last, (_, reach)), *others = sorted(spans.items(), key=lambda item: item[1])
    for name, (start, end) in others:
        if start >= reach:
            raise InputError(
                f"The files don't overlap in time: {name} begins {duration(start - reach)} after "
                f"{last} ends. Open them one at a time, or choose files of the same period."
            )
        if end > reach:
            last, reach = name, end


def _check_side_by_side(files: list[Recording], starts: list[float]) -> None:
    lengths = [max(channel.values.size for channel in file.channels) for file in files]
    for file, length in zip(files, lengths, strict=True):
        if length != lengths[0]:
            raise InputError(
                f"The files differ in length ({files[0].name} has {lengths[0]:,} samples and "
                f"{file.name} has {length:,}) and lack the start times and even spacing "
                "to align them by. Open them one at a time, or cut them to the same stretch."
            )
    if len(set(starts)) > 1:
        raise InputError(
            "The files start at different times and have no even sample rate to align them by. "
            "Open them one at a time, or put them in one table."
        )


def _side_by_side(files: list[Recording], labels: list[str]) -> tuple[Channel, ...]:
    channels = [channel for file in files for channel in file.channels]
    uses = Counter(channel.name for channel in channels)
    names = [
        channel.name if uses[channel.name] == 1 else f"{label}: {channel.name}"
        for file, label in zip(files, labels, strict=True)
        for channel in file.channels
    ]
    rates = common_rates(channel.sample_rate for channel in channels if channel.sample_rate)
    return tuple(
        replace(channel, name=name, sample_rate=rates.get(channel.sample_rate or 0.0))
        for channel, name in zip(channels, distinct_names(names), strict=True)
    )


def _file_notes(files: list[Recording], labels: list[str]) -> list[str]:
    """Each note once, with the files that it concerns unless that is all of them."""
    concerned: dict[str, list[str]] = {}
    for file, label in zip(files, labels, strict=True):
        for note in dict.fromkeys(file.notes):
            concerned.setdefault(note, []).append(label)
    return [
        note if len(names) == len(files) else type(note)(f"{listing(names)}: {note}")
        for note, names in concerned.items()
    ]
