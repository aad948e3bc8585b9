"""Read a user's file as bytes or text, whatever its compression and encoding."""

import codecs
import gzip
import os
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
ZIP_SIGNATURE = b"PK\x03\x04"

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # of .xls, and of an .xlsx that has a password
_PATH_WITH_SHEET = re.compile(r"(.+?\.xls[xm](?:\.gz)?)#(.+)", re.IGNORECASE)
_TO_XLSX = "Save it as .xlsx or CSV, or run: soffice --convert-to xlsx FILE"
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


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """Return the file and the sheet in a path such as `book.xlsx#Sheet2`; None if it names none."""
    match = _PATH_WITH_SHEET.fullmatch(path.name)
    if not match or os.path.lexists(path):
        return path, None
    return path.with_name(match[1]), match[2]


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of a plain or gzipped file.

    Raises:
        InputError: The file cannot be read, or is larger than `limit` bytes, packed or unpacked.
    """
    check_readable(path)
    if split_sheet(path)[0].stat().st_size <= limit:
        content = read_start(path, limit + 1)
        if len(content) <= limit:
            return content
    raise InputError(f"{path}: larger than the limit of {byte_size(limit)}. Split it.")


def read_start(path: Path, count: int = 4096) -> bytes:
    """Return the first `count` bytes of a file, after unpacking it if it is gzipped."""
    path, _ = split_sheet(path)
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
    if refusal := _describe_binary(content):
        raise InputError(f"{path}: {refusal}.")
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


def _describe_binary(content: bytes) -> str:
    """Return the name of a known binary format and what to do with it, or "" for any other."""
    if content.startswith(_OLE_SIGNATURE):
        return f"an old .xls workbook, or one with a password, which is not read. {_TO_XLSX}"
    if content.startswith(ZIP_SIGNATURE):
        if b"opendocument.spreadsheet" in content:
            return f"an OpenDocument workbook (.ods), which is not read. {_TO_XLSX}"
        if b"xl/workbook.bin" in content:
            return f"a binary workbook (.xlsb), which is not read. {_TO_XLSX}"
        return "a zip archive or a workbook, not text. Save the sheet as CSV, or unpack it"
    if content.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        return "a MATLAB file, where a table is expected. Save it as CSV, with writetable"
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return "a Parquet file, which is not read. Save it as CSV, with pandas' to_csv"
    if content.startswith(b"TDSm"):
        return "a LabVIEW TDMS file, which is not read. Save it as CSV, with npTDMS"
    if re.match(rb'"TOB[123]"', content):
        return "a binary Campbell file, which is not read. Convert it to TOA5 with CardConvert"
    return ""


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
