"""From bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re

from mardia_core.errors import InputError
from mardia_core.recordings.formats.foreign import refuse_other_than_table

_SAMPLE_BYTES = 2**16
_NON_LATIN_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256"]


def decode(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Refuses what is plainly no table: binary data, markup and JSON."""
    encoding = encoding or _wide_encoding(data)
    if encoding:
        data = _transcode(data, encoding)
    # Loggers pad a file that was never closed with zeros, and DOS ends one with Ctrl-Z.
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    refuse_other_than_table(data)
    if not encoding and not data.isascii():
        data = _as_utf8(data, notes)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    sample = data[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 0.35 * len(sample) and min(even, odd) < 0.02 * len(sample):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        # An incremental decoder forgives a file that was cut inside its last character.
        return codecs.getincrementaldecoder(encoding)().decode(data).encode()
    except UnicodeError as error:
        raise InputError(
            f"The file is not text in the encoding {encoding}. Set the right encoding."
        ) from error


def _as_utf8(data: bytes, notes: list[str]) -> bytes:
    try:
        _, length = codecs.utf_8_decode(data, "strict", False)
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
        page = _code_page(data[start : start + _SAMPLE_BYTES])
    else:
        return data[:length]
    notes.append(
        f"The text is not UTF-8 and was read in the code page {page}. "
        "If names or units look wrong, set the encoding."
    )
    return data.decode(page, errors="replace").encode()


def _code_page(sample: bytes) -> str:
    # Western text has its accents and signs one or two at a time. On so little evidence a
    # detector does worse than the commonest page, so it is asked only about other scripts.
    if not re.search(rb"[\x80-\xff]{4}|([\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    best = from_bytes(lines, cp_isolation=_NON_LATIN_PAGES).best()
    return best.encoding if best else "cp1252"
