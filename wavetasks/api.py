"""Seas in memory, with no Prefect, cluster or store."""

import operator
import warnings

import numpy as np
import psutil
import xarray as xr

from wavetasks.dataset import as_dataset, labelled
from wavetasks.ensemble.model import Ensemble, load_ensemble
from wavetasks.errors import InputError
from wavetasks.methods.plane_waves import member_waves
from wavetasks.methods.registry import realize_whole
from wavetasks.planning.plan import make_plan
from wavetasks.planning.warnings import cautions
from wavetasks.recipe.checking import RecipeSource
from wavetasks.text import byte_size


def simulate(recipe: RecipeSource) -> xr.Dataset:
    """The ensemble of a recipe (a path, a mapping or a `Recipe`), with the values of its store.

    Nothing is validated. What `wavetasks plan` warns of is raised as a `UserWarning`.
    """
    ensemble = load_ensemble(recipe)
    plan = make_plan(ensemble)
    needed, free = plan.data_bytes * 4 // plan.value_bytes, psutil.virtual_memory().available
    if ensemble.recipe.method.kind == "cholesky":
        needed += (
            8
            * ensemble.recipe.members
            * ensemble.sites.count
            * len(ensemble.extreme_cases[0].lattice.indices)
        )
    if needed > free:
        raise InputError(
            f"the ensemble needs {byte_size(needed)} of memory, and {byte_size(free)} are free. "
            "Write it to a store with `wavetasks run`, or ask for fewer members."
        )
    for caution in cautions(ensemble):
        warnings.warn(caution, stacklevel=2)

    return as_dataset(ensemble, realize_whole(ensemble, plan.layout))


def components(recipe: RecipeSource, case: int = 0, member: int = 0) -> xr.Dataset:
    """The first-order waves of one member, along the dimension `component`.

    Its first-order elevation is the sum of amplitude * cos(kx x + ky y - omega t + phase).
    """
    return components_of(load_ensemble(recipe), case, member)


def components_of(ensemble: Ensemble, case: int, member: int) -> xr.Dataset:
    if not ensemble.recipe.has_waves:
        raise InputError(
            "this recipe's members are not a list of waves. Give a sea, and the method "
            "plane-waves, equal-energy or equal-frequency."
        )
    case, member = operator.index(case), operator.index(member)
    for name, index, choices in (
        ("case", case, ensemble.whole.case),
        ("member", member, ensemble.whole.member),
    ):
        if index not in choices:
            raise InputError(f"the recipe has no {name} {index}. Choose from 0 to {choices[-1]}.")
    waves = member_waves(ensemble, ensemble.cases[case], member)
    columns = {
        "omega": waves.omega,
        "kx": waves.kx,
        "ky": waves.ky,
        "amplitude": np.abs(waves.amplitude),
        "phase": np.angle(waves.amplitude),
    }
    return xr.Dataset({name: labelled(name, "component", each) for name, each in columns.items()})
