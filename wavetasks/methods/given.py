"""The method `plane-waves` for a recipe that lists its waves, and so has nothing to tabulate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from wavetasks.ensemble.model import DesignCondition, Ensemble
from wavetasks.methods.model import Checkpoints, Cost, Delivery, Factor, FactorSource, Layers
from wavetasks.methods.plane_waves import ON_LATTICE
from wavetasks.methods.superposition import sum_layers
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.recipe.responses import Qtf
from wavetasks.spectra.case import Case, GivenCase, SeaCase, as_sea
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.lines import Lines
from wavetasks.text import counted
from wavetasks.waves.components import Waves, given_waves

_BYTES_PER_PLANE_WAVE = 400  # with the copies that the kernels and validation make
_WAVENUMBER_AGREEMENT = 1e-3


def _as_given(case: Case) -> GivenCase:
    if not isinstance(case, GivenCase):
        raise TypeError("the case has no given waves")
    return case


def _factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    cells = as_slice(band.indices, case.lattice.indices.start)
    return {"wavenumber": as_sea(case).wavenumber[cells]}


def _waves_of_members(
    ensemble: Ensemble, case: SeaCase, members: range, condition: DesignCondition | None = None
) -> Iterator[Waves]:
    for member in members:
        yield given_waves(_as_given(case), ensemble.random_stream(case, member))


def _realize(ensemble: Ensemble, region: Region, factors: FactorSource, _: Checkpoints) -> Layers:
    return sum_layers(
        ensemble, region, lambda case: _waves_of_members(ensemble, case, region.member)
    )


def _cost(ensemble: Ensemble) -> Cost:
    cost, case = ON_LATTICE.cost(ensemble), as_sea(ensemble.slowest_case)
    count = len(case.energy)
    if isinstance(case.lattice, Lines):
        has_qtf = any(isinstance(section, Qtf) for section in ensemble.recipe.responses)
        count += (count if has_qtf else case.n_interacting) ** 2
    working_bytes = cost.working_bytes + _BYTES_PER_PLANE_WAVE * count
    return cost._replace(factor_bytes=8 * len(case.energy), working_bytes=working_bytes)


def _delivers(ensemble: Ensemble) -> Delivery:
    return Delivery(False, lambda *_: [], partial(_waves_of_members, ensemble), is_random=False)


def _warnings(ensemble: Ensemble, case: Case) -> Iterator[str]:
    case = _as_given(case)
    if ensemble.recipe.members > 1 and not np.isnan(case.waves.phase).any():
        yield "The waves are given with their phases, so all members are the same. Use members: 1."
    misfit = np.abs(case.waves.wavenumber / case.wavenumber - 1)[case.energy > 0]
    if (largest := np.nan_to_num(misfit).max(initial=0)) > _WAVENUMBER_AGREEMENT:
        yield (
            f"The file's wavenumbers differ by up to {largest:.1%} from those in this water, which "
            "are used. To get its sea again, give the depth, gravity and current that it had."
        )


METHOD = replace(
    ON_LATTICE,
    factor=_factor,
    realize=_realize,
    cost=_cost,
    delivers=_delivers,
    describe=lambda _, case: counted(len(case.lattice.indices), "given wave"),
    case_warnings=_warnings,
)
