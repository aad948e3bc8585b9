"""The one place where a user's file becomes bytes or text."""

import codecs
import gzip
import io
import zlib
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


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a plain or gzipped file, refused beyond `limit` bytes unpacked."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file. Give the path of the file itself.")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None
    if content.startswith(b"\x1f\x8b") and len(content) <= limit:
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path}: the gzip file is damaged. Fetch it again.") from None
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {byte_size(limit)}. Split it.")
    return content


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit), path)


def decode(content: bytes, path: Path) -> str:
    """Text with Unix line ends, from UTF-8 or UTF-16 or UTF-32."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    try:
        text = content.decode(encoding or _unmarked_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: a binary file, where text is expected. Check the path.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _unmarked_encoding(content: bytes) -> str:
    """UTF-16 without a mark shows by a zero in most of every second byte."""
    head = content[:200]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head) and 0 not in head[1 - start :: 2]:
            return encoding
    return "utf-8"
