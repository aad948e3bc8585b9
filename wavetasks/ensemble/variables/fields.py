"""The fields of the water itself: elevation, slope, velocity, acceleration and pressure."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.ensemble.variables.model import Description, Place, WaveSum
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.waves import kinematics
from wavetasks.waves.bound import BoundWaves, bound_field, bound_pressure
from wavetasks.waves.components import Waves
from wavetasks.waves.kinematics import (
    Transfer,
    free_modes,
    potential_pressure,
    slope_x,
    slope_y,
    time_derivative,
    velocity_x,
    velocity_y,
    velocity_z,
)


@dataclass(frozen=True, eq=False)
class WaterField(WaveSum):
    """A field that one transfer function gives for free and bound waves alike."""

    transfer: Transfer
    second_order: Callable[[Transfer, SeaCase, Waves, float], BoundWaves] | None = bound_field

    def linear_waves(self, case: SeaCase, waves: Waves, place: Place) -> Waves:
        modes = free_modes(waves.omega, waves.kx, waves.ky, case.water)
        return waves.times(self.transfer(modes, place.z, case.water))

    def bound_waves(self, case: SeaCase, waves: Waves, place: Place) -> BoundWaves | None:
        if self.second_order is None or not case.n_interacting:
            return None
        return self.second_order(self.transfer, case, waves, place.z)

    def stds(self, case: Case, sites: Sites) -> list[float]:
        return [self.largest_std(as_sea(case), max(sites.heights, default=0.0))]

    def largest_std(self, case: SeaCase, z: float) -> float:
        """Return the first-order standard deviation if all waves ran along the worse axis."""
        omega, k = 2 * np.pi * case.lattice.freq, case.wavenumber
        along_x = free_modes(omega, k, np.zeros_like(k), case.water)
        along_y = free_modes(omega, np.zeros_like(k), k, case.water)
        gains = [np.abs(self.transfer(modes, z, case.water)) for modes in (along_x, along_y)]
        return math.sqrt(max(case.energy @ gain**2 for gain in gains))


def _at_surface(name: str, transfer: Transfer, *description: str) -> WaterField:
    return WaterField(name, Description(*description), False, transfer)


def _submerged(name: str, transfer: Transfer, *description: str) -> WaterField:
    return WaterField(name, Description(*description), True, transfer)


_FIELDS = (
    _at_surface(
        "elevation",
        kinematics.elevation,
        "surface elevation",
        "m",
        "sea_surface_height_above_mean_sea_level",
    ),
    replace(
        _at_surface(
            "elevation_linear",
            kinematics.elevation,
            "first-order part of the surface elevation",
            "m",
        ),
        second_order=None,
    ),
    _at_surface("slope_x", slope_x, "surface slope towards east", "1"),
    _at_surface("slope_y", slope_y, "surface slope towards north", "1"),
    _submerged("u", velocity_x, "velocity towards east", "m s-1", "sea_water_x_velocity"),
    _submerged("v", velocity_y, "velocity towards north", "m s-1", "sea_water_y_velocity"),
    _submerged("w", velocity_z, "upward velocity", "m s-1", "upward_sea_water_velocity"),
    _submerged("ax", time_derivative(velocity_x), "local acceleration towards east", "m s-2"),
    _submerged("ay", time_derivative(velocity_y), "local acceleration towards north", "m s-2"),
    _submerged("az", time_derivative(velocity_z), "local upward acceleration", "m s-2"),
    replace(
        _submerged(
            "pressure",
            potential_pressure,
            "dynamic pressure: the total less that of still water",
            "Pa",
        ),
        second_order=bound_pressure,
    ),
)
WATER_FIELDS = {variable.name: variable for variable in _FIELDS}
ELEVATION = WATER_FIELDS["elevation"]
