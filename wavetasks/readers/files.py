"""Read a user's file as bytes or text, whatever its compression and encoding."""

import codecs
import gzip
import re
import warnings
import zlib
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.text import byte_size

MAX_FILE_BYTES = 256 * 10**6
GZIP_SIGNATURE = b"\x1f\x8b"

# The first bytes of a zip archive (which includes .xlsx) and of an .xls workbook.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOS_END_OF_FILE = "\x1a"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Half the bytes of ASCII text in UTF-16 are zero. A lower share allows for some other letters.
_MIN_UTF16_ZERO_SHARE = 0.4
_UTF16_SAMPLE_BYTES = 200

# Read as Windows-1252, other alphabets come out as runs of accented letters, or as symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|^[^\x00-\x7f]{2}|[^\x00-\x7f\xc0-\xff°²³µšžœŠŽŒ\u2013]")

# Takes a file's path and text, and returns the text to use. `feed` leaves out torn lines with it.
text_filter: ContextVar[Callable[[Path, str], str]] = ContextVar(
    "text_filter", default=lambda _, text: text
)


@dataclass(frozen=True)
class Decoded:
    """The text of a file, and whether its encoding had to be guessed."""

    text: str  # with Unix line ends
    legacy: bool  # read as Windows-1252, so letters beyond ASCII may be wrong


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of a plain or gzipped file.

    Raises:
        InputError: The file cannot be read, or is larger than `limit` bytes, packed or unpacked.
    """
    check_readable(path)
    if path.stat().st_size <= limit:
        content = read_start(path, limit + 1)
        if len(content) <= limit:
            return content
    raise InputError(f"{path}: larger than the limit of {byte_size(limit)}. Split it.")


def read_start(path: Path, count: int = 4096) -> bytes:
    """Return the first `count` bytes of a file, after unpacking it if it is gzipped."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file. Give the path of the file itself.")
        with path.open("rb") as file:
            if file.peek(2).startswith(GZIP_SIGNATURE):
                return gzip.GzipFile(fileobj=file).read(count)
            return file.read(count)
    except InputError:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged. Fetch it again.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None


def check_readable(path: Path) -> None:
    """Raise InputError unless the path is a file whose start can be read."""
    read_start(path)


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """Return the text of a file of which only the ASCII characters matter.

    Where names are kept, use `decode`, which also says whether the encoding was guessed.
    """
    return decode(read_bytes(path, limit), path).text


def decode(content: bytes, path: Path) -> Decoded:
    """Return the text of a file in UTF-8, UTF-16 or UTF-32, or failing those in Windows-1252.

    Args:
        content: The bytes of the file.
        path: The file's path, for messages.

    Raises:
        InputError: The content is binary, or is damaged UTF-16 or UTF-32.
    """
    if content.startswith(_WORKBOOK_SIGNATURES):
        raise InputError(f"{path}: a workbook or an archive, not text. Save the sheet as CSV.")
    encoding = _detect_encoding(content)
    legacy = False
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: damaged {encoding} text. Save it again as UTF-8.") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        legacy = True
    if "\0" in text:
        raise InputError(f"{path}: a binary file, where text is expected. Check the path.")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text_filter.get()(path, text.rstrip(_DOS_END_OF_FILE)), legacy)


def check_code_page(word: str, place: str) -> None:
    """Warn that a word beyond ASCII was read as Windows-1252, or refuse it if that looks wrong.

    Call this on each word of a legacy file that is kept as text, such as a name. `place` says
    where the word is, for the message.
    """
    if word.isascii():
        return
    if _NOT_WESTERN.search(word):
        raise InputError(f"{place}: {word!r} is in an unknown code page. Save the file as UTF-8.")
    warnings.warn(
        f"{place}: not UTF-8, so {word!r} was read as Windows-1252. If that is wrong, save the "
        "file as UTF-8.",
        stacklevel=2,
    )


def _detect_encoding(content: bytes) -> str:
    """Return the Unicode encoding that the first bytes indicate, or UTF-8 if they indicate none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a byte order mark has a zero in nearly every second byte, and only there.
    sample = content[:_UTF16_SAMPLE_BYTES]
    min_zeros = _MIN_UTF16_ZERO_SHARE * len(sample)
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if odd_zeros > min_zeros and not even_zeros:
        return "utf-16-le"
    if even_zeros > min_zeros and not odd_zeros:
        return "utf-16-be"
    return "utf-8"
