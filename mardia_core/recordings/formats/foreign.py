"""Files that are not read, each refused by name and with the way to its numbers."""

import re

from mardia_core.errors import InputError

_UNPACK = "Unpack it and open the recording inside."
_EXPORT = "Export the numbers as CSV and open that."
_ORIGINAL = "Open the file that holds the numbers themselves."
_CONVERT = "Convert it to WAV or FLAC, from an uncompressed original if there is one."

# Several of these would pass for a table, and give numbers that are no recording.
_TEXTS = {
    rb"%PDF-": f"a PDF document. {_ORIGINAL}",
    rb"version https://git-lfs|/annex/objects/": (
        "a Git LFS or git-annex pointer, not the data. Fetch the data with git lfs pull or "
        "git annex get, or with the download button on the file's page."
    ),
    rb"\s* {4}-1 *\r?\n +(15|18|55|58|82|151|164|1858|24\d\d)(b| *\r?\n(?! *\S*\d *\r?\n))": (
        "in the Universal File Format (UFF). Export the time records as CSV, WAV or MATLAB, "
        "from the program that wrote it or with pyuff."
    ),
    rb"RD[ABX][23]\n|X\n\0\0\0[\2\3]|A\r?\n[23]\s+\d{6}\s+(131840|197888)\s": (
        "R data. Load it in R and save the series with write.csv."
    ),
    rb"<stata_dta>|[\x68-\x73][\1\2]\x01\0": "a Stata data set. Save it with export delimited.",
    rb"(\xef\xbb\xbf)?Brain ?Vision [ -~]{0,40}Marker File": (
        "a BrainVision marker file. Open it together with its .vhdr header and its samples."
    ),
    rb"# Created by Octave(.*?\n# name: ){2}": "in Octave's text form. Save it with save -v7.",
}
# Some of these could open a line of text, so they count only in binary data.
_BINARIES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP": (
        f"an image. {_ORIGINAL}"
    ),
    rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": f"an archive. {_UNPACK}",
    rb"\x80[\2\3][\]}(c)X]|\x80[\4\5]\x95": f"a Python pickle, which is unsafe to open. {_EXPORT}",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather table. Save it as Parquet or CSV.",
    rb"SQLite format 3\0": f"an SQLite database. {_EXPORT}",
    rb"CDF[\1\2\5]": "classic netCDF. Convert it to netCDF-4 with nccopy -k nc4, or export CSV.",
    rb"TDSh": "the index of a TDMS file. Open the .tdms file itself.",
    rb"GDF \d\.": "a GDF file. Convert it to EDF or BDF.",
    rb"\0\0\0\x64\0\0\0\x1f\0\0\0\x14": (
        'a FIF recording of MEG or EEG. Export it from MNE with raw.export("name.edf").'
    ),
    rb"caff\0|\.snd\0": "CAF or AU audio. Convert it to WAV or FLAC.",
    rb".{4}ftyp|\x1a\x45\xdf\xa3|RIFF.{4}AVI ": f"a video or compressed audio. {_CONVERT}",
    rb"\x7fELF|MZ\x90\0": f"a program. {_ORIGINAL}",
}
_MARKUP = re.compile(rb"\s*<(!doctype|!--|\?xml|html|head|body|table|div|svg|meta)\b", re.I)
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[\]{"]|[-+\d.eE]+\s*[,\]]))')


def is_binary(data: bytes) -> bool:
    return re.search(rb"[\0-\x08]", data[:4096]) is not None


def refuse_known(data: bytes) -> None:
    for signature, verdict in (_TEXTS | _BINARIES if is_binary(data) else _TEXTS).items():
        if re.match(signature, data, re.S):
            raise InputError(f"The file is {verdict}")
    lines = [line.split() for line in data[:2000].splitlines()[:22]]
    if list(map(len, lines)) == [5] * 22 and lines[15][1] in b"6 7" and b"-12345" in lines[19]:
        raise InputError("The file is SAC in its text form. Save it as binary SAC or miniSEED.")


def refuse_other_than_table(text: bytes) -> None:
    """For what has no signature, once it is decoded: a table is largely digits and line ends."""
    sample = text[: 2**16]
    if not text or text.isspace():
        raise InputError("The file is empty. Export the data again.")
    if re.match(rb"[^\1-\x08]{3200}.{24}(\0[\1-\x08]|[\1-\x08]\0)", text, re.S):
        raise InputError(
            "The file is SEG-Y, a set of seismic traces. Save the traces that you need as "
            "miniSEED or SAC with ObsPy, or as a NumPy array with segyio."
        )

    def share(characters: bytes) -> float:
        return 1 - len(re.sub(b"[%s]+" % characters, b"", sample)) / len(sample)

    is_unbroken = not share(rb"\r\n") and share(rb"\x80-\xff") > 0.3 and share(rb"\d\s.,;-") < 0.35
    if is_unbroken or share(rb"\0-\x08\x0e-\x19\x1c-\x1f") > 0.02:
        raise InputError(
            "The file holds raw binary data, or a format that is not known. If it came with a "
            "header (.hea, .vhdr or .set), open the two together. Otherwise load it with "
            "numpy.fromfile and its number type, and save it with numpy.save."
        )
    if _MARKUP.match(sample):
        raise InputError(f"The file is a web page or XML, not a table. {_EXPORT}")
    if _JSON.match(sample) and text[-100:].rstrip().endswith((b"}", b"]")):
        raise InputError(f"The file is JSON, not a table. {_EXPORT}")
