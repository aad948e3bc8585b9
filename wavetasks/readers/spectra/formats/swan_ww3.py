"""The text files of SWAN and WAVEWATCH III.

wavespectra cannot serve here: it fails on SWAN's 1-D files and on WAVEWATCH's western longitudes
and several stations, and it reads a SWAN file that is cut short without complaint.
"""

import re
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.special import gammaln

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import check_size
from wavetasks.readers.spectra.convention import noted
from wavetasks.readers.spectra.directions import of_mean_and_spread

_SWAN_WEIGHT = 1025 * 9.81  # its default density times gravity
# Fortran drops the E of a three-digit exponent, and the space before a wide negative number.
_LOST_E = re.compile(r"(\.\d+)(-\d{3})(?![\d.])")
_LOST_SPACE = re.compile(r"(?<=\d)-")


class _Lines:
    def __init__(self, text: str, path: Path) -> None:
        numbered = enumerate(map(str.strip, text.split("\n")), start=1)
        self.rest = [each for each in numbered if each[1] and each[1][0] not in "$!"][::-1]
        self.path, self.number = path, 0

    def refuse(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}.")

    def line(self) -> str:
        if not self.rest:
            raise self.refuse("the file is cut short. Fetch it again")
        self.number, line = self.rest.pop()
        return line

    def word(self) -> str:
        return self.line().split()[0]

    def keyword(self, *choices: str, needed: bool = True) -> str:
        """Takes the next line if it starts with one of the choices."""
        ahead = self.rest[-1][1].upper() if self.rest else ""
        found = next((each for each in choices if ahead.startswith(each)), "")
        if (found or needed) and (word := self.word()) and not found:
            raise self.refuse(f"{word[:20]!r} where {' or '.join(choices)} belongs. Mend the line")
        return found

    def floats(self, words: list[str]) -> Floats:
        try:
            return np.array(words, float)
        except ValueError as error:
            raise self.refuse(f"{error}. Mend the line") from None

    def first(self) -> float:
        """The number that starts a line; a comment may follow it."""
        return float(self.floats([self.word()])[0])

    def count(self) -> int:
        if not 0 < (count := self.first()) <= len(self.rest):
            raise self.refuse(f"{count:g} entries cannot follow. Fetch the file again")
        return int(count)

    def numbers(self, count: int) -> Floats:
        """From as many whole lines as hold them."""
        words: list[str] = []
        while len(words) < count:
            line = self.line()
            if line[0].isalpha() and line[:3].lower() != "nan":
                break
            if _LOST_SPACE.search(line):
                line = _LOST_SPACE.sub(" -", _LOST_E.sub(r"\1E\2", line))
            words += line.split()
        if len(words) != count:
            raise self.refuse(f"{len(words)} values where {count} belong. Fetch the file again")
        return self.floats(words)

    def time(self) -> datetime:
        line = self.line()
        try:
            return datetime.strptime(f"{line[:8]}T{line[9:15]}", "%Y%m%dT%H%M%S")
        except ValueError:
            raise self.refuse(f"{line[:15]!r} is no time such as 20200131.120000") from None


def read_ww3(text: str, path: Path) -> xr.Dataset:
    lines = _Lines(text, path)
    sizes = lines.floats(lines.line().split("'")[2].split()).astype(int).tolist()
    if len(sizes) != 3 or sizes[1] < 2:
        raise lines.refuse("not a file of 2-D spectra. Write it with ww3_outp, type 1, subtype 3")
    axes = lines.numbers(sizes[0] + sizes[1])
    times: list[datetime] = []
    names, facts, spectra = [], [], []
    while lines.rest or not times:
        times.append(lines.time())
        for _ in range(sizes[2]):
            _, name, rest = lines.line().split("'", 2)
            names.append(name.strip())
            facts.append(lines.floats(re.findall(r"-?\d*\.\d\d?|-?\d+", rest)[:3]))
            spectra.append(lines.numbers(sizes[0] * sizes[1]))
    if names != names[: sizes[2]] * len(times):
        raise InputError(f"{path}: its stations change from one time to the next. Split the file.")
    shape = len(times), sizes[2]
    north, east, depth = np.reshape(np.transpose(facts), (3, *shape))
    per_degree = np.radians(np.reshape(spectra, (*shape, sizes[1], sizes[0])))
    variables = {"lat": north, "lon": east, "dpt": depth}
    return xr.Dataset(
        {name: (("time", "site"), values) for name, values in variables.items()}
        | {"efth": (("time", "site", "dir", "freq"), per_degree)},
        {
            "time": times,
            "site": names[: sizes[2]],
            "freq": axes[: sizes[0]],
            "dir": np.degrees(axes[sizes[0] :]) + 180,  # written as going to
        },
    )


