"""Numbers in a recipe that are valid, but were more likely meant in another unit."""

import math
from collections.abc import Iterator

from wavetasks.ensemble.model import Ensemble
from wavetasks.recipe.sea import Parametric, SeaState, WrappedNormal

# All these limits are chosen.
_WATER_DENSITIES = (900, 1300)  # kg/m³
_EARTH_GRAVITIES = (9.7, 10.0)  # m/s²
_DENSITY_UNITS = {"t/m³ or g/cm³": 1000, "slug/ft³": 515.379, "lb/ft³": 16.0185, "N/m³": 1 / 9.81}
_GRAVITY_UNITS = {"ft/s²": 0.3048, "cm/s²": 0.01, "units of g": 9.81}
_LONGEST_STORM_HOURS = 48
_FEWEST_PERIODS_AT_POINTS = 5
_HIGHEST_HS = 25.0  # m; the highest sea on record is near 20 m
_SHORTEST_PERIOD = 0.3  # s; shorter waves are ruled by surface tension
_WIDEST_SIGMA_IN_RADIANS = 1.0


def unit_warnings(ensemble: Ensemble) -> Iterator[str]:
    """Yield a warning, with the number that was probably meant, for each suspect key."""
    recipe = ensemble.recipe
    duration, period = recipe.time.duration, 1 / ensemble.slowest_case.peak
    # A single frame is a snapshot, and a short record of a grid may be a clip.
    fewest_periods = 1 if recipe.grid else _FEWEST_PERIODS_AT_POINTS
    if recipe.time.samples > 1 and duration < min(fewest_periods * period, _LONGEST_STORM_HOURS):
        yield (
            f"time.duration is {duration:g} s, or {duration / period:.2g} wave periods. If you "
            f"meant hours, give {3600 * duration:g}."
        )
    if sea := recipe.sea:
        yield from _out_of_range(
            "sea.density", sea.density, "kg/m³", _WATER_DENSITIES, _DENSITY_UNITS
        )
        yield from _out_of_range(
            "sea.gravity", sea.gravity, "m/s²", _EARTH_GRAVITIES, _GRAVITY_UNITS
        )
        yield from _system_warnings(sea)


def _out_of_range(
    key: str, value: float, unit: str, usual: tuple[float, float], factors: dict[str, float]
) -> Iterator[str]:
    low, high = usual
    if not low <= value <= high:
        fitting = (other for other, factor in factors.items() if low <= value * factor <= high)
        other = next(fitting, None)
        remedy = (
            f"If it is in {other}, give {value * factors[other]:.4g}."
            if other
            else "Check its unit."
        )
        yield f"{key} is {value:g} {unit}, where {low:g} to {high:g} is usual. {remedy}"


def _system_warnings(sea: SeaState) -> Iterator[str]:
    for index, system in enumerate(sea.systems):
        key, spectrum, spreading = f"sea.systems.{index}", system.spectrum, system.spreading
        if isinstance(spectrum, Parametric):
            name, period = spectrum.period
            if spectrum.hs > _HIGHEST_HS:
                yield (
                    f"{key}.spectrum.hs is {spectrum.hs:g} m, more than any sea on record. If it "
                    f"is in feet, give {0.3048 * spectrum.hs:.3g}."
                )
            if period < _SHORTEST_PERIOD:
                yield (
                    f"{key}.spectrum.{name} is {period:g} s. If it is a frequency in Hz, give "
                    f"{1 / period:.3g}."
                )
        if isinstance(spreading, WrappedNormal) and spreading.sigma < _WIDEST_SIGMA_IN_RADIANS:
            yield (
                f"{key}.spreading.sigma is {spreading.sigma:g}°. If it is in radians, give "
                f"{math.degrees(spreading.sigma):.3g}."
            )
        direction = system.from_direction
        if direction and direction % 1 and abs(direction) <= math.tau:
            yield (
                f"{key}.from_direction is {direction:g}°. If it is in radians, give "
                f"{math.degrees(direction):.4g}."
            )
