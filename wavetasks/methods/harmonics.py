"""Sums of harmonics from the triangular factor of a matrix: `harmonics`, whose frequencies are
jittered, and for a joint process `equal-energy` and `equal-frequency`, whose are not."""

from collections.abc import Iterable

import numpy as np
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.kernels.time_nufft import sum_lines
from wavetasks.numerics.cholesky import LOADINGS, ordered_factors
from wavetasks.numerics.indexing import Window, as_slice
from wavetasks.numerics.random import RandomStream, unit_noise
from wavetasks.recipe.methods import Harmonics
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.matrices import cell_matrices
from wavetasks.waves.components import Factor


def factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    with threadpool_limits(1):
        lower = ordered_factors(cell_matrices(case, ensemble.sites, band), LOADINGS[0])
    return {"lower": lower.astype(np.complex64)}


def realize(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    lower = np.concatenate([band["lower"][:, as_slice(window.x)] for band in bands])
    method, lines, sources = ensemble.recipe.method, case.lattice, np.arange(ensemble.sites.count)
    count = method.components if isinstance(method, Harmonics) else len(lower)
    fine = len(lower) // count  # cells of the factor in the band of one harmonic
    for member, series in zip(members, out, strict=True):
        stream = RandomStream(ensemble.recipe.seed, case.index, member)
        uniforms = np.array([stream.uniforms(range(count), source) for source in sources.tolist()])
        place = (np.arange(count) + uniforms[..., 2]) * fine
        cell = np.minimum(place.astype(int), len(lower) - 1)
        freq = lines.freq[cell]
        if isinstance(method, Harmonics):
            freq = np.interp(place, np.arange(len(lines.edges)), lines.edges)
        gain = lower[cell, :, sources[:, None]].reshape(cell.size, -1).T
        amplitudes = gain * (np.sqrt(2 * fine) * unit_noise(uniforms, "fixed").ravel())
        omega, samples = 2 * np.pi * freq.ravel(), ensemble.recipe.time.samples
        sum_lines(omega, amplitudes, lines.step, samples, window.time, series[:, 0])
