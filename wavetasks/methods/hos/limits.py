"""The grids and seas that the high-order spectral method refuses, and those that it warns of.

Steepness here is kp Hs / 2, with kp the peak wavenumber. Each message gives numbers that would do.
"""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.evolution.domain import Domain
from wavetasks.evolution.start import nearest_modes
from wavetasks.methods.hos.setup import SHORTEST_RAMP, default_ramp, evolution_of
from wavetasks.spectra.case import SeaCase
from wavetasks.text import rounded_down, rounded_up
from wavetasks.waves.components import Waves, typical_waves
from wavetasks.waves.validity import MAX_HS_OVER_DEPTH, MAX_URSELL, ursell_number

MAX_WITHOUT_MODE = 0.01  # chosen: of the band's energy
_MAX_NODES = 2**22  # chosen: of the dealiased grid
_MAX_STEPS = 10**8  # chosen: of one member
_WAVES = 2**15  # chosen, to sample the directional spectrum
_ACROSS = 1e-6  # chosen: the mean square of the sine to a line of nodes that counts as none

# From trials. In each pair the first value draws a warning, and the second a refusal.
_STEEP, _TOO_STEEP = 0.12, 0.2
_FINE, _TOO_FINE = 1.5, 4.0  # the highest wavenumber along an axis, times Hs / 2
_SMALL, _TOO_SMALL = 8, 2  # peak wavelengths along an axis
_COARSE = 5  # peak wavenumbers, which the modes should reach in the direction of the waves
_COARSE_ACROSS = 3  # and across it


def check_case(ensemble: Ensemble, case: SeaCase) -> None:
    """Raise InputError if the grid cannot carry a case, or the case would break at once."""
    evolution = evolution_of(ensemble, case)
    domain, order = evolution.domain, evolution.order
    if (nodes := math.prod(domain.dealiased_shape(order))) > _MAX_NODES:
        raise InputError(
            f"grid: at order {order}, hos would form its products on {nodes:,} nodes, more than "
            f"the limit of {_MAX_NODES:,}. Use a smaller domain and more members."
        )
    if not domain.axes:
        raise InputError(
            "grid: for hos the grid is the periodic domain, and this one has no room for a wave. "
            f"Use nx: {_nodes_for(case, _spacing_for(case, _COARSE))} with dx: "
            f"{_spacing_for(case, _COARSE):g}."
        )
    if not case.is_flat:
        waves = typical_waves(case, _WAVES)
        _check_directions(waves, domain)
        _check_height(case)
        _refuse(_small_domain(case, waves, domain, _TOO_SMALL))
        _check_band(case, waves, domain)
        _refuse(_fine_grid(case, domain, _TOO_FINE))
    steps = evolution.step_count(ensemble.sampling.samples)
    if steps > _MAX_STEPS:
        raise InputError(
            f"a member would take {steps:,} steps, more than the limit of {_MAX_STEPS:,}. "
            "Shorten time.duration or method.ramp, or raise time.step."
        )


def limit_warnings(ensemble: Ensemble, case: SeaCase) -> Iterator[str]:
    """Yield a warning for each way in which the grid or the sea strains the method."""
    evolution, waves = evolution_of(ensemble, case), typical_waves(case, _WAVES)
    yield from _small_domain(case, waves, evolution.domain, _SMALL)
    yield from _coarse_grid(case, waves, evolution.domain)
    yield from _fine_grid(case, evolution.domain, _FINE)
    if _steepness(case) > _STEEP:
        yield (
            f"The sea is steep: kp Hs / 2 is {_steepness(case):.3f}. Above {_STEEP} crests break, "
            "and the guard takes energy from them; see energy_lost in the store. "
            f"An Hs of {_height_for(case, _STEEP):g} m or less would do."
        )
    if (ursell := ursell_number(case.sea.hs, case.sea)) > MAX_URSELL:
        yield (
            f"The Ursell number Hs L² / h³ is {ursell:.0f}. Above {MAX_URSELL} the expansion "
            "converges slowly, so compare two values of method.order. An Hs of "
            f"{rounded_down(case.sea.hs * MAX_URSELL / ursell):g} m or less would do."
        )
    if evolution.ramp * case.peak < SHORTEST_RAMP * (1 - 1e-3):
        yield (
            f"method.ramp is {evolution.ramp * case.peak:.2g} peak periods, so the start sheds "
            f"false free waves. The default of {default_ramp(case):.3g} s would do."
        )


def _refuse(reasons: Iterator[str]) -> None:
    if text := " ".join(reasons):
        raise InputError(text[0].lower() + text[1:])


def _steepness(case: SeaCase) -> float:
    return case.sea.peak_wavenumber * case.sea.hs / 2


def _height_for(case: SeaCase, steepness: float) -> float:
    return rounded_down(2 * steepness / case.sea.peak_wavenumber)


def _spacing_for(case: SeaCase, reach: float) -> float:
    """Return a spacing at which the modes reach a little beyond so many peak wavenumbers."""
    return rounded_down(math.pi / (1.05 * reach * case.sea.peak_wavenumber))


