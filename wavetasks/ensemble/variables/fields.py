"""The fields of the water itself: elevation, slope, velocity, acceleration and pressure."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.model import Description, Place, WaveSum
from wavetasks.numerics.geometry import Sites
from wavetasks.recipe.fields import FIELD_GROUPS
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.spectra.water import Water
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
    """A field that one transfer function gives for free and bound waves alike.

    Above still water its first-order part is extrapolated, and all else stays as it is there.
    """

    transfer: Transfer
    second_order: Callable[[Transfer, SeaCase, Waves, float], BoundWaves] | None = bound_field
    axis: complex = 0  # for a horizontal velocity, its unit vector as east + i north

    def steady(self, case: SeaCase, z: Floats | float) -> Floats:
        if not (self.axis and case.water.currents):
            return super().steady(case, z)
        return np.asarray((case.water.current_at(z) * self.axis.conjugate()).real)

    def linear_waves(self, case: SeaCase, waves: Waves, place: Place) -> Waves:
        modes = free_modes(waves.omega, waves.kx, waves.ky, case.water)
        return waves.times(self.transfer(modes, place.z, case.water))

    def bound_waves(self, case: SeaCase, waves: Waves, place: Place) -> BoundWaves | None:
        if self.second_order is None or not case.n_interacting:
            return None
        return self.second_order(self.transfer, case, waves, min(place.z, 0.0))

    def stds(self, case: Case, sites: Sites) -> list[float]:
        return [self.largest_std(as_sea(case), max(sites.heights, default=0.0))]

    def largest_std(self, case: SeaCase, z: float) -> float:
        """Return the first-order standard deviation if all waves ran along the worse axis.

        The speed of any current is added, so that packed values have room for it.
        """
        gain = self.largest_gain(case.water, case.lattice.freq, case.wavenumber, z)
        current = sum(each.speed for each in case.water.currents) if self.axis else 0.0
        return math.sqrt(case.energy @ gain**2) + current

    def largest_gain(self, water: Water, freq: Floats, k: Floats, z: float) -> Floats:
        """Return the field's amplitude in waves of 1 m that run along its worse axis."""
        omega, zeros = 2 * np.pi * freq, np.zeros_like(k)
        along_x, along_y = free_modes(omega, k, zeros, water), free_modes(omega, zeros, k, water)
        gains = [np.abs(self.transfer(modes, z, water)) for modes in (along_x, along_y)]
        return np.asarray(np.maximum(*gains))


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
    replace(
        _submerged("u", velocity_x, "velocity towards east", "m s-1", "sea_water_x_velocity"),
        axis=1,
    ),
    replace(
        _submerged("v", velocity_y, "velocity towards north", "m s-1", "sea_water_y_velocity"),
        axis=1j,
    ),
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


def water_field(name: str, sea: SeaState) -> WaterField:
    """Return a field by name, described as it is in this sea."""
    field = WATER_FIELDS[name]
    if name in FIELD_GROUPS["acceleration"] and sea.current and sea.doppler:
        long_name = field.description.long_name.removeprefix("local ") + ", following the current"
        return replace(field, description=field.description._replace(long_name=long_name))
    return field
