"""Small files of each binary format, built in memory."""

import datetime
import gzip
import io
import struct
import zipfile

import edfio
import h5py
import nptdms
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import soundfile
from pymseed import DataEncoding, MS3Record, nslc2sourceid

MATLAB_73_HEADER = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM"


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def counts(*shape, seed=0):
    return (1000 * noise(*shape, seed=seed)).astype(np.int32)


def matrix_of(recording):
    return np.column_stack([channel.values for channel in recording.channels])


def names_of(recording):
    return [channel.name for channel in recording.channels]


def notes_of(recording):
    return " ".join(recording.notes)


def patched(data, offset, replacement):
    return data[:offset] + replacement + data[offset + len(replacement) :]


def zipped(members=(), **more):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in dict(members, **more).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return file.getvalue()


def hdf5(arrays, amend=lambda file: None):
    """`arrays` maps each path to its values, or to its values and attributes."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for path, content in arrays.items():
            file[path], attributes = content if isinstance(content, tuple) else (content, {})
            file[path].attrs.update(attributes)
        amend(file)
    return buffer.getvalue()


def parquet(columns, **settings):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, **settings)
    return file.getvalue()


def tdms(*segments):
    """Each segment lists channels as group, name, values and properties."""
    file = io.BytesIO()
    with nptdms.TdmsWriter(file) as writer:
        for segment in segments:
            writer.write_segment([nptdms.ChannelObject(*channel) for channel in segment])
    return file.getvalue()


def audio(values, rate=8000, container="WAV", subtype="PCM_16", **settings):
    file = io.BytesIO()
    soundfile.write(file, values, rate, subtype, format=container, **settings)
    return file.getvalue()


def edf(signals, bdf=False, annotated=False):
    """`signals` maps each label to its values and rate."""
    file_type, signal_type = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    file = io.BytesIO()
    file_type(
        [
            signal_type(values, rate, label=label, physical_dimension="uV", physical_range=(-8, 9))
            for label, (values, rate) in signals.items()
        ],
        recording=edfio.Recording(startdate=datetime.date(2020, 3, 4)),
        starttime=datetime.time(5, 6, 7),
        annotations=[edfio.EdfAnnotation(0.5, None, "eyes open")] if annotated else None,
    ).write(file)
    return file.getvalue()


def matlab5(variables, **settings):
    file = io.BytesIO()
    scipy.io.savemat(file, {name: _for_scipy(v) for name, v in variables.items()}, **settings)
    return file.getvalue()


def _for_scipy(value):
    """Dicts are structs, lists are cells, and tuples of dicts are struct arrays."""
    if isinstance(value, dict):
        return {name: _for_scipy(field) for name, field in value.items()}
    if isinstance(value, list):
        cell = np.empty(len(value), object)
        for index, element in enumerate(value):
            cell[index] = _for_scipy(element)
        return cell
    if isinstance(value, tuple):
        structs = np.empty(len(value), [(name, object) for name in value[0]])
        for index, element in enumerate(value):
            structs[index] = tuple(map(_for_scipy, element.values()))
        return structs
    return value


def matlab73(variables, amend=lambda file: None):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=512) as file:
        for name, value in variables.items():
            _store(file, name, value)
        amend(file)
    return patched(buffer.getvalue(), 0, MATLAB_73_HEADER)


def _store(group, name, value):
    if isinstance(value, dict):
        node, matlab_class = group.create_group(name), "struct"
        for field, content in value.items():
            _store(node, field, content)
    elif isinstance(value, tuple):
        node, matlab_class = group.create_group(name), "struct"
        for field in value[0]:
            _store_references(node, field, [element[field] for element in value])
    elif isinstance(value, list):
        node, matlab_class = _store_references(group, name, value), "cell"
    elif isinstance(value, str):
        codes = np.array([[ord(character)] for character in value], np.uint16)
        node, matlab_class = group.create_dataset(name, data=codes), "char"
    else:
        values = np.atleast_2d(value).T
        node, matlab_class = group.create_dataset(name, data=values, compression="gzip"), "double"
    node.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    return node


def _store_references(group, name, elements):
    store = group.file.require_group("#refs#")
    references = [[_store(store, f"r{len(store)}", element).ref] for element in elements]
    return group.create_dataset(name, data=references, dtype=h5py.ref_dtype)


def npy(array, **settings):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), **settings)
    return file.getvalue()


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def miniseed(values, channel="BHZ", start=0.0, rate=20.0, version=2, encoding="STEIM2"):
    """Records that begin `start` seconds into 2020. A string makes a log record."""
    is_log = isinstance(values, str)
    record = MS3Record(reclen=512, encoding=DataEncoding["TEXT" if is_log else encoding])
    record.sourceid = nslc2sourceid("XX", "STA", "00", channel)
    record.formatversion, record.samprate = version, 0 if is_log else rate
    record.starttime_seconds = 1_577_836_800 + start
    return b"".join(record.generate(values, "t" if is_log else "i"))


def sac(values, component="BHZ", begin=0.0, interval=0.05, order="<", words=()):
    """Samples from `begin` seconds into 2020. `words` replaces integers of the header."""
    floats, integers = [-12345.0] * 70, [-12345] * 40
    floats[0], floats[5] = interval, begin
    integers[:7] = 2020, 1, 0, 0, 0, 0, 6
    for index, word in {9: len(values), 15: 1, 16: 7, 35: 1, **dict(words)}.items():
        integers[index] = word
    texts = [b"-12345  "] * 24
    texts[0], texts[20], texts[21] = b"STA     ", component.encode().ljust(8), b"XX      "
    header = struct.pack(f"{order}70f40i", *floats, *integers) + b"".join(texts)
    return header + np.asarray(values, f"{order}f4").tobytes()


def one_of_each():
    study = {"data": {"trial": [noise(2, 40)], "label": ["Cz", "Pz"], "fsample": 250.0}}
    table = np.rec.fromarrays([np.arange(40) / 8, noise(40)], names="t,x")
    described = {"units": "K", "scale_factor": 0.5, "_FillValue": -1, "start_time": "2020-01-01"}
    hours = {"units": "hours since 2020-01-01"}
    return {
        "wav": audio(noise(200, 2) / 8),
        "rf64": audio(noise(200, 2) / 8, container="RF64", subtype="FLOAT"),
        "flac": audio(noise(500, 2) / 8, container="FLAC"),
        "edf": edf({"a": (noise(60), 20), "b": (noise(30), 10)}),
        "bdf+d": edf({"a": (noise(60), 20)}, bdf=True, annotated=True).replace(b"F+C", b"F+D"),
        "matlab4": matlab5({"x": noise(40), "fs": 10.0, "note": "abc"}, format="4"),
        "matlab5": matlab5(study),
        "matlab7": matlab5(study, do_compression=True),
        "matlab73": matlab73(study),
        "npy": npy(table),
        "npz": npz(x=noise(40, 2), t=np.arange(40) / 8, labels=["a", "b"]),
        "miniseed2": miniseed(counts(400)) + miniseed(counts(100), start=30),
        "miniseed3": miniseed(counts(400), version=3),
        "aiff": audio(noise(200, 2) / 8, container="AIFF"),
        "wave64": audio(noise(200, 2) / 8, container="W64"),
        "ogg": audio(noise(3000) / 8, container="OGG", subtype="VORBIS"),
        "mp3": audio(noise(3000) / 8, container="MP3", subtype="MPEG_LAYER_III"),
        "hdf5": hdf5({"a/x": (counts(40), described), "a/time": (np.arange(40), hours)}),
        "tdms": tdms(*[[("Rig", "x", noise(40), {"wf_increment": 0.5, "unit_string": "g"})]] * 2),
        "parquet": parquet({"t": np.arange(40) / 8, "x": noise(40), "site": ["A"] * 40}),
        "gz": gzip.compress(npy(noise(40)), mtime=0),
        "zip": zipped({"a.npy": npy(noise(40)), "b/c.sac": sac(noise(50))}),
        "sac": sac(noise(50)),
    }
