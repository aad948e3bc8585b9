"""NDBC's spectral text files, historical and realtime.

The density is in one file. Directions are in four companion files beside it, which hold the
angles alpha1 and alpha2 and the moduli r1 and r2 of the first two circular moments.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.files import read_text
from wavetasks.readers.spectra.file import SpectraFile, is_frequency_axis
from wavetasks.readers.spectra.format import Format, Source

_SIGNATURE = r"(?im)^[ \t#]*YY(YY)?\s+MM\s+DD\s+hh\s"
_HEADER = re.compile(
    r"#?\s*(?:YY|YYYY)\s+MM\s+DD\s+hh(?P<minutes>\s+mm)?\s+(?P<columns>\S.*)", re.IGNORECASE
)
_MISSING_CODES = (999.0, 9999.0)
_FIRST_TWO_DIGIT_YEAR = 70  # Years of two digits run from 1970 to 2069.

# The names of a station's files differ only in a tag for the quantity. In a historical name the tag
# is a letter (41010w2019.txt), and in a realtime name it is the suffix (41010.data_spec).
_HISTORICAL_NAME = re.compile(r"(?P<start>\w{5})(?P<tag>[wdijk])(?P<end>b?\d.*)", re.IGNORECASE)
_REALTIME_NAME = re.compile(
    r"(?P<start>.*\.)(?P<tag>data_spec|swdir2?|swr[12])(?P<end>\..*|)", re.IGNORECASE
)
_HISTORICAL_TAGS = {"spec": "w", "alpha1": "d", "alpha2": "i", "r1": "j", "r2": "k"}
_REALTIME_TAGS = {
    "spec": "data_spec",
    "alpha1": "swdir",
    "alpha2": "swdir2",
    "r1": "swr1",
    "r2": "swr2",
}
_DENSITY = "spec"
_COMPANIONS = ("alpha1", "alpha2", "r1", "r2")


@dataclass(frozen=True, eq=False)
class _QuantityFile:
    """The content of the density file or of one companion, in time order."""

    times: Array  # datetime64[s]
    freq: Floats  # Hz
    values: Floats  # shape (time, freq); NaN where missing
    realtime: bool


def _read(source: Source) -> SpectraFile:
    """Return the spectra of a density file, with directions if they are wanted and beside it."""
    path = source.path
    if source.section.site not in (None, "0") or source.section.latitude is not None:
        raise InputError(f"{path}: holds one site, and no position. Leave the choice out.")
    name = _HISTORICAL_NAME.fullmatch(path.name) or _REALTIME_NAME.fullmatch(path.name)
    if name and name["tag"].lower() != _tag(name, _DENSITY):
        raise InputError(
            f"{path}: holds directions, not a spectrum. Give {_file_name(name, _DENSITY)}."
        )
    density = _read_quantity(path, _DENSITY)
    moments = _read_moments(path, name, density) if name and source.directions else None
    return SpectraFile(path, density.times, density.freq, density.values, moments)


def _tag(name: re.Match[str], quantity: str) -> str:
    """Return the tag of a quantity in the style, historical or realtime, of a matched name."""
    tags = _REALTIME_TAGS if name.re is _REALTIME_NAME else _HISTORICAL_TAGS
    return tags[quantity]


def _file_name(name: re.Match[str], quantity: str) -> str:
    """Return the name of the file of a quantity, for the station and period of a matched name."""
    return name["start"] + _tag(name, quantity) + name["end"]


def _comparable(file_name: str) -> str:
    """Return a name without case and .gz: Windows changes the one, and unpacking the other."""
    return file_name.lower().removesuffix(".gz")


def _read_moments(path: Path, name: re.Match[str], density: _QuantityFile) -> Complexes | None:
    """Return the moments, shape (time, freq, 2), or None if there is no companion file at all."""
    folder = {_comparable(file.name): file for file in sorted(path.parent.iterdir())}
    companions = {}
    absent = []
    for quantity in _COMPANIONS:
        file_name = _file_name(name, quantity)
        if companion := folder.get(_comparable(file_name)):
            companions[quantity] = companion
        else:
            absent.append(file_name)
    if not companions:
        return None
    if absent:
        raise InputError(
            f"{path}: the directional files are incomplete. Put {', '.join(absent)} beside it, "
            "or give from_direction in the recipe."
        )
    values = {
        quantity: _read_companion(companion, quantity, density)
        for quantity, companion in companions.items()
    }
    first = values["r1"] * np.exp(1j * np.radians(values["alpha1"]))
    second = values["r2"] * np.exp(2j * np.radians(values["alpha2"]))
    return np.stack([first, second], axis=-1)


def _read_companion(path: Path, quantity: str, density: _QuantityFile) -> Floats:
    """Return a companion's values at the times of the density file, NaN where it has no row."""
    companion = _read_quantity(path, quantity)
    if companion.freq.shape != density.freq.shape or not np.allclose(companion.freq, density.freq):
        raise InputError(f"{path}: other frequencies than its density file. Fetch both again.")
    values = companion.values
    is_modulus = quantity in ("r1", "r2")
    if is_modulus and _holds_hundredths(companion):
        values = values / 100
    maximum = 1 if is_modulus else 360
    values = np.where((values >= 0) & (values <= maximum), values, np.nan)
    rows = np.searchsorted(companion.times, density.times).clip(max=len(companion.times) - 1)
    return np.where((companion.times[rows] == density.times)[:, None], values[rows], np.nan)


