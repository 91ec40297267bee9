"""WFDB, as PhysioNet publishes it: a text header (.hea) that names one or more signal files."""

import re
from contextlib import suppress
from datetime import date, datetime, time
from itertools import groupby

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.detect import WFDB_SIGNAL, wfdb_lines
from mardia_core.recordings.files import Companions
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.text import Doubt, distinct_names, with_names

# The bits of a sample in each format. Their lowest value marks a missing sample.
_BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12}
_DTYPES = {16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_OPEN_SEGMENT = "Open one segment's header with its samples"
_MARKED = "Marked the invalid or absent samples of {} as missing."
_ALTERED = Doubt(
    "The checksums of {} don't match: the samples may be damaged, or belong to another header."
)
_GAIN = re.compile(r"([^(/]*)(?:\((.*?)\))?(?:/(.*))?")


class _Signal:
    """A line of the header. Any fields may be left off from the end, and the last may hold spaces.

    `skew` counts the frames that come before the signal's first.
    """

    def __init__(self, line: str) -> None:
        found = WFDB_SIGNAL.match(line)
        assert found  # the format is told by this
        self.file, *numbers = found.groups("0")
        self.coding, per_frame, self.skew, self.offset = map(int, numbers)
        if self.coding not in _BITS:
            raise InputError(
                f"WFDB's format {self.coding} can't be read. Convert the record to format 16 with "
                "xform, or to CSV with rdsamp."
            )
        self.per_frame = per_frame or 1
        fields = [*line[found.end() :].split(None, 6), *[""] * 7]
        scale, _, zero, _, checksum, _, self.name = fields[:7]
        gain, baseline, unit = _GAIN.findall(scale)[0]
        gain = guards.stated_number(gain or "0", float)
        self.gain = gain or 200
        self.baseline = guards.stated_number(baseline or zero or "0", float)
        self.unit = unit or ("mV" if gain else "")  # a gain of 0 means uncalibrated
        self.checksum = guards.stated_number(checksum or "0", int)


def read(data: bytes, options: ReadOptions, companions: Companions) -> Recording:
    record, *lines = wfdb_lines(data)
    name, _, rate_field, frames_field, *start = [*record.split(), "", ""]
    if "/" in name:
        # A segment named ~ is a gap, and one of no length only describes the signals.
        filled = [line.split()[0] for line in lines if not re.match(r"~\s|\S+\s+0$", line)]
        example = f", such as {filled[0]}.hea" if filled else ""
        raise InputError(f"This WFDB header only lists segments. {_OPEN_SEGMENT}{example}.")
    if all(line.split()[0] == "~" for line in lines):
        raise InputError(f"This WFDB header only describes a record's signals. {_OPEN_SEGMENT}.")
    rate = guards.stated_number(rate_field.split("/")[0] or "250", float)
    frames = guards.stated_number(frames_field or "0", int)
    if not 1e-12 < rate < 1e15 or frames < 0:
        raise guards.damaged("its sampling frequency or its length is impossible")
    signals = list(map(_Signal, lines))
    groups = [list(group) for _, group in groupby(signals, key=lambda signal: signal.file)]
    companions.check_present([group[0].file for group in groups])
    notes: list[str] = []
    counts: list[np.ndarray] = []
    for group in groups:
        counts += _counts(companions.need(group[0].file), group, frames, notes)
        guards.check_value_count(sum(stored.size for stored in counts))

    channels, remarks = [], []
    names = distinct_names([signal.name for signal in signals])
    for name, signal, stored in zip(names, signals, counts, strict=True):
        values = (stored.ravel().astype(np.float64) - signal.baseline) / signal.gain
        missing = stored.ravel() == -(2 ** (_BITS[signal.coding] - 1))
        values[missing] = np.nan
        if skew := min(signal.skew * signal.per_frame, values.size):
            values = np.append(values[skew:], np.full(skew, np.nan))
        if skew or missing.any():
            remarks.append((_MARKED, name))
        if frames and signal.checksum and (int(stored.sum(dtype=int)) - signal.checksum) % 2**16:
            remarks.append((_ALTERED, name))
        channels.append(Channel(name, values, rate * signal.per_frame, signal.unit))
    day, clock = _start(" ".join(start))
    return Recording(
        channels=tuple(channels),
        notes=(*notes, *with_names(remarks)),
        format="WFDB",
        start_time=datetime.combine(day, clock) if day and clock else None,
        undated_start=None if day else clock,
    )


def _counts(data: bytes, signals: list[_Signal], frames: int, notes: list[str]) -> list[np.ndarray]:
    """The whole numbers of each signal of one file, one frame to a row."""
    first, widths = signals[0], [signal.per_frame for signal in signals]
    if len({signal.coding for signal in signals}) > 1:
        raise guards.damaged(f"its header gives {first.file} several formats")
    bits, content = _BITS[first.coding], np.frombuffer(data, np.uint8)[first.offset :]
    present = 8 * content.size // bits // sum(widths)
    if frames > present:
        raise guards.cut_short(f"{frames:,} samples in {first.file}", f"{present:,}")
    count = (frames or present) * sum(widths)
    guards.check_value_count(count)
    size = -(-count * bits // 8)
    if content.size - size > 2:
        notes.append(guards.surplus_note(content.size - size, f"samples of {first.file}"))
    if first.coding in _DTYPES:
        flat = content[:size].view(_DTYPES[first.coding])
        if flat.dtype.kind == "u":
            flat = flat.astype(np.int32) - 2 ** (bits - 1)
    else:
        low, middle, high = np.pad(content[:size], (0, -size % 3)).reshape(-1, 3).T.astype(np.int32)
        if bits == 24:
            flat = low | middle << 8 | high << 16
        else:  # two samples share the middle byte
            flat = np.column_stack([low | (middle & 15) << 8, high | middle >> 4 << 8]).ravel()
        flat = flat[:count] << (32 - bits) >> (32 - bits)
    return np.split(flat.reshape(-1, sum(widths)), np.cumsum(widths)[:-1], axis=1)


def _start(text: str) -> tuple[date | None, time | None]:
    day = clock = None
    with suppress(ValueError):
        if found := re.search(r"(?:(\d+):)?(\d+):(\d+)(\.\d+)?", text):
            hour, minute, second, fraction = found.groups("0")
            clock = time(int(hour), int(minute), int(second), round(1e6 * float(fraction)))
        if found := re.search(r"\d+/\d+/\d{4}", text):
            day = datetime.strptime(found[0], "%d/%m/%Y").date()
    return day, clock
