"""The quantities of spectra and sea states, and the words that say which way a direction points."""

import re
from typing import Any

from wavetasks.errors import InputError
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.recipe.sea import Sense

_CF = "sea_surface_wave_"

FREQUENCY = Quantity(
    "frequency",
    "hz",
    ("frequency", "freq", "f", "frequencies", "wave frequency", "hz", f"{_CF}frequency"),
)
ANGULAR_FREQUENCY = Quantity(
    "angular frequency",
    "rad/s",
    ("omega", "w", "ω", "angular frequency", "circular frequency", "rad/s"),
)
PERIOD = Quantity("period", "s", ("period", "t", "periods", "wave period"))
# A column of any of these gives the frequency. Its name implies its unit, if it states none.
FREQUENCIES = (FREQUENCY, ANGULAR_FREQUENCY, PERIOD)

DENSITY = Quantity(
    "variance density",
    "",
    (
        *("density", "spectral density", "variance density", "energy density", "spectrum"),
        *("s", "e", "sf", "ef", "efth", "psd", "energy", "spec", "sw", "seta", "szz", "vadens"),
        *("wave spectrum", "spectral wave density", "spectra"),
        *(f"{_CF}variance_spectral_density", f"{_CF}directional_variance_spectral_density"),
    ),
)
AMPLITUDE = Quantity(
    "wave amplitude",
    "m",
    ("amplitude", "amp", "a", "ampl", "amplitudes", "wave amplitude", "zeta a"),
)
HEIGHT = Quantity("wave height", "m", ("height", "h", "wave height", "heights"))
PHASE = Quantity("phase", "deg", ("phase", "phases", "phi", "φ", "epsilon", "phase angle"))
BANDWIDTH = Quantity("bandwidth", "hz", ("bandwidth", "df", "delta f", "δf"))
# Its names are matched after `without_sense`.
DIRECTION = Quantity(
    "direction",
    "deg",
    (
        *("direction", "dir", "theta", "θ", "directions", "dirs", "mean direction", "mean dir"),
        *("wave direction", "wave dir", "mean wave direction", "mean wave dir", "mwd", "mdir"),
        *(
            "dmf",
            "th1m",
            "theta m",
            "dir mean",
            "alpha1",
            f"{_CF}direction",
            f"{_CF}mean_direction",
        ),
    ),
)
SPREAD = Quantity(
    "directional spread",
    "deg",
    (
        *("spread", "spreading", "directional spread", "directional spreading", "dir spread"),
        *(
            "dspr",
            "dsprf",
            "spr",
            "sigma",
            "\N{GREEK SMALL LETTER SIGMA}",
            "sigma theta",
            "sth1m",
            f"{_CF}directional_spread",
        ),
    ),
)
FOURIER = tuple(
    Quantity(f"Fourier coefficient {name}", "", (name,)) for name in ("a1", "b1", "a2", "b2")
)
DEPTH = Quantity(
    "water depth", "m", ("depth", "dpt", "water depth", "dep", "sea_floor_depth_below_sea_surface")
)

SENSES: dict[Sense, str] = {
    "from": "where waves come from, clockwise from north",
    "to": "where waves go, clockwise from north",
    "cartesian": "where waves go, anticlockwise from east",
}

_TO_WORDS = "to|towards?|going|travell?ing|travel|propagation|oceanographic"
_FROM_WORDS = "from|coming|nautical|naut|meteorological"
_CARTESIAN_WORDS = r"cartesian|cart|ccw|(?:anti|counter)[\s-]?clockwise|mathematical"
_SENSE_PHRASE = re.compile(
    r"(?:going|travell?ing|propagating) to\w*|(?:coming|come|arriving) from|towards? which|"
    r"from which|\b(?:to|from) direction|direction (?:to|towards|from)$|oceanographic convention|"
    r"meteorological convention|cartesian"
)
# These say where the angles start, and nothing of which way the waves go.
_ORIGIN = re.compile(r"\b(?:from|to|of) (?:the )?(?:true|magnetic|north|east|n|\+?x)\b|\d to \d")


def _words(text: str) -> str:
    """Return a name or a phrase in lower case, with spaces between its words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\s_]+", " ", text).lower()


def stated_sense(text: str, place: str) -> Sense | None:
    """Return the convention of directions that a header or an attribute states, if it does.

    Raises:
        InputError: The words contradict each other, or state a convention that is none of SENSES.
    """
    words = _ORIGIN.sub(" ", _words(text))
    is_to, is_from, is_cartesian = (
        bool(re.search(rf"\b(?:{pattern})\b", words))
        for pattern in (_TO_WORDS, _FROM_WORDS, _CARTESIAN_WORDS)
    )
    if is_from and (is_cartesian or re.search(r"\bgoing\b|\bto direction", words)):
        raise InputError(
            f"{place}: {text.strip()[:80]!r} leaves open which way the waves go. "
            f"Set the key directions: {', '.join(SENSES)}."
        )
    if is_cartesian:
        return "cartesian"
    if is_from and not (is_to and "nautical" in words):
        return "from"
    return "to" if is_to else None


def sense_phrases(prose: str) -> str:
    """Return the phrases of a title or a comment that state a convention. "To" alone does not."""
    return ", ".join(_SENSE_PHRASE.findall(_words(prose)))


def without_sense(name: str) -> str:
    """Return the name of a direction without brackets, and without words such as "going to"."""
    words = _words(re.split(r"[(\[,]", name)[0])
    bare = re.sub(rf"\b(?:{_TO_WORDS}|{_FROM_WORDS}|{_CARTESIAN_WORDS})\b", " ", words).strip()
    return bare or ("direction" if words.strip() else "")


def as_from_direction(degrees: Any, sense: Sense) -> Any:
    """Return directions as where waves come from, clockwise from north. It is its own inverse."""
    if sense == "from":
        return degrees
    return degrees + 180 if sense == "to" else 270 - degrees
