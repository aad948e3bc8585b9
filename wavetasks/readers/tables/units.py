"""Units as people write them in headers, and their sizes."""

import math
import re
import unicodedata

from wavetasks.errors import InputError

# For each unit that the package works in, the size of the others of its kind.
SIZES = {
    "m": {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254},
    "s": {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "deg": {"deg": 1.0, "rad": 180 / math.pi},
    "hz": {"hz": 1.0, "rad/s": 1 / (2 * math.pi)},
}
_SYNONYMS = {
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
_WHOLE_SYNONYMS = {"1/s": "hz", "s-1": "hz", "rads-1": "rad/s", "rads": "rad/s", "-": "", "1": ""}
_DENSITY = re.compile(r"\(?(m|cm|mm|ft)2\)?(.+)")
# What may follow the squared length, with its size per Hz and per radian.
_PER_FREQUENCY = {"/hz": 1.0, "s": 1.0, "hz-1": 1.0, "s/rad": 2 * math.pi, "/rad/s": 2 * math.pi}
_PER_FREQUENCY |= {"srad-1": 2 * math.pi}
_PER_ANGLE = {"/deg": 180 / math.pi, "deg-1": 180 / math.pi, "deg": 180 / math.pi}
_PER_ANGLE |= {"/rad": 1.0, "rad-1": 1.0, "rad": 1.0}

_BRACKETED = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|\{(.*)\})")
_SEPARATOR = re.compile(r"\s+in\s+|\s*[,/]\s*|[_\s]+", re.IGNORECASE)
_MAX_HEADER = 200  # characters; the patterns are slow on more
_ARGUMENTS = {"f", "t", "w", "ω", "omega"}  # as in S(f) and eta(t)


def plain_unit(text: str) -> str:
    """One spelling for each unit, such as `m2/hz` for "m² per Hz"."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("\u2212", "-")
    text = re.sub(r"[\s_]per[\s_]", "/", text.replace("°", " deg"))
    text = re.sub(r"rad_s(ec)?\b", "rad/s", text)
    for pattern, unit in _SYNONYMS.items():
        text = re.sub(rf"(?<![a-z])(?:{pattern})(?![a-z])", unit, text)
    text = re.sub(r"[\s_^*·.()\[\]]", "", text)
    return _WHOLE_SYNONYMS.get(text, text)


def is_unit(text: str) -> bool:
    unit = plain_unit(text[:_MAX_HEADER])
    known = any(unit in sizes for sizes in SIZES.values())
    return known or any(density_size(unit, directional=each) for each in (False, True))


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in `x (m)`, `x [m]`, `x/m`, `x in m` or `x_m`."""
    header = header.strip()
    if len(header) > _MAX_HEADER:
        return header, ""
    if match := re.fullmatch(r"(.*\(\w+\))\s*[\[(](.*)[\])]", header):
        return split_header(match[1])[0], unit_named(match[2])
    if match := _BRACKETED.fullmatch(header):
        inner = next(each for each in match.groups()[1:] if each is not None)
        name = split_header(match[1])[0] if match[1].endswith(")") else match[1]
        return name, "" if inner.lower() in _ARGUMENTS else unit_named(inner)
    for gap in _SEPARATOR.finditer(header):
        rest = header[gap.end() :]
        # Gauge D, hs_min and wave_in are names.
        if gap.start() and is_unit(rest) and rest.lower() not in ("d", "h", "in", "min"):
            return split_header(header[: gap.start()])[0], plain_unit(rest)
    if match := re.fullmatch(r"(time|t)[_\s](min|h|d)", header, re.IGNORECASE):
        return match[1], match[2].lower()
    return header, ""


def unit_named(text: str) -> str:
    """The plain spelling of a known unit; any other as it was written."""
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    return plain_unit(text) if is_unit(text) or not plain_unit(text) else text


def size_in(target: str, unit: str, place: str) -> float:
    """How many of `target` one `unit` is. No unit stands for the target."""
    sizes = SIZES[target]
    if unit and unit not in sizes:
        raise InputError(f"{place}: the unit '{unit}' is unknown here. Use {', '.join(sizes)}.")
    return sizes[unit or target]


def density_size(unit: str, *, directional: bool) -> float | None:
    """One `unit` in m²/Hz, or in m²/Hz/rad; None if it is no such density."""
    if not (match := _DENSITY.fullmatch(unit.replace("/rad2", "/rad/rad"))):
        return None
    angles = _PER_ANGLE if directional else {"": 1.0}
    sizes = {f + a: _PER_FREQUENCY[f] * angles[a] for f in _PER_FREQUENCY for a in angles}
    return SIZES["m"][match[1]] ** 2 * sizes[match[2]] if match[2] in sizes else None
