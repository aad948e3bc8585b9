"""The equation of a nonlinear oscillator, for one unit of its mass.

    x'' + B(x') + R(x) = f(t),    B(v) = b1 v + b2 |v| v + b3 v³

R is k1 x + k3 x³, or linear between the rows of a table.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.recipe.responses import Oscillator


@dataclass(frozen=True, eq=False)
class RestoringTable:
    """The restoring force or moment at displacements on both sides of zero."""

    displacement: Floats  # ascending
    restoring: Floats
    units: str = ""  # of the displacement


@dataclass(frozen=True, eq=False)
class Body:
    """The coefficients of the equation, and the displacements at which the motion ends."""

    b1: float
    b2: float = 0.0
    b3: float = 0.0
    k1: float = 0.0
    k3: float = 0.0
    table: RestoringTable | None = None
    limits: tuple[float, float] = (-math.inf, math.inf)

    @classmethod
    def of(cls, section: Oscillator, table: RestoringTable | None) -> Self:
        """Return the body of a section. Without a `limit`, it ends where its equation does."""
        mass, stiffness = section.mass, section.stiffness or 0.0
        limits = -math.inf, math.inf
        if table:
            limits = float(table.displacement[0]), float(table.displacement[-1])
            per_mass = table.restoring * (section.restoring_scale / mass)
            table = RestoringTable(table.displacement, per_mass)
        elif section.cubic_stiffness < 0:
            vanishing = math.sqrt(-stiffness / section.cubic_stiffness)
            limits = -vanishing, vanishing
        if section.limit:
            limits = -section.limit, section.limit
        dampings = section.damping, section.quadratic_damping, section.cubic_damping
        b1, b2, b3 = (damping / mass for damping in dampings)
        return cls(b1, b2, b3, stiffness / mass, section.cubic_stiffness / mass, table, limits)

    def damping(self, v: Floats) -> Floats:
        """Return B(v)."""
        return np.asarray(v * (self.b1 + self.b2 * np.abs(v) + self.b3 * v * v))

    def restoring(self, x: Floats) -> Floats:
        """Return R(x). Beyond the ends of a table it stays as it is there."""
        if self.table:
            return np.asarray(np.interp(x, self.table.displacement, self.table.restoring))
        return np.asarray(x * (self.k1 + self.k3 * x * x))

    def highest_frequency(self, low: float, high: float) -> float:
        """Return the root of the steepest slope of R between two displacements, in rad/s."""
        low, high = max(low, self.limits[0]), min(high, self.limits[1])
        if not self.table:
            return math.sqrt(max(self.k1, abs(self.k1 + 3 * self.k3 * max(low**2, high**2))))
        x = self.table.displacement
        slopes = np.diff(self.table.restoring) / np.diff(x)
        return math.sqrt(np.abs(slopes[(x[1:] >= low) & (x[:-1] <= high)]).max(initial=0))
