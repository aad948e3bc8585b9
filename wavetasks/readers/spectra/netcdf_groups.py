"""What the netCDF formats share: recognition by variable names, and heeding their attributes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.convention import Conversion, spectra_from_dataset
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source, report_as_unreadable
from wavetasks.readers.spectra.meaning import (
    density_conversion,
    frequency_unit,
    settle_sense,
    shown_unit,
    stated_angle_unit,
    to_degrees,
    to_hertz,
)
from wavetasks.readers.vocabulary.units import density_factor, normalize_unit, unit_factor
from wavetasks.readers.vocabulary.waves import (
    DENSITY,
    DEPTH,
    DIRECTION,
    SPREAD,
    as_from_direction,
    sense_phrases,
)
from wavetasks.recipe.sea import Sense, SpectrumFile

# CDIP's names for the facts of a site, which may have the prefix "meta" or be in another group.
_SITE_VARIABLES = {"WaterDepth": "dpt", "DeployLatitude": "lat", "DeployLongitude": "lon"}
# The dimensions of CDIP's other instruments, which may hold months of displacements.
_UNRELATED_DIMENSION = re.compile("xyz|gps|sst|dwr|acm|cat4")
_LOGARITHMIC_UNIT = re.compile(r"log10\((?P<unit>.*?)\s*\+\s*(?P<offset>\S+)\)")
_MAX_DEGREES = 720  # larger values are missing-value codes
_TERSE_ATTRIBUTES = ("convention", "standard_name", "units")
_PROSE_ATTRIBUTES = ("long_name", "description", "comment")


class Usual(NamedTuple):
    """What a format's variables mean where their attributes do not say otherwise.

    Attributes:
        directions: The names of the variables that may hold directions, on an axis or not.
        sense: Their convention; None if the format has none.
        angle: Their unit, "deg" or "rad"; empty if the format has none.
        density: The unit of directional spectra; empty if the format has none.
        spreads: The names of the variables that may hold directional spreads.
        others: The names of any other variables that the format uses.
    """

    directions: Sequence[str] = ()
    sense: Sense | None = "from"
    angle: str = "deg"
    density: str = "m2/Hz/deg"
    spreads: Sequence[str] = ()
    others: Sequence[str] = ()


def netcdf_format(
    name: str,
    variable: str,
    dims: Sequence[str],
    convert: Conversion,
    usual: Usual | None,
    other_dim: str | None = None,
) -> Format:
    """Return a format of netCDF groups and Datasets that is recognized by its variable of spectra.

    Args:
        name: What messages call the format, such as "ERA5 netCDF".
        variable: The name of the variable that holds the spectra.
        dims: The names that its dimension of frequency may have.
        convert: Turns the loaded data of one site into a Dataset as `convention` describes.
        usual: If given, `convert` receives data that `standardize` has been through.
        other_dim: A dimension that the variable must have too.
    """

    def recognizes(source: Source) -> bool:
        if source.group is None or variable not in source.group.variables:
            return False
        present = source.group[variable].dims
        return any(dim in present for dim in dims) and (not other_dim or other_dim in present)

    def read(source: Source) -> SpectraFile:
        assert source.group is not None
        axis = next(dim for dim in dims if dim in source.group[variable].dims)

        def convert_site(dataset: xr.Dataset) -> xr.Dataset:
            if usual:
                dataset = standardize(dataset, variable, axis, usual, source.section)
            return convert(dataset)

        return read_group(source, name, variable, convert_site)

    return Format(name, recognizes, read, takes_keys=usual is not None)


def read_group(source: Source, name: str, variable: str, convert: Conversion) -> SpectraFile:
    """Return the spectra in a source's group, and list the variables that were not needed."""
    assert source.group is not None
    with report_as_unreadable(source.path, name):
        group = _without_unrelated_data(source.group)
        file = spectra_from_dataset(
            group.assign(_site_facts(source.all_groups)), source.section, variable, convert
        )
    reading = reading_of(source.path)
    reading.used.setdefault(variable, DENSITY.name)
    if others := [str(other) for other in group.data_vars if other not in reading.used]:
        reading.facts["other variables"] = ", ".join(others)
    return file


