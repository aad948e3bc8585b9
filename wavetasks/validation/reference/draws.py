"""The waves of one member against the dispersion relation, the tables and their random numbers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.validation.reference.comparison import EXACT, RELATIVE, TINY, Comparison, worst_of
from wavetasks.validation.reference.currents import Water, frequency_on_current, highest_frequency
from wavetasks.validation.reference.directions import table_levels

STRATA = 16  # each run of so many frequencies takes one heading from each of as many sectors
# One test fails by chance with probability 2 exp(-50), so 1e9 cases do with less than 1e-12.
_NEG_LOG_ALPHA = 50.0
_FELT_CURRENT = 1e-5  # of a sheared current's speed: the error of the tables of its mean
_LONGER = 0.99
_COUNTED_HEADINGS, _SEARCHED_HEADINGS = 256, 120
_NEAR_BLOCKING = 0.01  # relative, in frequency: the error of that search


class PlaneWaves(NamedTuple):
    """The terms of Re Σ amplitude exp(i (kx x + ky y - omega t))."""

    omega: Floats
    kx: Floats
    ky: Floats
    amplitude: Complexes


def compare_dispersion(waves: PlaneWaves, water: Water) -> Iterator[Comparison]:
    """Compare each wave's period with the one that its length has in this water."""
    omega, kx, ky = waves.omega, waves.kx, waves.ky
    detail, tolerance = "period of a wave, beside the one that its length gives", EXACT
    if water.flows and water.doppler:
        omega, kx, ky = (values[waves.amplitude != 0] for values in (omega, kx, ky))
        if not len(omega):
            return
        speed = sum(abs(flow.velocity) for flow in water.flows if flow.profile != "uniform")
        tolerance += _FELT_CURRENT * speed * float((np.hypot(kx, ky) / omega).max())
        # Of the two waves of one period against a current, the shorter has no rise with k.
        longer = frequency_on_current(water, kx * _LONGER, ky * _LONGER)
        yield Comparison("waves that the current sweeps back", int((longer > omega).sum()), 0, 0.5)
    expected = 2 * np.pi / np.maximum(frequency_on_current(water, kx, ky), TINY)
    yield worst_of(detail, 2 * np.pi / omega, expected, tolerance * expected, "s")


def compare_blocking(freq: Floats, quantiles: Floats, kept: Floats, water: Water) -> Comparison:
    """Compare the share of energy that is `kept` at some frequencies with a count of headings.

    `quantiles` has the shape (freq, level).
    """
    levels = (np.arange(_COUNTED_HEADINGS) + 0.5) / _COUNTED_HEADINGS
    headings = np.array([np.interp(levels, table_levels(len(row)), row) for row in quantiles])
    with np.errstate(divide="ignore"):
        circle = np.linspace(0, 2 * np.pi, _SEARCHED_HEADINGS, endpoint=False)
        # The reciprocal stays smooth where the limit grows without bound, across the current.
        period = np.interp(headings, circle, 1 / highest_frequency(water, circle), period=2 * np.pi)
    ratio = 2 * np.pi * freq[:, None] * period
    least, most = (
        (ratio < 1 - _NEAR_BLOCKING).mean(axis=1),
        (ratio < 1 + _NEAR_BLOCKING).mean(axis=1),
    )
    tolerance = (most - least) / 2 + 2 / _COUNTED_HEADINGS
    detail = "share of the energy at one frequency that the current lets pass"
    return worst_of(detail, 100 * kept, 50 * (least + most), 100 * tolerance, "%")


def compare_amplitudes(amplitude: Complexes, energy: Floats, fixed: bool) -> Iterator[Comparison]:
    """Compare the energy of a member's waves with the energy that each is expected to have."""
    carrying = energy > TINY
    if count := int(carrying.sum()):
        ratio = float((np.abs(amplitude[carrying]) ** 2 / energy[carrying]).sum()) / (2 * count)
        # Bernstein's inequality for a mean of exponential variables.
        chance = math.sqrt(2 * _NEG_LOG_ALPHA / count) + _NEG_LOG_ALPHA / count
        detail = "mean energy of the drawn waves, over that expected"
        yield Comparison(detail, ratio, 1.0, EXACT if fixed else chance)


def compare_draw(
    waves: PlaneWaves,
    uniforms: Floats,
    sectors: Ints,
    energy: Floats,
    quantiles: Floats,
    fixed: bool,
    is_whole: Array,
) -> Iterator[Comparison]:
    """Compare a few waves with those that their own random numbers pick from the tables.

    Args:
        waves: As they were drawn.
        uniforms: For modulus, phase, sector and place in the sector; shape (wave, 4).
        sectors: The sector of the spreading that each wave has, from 0 to `STRATA`.
        energy: Shape (system, wave), in m².
        quantiles: Headings; shape (system, wave, level).
        fixed: Whether the amplitudes are fixed.
        is_whole: Whether each wave could take any heading of the tables, with none blocked.
    """
    total = energy.sum(axis=0)
    modulus = np.sqrt(2 * total * (1.0 if fixed else -np.log(uniforms[:, 0])))
    yield worst_of("amplitude of a wave", np.abs(waves.amplitude), modulus, RELATIVE * modulus, "m")

    # The systems share the probabilities from 0 to 1 in proportion to their energy.
    cells, levels = np.flatnonzero((total > TINY) & is_whole), table_levels(quantiles.shape[2])
    if not len(cells):
        return
    place, ends = ((sectors + uniforms[:, 3]) / STRATA * total)[cells], energy[:, cells].cumsum(0)
    systems = (place > ends[:-1]).sum(axis=0)
    within = 1 - (ends[systems, np.arange(len(cells))] - place) / energy[systems, cells]
    rows = quantiles[systems, cells]
    heading = [np.interp(level, levels, row) for level, row in zip(within, rows, strict=True)]
    bearing = 270 - np.degrees(np.arctan2(waves.ky, waves.kx))
    phase = np.degrees(np.angle(waves.amplitude))
    for detail, found, expected in (
        ("direction that a wave comes from", bearing[cells], (270 - np.degrees(heading)) % 360),
        ("phase of a wave", phase[cells], 360 * uniforms[cells, 1]),
    ):
        nearest = expected + (found - expected + 180) % 360 - 180
        yield worst_of(detail, nearest, expected, math.degrees(RELATIVE), "°")
