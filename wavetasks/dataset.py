"""Names, units and coordinates of an ensemble: the same in memory and in a store."""

import json
import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from wavetasks import __version__
from wavetasks.arrays import Array
from wavetasks.fields import has_levels, variable_names
from wavetasks.job import Case, Job
from wavetasks.recipe.identity import portable
from wavetasks.spectra.lattice import direction_moments, mean_from_direction


def _described(long_name: str, units: str = "", standard_name: str = "") -> dict[str, str]:
    attributes = {"long_name": long_name, "units": units, "standard_name": standard_name}
    return {key: value for key, value in attributes.items() if value}


ATTRIBUTES = {
    "elevation": _described("surface elevation", "m", "sea_surface_height_above_mean_sea_level"),
    "elevation_linear": _described("first-order part of the surface elevation", "m"),
    "slope_x": _described("surface slope towards east", "1"),
    "slope_y": _described("surface slope towards north", "1"),
    "u": _described("velocity towards east", "m s-1", "sea_water_x_velocity"),
    "v": _described("velocity towards north", "m s-1", "sea_water_y_velocity"),
    "w": _described("upward velocity", "m s-1", "upward_sea_water_velocity"),
    "ax": _described("local acceleration towards east", "m s-2"),
    "ay": _described("local acceleration towards north", "m s-2"),
    "az": _described("local upward acceleration", "m s-2"),
    "pressure": _described("dynamic pressure: the total less that of still water", "Pa"),
    "wet": _described("1 where the point is in the water, 0 where it is above the surface", "1"),
    "case": _described("sea state"),
    "member": _described("ensemble member", "1", "realization"),
    # Not "seconds", which xarray would turn into timedeltas.
    "time": _described("time from the start of the record", "s"),
    "x": _described("distance east", "m", "projection_x_coordinate"),
    "y": _described("distance north", "m", "projection_y_coordinate"),
    "z": _described("height above still water", "m") | {"positive": "up"},
    "point": _described("name of the point"),
    "hs": _described("target Hs, whole spectrum", "m", "sea_surface_wave_significant_height"),
    "tp": _described(
        "target peak period", "s", "sea_surface_wave_period_at_variance_spectral_density_maximum"
    ),
    "from_direction": _described(
        "target mean direction", "degree", "sea_surface_wave_from_direction"
    ),
    "freq": _described("frequency", "Hz", "sea_surface_wave_frequency"),
    "density": _described(
        "mean density in the cell", "m2 s", "sea_surface_wave_variance_spectral_density"
    ),
    "a1": _described("mean of cos(from_direction)", "1"),
    "b1": _described("mean of sin(from_direction)", "1"),
    "a2": _described("mean of cos(2 from_direction)", "1"),
    "b2": _described("mean of sin(2 from_direction)", "1"),
    "omega": _described("angular frequency", "rad s-1"),
    "kx": _described("wavenumber towards east", "rad m-1"),
    "ky": _described("wavenumber towards north", "rad m-1"),
    "amplitude": _described("wave amplitude", "m"),
    "phase": _described("phase at the origin at time 0", "rad"),
}
COORDINATES = ("case", "member", "time", "x", "y", "z", "point", "hs", "tp", "from_direction")


def labelled(name: str, dims: str | tuple[str, ...], values: Array) -> xr.Variable:
    return xr.Variable(dims, values, ATTRIBUTES[name])


def dimensions(job: Job) -> dict[str, tuple[str, ...]]:
    """Of each variable."""
    space = ("y", "x") if job.recipe.grid else ("point",)
    return {
        name: ("case", "member", "time", *["z"] * has_levels(job.recipe, name), *space)
        for name in variable_names(job.recipe)
    }


def coordinates(job: Job) -> dict[str, xr.Variable]:
    recipe, sites, cases = job.recipe, job.sites, job.cases
    along: dict[str, tuple[str, Array]] = {
        "case": ("case", np.arange(len(cases))),
        "member": ("member", np.arange(recipe.members)),
        "time": ("time", np.arange(recipe.time.samples) * recipe.time.step),
        "hs": ("case", np.array([case.sea.hs for case in cases])),
        "tp": ("case", np.array([1 / case.sea.peak for case in cases])),
        "from_direction": (
            "case",
            np.array([mean_from_direction(c.sea, c.lattice) for c in cases]),
        ),
    }
    if recipe.points:
        along["point"] = "point", np.array([point.name for point in recipe.points], object)
        along["z"] = "point", np.array([point.z for point in recipe.points])
        along |= {"x": ("point", sites.column_x), "y": ("point", sites.column_y)}
    else:
        along |= {"x": ("x", sites.column_x), "y": ("y", sites.row_y)}
        along |= {"z": ("z", np.array(recipe.heights))} if recipe.heights else {}
    return {name: labelled(name, dim, values) for name, (dim, values) in along.items()}


def target_spectra(job: Job) -> dict[str, xr.Variable]:
    """The spectrum of each case on its lattice, with directions as buoys give them."""
    rows = [_target_spectrum(case) for case in job.cases]
    return {
        name: labelled(name, ("case", "cell"), np.array([row[name] for row in rows]))
        for name in rows[0]
    }


def _target_spectrum(case: Case) -> dict[str, Array]:
    # from_direction = 270° - heading, so moment n is conjugated and turned by n x 270°.
    first, second = (direction_moments(case.sea, case.lattice, 2)[:, 1:].conj() * [-1j, -1]).T
    density = case.energy / np.diff(case.lattice.edges)
    directions = {"a1": first.real, "b1": first.imag, "a2": second.real, "b2": second.imag}
    return {"freq": case.lattice.freq, "density": density, **directions}


def global_attributes(job: Job) -> dict[str, str]:
    """All are text, so that a dataset can be saved as netCDF as it is."""
    depth = job.cases[0].sea.depth
    return {
        "Conventions": "CF-1.11",
        "title": job.recipe.name,
        "source": f"wavetasks {__version__}",
        "water_depth": "deep" if math.isinf(depth) else f"{depth:g} m",
        "recipe": json.dumps(portable(job.recipe)),
        "recipe_hash": job.fingerprint,
    }


def as_dataset(job: Job, fields: Mapping[str, Array]) -> xr.Dataset:
    """From whole layers of (case, member, time, y, x), by key."""
    variables = {}
    for name, dims in dimensions(job).items():
        layers = [fields[layer.key] for layer in job.layers if layer.name == name]
        values = np.stack(layers, axis=3) if "z" in dims else layers[0]
        variables[name] = labelled(name, dims, values if job.recipe.grid else values[..., 0, :])
    return xr.Dataset(variables, coordinates(job), global_attributes(job))
