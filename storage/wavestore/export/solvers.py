"""Input files of OpenFAST's SeaState and of WEC-Sim. Each holds one member."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.io import savemat

from wavestore.export.selection import Selection, values_of
from wavestore.export.tables import (
    first_order_waves,
    linear_only,
    refuse_series_choices,
    seen_from_point,
    unit_of,
)
from wavetasks.api import components_of
from wavetasks.arrays import Floats
from wavetasks.errors import InputError

_SEASTATE_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
_SEASTATE_TOLERANCE = 0.001  # of its frequency step, in single precision
_ELEVATIONS = ("elevation", "elevation_linear", "series")


def _elevation(selection: Selection, choices: Sequence[str] = _ELEVATIONS) -> Floats:
    names = [name for name in choices if name in selection.data]
    if not names or len(selection.choice.fields) > 1:
        raise InputError("--field: this format holds one elevation. Leave it out.")
    array = selection.data[names[0]]
    if (unit := unit_of(array) or "m") != "m":
        raise InputError(f"{names[0]} is in {unit}, and this format holds an elevation in m.")
    return np.asarray(values_of(array), float).ravel()


def write_wec_sim(selection: Selection, path: Path) -> list[str]:
    elevation = _elevation(selection)
    time = np.arange(len(elevation)) * selection.step
    with path.open("wb") as file:
        savemat(file, {"etaData": np.column_stack([time, elevation])})
    return [f"In WEC-Sim, use waveClass('elevationImport'), with endTime {time[-1]:.12g} or less."]


def _sum_of(waves: xr.Dataset, start: float, step: float, count: int) -> Floats:
    """The elevation at the origin, as products of a few times with a few starts."""
    omega, amplitude = waves["omega"].values, waves["amplitude"].values
    turned = amplitude * np.exp(1j * waves["phase"].values)
    length = min(count, 1024, 2**21 // len(omega) + 1)
    within = np.exp(-1j * np.outer(np.arange(length) * step, omega))
    starts = start + np.arange(0, count, length) * step
    return np.concatenate([(within @ (turned * np.exp(-1j * omega * at))).real for at in starts])[
        :count
    ]


def _linear_elevation(selection: Selection) -> Floats:
    """Over an even number of steps, with the closing sample that SeaState needs."""
    stored, ((case, member),) = _elevation(selection), selection.realizations()
    data, steps = selection.data, len(stored) + len(stored) % 2
    if not selection.ensemble.recipe.has_waves or selection.moves:  # there is only what is stored
        if linear_only(selection):
            if "elevation_linear" not in data:
                raise InputError("SeaState needs the linear part. Add elevation_linear to fields.")
            stored = _elevation(selection, ["elevation_linear"])
        return stored[: len(stored) - 1 + len(stored) % 2]
    waves = seen_from_point(components_of(selection.ensemble, case, member), selection)
    kept = stored[: 0 if linear_only(selection) else None]
    start = float(data["time"][0]) + len(kept) * selection.step
    return np.append(kept, _sum_of(waves, start, selection.step, steps + 1 - len(kept)))


def write_wavemod5(selection: Selection, path: Path) -> list[str]:
    selection.refuse_field_choice("SeaState takes the first-order elevation")
    elevation = _linear_elevation(selection)
    if (steps := len(elevation) - 1) < 2:
        raise InputError("SeaState needs a longer record. Widen --start and --stop.")
    settings = f"WaveMod 5, WaveTMax {steps * selection.step:.12g}, WaveDT {selection.step:.12g}"
    rows = np.column_stack([np.arange(steps + 1) * selection.step, elevation])
    header = f"For SeaState: {settings}\ntime (s)  elevation (m)"
    np.savetxt(path, rows, "%.12g %.9g", header=header)
    notes = [f"In SeaState, set {settings}, and WvKinFile without .Elev.", *linear_only(selection)]
    if (short := _smooth_below(steps // 2) * 2) < steps:
        notes.append(
            f"SeaState pads {steps:,} steps to a product of small primes. WaveTMax "
            f"{short * selection.step:.12g} avoids that."
        )
    return notes


def _smooth_below(count: int) -> int:
    product = math.prod(_SEASTATE_PRIMES)
    return next(n for n in range(count, 0, -1) if pow(product, n.bit_length(), n) == 0)


def write_wavemod7(selection: Selection, path: Path) -> list[str]:
    refuse_series_choices(selection)
    ((case, member),) = selection.realizations()
    waves = first_order_waves(selection, case, member)
    omega, ensemble = waves["omega"].values, selection.ensemble
    period = _common_period(
        omega, ensemble.recipe.time.samples * selection.step, ensemble.cases[case].lattice.period
    )
    heading = np.degrees(np.arctan2(waves["ky"].values, waves["kx"].values))
    # SeaState's waves go as cos(omega t - k.x + phase), and ours as cos(k.x - omega t + phase).
    phase = np.degrees(-waves["phase"].values) % 360
    depth = ensemble.cases[case].sea.depth
    water = "" if math.isinf(depth) else f", WtrDpth {depth:g}"
    settings = f"WaveMod 7, WaveTMax {period:.12g}{water}"
    header = f"For SeaState: {settings}\nomega (rad/s)  height (m)  heading (deg)  phase (deg)"
    rows = np.column_stack([omega, 2 * waves["amplitude"].values, heading, phase])
    np.savetxt(path, rows, "%.14g", header=header)
    cuts = f"WvLowCOff below {0.99 * omega.min():.3g} and WvHiCOff above {1.01 * omega.max():.3g}"
    notes = [f"In SeaState, set {settings}, {cuts}.", *linear_only(selection)]
    ratio = omega.astype(np.float32) / np.float32(2 * np.pi / period)
    if np.abs(ratio - np.rint(ratio)).max() > _SEASTATE_TOLERANCE:
        notes.append(
            "SeaState reads frequencies in single precision, and may refuse so many as off its "
            "step. If it does, shorten time.duration or use wavemod5."
        )
    return notes


def _common_period(omega: Floats, duration: float, lattice_period: float) -> float:
    """One that holds the record, and whose harmonics are the frequencies, one wave to each."""
    for period in (duration, lattice_period):
        ratio = omega * period / (2 * np.pi)
        whole = np.rint(ratio)
        distinct = len(set(whole.tolist())) == len(whole) and whole.min() > 0
        if period >= duration and distinct and np.abs(ratio - whole).max() < 1e-6:
            return period
    raise InputError(
        "WaveMod 7 takes one wave at each multiple of 2 pi / WaveTMax, and the frequencies of this "
        "sea are not such multiples. Export it as wavemod5, or make it with plane-waves."
    )
