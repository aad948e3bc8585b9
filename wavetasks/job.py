"""A recipe together with the numbers from its input files: all that is needed to make or judge
an ensemble, on any machine."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.fields import Layer, layers_of
from wavetasks.geometry import Region, Sites, sites_of
from wavetasks.inputs.measured import MeasuredSpectrum
from wavetasks.inputs.spectra import read_spectrum
from wavetasks.recipe.identity import fingerprint
from wavetasks.recipe.loading import RecipeSource, load_recipe
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.lattice import Lattice, build_lattice
from wavetasks.spectra.sea import Sea, build_sea


@dataclass(frozen=True, eq=False)
class Case:
    """One sea state, on its lattice of frequencies."""

    index: int
    sea: Sea
    lattice: Lattice
    cutoff: float = 0.0  # Hz; waves up to it make bound waves

    @cached_property
    def energy(self) -> Floats:
        """Variance in m² at each frequency of the lattice."""
        return np.asarray(self.sea.energy(self.lattice.edges).sum(axis=0))

    @cached_property
    def wavenumber(self) -> Floats:
        return self.sea.wavenumber(self.lattice.freq)

    @cached_property
    def paired(self) -> int:
        """How many of the waves, from the lowest, make bound waves."""
        return int((self.lattice.freq <= self.cutoff * (1 + 1e-12)).sum()) if self.variance else 0

    @property
    def variance(self) -> float:
        """Of the first-order waves in the band, which may be less than that of the sea."""
        return float(self.energy.sum())


@dataclass(frozen=True, eq=False)
class Job:
    recipe: Recipe
    measured: Mapping[int, MeasuredSpectrum] = field(default_factory=dict)  # by system

    @cached_property
    def cases(self) -> Sequence[Case]:
        keys = self.recipe.sea
        sea = build_sea(keys, self.measured)
        if self.recipe.has_submerged_fields and (z := min(self.recipe.heights)) < -sea.depth:
            raise InputError(f"z = {z:g} m is below the file's bed at {-sea.depth:g} m. Raise it.")
        band = keys.band or sea.default_band()
        lattice = build_lattice(band, self.recipe.time, self.recipe.method)
        cutoff = keys.cutoff or sea.default_cutoff
        return [Case(0, sea, lattice, cutoff if keys.order == 2 else 0.0)]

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
        return sites_of(self.recipe)

    def site_name(self, row: int, column: int) -> str:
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
        return fingerprint(self.recipe, digest.hexdigest())


def load_job(source: RecipeSource, settings: Sequence[str] = ()) -> Job:
    """Reads a recipe and the files that it names."""
    recipe = load_recipe(source, settings)
    systems = enumerate(recipe.sea.systems)
    from_files = {index: each for index, each in systems if isinstance(each.spectrum, SpectrumFile)}
    return Job(recipe, {index: read_spectrum(each) for index, each in from_files.items()})
