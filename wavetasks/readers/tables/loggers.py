"""Rewrite the text of loggers whose layout is not quite a table, keeping its line numbers."""

import re
from pathlib import Path

from wavetasks.readers.readings import reading_of

SPOTTER_FLAG = "Spotter flag"  # the header given to the column that the SD card leaves unnamed

_TOA5_START = re.compile(r'"?TOA5"?[,;\t]')
_TOA5_HEADER_LINES = 4  # the station, the names, the units and the processing
_SPOTTER_HEADER = re.compile(r"millis, ?GPS_Epoch_Time\(s\), ?outx\(mm\), ?outy\(mm\), ?outz\(mm\)")
_SPOTTER_COMMAS = 5  # in a row with its flag


def as_plain_table(text: str, path: Path) -> str:
    """Return a Campbell TOA5 or Spotter SD-card file as a plain table, and other text unchanged."""
    if _TOA5_START.match(text) and text.count("\n") >= _TOA5_HEADER_LINES:
        reading_of(path).facts["logger"] = "Campbell TOA5"
        _, names, units, _, rows = text.split("\n", _TOA5_HEADER_LINES)
        delimiter = text[: text.index("\n")].lstrip('"TOA5')[0]
        bracketed = (f'"[{unit.strip(chr(34))}]"' for unit in units.split(delimiter))
        return "\n".join(["", names, delimiter.join(bracketed), "", rows])
    if _SPOTTER_HEADER.fullmatch(text[:100].partition("\n")[0].strip()):
        reading_of(path).facts["logger"] = "Spotter SD card"
        return _name_spotter_flag(text, path)
    return text


def _name_spotter_flag(text: str, path: Path) -> str:
    """Return the text with a header over its flags, and without a last row that was cut off."""
    header, *rows = text.rstrip().split("\n")
    if not rows or rows[0].count(",") != _SPOTTER_COMMAS:
        return text
    if rows[-1].count(",") < _SPOTTER_COMMAS:
        rows.pop()
        reading_of(path).assume("the logger stopped within its last line, which is left out.")
    return "\n".join([f"{header},{SPOTTER_FLAG}", *rows])
