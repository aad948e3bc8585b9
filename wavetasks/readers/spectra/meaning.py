"""Settle what a file's densities and directions mean: by a key, by the file, or by assumption."""

import re
from collections.abc import Iterable

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.vocabulary.units import (
    density_factor,
    is_density_unit,
    normalize_unit,
    unit_factor,
)
from wavetasks.readers.vocabulary.waves import FREQUENCIES, SENSES, stated_sense
from wavetasks.recipe.sea import Sense, SpectrumFile

_FULL_CIRCLE_RADIANS = 6.3  # 2π, rounded up as a file might round it
_DEGREES = re.compile(r"(?<![a-z])deg|[°º]", re.IGNORECASE)
_RADIANS = re.compile(r"(?<![a-z])rad(?:ians?|s)?(?![a-z/])", re.IGNORECASE)


def settle_sense(section: SpectrumFile, texts: Iterable[str], usual: Sense | None = None) -> Sense:
    """Return the convention of a file's directions, and record it.

    Args:
        section: Its key `directions` decides, if it is given.
        texts: The headers or attributes that may state a convention, the most specific first.
        usual: The convention of the file's format, if it has one.
    """
    reading = reading_of(section.path)
    stated = (stated_sense(text, str(section.path)) for text in texts)
    sense = section.directions or next(filter(None, stated), None)
    if usual == "cartesian" and sense == "to" and not section.directions:
        sense = usual  # Cartesian directions are where waves go, too.
    if not (sense or usual):
        reading.assume(
            f"its directions were taken to be {SENSES['from']}. Set the key directions to say so, "
            "or to change it."
        )
    sense = sense or usual or "from"
    reading.facts["directions"] = SENSES[sense]
    return sense


def stated_angle_unit(text: str) -> str:
    """Return "deg" or "rad" if a header or an attribute holds that word, or else an empty text."""
    if _DEGREES.search(text):
        return "deg"
    return "rad" if _RADIANS.search(text) else ""


def to_degrees(angles: Floats, unit: str, place: str) -> Floats:
    """Return directions in degrees. Without a unit, they must not look like radians."""
    known = angles[np.isfinite(angles)]
    if not unit and known.size and np.ptp(known) > 0 and np.abs(known).max() < _FULL_CIRCLE_RADIANS:
        raise InputError(f"{place}: the directions may be radians. Give them the unit deg or rad.")
    return angles * unit_factor("deg", unit, f"{place}, the directions")


def keyed_density_unit(section: SpectrumFile) -> str:
    """Return the key `unit`, normalized, if it is a unit of density, or else an empty text."""
    unit = normalize_unit(section.unit or "")
    return unit if is_density_unit(unit) else ""


def density_conversion(
    section: SpectrumFile, unit: str, frequency_unit: str, *, directional: bool
) -> float:
    """Return the factor to m²/Hz, or to m²/Hz/deg if `directional`, and record any assumption.

    Args:
        section: Its key `unit` decides, if it is given.
        unit: The normalized unit that the file states, or an empty text.
        frequency_unit: "hz", "rad/s" or "s". It decides what a missing unit is taken to be.
        directional: Whether the densities are per unit of angle too.
    """
    default_unit = "m2/hz" if frequency_unit == "hz" else "m2s/rad"
    if directional:
        default_unit += "/deg"
    # Over angular frequency, many authors leave one "per radian" out of the unit.
    if frequency_unit == "rad/s" and unit == "m2s":
        unit = ""
    elif frequency_unit == "rad/s" and directional and unit in ("m2s/rad", "m2srad-1"):
        unit = "m2s/rad/rad"
    unit = keyed_density_unit(section) or unit
    factor = density_factor(unit or default_unit, directional=directional)
    if factor is None or (not unit and frequency_unit == "s"):
        example = "m2/Hz/deg or m2/Hz/rad" if directional else "m2/Hz or m2 s/rad"
        cause = f"'{unit}' is not a unit of density here" if unit else "the density has no unit"
        raise InputError(f"{section.path}: {cause}. Set the key unit, such as {example}.")
    if not unit:
        reading_of(section.path).assume(
            f"the density was taken to be in {shown_unit(default_unit)}. Put its unit in "
            "the header, or set the key unit."
        )
    return factor * np.pi / 180 if directional else factor


def to_hertz(values: Floats, unit: str, place: str) -> Floats:
    """Return frequencies in Hz from values in "hz" or "rad/s", or from periods in "s"."""
    if unit != "s":
        return values * unit_factor("hz", unit, place)
    if (values <= 0).any():
        raise InputError(f"{place}: a period is not positive. Remove it.")
    return 1 / values


def shown_unit(unit: str) -> str:
    """Return a normalized unit as a user would write it."""
    return unit.replace("hz", "Hz")


def frequency_unit(name: str, unit: str) -> str | None:
    """Return the unit that an axis states, or else that which its name implies, if either."""
    return unit or next((each.unit for each in FREQUENCIES if each.is_called(name)), None)
