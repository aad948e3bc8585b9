"""Draw cases quasi-randomly from ranges of sea state parameters."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.inputs import Inputs
from wavetasks.errors import InputError
from wavetasks.numerics.random import NO_CASE, RandomStream
from wavetasks.recipe.cases import Draw
from wavetasks.recipe.parameters import parameters_of, varied
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.sea import build_sea

# Sampling gives up after this many draws, plus so many for each case that it has accepted.
_BASE_DRAWS = 1000
_DRAWS_PER_CASE = 20

_SOBOL_BITS = 30
_SOBOL_BATCH = 1024  # SciPy warns unless this is a power of two.
_SHIFT_CASE = NO_CASE - 1  # keys a random stream that no member uses


def sample_cases(
    section: Draw,
    ranges: Mapping[str, Any],
    sea: SeaState,
    seed: int,
    inputs: Inputs,
) -> dict[str, Array]:
    """Return the drawn values of each parameter, by coordinate name; shape (case,).

    Seas that are too steep are left out. Asking for more cases leaves the earlier ones unchanged.

    Args:
        section: Gives the number of cases and the largest steepness.
        ranges: The lowest and highest value of each parameter, by coordinate name.
        sea: The sea state whose parameters are drawn.
        seed: The seed of the recipe.
        inputs: What the files of the sea hold.

    Raises:
        InputError: Nearly all draws are too steep, or a draw is not a valid sea state.
    """
    names = sorted(ranges)  # so that the order in the recipe does not change the draws
    paths_by_name = dict(parameters_of(sea))
    paths = [paths_by_name[name] for name in names]
    low, high = np.array([ranges[name] for name in names]).T
    sea_content = sea.model_dump(exclude_unset=True)
    accepted: list[Floats] = []
    for draw, point in enumerate(_sobol_points(len(names), seed)):
        values = low + point * (high - low)
        overrides = dict(zip(paths, values.tolist(), strict=True))
        drawn_sea = build_sea(
            varied(sea_content, overrides, "cases.sample"), inputs.spectra, inputs.wave_lists
        )
        if drawn_sea.steepness <= section.max_steepness:
            accepted.append(values)
        if len(accepted) == section.count:
            break
        if draw > _BASE_DRAWS + _DRAWS_PER_CASE * len(accepted):
            raise InputError(
                f"cases.sample: nearly all draws are steeper than {section.max_steepness:.3g}. "
                "Lower hs, raise the period, or raise max_steepness."
            )
    return dict(zip(names, np.transpose(accepted), strict=True))


def _sobol_points(n_dimensions: int, seed: int) -> Iterator[Floats]:
    """Yield points of Sobol's sequence in the unit cube, with a random digital shift.

    Unlike SciPy's scrambling, the shift is the same in every release of SciPy.
    """
    from scipy.stats import qmc  # Saves 0.3 s of start-up.

    scale = 2**_SOBOL_BITS
    uniforms = RandomStream(seed, _SHIFT_CASE, 0).uniforms(range(n_dimensions))[:, 0]
    shift = (uniforms * scale).astype(int)
    sequence = qmc.Sobol(n_dimensions, scramble=False, bits=_SOBOL_BITS)
    while True:
        integers = (sequence.random(_SOBOL_BATCH) * scale).astype(int)
        yield from ((integers ^ shift) + 0.5) / scale
