"""Values as int16, with one step for each variable. Nothing is ever clipped."""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.ensemble.variables.model import variable_names
from wavetasks.errors import InputError
from wavetasks.numerics.random import NO_CASE, RandomStream
from wavetasks.responses.kac_siegert import kac_siegert
from wavetasks.responses.volterra import response_of
from wavetasks.spectra.matrices import site_variances
from wavetasks.waves.components import draw_waves, factor_band
from wavetasks.waves.kinematics import Modes, transfer

HOLE, _LARGEST = -32768, 32767
_COARSEST = 0.02  # a step, in deviations of the weakest case or channel


def packing_steps(ensemble: Ensemble) -> dict[str, float]:
    """By variable; empty for float32. Powers of two, so unpacking is exact in any precision."""
    output = ensemble.recipe.output
    if output.dtype == "float32":
        return {}
    headroom, steps = output.headroom or (10 if ensemble.recipe.order == 1 else 20), {}
    if (
        ensemble.recipe.condition
        and (crest := ensemble.recipe.condition.crest)
        and not output.headroom
    ):
        headroom += abs(crest.height) / min(case.variance for case in ensemble.extreme_cases) ** 0.5
    for name in variable_names(ensemble.recipe):
        sizes = [
            size
            for case in ensemble.extreme_cases
            for size in _deviations(ensemble, case, name)
            if size
        ]
        widest = headroom * max(sizes, default=1.0) if name != "wet" else _LARGEST
        steps[name] = 2.0 ** math.ceil(math.log2(widest / _LARGEST))
        if name == ensemble.layers[0].name and sizes and steps[name] > _COARSEST * min(sizes):
            raise InputError(
                f"output.dtype: int16 has one step for all of {name}, whose deviation runs from "
                f"{min(sizes):.3g} to {max(sizes):.3g}. The weakest would be lost in rounding. Use "
                "float32, or a store for each size."
            )
    return steps


def _deviations(ensemble: Ensemble, case: Case, name: str) -> Iterator[float]:
    """Of kinematics, as if all waves ran along the axis in question."""
    if case.joint:
        yield from np.sqrt(site_variances(case, ensemble.sites))
    elif name in ensemble.recipe.responses_by_name:
        yield from _of_response(ensemble, case, name)
    elif name != "wet":
        omega, k = 2 * np.pi * case.lattice.freq, case.wavenumber
        along = (0 * k, k) if name in ("v", "ay", "slope_y") else (k, 0 * k)
        modes = Modes(omega, *along, np.ones(len(k)), case.sea.gravity / omega)
        z = 0.0 if ensemble.recipe.stretched else max(ensemble.recipe.heights, default=0.0)
        yield math.sqrt(case.energy @ np.abs(transfer(name, modes, z, case.sea)) ** 2)


def _of_response(ensemble: Ensemble, case: Case, name: str) -> Iterator[float]:
    """One of second order has exponential tails, and counts as so much wider."""
    waves = draw_waves(
        factor_band(case.sea, case.lattice), case.lattice, RandomStream(0, NO_CASE, 0), "fixed"
    )
    courses = {
        (p.speed, p.heading): column for column, p in enumerate(ensemble.recipe.points or ())
    }
    for column in courses.values():
        law = kac_siegert(response := response_of(ensemble, case, name, column), waves, case.energy)
        yield law.cumulant(2) ** 0.5 * (4 if response.n_interacting else 1) + abs(law.cumulant(1))


def pack(values: Floats, step: float, name: str) -> Array:
    if not (largest := max(-values.min(), values.max())) <= _LARGEST * step:
        raise InputError(
            f"{name} reaches {largest:.4g}, and int16 holds {_LARGEST * step:.4g} here. "
            "Nothing was clipped. Raise output.headroom, or use float32, with --overwrite."
        )
    return np.asarray(np.rint(values * np.float32(1 / step)).astype(np.int16))


def unpack(packed: Array, step: float) -> Floats:
    values = packed * np.float32(step)
    values[packed == HOLE] = np.nan
    return np.asarray(values)
