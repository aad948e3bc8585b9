"""A sea's currents as the three that SeaState adds up."""

import cmath
import math
from collections.abc import Sequence

from wavetasks.recipe.current import Current, Profile
from wavetasks.spectra.current import DEFAULT_REFERENCE_DEPTH, surface_velocity

# The keys of the speed and the heading of each profile.
_KEYS: dict[Profile, tuple[str, str]] = {
    "power-law": ("CurrSSV0", "CurrSSDir"),
    "wind": ("CurrNSV0", "CurrNSDir"),
    "uniform": ("CurrDIV", "CurrDIDir"),
}


def heading_degrees(radians: float) -> float:
    """Return a heading in SeaState's range, which is above -180 and up to 180 degrees."""
    # Rounded first, since SeaState would read -179.999999 as -180 and refuse it.
    return round(180 - (180 - round(math.degrees(radians), 5)) % 360, 5)


def nearest_currents(currents: Sequence[Current]) -> tuple[Current, ...]:
    """Return one current of each profile, with the same sum at the surface.

    SeaState's power law has the exponent 1/7, and its wind current has one reference depth.
    """
    merged = []
    for profile in _KEYS:
        parts = [each for each in currents if each.profile == profile]
        if total := sum(map(surface_velocity, parts)):
            strongest = max(parts, key=lambda each: each.speed)
            direction = 90 - math.degrees(cmath.phase(total))
            changes = {"speed": abs(total), "to_direction": direction, "exponent": None}
            merged.append(strongest.model_copy(update=changes))
    return tuple(merged)


def current_settings(currents: Sequence[Current]) -> dict[str, float]:
    """Return SeaState's keys for the result of `nearest_currents`."""
    settings: dict[str, float] = {"CurrMod": int(bool(currents))}
    for current in currents:
        speed_key, heading_key = _KEYS[current.profile]
        settings[speed_key] = current.speed
        settings[heading_key] = heading_degrees(cmath.phase(surface_velocity(current)))
        if current.profile == "wind":
            settings["CurrNSRef"] = current.reference_depth or DEFAULT_REFERENCE_DEPTH
    return settings
