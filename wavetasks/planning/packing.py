"""Values as int16, with one step for each variable. Nothing is ever clipped."""

import math

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.recipe.responses import Crest
from wavetasks.spectra.case import as_sea

HOLE = -32768
_LARGEST = 32767
_HEADROOM = {1: 10, 2: 20}  # the default range in standard deviations, at order 1 and above
_COARSEST_STEP = 0.02  # in standard deviations of the weakest case or channel


def packing_steps(ensemble: Ensemble) -> dict[str, float]:
    """Return the step of each variable, or nothing for float32.

    Steps are powers of two, so unpacking is exact in any precision.

    Raises:
        InputError: One step cannot serve both the strongest and the weakest case or channel.
    """
    if ensemble.recipe.output.dtype == "float32":
        return {}
    headroom, steps = _headroom(ensemble), {}
    for name, variable in ensemble.variables.items():
        stds = [
            std
            for case in ensemble.extreme_cases
            for std in variable.stds(case, ensemble.sites)
            if std
        ]
        largest = _LARGEST if variable.is_flag else headroom * max(stds, default=1.0)
        steps[name] = 2.0 ** math.ceil(math.log2(largest / _LARGEST))
        if name == ensemble.layers[0].name and stds and steps[name] > _COARSEST_STEP * min(stds):
            raise InputError(
                f"output.dtype: int16 has one step for all of {name}, whose standard deviation "
                f"runs from {min(stds):.3g} to {max(stds):.3g}. The weakest would be lost in "
                "rounding. Use float32, or a store for each size."
            )
    return steps


def _headroom(ensemble: Ensemble) -> float:
    """Return the range of int16 in standard deviations."""
    if ensemble.recipe.output.headroom:
        return ensemble.recipe.output.headroom
    headroom = float(_HEADROOM[min(ensemble.recipe.order, 2)])
    if isinstance(ensemble.condition, Crest):
        weakest = min(as_sea(case).variance for case in ensemble.extreme_cases)
        headroom += abs(ensemble.condition.height) / weakest**0.5
    return headroom


def pack(values: Floats, step: float, name: str) -> Array:
    """Return the values of the variable `name` as int16. Raises InputError if they do not fit."""
    largest = max(-values.min(), values.max())
    if not largest <= _LARGEST * step:  # also true of NaN
        raise InputError(
            f"{name} reaches {largest:.4g}, and int16 holds {_LARGEST * step:.4g} here. "
            "Nothing was clipped. Raise output.headroom, or use float32, with --overwrite."
        )
    return np.asarray(np.rint(values * np.float32(1 / step)).astype(np.int16))


def unpack(packed: Array, step: float) -> Floats:
    """Return packed values as float32, with NaN where nothing was written."""
    values = packed * np.float32(step)
    values[packed == HOLE] = np.nan
    return np.asarray(values)
