"""Spectra in netCDF files and in Datasets, known by the names of their variables."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import Conversion, noted, spectra_of
from wavetasks.readers.spectra.directions import of_cartesian, of_compass, of_mean_and_spread
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.formats.wavespectra import reading, wavespectra_reader
from wavetasks.readers.tables.units import density_size, plain_unit
from wavetasks.recipe.sea import SpectrumFile

_COEFFICIENTS = ("a1", "b1", "a2", "b2")
_CDIP_BAD = 4


def read_groups(groups: Mapping[str, xr.Dataset], keys: SpectrumFile) -> SpectraFile | None:
    """None if no group holds spectra."""
    for dataset in groups.values():
        for kind, variable, axis, convert in _FORMATS:
            if variable in dataset.variables and axis in dataset[variable].dims:
                with reading(keys.path, f"{kind} spectra"):
                    try:
                        return spectra_of(_with_site(dataset, groups), keys, variable, convert)
                    except _UnknownUnitError as error:
                        raise InputError(
                            f"{keys.path}: '{variable}' is in '{error}', which is no unit of "
                            "variance density. Convert it."
                        ) from None
    return None


class _UnknownUnitError(Exception):
    """Carries the unit to where the file is known."""


def _with_site(dataset: xr.Dataset, groups: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """CDIP keeps depth and position apart, and months of displacements beside the spectra."""
    names = {"WaterDepth": "dpt", "DeployLatitude": "lat", "DeployLongitude": "lon"}
    found = {
        names[short]: values
        for group in groups.values()
        for name, values in group.variables.items()
        if (short := str(name).removeprefix("meta")) in names
    }
    others = [dim for dim in dataset.dims if re.match("xyz|gps|sst|dwr|acm|cat4", str(dim))]
    return dataset.drop_dims(others).assign(found)


def _renamed(dataset: xr.Dataset, **names: str) -> xr.Dataset:
    known = {*dataset.variables, *dataset.dims}
    return dataset.rename({old: new for old, new in names.items() if old in known})


def _size(spectra: xr.DataArray, usual: str, *, directional: bool) -> float:
    """Of the stated unit, in the usual one of the format."""
    unit = re.sub(r"[{}]", "", str(spectra.attrs.get("units", ""))) or usual
    stated, expected = (
        density_size(plain_unit(each), directional=directional) for each in (unit, usual)
    )
    if stated is None or expected is None:
        raise _UnknownUnitError(unit)
    return stated / expected


def _wavespectra(dataset: xr.Dataset) -> xr.Dataset:
    if "dir" in dataset.dims and dataset["dir"].values.tolist() == [0]:  # its mark of no directions
        dataset = dataset.isel(dir=0, drop=True)
    # Its own units attribute stays as it was when a spectrum is summed over direction.
    if "dir" in dataset["efth"].dims:
        dataset["efth"] = dataset["efth"] * _size(dataset["efth"], "m2 s/deg", directional=True)
    return dataset


def _ww3(dataset: xr.Dataset) -> xr.Dataset:
    spectra = dataset["efth"]
    if packed := re.fullmatch(r"log10\((.*?)\s*\+\s*(\S+)\)", str(spectra.attrs.get("units"))):
        spectra = (10**spectra - float(packed[2])).clip(0).assign_attrs(units=packed[1])
    dataset["efth"] = spectra * _size(spectra, "m2 s/rad", directional=True)
    comes_from = "from_direction" in dataset["direction"].attrs.get("standard_name", "")
    result: xr.Dataset = wavespectra_reader("ww3", "from_ww3")(dataset)
    return result.assign_coords(dir=result["dir"].values + 180) if comes_from else result


def _is_cartesian(swan: xr.Dataset) -> bool:
    return str(swan.attrs.get("Directional_convention", "")).lower().startswith("cart")


def _swan(dataset: xr.Dataset) -> xr.Dataset:
    size = _size(dataset["density"], "m2 s/rad", directional=True)
    dataset["density"] = dataset["density"] * size * dataset.get("scale_density", 1)
    if plain_unit(dataset["direction"].attrs.get("units", "")) == "deg":
        dataset = dataset.assign_coords(direction=np.radians(dataset["direction"].values))
    result: xr.Dataset = wavespectra_reader("ncswan", "from_ncswan")(_renamed(dataset, run="time"))
    return (
        result.assign_coords(dir=270 - result["dir"].values) if _is_cartesian(dataset) else result
    )


def _swan_1d(dataset: xr.Dataset) -> xr.Dataset:
    dataset["efth"] = dataset["energy_1d"] * dataset.get("scale_energy_1d", 1)
    mean = 270 - dataset["theta_1d"] if _is_cartesian(dataset) else dataset["theta_1d"]
    dataset = dataset.assign(of_mean_and_spread(mean, dataset["spread_1d"]))
    return _renamed(dataset, run="time", frequency="freq", depth="dpt")


def _era5(dataset: xr.Dataset) -> xr.Dataset:
    # wavespectra numbers the bins afresh, which is wrong for a request of only some of them.
    freq, turn = (
        dataset[name if name in dataset.dims else f"{name}Number"].values.astype(float)
        for name in ("frequency", "direction")
    )
    dataset["d2fd"] = dataset["d2fd"].astype(float)
    result: xr.Dataset = wavespectra_reader("era5", "from_era5")(dataset)
    if (freq % 1 == 0).all():
        freq = 0.03453 * 1.1 ** (freq - 1)
    if (turn % 1 == 0).all() and turn.max() <= 36:
        turn = (turn - 0.5) * 360 / (24 if turn.max() <= 24 else 36)
    return result.assign_coords(freq=freq, dir=turn + 180)


def _wwm(dataset: xr.Dataset) -> xr.Dataset:
    note = "its directions were taken as nautical, as wavespectra takes them. Check one record."
    return noted(wavespectra_reader("wwm", "from_wwm")(dataset), note)


def _ndbc(dataset: xr.Dataset) -> xr.Dataset:
    parts = {"first": (1, "mean_wave_dir"), "second": (2, "principal_wave_dir")}
    for name, (order, angle) in parts.items() if "principal_wave_dir" in dataset else ():
        size, degrees = dataset[f"wave_spectrum_r{order}"], dataset[angle]
        size = size.where((size >= 0) & (size <= 100))
        size = size / 100 if size.max() > 1.5 else size
        dataset[name] = size * np.exp(1j * order * np.radians(degrees.where(abs(degrees) <= 360)))
    return _renamed(dataset, spectral_wave_density="efth", frequency="freq", depth="dpt")


def _cdip(dataset: xr.Dataset) -> xr.Dataset:
    """As served (waveA1Value), or with the prefix turned into a group (Wave/A1)."""
    short: dict[Any, str] = {
        name: re.sub("^wave|Value$", "", str(name)) for name in {*dataset.variables, *dataset.dims}
    }
    dataset = dataset.rename({old: new for old, new in short.items() if old != new})
    if "A1" in dataset:
        dataset = dataset.assign(of_compass(*(dataset[name.upper()] for name in _COEFFICIENTS)))
    if "FlagPrimary" in dataset:
        flags = dataset["FlagPrimary"]
        dataset["flaw"] = flags.dims, np.where(flags == _CDIP_BAD, "is flagged bad by CDIP", "")
    return _renamed(
        dataset, EnergyDensity="efth", Time="time", t="time", Frequency="freq", f="freq"
    )


def _sofar(dataset: xr.Dataset) -> xr.Dataset:
    if "direction" in dataset["variance_density"].dims:  # going to, anticlockwise from east
        dataset = dataset.assign_coords(direction=270 - dataset["direction"].values)
    elif "a1" in dataset:
        dataset = dataset.assign(of_cartesian(*(dataset[name] for name in _COEFFICIENTS)))
    return _renamed(
        dataset, variance_density="efth", frequency="freq", direction="dir", depth="dpt"
    )


# The name of each format, its variable of spectra, a dimension of that, and its conversion.
_FORMATS: list[tuple[str, str, str, Conversion]] = [
    ("wavespectra", "efth", "freq", _wavespectra),
    ("WAVEWATCH III", "efth", "frequency", _ww3),
    ("SWAN", "density", "direction", _swan),
    ("SWAN", "energy_1d", "frequency", _swan_1d),
    ("ERA5", "d2fd", "frequency", _era5),
    ("ERA5", "d2fd", "frequencyNumber", _era5),
    ("WWM", "AC", "nfreq", _wwm),
    ("NDBC", "spectral_wave_density", "frequency", _ndbc),
    ("CDIP", "waveEnergyDensity", "waveFrequency", _cdip),
    ("CDIP", "EnergyDensity", "f", _cdip),
    ("Sofar", "variance_density", "frequency", _sofar),
]
