"""A whole ensemble, or the waves of one member, as an xarray Dataset."""

import operator

import numpy as np
import xarray as xr

from wavetasks.arrays import Array
from wavetasks.dataset.attributes import global_attributes, labelled
from wavetasks.dataset.coordinates import coordinates, dimensions
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.methods.model import Layers
from wavetasks.methods.registry import factors_on_demand, method_of, realize
from wavetasks.planning.layout import Layout
from wavetasks.planning.packing import pack, unpack
from wavetasks.spectra.case import as_sea
from wavetasks.waves.components import Waves


def _stored_layers(ensemble: Ensemble, layout: Layout) -> Layers:
    factors = factors_on_demand(ensemble, layout.bands)
    for layer, values in realize(ensemble, ensemble.whole, factors):
        step = layout.steps.get(layer.name)
        yield layer, unpack(pack(values, step, layer.name), step) if step else values


def realize_whole(ensemble: Ensemble, layout: Layout) -> dict[str, Array]:
    """Return every layer by its key, as a store would give it back; (case, member, time, y, x)."""
    return {layer.key: values for layer, values in _stored_layers(ensemble, layout)}


def realize_dataset(ensemble: Ensemble, layout: Layout) -> xr.Dataset:
    """Return the whole ensemble with its dimensions, coordinates and attributes."""
    arrays: dict[str, Array] = {}
    for layer, values in _stored_layers(ensemble, layout):
        if layer.level is None:
            arrays[layer.name] = values
            continue
        # Each level is put in its place at once, so that the next can take over its memory.
        if layer.level == 0:
            shape = (*values.shape[:3], len(ensemble.sites.heights), *values.shape[3:])
            arrays[layer.name] = np.empty(shape, values.dtype)
        arrays[layer.name][:, :, :, layer.level] = values
    variables = {}
    for name, dims in dimensions(ensemble).items():
        values = arrays[name]
        if "y" not in dims:
            values = values[..., 0, :] if dims[-1] != "time" else values[..., 0, 0]
        attributes = ensemble.variables[name].description.attributes()
        variables[name] = xr.Variable(dims, values, attributes)
    return xr.Dataset(variables, coordinates(ensemble), global_attributes(ensemble))


def waves_of_member(ensemble: Ensemble, case: int, member: int) -> Waves:
    """Return the first-order waves of one member. Those that a current blocks have no amplitude.

    Raises:
        InputError: There is no such member, or members are no lists of waves.
    """
    waves_of = method_of(ensemble).delivers(ensemble).waves
    if waves_of is None:
        raise InputError(
            "this recipe's members are not a list of waves. Give a sea, and the method "
            "plane-waves, equal-energy or equal-frequency."
        )
    case = _checked_index("case", case, ensemble.whole.case)
    member = _checked_index("member", member, ensemble.whole.member)
    (waves,) = waves_of(as_sea(ensemble.cases[case]), range(member, member + 1), ensemble.condition)
    return waves


def components_of(ensemble: Ensemble, case: int, member: int) -> xr.Dataset:
    """Return the first-order waves of one member, as `wavetasks.components` describes them."""
    waves = waves_of_member(ensemble, case, member)
    columns = {
        "omega": waves.omega,
        "kx": waves.kx,
        "ky": waves.ky,
        "amplitude": np.abs(waves.amplitude),
        "phase": np.angle(waves.amplitude),
    }
    if as_sea(ensemble.cases[case]).water.shifts_waves:
        is_unblocked = waves.amplitude != 0
        columns = {name: data[is_unblocked] for name, data in columns.items()}
    return xr.Dataset({name: labelled(name, "component", data) for name, data in columns.items()})


def _checked_index(noun: str, index: int, choices: range) -> int:
    index = operator.index(index)
    if index not in choices:
        raise InputError(f"the recipe has no {noun} {index}. Choose from 0 to {choices[-1]}.")
    return index
