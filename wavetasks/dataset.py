"""Names, units and coordinates of an ensemble: the same in memory and in a store."""

import json
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.ensemble.variables.model import has_levels, variable_names
from wavetasks.recipe.identity import portable
from wavetasks.spectra.lattice import direction_moments, mean_from_direction
from wavetasks.spectra.lines import equal_frequency
from wavetasks.spectra.matrices import site_variances
from wavetasks.version import __version__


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
    "series": _described("joint process, in the units that channel_units gives"),
    "wet": _described("1 where the point is in the water, 0 where it is above the surface", "1"),
    "case": _described("sea state"),
    "member": _described("ensemble member", "1", "realization"),
    # Not "seconds", which xarray would turn into timedeltas.
    "time": _described("time from the start of the record", "s"),
    "x": _described("distance east", "m", "projection_x_coordinate"),
    "y": _described("distance north", "m", "projection_y_coordinate"),
    "z": _described("height above still water", "m") | {"positive": "up"},
    "point": _described("name of the point"),
    "channel": _described("name of the channel"),
    "channel_units": _described("units of the channel"),
    "std": _described("target standard deviation in the band, in the units of the channel"),
    "speed": _described("speed of the point; x and y hold at time 0", "m s-1"),
    "heading": _described("course of the point, clockwise from north", "degree"),
    "fit_error": _described("largest integral of the filter's misfit, over the variance", "1"),
    "record": _described("index of the record in its file"),
    "record_time": _described("time of the record, UTC"),
    "depth": _described("water depth", "m", "sea_floor_depth_below_sea_surface"),
    **{name: _described(f"target period {name}", "s") for name in ("tz", "te", "t1")},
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
_TARGET_CELLS = 128  # of each case, if there are several


def labelled(name: str, dims: str | tuple[str, ...], values: Array) -> xr.Variable:
    text = values.dtype.kind == "U"
    attributes = ATTRIBUTES.get(name) or _described(f"{name} of the case")
    return xr.Variable(dims, values.astype(object) if text else values, attributes)


def variable_attributes(ensemble: Ensemble, name: str) -> dict[str, str]:
    if keys := ensemble.recipe.responses_by_name.get(name):
        own = ensemble.tables_of(f"responses/{name}").get("units", [""])
        return _described(f"response {name} ({keys.kind})", keys.units or str(own[0]))
    units = set(ensemble.tables["joint/units"].tolist()) if ensemble.recipe.joint else set()
    return ATTRIBUTES[name] | ({"units": units.pop()} if len(units) == 1 and all(units) else {})


def dimensions(ensemble: Ensemble) -> dict[str, tuple[str, ...]]:
    """Of each variable."""
    return {
        name: (
            "case",
            "member",
            "time",
            *["z"] * has_levels(ensemble.recipe, name),
            *ensemble.recipe.space,
        )
        for name in variable_names(ensemble.recipe)
    }


def coordinates(ensemble: Ensemble, time: range | None = None) -> dict[str, xr.Variable]:
    """`time` picks a part of a long record."""
    recipe, sites = ensemble.recipe, ensemble.sites
    time = ensemble.whole.time if time is None else time
    along: dict[str, tuple[str, Array]] = {
        "case": ("case", np.arange(len(ensemble.cases))),
        "member": ("member", np.arange(recipe.members)),
        "time": ("time", np.arange(time.start, time.stop) * recipe.time.step),
    }
    along |= {
        name: ("case", each)
        for name, each in (_of_cases(ensemble)[0] | ensemble.case_columns).items()
    }
    if joint := ensemble.cases[0].joint:
        std = site_variances(ensemble.cases[0], sites) ** 0.5
        columns = {"channel": joint.names, "channel_units": joint.units, "std": std}
        along |= {name: ("channel", np.array(each)) for name, each in columns.items()}
    elif points := recipe.points:
        along["point"] = "point", np.array([point.name for point in points])
        along["z"] = "point", np.array([point.z for point in points])
        along |= {"x": ("point", sites.column_x), "y": ("point", sites.column_y)}
        for name in ("speed", "heading") if any(p.heading is not None for p in points) else ():
            along[name] = (
                "point",
                np.nan_to_num(np.array([getattr(p, name) for p in points], float), nan=90),
            )
    else:
        along |= {"x": ("x", sites.column_x), "y": ("y", sites.row_y)}
        along |= {"z": ("z", np.array(recipe.heights))} if recipe.heights else {}
    return {name: labelled(name, dim, values) for name, (dim, values) in along.items()}


