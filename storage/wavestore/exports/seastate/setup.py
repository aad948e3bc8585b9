"""The settings that bring SeaState closest to a store, and the files that hold them."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wavestore.exports.seastate.currents import current_settings, nearest_currents
from wavestore.exports.seastate.grid import Grid, Site, choose_grid, output_sites, sites_of
from wavestore.exports.seastate.input_files import (
    Settings,
    can_be_quoted,
    input_paths,
    write_inputs,
)
from wavestore.exports.selection import Selection
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.doppler import shifted_wavenumber
from wavetasks.spectra.water import Water

_STRETCHING = {"none": 0, "vertical": 1, "extrapolation": 2, "wheeler": 3}
# Chosen bounds on the depth that stands for deep water, in m.
_LEAST_DEEP, _MOST_DEEP = 1000, 10_000
_BLOCKING_MARGIN = 1.02  # chosen


@dataclass(frozen=True, eq=False)
class Setup:
    """How SeaState is to treat the waves of one export.

    Attributes:
        mode: Its WaveMod.
        water: The water as SeaState will have it, except that it may be infinitely deep.
        depth: The depth that it is given, in m.
        bound_limit: The highest frequency of the bound waves that it adds, in rad/s; 0 for none.
        stretching: A word of `sea.stretching`.
        grid: Where it holds the fields.
        sites: Where it reports them.
    """

    mode: int
    water: Water
    depth: float
    bound_limit: float
    stretching: str
    grid: Grid
    sites: list[Site]


def choose_setup(selection: Selection, mode: int, step: float, heading: float | None) -> Setup:
    """Return the setup for a selection of one member.

    `step` is SeaState's own, and `heading` that of all its waves in radians, if they have one.

    Raises:
        InputError: The user's grid is not one that SeaState takes.
    """
    [(index, _)] = selection.realizations()
    case, sea = selection.ensemble.cases[index], selection.ensemble.recipe.sea
    water = case.water if isinstance(case, SeaCase) else Water(math.inf)
    stretching = sea.stretching if sea else "none"
    bound_limit = 0.0
    if mode == 6:
        stretching = "vertical" if stretching == "extrapolation" else stretching
        water = replace(water, currents=())
    else:
        if case.n_interacting:
            # Half a step more, so that rounding does not drop the highest pair.
            top = 2 * case.lattice.freq[case.n_interacting - 1] + 0.5 / case.lattice.period
            bound_limit = 2 * math.pi * float(top)
        # SeaState shifts only long crests of first order, and by the current at the surface.
        shifts = water.shifts_waves and not bound_limit
        water = replace(water, currents=nearest_currents(water.currents), doppler="surface")
        if not shifts or heading is None or _is_blocked(water, 0.5 / step, heading):
            water = replace(water, doppler=False)

    lowest = float(case.lattice.freq[0])
    peak_length, longest = 2 * np.pi / water.wavenumber(np.array([case.peak or lowest, lowest]))
    depth = water.depth
    if math.isinf(depth):
        deepest_site = -min(selection.ensemble.sites.heights, default=0.0)
        depth = math.ceil(min(max(longest, _LEAST_DEEP), _MOST_DEEP) + max(deepest_site, 0))
    grid = choose_grid(selection, depth, float(peak_length))
    sites = output_sites(sites_of(selection), grid)
    return Setup(mode, water, depth, bound_limit, stretching, grid, sites)


def _is_blocked(water: Water, freq: float, heading: float) -> bool:
    """Return whether the current blocks a frequency, or very nearly does.

    SeaState 5.0 leaves its spectra unset above blocking, and then fails or gives wrong kinematics.
    """
    above = np.array([_BLOCKING_MARGIN * freq])
    k = shifted_wavenumber(water.wavenumber(above), 2 * np.pi * above, np.array([heading]), water)
    return bool(np.isnan(k[0]))


def write_setup(setup: Setup, selection: Selection, wave_file: Path, timing: Settings) -> list[str]:
    """Write the input files beside a wave file, and return notes on how to use them."""
    water = setup.water
    settings = {
        **{"Gravity": water.gravity, "WtrDens": water.density, "WtrDpth": setup.depth},
        **setup.grid._asdict(),
        "WaveMod": setup.mode,
        "WaveStMod": _STRETCHING[setup.stretching],
        "WvCrntMod": int(water.shifts_waves),
        "WvKinFile": wave_file.name if setup.mode == 7 else wave_file.stem,
        **current_settings(water.currents),
        **{"NSteps": selection.data.sizes["time"], "TimeInterval": selection.step},
        **timing,
    }
    if setup.bound_limit:
        settings |= {"WvDiffQTF": True, "WvHiCOffD": setup.bound_limit}
        settings |= {"WvSumQTF": True, "WvHiCOffS": setup.bound_limit}
    write_inputs(input_paths(wave_file, setup.mode), settings, setup.sites)
    notes = [
        f"In OpenFAST's main file, set SeaStFile to the .dat file, and Gravity to "
        f"{water.gravity:g}. To run SeaState alone, give seastate_driver the .dvr file."
    ]
    if not can_be_quoted(wave_file.name):
        notes.append("SeaState cannot read a name with !, #, % or a quote. Choose another.")
    if selection.ensemble.recipe.sea is None:
        notes.append(
            f"A joint process has no depth. WtrDpth is {setup.depth:g} m; give the real one."
        )
    elif math.isinf(water.depth):
        notes.append(f"SeaState has no deep water, so WtrDpth is {setup.depth:g} m.")
    return notes
