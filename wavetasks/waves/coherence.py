"""The complex coherence of a case between places, on any current."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.coherence import coherence, coherences
from wavetasks.waves.components import typical_waves

# Chosen: so many directions at each frequency, shifted from one frequency to the next, leave an
# error below 1e-3 in the mean over a band.
_DIRECTIONS, _MOST_WAVES = 64, 2**20


def pair_coherence(case: SeaCase, lag_x: float, lag_y: float) -> Complexes:
    """Return the mean of exp(i k · lag) over the directions at each frequency, for a lag in m."""
    if not case.water.shifts_waves:
        return coherence(case.sea, case.lattice, lag_x, lag_y)
    # The wavenumber jumps where waves are blocked, so a Fourier series in heading will not do.
    kx, ky = _wavenumbers(case)
    phase = kx * np.float32(lag_x) + ky * np.float32(lag_y)
    real, imaginary = (part(phase).mean(axis=1, dtype=float) for part in (np.cos, np.sin))
    return np.asarray(real + 1j * imaginary)


def pair_coherences(case: SeaCase, lags: Sequence[tuple[float, float]]) -> Complexes:
    """Return `pair_coherence` for several lags (x, y), to single precision; shape (lag, freq)."""
    if not case.water.shifts_waves:
        return coherences(case.sea, case.lattice, lags)
    by_lag = {lag: pair_coherence(case, *lag) for lag in set(lags)}
    return np.array([by_lag[lag] for lag in lags])


@lru_cache(maxsize=1)
def _wavenumbers(case: SeaCase) -> Floats:
    """Return those of equally likely waves; shape (kx or ky, freq, direction)."""
    count = len(case.energy)
    waves = typical_waves(case, min(_MOST_WAVES, _DIRECTIONS * count))
    return np.array([waves.kx, waves.ky], np.float32).reshape(2, count, -1)
