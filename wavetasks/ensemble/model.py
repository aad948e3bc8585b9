"""An ensemble: a recipe with its inputs, which is all that is needed to make or judge it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavetasks.ensemble.cases import Cases, find_extreme_cases
from wavetasks.ensemble.inputs import GaugeRecords, Inputs
from wavetasks.ensemble.variables.model import Layer, Variable
from wavetasks.ensemble.variables.registry import variables_of
from wavetasks.numerics.geometry import Course, Sampling, Sites
from wavetasks.numerics.indexing import Region
from wavetasks.numerics.random import RandomStream
from wavetasks.recipe.identity import fingerprint
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.responses import Crest, Measured
from wavetasks.spectra.case import Case


@dataclass(frozen=True, eq=False)
class GaugeCondition:
    """Gauge records, with the section that says where and when they were taken."""

    section: Measured
    records: GaugeRecords


DesignCondition = Crest | GaugeCondition


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The members that a recipe asks for. It names no file, so it is the same on any machine."""

    recipe: Recipe
    inputs: Inputs

    @cached_property
    def cases(self) -> Sequence[Case]:
        return Cases(self.recipe, self.inputs)

    @cached_property
    def extreme_cases(self) -> list[Case]:
        """The cases that stand for all others in limits and warnings."""
        return find_extreme_cases(self.cases)

    @property
    def slowest_case(self) -> Case:
        """The case that takes longest to make, which sets the layout and the cost."""
        return self.extreme_cases[0]

    @cached_property
    def sampling(self) -> Sampling:
        time = self.recipe.time
        return Sampling(_sites(self.recipe, self.inputs), time.step, time.samples)

    @property
    def sites(self) -> Sites:
        return self.sampling.sites

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """The stored variables by name. The first is the elevation, or a joint process's series."""
        return variables_of(self.recipe, self.inputs)

    @cached_property
    def layers(self) -> list[Layer]:
        """Each level of each variable, in the order in which they are made and stored."""
        layers = []
        for name, variable in self.variables.items():
            if variable.has_levels(self.sites):
                layers += [Layer(name, level) for level in range(len(self.sites.heights))]
            else:
                layers.append(Layer(name, columns=variable.columns))
        return layers

    @cached_property
    def condition(self) -> DesignCondition | None:
        """What every member must meet, if the recipe asks for design waves."""
        section = self.recipe.condition
        if section and section.measured and self.inputs.gauges:
            return GaugeCondition(section.measured, self.inputs.gauges)
        return section.crest if section else None

    @cached_property
    def whole(self) -> Region:
        """The indices of all samples of one layer."""
        sizes = len(self.cases), self.recipe.members, self.sampling.samples, *self.sites.shape
        return Region(*map(range, sizes))

    @cached_property
    def fingerprint(self) -> str:
        """The hash of all that shapes the values and coordinates, by which a store knows them."""
        return fingerprint(self.recipe, self.inputs.digest())

    def extent(self, layer: Layer, region: Region) -> Region:
        """Return the indices that a layer has in a region: one site, if it is of whole frames."""
        if self.variables[layer.name].at_each_site:
            return region
        return region._replace(y=range(1), x=range(1))

    def random_stream(self, case: Case, member: int) -> RandomStream:
        """Return the random numbers of one member."""
        return RandomStream(self.recipe.seed, case.index, member)


def _sites(recipe: Recipe, inputs: Inputs) -> Sites:
    one_row, heights = np.zeros(1), tuple(recipe.heights)
    if inputs.joint:
        origin = np.zeros(len(inputs.joint.names))
        return Sites("channel", one_row, origin, origin, names=tuple(inputs.joint.names))
    if grid := recipe.grid:
        y, x = np.arange(grid.ny) * grid.dy, np.arange(grid.nx) * grid.dx
        return Sites("grid", y, x, np.zeros(grid.nx), (grid.dy, grid.dx), heights=heights)
    points = recipe.points or []
    return Sites(
        "point",
        one_row,
        np.array([point.x for point in points]),
        np.array([point.y for point in points]),
        names=tuple(point.name for point in points),
        heights=heights,
        courses=tuple(Course(point.speed, point.heading) for point in points),
    )
