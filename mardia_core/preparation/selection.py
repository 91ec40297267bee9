"""Which channels go into the test."""

from collections.abc import Iterable, Sequence

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.clocks.frequencies import describe_rate
from mardia_core.errors import InputError
from mardia_core.limits import MAX_JOINT_CHANNELS
from mardia_core.preparation.gaps import longest_run
from mardia_core.preparation.kinds import side_columns
from mardia_core.recordings.model import Channel, Recording
from mardia_core.stats.samples import samples_needed
from mardia_core.stats.whitening import covariance, describe_dependence, find_dependent
from mardia_core.text import quoted

# Exports rounded to a few significant digits hide a dependence at about this share of variance.
_TYPICAL_ROUNDING = 1e-9
_SAMPLES_PER_CHANNEL = 5


class LeftOut(str):
    """A note on channels that aren't tested. It keeps all their names, for a methods section."""

    names: Sequence[str]
    reason: str


def left_out(names: Sequence[str], reason: str, words: str = "") -> LeftOut:
    note = LeftOut(words or f"Left out {quoted(names)}: {reason}.")
    note.names, note.reason = names, reason
    return note


def check_known(recording: Recording, names: Sequence[str]) -> None:
    known = [channel.name for channel in recording.channels]
    if missing := set(names).difference(known):
        unknown = [name for name in names if name in missing]
        raise InputError(
            f"There is no channel named {quoted(unknown)}. Choose among {quoted(known, 20)}."
        )


def named_channels(recording: Recording, names: Sequence[str]) -> list[Channel]:
    if not names:
        raise InputError("No channel is chosen. Choose at least one.")
    check_known(recording, names)
    known = {channel.name: channel for channel in recording.channels}
    chosen = [known[name] for name in dict.fromkeys(names)]
    for channel in chosen[1:]:
        if grid(channel) != grid(chosen[0]):
            raise InputError(
                f"{_with_grid(chosen[0])} and {_with_grid(channel)} weren't sampled together, so "
                "they can't be tested together. Choose channels with one rate and length."
            )
    return chosen


def main_channels(recording: Recording, notes: list[str]) -> list[Channel]:
    """The signals that were sampled together and hold the most values."""
    signals = [c for c in recording.channels if not c.auxiliary] or list(recording.channels)
    aside = [c.name for c in recording.channels if c not in signals]
    if not recording.format:  # a reader has said why it set them aside
        _note_left_out(notes, aside, "not a measured signal")
    groups: dict[tuple[float | None, int], list[Channel]] = {}
    for channel in signals:
        groups.setdefault(grid(channel), []).append(channel)
    chosen = max(
        groups.values(), key=lambda group: sum(c.values.size for c in group if varies(c.values))
    )
    others = [c.name for c in signals if c not in chosen]
    _note_left_out(notes, others, "sampled at another rate or for another length")
    return chosen


def usable(
    x: Floats, channels: Sequence[Channel], across_gaps: bool, notes: list[str]
) -> list[int]:
    """The rows of `x` that vary, are no side columns, and don't cost the others most samples."""
    rows = [row for row, values in enumerate(x) if varies(values)]
    if not rows:
        raise InputError(
            "Every channel is constant or empty here, so there is nothing to test. "
            "Choose another stretch or another file."
        )

    def keeping(kept: list[int], among: Iterable[int], reason: str) -> list[int]:
        _note_left_out(notes, [channels[row].name for row in among if row not in kept], reason)
        return sorted(kept)

    rows = keeping(rows, range(len(x)), "empty")
    side = side_columns([channels[row] for row in rows])
    for reason in dict.fromkeys(side.values()):
        kept = [row for row in rows if side.get(channels[row].name) != reason]
        rows = keeping(kept, rows, f"{reason}, beside a real signal, and tested only if chosen")
    return keeping(_sharing_rows(np.isfinite(x), rows, across_gaps), rows, "too many gaps")


def _sharing_rows(present: Bools, rows: list[int], across_gaps: bool) -> list[int]:
    def tested(mask: Bools) -> int:
        return int(mask.sum()) if across_gaps else len(longest_run(mask))

    length = {row: tested(present[row]) for row in rows}
    by_length = sorted(rows, key=lambda row: -length[row])
    # Measured against the typical channel, so that one complete channel can't oust all the rest.
    wanted = max(length[by_length[(len(rows) - 1) // 2]] / 2, samples_needed(1))
    kept, together = by_length[:1], present[by_length[0]]
    for row in by_length[1:]:
        if tested(together & present[row]) >= min(wanted, length[by_length[0]]):
            kept.append(row)
            together = together & present[row]
    return kept


def independent(
    x: Floats, steps: Floats, names: list[str], notes: list[str]
) -> tuple[list[int], int]:
    """Rows of complete data `x` that can be tested jointly, and how many more there is no room for.

    `steps` are the rounding steps.
    """
    varying = [row for row in range(len(x)) if varies(x[row])]
    if not varying:
        return list(range(len(x))), 0  # the tests will say what is wrong
    flat = [name for row, name in enumerate(names) if row not in varying]
    _note_left_out(notes, flat, "constant in the stretch tested")
    room = min(MAX_JOINT_CHANNELS, max(1, x.shape[1] // _SAMPLES_PER_CHANNEL))
    candidates = varying[: min(4 * room, max(1, x.shape[1] // 2))]
    scaled = x[candidates]
    peak = np.maximum(scaled.max(axis=1), -scaled.min(axis=1))
    scaled /= peak[:, None]
    scaled -= scaled.mean(axis=1, keepdims=True)
    moments = covariance(scaled)
    rounding = np.maximum((steps[candidates] / peak) ** 2 / 4 / np.diag(moments), _TYPICAL_ROUNDING)
    dependent, _ = find_dependent(moments, rounding)
    kept = [row for index, row in enumerate(candidates) if index not in dependent][:room]
    reasons: dict[str, list[str]] = {}
    for index, parents in dependent.items():
        reason = describe_dependence([names[candidates[parent]] for parent in parents])
        reasons.setdefault(reason, []).append(names[candidates[index]])
    for reason, repeating in reasons.items():
        _note_left_out(notes, repeating, reason)
    accounted = {*kept, *(candidates[index] for index in dependent)}
    limit = "a joint test takes" if room == MAX_JOINT_CHANNELS else "so few samples support"
    surplus = [names[row] for row in varying if row not in accounted]
    _note_left_out(notes, surplus, f"beyond the {room} that {limit}")
    return kept, len(surplus)


def varies(values: Floats) -> bool:
    return bool(values.size and np.fmin.reduce(values) < np.fmax.reduce(values))


def grid(channel: Channel) -> tuple[float | None, int]:
    return channel.sample_rate, channel.values.size


def _with_grid(channel: Channel) -> str:
    rate = f", {describe_rate(channel.sample_rate)}" if channel.sample_rate else ""
    return f'"{channel.name}" ({channel.values.size:,} samples{rate})'


def _note_left_out(notes: list[str], names: list[str], reason: str) -> None:
    if names:
        notes.append(left_out(names, reason))
