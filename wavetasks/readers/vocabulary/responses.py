"""The quantities of RAOs and QTFs, the names of motions, and the units of responses."""

import math
import re
import unicodedata

from wavetasks.readers.vocabulary.quantity import Quantity, normalize_name
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, normalize_unit
from wavetasks.recipe.responses import DEGREES_OF_FREEDOM

HEADING = Quantity(
    "heading",
    "deg",
    ("heading", "headings", "wave heading", "beta", "β", "direction", "wave direction", "dir"),
)
MOTION = Quantity("motion", "", ("dof", "mode", "motion", "degree of freedom", "component"))

# A column of values is named by some of the following words, and by its motion.
AMPLITUDE = Quantity(
    "amplitude", "", ("amplitude", "amp", "ampl", "modulus", "mod", "magnitude", "mag", "abs")
)
PHASE = Quantity("phase", "deg", ("phase", "pha", "phs", "ph", "arg"))
REAL_PART = Quantity("real part", "", ("re", "real"))
IMAGINARY_PART = Quantity("imaginary part", "", ("im", "imag", "imaginary"))
COMPLEX_PARTS = (AMPLITUDE, PHASE, REAL_PART, IMAGINARY_PART)

RAO = Quantity("RAO", "", ("rao",))
DRIFT = Quantity("mean drift", "", ("drift", "meandrift", "driftcoefficient", "coefficient"))
SUM_QTF = Quantity("sum QTF", "", ("sum",))
DIFFERENCE_QTF = Quantity("difference QTF", "", ("difference", "diff"))
TRANSFER_FUNCTIONS = (RAO, DRIFT, SUM_QTF, DIFFERENCE_QTF)

_LOADS = ("fx", "fy", "fz", "mx", "my", "mz")
_MODES_PER_BODY = 6
_TRANSLATIONS_PER_BODY = 3

# Letter case tells a millinewton from a meganewton.
_NEWTONS = {"N": 1.0, "mN": 1e-3, "kN": 1e3, "KN": 1e3, "MN": 1e6, "lbf": 4.4482216152605}
_PASCALS = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "bar": 1e5}
_LOAD_UNITS = {
    **{unit: ("N", factor) for unit, factor in _NEWTONS.items()},
    **{f"{unit}m": ("N m", factor) for unit, factor in _NEWTONS.items() if unit != "lbf"},
    **{unit: ("Pa", factor) for unit, factor in _PASCALS.items()},
}
_MOTION_UNITS = {
    **{unit: ("m", factor) for unit, factor in UNIT_FACTORS["m"].items()},
    "rad": ("rad", 1.0),
    "deg": ("rad", math.pi / 180),
}


def mode_number(motion: str) -> int | None:
    """Return the number of a motion such as "Heave", "Fz" or "3", or None if it has none."""
    name = re.sub(r"(force|moment|motion|response)$", "", normalize_name(motion))
    for names in (DEGREES_OF_FREEDOM, _LOADS):
        if name in names:
            return names.index(name) + 1
    return int(motion) if re.fullmatch(r"[1-9][0-9]{0,5}", motion) else None


def is_rotation(mode: int) -> bool:
    """Return whether a mode is a rotation. Each body has three translations, then three of them."""
    return (mode - 1) % _MODES_PER_BODY >= _TRANSLATIONS_PER_BODY


def mode_name(mode: int) -> str:
    """Return the name of a mode, such as "heave", or "heave of body 2" for mode 9."""
    body, index = divmod(mode - 1, _MODES_PER_BODY)
    return DEGREES_OF_FREEDOM[index] + (f" of body {body + 1}" if body else "")


def mode_symmetry(mode: int | None) -> str | None:
    """Return "odd" for sway, roll and yaw, which change sign between the sides, or else "even"."""
    if mode is None:
        return None
    return "even" if mode % 2 else "odd"


def si_unit(unit: str) -> tuple[str, float] | None:
    """Return the SI unit of a response's unit and the factor to it, or None if it is unknown.

    Known are lengths, angles, their rates and accelerations, forces, moments and pressures.
    """
    if load := _LOAD_UNITS.get(re.sub(r"[\s_.*·()-]", "", unicodedata.normalize("NFKC", unit))):
        return load
    motion, slash, time = normalize_unit(unit).partition("/")
    if motion in _MOTION_UNITS and time in ("", "s", "s2"):
        base, factor = _MOTION_UNITS[motion]
        return base + slash + time, factor
    return None


def split_per_wave(unit: str) -> tuple[str, str, int]:
    """Return the response's unit, the wave's unit and its power in a unit such as `kN/m²`.

    The last two are "" and 0 unless the unit is per a length or an angle.
    """
    above, slash, below = re.sub(r"[\s_]per[\s_]", "/", unit).rpartition("/")
    below = normalize_unit(below)
    wave_unit = below.removesuffix("2")
    if slash and wave_unit in _MOTION_UNITS:
        return above.strip(" ()"), wave_unit, 1 if wave_unit == below else 2
    return unit, "", 0
