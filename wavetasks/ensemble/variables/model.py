"""What a stored variable is: a sum over the waves, or something derived from such sums."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.numerics.geometry import Course, Sites
from wavetasks.spectra.case import Case, SeaCase
from wavetasks.spectra.lines import Lines
from wavetasks.waves.bound import BoundWaves, with_bound_waves
from wavetasks.waves.components import Waves


class Description(NamedTuple):
    """The CF attributes of a variable or a coordinate."""

    long_name: str
    units: str = ""
    standard_name: str = ""
    comment: str = ""

    def attributes(self) -> dict[str, str]:
        return {key: value for key, value in self._asdict().items() if value}


class Place(NamedTuple):
    """What a variable can depend on at a site, apart from x and y."""

    z: float = 0.0
    course: Course = Course()
    covered: bool = True  # otherwise the variable is not computed there, and is 0


class Layer(NamedTuple):
    """One level of one variable: an array (case, member, time, y, x) that is handled on its own."""

    name: str
    level: int | None = None  # its index in `grid.z`
    columns: frozenset[int] | None = None  # as in `Variable`

    @property
    def key(self) -> str:
        return self.name if self.level is None else f"{self.name}[{self.level}]"

    def place(self, sites: Sites, column: int) -> Place:
        """Return the height and the course of this layer in one column of sites."""
        if sites.kind == "point":
            covered = self.columns is None or column in self.columns
            return Place(sites.heights[column], sites.courses[column], covered)
        return Place(0.0 if self.level is None else sites.heights[self.level])


@dataclass(frozen=True, eq=False)
class Variable(ABC):
    """An array of the store."""

    name: str
    description: Description
    submerged: bool  # whether it depends on z
    # The named points at which it is computed, if those are not all.
    columns: frozenset[int] | None = field(default=None, kw_only=True)

    is_flag: ClassVar[bool] = False  # it holds only 0 and 1
    at_each_site: ClassVar[bool] = True  # otherwise it has one value for a whole frame

    def has_levels(self, sites: Sites) -> bool:
        """Return whether the stored array has the dimension z."""
        return self.submerged and sites.kind == "grid"

    def covers(self, column: int) -> bool:
        """Return whether the variable is computed in a column of sites."""
        return self.columns is None or column in self.columns

    def courses(self, sites: Sites) -> list[Course]:
        """Return the distinct courses of the named points at which it is computed."""
        covered = (course for column, course in enumerate(sites.courses) if self.covers(column))
        return list(dict.fromkeys(covered))

    @property
    def depends_on_place(self) -> bool:
        """Whether points of different heights or courses must be made separately."""
        return self.submerged

    @abstractmethod
    def stds(self, case: Case, sites: Sites) -> Iterable[float]:
        """Return standard deviations, the largest of which sets the range of packed values."""


class WaveSum(Variable):
    """A variable that is Re Σ transfer · amplitude over the waves, plus a sum over their pairs."""

    @abstractmethod
    def linear_waves(self, case: SeaCase, waves: Waves, place: Place) -> Waves:
        """Return the waves with the amplitudes that they have in this variable."""

    @abstractmethod
    def bound_waves(self, case: SeaCase, waves: Waves, place: Place) -> BoundWaves | None:
        """Return the second-order part, if there is one."""

    def steady(self, case: SeaCase, z: Floats | float) -> Floats:
        """Return the part that is there without waves, such as a current, at some heights."""
        return np.zeros(np.shape(z))

    def terms(self, case: SeaCase, waves: Waves, place: Place) -> tuple[Waves, BoundWaves | None]:
        """Return plane waves, and bound waves on the lattice, whose sum is the part that varies.

        Off a lattice the pairs share no frequencies, so each is listed among the plane waves.
        """
        free, bound = self.linear_waves(case, waves, place), self.bound_waves(case, waves, place)
        if bound and isinstance(case.lattice, Lines):
            return with_bound_waves(free, bound), None
        return free, bound


# Fills an array with a wave sum at a place, less its steady part, over the window being made.
Summer = Callable[[WaveSum, Place, Floats], None]


class Derived(Variable):
    """A variable that is computed from the elevation, and from any wave sums that it asks for."""

    @abstractmethod
    def derive(
        self, case: SeaCase, place: Place, elevation: Floats, fill_sum: Summer, out: Floats
    ) -> None:
        """Fill `out`, which like `elevation` has the shape (time, y, x)."""
