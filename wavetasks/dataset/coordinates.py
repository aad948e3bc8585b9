"""The dimensions and coordinates of an ensemble, and the target spectra that are stored with it."""

from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

from wavetasks.arrays import Array, Floats
from wavetasks.dataset.attributes import labelled
from wavetasks.ensemble.model import Ensemble
from wavetasks.methods.registry import method_of
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import Case, GivenCase, JointCase, SeaCase
from wavetasks.spectra.lines import equal_frequency
from wavetasks.spectra.sea import direction_moments, mean_from_direction
from wavetasks.spectra.spreading import compass_moments

Columns = dict[str, Array]
Coordinates = dict[str, tuple[str, Array]]  # by name: the dimension and the values

_TARGET_CELLS = 128  # of each case, if there are several
_DEFAULT_HEADING = 90.0  # the bow points east

_latest_columns: dict[str, tuple[Columns, Columns]] = {}  # by fingerprint


def dimensions(ensemble: Ensemble) -> dict[str, tuple[str, ...]]:
    """Return the dimension names of each stored variable."""
    sites, names = ensemble.sites, {}
    for name, variable in ensemble.variables.items():
        levels = ("z",) if variable.has_levels(sites) else ()
        space = sites.dims if variable.at_each_site else ()
        names[name] = ("case", "member", "time", *levels, *space)
    return names


def coordinates(ensemble: Ensemble, time: range | None = None) -> dict[str, xr.Variable]:
    """Return every coordinate by name. `time` picks a part of a long record."""
    time = ensemble.whole.time if time is None else time
    found: Coordinates = {
        "case": ("case", np.arange(len(ensemble.cases))),
        "member": ("member", np.arange(ensemble.recipe.members)),
        "time": ("time", np.arange(time.start, time.stop) * ensemble.sampling.step),
    }
    parameters, _ = _columns_by_case(ensemble)
    for name, column in {**parameters, **ensemble.inputs.cases}.items():
        found[name] = "case", column.copy()  # the user may write to it
    found |= _site_coordinates(ensemble.sites, ensemble.cases[0])
    return {name: labelled(name, dim, values) for name, (dim, values) in found.items()}


def _site_coordinates(sites: Sites, case: Case) -> Coordinates:
    if isinstance(case, JointCase):
        return {
            "channel": ("channel", np.array(sites.names)),
            "channel_units": ("channel", np.array(case.cross_spectrum.units)),
            "std": ("channel", case.variances(sites) ** 0.5),
        }
    if sites.kind == "grid":
        levels = {"z": ("z", np.array(sites.heights))} if sites.heights else {}
        return {"x": ("x", sites.column_x), "y": ("y", sites.row_y), **levels}

    columns = {
        "point": np.array(sites.names),
        "z": np.array(sites.heights),
        "x": sites.column_x,
        "y": sites.column_y,
    }
    speeds, headings = np.array(sites.courses, float).T  # None becomes NaN
    if not np.isnan(headings).all():
        columns |= {"speed": speeds, "heading": np.nan_to_num(headings, nan=_DEFAULT_HEADING)}
    return {name: ("point", column) for name, column in columns.items()}


def target_spectra(ensemble: Ensemble) -> dict[str, xr.Variable]:
    """Return each case's spectrum, with directions as buoys give them; or each channel's."""
    if joint := ensemble.inputs.joint:
        return {
            "freq": labelled("freq", "cell", joint.freq),
            "channel_density": xr.Variable(("cell", "channel"), joint.density),
        }
    _, spectra = _columns_by_case(ensemble)
    return {name: labelled(name, ("case", "cell"), values) for name, values in spectra.items()}


def _columns_by_case(ensemble: Ensemble) -> tuple[Columns, Columns]:
    """Return the parameters and the spectra of all cases, which a run asks for several times."""
    if (columns := _latest_columns.get(ensemble.fingerprint)) is None:
        _latest_columns.clear()
        columns = _latest_columns[ensemble.fingerprint] = _tabulate_cases(ensemble)
    return columns


def _tabulate_cases(ensemble: Ensemble) -> tuple[Columns, Columns]:
    parameters: dict[str, list[Any]] = defaultdict(list)
    spectra: dict[str, list[Floats]] = defaultdict(list)
    for case in ensemble.cases:
        if isinstance(case, SeaCase):
            parameters["hs"].append(case.sea.hs)
            parameters["tp"].append(1 / case.peak)
            parameters["from_direction"].append(mean_from_direction(case.sea, case.lattice))
            if case.water.currents and case.water.doppler:
                parameters["blocked_share"].append(case.blocked_share)
            coarse = len(ensemble.cases) > 1 or isinstance(case, GivenCase)
            for name, values in _spectrum(case, coarse=coarse).items():
                spectra[name].append(values)
        for name, value in method_of(ensemble).coordinates(ensemble, case):
            parameters[name].append(value)
    return (
        {name: np.array(rows) for name, rows in parameters.items()},
        {name: np.array(rows) for name, rows in spectra.items()},
    )


def _spectrum(case: SeaCase, *, coarse: bool) -> Columns:
    cells = case.lattice
    if coarse:
        cells = equal_frequency(cells.band, _TARGET_CELLS, cells.step)
    first, second = compass_moments(direction_moments(case.sea, cells, 2)[:, 1:]).T
    return {
        "freq": cells.freq,
        "density": case.sea.energy(cells.edges) / np.diff(cells.edges),
        "a1": first.real,
        "b1": first.imag,
        "a2": second.real,
        "b2": second.imag,
    }