def standardize(
    dataset: xr.Dataset, variable: str, axis: str, usual: Usual, section: SpectrumFile
) -> xr.Dataset:
    """Return a site's data in Hz, m²/Hz or m²/Hz/deg, metres, and degrees that waves come from.

    Names stay as they are. `variable` holds the spectra, and `axis` their frequencies.
    """
    path, used = section.path, reading_of(section.path).used
    if axis not in dataset.variables:
        raise InputError(f"{path}: its dimension '{axis}' has no values. Add them to the file.")
    freq_unit = frequency_unit(axis, normalize_unit(units_of(dataset[axis]))) or "hz"
    hertz = to_hertz(dataset[axis].values, freq_unit, f"{path}, '{axis}'")
    dataset = dataset.assign_coords({axis: hertz})
    used[axis] = f"frequency, in {shown_unit(freq_unit)}"

    if scale := next((name for name in dataset.data_vars if name == f"scale_{variable}"), None):
        dataset[variable] = (dataset[variable] * dataset[scale]).assign_attrs(
            dataset[variable].attrs
        )
        used[str(scale)] = f"factor of {variable}"
    directions = [name for name in usual.directions if name in dataset.variables]
    is_directional = any(name in dataset[variable].dims for name in directions)
    dataset[variable] = _standard_density(
        dataset[variable], freq_unit, is_directional, usual, section
    )
    for name in directions:
        dataset[name] = _standard_directions(dataset, name, usual, section)
    for name in filter(dataset.__contains__, usual.spreads):
        unit = stated_angle_unit(units_of(dataset[name])) or "deg"
        dataset[name] = dataset[name] * unit_factor("deg", unit, f"{path}, '{name}'")
        used[name] = f"{SPREAD.name}, in {unit}"
    for name in [str(name) for name in dataset.variables if DEPTH.is_called(str(name))]:
        unit = normalize_unit(units_of(dataset[name]))
        dataset[name] = dataset[name] * unit_factor("m", unit, f"{path}, '{name}'")
        used[name] = f"{DEPTH.name}, in {unit or 'm'}"
    used |= {name: "directional moment" for name in usual.others if name in dataset}
    return dataset


def units_of(variable: xr.DataArray) -> str:
    """Return a variable's attribute of units, or an empty text."""
    text = variable.attrs.get("units", variable.attrs.get("unit", ""))
    return re.sub(r"[{}]", "", str(text)).replace("meter * meter", "m2")


def _standard_density(
    spectra: xr.DataArray, freq_unit: str, directional: bool, usual: Usual, section: SpectrumFile
) -> xr.DataArray:
    unit = units_of(spectra)
    if packing := _LOGARITHMIC_UNIT.fullmatch(unit):
        spectra, unit = (10**spectra - float(packing["offset"])).clip(0), packing["unit"]
    unit = normalize_unit(unit)
    if usual.density and not unit and freq_unit == "hz":
        unit = normalize_unit(usual.density) if directional else "m2/hz"
        if directional and not section.unit:
            reading_of(section.path).assume(
                f"the density was taken to be in {usual.density}. Set the key unit to say so."
            )
    elif usual.density and not directional and density_factor(unit, directional=True):
        unit = re.sub(r"/?deg(-1)?$", "", unit)  # wavespectra keeps the unit when it integrates
    elif usual.density and not directional and unit == "m":
        unit = "m2/hz"  # wavespectra's parametric spectra inherit the unit of their Hs
    if directional and not (unit or section.unit):
        raise InputError(
            f"{section.path}: '{spectra.name}' has no unit, and per degree its waves would be 7.6 "
            "times as high as per radian. Set the key unit: m2/Hz/deg or m2/Hz/rad."
        )
    factor = density_conversion(section, unit, freq_unit, directional=directional)
    shown = section.unit or units_of(spectra) or shown_unit(unit)
    reading_of(section.path).used[str(spectra.name)] = f"{DENSITY.name}, in {shown or 'no unit'}"
    return spectra * factor


def _standard_directions(
    dataset: xr.Dataset, name: str, usual: Usual, section: SpectrumFile
) -> xr.Variable:
    angles = dataset[name]
    # SWAN states its convention for the whole file, and names its variables alike in both.
    of_file = [
        str(text) for key, text in dataset.attrs.items() if "directional_conv" in key.lower()
    ]
    own = [str(angles.attrs.get(key, "")) for key in _TERSE_ATTRIBUTES]
    own += [sense_phrases(str(angles.attrs.get(key, ""))) for key in _PROSE_ATTRIBUTES]
    texts = [text for text in of_file if text.lower().startswith("cart")] + [*own, name, *of_file]
    sense = settle_sense(section, texts, usual.sense)
    unit = stated_angle_unit(units_of(angles)) or units_of(angles).strip("1") or usual.angle
    if name in angles.dims and not units_of(angles) and unit == "deg":
        unit = ""  # so that an axis which looks like radians is refused
    degrees = to_degrees(angles.values, unit, str(section.path))
    reading_of(section.path).used[name] = f"{DIRECTION.name}, in {unit or 'deg'}"
    if sense != "from":
        degrees = np.where(
            np.abs(degrees) <= _MAX_DEGREES, as_from_direction(degrees, sense), np.nan
        )
    return xr.Variable(angles.dims, degrees)


def _without_unrelated_data(group: xr.Dataset) -> xr.Dataset:
    """Return a group without the data of other instruments, so that they are not loaded."""
    return group.drop_dims([dim for dim in group.dims if _UNRELATED_DIMENSION.match(str(dim))])


def _site_facts(groups: Sequence[xr.Dataset]) -> dict[str, xr.Variable]:
    """Return `dpt`, `lat` and `lon` from whichever groups hold them under CDIP's names."""
    facts = {}
    for group in groups:
        for name, variable in group.variables.items():
            if standard_name := _SITE_VARIABLES.get(str(name).removeprefix("meta")):
                facts[standard_name] = variable
    return facts


def rename_present(dataset: xr.Dataset, **new_names: str) -> xr.Dataset:
    """Return a Dataset with variables and dimensions renamed, ignoring names that it lacks."""
    present = {*dataset.variables, *dataset.dims}
    return dataset.rename(
        {old: new for old, new in new_names.items() if old in present and old != new}
    )
