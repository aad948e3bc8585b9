"""Settle what a file's frequencies and angles mean: by their label, by a key, or by their size."""

import math
import re

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.readers.hydrodynamics.format import Request
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, normalize_unit, unit_factor
from wavetasks.readers.vocabulary.waves import ANGULAR_FREQUENCY, FREQUENCY, PERIOD

# The values of the key `frequency_as`.
FREQUENCY_MEANINGS = {
    "period": "period (s)",
    "hz": "frequency (Hz)",
    "rad/s": "angular frequency (rad/s)",
    "wavenumber": "wavenumber (rad/m)",
    "deep-wavenumber": "deep-water wavenumber (rad/m)",
    "wavelength": "wavelength (m)",
}
FREQUENCY_CHOICES = "frequency_as: period, hz, rad/s, wavenumber, deep-wavenumber or wavelength"
MAX_RADIANS = 2 * np.pi + 1e-2  # A larger angle, even allowing for rounding, is in degrees.

_MEANING_OF_UNIT = {"s": "period", "hz": "hz", "rad/s": "rad/s"}
# Phases in radians nearly always pass this somewhere, and those in degrees then pass 2π too.
_TYPICAL_RADIANS = 1.0
_ROUND_DEGREES = 0.5  # Headings in degrees are multiples of this, and those in radians are not.


def stated_meaning(request: Request, name: str, unit: str, label: str) -> str | None:
    """Return what the label of an axis says of its frequencies, as a value of `frequency_as`.

    The result is None if the label leaves that open, as the word "frequency" alone does.
    """
    if normalize_unit(label) == "rad/s":
        return "rad/s"
    if ANGULAR_FREQUENCY.is_called(name) and unit == "hz" and "hz" not in label.lower():
        return "rad/s"  # It is written as 1/s.
    if unit:
        if unit not in _MEANING_OF_UNIT:
            raise request.error(f"the unit of '{label}' is unknown here. Use s, Hz or rad/s.")
        return _MEANING_OF_UNIT[unit]
    if ANGULAR_FREQUENCY.is_called(name):
        return "rad/s"
    if PERIOD.is_called(name):
        return "period"
    return "hz" if name.lower() == "hz" else None


def labelled_frequency(
    request: Request, values: Floats, name: str, unit: str, label: str
) -> Floats:
    """Return in Hz the frequencies of a table's axis, whose `label` has this name and unit."""
    if re.search(r"encounter|^(omega|w|ω|f|t)_?e(nc)?$", name, re.IGNORECASE):
        raise request.error(f"'{label}' is an encounter frequency. Give the waves' own frequency.")
    stated, key = stated_meaning(request, name, unit, label), request.section.frequency_as
    if stated and key and stated != key:
        raise request.error(
            f"'{label}' is a {FREQUENCY_MEANINGS[stated]}, but frequency_as is {key}. "
            "Correct one of them."
        )
    label = label or "the first column"
    meaning = stated or key
    if meaning is None:
        meaning = "hz" if FREQUENCY.is_called(name) else "rad/s"
        request.reading.assume(
            f"{label} has no unit, and is taken as {FREQUENCY_MEANINGS[meaning]}. "
            f"Label it, or set {FREQUENCY_CHOICES}."
        )
    request.reading.used[label] = FREQUENCY_MEANINGS[meaning]
    return to_hertz(request, values, meaning)


def to_hertz(request: Request, values: Floats, meaning: str) -> Floats:
    """Return in Hz the frequencies of values whose meaning is one of `FREQUENCY_MEANINGS`."""
    invalid = values <= 0 if meaning in ("period", "wavelength") else values < 0
    if invalid.any():
        raise request.error(
            f"{values[invalid][0]:g} is not a {FREQUENCY_MEANINGS[meaning]}. Remove its line."
        )
    if meaning == "period":
        return 1 / values
    if meaning in UNIT_FACTORS["hz"]:
        return values * UNIT_FACTORS["hz"][meaning]
    k = 2 * np.pi / values if meaning == "wavelength" else values
    water = request.water
    if meaning != "deep-wavenumber":
        if request.sea and request.sea.depth is None:
            request.reading.assume(f"its {meaning}s are taken as in deep water. Set sea.depth.")
        if math.isfinite(water.depth):
            k = k * np.tanh(k * water.depth)
    # Rounded, because the last bit of a hyperbolic tangent differs between machines.
    return (np.sqrt(water.gravity * k) / (2 * np.pi)).astype(np.float32).astype(float)


def phase_in_degrees(request: Request, values: Floats, unit: str, label: str) -> Floats:
    """Return phases in degrees. Without a unit they are in degrees, unless they look otherwise."""
    unit = _settled_unit(request, "phase_unit", unit, label)
    largest = np.abs(values).max()
    if not unit and 0 < largest <= MAX_RADIANS:
        doubt = f"'{label}' has no unit, and stays within {largest:.3g}"
        if largest > _TYPICAL_RADIANS:
            raise request.error(f"{doubt}, as radians would. Set phase_unit: rad or deg.")
        request.reading.assume(f"{doubt}. It is taken as degrees. Set phase_unit: deg or rad.")
    return _in_degrees(request, values, unit or "deg", label)


def heading_in_degrees(
    request: Request, values: Floats, unit: str, label: str, usual_unit: str = "deg"
) -> Floats:
    """Return headings in degrees.

    Small headings without a unit are taken in the layout's `usual_unit`, unless they look like the
    other: degrees are round numbers, and radians are not.
    """
    unit = _settled_unit(request, "heading_unit", unit, label)
    largest = np.abs(values).max()
    if not unit and 0 < largest <= MAX_RADIANS:
        unit = "rad" if (values % _ROUND_DEGREES).any() else "deg"
        doubt = f"the headings have no unit, and stay within {largest:.3g}"
        if unit != usual_unit:
            raise request.error(f"{doubt}. Set heading_unit: deg or rad.")
        request.reading.assume(f"{doubt}. They are taken as {unit}. Set heading_unit: deg or rad.")
    request.reading.used[label] = f"heading ({unit or 'deg'})"
    return _in_degrees(request, values, unit or "deg", label)


def _settled_unit(request: Request, key: str, unit: str, label: str) -> str:
    """Return the unit of angles that the file or a key gives, or "". Refuse a contradiction."""
    chosen = getattr(request.section, key)
    if unit and chosen and unit != chosen:
        raise request.error(f"'{label}' is in {unit}, but {key} is {chosen}. Correct one of them.")
    return unit or chosen or ""


def _in_degrees(request: Request, values: Floats, unit: str, label: str) -> Floats:
    """Return angles in degrees, or refuse a unit that is not one of angles."""
    return values * unit_factor("deg", unit, f"{request.path}, '{label}'")
