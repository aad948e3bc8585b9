"""Recognize units as people write them in headers, and give their conversion factors."""

import math
import re
import unicodedata

from wavetasks.errors import InputError

# UNIT_FACTORS[target][unit] converts a value from `unit` to `target`, in which the package works.
UNIT_FACTORS = {
    "m": {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254},
    "s": {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "deg": {"deg": 1.0, "rad": 180 / math.pi},
    "hz": {"hz": 1.0, "rad/s": 1 / (2 * math.pi)},
}

# Patterns of one word within a unit, and the standard spelling of that word.
_WORD_SYNONYMS = {
    r"met(?:er|re)s?": "m",
    r"centimet(?:er|re)s?": "cm",
    r"millimet(?:er|re)s?": "mm",
    r"feet|foot": "ft",
    r"inch(?:es)?": "in",
    r"sec(?:ond)?s?": "s",
    r"msec|milliseconds?": "ms",
    r"minutes?|mins": "min",
    r"hours?|hrs?": "h",
    r"days?": "d",
    r"degrees?|degr?s?|degt": "deg",
    r"radians?": "rad",
    r"hertz|cps": "hz",
}
_UNIT_SYNONYMS = {"1/s": "hz", "s-1": "hz", "rads-1": "rad/s", "rads": "rad/s", "-": "", "1": ""}

# A unit of variance density is a squared length, then per frequency, then perhaps per angle.
_DENSITY_UNIT = re.compile(r"\(?(?P<length>m|cm|mm|ft)2\)?(?P<denominator>.+)")
_FACTORS_TO_PER_HZ = {
    "/hz": 1.0,
    "s": 1.0,
    "hz-1": 1.0,
    "s/rad": 2 * math.pi,
    "/rad/s": 2 * math.pi,
    "srad-1": 2 * math.pi,
}
_FACTORS_TO_PER_RADIAN = {
    "/deg": 180 / math.pi,
    "deg-1": 180 / math.pi,
    "deg": 180 / math.pi,
    "/rad": 1.0,
    "rad-1": 1.0,
    "rad": 1.0,
}

_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_FUNCTION_WITH_UNIT = re.compile(r"(.*\(\w+\))\s*[\[(](.*)[\])]")  # such as S(f) [m2/Hz]
_NAME_WITH_BRACKETS = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|\{(.*)\})")  # such as x (m)
# Without this, the "/s" of "u m/s" would be taken for seconds.
_NAME_WITH_SPEED = re.compile(r"(.+?)(?:\s+in)?[\s_,]+((?:[cm]?m|ft)/s(?:\^?2|²)?|km/h|knots)")
_UNIT_SEPARATOR = re.compile(r"\s+in\s+|\s*[,/]\s*|[_\s]+", re.IGNORECASE)
_FUNCTION_ARGUMENTS = {"f", "t", "w", "ω", "omega"}  # as in S(f) and eta(t)
# Without brackets these end names, as in "Gauge D", hs_min and wave_in, except after "time".
_AMBIGUOUS_SUFFIXES = ("d", "h", "in", "min")
_TIME_WITH_SUFFIX = re.compile(r"(time|t)[_\s](min|h|d)", re.IGNORECASE)
_MAX_HEADER_LENGTH = 200  # characters; the patterns are slow on longer headers


def normalize_unit(text: str) -> str:
    """Return the standard spelling of a unit, such as `m2/hz` for "m² per Hz"."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("\u2212", "-")
    text = re.sub(r"[\s_]per[\s_]", "/", text.replace("°", " deg"))
    text = re.sub(r"rad_s(ec)?\b", "rad/s", text)
    for pattern, word in _WORD_SYNONYMS.items():
        text = re.sub(rf"(?<![a-z])(?:{pattern})(?![a-z])", word, text)
    text = re.sub(r"[\s_^*·.()\[\]]", "", text)
    return _UNIT_SYNONYMS.get(text, text)


def is_unit(text: str) -> bool:
    """Return whether a text is a known unit of length, time, angle, frequency or density."""
    unit = normalize_unit(text[:_MAX_HEADER_LENGTH])
    return any(unit in factors for factors in UNIT_FACTORS.values()) or is_density_unit(unit)


def is_density_unit(unit: str) -> bool:
    """Return whether a normalized unit is one of variance density, directional or not."""
    return bool(density_factor(unit, directional=False) or density_factor(unit, directional=True))


def parse_unit(text: str) -> str:
    """Return a known unit in its standard spelling, and any other as written, without brackets."""
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    unit = normalize_unit(text)
    if not unit or is_unit(text):
        return unit
    return text


def split_header(header: str) -> tuple[str, str]:
    """Return the name and unit in a header such as `x (m)`, `x [m]`, `x/m`, `x in m` or `x_m`.

    The unit is empty if the header has none. A function's argument is dropped: `S(f)` is `S`.
    """
    header = header.strip().translate(_FULL_WIDTH_BRACKETS)
    if len(header) > _MAX_HEADER_LENGTH:
        return header, ""
    if match := _FUNCTION_WITH_UNIT.fullmatch(header):
        return _name_in(match[1]), parse_unit(match[2])
    if match := _NAME_WITH_BRACKETS.fullmatch(header):
        name = _name_in(match[1]) if match[1].endswith(")") else match[1]
        bracketed = next(group for group in match.groups()[1:] if group is not None)
        if bracketed.lower() in _FUNCTION_ARGUMENTS:
            return name, ""
        return name, parse_unit(bracketed)
    if match := _NAME_WITH_SPEED.fullmatch(header):
        return match[1], match[2]
    for separator in _UNIT_SEPARATOR.finditer(header):
        name = header[: separator.start()]
        suffix = header[separator.end() :]
        if name and is_unit(suffix) and suffix.lower() not in _AMBIGUOUS_SUFFIXES:
            return _name_in(name), normalize_unit(suffix)
    if match := _TIME_WITH_SUFFIX.fullmatch(header):
        return match[1], match[2].lower()
    return header, ""


def _name_in(header: str) -> str:
    """Return a header without its unit or argument."""
    name, _ = split_header(header)
    return name


def unit_factor(target: str, unit: str, place: str) -> float:
    """Return the factor that converts a value from `unit` to `target`.

    Args:
        target: A key of UNIT_FACTORS.
        unit: A normalized unit. An empty one is taken to be the target.
        place: Where the unit was written, for the message.

    Raises:
        InputError: The unit is unknown, or measures another quantity.
    """
    factors = UNIT_FACTORS[target]
    if unit and unit not in factors:
        raise InputError(f"{place}: the unit '{unit}' is unknown here. Use {', '.join(factors)}.")
    return factors[unit or target]


def density_factor(unit: str, *, directional: bool) -> float | None:
    """Return the factor from a normalized unit to m²/Hz, or to m²/Hz/rad if `directional`.

    The result is None if the unit is not one of that kind of density.
    """
    match = _DENSITY_UNIT.fullmatch(unit.replace("/rad2", "/rad/rad"))
    if not match:
        return None
    angle_factors = _FACTORS_TO_PER_RADIAN if directional else {"": 1.0}
    denominators = {
        per_frequency + per_angle: frequency_factor * angle_factor
        for per_frequency, frequency_factor in _FACTORS_TO_PER_HZ.items()
        for per_angle, angle_factor in angle_factors.items()
    }
    if match["denominator"] not in denominators:
        return None
    return UNIT_FACTORS["m"][match["length"]] ** 2 * denominators[match["denominator"]]
