"""Judge by its numbers what a WAMIT file cannot say: if it has periods, and if it has motions."""

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.readers.hydrodynamics.axes import FREQUENCY_CHOICES, FREQUENCY_MEANINGS, to_hertz
from wavetasks.readers.hydrodynamics.format import Request

# Tables over frequency or wavenumber start below these numbers, nearly always and most often.
_CERTAIN_PERIOD = 3.0
_DOUBTFUL_PERIOD = 1.0
_STEP_TOLERANCE = 0.02  # of a step, to allow for rounding
_FEWEST_EVEN_VALUES = 4
# No body moves this many times more in the shortest waves of a table than in the longest.
_MAX_SHORT_WAVE_RATIO = 3
# The usual translation of a floating body, in m/m, lies far within these.
_MAX_TRANSLATION = 20
_MIN_TRANSLATION = 1e-3


def first_column_in_hertz(request: Request, first: Floats, translations: Floats | None) -> Floats:
    """Return the frequencies that the first columns give, which by default are periods.

    Args:
        request: The file and its keys.
        first: The columns of periods or their like; shape (column, row).
        translations: In a file of motions, the amplitude of each row, with 0 for rotations.

    Raises:
        InputError: No key says what the numbers are, and they do not look like periods.
    """
    meaning = request.section.frequency_as
    if meaning is None:
        meaning = "period"
        _check_periods(request, first[0], translations)
    request.reading.used["first column"] = FREQUENCY_MEANINGS[meaning]
    if meaning.endswith("wavenumber"):
        first = first / request.section.length  # WAMIT multiplies them by its length scale.
    return to_hertz(request, first, meaning)


def _check_periods(request: Request, first: Floats, translations: Floats | None) -> None:
    """Refuse numbers that are unlikely to be periods, and warn of those that may not be."""
    nodes = np.unique(first)
    # Even steps in frequency or in wavenumber show that periods were computed from them.
    if nodes[0] >= _CERTAIN_PERIOD or _is_even(1 / nodes) or _is_even(1 / nodes**2):
        return
    doubt = f"its first column runs from {nodes[0]:.4g} to {nodes[-1]:.4g}"
    if translations is not None:
        shortest, longest = (translations[first == node].max() for node in nodes[[0, -1]])
        if shortest > _MAX_SHORT_WAVE_RATIO * longest:
            raise request.error(
                f"{doubt}. As periods, these would have the body move most in the shortest waves. "
                f"Set {FREQUENCY_CHOICES}."
            )
    elif nodes[0] < _DOUBTFUL_PERIOD:
        raise request.error(f"{doubt}, which is short for periods. Set {FREQUENCY_CHOICES}.")
    request.reading.assume(f"{doubt}, and is taken as periods in s. Set {FREQUENCY_CHOICES}.")


def _is_even(values: Floats) -> bool:
    """Return whether there are several values, in equal steps."""
    if len(values) < _FEWEST_EVEN_VALUES:
        return False
    steps = np.diff(values)
    return bool(np.ptp(steps) < _STEP_TOLERANCE * np.abs(steps).max())


def check_motions(request: Request, first: Floats, translations: Floats) -> None:
    """Refuse translations that are the size of forces, and warn of those that are far too small."""
    if request.section.content or not translations.any():
        return
    nodes, index = np.unique(first, return_inverse=True)
    largest = np.zeros(len(nodes))
    np.maximum.at(largest, index, translations)
    if (usual := np.median(largest)) > _MAX_TRANSLATION:
        raise request.error(
            f"as motions, its values would be {usual:.3g} m for each metre of wave. If they are "
            "forces, give the file the suffix .3, or set content: forces. Otherwise set "
            "content: motions."
        )
    if largest.max() < _MIN_TRANSLATION:
        request.reading.assume(
            f"no translation exceeds {largest.max():.2g} m for each metre of wave. HAMS divides "
            "the motions in its .4 files by density and gravity, so use its .rao files instead. "
            "Set content: motions if the values are right."
        )
