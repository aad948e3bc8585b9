"""What the netCDF formats share: recognition by variable names, renaming, and units."""

import re
from collections.abc import Sequence

import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import Conversion, spectra_from_dataset
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source, report_as_damaged
from wavetasks.readers.vocabulary.units import density_factor, normalize_unit

# CDIP's names for the facts of a site, which may have the prefix "meta" or be in another group.
_SITE_VARIABLES = {"WaterDepth": "dpt", "DeployLatitude": "lat", "DeployLongitude": "lon"}
# The dimensions of CDIP's other instruments, which may hold months of displacements.
_UNRELATED_DIMENSION = re.compile("xyz|gps|sst|dwr|acm|cat4")


class _UnknownUnitError(Exception):
    """Carries a unit from a conversion, which does not know the file, to the caller that does."""


def netcdf_format(name: str, variable: str, dims: Sequence[str], convert: Conversion) -> Format:
    """Return a format of netCDF groups and Datasets that is recognized by its variable of spectra.

    Args:
        name: What messages call the format, such as "ERA5".
        variable: The name of the variable that holds the spectra.
        dims: Names of dimensions, of which that variable must have at least one.
        convert: Turns the loaded data of one site into a Dataset as `convention` describes.
    """

    def recognizes(source: Source) -> bool:
        if source.group is None or variable not in source.group.variables:
            return False
        return any(dim in source.group[variable].dims for dim in dims)

    def read(source: Source) -> SpectraFile:
        assert source.group is not None
        with report_as_damaged(source.path, f"{name} spectra"):
            dataset = _without_unrelated_data(source.group).assign(_site_facts(source.all_groups))
            try:
                return spectra_from_dataset(dataset, source.section, variable, convert)
            except _UnknownUnitError as unit:
                raise InputError(
                    f"{source.path}: '{variable}' is in '{unit}', which is not a unit of "
                    "variance density. Convert it."
                ) from None

    return Format(recognizes, read)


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
    return dataset.rename({old: new for old, new in new_names.items() if old in present})


def factor_to_unit(spectra: xr.DataArray, usual_unit: str) -> float:
    """Return the factor from the stated unit of directional spectra to their format's usual one.

    Spectra that state no unit are taken to be in the usual one.
    """
    stated_unit = re.sub(r"[{}]", "", str(spectra.attrs.get("units", ""))) or usual_unit
    stated_factor = density_factor(normalize_unit(stated_unit), directional=True)
    usual_factor = density_factor(normalize_unit(usual_unit), directional=True)
    if stated_factor is None or usual_factor is None:
        raise _UnknownUnitError(stated_unit)
    return stated_factor / usual_factor
