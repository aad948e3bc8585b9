"""The range of seas in which the wave theories hold, and warnings for seas outside it."""

import math
from collections.abc import Iterator

from wavetasks.spectra.sea import Sea

# Steepness is Hs over the peak wavelength L.
_MAX_STEEPNESS = 1 / 15  # measured seas stay below it
MAX_HS_OVER_DEPTH = 0.6  # where depth-limited breaking sets in
_MAX_SECOND_ORDER_STEEPNESS = 0.05
MAX_URSELL = 26  # where Stokes' theory gives way to that of long waves


def ursell_number(hs: float, sea: Sea) -> float:
    """Return Hs L² / h³, with the peak wavelength L and the depth h of a sea."""
    wavelength = 2 * math.pi / sea.peak_wavenumber
    return hs * wavelength**2 / sea.water.depth**3


def breaking_warnings(sea: Sea) -> Iterator[str]:
    """Yield a warning for each limit beyond which a real sea would break."""
    if sea.steepness > _MAX_STEEPNESS:
        yield (
            f"Hs is 1/{1 / sea.steepness:.1f} of the peak wavelength. Real seas break near "
            f"1/{1 / _MAX_STEEPNESS:.0f}; check hs and the period."
        )
    if sea.hs > MAX_HS_OVER_DEPTH * sea.water.depth:
        yield (
            f"Hs is {sea.hs / sea.water.depth:.2f} of the depth. Real seas break near "
            f"{MAX_HS_OVER_DEPTH}; this one will not."
        )


def second_order_warnings(sea: Sea) -> Iterator[str]:
    """Yield a warning for each limit of second-order theory that the sea exceeds."""
    if sea.steepness > _MAX_SECOND_ORDER_STEEPNESS:
        yield (
            f"The steepness Hs / L is {sea.steepness:.3f}. Above {_MAX_SECOND_ORDER_STEEPNESS}, "
            "higher orders and breaking shape the highest crests, and order 2 has neither."
        )
    if (ursell := ursell_number(sea.hs, sea)) > MAX_URSELL:
        yield (
            f"The Ursell number Hs L² / h³ is {ursell:.0f}. Above {MAX_URSELL} the theory "
            "fails: troughs grow false humps, and the skewness is not that of a real sea."
        )
