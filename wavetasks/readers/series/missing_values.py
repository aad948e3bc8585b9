"""Recognize the numbers that loggers write in place of a missing sample."""

import numpy as np

from wavetasks.arrays import Floats

MIN_FILL_VALUE = 1e20  # This and larger magnitudes are fill values, such as netCDF's 9.97e36.

# 9, 9.9, 9.99 and so on up to 999999.9999. A plain 9 is too likely to be a measurement.
_ALL_NINES = [10**digits - 10.0**-decimals for digits in range(1, 7) for decimals in range(5)]
_INT16_LIMITS = [32767, 32768]
_CODE_MAGNITUDES = np.sort([*_ALL_NINES[1:], *_INT16_LIMITS])
_CODE_TOLERANCE = 2e-7  # relative; allows for a code that was stored in single precision
_SIGNAL_QUANTILES = (0.002, 0.998)  # the range of a signal, without its spikes


def mask_missing_codes(values: Floats) -> Floats:
    """Return one channel with fill values, and codes such as -999.99, replaced by NaN.

    A signal in millimetres may really pass through 99.9. So a value counts as a code only if it
    lies further from the middle of the signal's range than that range is wide.
    """
    values = np.where(np.abs(values) < MIN_FILL_VALUE, values, np.nan)
    magnitude = np.abs(values)
    next_code = np.searchsorted(_CODE_MAGNITUDES * (1 + _CODE_TOLERANCE), magnitude)
    code = _CODE_MAGNITUDES.take(next_code, mode="wrap")
    is_code = np.abs(magnitude - code) <= _CODE_TOLERANCE * code
    signal = values[~is_code & ~np.isnan(values)]
    if len(signal):
        low, high = np.quantile(signal, _SIGNAL_QUANTILES)
        is_code &= np.abs(values - (low + high) / 2) > high - low
    return np.where(is_code, np.nan, values)
