"""What is read back is what was prepared, or a note says what differs, or the write is refused."""

import csv
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyedflib
import pymseed
import pytest
import soundfile
from hypothesis import example, given, settings
from hypothesis import strategies as st

import mardia_core as mc

EPOCH = datetime(1970, 1, 1)
# ASCII spellings that mean the same. Any other unit comes back as it was, or blank.
SPELLINGS = {"µV": "uV", "kΩ": "kOhm", "°C": "degC", "m/s²": "m/s2"}
UNITS = ["", "V", "m/s^2", "degrees north", "伏", *SPELLINGS]
NAMES = ["Fp1", "=Cz", "EDF Annotations", "IU.COLA.00.BHZ", "I_.CO_A..B_Z", "Größe", "通道", "a,b"]
NAMES += ["A very long name, x", "A very long name, y", "A very long name, 2, y", "A very l~me, x"]
RATES = [1 / 7_889_400, 1 / 86400, 0.3, 1, 19.99987, 49, 250 / 3, 100, 256, 1023.541453]
RATES += [44100.5, 48000, 1e7, 2.5e9]
STARTS = [None, datetime(2021, 3, 4, 5, 6, 7, 100_001), datetime(1999, 12, 31, 23, 59, tzinfo=UTC)]
STARTS += [datetime(1950, 1, 1), datetime(1850, 1, 1)]
TEXTS = ["T1", "Stimulus/S  1", 'a, "b"', "blink 眨眼", "two\nlines", "-1", "BAD_move"]


@dataclass
class Case:
    n: int = 200
    rate: float = 100
    names: tuple = ("Fp1",)
    unit: str = ""
    scale: float = 1
    offset: float = 0  # in units of the scale, as is the spike
    spike: float = 0
    start_time: datetime | None = None
    marks: tuple = ()  # each a share of the recording's length, a number of samples and a text
    cut: bool = False
    gap: bool = False
    decimate: int = 1

    def prepared(self):
        x = np.random.default_rng(self.n).standard_normal((len(self.names), self.n)) + self.offset
        x[0, self.n // 3] += self.spike
        channels = tuple(
            mc.Channel(name, self.scale * values, self.rate, self.unit)
            for name, values in zip(self.names, x, strict=True)
        )
        marks = [
            (round(share * self.n) / self.rate, samples / self.rate, text)
            for share, samples, text in sorted(self.marks)
        ]
        recording = mc.Recording(channels, start_time=self.start_time, marks=tuple(marks))
        return recording, mc.prepare(
            recording,
            channels=self.names,
            start="17 samples" if self.cut else None,
            exclude=[("100 samples", "104 samples")] if self.gap else (),
            decimate=self.decimate,
        )


cases = st.builds(
    Case,
    n=st.integers(200, 1500),
    rate=st.sampled_from(RATES) | st.floats(0.01, 1e5),
    names=st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True).map(tuple),
    unit=st.sampled_from(UNITS),
    scale=st.sampled_from([-300, -45, -22, -9, -5, -2, 0, 2, 7, 12, 45]).map(lambda p: 10.0**p),
    offset=st.sampled_from([0, 0, -40, 1e9]),
    spike=st.sampled_from([0, 0, 1e5]),
    start_time=st.sampled_from(STARTS),
    marks=st.lists(
        st.tuples(st.floats(-0.1, 1.1), st.sampled_from([0, 1, 60]), st.sampled_from(TEXTS)),
        max_size=6,
    ),
    cut=st.booleans(),
    gap=st.booleans(),
    decimate=st.sampled_from([1, 1, 3]),
)


@dataclass
class Back:
    """What another program finds in a file."""

    values: np.ndarray
    rate: float
    names: list = field(default_factory=list)
    units: list = field(default_factory=list)
    start: datetime | None = None
    marks: list = field(default_factory=list)


def blanked(back, texts):
    for onset, duration, text in back.marks:
        if text in texts:
            back.values[round(onset * back.rate) : round((onset + duration) * back.rate)] = np.nan
    back.marks = [mark for mark in back.marks if mark[2] not in texts]
    return back


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8").splitlines())) if path.exists() else []


