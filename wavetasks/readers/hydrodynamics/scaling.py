"""Bring a file's values into the recipe's unit, and compare the file's water with the sea."""

import math

from wavetasks.readers.hydrodynamics.format import Request
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.responses import si_unit, split_per_wave
from wavetasks.readers.vocabulary.units import UNIT_FACTORS
from wavetasks.recipe.responses import DEGREES_OF_FREEDOM
from wavetasks.recipe.sea import SpectrumFile

# The relative differences between the file's water and the sea's that pass without a word.
_WATER_TOLERANCES = {"density": 0.005, "gravity": 0.005, "depth": 0.05}


def response_scale(
    request: Request, file_unit: str, order: int, *, stored: bool
) -> tuple[float, str]:
    """Return the factor to the response for each metre of wave amplitude, and the response's unit.

    Args:
        request: The file and its keys. The unit is that of the key `units`, if there is one.
        file_unit: The unit of the file's values, such as "cm/m", or "".
        order: The power of the wave amplitude: 1 for an RAO, and 2 for a QTF.
        stored: Whether the store will record the unit that is returned.

    Raises:
        InputError: The values are not per wave amplitude, or `units` measures something else.
    """
    wanted = request.section.units or ""
    if not file_unit:
        return 1.0, wanted
    factor, unit = _per_metre(request, file_unit, order)
    # The key may repeat "for each metre of wave", as in deg/m.
    above, *per_wave = split_per_wave(wanted)
    wanted = above if per_wave == ["m", order] else wanted
    known, known_wanted = si_unit(unit), si_unit(wanted)
    if known and known_wanted:
        if known[0] != known_wanted[0]:
            raise request.error(
                f"this {request.reading.format} gives {unit}, but units is {wanted}. Correct "
                "units, or name another file or dof."
            )
        conversion = known[1] / known_wanted[1]
        return factor * conversion, unit if conversion == 1 else wanted
    if wanted and normalize_name(wanted) not in map(normalize_name, (unit, file_unit)):
        request.reading.assume(
            f"its values in {file_unit} are stored as {wanted} without conversion. Check units."
        )
    elif not wanted and not stored and known and known[1] != 1 and known[0] != "rad":
        request.reading.assume(f"the response is in {unit}. Set units: {unit} or {known[0]}.")
    return factor, unit


def _per_metre(request: Request, file_unit: str, order: int) -> tuple[float, str]:
    """Return the factor to values for each metre of wave amplitude, and the response's unit."""
    unit, wave_unit, power = split_per_wave(file_unit)
    if wave_unit in UNIT_FACTORS["deg"] or normalize_name(file_unit) == "db":
        raise request.error(
            f"its values are in {file_unit}. Give them for each metre of wave amplitude, as in "
            "m/m or deg/m. Those per wave slope must be multiplied by the wavenumber."
        )
    if power != order:
        known = si_unit(file_unit)
        if known is None or (known[0] == "m" and known[1] != 1):
            per = "metre" if order == 1 else "square metre"
            request.reading.assume(
                f"its values in {file_unit} are taken as for each {per} of wave amplitude. "
                "Write the whole unit, as in cm/m or kN/m2."
            )
        return 1.0, file_unit
    if order == 1 and si_unit(unit) == si_unit(wave_unit):
        return 1.0, "m"  # A ratio such as ft/ft is the same in any unit.
    return UNIT_FACTORS["m"][wave_unit] ** -order, unit


def note_forces(request: Request) -> None:
    """Warn that a file holds forces, if nothing but a motion's name says what is expected."""
    section = request.section
    if section.name.lower() in DEGREES_OF_FREEDOM and not (section.units or section.content):
        request.reading.assume(
            f"it holds forces, so {section.name} is a force or a moment, and not a motion. "
            "Set content: forces to confirm that."
        )


def note_conditions(request: Request, conditions: dict[str, float]) -> None:
    """Record the density, gravity, depth and speed for which a file's values were computed.

    Warn of each that differs from the sea's. The values are not rescaled.
    """
    reading = request.reading
    if conditions:
        listed = (f"{name} {_number(value)}" for name, value in conditions.items())
        reading.facts["computed for"] = ", ".join(listed)
    if speed := conditions.get("speed"):
        reading.assume(
            f"it was computed for a speed of {speed:g} m/s. The points must have it too."
        )
    if request.sea is None:
        return
    has_file = any(isinstance(system.spectrum, SpectrumFile) for system in request.sea.systems)
    for name, tolerance in _WATER_TOLERANCES.items():
        if name == "depth" and request.sea.depth is None and has_file:
            continue  # The sea may take its depth from that file.
        of_sea = getattr(request.water, name)
        if not math.isclose(conditions.get(name, of_sea), of_sea, rel_tol=tolerance):
            reading.assume(
                f"it was computed for a {name} of {_number(conditions[name])}, and is used "
                f"unchanged in a sea of {_number(of_sea)}. Check sea.{name}."
            )


def _number(value: float) -> str:
    """Return a number for a message, with a word for the depth of deep water."""
    return "infinity" if math.isinf(value) else f"{value:g}"
