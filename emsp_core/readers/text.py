"""Bytes to text, in whatever encoding they were saved."""

import codecs
import re
import unicodedata

from emsp_core.errors import InputError
from emsp_core.readers.headings import LATITUDE, LONGITUDE, words

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_LEGACY = [*_WESTERN, *(f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 949))]
_LEGACY += ["gb18030", "big5", "euc_jp", "koi8_r"]
_PUNCTUATION = "‘’“”´–—\xa0°ºª€£"
_SAMPLE = 100_000

UNKNOWN_FORMAT = (
    "This is not a kind of file that EMSP reads. Use CSV or other text, Excel, JSON, GeoJSON, TopoJSON, GeoPackage, "
    "FlatGeobuf, a zipped shapefile, KML, KMZ, GPX or Parquet."
)


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and a notice if the encoding had to be guessed."""
    notices: tuple[str, ...] = ()
    try:
        text = data.decode(_unicode_encoding(data))
    except UnicodeDecodeError:
        if b"\0" in data[:_SAMPLE]:
            raise InputError(f"{UNKNOWN_FORMAT} If it is text, it is damaged: save it again as UTF-8.") from None
        encoding = guess_encoding(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, "replace")
        notices = (f"The file is not valid UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8.",)
    text = text.rstrip("\x1a\0")  # old programs end a file with these
    if zeros := text.count("\0"):
        if zeros > 1 + len(text) / 200:
            raise InputError(UNKNOWN_FORMAT)
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"Line {line} has a NUL character, so the file may be damaged. Remove it, or export again.")
    return plain_lines(text), notices


def plain_lines(text: str) -> str:
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows itself by a zero beside each digit and separator.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 10:
            return encoding
    return "utf-8"


def guess_encoding(data: bytes) -> str:
    """The likeliest code page of text that is not valid UTF-8."""
    from charset_normalizer import from_bytes

    lines = data[: 100 * _SAMPLE].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())[:_SAMPLE] or data[-_SAMPLE:]
    mended = sample.decode("utf-8", "replace")
    if sum(not letter.isascii() for letter in mended) > 5 * mended.count("\ufffd") > 0:
        return "utf-8"  # with a few damaged bytes
    if encoding := _by_headings(data):
        return encoding
    # A few accents are too little for the detector, which then names a rarer code page than the likely one.
    for encoding in _WESTERN:
        if _reads_as_western(sample.decode(encoding, "replace")):
            return encoding
    best = from_bytes(sample, cp_isolation=_LEGACY).best()
    return "cp1252" if best is None else best.encoding


def _by_headings(data: bytes) -> str | None:
    """The code page in which the first lines name the latitude and longitude in a script of their own."""
    head = data[:5_000]
    for encoding in _LEGACY:
        found = [words(cell) for cell in re.split(r"[,;|\t\n]", head.decode(encoding, "replace"))[:300]]
        axes = (re.findall(axis, " ".join(found)) for axis in (LATITUDE, LONGITUDE))
        if all(any(not word.isascii() for word in named) for named in axes):
            return encoding
    return None


def _reads_as_western(text: str) -> bool:
    """Whether accents come singly among plain letters, and no symbol or capital breaks into a word."""
    for before, letter, after, later in zip(f" {text}", text, f"{text[1:]} ", f"{text[2:]}  ", strict=False):
        if letter.isascii():
            continue
        if letter == "\ufffd" or not any(other.isascii() or other in _PUNCTUATION for other in (letter, after, later)):
            return False
        symbol = unicodedata.category(letter) not in ("Ll", "Lu") and letter not in _PUNCTUATION
        if (symbol and before.isalpha() and after.isalpha()) or (letter.isupper() and before.islower()):
            return False
    return True