def read_swan(text: str, path: Path) -> xr.Dataset:
    lines = _Lines(text, path)
    lines.keyword("SWAN")
    if (timed := lines.keyword("TIME", needed=False)) and lines.first() != 1:
        raise lines.refuse("only time coding option 1 is read. Write the file with that")
    dataset = _swan_axes(lines)
    lines.keyword("QUANT")
    quantities = [(lines.word().upper(), lines.word(), lines.first()) for _ in range(lines.count())]
    if quantities[0][0] not in ("VADENS", "ENDENS"):
        raise lines.refuse(f"holds {quantities[0][0]}, not variance. Write it with SPECOUT")
    flat = "dir" not in dataset.dims
    shape = dataset.sizes["freq"], len(quantities) if flat else dataset.sizes["dir"]
    times: list[datetime] = []
    blocks: list[Floats] = []
    while not blocks or (timed and lines.rest):
        times += [lines.time()] if timed else []
        check_size(8 * (len(blocks) + dataset.sizes["site"]) * shape[0] * shape[1], path)
        blocks += [_swan_block(lines, shape, quantities[0][2]) for _ in dataset["site"].values]
    if lines.rest and lines.line():
        raise lines.refuse("more spectra than locations. Split the file")
    values = np.reshape(blocks, (-1, dataset.sizes["site"], *shape))
    dataset = dataset.assign_coords(time=times or [0])
    if flat:
        dataset = dataset.assign(_swan_columns(values, quantities))
    else:
        dataset["efth"] = ("time", "site", "freq", "dir"), values
    if quantities[0][1].upper().startswith("J"):
        dataset["efth"] = dataset["efth"] / _SWAN_WEIGHT
        return noted(dataset, "it holds energy, which was divided by 1025 kg/m³ and 9.81 m/s².")
    return dataset


def _swan_axes(lines: _Lines) -> xr.Dataset:
    spherical = lines.keyword("LONLAT", "LOCATIONS") == "LONLAT"
    places = np.array([lines.floats(lines.line().split()[:2]) for _ in range(lines.count())])
    lines.keyword("AFREQ", "RFREQ")
    axes = {"site": np.arange(len(places)), "freq": [lines.first() for _ in range(lines.count())]}
    if convention := lines.keyword("NDIR", "CDIR", needed=False):
        angles = np.array([lines.first() for _ in range(lines.count())])
        axes["dir"] = angles if convention == "NDIR" else 270 - angles
    position = {"lon": ("site", places[:, 0]), "lat": ("site", places[:, 1])}
    return xr.Dataset(position if spherical else {}, axes)


def _swan_block(lines: _Lines, shape: tuple[int, int], exception: float) -> Floats:
    kind = lines.keyword("FACTOR", "LOCATION", "ZERO", "NODATA")
    if kind in ("ZERO", "NODATA"):
        return np.full(shape, 0.0 if kind == "ZERO" else np.nan)
    factor = float(lines.numbers(1)[0]) if kind == "FACTOR" else None
    values = lines.numbers(shape[0] * shape[1]).reshape(shape)
    if factor is not None:
        return np.where((values == exception) & (exception != 0), np.nan, values * factor)
    # In a 1-D spectrum, SWAN writes its exception values at frequencies without energy.
    values[values[:, 0] == exception, 0] = 0
    return values


def _swan_columns(
    values: Floats, quantities: list[tuple[str, str, float]]
) -> dict[str, xr.DataArray]:
    columns = [
        xr.DataArray(each, dims=("time", "site", "freq")) for each in np.moveaxis(values, -1, 0)
    ]
    if len(columns) < 3:
        return {"efth": columns[0]}
    mean, spread = (columns[at].where(columns[at] != quantities[at][2]) for at in (1, 2))
    if quantities[2][0].startswith("DSPRP"):  # the power of a cosine
        half = spread.where(spread >= 0) / 2
        first = np.exp(2 * gammaln(half + 1) - gammaln(half + 0.5) - gammaln(half + 1.5))
        spread = np.degrees(np.sqrt(2 - 2 * first))
    mean = mean if quantities[1][0] == "NDIR" else 270 - mean
    return {"efth": columns[0], **of_mean_and_spread(mean, spread)}
