"""The CF attributes of coordinates, and of the dataset as a whole."""

import json

import xarray as xr

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Description
from wavetasks.planning.summary import depth_text
from wavetasks.recipe.identity import portable
from wavetasks.spectra.case import SeaCase
from wavetasks.version import __version__

_DESCRIPTIONS = {
    "case": Description("sea state"),
    "member": Description("ensemble member", "1", "realization"),
    # The unit is not "seconds", which xarray would turn into timedeltas.
    "time": Description("time from the start of the record", "s"),
    "x": Description("distance east", "m", "projection_x_coordinate"),
    "y": Description("distance north", "m", "projection_y_coordinate"),
    "z": Description("height above still water", "m"),
    "point": Description("name of the point"),
    "channel": Description("name of the channel"),
    "channel_units": Description("units of the channel"),
    "std": Description("target standard deviation in the band, in the units of the channel"),
    "speed": Description("speed of the point; x and y hold at time 0", "m s-1"),
    "heading": Description("course of the point, clockwise from north", "degree"),
    "fit_error": Description("largest integral of the filter's misfit, over the variance", "1"),
    "record": Description("index of the record in its file"),
    "record_time": Description("time of the record, UTC"),
    "depth": Description("water depth", "m", "sea_floor_depth_below_sea_surface"),
    "tz": Description("target period tz", "s"),
    "te": Description("target period te", "s"),
    "t1": Description("target period t1", "s"),
    "hs": Description("target Hs, whole spectrum", "m", "sea_surface_wave_significant_height"),
    "tp": Description(
        "target peak period", "s", "sea_surface_wave_period_at_variance_spectral_density_maximum"
    ),
    "from_direction": Description(
        "target mean direction", "degree", "sea_surface_wave_from_direction"
    ),
    "current_speed": Description("speed of the current at the surface", "m s-1"),
    "current_to_direction": Description("direction of the current", "degree"),
    "blocked_share": Description("share of the band's variance that the current blocks", "1"),
    "height": Description("height of the regular wave", "m"),
    "period": Description("period of the regular wave", "s"),
    "wave_phase": Description("phase of the regular wave", "degree"),
    "freq": Description("frequency", "Hz", "sea_surface_wave_frequency"),
    "density": Description(
        "mean density in the cell", "m2 s", "sea_surface_wave_variance_spectral_density"
    ),
    "a1": Description("mean of cos(from_direction)", "1"),
    "b1": Description("mean of sin(from_direction)", "1"),
    "a2": Description("mean of cos(2 from_direction)", "1"),
    "b2": Description("mean of sin(2 from_direction)", "1"),
    "omega": Description("angular frequency", "rad s-1"),
    "kx": Description("wavenumber towards east", "rad m-1"),
    "ky": Description("wavenumber towards north", "rad m-1"),
    "amplitude": Description("wave amplitude", "m"),
    "phase": Description("phase at the origin at time 0", "rad"),
}
ATTRIBUTES = {name: description.attributes() for name, description in _DESCRIPTIONS.items()}
ATTRIBUTES["z"]["positive"] = "up"


def labelled(name: str, dims: str | tuple[str, ...], values: Array) -> xr.Variable:
    """Return values with the attributes that belong to their name. Other names vary by case."""
    if values.dtype.kind == "U":
        values = values.astype(object)
    attributes = ATTRIBUTES.get(name, {"long_name": f"{name} of the case"})
    # Without the fast path xarray imports Dask, to ask whether these values are Dask's.
    return xr.Variable(dims, values, attributes, fastpath=True)


def global_attributes(ensemble: Ensemble) -> dict[str, str]:
    """Return the dataset's attributes. All are text, so that it can be saved as netCDF as it is."""
    attributes = {
        "Conventions": "CF-1.11",
        "title": ensemble.recipe.name,
        "source": f"wavetasks {__version__}",
    }
    depths = {case.water.depth for case in ensemble.extreme_cases if isinstance(case, SeaCase)}
    if len(depths) == 1:
        attributes["water_depth"] = depth_text(*depths)
    recipe = json.dumps(portable(ensemble.recipe))
    return attributes | {"recipe": recipe, "recipe_hash": ensemble.fingerprint}
