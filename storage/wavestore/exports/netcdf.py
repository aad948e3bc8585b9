"""Export as netCDF under the CF conventions, written in pieces to bound memory."""

from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from wavestore.exports.selection import Selection, pieces, values_of
from wavetasks.version import __version__

_EPOCH = "seconds since 1970-01-01 00:00:00"


def write_netcdf(selection: Selection, path: Path) -> list[str]:
    """Write the selection as one netCDF file, and return an empty list of notes.

    xarray writes the coordinates, and the variables are then appended piece by piece.
    """
    data = _to_cf(selection.data)
    axes = data.coords.to_dataset().drop_encoding()
    axes.attrs = data.attrs
    no_fill = {name: {"_FillValue": None} for name in axes.variables}
    axes.reset_coords().to_netcdf(path, engine="netcdf4", encoding=no_fill)
    try:
        with netCDF4.Dataset(path, "a") as file:
            for dim in set(data.dims) - set(file.dimensions):
                file.createDimension(str(dim), data.sizes[dim])
            for array in data.data_vars.values():
                _write_variable(file, array)
    except RuntimeError as error:  # how the netCDF library reports a full disk
        raise OSError(str(error)) from None
    return []


def _write_variable(file: netCDF4.Dataset, array: xr.DataArray) -> None:
    """Add a float32 variable to the file, with the chunks that it has in the store."""
    dims = tuple(map(str, array.dims))
    chunks = [max(lengths) for lengths in array.chunks or ()]
    variable = file.createVariable(
        str(array.name), "f4", dims, fill_value=np.nan, chunksizes=chunks
    )
    auxiliary = " ".join(str(name) for name in array.coords if name not in dims)
    variable.setncatts({**array.attrs, "coordinates": auxiliary})
    for region in pieces(array):
        variable[tuple(region.values())] = values_of(array.isel(region))


def _to_cf(data: xr.Dataset) -> xr.Dataset:
    """Return a copy with the coordinates and attributes that the CF conventions require."""
    data = data.copy()
    for dim in list(map(str, data.dims)):
        if data[dim].dtype.kind in "OTU":  # a coordinate variable must be numeric
            names = xr.Variable(dim, np.array(data[dim].values.tolist(), object), data[dim].attrs)
            data = data.drop_vars(dim).assign_coords({f"{dim}_name": names})
            data = data.transpose("case", "member", dim, ...)  # time and z come last
    data["time"].attrs |= {
        "standard_name": "time",
        "units": _EPOCH,
        "calendar": "standard",
        "units_metadata": "leap_seconds: none",
        "comment": "CF needs a date; this one stands for the start of the record.",
    }
    for name in {"x", "y", "z"} & set(data.coords):
        if name in data.dims:
            data[name].attrs |= {"axis": name.upper()}
    attributes = {
        key: value for key, value in data.attrs.items() if not key.startswith("wavetasks_")
    }
    data.attrs = attributes | {"history": f"exported by wavetasks {__version__}"}
    return data
