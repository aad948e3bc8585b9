"""What a recipe says of the covariances of two sites, for methods that have no waves."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.validation.reference.comparison import RELATIVE, TINY, Comparison
from wavetasks.validation.reference.currents import Water
from wavetasks.validation.reference.directions import circular_moments
from wavetasks.validation.reference.spectra import (
    NEGLIGIBLE_SHARE,
    System,
    compare_height,
    is_resolved,
    wavenumbers,
)

_COHERENCE = 0.02
_MAX_PAIR_PHASE = 100  # wavenumber times distance; beyond it the coherence takes long to compute
_COARSEST_FIT = 2**13  # the shortest FFT to which memory may limit the fit of a filter


def sea_cross_spectrum(
    systems: Sequence[System], water: Water, lag: complex, freq: Floats, energy: Floats
) -> Complexes | None:
    """Return E[c conj c'] / 2 of two sites, the first `lag` = east + i north from the second.

    `energy` is (system, freq). The result is None if the sites are too far apart, or if a file
    leaves a direction open.
    """
    phase = wavenumbers(freq, water) * abs(lag)
    if phase.max() > _MAX_PAIR_PHASE:
        return None
    order = math.ceil(1.5 * phase.max()) + 12  # higher harmonics of the pattern are below 1e-9
    bearings = np.arange(2 * order + 1) * (2 * np.pi / (2 * order + 1))
    # Waves from a bearing travel against the vector (sin, cos) of it.
    pattern = np.exp(-1j * np.outer(phase, np.sin(bearings + np.angle(lag))))
    cross = np.zeros(len(freq), complex)
    for system, of_system in zip(systems, energy, strict=True):
        if of_system.any():
            weights = np.fft.irfft(circular_moments(system, freq, order)[0].conj(), len(bearings))
            cross += of_system * (weights * pattern).sum(axis=1)
    return cross if np.isfinite(cross).all() else None


def compare_cross_spectrum(
    pair: str, found: Complexes, expected: Complexes, scale: Floats
) -> Comparison:
    """Compare a pair's cross-spectrum in some cells. `scale` is what full coherence would give."""
    error = 100 * float(np.abs(found - expected).sum() / max(scale.sum(), TINY))
    return Comparison(f"error in the cross-spectrum of {pair}", error, 0, 100 * _COHERENCE, "%")


def compare_filter(
    subject: str,
    impulse: Floats,
    error: float,
    cycles: Floats,
    energy: Floats,
    whole: float,
    sea: bool,
) -> Iterator[Comparison]:
    """Compare the variance and the period that a filter gives one site.

    The stated `error` bounds that of every correlation. So the period is tested by the correlation
    after a quarter of it, which changes about 1.5 times as fast.

    Args:
        subject: The name of the site.
        impulse: Its response to each source of unit noise; shape (lag, source).
        error: The filter's spectral error.
        cycles: The frequencies of the target, in cycles per sample.
        energy: The variance that is expected at each.
        whole: The variance of the whole spectrum.
        sea: Whether the site has an elevation.
    """
    variance, floor = float(energy.sum()), NEGLIGIBLE_SHARE * whole
    allowed = (error + 2 * RELATIVE) * variance + floor
    yield compare_height(subject, float((impulse**2).sum()), variance, allowed, sea)
    if is_resolved(variance, whole):
        detail = f"correlation of {subject} with itself a quarter of the mean period later"
        yield compare_correlation(
            detail, (impulse, impulse), error, cycles, energy, (energy, energy)
        )


def compare_correlation(
    detail: str,
    impulses: tuple[Floats, Floats],
    error: float,
    cycles: Floats,
    cross: Array,
    energy: tuple[Floats, Floats],
) -> Comparison:
    """Compare the correlation of one filtered site with another a quarter of a period earlier."""
    (first, second), scale = impulses, math.sqrt(energy[0].sum()) * math.sqrt(energy[1].sum())
    lag = max(1, round(float(energy[0].sum() / (energy[0] @ cycles)) / 4))
    found = float((first[lag:] * second[: max(len(second) - lag, 0)]).sum()) / scale
    expected = float((cross @ np.exp(-2j * np.pi * lag * cycles)).real) / scale
    # The target and the fit each move energy to the middle of a cell.
    cell = max(float(np.diff(cycles).max(initial=0)), 1 / _COARSEST_FIT)
    tolerance = error + 2 * RELATIVE + 2 * np.pi * lag * cell
    return Comparison(detail, found, expected, tolerance + (0 if first is second else _COHERENCE))
