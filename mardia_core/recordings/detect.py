"""Tell a file's format from its content."""

import io
import re
import struct
import zipfile

from mardia_core.errors import InputError

MINISEED_RECORD = re.compile(
    rb"MS\x03|[\d \0]{6}[DRQM][ \0].{12}.{4}[\0-\x17][\0-\x3b][\0-\x3c]", re.S
)
_SEED_VOLUME = re.compile(rb"\d{6}V 0(05|08|10|11)")
_BLANK_SEED_RECORD = re.compile(rb"\d{6} {122}")
_EDF_DATE_AND_TIME = re.compile(rb"0[ \0]{7}[^\n]{160}([ \d]\d\D[ \d]\d\D(..)){2}[ \d]")
_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKBOOK_MEMBERS = ("xl/workbook.xml", "xl/workbook.bin")
_OPEN_DOCUMENT_SHEET = b"application/vnd.oasis.opendocument.spreadsheet"

_UNPACK = "Unpack it and open the recording inside."
_EXPORT = "Export the numbers as CSV and open that."
_ORIGINAL = "Open the file that holds the numbers themselves."
_CONVERT = "Convert it to WAV or FLAC, from an uncompressed original if there is one."

# Some of these signatures could open a line of text, so they count only in binary data.
_FOREIGN = (
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP",
        "an image",
        _ORIGINAL,
    ),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (
        rb"BZh\d1AY&SY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar",
        "an archive",
        _UNPACK,
    ),
    (
        rb"\x80[\x02\x03][\]}(c)X]|\x80[\x04\x05]\x95",
        "a Python pickle, which is unsafe to open",
        _EXPORT,
    ),
    (rb"PAR1\x15", "a Parquet table", _EXPORT),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather table", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "an HDF5 or netCDF file that is not MATLAB's", _EXPORT),
    (rb"TDSm", "a TDMS file", _EXPORT),
    (rb"GDF \d\.", "a GDF file", "Convert it to EDF or BDF."),
    (rb"ID3[\x02-\x04]|\xff[\xfb\xf3\xf2]|OggS\0", "MP3 or Ogg audio", _CONVERT),
    (rb"FORM.{4}AIF[FC]|caff\0|\.snd\0", "AIFF, CAF or AU audio", "Convert it to WAV or FLAC."),
    (rb".{4}ftyp|\x1a\x45\xdf\xa3|RIFF.{4}AVI ", "a video or compressed audio", _CONVERT),
    (rb"\x7fELF|MZ\x90\0", "a program", _ORIGINAL),
)


def reader_name(data: bytes) -> str:
    """The module of `formats` that reads `data`. Well-known files of other kinds are refused."""
    if data[:4] in (b"RIFF", b"RIFX", b"RF64") and data[8:12] == b"WAVE":
        return "audio"
    if data.startswith(b"fLaC", _id3_length(data)):
        return "audio"
    if data.startswith(b"\xffBIOSEMI") or _is_edf(data):
        return "edf"
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
        return "matlab5"
    if data[124:128] in (b"\0\x02IM", b"\x02\0MI"):
        return "matlab73"
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if data.startswith(_OLE):
        return "workbook"
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_reader_name(data)
    if sac_byte_order(data):
        return "sac"
    if _is_miniseed(data):
        return "miniseed"
    if matlab4_byte_order(data):
        return "matlab4"
    _refuse_foreign(data)
    return "text"


def sac_byte_order(data: bytes) -> str | None:
    """SAC has no signature, but its version, file type and spacing flag take few values."""
    if len(data) >= 440:
        for order in "<>":
            words = struct.unpack_from(f"{order}40i", data, 280)
            version, count, file_type, even = words[6], words[9], words[15], words[35]
            known_type = file_type in (1, 2, 3, 4, 51, -12345)
            if version in (6, 7) and count >= 0 and known_type and even in (0, 1, -12345):
                return order
    return None


def matlab4_byte_order(data: bytes, offset: int = 0) -> str | None:
    """The byte order of the MATLAB v4 array at `offset`, if there is one."""
    if len(data) >= offset + 22:
        for machine, order in enumerate("<>"):
            code, rows, columns, imaginary, size = struct.unpack_from(f"{order}5i", data, offset)
            code -= 1000 * machine
            known_type = 0 <= code < 60 and code % 10 <= 2 and imaginary in (0, 1)
            name = data[offset + 20 : offset + 20 + min(size, 256)]
            if known_type and min(rows, columns) >= 0 and re.fullmatch(rb"[A-Za-z][ -~]*\0+", name):
                return order
    return None


def _is_binary(data: bytes) -> bool:
    return re.search(rb"[\0-\x08]", data[:4096]) is not None


def _is_miniseed(data: bytes) -> bool:
    if _BLANK_SEED_RECORD.match(data):
        return any(MINISEED_RECORD.match(data, offset) for offset in range(128, 2**14, 128))
    return bool(_SEED_VOLUME.match(data) or (_is_binary(data) and MINISEED_RECORD.match(data)))


def _id3_length(data: bytes) -> int:
    """Taggers put an ID3 block before FLAC audio. Its size has seven bits to a byte."""
    if not data.startswith(b"ID3"):
        return 0
    return 10 + sum(byte << shift for byte, shift in zip(data[6:10], (21, 14, 7, 0), strict=False))


def _is_edf(data: bytes) -> bool:
    if _EDF_DATE_AND_TIME.match(data):
        return True
    # Anonymizers may blank the date, but the header's size still follows from the signal count.
    size, signals = data[184:192].strip(b" \0"), data[252:256].strip(b" \0")
    numbers = data.startswith(b"0") and size.isdigit() and signals.isdigit()
    return numbers and int(signals) > 0 and int(size) == 256 * (int(signals) + 1)


def _zip_reader_name(data: bytes) -> str:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member.lower().replace("\\", "/") for member in archive.namelist()]
        if any(member in members for member in _WORKBOOK_MEMBERS):
            return "workbook"
        if "mimetype" in members:
            with archive.open("mimetype") as mimetype:
                if mimetype.read(100).startswith(_OPEN_DOCUMENT_SHEET):
                    return "workbook"
    if members and all(member.endswith(".npy") for member in members):
        return "npz"
    if "content.xml" in members or "[content_types].xml" in members:
        raise InputError(f"The file is an office document, but not a workbook. {_EXPORT}")
    raise InputError(f"The file is a zip archive. {_UNPACK}")


def _refuse_foreign(data: bytes) -> None:
    if data.startswith(b"%PDF-"):
        raise InputError(f"The file is a PDF document. {_ORIGINAL}")
    if _is_sac_text(data):
        # As a table, its samples would be dealt out to five channels.
        raise InputError("The file is SAC in its text form. Save it as binary SAC or miniSEED.")
    if data.startswith(b"# Created by Octave") and data.count(b"\n# name: ") > 1:
        # As a table, its variables would run together.
        raise InputError("The file is in Octave's text form. Save it again with save -v7.")
    if _is_binary(data):
        for signature, kind, remedy in _FOREIGN:
            if re.match(signature, data, re.S):
                raise InputError(f"The file is {kind}. {remedy}")


def _is_sac_text(data: bytes) -> bool:
    lines = [line.split() for line in data[:2000].splitlines()[:22]]
    if len(lines) < 22 or any(len(line) != 5 for line in lines):
        return False
    return lines[15][1] in (b"6", b"7") and b"-12345" in lines[19]
