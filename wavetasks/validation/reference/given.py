"""The waves of one member against those that the recipe lists."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.recipe.sea import RegularWave, SeaState
from wavetasks.validation.reference.comparison import RELATIVE, TINY, Comparison
from wavetasks.validation.reference.currents import Water, highest_frequency
from wavetasks.validation.reference.draws import PlaneWaves

_DEFAULT_FROM_DIRECTION = 270.0
_NEAR_BLOCKING = 0.005  # relative, in frequency: the search cannot judge such waves
_PROBES = 16
_PROBE_TURNS = 50  # of the fastest wave, over the span of the probes


def listed_waves(
    sea: SeaState, numbers: Mapping[str, float], files: Mapping[int, Mapping[str, Floats]]
) -> Floats:
    """Return rows of omega, amplitude, phase and heading for the waves in the band."""
    parts = []
    for index, system in enumerate(sea.systems):
        suffix = f"_{index}" if len(sea.systems) > 1 else ""
        if isinstance(wave := system.spectrum, RegularWave):
            omega = 2 * math.pi / numbers.get(f"period{suffix}", wave.period)
            phase = math.radians(numbers.get(f"wave_phase{suffix}", wave.phase))
            amplitude = numbers.get(f"height{suffix}", wave.height) / 2
            rows = np.array([[omega], [amplitude], [phase], [math.nan]])
        else:
            columns = [files[index][key] for key in ("freq", "amplitude", "phase", "heading")]
            rows = np.array(columns) * [[2 * math.pi], [1], [1], [1]]
        bearing = numbers.get(f"from_direction{suffix}", system.from_direction)
        replaced = np.isnan(rows[3]) | (bearing is not None)
        bearing = _DEFAULT_FROM_DIRECTION if bearing is None else bearing
        rows[3, replaced] = math.radians(-90 - bearing)
        parts.append(rows)
    rows, (low, high) = np.hstack(parts), sea.band or (0, math.inf)
    freq = rows[0] / (2 * math.pi)
    return rows[:, (freq >= low * (1 - 1e-9)) & (freq <= high * (1 + 1e-9))]


def compare_given(waves: PlaneWaves, listed: Floats, water: Water) -> Iterator[Comparison]:
    """Compare sums over both lists, whose terms turn with each wave's frequency and heading.

    The sums do not depend on the order of the waves, or on whether equal ones have been joined.
    """
    omega, amplitude, phase, heading = listed
    uncertain = 0.0
    if water.flows and water.doppler:
        distinct, rows = np.unique(heading, return_inverse=True)
        parts = np.array_split(distinct, math.ceil(len(distinct) / 1024))
        ratio = omega / np.concatenate([highest_frequency(water, each) for each in parts])[rows]
        uncertain = float(np.abs(amplitude[np.abs(ratio - 1) < _NEAR_BLOCKING]).sum())
        amplitude = np.where(ratio > 1, 0, amplitude)
    expected, found = amplitude * np.exp(1j * phase), waves.amplitude
    scale = float(np.linalg.norm(amplitude)) + TINY
    if np.isnan(phase).any():  # members draw their own phases, so only energies can be compared
        expected, found = amplitude**2 / scale, np.abs(found) ** 2 / scale

    times = np.linspace(0, 2 * math.pi * _PROBE_TURNS / omega.max(), _PROBES) * math.e
    turns = np.arange(_PROBES) % 3

    def sums(values: Array, omega: Floats, heading: Floats) -> Array:
        return np.asarray(np.exp(1j * (np.outer(times, omega) + np.outer(turns, heading))) @ values)

    found_heading = np.arctan2(waves.ky, waves.kx)
    errors = sums(found, waves.omega, found_heading) - sums(expected, omega, heading)
    error, allowed = float(np.abs(errors).max()) / scale, RELATIVE + uncertain / scale
    yield Comparison("error in the waves, beside those given", 100 * error, 0, 100 * allowed, "%")
