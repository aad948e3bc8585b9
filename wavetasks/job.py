"""A recipe together with the numbers from its input files: all that is needed to make or judge
an ensemble, on any machine."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.geometry import Region, Sites, sites_of
from wavetasks.inputs.measured import MeasuredSpectrum
from wavetasks.inputs.ndbc import read_ndbc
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

    @cached_property
    def energy(self) -> Floats:
        """Variance in m² at each frequency of the lattice."""
        return np.asarray(self.sea.energy(self.lattice.edges).sum(axis=0))

    @cached_property
    def wavenumber(self) -> Floats:
        return self.sea.wavenumber(self.lattice.freq)

    @property
    def variance(self) -> float:
        """Of the band, which may be less than that of the sea."""
        return float(self.energy.sum())


@dataclass(frozen=True, eq=False)
class Job:
    recipe: Recipe
    measured: Mapping[int, MeasuredSpectrum] = field(default_factory=dict)  # by system

    @cached_property
    def cases(self) -> Sequence[Case]:
        keys = self.recipe.sea
        sea = build_sea(keys, self.measured)
        band = keys.band or sea.default_band()
        return [Case(0, sea, build_lattice(band, self.recipe.time, self.recipe.method))]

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
            moments = np.zeros(0, complex) if record.moments is None else record.moments
            # Rounded, because the last bit of a sine differs between machines.
            turned = np.nan_to_num(moments, nan=9).astype(np.complex128).view(float).round(9) + 0.0
            for values in (record.freq, record.density, turned):
                digest.update(np.asarray(values, "<f8").tobytes())
        return fingerprint(self.recipe, digest.hexdigest())


def load_job(source: RecipeSource, settings: Sequence[str] = ()) -> Job:
    """Reads a recipe and the files that it names."""
    recipe = load_recipe(source, settings)
    measured = {}
    for index, system in enumerate(recipe.sea.systems):
        if isinstance(system.spectrum, SpectrumFile):
            file = read_ndbc(system.spectrum.path, directions=system.from_direction is None)
            measured[index] = file.spectrum(file.index_of(system.spectrum.record))
    return Job(recipe, measured)
