"""The places and times that a recipe asks for."""

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.recipe.model import Recipe
from wavetasks.validation.reference.comparison import EXACT, Comparison, worst_of


def coordinates_of(recipe: Recipe) -> dict[str, Floats]:
    """Return x, y and any z of the grid or the points, in metres."""
    if grid := recipe.grid:
        levels = {"z": np.array(grid.z, float)} if grid.z else {}
        return {"x": grid.dx * np.arange(grid.nx), "y": grid.dy * np.arange(grid.ny), **levels}
    if points := recipe.points:
        return {axis: np.array([getattr(point, axis) for point in points]) for axis in "xyz"}
    return {}


def compare_coordinate(detail: str, found: Array, expected: Array, units: str) -> Comparison:
    """Compare the values along one axis with those that the recipe gives."""
    if found.shape != expected.shape:
        return Comparison(f"number of values of {detail}", found.size, expected.size, 0.0)
    return worst_of(detail, found, expected, EXACT * float(np.abs(expected).max()), units)


def compare_times(recipe: Recipe, samples: range, found: Floats) -> Comparison:
    """Compare the stored times of some samples with multiples of the recipe's step."""
    expected = recipe.time.step * np.arange(samples.start, samples.stop)
    return compare_coordinate("the stored coordinate time", found, expected, "s")


def height_of(recipe: Recipe, column: int, level: int | None) -> float:
    """Return z of a point, or of a level of the grid."""
    if recipe.points:
        return recipe.points[column].z
    return recipe.grid.z[level] if recipe.grid and recipe.grid.z and level is not None else 0.0
