"""The formats that are read, and how each is told from a file's content."""

import io
import re
import struct
import zipfile
from collections.abc import Callable

from mardia_core.recordings.formats import foreign

FORMAT_NAMES = (
    "text tables, workbooks, Parquet, HDF5, netCDF-4, MATLAB, NumPy, TDMS, WAV, FLAC, AIFF, "
    "Wave64, Ogg, MP3, EDF, BDF, WFDB, BrainVision, EEGLAB, miniSEED and SAC, also in zip or gz"
)

MINISEED_RECORD = re.compile(
    rb"MS\x03|[\d \0]{6}[DRQM][ \0].{12}.{4}[\0-\x17][\0-\x3b][\0-\x3c]", re.S
)
WFDB_SIGNAL = re.compile(r"(\S*[^\s\d.eE+-]\S*)\s+(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?(?!\S)")
_WFDB_RECORD = re.compile(r"[\w.-]+(?:/(\d{1,6}))?\s+(\d{1,6})(?!\S)")
_WFDB_CODINGS = "0 8 16 24 32 61 80 160 212 310 311 508 516 524"
_AUDIO = re.compile(rb"(RIF[FX]|RF64).{4}WAVE|riff\.\x91\xcf|FORM.{4}AIF[FC]|fLaC|OggS\0", re.S)
_MP3_KILOBITS = (
    (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
    (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
)


def _starts(pattern: bytes) -> Callable[[bytes], object]:
    return re.compile(pattern, re.S).match


def _is_edf(data: bytes) -> bool:
    if re.match(rb"\xffBIOSEMI|0 {7}[^\n]{160}(\d\d\.\d\d\.\w\w){2}", data):
        return True
    # Anonymizers may blank the date, but the header's size still follows from the signal count.
    size, signals = data[184:192].strip(b" \0"), data[252:256].strip(b" \0")
    numbers = data.startswith(b"0") and size.isdigit() and signals.isdigit()
    return numbers and int(signals) > 0 and int(size) == 256 * (int(signals) + 1)


def _is_miniseed(data: bytes) -> object:
    if re.match(rb"\d{6} {122}", data):  # a blank record
        return any(MINISEED_RECORD.match(data, offset) for offset in range(128, 2**14, 128))
    is_volume = re.match(rb"\d{6}V 0(05|08|10|11)", data)
    return is_volume or (foreign.is_binary(data) and MINISEED_RECORD.match(data))


def _zip_reader(data: bytes) -> str:
    """Workbooks and NumPy's archives are zips too."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.lower().replace("\\", "/") for member in archive.namelist()}
        kind = archive.open("mimetype").read(100) if "mimetype" in archive.namelist() else b""
    if b"opendocument.spreadsheet" in kind or members & {"xl/workbook.xml", "xl/workbook.bin"}:
        return "workbook"
    return "npy" if members and all(member.endswith(".npy") for member in members) else "archive"


def without_id3(data: bytes) -> bytes:
    """Taggers put ID3 blocks before audio of any kind. Their size has seven bits to a byte."""
    start = 0
    while re.fullmatch(rb"ID3[\2-\4]..[\0-\x7f]{4}", head := data[start : start + 10], re.S):
        size = sum(byte << shift for byte, shift in zip(head[6:], (21, 14, 7, 0), strict=True))
        start += 10 + size + (10 if head[5] & 0x10 else 0)
    return data[start:].lstrip(b"\0") if start else data


def mp3_frame_size(head: bytes) -> int:
    """The bytes in the frame that begins so, or 0 if none does."""
    if not re.match(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb].", head, re.S):
        return 0
    version, clock, padding = head[1] >> 3 & 3, head[2] >> 2 & 3, head[2] >> 1 & 1
    bits = 1000 * _MP3_KILOBITS[version == 3][head[2] >> 4] * (1 if version else 2)
    return 144 * bits // (44100, 48000, 32000)[clock] + padding if bits and clock < 3 else 0


def starts_mp3(data: bytes, offset: int) -> bool:
    """Raw samples can begin like a frame, so three frames must follow one another."""
    for _ in range(3):
        if not (size := mp3_frame_size(data[offset : offset + 3])):
            return False
        offset += size
    return True


def _is_matlab4(data: bytes) -> bool:
    for machine, order in enumerate("<>" if len(data) >= 22 else ""):
        code, rows, columns, imaginary, size = struct.unpack_from(f"{order}5i", data)
        code -= 1000 * machine
        if 0 <= code < 60 and code % 10 <= 2 and imaginary in (0, 1) and min(rows, columns) >= 0:
            return bool(re.fullmatch(rb"[A-Za-z][ -~]*\0+", data[20 : 20 + min(size, 256)]))
    return False


def sac_byte_order(data: bytes) -> str | None:
    """The header's version, file type and spacing flag take few values."""
    for order in "<>" if len(data) >= 440 else "":
        (interval,) = struct.unpack_from(f"{order}f", data)
        words = struct.unpack_from(f"{order}40i", data, 280)
        version, count, file_type, even = words[6], words[9], words[15], words[35]
        known_type = file_type in (1, 2, 3, 4, 51, -12345) and even in (0, 1, -12345)
        # A small whole number, taken for a float, is below 1e-38.
        if version in (6, 7) and count >= 0 and known_type and abs(interval) > 1e-30:
            return order
    return None


def header_text(data: bytes) -> str:
    """Formats ask for ASCII or name no encoding, but µ and ° are common in either usual one."""
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def wfdb_lines(data: bytes) -> list[str]:
    lines = (line.strip() for line in header_text(data).splitlines())
    return [line for line in lines if line.strip("\x1a") and not line.startswith("#")]


def _is_wfdb(data: bytes) -> bool:
    """A line for the record, which counts the lines of signals or segments that follow."""
    lines = wfdb_lines(data) if len(data) < 2**18 else []
    record = _WFDB_RECORD.match(lines[0]) if len(lines) > 1 else None
    if not record or len(lines) - 1 != int(record[1] or record[2]):
        return False
    signals = (WFDB_SIGNAL.match(line[:300]) for line in lines[1:])
    return all(found and (record[1] or found[2] in _WFDB_CODINGS.split()) for found in signals)


# Each key names a module of `formats`, whose `read` takes the bytes and the options.
_SIGNED: dict[str, Callable[[bytes], object]] = {
    "audio": lambda data: _AUDIO.match(without_id3(data)),
    "brainvision": _starts(rb"(\xef\xbb\xbf)?Brain ?Vision [ -~]{0,40}Header File"),
    "edf": _is_edf,
    "matlab5": _starts(rb".{124}(\0\x01IM|\x01\0MI)"),
    "matlab73": _starts(rb".{124}(\0\x02IM|\x02\0MI)"),
    "hdf5": _starts(rb"(|.{512}|.{1024}|.{2048}|.{4096})\x89HDF\r\n\x1a\n"),
    "miniseed": _is_miniseed,
    "npy": _starts(rb"\x93NUMPY"),
    "parquet": _starts(rb"PAR1\x15"),
    "tdms": _starts(rb"TDSm.\0\0\0"),
    "workbook": _starts(rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
    "archive": _starts(rb"PK\x03\x04|PK\x05\x06"),
}
# These have no signature, and are tried from the surest guess to the least sure.
_GUESSED: dict[str, Callable[[bytes], object]] = {
    "wfdb": _is_wfdb,
    "matlab4": _is_matlab4,
    "audio": lambda data: starts_mp3(without_id3(data), 0),
    "sac": sac_byte_order,
}
# These readers also take the files beside their own.
WITH_COMPANIONS = ("brainvision", "matlab5", "matlab73", "wfdb")


def identify(data: bytes) -> str:
    """Signatures come before guesses. Well-known files of other kinds are refused by name."""
    if reader := next((name for name, fits in _SIGNED.items() if fits(data)), None):
        return _zip_reader(data) if reader == "archive" else reader
    foreign.refuse_known(data)
    return next((name for name, fits in _GUESSED.items() if fits(data)), "text")