def _nodes_for(case: SeaCase, spacing: float) -> int:
    """Return a number of nodes that makes the domain long enough."""
    return math.ceil(_SMALL * 2 * math.pi / (case.sea.peak_wavenumber * spacing))


def _check_height(case: SeaCase) -> None:
    if _steepness(case) > _TOO_STEEP:
        raise InputError(
            f"the sea is too steep for hos: kp Hs / 2 is {_steepness(case):.3f}, and above "
            f"{_TOO_STEEP} it would break all the time. The limit is an Hs of "
            f"{_height_for(case, _TOO_STEEP):g} m, and {_height_for(case, _STEEP):g} m or less "
            "hardly breaks."
        )
    if case.sea.hs > (highest := MAX_HS_OVER_DEPTH * case.water.depth):
        raise InputError(
            f"the water is too shallow for hos: Hs is {case.sea.hs / case.water.depth:.2f} of the "
            f"depth, so the waves would be surf. The limit is an Hs of {rounded_down(highest):g} m."
        )


def _shares(waves: Waves) -> Floats:
    energy = np.abs(waves.amplitude) ** 2
    return np.asarray(energy / energy.sum())


def _alignment(waves: Waves, axis: str) -> float:
    """Return the mean square of the cosine between the waves and an axis, weighted by energy."""
    along = waves.kx if axis == "x" else waves.ky
    return float(_shares(waves) @ (along**2 / (waves.kx**2 + waves.ky**2)))


def _check_directions(waves: Waves, domain: Domain) -> None:
    for axis, other, directions in (("y", "x", "270 or 90"), ("x", "y", "180 or 0")):
        if axis not in domain.axes and _alignment(waves, axis) > _ACROSS:
            raise InputError(
                f"grid: with n{axis} below 3, hos carries only long crests that travel along "
                f"{other}. Give from_direction: {directions} and no spreading, or a larger n{axis}."
            )


def _check_band(case: SeaCase, waves: Waves, domain: Domain) -> None:
    """Raise InputError if more than a trace of the band is too short or too long for any mode."""
    shares = _shares(waves)
    if (missing := 1 - shares[nearest_modes(waves, domain)[1]].sum()) <= MAX_WITHOUT_MODE:
        return
    k = np.hypot(waves.kx, waves.ky)
    side = min(length for length, _ in domain.axes.values())
    if shares[k < math.sqrt(2) * math.pi / side].sum() > missing / 2:
        raise InputError(
            f"the domain is too small: {missing:.1%} of the band's energy is in waves too long for "
            f"it. Make each side {rounded_up(2 * math.pi / k.min()):g} m or more, or raise the "
            "lower limit of sea.band."
        )
    spacing = _spacing_for(case, max(_COARSE, k.max() / case.sea.peak_wavenumber))
    raise InputError(
        f"the grid is too coarse: {missing:.1%} of the band's energy is in waves shorter than two "
        f"of its steps, and hos cannot carry those. A spacing of {spacing:g} m would do, or give "
        "a lower sea.band."
    )


def _small_domain(case: SeaCase, waves: Waves, domain: Domain, fewest: float) -> Iterator[str]:
    for axis, (length, _) in domain.axes.items():
        wavelengths = length * case.sea.peak_wavenumber / (2 * math.pi)
        if wavelengths < fewest and _alignment(waves, axis) > _ACROSS:
            spacing = domain.spacing["yx".index(axis)]
            yield (
                f"The domain is too small: it is {wavelengths:.2g} peak wavelengths along {axis}, "
                "so few modes carry the sea, and each wave soon meets itself. At this spacing, "
                f"n{axis}: {_nodes_for(case, spacing)} would do."
            )


def _coarse_grid(case: SeaCase, waves: Waves, domain: Domain) -> Iterator[str]:
    alignments = {axis: _alignment(waves, axis) for axis in domain.axes}
    for axis, (length, top) in domain.axes.items():
        wanted = _COARSE if alignments[axis] == max(alignments.values()) else _COARSE_ACROSS
        reach = 2 * math.pi * top / length / case.sea.peak_wavenumber
        if reach < wanted and alignments[axis] > _ACROSS:
            yield (
                f"The grid is too coarse: along {axis} its modes end at {reach:.2g} peak "
                "wavenumbers, which cuts off the harmonics that sharpen crests. "
                f"d{axis}: {_spacing_for(case, wanted):g} would do."
            )


def _fine_grid(case: SeaCase, domain: Domain, most: float) -> Iterator[str]:
    for axis, (length, top) in domain.axes.items():
        if (size := math.pi * top / length * case.sea.hs) > most:
            yield (
                f"The grid is too fine: along {axis} its highest wavenumber times Hs / 2 is "
                f"{size:.2g}. Above {_FINE} the shortest waves break on the crests of the long "
                f"ones. d{axis}: {rounded_up(math.pi * case.sea.hs / 2 / _FINE):g} would do."
            )
