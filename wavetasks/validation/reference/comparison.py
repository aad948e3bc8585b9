"""A number beside the one that the recipe gives, and the tolerances that all formulas share."""

import math
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Floats

RELATIVE = 1e-3  # of Hs, of a period, and of a field's standard deviation
EXACT = 1e-9  # relative, where only double precision limits the agreement
TINY = 1e-30  # below this, float32 has no precision to speak of


class Comparison(NamedTuple):
    """A number that was found, beside the one that the recipe gives."""

    detail: str
    value: float
    expected: float
    tolerance: float
    units: str = ""

    @property
    def strain(self) -> float:
        """The deviation over the tolerance. Above 1 fails, as does a value that is not a number."""
        strain = abs(self.value - self.expected) / max(self.tolerance, TINY)
        return math.inf if math.isnan(strain) else strain


def worst_of(
    detail: str, values: Array, expected: Array, tolerance: Array | float, units: str = ""
) -> Comparison:
    """Return the comparison of the value that is furthest outside its tolerance."""
    allowed = np.maximum(tolerance, np.full(len(values), TINY))
    at = int((np.abs(values - expected) / allowed).argmax())
    return Comparison(detail, float(values[at]), float(expected[at]), float(allowed[at]), units)


def decay_of(exponent: Floats) -> Floats:
    """Return exp(-exponent), short of the underflow that makes it slow."""
    return np.asarray(np.exp(-np.minimum(exponent, 600)))
