"""The filter of a case, and the one impulse response that any kind of filter comes down to."""

from functools import lru_cache

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.errors import InputError
from wavetasks.methods.filters.arma import MAX_UNKNOWNS, arma_response, fit_arma
from wavetasks.methods.filters.taps import fit_taps, taps_response
from wavetasks.methods.filters.target import MAX_VALUES, goals
from wavetasks.recipe.methods import Arma, Taps
from wavetasks.waves.components import Factor

ARMA_TOLERANCE = 0.05
_TAIL = 1e-15  # of a channel's variance: what is cut from a response lies below float32


@lru_cache(maxsize=2)
def design(ensemble: Ensemble, case: Case) -> Factor:
    """storage/FORMAT.md describes the arrays."""
    method = ensemble.recipe.method
    with threadpool_limits(1):
        if isinstance(method, Taps):
            taps, error = fit_taps(goals(case, ensemble.sites), method.kind, method.tolerance)
            factor, tolerance = {"taps": taps}, method.tolerance
        elif isinstance(method, Arma):
            orders = (method.ar or 0, method.ma or 0) if method.ar or method.ma else None
            if orders and max(orders) * ensemble.sites.count > MAX_UNKNOWNS:
                most = MAX_UNKNOWNS // ensemble.sites.count
                raise InputError(f"method: with these channels, keep ar and ma to {most} or less.")
            tolerance = method.tolerance or (np.inf if orders else ARMA_TOLERANCE)
            (ar, ma), error = fit_arma(goals(case, ensemble.sites), orders, tolerance)
            factor = {"ar": ar, "ma": ma}
        else:
            raise TypeError(f"{method.kind} has no filter")
    if error > tolerance:
        other = "cholesky, which is exact" if method.kind == "filter" else "filter or cholesky"
        raise InputError(
            f"method: the best {method.kind} found has a spectral error of {error:.2g}, above the "
            f"tolerance of {tolerance:g}. Raise method.tolerance, or use {other}."
        )
    return factor | {"error": np.array(error)}


def describe(factor: Factor) -> str:
    size = f"{len(factor['taps']):,} taps" if "taps" in factor else ""
    size = size or f"ar {len(factor['ar'])}, ma {len(factor['ma']) - 1}"
    return f"{size}, spectral error {factor['error']:.2%}"


def response(factor: Factor, kind: str, length: int) -> Complexes:
    if kind == "arma":
        return arma_response(factor["ar"], factor["ma"], length)
    return taps_response(factor["taps"], length, kind)


def impulse_response(factor: Factor, kind: str) -> tuple[Floats, int]:
    """From noise to channels, as (lag, to, from), and the place of lag 0 in it.

    A recursion or a cascade is unrolled until its tail is lost in rounding. Any stretch of a record
    can then be made on its own, with no start-up transient.
    """
    if kind == "filter":
        return factor["taps"], len(factor["taps"]) // 2
    longest = max(len(each) for each in factor.values() if each.ndim)
    length = 2 ** (4 * longest).bit_length()
    while True:
        whole = fft.fftshift(fft.irfft(response(factor, kind, length), axis=0), axes=0)
        power = (whole**2).sum(axis=2)
        share = (power / np.maximum(power.sum(axis=0), 1e-300)).max(axis=1)
        kept = np.flatnonzero((share.cumsum() > _TAIL) & (share[::-1].cumsum()[::-1] > _TAIL))
        first, last = min([length // 2, *kept[:1]]), max([length // 2, *kept[-1:]])
        if length // 16 < first and last < length - length // 16:
            return whole[first : last + 1], length // 2 - first
        if whole.size > MAX_VALUES or length > 2**20:
            raise InputError(
                f"method: this {kind} rings for more than {length // 2:,} steps, which is too long "
                "to make in independent blocks. Use filter, or raise method.tolerance."
            )
        length *= 2
