"""Spectra in tables: a list over frequency, a list over frequency and direction, a matrix of the
two, and the rows of a Spotter."""

import re

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import noted, without_codes
from wavetasks.readers.spectra.directions import of_cartesian, of_mean_and_spread
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import FREQUENCY_NAMES, Table, normalize_name
from wavetasks.readers.tables.units import density_size, plain_unit, size_in, split_header

_DENSITY = ["density", "spectral density", "variance density", "energy density", "spectrum"]
_DENSITY += ["s", "e", "sf", "ef", "efth", "psd", "energy", "spec", "sw", "seta", "vadens"]
_FROM = ("from_direction", "direction", "dir", "theta", "θ", "mean direction", "wave direction")
_TO = ("to_direction", "direction to", "towards")
_SPREAD = ("spread", "directional spread", "dspr")
_ANGLE_WORD = re.compile("dir|theta|θ|deg", re.IGNORECASE)


def read_plain(table: Table) -> xr.Dataset | None:
    """None if the table is no spectrum."""
    if table.find("varianceDensity_0") is not None:
        return _spotter(table)
    if len(table.headers) > 2 and all(is_number(each.rstrip("°")) for each in table.headers[1:]):
        return _matrix(table)
    if not any(table.headers):
        return _headless(table)
    found, density = table.frequency_column(), _density_column(table)
    if (
        found
        and density is None
        and len(table.names) == 2
        and normalize_name(table.names[found[0]]) != "t"
    ):
        density = 1 - found[0]
    return _listed(table, found[1], density) if found and density is not None else None


def _density_column(table: Table) -> int | None:
    by_unit = [
        column
        for column, unit in enumerate(table.units)
        if density_size(unit, directional=False) or density_size(unit, directional=True)
    ]
    if len(by_unit) > 1:
        raise InputError(f"{table.path}: has {len(by_unit)} columns of density. Keep one.")
    return by_unit[0] if by_unit else table.find(_DENSITY)


def _per_hz(table: Table, unit: str, axis: str, *, directional: bool) -> tuple[float, list[str]]:
    """The factor to m²/Hz, or to m²/Hz/deg, and what had to be assumed for it."""
    usual = ("m2/hz" if axis == "hz" else "m2s/rad") + ("/deg" if directional else "")
    # Over omega, m² s is how many write m² s/rad.
    vague = not unit or (axis == "rad/s" and unit == "m2s")
    if axis == "rad/s" and directional and unit == "m2s/rad":
        unit = "m2s/rad/rad"
    size = density_size(usual if vague else unit, directional=directional)
    if size is None or (not unit and axis == "s"):
        example = "m2/Hz/deg or m2/Hz/rad" if directional else "m2/Hz or m2 s/rad"
        cause = f"'{unit}' is no unit of density here" if unit else "the density has no unit"
        raise InputError(f"{table.path}: {cause}. Put {example} in its header.")
    notes = [
        f"the density was taken to be in {usual.replace('hz', 'Hz')}. Put its unit in the header."
    ]
    return size * (np.pi / 180 if directional else 1), notes * (vague and usual != "m2/hz")


def _headless(table: Table) -> xr.Dataset | None:
    if len(table.names) != 2 or not all(map(is_number, table.cells[0])):
        return None
    if (without_codes(table.numbers(1, gaps=True)) < 0).mean() > 0.1 or table.numbers(0).max() > 50:
        return None  # a record
    note = "it has no header, and was read as Hz and m2/Hz. Add a header if that is wrong."
    return noted(_over_frequency(table, table.frequency(0), _values(table, 1)), note)


def _values(table: Table, column: int) -> Floats:
    values = without_codes(table.numbers(column))
    if (bad := ~(values >= 0)).any():
        row = int(bad.argmax())
        kind = "a missing-value code" if np.isnan(values[row]) else "negative"
        raise InputError(
            f"{table.place(row)}: the density {table.cells[row, column]} is {kind}. "
            "Mend or remove the line."
        )
    return values


def _check_distinct(table: Table, keys: Floats, what: str) -> None:
    _, first = np.unique(keys, return_index=True, axis=0)
    if len(first) < len(keys):
        row = int(np.setdiff1d(np.arange(len(keys)), first)[0])
        raise InputError(f"{table.place(row)}: this {what} occurs twice. Keep one spectrum a file.")


def _over_frequency(table: Table, freq: Floats, density: Floats) -> xr.Dataset:
    _check_distinct(table, freq, "frequency")
    return xr.Dataset({"efth": ("freq", density)}, {"freq": freq})


def _degrees(table: Table, angles: Floats, unit: str) -> Floats:
    if not unit and np.ptp(angles) > 0 and np.abs(angles).max() < 6.3:
        raise InputError(
            f"{table.path}: the directions may be radians. Put deg or rad in the header."
        )
    unit = "" if unit.lower() == "from" else unit
    return angles * size_in("deg", unit, f"{table.path}, the directions")


def _directions(table: Table) -> Floats | None:
    for names, turn in ((_FROM, 0), (_TO, 180)):
        if (column := table.find(names)) is not None:
            return _degrees(table, table.numbers(column), table.units[column]) + turn
    if (column := table.find("heading")) is not None:
        raise InputError(
            f"{table.path}: a heading has no one convention. Give compass directions, and head "
            "them from_direction or to_direction."
        )
    return None