def _holds_hundredths(moduli: _QuantityFile) -> bool:
    """Return whether r1 or r2 is in whole hundredths, as is usual in historical files."""
    known = moduli.values[np.isfinite(moduli.values)]
    return not moduli.realtime and bool(known.max(initial=0) > 1 or (known % 1 == 0).all())


def _read_quantity(path: Path, quantity: str) -> _QuantityFile:
    """Return the content of one file. Headers and identical records may be repeated in it."""
    records: dict[datetime, Floats] = {}
    header = None
    header_freq = None
    freq = None
    for number, raw_line in enumerate(read_text(path).split("\n"), start=1):
        line = raw_line.strip()
        place = f"{path}, line {number}"
        if match := _HEADER.fullmatch(line):
            header = match
            header_freq = _header_frequencies(header["columns"], quantity, place)
        elif header and line and not line.startswith("#"):
            n_time_columns = 5 if header["minutes"] else 4
            time, row_freq, values = _parse_row(line, n_time_columns, header_freq, place)
            if freq is None:
                _check_frequencies(row_freq, place)
                freq = row_freq
            elif row_freq is not freq and not np.array_equal(row_freq, freq):
                raise InputError(f"{place}: the frequencies change here. Split the file.")
            if time not in records:
                records[time] = values
            elif not np.array_equal(records[time], values, equal_nan=True):
                raise InputError(f"{place}: a second, different record for {time}. Remove one.")
    if header is None:
        raise InputError(f"{path}: not an NDBC spectral file, which starts '#YY MM DD hh mm'.")
    if freq is None:
        raise InputError(f"{path}: a header but no records. Fetch the file again.")
    times = sorted(records)
    values = np.array([records[time] for time in times])
    values[np.isin(values, _MISSING_CODES)] = np.nan
    realtime = header_freq is None
    return _QuantityFile(np.array(times, "datetime64[s]"), freq, values, realtime)


def _header_frequencies(columns: str, quantity: str, place: str) -> Floats | None:
    """Return the frequencies of a historical header, or None for a realtime header."""
    if f"{quantity}_1 (freq_1)" in " ".join(columns.lower().split()):
        return None
    try:
        return np.array(columns.split(), float)
    except ValueError:
        raise InputError(
            f"{place}: the columns ({' '.join(columns.split()[:3])} ...) are not those of a "
            "spectrum. Give NDBC's spectral wave density file, such as 41010w2019.txt.gz "
            "or 41010.data_spec."
        ) from None


def _check_frequencies(freq: Floats, place: str) -> None:
    """Raise InputError unless the frequencies can be the axis of a spectrum."""
    if not is_frequency_axis(freq):
        raise InputError(f"{place}: needs two or more ascending frequencies. Check the header.")


def _parse_row(
    line: str, n_time_columns: int, header_freq: Floats | None, place: str
) -> tuple[datetime, Floats, Floats]:
    """Return the time, frequencies and values of a row.

    In a realtime file, `header_freq` is None and each value is followed by its frequency.
    """
    words = re.sub("[()]", " ", line).split()
    try:
        time = _parse_time(words[:n_time_columns])
        values = np.array([word.replace("MM", "nan") for word in words[n_time_columns:]], float)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{place}: not a date and numbers ({error}). Correct this line.") from None
    if header_freq is None:
        pairs = values[len(values) % 2 :]  # The density file has a separation frequency first.
        return time, pairs[1::2], pairs[::2]
    if len(values) != len(header_freq):
        raise InputError(
            f"{place}: {len(values)} values for {len(header_freq)} frequencies. "
            "Correct or remove this line."
        )
    return time, header_freq, values


def _parse_time(words: list[str]) -> datetime:
    """Return the time in the words for year, month, day, hour and, in newer files, minute."""
    numbers = [int(word) for word in words]
    if len(numbers) < 5:
        numbers.append(0)
    year, month, day, hour, minute = numbers
    if year < 100:
        year += 1900 if year >= _FIRST_TWO_DIGIT_YEAR else 2000
    return datetime(year, month, day, hour, minute)


FORMAT = Format("NDBC text", lambda source: source.has_signature(_SIGNATURE), _read)
