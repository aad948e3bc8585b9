"""Input files of OpenFAST's SeaState and of WEC-Sim. Each holds one member."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.io import savemat

from wavestore.exports.selection import Selection, values_of
from wavestore.exports.sheet import unit_of
from wavestore.exports.tables import (
    first_order_notes,
    first_order_waves,
    is_second_order,
    refuse_series_choices,
    shift_origin_to_point,
)
from wavetasks.arrays import Floats
from wavetasks.dataset.in_memory import components_of
from wavetasks.errors import InputError
from wavetasks.methods.registry import method_of
from wavetasks.spectra.case import as_sea

# SeaState pads a record until half its number of steps is a product of these.
_SEASTATE_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
# How far SeaState lets a frequency lie from a multiple of its frequency step, in such steps.
_SEASTATE_TOLERANCE = 0.001
_HARMONIC_TOLERANCE = 1e-6  # chosen: the same distance, within which a frequency is a multiple
# Chosen bounds on the table of phase factors in a direct sum.
_MAX_BLOCK_SAMPLES = 1024
_MAX_BLOCK_VALUES = 2**21
_ELEVATIONS = ("elevation", "elevation_linear", "series")  # in order of preference


def _stored_elevation(selection: Selection, choices: Sequence[str] = _ELEVATIONS) -> Floats:
    """Return the first of the variables `choices` that the selection has, in m; shape (time,)."""
    names = [name for name in choices if name in selection.data]
    if not names or len(selection.choice.fields) > 1:
        raise InputError("--field: this format holds one elevation. Leave it out.")
    array = selection.data[names[0]]
    if (unit := unit_of(array) or "m") != "m":
        raise InputError(f"{names[0]} is in {unit}, and this format holds an elevation in m.")
    return np.asarray(values_of(array), float).ravel()


def write_wec_sim(selection: Selection, path: Path) -> list[str]:
    """Write one elevation series as WEC-Sim's `etaData`, and return notes for the user."""
    elevation = _stored_elevation(selection)
    time = np.arange(len(elevation)) * selection.step
    with path.open("wb") as file:
        savemat(file, {"etaData": np.column_stack([time, elevation])})
    return [f"In WEC-Sim, use waveClass('elevationImport'), with endTime {time[-1]:.12g} or less."]


