"""Fitting the filter of a case, and the one impulse response that any kind of filter comes to."""

from functools import lru_cache

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.methods.filters.arma import MAX_UNKNOWNS, arma_response, fit_arma
from wavetasks.methods.filters.taps import fit_taps, taps_response
from wavetasks.methods.filters.target import MAX_VALUES, goals
from wavetasks.methods.model import Factor
from wavetasks.numerics.geometry import Sites
from wavetasks.recipe.methods import AnyMethod, Arma, Taps
from wavetasks.spectra.case import Case

ARMA_TOLERANCE = 0.05
_NEGLIGIBLE_TAIL = 1e-15  # of a channel's variance: what is cut from a response lies below float32
_LONGEST_RESPONSE = 2**20


@lru_cache(maxsize=2)
def design(section: AnyMethod, case: Case, sites: Sites) -> Factor:
    """Return the coefficients of the fitted filter, and its spectral `error`.

    Raises:
        InputError: No filter of this kind meets the tolerance.
    """
    with threadpool_limits(1):
        if isinstance(section, Taps):
            tolerance = section.tolerance
            taps, error = fit_taps(goals(case, sites), section.kind, tolerance)
            coefficients = {"taps": taps}
        elif isinstance(section, Arma):
            orders = _given_orders(section, sites)
            tolerance = section.tolerance or (np.inf if orders else ARMA_TOLERANCE)
            (ar, ma), error = fit_arma(goals(case, sites), orders, tolerance)
            coefficients = {"ar": ar, "ma": ma}
        else:
            raise TypeError(f"{section.kind} has no filter")
    if error > tolerance:
        other = "cholesky, which is exact" if section.kind == "filter" else "filter or cholesky"
        raise InputError(
            f"method: the best {section.kind} found has a spectral error of {error:.2g}, above the "
            f"tolerance of {tolerance:g}. Raise method.tolerance, or use {other}."
        )
    return coefficients | {"error": np.array(error)}


def _given_orders(section: Arma, sites: Sites) -> tuple[int, int] | None:
    if not (section.ar or section.ma):
        return None
    orders = section.ar or 0, section.ma or 0
    if max(orders) * sites.count > MAX_UNKNOWNS:
        most = MAX_UNKNOWNS // sites.count
        raise InputError(f"method: with these channels, keep ar and ma to {most} or less.")
    return orders


def frequency_response(factor: Factor, kind: str, length: int) -> Complexes:
    """Return the gains from noise to channels on the bins of an FFT; (bin, channel, source)."""
    if kind == "arma":
        return arma_response(factor["ar"], factor["ma"], length)
    return taps_response(factor["taps"], length, kind)


def impulse_response(factor: Factor, kind: str) -> tuple[Floats, int]:
    """Return the response (lag, channel, source) to a pulse of noise, and the index of lag 0.

    A recursion or a cascade is unrolled until its tail is lost in rounding. Any stretch of a record
    can then be made on its own, with no start-up transient.
    """
    if kind == "filter":
        return factor["taps"], len(factor["taps"]) // 2
    most_terms = max(len(array) for array in factor.values() if array.ndim)
    length = 2 ** (4 * most_terms).bit_length()
    while True:
        centred = fft.fftshift(fft.irfft(frequency_response(factor, kind, length), axis=0), axes=0)
        first, last = _significant_lags(centred)
        # With quiet margins at both ends, nothing has wrapped around.
        if length // 16 < first and last < length - length // 16:
            return centred[first : last + 1], length // 2 - first
        if centred.size > MAX_VALUES or length > _LONGEST_RESPONSE:
            raise InputError(
                f"method: this {kind} rings for more than {length // 2:,} steps, which is too long "
                "to make in independent blocks. Use filter, or raise method.tolerance."
            )
        length *= 2


def _significant_lags(centred: Floats) -> tuple[int, int]:
    """Return the first and the last index to keep of a response whose lag 0 is in the middle."""
    power = (centred**2).sum(axis=2)
    share = (power / np.maximum(power.sum(axis=0), 1e-300)).max(axis=1)
    before, after = share.cumsum(), share[::-1].cumsum()[::-1]
    kept = np.flatnonzero((before > _NEGLIGIBLE_TAIL) & (after > _NEGLIGIBLE_TAIL))
    kept = np.append(kept, len(centred) // 2)
    return int(kept.min()), int(kept.max())
