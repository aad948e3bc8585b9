"""The methods `filter`, `regression` and `arma`: white noise through a filter."""

from collections.abc import Iterable

import numpy as np
from scipy import fft

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.methods.filters.design import design, impulse_response
from wavetasks.numerics.indexing import Window, as_slice
from wavetasks.numerics.random import RandomStream
from wavetasks.spectra.lattice import Lattice
from wavetasks.waves.components import Factor


def factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    """A filter spans all frequencies, so there is one band."""
    return design(ensemble, case)


def realize(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    """By overlap and save. Stretches are cut from the whole record, so rounding is the same in any
    block."""
    impulse, ahead = impulse_response(next(iter(bands)), ensemble.recipe.method.kind)
    length = max(2**12, 2 ** (3 * len(impulse) // 2).bit_length())
    gains = fft.rfft(impulse[:, as_slice(window.x)].transpose(2, 1, 0), length)
    hop, time = length - len(impulse) + 1, window.time
    for member, series in zip(members, out, strict=True):
        stream = RandomStream(ensemble.recipe.seed, case.index, member)
        for start in range(time.start - time.start % hop, time.stop, hop):
            needed = range(start + ahead + hop - length, start + ahead + hop)
            spectra = np.zeros(gains.shape[1:], complex)
            for source, gain in enumerate(gains):
                spectra += gain * fft.rfft(stream.white_noise(needed, source))
            part = range(max(start, time.start), min(start + hop, time.stop))
            made = fft.irfft(spectra, length)[:, -hop:]
            series[as_slice(part, time.start), 0] = made[:, as_slice(part, start)].T