def _sum_waves(waves: xr.Dataset, start: float, step: float, count: int) -> Floats:
    """Return the elevation at the origin for `count` samples from the time `start`, in m.

    The samples are summed in blocks, which share one table of phase factors.
    """
    omega = waves["omega"].values
    amplitude = waves["amplitude"].values * np.exp(1j * waves["phase"].values)
    block_samples = min(count, _MAX_BLOCK_SAMPLES, _MAX_BLOCK_VALUES // len(omega) + 1)
    phase_factors = np.exp(-1j * np.outer(np.arange(block_samples) * step, omega))
    block_times = start + np.arange(0, count, block_samples) * step
    blocks = [
        (phase_factors @ (amplitude * np.exp(-1j * omega * time))).real for time in block_times
    ]
    return np.concatenate(blocks)[:count]


def _linear_elevation(selection: Selection) -> Floats:
    """Return the first-order elevation as SeaState needs it: both ends of an even number of steps.

    Where the wave components are known, the samples that the store lacks are summed from them.
    Otherwise the stored series is shortened to fit.
    """
    stored = _stored_elevation(selection)
    [(case, member)] = selection.realizations()
    if not method_of(selection.ensemble).delivers(selection.ensemble).waves or selection.moves:
        if is_second_order(selection):
            if "elevation_linear" not in selection.data:
                raise InputError("SeaState needs the linear part. Add elevation_linear to fields.")
            stored = _stored_elevation(selection, ["elevation_linear"])
        return stored if len(stored) % 2 else stored[:-1]

    n_steps = len(stored) + len(stored) % 2
    if is_second_order(selection):
        stored = stored[:0]  # it includes bound waves, so every sample is summed anew
    waves = shift_origin_to_point(components_of(selection.ensemble, case, member), selection)
    start = float(selection.data["time"][0]) + len(stored) * selection.step
    return np.append(stored, _sum_waves(waves, start, selection.step, n_steps + 1 - len(stored)))


def write_wavemod5(selection: Selection, path: Path) -> list[str]:
    """Write one elevation series for SeaState's WaveMod 5, and return notes for the user.

    Raises:
        InputError: Fields were chosen, the record is too short, or its linear part is unknown.
    """
    selection.refuse_field_choice("SeaState takes the first-order elevation")
    elevation = _linear_elevation(selection)
    if (steps := len(elevation) - 1) < 2:
        raise InputError("SeaState needs a longer record. Widen --start and --stop.")
    settings = f"WaveMod 5, WaveTMax {steps * selection.step:.12g}, WaveDT {selection.step:.12g}"
    rows = np.column_stack([np.arange(steps + 1) * selection.step, elevation])
    header = f"For SeaState: {settings}\ntime (s)  elevation (m)"
    np.savetxt(path, rows, "%.12g %.9g", header=header)
    notes = [
        f"In SeaState, set {settings}, and WvKinFile without .Elev.",
        *first_order_notes(selection),
    ]
    if (unpadded := _unpadded_length(steps // 2) * 2) < steps:
        notes.append(
            f"SeaState pads {steps:,} steps to a product of small primes. WaveTMax "
            f"{unpadded * selection.step:.12g} avoids that."
        )
    return notes


def _unpadded_length(count: int) -> int:
    """Return the largest number up to `count` whose prime factors are all `_SEASTATE_PRIMES`."""
    product = math.prod(_SEASTATE_PRIMES)
    # Exactly such numbers divide a high enough power of the product.
    return next(n for n in range(count, 0, -1) if pow(product, n.bit_length(), n) == 0)


def write_wavemod7(selection: Selection, path: Path) -> list[str]:
    """Write one member's components for SeaState's WaveMod 7, and return notes for the user.

    Raises:
        InputError: Fields or times were chosen, or the frequencies are not harmonics of a period.
    """
    refuse_series_choices(selection)
    [(case, member)] = selection.realizations()
    waves = first_order_waves(selection, case, member)
    omega = waves["omega"].values
    ensemble = selection.ensemble
    duration = ensemble.recipe.time.samples * selection.step
    period = _common_period(omega, duration, ensemble.cases[case].lattice.period)
    heading = np.degrees(np.arctan2(waves["ky"].values, waves["kx"].values))
    # SeaState's waves go as cos(omega t - k.x + phase), and ours as cos(k.x - omega t + phase).
    phase = np.degrees(-waves["phase"].values) % 360
    depth = as_sea(ensemble.cases[case]).water.depth
    water = "" if math.isinf(depth) else f", WtrDpth {depth:g}"
    settings = f"WaveMod 7, WaveTMax {period:.12g}{water}"
    header = f"For SeaState: {settings}\nomega (rad/s)  height (m)  heading (deg)  phase (deg)"
    rows = np.column_stack([omega, 2 * waves["amplitude"].values, heading, phase])
    np.savetxt(path, rows, "%.14g", header=header)
    cutoffs = (
        f"WvLowCOff below {0.99 * omega.min():.3g} and WvHiCOff above {1.01 * omega.max():.3g}"
    )
    notes = [f"In SeaState, set {settings}, {cutoffs}.", *first_order_notes(selection)]
    if _single_precision_offset(omega, period) > _SEASTATE_TOLERANCE:
        notes.append(
            "SeaState reads frequencies in single precision, and may refuse so many as off its "
            "step. If it does, shorten time.duration or use wavemod5."
        )
    return notes


def _single_precision_offset(omega: Floats, period: float) -> np.float32:
    """Return the largest distance of a float32 frequency from a harmonic, in frequency steps."""
    harmonic = omega.astype(np.float32) / np.float32(2 * np.pi / period)
    return np.float32(np.abs(harmonic - np.rint(harmonic)).max())


def _common_period(omega: Floats, duration: float, lattice_period: float) -> float:
    """Return a period, in s, that covers the record and has each wave at a harmonic of its own."""
    for period in (duration, lattice_period):
        harmonic = omega * period / (2 * np.pi)
        nearest = np.rint(harmonic)
        distinct = len(set(nearest.tolist())) == len(nearest) and nearest.min() > 0
        if (
            period >= duration
            and distinct
            and np.abs(harmonic - nearest).max() < _HARMONIC_TOLERANCE
        ):
            return period
    raise InputError(
        "WaveMod 7 takes one wave at each multiple of 2 pi / WaveTMax, and the frequencies of this "
        "sea are not such multiples. Export it as wavemod5, or make it with plane-waves."
    )
