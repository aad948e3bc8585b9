"""The cases of an ensemble, built on demand, and those among them that are extreme."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from wavetasks.ensemble.frequencies import joint_frequencies, sea_frequencies
from wavetasks.ensemble.inputs import Inputs
from wavetasks.errors import InputError
from wavetasks.recipe.document import KeyPath
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.parameters import parameters_of, varied
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.case import Case, GivenCase, JointCase, SeaCase, as_sea
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.sea import build_sea
from wavetasks.waves.validity import ursell_number

_CACHED_CASES = 64


class Cases(Sequence[Case]):
    """All cases of a recipe. Each is built when asked for: 10,000 spectra would fill a gigabyte."""

    def __init__(self, recipe: Recipe, inputs: Inputs) -> None:
        self._recipe, self._inputs = recipe, inputs
        self._count = max(map(len, inputs.cases.values()), default=1)
        self._cached_case = lru_cache(_CACHED_CASES)(self._build)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._cached_case(range(self._count)[index])

    def _build(self, index: int) -> Case:
        recipe, inputs = self._recipe, self._inputs
        if inputs.joint:
            return JointCase(inputs.joint, joint_frequencies(recipe, inputs.joint))
        if not recipe.cases:
            return self._sea_case(index, self._section, inputs.spectra)

        spectra = inputs.spectra
        if inputs.records:
            ((system, first),) = spectra.items()
            time = str(inputs.cases["record_time"][index])
            spectra = {system: inputs.records.spectrum(index, first, time)}
        values = {path: float(inputs.cases[name][index]) for name, path in self._varying.items()}
        try:
            return self._sea_case(index, varied(self._content, values, "sea"), spectra)
        except InputError as error:
            given = ", ".join(f"{name} {column[index]}" for name, column in inputs.cases.items())
            raise InputError(f"case {index} ({given}): {error}") from None

    @property
    def _section(self) -> SeaState:
        if self._recipe.sea is None:
            raise KeyError("the inputs lack the cross-spectrum of the recipe's joint process")
        return self._recipe.sea

    @cached_property
    def _content(self) -> Any:
        return self._section.model_dump(exclude_defaults=True)

    @cached_property
    def _varying(self) -> dict[str, KeyPath]:
        """The key of the `sea` section that each column of the cases changes, if it does."""
        paths = dict(parameters_of(self._section))
        return {name: paths[name] for name in self._inputs.cases if name in paths}

    def _sea_case(
        self, index: int, section: SeaState, spectra: Mapping[int, MeasuredSpectrum]
    ) -> SeaCase:
        sea, gauges = build_sea(section, spectra, self._inputs.wave_lists), self._inputs.gauges
        gauge_seconds = gauges.values.size * gauges.step if gauges else 0.0
        cutoff = (section.cutoff or sea.default_cutoff) if section.order == 2 else 0.0
        lattice = sea_frequencies(self._recipe, sea, gauge_seconds)
        return (GivenCase if sea.given else SeaCase)(index, sea, lattice, cutoff)


def find_extreme_cases(cases: Sequence[Case]) -> list[Case]:
    """Return the cases that are highest or lowest in anything that a limit or a warning rests on.

    The first of them takes longest to make.
    """
    if len(cases) == 1:
        return [cases[0]]
    measures = np.array([_measures(as_sea(case)) for case in cases])
    lowest_above_zero = np.where(measures > 0, measures, np.inf).argmin(axis=0)
    chosen = dict.fromkeys([*measures.argmax(axis=0), *measures.argmin(axis=0), *lowest_above_zero])
    return [cases[int(index)] for index in chosen]


def _measures(case: SeaCase) -> list[float]:
    """Return numbers that rank the cases. Only their order matters."""
    sea, lattice, depth, k = case.sea, case.lattice, case.water.depth, case.sea.peak_wavenumber
    cost = case.n_interacting**2 + len(lattice.indices) + lattice.length / 2
    highest_pair = lattice.indices.start + case.n_interacting if case.n_interacting else 0
    highest_wavenumber = lattice.band[1] ** 2 + lattice.band[1] / depth**0.5
    in_band = float(sea.energy(np.array(lattice.band))[0]) / sea.variance if sea.variance else 1.0
    of_current = []
    if case.water.currents:
        at_surface = abs(complex(case.water.current_at(0.0)))
        of_current = [at_surface, case.blocked_share, float(case.energy @ case.wavenumber**2)]
    return [
        cost,
        len(lattice.indices),
        highest_pair / lattice.length,  # how near the sums come to aliasing
        highest_wavenumber,
        sea.hs,
        sea.hs * k**0.5,  # velocity
        sea.hs * k,  # slope
        depth,
        sea.hs / depth,
        ursell_number(sea.hs, sea),
        in_band,
        *of_current,
    ]