def marks_in(path):
    return [(float(row[0]), float(row[1]), row[2]) for row in rows_of(path)[1:]]


def from_edf(path):
    with pyedflib.EdfReader(str(path)) as edf:
        signals = range(edf.signals_in_file)
        # pyedflib's own start has the wrong fraction of a second.
        start = edf.getStartdatetime().replace(microsecond=edf.starttime_subsecond // 10)
        back = Back(
            values=np.column_stack([edf.readSignal(index) for index in signals]),
            rate=edf.getSampleFrequency(0),
            names=edf.getSignalLabels(),
            units=[edf.getPhysicalDimension(index) for index in signals],
            start=start,
            marks=list(zip(*edf.readAnnotations(), strict=True)),
        )
    if back.rate > 1e6:  # EDFlib cuts onsets to 100 ns
        ours = mc.read_recording(path)
        assert len(ours.marks) == sum(text in TEXTS or " " in text for *_, text in back.marks)
        back.values[np.isnan(ours.channels[0].values)] = np.nan
        back.marks = list(ours.marks)
    return blanked(back, ("BAD_left_out", "BAD_ACQ_SKIP"))


def from_wav(path):
    labels = path.with_name("a-labels.txt")
    lines = labels.read_text("utf-8").splitlines() if labels.exists() else []
    spans = [line.split("\t") for line in lines]
    marks = [(float(start), float(stop) - float(start), text) for start, stop, text in spans]
    return blanked(Back(*soundfile.read(path, always_2d=True), marks=marks), ("left out",))


def from_csv(path):
    (first, *titles), *rows = rows_of(path)
    start = datetime.fromisoformat(rows[0][0]).replace(tzinfo=None) if first == "time" else None
    if start:
        seconds = (datetime.fromisoformat(rows[-1][0]).replace(tzinfo=None) - start).total_seconds()
    else:
        seconds = float(rows[-1][0]) - float(rows[0][0])
    named = [re.fullmatch(r"(.*?)(?: \((.*)\))?", title).groups("") for title in titles]
    return Back(
        values=np.array([[float(cell or "nan") for cell in row[1:]] for row in rows]),
        rate=(len(rows) - 1) / seconds,
        names=[name for name, _ in named],
        units=[unit for _, unit in named],
        start=start,
        marks=marks_in(path.with_name("a-marks.csv")),
    )


def from_miniseed(path):
    samples, first = {}, None
    for record in pymseed.MS3Record.from_buffer(path.read_bytes(), unpack_data=True):
        first, rate = record.starttime if first is None else first, record.samprate
        row = round((record.starttime - first) * rate / 1e9)
        name = ".".join(code or "" for code in pymseed.sourceid2nslc(record.sourceid))
        samples.setdefault(name, {}).update(enumerate(record.np_datasamples.tolist(), row))
    rows = range(max(map(max, samples.values())) + 1)
    return Back(
        values=np.array([[own.get(row, np.nan) for own in samples.values()] for row in rows]),
        rate=rate,
        names=list(samples),
        start=EPOCH + timedelta(microseconds=first // 1000),
        marks=marks_in(path.with_name("a-mseed-marks.csv")),
    )


READERS = {"csv": from_csv, "wav": from_wav, "edf": from_edf, "mseed": from_miniseed}


def check_values(data, back, said):
    n = len(data.values)
    assert len(back.values) == n or "filled up" in said
    assert np.isnan(back.values[n:]).all()
    np.testing.assert_array_equal(np.isnan(back.values[:n]), np.isnan(data.values))
    for name, given_, found in zip(data.names, data.values.T, back.values[:n].T, strict=True):
        error = np.nanmax(np.abs(found - given_))
        assert error == 0 or "rounds the values" in said
        if coarse := re.search(rf'"{re.escape(name)}" keeps ([\d,]+) values, (\S+) ap', said):
            assert np.unique(found[~np.isnan(found)]).size == int(coarse[1].replace(",", ""))
            assert error <= 0.55 * float(coarse[2])
        else:
            assert error <= np.ptp(np.nanpercentile(given_, [25, 75])) / 75


def check_marks(recording, data, back, said):
    """In rows, so that a mark stays on its sample even if the rate has changed."""
    rows = [((o - data.start) / data.step, d / data.step, t) for o, d, t in recording.marks]
    n = len(data.values)
    inside = [(o, d, t) for o, d, t in rows if o < n - 0.01 and (o > -0.01 or o + d > 0.01)]
    if outside := len(rows) - len(inside):
        assert re.search(f"Left out {outside} marks? outside", said)
    for begun in [mark for mark in inside if mark[0] < -0.01 and mark[2] != "BAD_move"]:
        assert begun[2].replace("\n", " ") in said.partition("began earlier")[2]
        inside.remove(begun)
    assert len(back.marks) == len(inside)
    found = [(onset * back.rate, duration * back.rate, t) for onset, duration, t in back.marks]
    for onset, duration, text in inside:
        assert (onset > -0.01 and onset + duration < n + 0.01) or "Shortened" in said
        span = pytest.approx([max(onset, 0), min(onset + duration, n)], abs=0.1)
        texts = [text]
        if "Reworded" in said:
            texts.append(text.replace("\n", " "))
        if f'"\'{text}"' in said:
            texts.append(f"'{text}")
        match = next((m for m in found if [m[0], m[0] + m[1]] == span and m[2] in texts), None)
        assert match, (onset, duration, text, found)
        found.remove(match)


def check_description(recording, data, back, said, suffix):
    # CSV rounds a date to the microsecond, and other times to a millionth of a step.
    rounding = 1e-6 if back.start else 1e-6 * data.step
    slack = 2 * rounding / (data.stop - data.start) if suffix == "csv" else 0
    if back.rate != pytest.approx(data.sample_rate, rel=2e-9 + slack, abs=0):
        assert f"so it is {back.rate:,.10g} Hz" in said
    if suffix == "wav":
        assert "no place for names, units and the start" in said
        return
    assert len(set(back.names)) == len(data.names)
    for name, found in zip(data.names, back.names, strict=True):
        assert found == name or (f'"{name}' in said and f'is "{found}' in said)
    for unit, found in zip(data.units, back.units or [""] * len(data.units), strict=True):
        assert found == unit or (found in ("", SPELLINGS.get(unit)) and f'"{unit}"' in said)
    if recording.start_time:
        start = recording.start_time.replace(tzinfo=None) + timedelta(seconds=data.start)
        if not back.start or abs(back.start - start) > timedelta(microseconds=1):
            assert re.search("dates from|The first row is at", said)


@pytest.mark.parametrize("suffix", READERS)
@settings(max_examples=50)
@given(case=cases)
@example(case=Case(unit="m/s^2", scale=1e-3))
@example(case=Case(rate=44100.5, names=("I_.CO_A..B_Z", "EDF Annotations"), unit="kΩ"))
@example(case=Case(cut=True, marks=((0, 60, "T1"), (0, 60, "BAD_move"), (0.9, 60, "T1"))))
@example(case=Case(n=1500, rate=1e7))
@example(case=Case(scale=0.01, offset=1e9))
@example(case=Case(n=209, spike=1e5, start_time=STARTS[1]))
def test_what_is_read_back(suffix, case):
    recording, data = case.prepared()
    with TemporaryDirectory() as folder:
        path = Path(folder, f"a.{suffix}")
        try:
            said = " ".join(mc.write_recording(data, path))
        except mc.InputError as refusal:
            assert "rite CSV" in str(refusal) or "or CSV" in str(refusal)  # noqa: PT017
            assert suffix != "csv"
            assert not (1 <= data.sample_rate <= 48000 and data.sample_rate % 1 == 0) or case.offset
            assert not list(Path(folder).iterdir())
            return
        back = READERS[suffix](path)
    check_values(data, back, said)
    check_marks(recording, data, back, said)
    check_description(recording, data, back, said, suffix)
