"""BrainVision: a text header (.vhdr or .ahdr) that names its samples and its markers."""

import re
from bisect import bisect_right
from dataclasses import replace
from datetime import datetime

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.detect import header_text
from mardia_core.recordings.files import Companions
from mardia_core.recordings.marks import check_mark_count
from mardia_core.recordings.model import Channel, Mark, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import with_pauses

_DTYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_SEGMENT = re.compile(rb"^Mk\d+=New Segment,[^,\n]*,(\d+)(?:,\d*,\d*,(\d{20}))?", re.M)
# Type, description, position and size.
_MARKER = re.compile(r"^Mk\d+=([^,\n]*),([^,\n]*), *(-?\d{1,15})(?:, *(\d{1,15}))?", re.M)


def read(data: bytes, options: ReadOptions, companions: Companions) -> Recording:
    header = _settings(data)
    if not header.keys() >= {"datafile", "numberofchannels", "samplinginterval", "ch1"}:
        raise guards.damaged("its header doesn't give the data file, the channels and the interval")
    if header.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise InputError("The file holds spectra or complex values. Export the signal in time.")
    count = _size(header, "numberofchannels")
    interval = guards.stated_number(header["samplinginterval"], float)
    are_listed = count > 0 and all(f"ch{n + 1}" in header for n in range(count))
    if not (1e-9 < interval < 1e15 and are_listed):
        raise guards.damaged("its sampling interval or its number of channels is impossible")
    notes: list[str] = []
    suffix = companions.header.plain_name.suffix
    is_vamp = suffix == ".ahdr" or (suffix != ".vhdr" and b"V-Amp Data Header" in data[:60])
    # The V-Amp ends each binary frame with a word that the header doesn't count.
    width = count + (is_vamp and header.get("dataformat", "").upper() != "ASCII")
    stored = _samples(companions.need(header["datafile"], renamed=True), header, width, notes)
    if width > count:
        notes.append("Left out the last word of each V-Amp frame, which belongs to no channel.")
    marker_file = header.get("markerfile", "$b.amrk" if is_vamp else "$b.vmrk")
    markers = companions.find(marker_file, renamed=True) or b""
    if not markers and "markerfile" in header:
        notes.append("The marker file wasn't given, so the recording has no marks and no start.")
    start, onsets = _stretches(markers, header, stored.shape[1], notes)
    channels = []
    for number, row in enumerate(stored[:count], start=1):
        name, _, resolution, unit, *_ = map(str.strip, f"{header[f'ch{number}']},,,".split(","))
        values = np.multiply(row, guards.stated_number(resolution or "1", float), dtype=np.float64)
        channels.append(Channel(name.replace("\\1", ","), values, 1e6 / interval, unit or "µV"))
    marks = _marks(markers, onsets, 1e6 / interval)
    paused = with_pauses(channels, stored.shape[1], onsets, marks, options)
    return replace(paused, notes=(*notes, *paused.notes), format="BrainVision", start_time=start)


def _settings(data: bytes) -> dict[str, str]:
    """The keys, in lowercase, of the sections that describe the samples."""
    text = header_text(data)
    sections = re.findall(r"(?ims)^\[(?:Common|Binary|ASCII|Channel) Infos\](.*?)(?=^\[|\Z)", text)
    pairs = re.findall(r"(?m)^(\w+) *=(.*)", "\n".join(sections))
    return {key.lower(): value.strip() for key, value in pairs if value.strip()}


def _size(header: dict[str, str], key: str) -> int:
    return max(0, guards.stated_number(header.get(key, "0"), int))


def _samples(data: bytes, header: dict[str, str], count: int, notes: list[str]) -> np.ndarray:
    """One row for each channel, as stored."""
    by_channel = header.get("dataorientation", "").upper() == "VECTORIZED"
    if header.get("dataformat", "").upper() == "ASCII":
        skipped = _size(header, "skipcolumns")
        text = data.replace(header.get("decimalsymbol", ".").encode(), b".")
        lines = filter(bytes.strip, text.splitlines()[_size(header, "skiplines") :])
        numbers = b" ".join(line.split(None, skipped)[-1] for line in lines)
        try:
            flat = np.fromstring(numbers, sep=" ")
        except ValueError:
            raise guards.damaged("its samples hold text that is no number") from None
    else:
        coding = header.get("binaryformat", "INT_16").upper()
        if coding not in _DTYPES:
            raise InputError(f"Samples coded as {coding} can't be read. Export them as EDF.")
        order = ">" if header.get("usebigendianorder", "").upper() == "YES" else "<"
        dtype, offset = np.dtype(order + _DTYPES[coding]), _size(header, "dataoffset")
        content = memoryview(data)[offset : len(data) - _size(header, "trailersize")]
        flat = np.frombuffer(content, dtype, len(content) // dtype.itemsize)
    points = _size(header, "datapoints") or flat.size // count
    guards.check_value_count(points * count)
    surplus = flat.size - points * count
    if surplus < 0 or (surplus and by_channel):
        raise guards.cut_short(f"{points * count:,} values", f"{flat.size:,}")
    if surplus:
        notes.append(guards.surplus_note(surplus * flat.itemsize, "samples"))
    return flat[: points * count].reshape((count, points), order="C" if by_channel else "F")


def _marks(markers: bytes, onsets: dict[int, float], rate: float) -> list[Mark]:
    """Named as MNE names them, such as "Stimulus/S  1"."""
    marks, firsts = [], list(onsets)
    for found in _MARKER.finditer(header_text(markers)):
        kind, description, position, size = found.groups()
        row = int(position) - 1
        if kind == "New Segment" and row <= 0:  # it only gives the start
            continue
        first = firsts[max(0, bisect_right(firsts, row) - 1)]
        text = f"{kind}/{description}".replace("\\1", ",")
        marks.append(Mark(onsets[first] + (row - first) / rate, int(size or 0) / rate, text))
        check_mark_count(len(marks))
    return marks


def _stretches(
    markers: bytes, header: dict[str, str], length: int, notes: list[str]
) -> tuple[datetime | None, dict[int, float]]:
    """The start, and the first row and onset of each stretch between the recording's pauses."""
    stamps = {int(row) - 1: stamp for row, stamp in _SEGMENT.findall(markers)}
    rows = sorted({0, *(row for row in stamps if 0 <= row < length)})
    try:
        dates = [datetime.strptime(stamps[row].decode(), "%Y%m%d%H%M%S%f") for row in rows]
    except (KeyError, ValueError):
        dates = []
    epoched = header.get("segmentationtype", "NOTSEGMENTED").upper() != "NOTSEGMENTED"
    onsets = [(date - dates[0]).total_seconds() for date in dates]
    # Merged recordings may carry dates that leave no room for their samples.
    room = np.diff(onsets) * 1e6 / float(header["samplinginterval"])
    if dates and not epoched and np.all(room > np.diff(rows) - 0.5):
        return dates[0], dict(zip(rows, onsets, strict=True))
    if epoched or len(rows) > 1:
        notes.append("The samples are separate segments, joined end to end; each joint is a jump.")
    return None, {0: 0.0}
