"""Recipes that read a spectrum, and what they come to."""

import numpy as np
import xarray as xr

from tests import spectrum_formats as formats
from tests.support import recipe
from wavetasks.readers.loading import load_ensemble
from wavetasks.spectra.sea import direction_moments


def from_file(path, changes=(), **keys):
    spectrum = {"kind": "file", "path": path, **keys}
    usual = {"depth": None, "amplitudes": "fixed", "step": 0.2, "members": 8}
    return recipe(systems=[{"spectrum": spectrum}], **{**usual, **dict(changes)})


def sea_of(content):
    """Hs, the mean from_direction and the size of two moments, of what members are drawn from."""
    case = load_ensemble(content).cases[0]
    _, first, second = case.energy @ direction_moments(case.sea, case.lattice, 2) / case.variance
    return case.sea.hs, (270 - np.degrees(np.angle(first))) % 360, abs(first), abs(second)


def over_time(*factors):
    one = formats.wavespectra_netcdf()
    hours = np.arange(len(factors))[::-1] * np.timedelta64(1, "h")
    return xr.concat([one * each for each in factors], "time").assign_coords(
        time=one.time.values + hours
    )
