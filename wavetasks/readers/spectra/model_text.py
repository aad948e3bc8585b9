"""Read the text that wave models write from Fortran, one line at a time."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError

_COMMENT_SIGNS = "$!"
# Fortran drops the E of a three-digit exponent, and the space before a wide negative number.
_EXPONENT_WITHOUT_E = re.compile(r"(\.\d+)(-\d{3})(?![\d.])")
_MINUS_AFTER_DIGIT = re.compile(r"(?<=\d)-")


class LineReader:
    """Reads through the lines of a text, skipping comments and blank lines.

    Each `read_` method takes one or more lines, and raises InputError if they do not fit.
    """

    def __init__(self, text: str, path: Path) -> None:
        numbered = enumerate(map(str.strip, text.split("\n")), start=1)
        self._unread = [
            (number, line) for number, line in numbered if line and line[0] not in _COMMENT_SIGNS
        ]
        self._unread.reverse()  # The next line is last, where it is cheap to remove.
        self._path = path
        self._line_number = 0

    @property
    def at_end(self) -> bool:
        """Whether every line has been read."""
        return not self._unread

    def error(self, cause: str) -> InputError:
        """Return the error to raise about the line that was read last."""
        return InputError(f"{self._path}, line {self._line_number}: {cause}.")

    def parse_numbers(self, words: list[str]) -> Floats:
        """Return words of the line that was read last as numbers."""
        try:
            return np.array(words, float)
        except ValueError as error:
            raise self.error(f"{error}. Correct this line") from None

    def read_line(self) -> str:
        """Return the next line."""
        if self.at_end:
            raise self.error("the file ends here, before its spectra do. Check that it is whole")
        self._line_number, line = self._unread.pop()
        return line

    def read_word(self) -> str:
        """Return the first word of the next line. The rest of that line is a comment."""
        return self.read_line().split()[0]

    def read_optional_keyword(self, *keywords: str) -> str | None:
        """Return the keyword that starts the next line. If none does, leave that line unread."""
        if not self.at_end:
            _, next_line = self._unread[-1]
            for keyword in keywords:
                if next_line.upper().startswith(keyword):
                    self.read_line()
                    return keyword
        return None

    def read_keyword(self, *keywords: str) -> str:
        """Return the keyword that starts the next line."""
        if keyword := self.read_optional_keyword(*keywords):
            return keyword
        word = self.read_word()
        raise self.error(f"{word[:20]!r} where {' or '.join(keywords)} belongs. Correct this line")

    def read_number(self) -> float:
        """Return the number that starts the next line."""
        return float(self.parse_numbers([self.read_word()])[0])

    def read_count(self) -> int:
        """Return the number of entries in a list, each of which takes at least one line."""
        count = self.read_number()
        if not 0 < count <= len(self._unread):
            raise self.error(f"{count:g} entries cannot follow. Check that the file is whole")
        return int(count)

    def read_list(self) -> Floats:
        """Return a list of numbers that is written as its length and then one number a line."""
        return np.array([self.read_number() for _ in range(self.read_count())])

    def read_numbers(self, count: int) -> Floats:
        """Return exactly `count` numbers, from as many whole lines as hold them."""
        words: list[str] = []
        while len(words) < count:
            line = self.read_line()
            if line[0].isalpha() and line[:3].lower() != "nan":
                break
            if _MINUS_AFTER_DIGIT.search(line):
                line = _EXPONENT_WITHOUT_E.sub(r"\1E\2", line)
                line = _MINUS_AFTER_DIGIT.sub(" -", line)
            words += line.split()
        if len(words) != count:
            raise self.error(
                f"{len(words)} values where {count} belong. Check that the file is whole"
            )
        return self.parse_numbers(words)

    def read_time(self) -> datetime:
        """Return the time that starts the next line, as 20200131.120000 or 20200131 120000."""
        line = self.read_line()
        try:
            return datetime.strptime(f"{line[:8]}T{line[9:15]}", "%Y%m%dT%H%M%S")
        except ValueError:
            raise self.error(f"{line[:15]!r} is not a time such as 20200131.120000") from None
