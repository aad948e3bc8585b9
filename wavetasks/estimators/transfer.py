"""Transfer functions of first and second order, from a Gaussian input x and an output y.

With X and Y the DFTs of segments under a window v, and S the density of x,

    Y = H X + G X' + R, by least squares
    sum(f1, f2)        = step² <R(f1 + f2) X*(f1) X*(f2)> / (Σv³ S(f1) S(f2))
    difference(f1, f2) = step² <R(f1 - f2) X*(f1) X(f2)>  / (Σv³ S(f1) S(f2))

X' is the DFT under the window's derivative. Its term takes up the change of H across one bin, which
would bias H where the spectrum is steep. A positive phase is a lead. Standard errors come from
leaving out each of some groups of consecutive segments in turn, which is the jackknife.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from wavetasks.arrays import Complexes, Floats, Ints

FEWEST_SEGMENTS = 16  # chosen
# All chosen.
_GROUPS = 16
_HOPS = 4  # segments that overlap each sample; the cube of a window is narrow
_LINEAR_BAND, _QUADRATIC_BAND = 0.01, 0.1  # the least density of the input, over its highest
_FIRST_BIN = 2  # those below hold the mean and the drift
_MOST_PAIRED = 64  # frequencies


class Estimated(NamedTuple):
    """Complex values at frequencies in Hz, or at all pairs of them, with standard errors."""

    freq: Floats
    values: Complexes
    errors: Floats  # the rms of the complex error


class Transfer(NamedTuple):
    """The transfer functions. The QTFs are None if the sampling is too coarse for sum waves."""

    linear: Estimated
    coherence: Floats  # squared, at the frequencies of `linear`
    sum: Estimated | None
    difference: Estimated | None


def segment_count(lengths: Sequence[int], segment: int) -> int:
    """Return the number of segments that stretches of these lengths give."""
    return sum(max(0, (length - segment) // (segment // _HOPS) + 1) for length in lengths)


def identify(parts: Sequence[Floats], segment: int, step: float) -> Transfer:
    """Return the estimates from stretches (input or output, time) that have no mean."""
    angle = 2 * np.pi * np.arange(segment) / segment
    window = (1 - np.cos(angle)) / 2
    views = (np.lib.stride_tricks.sliding_window_view(part, segment, axis=1) for part in parts)
    segments = np.hstack([view[:, :: segment // _HOPS] for view in views])
    (x, y), tilted = fft.rfft(segments * window), fft.rfft(segments[0] * np.sin(angle))
    freq, groups = fft.rfftfreq(segment, step), np.array_split(np.arange(len(x)), _GROUPS)

    def kept_means(sums: Complexes) -> Complexes:
        """Return the mean over all segments, and then those without each group."""
        sizes = np.array([0, *map(len, groups)]).reshape(-1, *[1] * (sums.ndim - 1))
        return np.asarray((sums.sum(0) - np.concatenate([0 * sums[:1], sums])) / (len(x) - sizes))

    def means_of(values: Complexes) -> Complexes:
        return kept_means(np.array([values[group].sum(axis=0) for group in groups]))

    power = np.maximum(means_of(np.abs(x) ** 2).real, 1e-300)
    band = _band(power[0], _LINEAR_BAND)
    terms = np.stack([x[:, band], tilted[:, band]], axis=2)
    normal = means_of(terms.conj()[..., None] * terms[:, :, None])
    gains = np.linalg.pinv(normal) @ means_of(terms.conj() * y[:, band, None])[..., None]
    # Outside its band the input is too weak to give H, and adds nothing to the output.
    rest = y.copy()
    rest[:, band] -= (terms * gains[0, ..., 0]).sum(axis=2)
    left, whole = ((np.abs(each[:, band]) ** 2).sum(axis=0) for each in (rest, y))
    linear, coherence = (
        _jackknife(freq[band], gains[..., 0, 0]),
        1 - left / np.maximum(whole, 1e-300),
    )

    paired = _band(power[0], _QUADRATIC_BAND)
    paired = paired[2 * paired < len(freq)]
    paired = paired[:: -(-len(paired) // _MOST_PAIRED) or 1]
    if len(paired) < 2:
        return Transfer(linear, coherence, None, None)
    density = 2 * step * power[:, paired] / (window**2).sum()
    scale = step**2 / ((window**3).sum() * density[:, :, None] * density[:, None])
    qtfs = []
    for sign in (1, -1):
        sums = np.array([_triple_sums(x[group], rest[group], paired, sign) for group in groups])
        qtfs.append(_jackknife(freq[paired], kept_means(sums) * scale))
    return Transfer(linear, coherence, *qtfs)


def _band(power: Floats, least: float) -> Ints:
    """Return the bins from the first to the last whose power passes a share of the highest."""
    (strong,) = np.nonzero(power[_FIRST_BIN:] >= least * power[_FIRST_BIN:].max())
    return np.arange(strong[0], strong[-1] + 1) + _FIRST_BIN


def _triple_sums(x: Complexes, y: Complexes, bins: Ints, sign: int) -> Complexes:
    second, rows = x[:, bins].conj() if sign > 0 else x[:, bins], []
    for first in bins:
        third = first + sign * bins
        output = np.where(third < 0, y[:, np.abs(third)].conj(), y[:, np.abs(third)])
        rows.append(x[:, first].conj() @ (output * second))
    return np.array(rows)


def _jackknife(freq: Floats, estimates: Complexes) -> Estimated:
    """Return the first of the estimates, with the error that the others show."""
    return Estimated(freq, estimates[0], np.sqrt((len(estimates) - 2) * estimates[1:].var(axis=0)))
