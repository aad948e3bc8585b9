"""Seas in memory, with no Prefect, cluster or store."""

import warnings

import psutil
import xarray as xr

from wavetasks.dataset.in_memory import as_dataset, components_of, realize_whole
from wavetasks.errors import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import RecipeSource
from wavetasks.text import byte_size


def simulate(recipe: RecipeSource) -> xr.Dataset:
    """Return the ensemble of a recipe, with the same values as its store would hold.

    Nothing is validated. What `wavetasks plan` warns of in the sea is issued as a `UserWarning`.

    Args:
        recipe: The path of a YAML recipe, its content as a mapping, or a `Recipe`.

    Returns:
        `elevation` in metres along (case, member, time) and the sites, and any other fields.

    Raises:
        InputError: The recipe or one of its files cannot be used, or memory is too small.

    Example:
        >>> sea = wavetasks.simulate("examples/gauges.yaml")
        >>> hs = 4 * sea.elevation.std("time")
    """
    ensemble = load_ensemble(recipe)
    plan = make_plan(ensemble)
    records = ensemble.recipe.members * ensemble.sites.count
    needed = 4 * (plan.data_bytes // plan.value_bytes + records * plan.cost.held_per_record)
    if needed > (free := psutil.virtual_memory().available):
        raise InputError(
            f"the ensemble needs {byte_size(needed)} of memory, and {byte_size(free)} are free. "
            "Write it to a store with `wavetasks run`, or ask for fewer members."
        )
    for warning in warnings_of(ensemble):
        warnings.warn(warning, stacklevel=2)
    return as_dataset(ensemble, realize_whole(ensemble, plan.layout))


def components(recipe: RecipeSource, case: int = 0, member: int = 0) -> xr.Dataset:
    """Return the first-order waves of one member.

    Its first-order elevation is the sum of amplitude * cos(kx x + ky y - omega t + phase).

    Args:
        recipe: The path of a YAML recipe, its content as a mapping, or a `Recipe`.
        case: The index of the sea state.
        member: The index of the member.

    Returns:
        `omega` (rad/s), `kx` and `ky` (rad/m), `amplitude` (m) and `phase` (rad), along the
        dimension `component`.

    Raises:
        InputError: The recipe cannot be used, has no such case or member, or has a method whose
            members are not lists of waves.

    Example:
        >>> waves = wavetasks.components("examples/storm.yaml", member=2)
    """
    return components_of(load_ensemble(recipe), case, member)
