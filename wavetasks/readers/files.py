"""The one place where a user's file becomes bytes or text."""

import codecs
import gzip
import re
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.text import byte_size

MAX_FILE_BYTES = 256 * 10**6

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Other alphabets come out of Windows-1252 as runs of accented letters, or as signs.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|^[^\x00-\x7f]{2}|[^\x00-\x7f\xc0-\xff°²³µšžœŠŽŒ\u2013]")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a plain or gzipped file, refused beyond `limit` bytes unpacked."""
    read_start(path)
    if path.stat().st_size > limit or len(content := read_start(path, limit + 1)) > limit:
        raise InputError(f"{path}: larger than the limit of {byte_size(limit)}. Split it.")
    return content


def read_start(path: Path, count: int = 4096) -> bytes:
    """The first bytes of a plain or gzipped file, by which its format is known."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file. Give the path of the file itself.")
        with path.open("rb") as file:
            zipped = file.peek(2).startswith(b"\x1f\x8b")
            return gzip.GzipFile(fileobj=file).read(count) if zipped else file.read(count)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged. Fetch it again.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None


@dataclass(frozen=True)
class Decoded:
    text: str  # with Unix line ends
    legacy: bool  # not Unicode, so that letters beyond ASCII are a guess


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """For files of which only the ASCII matters."""
    return decode(read_bytes(path, limit), path).text


def decode(content: bytes, path: Path) -> Decoded:
    """From UTF-8, UTF-16 or UTF-32, or else from Windows-1252."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: a workbook or an archive, not text. Save the sheet as CSV.")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding, legacy = marked or _unmarked_encoding(content), False
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: damaged {encoding} text. Save it again as UTF-8.") from None
        text, legacy = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True
    if "\0" in text:
        raise InputError(f"{path}: a binary file, where text is expected. Check the path.")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return Decoded(text, legacy)


def check_code_page(word: str, place: str) -> None:
    """To be called on each word of a legacy file that is kept as text, such as a name."""
    if word.isascii():
        return
    if _NOT_WESTERN.search(word):
        raise InputError(f"{place}: {word!r} is in an unknown code page. Save the file as UTF-8.")
    warnings.warn(
        f"{place}: not UTF-8, so {word!r} was read as Windows-1252. If that is wrong, save the "
        "file as UTF-8.",
        stacklevel=2,
    )


def _unmarked_encoding(content: bytes) -> str:
    """UTF-16 without a mark shows by a zero in most of every second byte."""
    head = content[:200]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head) and 0 not in head[1 - start :: 2]:
            return encoding
    return "utf-8"