def target_spectra(ensemble: Ensemble) -> dict[str, xr.Variable]:
    """The spectrum of each case, with directions as buoys give them; or that of each channel."""
    if joint := ensemble.cases[0].joint:
        return {
            "freq": labelled("freq", "cell", joint.freq),
            "channel_density": xr.Variable(("cell", "channel"), joint.density),
        }
    return {
        name: labelled(name, ("case", "cell"), each)
        for name, each in _of_cases(ensemble)[1].items()
    }


@lru_cache(maxsize=1)
def _of_cases(ensemble: Ensemble) -> tuple[dict[str, Array], ...]:
    """Coordinates and target spectra, in one pass because cases are dear to build."""
    rows = [
        (_numbers(ensemble, case), {} if case.joint else _target(ensemble, case))
        for case in ensemble.cases
    ]
    return tuple(
        {name: np.array([row[name] for row in part]) for name in part[0]}
        for part in zip(*rows, strict=True)
    )


def _numbers(ensemble: Ensemble, case: Case) -> dict[str, Any]:
    numbers: dict[str, Any] = {}
    if not case.joint:
        direction = mean_from_direction(case.sea, case.lattice)
        numbers = {"hs": case.sea.hs, "tp": 1 / case.sea.peak, "from_direction": direction}
    if ensemble.recipe.streamed and len(ensemble.cases) == 1:
        from wavetasks.methods.filters.design import design

        numbers["fit_error"] = design(ensemble, case)["error"].round(5)
    return numbers


def _target(ensemble: Ensemble, case: Case) -> dict[str, Any]:
    cells = case.lattice
    if len(ensemble.cases) > 1:
        cells = equal_frequency(cells.band, _TARGET_CELLS, cells.step)
    # from_direction = 270° - heading, so moment n is conjugated and turned by n x 270°.
    first, second = (direction_moments(case.sea, cells, 2)[:, 1:].conj() * [-1j, -1]).T
    density = case.sea.energy(cells.edges).sum(axis=0) / np.diff(cells.edges)
    directions = {"a1": first.real, "b1": first.imag, "a2": second.real, "b2": second.imag}
    return {"freq": cells.freq, "density": density, **directions}


def global_attributes(ensemble: Ensemble) -> dict[str, str]:
    """All are text, so that a dataset can be saved as netCDF as it is."""
    depth = ensemble.cases[0].sea.depth
    water = {"water_depth": "deep" if math.isinf(depth) else f"{depth:g} m"}
    return {
        "Conventions": "CF-1.11",
        "title": ensemble.recipe.name,
        "source": f"wavetasks {__version__}",
        **(
            {}
            if ensemble.recipe.joint
            or any(case.sea.depth != depth for case in ensemble.extreme_cases)
            else water
        ),
        "recipe": json.dumps(portable(ensemble.recipe)),
        "recipe_hash": ensemble.fingerprint,
    }


def as_dataset(ensemble: Ensemble, fields: Mapping[str, Array]) -> xr.Dataset:
    """From whole layers of (case, member, time, y, x), by key."""
    variables = {}
    for name, dims in dimensions(ensemble).items():
        layers = [fields[layer.key] for layer in ensemble.layers if layer.name == name]
        values = np.stack(layers, axis=3) if "z" in dims else layers[0]
        values = values if ensemble.recipe.grid else values[..., 0, :]
        variables[name] = xr.Variable(dims, values, variable_attributes(ensemble, name))
    return xr.Dataset(variables, coordinates(ensemble), global_attributes(ensemble))
