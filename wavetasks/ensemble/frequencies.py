"""The band of a case, and the frequencies that its method puts in it."""

import math

from wavetasks.errors import InputError
from wavetasks.recipe.methods import FixedLines, Harmonics, LatticeMethod
from wavetasks.recipe.model import Recipe, Time
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.lattice import Lattice, build_lattice
from wavetasks.spectra.lines import equal_energy, equal_frequency
from wavetasks.spectra.sea import Sea
from wavetasks.text import rounded_down

_FINE_CELLS = 1024
_FREEDOM = 8  # waves for each that the measurements take up
_NEGLIGIBLE = 0.005  # of a channel's variance, as in the default band of a sea


def frequencies_of(
    recipe: Recipe, sea: Sea, joint: CrossSpectrum | None, fitted: float = 0
) -> Lattice:
    """`fitted` is the seconds of measurements that the waves must be free to meet."""
    method, step = recipe.method, recipe.time.step
    band = recipe.source.band or (_joint_band(joint, 0.5 / step) if joint else sea.default_band())
    if band[1] > (nyquist := 0.5 / step) * (1 + 1e-12):
        key = "joint.band" if joint else "sea.band"
        raise InputError(
            f"{key} reaches {band[1]:.4g} Hz, above the Nyquist frequency of {nyquist:.4g} Hz for "
            f"time.step {step:g} s. Use a step of {rounded_down(0.5 / band[1]):g} s or less, "
            f"or give a lower {key}."
        )
    if isinstance(method, LatticeMethod):
        return build_lattice(
            band, recipe.time, method, int(_FREEDOM * fitted * (band[1] - band[0]))
        )
    if isinstance(method, FixedLines):
        if method.kind == "equal-energy":
            return equal_energy(sea, band, method.components, step)
        return equal_frequency(band, method.components, step)
    if isinstance(method, Harmonics):
        # The factor is tabulated more finely than the harmonics lie, so their jitter follows it.
        fine = max(2, math.ceil(_FINE_CELLS / method.components))
        return equal_frequency(band, fine * method.components, step)
    # A filter has no frequencies of its own. These describe its target, whatever the duration.
    rows = int(((joint.freq >= band[0]) & (joint.freq <= band[1])).sum()) if joint else 0
    return build_lattice(band, Time(duration=step, step=step), LatticeMethod(kind=""), rows)


def _joint_band(joint: CrossSpectrum, nyquist: float) -> tuple[float, float]:
    """All of the table, or up to the Nyquist frequency if next to nothing lies beyond it."""
    low, high = joint.support()
    if low < nyquist < high and joint.share_within(low, nyquist).min() >= 1 - _NEGLIGIBLE:
        return low, nyquist
    return low, high
