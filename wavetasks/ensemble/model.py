"""A recipe together with the numbers from its input files: all that is needed to make or judge
an ensemble, on any machine."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import xxhash

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.frequencies import frequencies_of
from wavetasks.ensemble.variables.model import Layer, layers_of
from wavetasks.errors import InputError
from wavetasks.numerics.geometry import Sites, sites_of
from wavetasks.numerics.indexing import Region
from wavetasks.readers.loading import gather_inputs
from wavetasks.readers.sections.records import record_of
from wavetasks.recipe.checking import RecipeSource, load_recipe
from wavetasks.recipe.document import KeyPath
from wavetasks.recipe.identity import fingerprint
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.parameters import parameters_of, varied
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.sea import Sea, build_sea


@dataclass(frozen=True, eq=False)
class Case:
    """One sea state, on its lattice of frequencies."""

    index: int
    sea: Sea
    lattice: Lattice
    cutoff: float = 0.0  # Hz; waves up to it make bound waves
    joint: CrossSpectrum | None = None  # `sea` is then its outline

    @cached_property
    def energy(self) -> Floats:
        """Variance in m² at each frequency of the lattice."""
        return np.asarray(self.sea.energy(self.lattice.edges).sum(axis=0))

    @cached_property
    def wavenumber(self) -> Floats:
        return self.sea.wavenumber(self.lattice.freq)

    @cached_property
    def n_interacting(self) -> int:
        """How many of the waves, from the lowest, make bound waves."""
        return int((self.lattice.freq <= self.cutoff * (1 + 1e-12)).sum()) if self.variance else 0

    @property
    def variance(self) -> float:
        """Of the first-order waves in the band, which may be less than that of the sea."""
        return float(self.energy.sum())


def _measures(case: Case) -> list[float]:
    sea, lattice, k = case.sea, case.lattice, case.sea.peak_wavenumber
    held = float(sea.energy(np.array(lattice.band)).sum()) / sea.variance if sea.variance else 1.0
    return [
        case.n_interacting**2 + len(lattice.indices) + lattice.length / 2,  # cost
        len(lattice.indices),
        (lattice.indices.start + case.n_interacting) / lattice.length
        if case.n_interacting
        else 0,  # aliasing
        lattice.band[1] ** 2 + lattice.band[1] / sea.depth**0.5,  # the highest wavenumber
        *(sea.hs * k**power for power in (0, 0.5, 1)),  # elevation, velocity and slope
        sea.depth,
        sea.hs / sea.depth,
        sea.hs / (k**2 * sea.depth**3),  # the Ursell number
        held,
    ]


@dataclass(frozen=True)
class _Cases(Sequence[Case]):
    """Made when asked for: ten thousand spectra would fill a gigabyte."""

    size: int
    make: Callable[[int], Case]

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: Any) -> Any:
        return self.make(range(self.size)[index])


@dataclass(frozen=True, eq=False)
class Ensemble:
    recipe: Recipe
    measured: Mapping[int, MeasuredSpectrum] = field(default_factory=dict)  # by system
    tables: Mapping[str, Array] = field(default_factory=dict)  # from other files, by name
    free: bool = False  # leaves the recipe's condition unmet, and all else the same

    @cached_property
    def cases(self) -> Sequence[Case]:
        return _Cases(len(next(iter(self.case_columns.values()), [0])), lru_cache(64)(self._case))

    @cached_property
    def case_columns(self) -> dict[str, Array]:
        """What differs between the cases, by the name of its coordinate."""
        return self.tables_of("cases")

    def tables_of(self, group: str) -> dict[str, Array]:
        named = ((*key.rpartition("/"), table) for key, table in self.tables.items())
        return {name: table for folder, _, name, table in named if folder == group}

    def _case(self, index: int) -> Case:
        if (keys := self.recipe.sea) is None:
            joint = CrossSpectrum.of(self.tables)
            outline = joint.outline()
            return Case(0, outline, frequencies_of(self.recipe, outline, joint), joint=joint)
        if not self.recipe.cases:
            return self._sea_case(0, keys, self.measured)
        measured = dict(self.measured)
        if self.recipe.cases.records:
            measured = {at: record_of(first, self.tables, index) for at, first in measured.items()}
        content, paths = self._base
        values = {path: float(self.case_columns[name][index]) for name, path in paths.items()}
        try:
            return self._sea_case(index, varied(content, values, "sea"), measured)
        except InputError as error:
            given = ", ".join(f"{name} {each[index]}" for name, each in self.case_columns.items())
            raise InputError(f"case {index} ({given}): {error}") from None

    @cached_property
    def _base(self) -> tuple[Any, dict[str, KeyPath]]:
        """The content of the sea, and where each varying key lies in it."""
        paths = dict(parameters_of(self.recipe.sea)) if self.recipe.sea else {}
        varying = {name: paths[name] for name in self.case_columns if name in paths}
        return self.recipe.source.model_dump(exclude_defaults=True), varying

    def _sea_case(
        self, index: int, keys: SeaState, measured: Mapping[int, MeasuredSpectrum]
    ) -> Case:
        sea = build_sea(keys, measured)
        cutoff = (keys.cutoff or sea.default_cutoff) if keys.order == 2 else 0.0
        return Case(
            index, sea, frequencies_of(self.recipe, sea, None, self._fitted_seconds), cutoff
        )

    @property
    def _fitted_seconds(self) -> float:
        """The length of all records that members must meet, laid end to end."""
        gauges = self.tables_of("condition")
        return gauges["values"].size * float(gauges["step"][0]) if gauges else 0.0

    @cached_property
    def extreme_cases(self) -> list[Case]:
        """Those that are highest or lowest in anything that a limit, a warning or a cost rests on.
        The first is the dearest to make."""
        if len(self.cases) == 1:
            return [self.cases[0]]
        measures = np.array([_measures(case) for case in self.cases])
        least = np.where(measures > 0, measures, np.inf).argmin(axis=0)
        chosen = dict.fromkeys([*measures.argmax(axis=0), *measures.argmin(axis=0), *least])
        return [self.cases[int(index)] for index in chosen]

    @cached_property
    def layers(self) -> list[Layer]:
        return layers_of(self.recipe)

    def height(self, layer: Layer, column: int) -> float:
        """The z of a layer in one column of sites."""
        if points := self.recipe.points:
            return points[column].z
        return 0.0 if layer.level is None else self.recipe.heights[layer.level]

    @cached_property
    def sites(self) -> Sites:
        return sites_of(self.recipe, len(self.tables.get("joint/names", ())))

    def site_name(self, row: int, column: int) -> str:
        if self.recipe.joint:
            return str(self.tables["joint/names"][column])
        if points := self.recipe.points:
            return f"point {points[column].name}"
        return f"x = {self.sites.column_x[column]:g} m, y = {self.sites.row_y[row]:g} m"

    @cached_property
    def whole(self) -> Region:
        sizes = (len(self.cases), self.recipe.members, self.recipe.time.samples, *self.sites.shape)
        return Region(*map(range, sizes))

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for _, record in sorted(self.measured.items()):
            digest.update(record.identity())
        for name, table in sorted(self.tables.items()):
            digest.update(f"{name} {table.dtype.str} {table.shape}".encode())
            digest.update(
                xxhash.xxh3_128_digest(np.ascontiguousarray(table).ravel().view(np.uint8).data)
            )
        return fingerprint(self.recipe, digest.hexdigest())


def load_ensemble(source: RecipeSource, settings: Sequence[str] = ()) -> Ensemble:
    """Reads a recipe and the files that it names."""
    recipe = load_recipe(source, settings)
    return Ensemble(recipe, *gather_inputs(recipe))