def _listed(table: Table, axis: str, column: int) -> xr.Dataset:
    freq, angles, values = table.frequency(), _directions(table), _values(table, column)
    directional = angles is not None and 2 * len(np.unique(freq)) <= len(freq)
    size, notes = _per_hz(table, table.units[column], axis, directional=directional)
    if angles is not None and directional:
        return noted(_pivoted(table, freq, angles, values * size), *notes)
    dataset = _over_frequency(table, freq, values * size)
    if angles is not None:
        has_spread = table.find(_SPREAD) is not None
        spread = table.numbers(_SPREAD, "deg") if has_spread else np.zeros(len(freq))
        pair = (xr.DataArray(each, dims="freq") for each in (angles, spread))
        dataset = dataset.assign(of_mean_and_spread(*pair))
    return noted(dataset, *notes, *_bandwidth_notes(table, freq, values, axis))


def _bandwidth_notes(table: Table, freq: Floats, density: Floats, axis: str) -> list[str]:
    column = table.find(("bandwidth", "df"))
    if column is None or axis != "hz" or len(freq) < 2:
        return []
    order = np.argsort(freq)
    stated, used = density @ table.numbers(column, "hz"), density[order] @ np.gradient(freq[order])
    if abs(stated - used) <= 0.02 * used:
        return []
    return [
        f"its bandwidths give an Hs {np.sqrt(abs(stated) / used) - 1:+.1%} from that of its "
        "frequencies, and were not used."
    ]


def _pivoted(table: Table, freq: Floats, angles: Floats, values: Floats) -> xr.Dataset:
    _check_distinct(table, np.column_stack([freq, angles]), "frequency and direction")
    (freq, rows), (angles, columns) = (np.unique(x, return_inverse=True) for x in (freq, angles))
    if len(freq) * len(angles) != len(values):
        short = freq[np.bincount(rows).argmin()]
        raise InputError(
            f"{table.path}: {short:g} Hz lacks some directions. Give every pair, zeros too."
        )
    matrix = np.empty((len(freq), len(angles)))
    matrix[rows, columns] = values
    return xr.Dataset({"efth": (("freq", "dir"), matrix)}, {"freq": freq, "dir": angles})


def _matrix(table: Table) -> xr.Dataset:
    """The corner says what runs down and what across, as in `freq (Hz) \\ dir (deg)`."""
    corner = table.headers[0]
    parts = re.split(r"\s*\\\s*|\s+/\s+|/(?=dir|freq|theta)", corner, flags=re.IGNORECASE)
    down, across = (split_header(each) for each in [*parts, ""][:2])
    head = np.array([table.number(each.rstrip("°"), str(table.path)) for each in table.headers[1:]])
    values = np.column_stack([_values(table, column) for column in range(1, len(table.names))])
    ticks = table.numbers(0)
    _check_distinct(table, ticks, "row")
    if _ANGLE_WORD.search(down[0]) or (not down[0] and ticks.max() > 50 > head.max()):
        ticks, head, values, down, across = head, ticks, values.T, across, down
    implied = [
        unit
        for unit, names in FREQUENCY_NAMES.items()
        if normalize_name(down[0]) in map(normalize_name, names)
    ]
    stated = down[1] if down[1] in FREQUENCY_NAMES else None
    axis = stated or (implied[0] if implied else "hz")
    if axis == "s" and (ticks <= 0).any():
        raise InputError(f"{table.path}: a period is not positive. Remove it.")
    size, notes = _per_hz(table, _unit_in([corner, *table.preamble]), axis, directional=True)
    notes += ["its frequencies were taken to be in Hz."] * (not stated and not implied)
    angle_unit = across[1] if across[1] in ("deg", "rad") else ""
    axes = {
        "freq": 1 / ticks if axis == "s" else ticks * size_in("hz", axis, corner),
        "dir": _degrees(table, head, angle_unit)
        + 180 * (normalize_name(across[0]) in map(normalize_name, _TO)),
    }
    if len(np.unique(head)) < len(head):
        raise InputError(f"{table.path}: a column of the matrix occurs twice. Remove one.")
    return noted(xr.Dataset({"efth": (("freq", "dir"), values * size)}, axes), *notes)


def _unit_in(texts: list[str]) -> str:
    """A unit of density anywhere in a title."""
    for text in texts:
        if match := re.search(r"(?<![A-Za-z])[cm]?m(\^?2|²)[^\])\\,;\t]*", text):
            return plain_unit(match[0].strip('"'))
    return ""


def _spotter(table: Table) -> xr.Dataset:
    count = sum(normalize_name(name).startswith("variancedensity") for name in table.headers)
    places = {normalize_name(name): column for column, name in enumerate(table.headers)}

    def series(name: str) -> xr.DataArray:
        columns = [places.get(normalize_name(f"{name}{at}"), f"{name}_{at}") for at in range(count)]
        values = [table.numbers(column, gaps=True) for column in columns]
        return xr.DataArray(np.column_stack(values), dims=("time", "freq"))

    freq = series("f").values
    known = np.flatnonzero(~np.isnan(freq).any(axis=1))
    if not len(known):
        raise InputError(f"{table.path}: a Spotter file without spectra. Export them too.")
    if (changed := (freq[known] != freq[known[0]]).any(axis=1)).any():
        place = table.place(int(known[changed.argmax()]))
        raise InputError(f"{place}: the frequencies change here. Split the file.")
    position = {
        name.lower(): ("time", table.numbers(name, gaps=True))
        for name in ("Latitude", "Longitude")
        if table.find(name) is not None
    }
    moments = of_cartesian(*map(series, ("a1", "b1", "a2", "b2")))
    times = table.numbers("Epoch Time").astype("int64").astype("datetime64[s]")
    variables = {"efth": series("varianceDensity"), **moments, **position}
    return xr.Dataset(variables, {"time": times, "freq": freq[known[0]]})
