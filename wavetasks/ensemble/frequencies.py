"""The band of a case, and the frequencies that its method puts in it."""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.recipe.methods import FixedLines, Harmonics, LatticeMethod
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sampling import MAX_SAMPLES, Time
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.given import LINE_HALF_WIDTH, WaveList
from wavetasks.spectra.lattice import Lattice, lattice_of
from wavetasks.spectra.lines import equal_energy, equal_frequency, lines_at
from wavetasks.spectra.sea import Sea
from wavetasks.text import rounded_down

DEFAULT_MIN_WAVES = 1000
_WAVES_PER_CONSTRAINT = 8  # for each degree of freedom that gauge records take up
_HARMONIC_FACTOR_CELLS = 1024  # at least, so that a harmonic's jitter can follow the spectrum
_FEWEST_ON_LATTICE = 16  # chosen: fewer given waves cost little at any frequencies
_NEGLIGIBLE = 0.005  # of a channel's variance, as in the default band of a sea


def sea_frequencies(recipe: Recipe, sea: Sea, gauge_seconds: float) -> Lattice:
    """Return the frequencies of a sea whose waves must be free to meet so much of gauge records."""
    if sea.given:
        return _given_frequencies(recipe, sea.given)
    band = recipe.source.band or sea.default_band(recipe.default_band_share)
    _check_nyquist(band, recipe.time.step, "sea.band")
    fewest = int(_WAVES_PER_CONSTRAINT * gauge_seconds * (band[1] - band[0]))
    return _frequencies(recipe, band, sea.energy, fewest)


def _given_frequencies(recipe: Recipe, waves: WaveList) -> Lattice:
    """Return the frequencies of given waves: as a lattice if they fill one, which is faster."""
    time, band = recipe.time, recipe.source.band
    lowest, highest = float(waves.freq[0]), float(waves.freq[-1])
    freq = waves.within(band).freq if band else waves.freq
    if not len(freq):
        raise InputError(
            f"sea.band holds none of the given waves, which lie from {lowest:.4g} to "
            f"{highest:.4g} Hz. Give the band in Hz, or leave it out."
        )
    if freq[-1] >= 0.5 / time.step:
        raise InputError(
            f"a given wave has a period of {1 / freq[-1]:.4g} s, which a time.step of "
            f"{time.step:g} s cannot show. Use a step under half of that, or cut it with sea.band."
        )
    band = band or (lowest * (1 - LINE_HALF_WIDTH), highest * (1 + LINE_HALF_WIDTH))
    if len(freq) >= _FEWEST_ON_LATTICE and freq[-1] > freq[0]:
        length = round((len(freq) - 1) / (freq[-1] - freq[0]) / time.step)
        first = round(freq[0] * length * time.step)
        indices = range(first, first + len(freq))
        lattice = Lattice(length, time.step, band, indices, indices)
        if time.samples <= length <= MAX_SAMPLES and np.allclose(lattice.freq, freq, 1e-11, 0):
            return lattice
    return lines_at(freq, band, time.step, time.samples)


def joint_frequencies(recipe: Recipe, joint: CrossSpectrum) -> Lattice:
    """Return the frequencies of a joint process."""
    band = recipe.source.band or _default_joint_band(joint, 0.5 / recipe.time.step)
    _check_nyquist(band, recipe.time.step, "joint.band")
    # A filter is fitted on these frequencies, so they must resolve the table.
    rows = int(((joint.freq >= band[0]) & (joint.freq <= band[1])).sum())
    return _frequencies(recipe, band, joint.mean_shape.energy, rows if recipe.streamed else 0)


def _default_joint_band(joint: CrossSpectrum, nyquist: float) -> tuple[float, float]:
    """Return all of the table, or up to the Nyquist frequency if next to nothing lies beyond."""
    low, high = joint.support()
    if low < nyquist < high and joint.share_within(low, nyquist).min() >= 1 - _NEGLIGIBLE:
        return low, nyquist
    return low, high


def _check_nyquist(band: tuple[float, float], step: float, key: str) -> None:
    nyquist = 0.5 / step
    if band[1] > nyquist * (1 + 1e-12):
        raise InputError(
            f"{key} reaches {band[1]:.4g} Hz, above the Nyquist frequency of {nyquist:.4g} Hz for "
            f"time.step {step:g} s. Use a step of {rounded_down(0.5 / band[1]):g} s or less, "
            f"or give a lower {key}."
        )


def _frequencies(
    recipe: Recipe,
    band: tuple[float, float],
    energy_between: Callable[[Floats], Floats],
    fewest: int,
) -> Lattice:
    """Fill a band as the method asks. `fewest` raises a lattice's default number of frequencies."""
    method, step = recipe.method, recipe.time.step
    if isinstance(method, FixedLines) and method.kind == "equal-energy":
        return equal_energy(energy_between, band, method.components, step)
    if isinstance(method, FixedLines):
        return equal_frequency(band, method.components, step)
    if isinstance(method, Harmonics):
        cells_each = max(2, math.ceil(_HARMONIC_FACTOR_CELLS / method.components))
        return equal_frequency(band, cells_each * method.components, step)

    width, fewest = band[1] - band[0], max(fewest, DEFAULT_MIN_WAVES)
    if not isinstance(method, LatticeMethod):
        # It has no frequencies of its own. These describe its target, whatever the duration.
        length = _fast_length(fewest / width, Time(duration=step, step=step))
    elif method.repeat_period:
        length = _exact_length(method.repeat_period, recipe.time)
    else:
        length = _fast_length((method.min_waves or fewest) / width, recipe.time)
    return lattice_of(band, step, length)


def _steps_in(period: float, time: Time) -> int:
    if period / time.step > MAX_SAMPLES:
        raise InputError(
            f"the sea would repeat after {period:.4g} s, more than the limit of {MAX_SAMPLES:,} "
            "steps. Raise time.step, widen sea.band, or lower method.min_waves or repeat_period."
        )
    return time.steps_in(period)


def _fast_length(period: float, time: Time) -> int:
    """Return the length of the record, or a fast FFT length of `period` s if that is longer."""
    length = _steps_in(period, time)
    return time.samples if length <= time.samples else int(fft.next_fast_len(length, real=True))


def _exact_length(period: float, time: Time) -> int:
    """Return the number of steps in the repeat period that the user gave."""
    length = _steps_in(period, time)
    if length < time.samples:
        raise InputError(
            f"method.repeat_period is {period:g} s, so a record of {time.duration:g} s would "
            "repeat itself. Make it at least time.duration."
        )
    if not math.isclose(length * time.step, period, rel_tol=1e-9):
        raise InputError(
            f"method.repeat_period is {period:g} s, not a whole number of steps of "
            f"{time.step:g} s. Use {length * time.step:.10g}."
        )
    return length
