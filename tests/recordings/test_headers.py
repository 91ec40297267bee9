"""Formats in which a header names the files that hold its samples."""

import gzip
import struct
from datetime import datetime, time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    counts,
    matlab5,
    matlab73,
    matrix_of,
    names_of,
    notes_of,
    zipped,
)
from tests.recordings.test_damaged_files import read_or_refuse

COUNTS = counts(60, 2).astype("<i2")
HEA = b"# A comment\nrec 2 360 60\nrec.dat 16 100(5)/uV 12 0 0 0 0 lead II\nrec.dat 16 50 12 7\n"
BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12}


def wfdb_bytes(numbers, coding):
    """One sample at a time, in the words of the format's description."""
    if coding == 212:
        pairs = zip(numbers[::2], [*numbers[1::2], 0], strict=False)
        packed = (struct.pack("<HB", a & 0xFFF | (b & 0xF00) << 4, b & 0xFF) for a, b in pairs)
        return b"".join(packed)[: (3 * len(numbers) + 1) // 2]
    size, order = BITS[coding] // 8, "big" if coding == 61 else "little"
    shift = 2 ** (BITS[coding] - 1) if coding in (80, 160) else 0
    return b"".join((n + shift).to_bytes(size, order, signed=not shift) for n in numbers)


def vhdr(**changes):
    settings = {"DataFile": "cap.eeg", "MarkerFile": "cap.vmrk", "DataFormat": "BINARY"}
    settings |= {"DataOrientation": "MULTIPLEXED", "NumberOfChannels": 2, "SamplingInterval": 4000}
    lines = ["Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]"]
    lines += [f"{key}={value}" for key, value in (settings | changes).items()]
    lines += ["[Channel Infos]", "; Ch<n>=<Name>", r"Ch1=F\1z,,0.5,°C", "Ch2=Cz,,"]
    return "\r\n".join([*lines, "[Coordinates]", "Ch1=1,45,90"]).encode("cp1252")


def eeglab(writer=matlab5, trials=1):
    sizes = {"nbchan": 2.0, "pnts": 60.0 / trials, "trials": float(trials), "srate": 250.0}
    labels = ({"labels": "Fz"}, {"labels": "Cz"})
    return writer({"EEG": {"data": "s01.fdt", "chanlocs": labels, **sizes}})


PAIRS = {
    "wfdb": [("rec.hea", HEA), ("rec.dat", COUNTS.tobytes())],
    "brainvision": [("cap.vhdr", vhdr()), ("cap.eeg", COUNTS.tobytes())],
    "eeglab": [("s01.set", eeglab()), ("s01.fdt", COUNTS.astype("<f4").tobytes())],
    "eeglab 7.3": [("s01.set", eeglab(matlab73)), ("s01.fdt", COUNTS.astype("<f4").tobytes())],
}
READINGS = {
    "wfdb": (["lead II", "ch2"], 360, (COUNTS - [5, 7]) / [100, 50]),
    "brainvision": (["F,z", "Cz"], 250, COUNTS * [0.5, 1]),
    "eeglab": (["Fz", "Cz"], 250, COUNTS),
    "eeglab 7.3": (["Fz", "Cz"], 250, COUNTS),
}


@pytest.mark.parametrize("kind", PAIRS)
def test_samples_come_from_the_upload_the_folder_or_the_archive(kind, tmp_path):
    (header, samples), (names, rate, values) = PAIRS[kind], READINGS[kind]
    paths = [tmp_path / name for name, _ in PAIRS[kind]]
    for path, (_, content) in zip(paths, PAIRS[kind], strict=True):
        path.write_bytes(content)
    assert read_recording(paths[0]).name == f"{header[0]}, {samples[0]}"
    for source in [
        [header, samples],
        [(samples[0].upper(), samples[1]), header],
        [header, (f"{samples[0]}.gz", gzip.compress(samples[1]))],
        [header, samples, (f"{paths[0].stem}.atr", b"\1\2\3\4" * 9)],
        paths[0],
        paths[::-1],
        zipped({f"study/{name}": content for name, content in PAIRS[kind]}),
    ]:
        recording = read_recording(source)
        assert (names_of(recording), recording.channels[1].sample_rate) == (names, rate)
        assert_array_equal(matrix_of(recording), values)


@pytest.mark.parametrize("kind", PAIRS)
def test_a_header_alone_names_what_it_needs(kind, tmp_path, monkeypatch):
    header, samples = PAIRS[kind]
    (tmp_path / samples[0]).write_bytes(samples[1])
    (tmp_path / "below").mkdir()
    (tmp_path / "below" / header[0]).write_bytes(header[1])
    monkeypatch.chdir(tmp_path)
    for source in [
        [header],
        [("other.bin", samples[1]), header],
        tmp_path / "below" / header[0],
        zipped({header[0]: header[1], f"elsewhere/{samples[0]}": samples[1]}),
    ]:
        with pytest.raises(InputError, match=f"only a header.*{samples[0]}"):
            read_recording(source)


@pytest.mark.parametrize("stated", ["../cap.eeg", r"..\cap.eeg", "{}/cap.eeg"])
def test_a_header_cannot_reach_out_of_its_folder(stated, tmp_path):
    (tmp_path / "cap.eeg").write_bytes(COUNTS.tobytes())
    (tmp_path / "below").mkdir()
    (tmp_path / "below/cap.vhdr").write_bytes(vhdr(DataFile=stated.format(tmp_path)))
    with pytest.raises(InputError, match="only a header"):
        read_recording(tmp_path / "below/cap.vhdr")


@pytest.mark.parametrize("kind", ["brainvision", "eeglab"])
def test_renamed_files_still_find_each_other(kind):
    recording = read_recording([(f"new.{name.split('.')[1]}", data) for name, data in PAIRS[kind]])
    assert_array_equal(matrix_of(recording), READINGS[kind][2])
    assert "is read in its place" in notes_of(recording)


@pytest.mark.parametrize("kind", ["wfdb", "eeglab"])
def test_cut_samples_are_refused(kind):
    header, (name, samples) = PAIRS[kind]
    with pytest.raises(InputError, match=f"^{header[0]}: .*{name}"):
        read_recording([(name, samples[:-8]), header])


@pytest.mark.parametrize("kind", PAIRS)
@given(data=st.data())
def test_a_changed_header_raises_nothing_but_input_error(kind, data):
    (_, header), samples = PAIRS[kind]
    content = bytearray(header)
    changes = st.tuples(st.integers(0, len(header) - 1), st.sampled_from(b"0129-.e x:+(/,\n"))
    for place, byte in data.draw(st.lists(changes, max_size=4)):
        content[place] = byte
    read_or_refuse(zipped([(PAIRS[kind][0][0], bytes(content)), samples]))


@pytest.mark.parametrize("coding", BITS)
@given(data=st.data())
def test_every_wfdb_format_gives_back_its_numbers(coding, data):
    lowest = -(2 ** (BITS[coding] - 1))
    numbers = data.draw(st.lists(st.integers(lowest, -lowest - 1), min_size=1, max_size=9))
    header = f"r 1 100 {len(numbers)}\nr.dat {coding} 1 0 0 0 {sum(numbers) % 2**16} 0 x"
    recording = read_recording([("r.hea", header.encode()), ("r.dat", wfdb_bytes(numbers, coding))])
    assert_array_equal(matrix_of(recording)[:, 0], [np.nan if n == lowest else n for n in numbers])
    assert "checksum" not in notes_of(recording)


def test_wfdb_with_several_files_rates_an_offset_and_a_skew():
    header = (
        b"r 3 10/1000(0) 4 8:30:0.5 25/12/1999\na.dat 16x2 1\na.dat 16:1 1\nb.xyz 80+2 2/mmHg\n"
    )
    files = [("r.hea", header), ("a.dat", wfdb_bytes(range(12), 16))]
    recording = read_recording([*files, ("b.xyz", b"??" + wfdb_bytes([2, 4, 6, -8], 80))])
    expected = [[0, 1, 3, 4, 6, 7, 9, 10], [5, 8, 11, np.nan], [1, 2, 3, -4]]
    for channel, values in zip(recording.channels, expected, strict=True):
        assert_array_equal(channel.values, values)
    described = [(channel.sample_rate, channel.unit) for channel in recording.channels]
    assert described == [(20, "mV"), (10, "mV"), (10, "mmHg")]
    assert recording.start_time == datetime(1999, 12, 25, 8, 30, 0, 500_000)
    with pytest.raises(InputError, match=r"a\.dat and b\.xyz"):
        read_recording(files[:1])


def test_wfdb_samples_may_be_a_matlab_file():
    header = b"A1 2 500 60 10:00:00\n" + b"A1.mat 16+24 1000/mV 16 0 0 1 0 I\n" * 2
    samples = matlab5({"val": COUNTS.T}, format="4")
    recording = read_recording([("A1.mat", samples), ("A1.hea", header)])
    assert_array_equal(matrix_of(recording), COUNTS / 1000)
    assert recording.undated_start == time(10)
    assert "checksums of I and I (2)" in notes_of(recording)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        (b"r 1 100\nr.dat 310 200\n", "format 310"),
        (b"r/4 1 125 900\nr_layout 0\n~ 50\nr_0001 400\n~ 450\n", r"segments.* r_0001\.hea\.$"),
        (b"r_layout 1 125 0\n~ 0 200/mV 12 0 0 0 0 II\n", "one segment's header"),
        (vhdr(DataType="FREQUENCYDOMAIN"), "spectra"),
    ],
)
def test_variants_that_are_not_read_are_named(header, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(header)


@pytest.mark.parametrize(
    ("settings", "samples"),
    [
        ({"BinaryFormat": "IEEE_FLOAT_32"}, COUNTS.astype("<f4").tobytes()),
        ({"BinaryFormat": "INT_32"}, COUNTS.astype("<i4").tobytes()),
        ({"UseBigEndianOrder": "YES"}, COUNTS.astype(">i2").tobytes()),
        ({"DataOrientation": "VECTORIZED", "DataPoints": 60}, COUNTS.T.tobytes()),
        (
            {"DataFormat": "ASCII", "SkipLines": 1, "DecimalSymbol": ","},
            ("Fz Cz\n" + "".join(f"{a},0 {b},0\n" for a, b in COUNTS)).encode(),
        ),
        (
            {"DataFormat": "ASCII", "DataOrientation": "VECTORIZED", "SkipColumns": 1},
            "".join(f"name {' '.join(map(str, row))}\r\n" for row in COUNTS.T).encode(),
        ),
    ],
    ids=["float", "int32", "big-endian", "by channel", "text", "text by channel"],
)
def test_brainvision_codings(settings, samples):
    recording = read_recording([("cap.eeg", samples), ("cap.vhdr", vhdr(**settings))])
    assert_allclose(matrix_of(recording), COUNTS * [0.5, 1])
    assert [channel.unit for channel in recording.channels] == ["°C", "µV"]


def test_brainvision_pauses_become_gaps_and_epochs_are_noted():
    markers = b"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
    markers += b"Mk1=New Segment,,1,1,0,20200304050607000000\nMk2=Stimulus,S 1,9,1,0\n"
    markers += b"Mk3=New Segment,,41,1,0,20200304050607200000\n"
    others = [("cap.vmrk", markers), ("cap.eeg", COUNTS.tobytes())]
    recording = read_recording([*others, ("cap.vhdr", vhdr())])
    assert_array_equal(
        matrix_of(recording)[:, 1], [*COUNTS[:40, 1], *[np.nan] * 10, *COUNTS[40:, 1]]
    )
    assert recording.start_time == datetime(2020, 3, 4, 5, 6, 7)
    epoched = read_recording([*others, ("cap.vhdr", vhdr(SegmentationType="MARKERBASED"))])
    assert "joined end to end" in notes_of(epoched)


def test_eeglab_epochs_are_parts():
    files = [("s01.set", eeglab(trials=3)), PAIRS["eeglab"][1]]
    assert_array_equal(matrix_of(read_recording(files)), COUNTS[:20])
    assert_array_equal(matrix_of(read_recording(files, part="EEG.data{3}")), COUNTS[40:])


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig"])
def test_a_wfdb_header_in_either_usual_encoding(encoding):
    header = "r 1 100\nr.dat 16 10/µV 12 0 0 0 0 Schläfe\n".encode(encoding)
    (channel,) = read_recording([("r.hea", header), ("r.dat", COUNTS.tobytes())]).channels
    assert (channel.name, channel.unit) == ("Schläfe", "µV")


@pytest.mark.parametrize(("coding", "dtype"), [("INT_16", "<i2"), ("IEEE_FLOAT_32", "<f4")])
@pytest.mark.parametrize(
    ("name", "title"), [("cap.ahdr", b"Data Exchange"), ("upload", b"V-Amp Data")]
)
def test_a_v_amp_frame_has_one_word_more(name, title, coding, dtype):
    header = vhdr(BinaryFormat=coding, MarkerFile="cap.amrk").replace(b"Data Exchange", title)
    frames = np.c_[COUNTS, np.arange(60)].astype(dtype)
    recording = read_recording([(name, header), ("cap.eeg", frames.tobytes())])
    assert_array_equal(matrix_of(recording), COUNTS * [0.5, 1])
    assert "last word of each V-Amp frame" in notes_of(recording)
