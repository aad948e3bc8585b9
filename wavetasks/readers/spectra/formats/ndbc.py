"""NDBC spectral text files, historical and realtime, with their directional companions."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.files import read_text
from wavetasks.readers.spectra.file import SpectraFile

# Each companion's letter in a historical name (41010d2019.txt) and its realtime suffix.
_COMPANIONS = {
    "alpha1": ("d", "swdir"),
    "alpha2": ("i", "swdir2"),
    "r1": ("j", "swr1"),
    "r2": ("k", "swr2"),
}
_HISTORICAL_NAME = re.compile(r"(\w{5})([wdijk])(b?\d.*)", re.IGNORECASE)
_REALTIME_NAME = re.compile(r"(.*\.)(data_spec|swdir2?|swr[12])(\..*|)", re.IGNORECASE)
_HEADER = re.compile(r"#?\s*(?:YY|YYYY)\s+MM\s+DD\s+hh(\s+mm)?\s+(\S.*)", re.IGNORECASE)
_MISSING_CODES = (999.0, 9999.0)


@dataclass(frozen=True, eq=False)
class _Table:
    times: Array
    freq: Floats
    values: Floats  # (time, freq)
    realtime: bool


def read_ndbc(path: Path, *, directions: bool) -> SpectraFile:
    """The density file at `path`, with the companions beside it if `directions` are wanted."""
    named = _HISTORICAL_NAME.fullmatch(path.name) or _REALTIME_NAME.fullmatch(path.name)
    if named and named[2].lower() not in ("w", "data_spec"):
        density_name = _sibling_name(named, ("w", "data_spec"))
        raise InputError(f"{path}: holds directions, not a spectrum. Give {density_name}.")
    table = _read_table(path, "spec")
    moments = _read_moments(path, named, table) if named and directions else None
    return SpectraFile(path, table.times, table.freq, table.values, moments)


def _sibling_name(named: re.Match[str], marks: tuple[str, str]) -> str:
    return named[1] + marks[named.re is _REALTIME_NAME] + named[3]


def _read_moments(path: Path, named: re.Match[str], density: _Table) -> Complexes | None:
    # Users unpack some files and not others, and Windows changes the case of names.
    beside = {file.name.lower().removesuffix(".gz"): file for file in sorted(path.parent.iterdir())}
    names = {part: _sibling_name(named, marks) for part, marks in _COMPANIONS.items()}
    found = {part: beside.get(name.lower().removesuffix(".gz")) for part, name in names.items()}
    if not any(found.values()):
        return None
    if absent := [names[part] for part, file in found.items() if file is None]:
        raise InputError(
            f"{path}: the directional files are incomplete. Put {', '.join(absent)} beside it, "
            "or give from_direction in the recipe."
        )
    parts = {part: _companion(file, part, density) for part, file in found.items() if file}
    first = parts["r1"] * np.exp(1j * np.radians(parts["alpha1"]))
    second = parts["r2"] * np.exp(2j * np.radians(parts["alpha2"]))
    return np.stack([first, second], axis=-1)


def _companion(path: Path, part: str, density: _Table) -> Floats:
    """A companion's values at the times of the density file; NaN where it has no such row."""
    table = _read_table(path, part)
    if table.freq.shape != density.freq.shape or not np.allclose(table.freq, density.freq):
        raise InputError(f"{path}: other frequencies than its density file. Fetch both again.")
    values, limit = table.values, 360
    if part.startswith("r"):
        # Historical files hold r1 and r2 in whole hundredths, realtime files as fractions.
        known = values[np.isfinite(values)]
        hundredths = not table.realtime and (known.max(initial=0) > 1 or (known % 1 == 0).all())
        values, limit = values / (100 if hundredths else 1), 1
    values = np.where((values >= 0) & (values <= limit), values, np.nan)
    rows = np.searchsorted(table.times, density.times).clip(max=len(table.times) - 1)
    return np.where((table.times[rows] == density.times)[:, None], values[rows], np.nan)


def _read_table(path: Path, part: str) -> _Table:
    rows: dict[datetime, Floats] = {}
    header, freq, columns = None, None, None
    for number, raw_line in enumerate(read_text(path).split("\n"), start=1):
        line, place = raw_line.strip(), f"{path}, line {number}"
        if match := _HEADER.fullmatch(line):
            header, columns = match, _header_frequencies(match[2], part, place)
        elif header and line and not line.startswith("#"):
            time, row_freq, values = _parse_row(line, 5 if header[1] else 4, columns, place)
            freq = _checked_frequencies(row_freq, place) if freq is None else freq
            if row_freq is not freq and not np.array_equal(row_freq, freq):
                raise InputError(f"{place}: the frequencies change here. Split the file.")
            earlier = rows.setdefault(time, values)
            if earlier is not values and not np.array_equal(earlier, values, equal_nan=True):
                raise InputError(f"{place}: a second, different record for {time}. Remove one.")
    if header is None:
        raise InputError(f"{path}: not an NDBC spectral file, which starts '#YY MM DD hh mm'.")
    if freq is None:
        raise InputError(f"{path}: a header but no records. Fetch the file again.")
    times = sorted(rows)
    table = np.array([rows[time] for time in times])
    table[np.isin(table, _MISSING_CODES)] = np.nan
    return _Table(np.array(times, "datetime64[s]"), freq, table, realtime=columns is None)


def _header_frequencies(text: str, part: str, place: str) -> Floats | None:
    """The frequencies of a historical header. Realtime files carry them in every row."""
    if f"{part}_1 (freq_1)" in " ".join(text.lower().split()):
        return None
    try:
        return np.array(text.split(), float)
    except ValueError:
        raise InputError(
            f"{place}: the columns ({' '.join(text.split()[:3])} ...) are not those of a "
            "spectrum. Give NDBC's spectral wave density file, such as 41010w2019.txt.gz "
            "or 41010.data_spec."
        ) from None


def _checked_frequencies(freq: Floats, place: str) -> Floats:
    if len(freq) < 2 or not (freq[0] >= 0 and (np.diff(freq) > 0).all() and freq[-1] < np.inf):
        raise InputError(f"{place}: needs two or more ascending frequencies. Check the header.")
    return freq


def _parse_row(
    line: str, date_columns: int, freq: Floats | None, place: str
) -> tuple[datetime, Floats, Floats]:
    words = re.sub("[()]", " ", line).split()
    try:
        year, month, day, hour, minute = [*map(int, words[:date_columns]), 0][:5]
        if year < 100:
            year += 1900 if year >= 70 else 2000
        time = datetime(year, month, day, hour, minute)
        numbers = np.array([word.replace("MM", "nan") for word in words[date_columns:]], float)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{place}: not a date and numbers ({error}). Mend the line.") from None
    if freq is None:
        pairs = numbers[len(numbers) % 2 :]  # the density file has a separation frequency first
        freq, numbers = pairs[1::2], pairs[::2]
    if len(numbers) != len(freq):
        raise InputError(
            f"{place}: {len(numbers)} values for {len(freq)} frequencies. Mend or remove the line."
        )
    return time, freq, numbers
